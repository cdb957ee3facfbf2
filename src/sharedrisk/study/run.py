"""One call on a study: its threads, clock, seed, checkpoint and cluster, and the notes that it gathers."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

from sharedrisk.model.demands import Demands
from sharedrisk.model.errors import Aside, InputError
from sharedrisk.runtime.work import Work
from sharedrisk.study.settings import RunSettings

if TYPE_CHECKING:
    from sharedrisk.longruns.checkpoint import Checkpoint
    from sharedrisk.longruns.cluster import Cluster

_STRIKING_A_LINK, _A_CIRCUIT, _A_CIRCUIT_AND_LINK = 1.3e-3, 5e-4, 2.5e-7
"""Seconds on two cores, as measured on a national network."""
_PATIENCE = 3.0


class Run:
    def __init__(self, settings: RunSettings, given: Iterable[str] = (), started: float | None = None) -> None:
        """A time limit counts from `started`, a reading of `time.monotonic`, so that it takes in reading the inputs."""
        self.settings, self.seed = settings, settings.seed
        self.given = frozenset(given)
        """The names that this very call gave. A study's own serve many commands, so none is blamed for idling."""
        self.arguments: dict[str, Any] = {}
        """The analysis' own arguments, as the result records them."""
        self.demands: Demands | None = None
        """Those that the analysis took."""
        self.files: list[str] = []
        """Those that its own arguments name."""
        self.has_weighed, self.passes = False, 1.0
        self._least_seconds = 0.0
        self.notes: list[str] = []
        self.taken: list[str] = []
        """The beginnings of the study's notes that do not hold for this call."""
        self.work = Work(settings.threads, settings.time_limit, settings.progress, started)
        self._checkpoint: Checkpoint | None = None
        if settings.scheduler is not None:
            self.work.place = _cluster(settings.scheduler)

    @contextmanager
    def using(self, work: Work) -> Iterator[None]:
        """For a stage that gets a part of the clock, or none."""
        whole, self.work = self.work, work
        try:
            yield
        finally:
            self.work = whole

    def limited(self, seconds: float) -> AbstractContextManager[None]:
        """A time limit for the block, unless the call has its own."""
        return self.using(self.work if self.work.has_limit else self.work.part(seconds))

    def keeping_back(self, seconds: float, share: float = 0.5) -> AbstractContextManager[None]:
        """Proofs take all the time that they get. Keep so much of a limit, or at most this share, for what follows."""
        left = self.work.left
        return self.using(self.work.part(max(left - seconds, left * (1 - share))))

    @contextmanager
    def quietly(self) -> Iterator[list[str]]:
        """The notes of the block are kept apart."""
        kept, self.notes = self.notes, []
        try:
            yield self.notes
        finally:
            self.notes = kept

    def foresee(self, links: int, must_strike: bool) -> None:
        """Say at once if the work that no clock cuts short is likely to outlast the time limit."""
        circuits, striking = len(self.demands or ()), _STRIKING_A_LINK * links if must_strike else 0.0
        self._least_seconds = self.passes * (striking + circuits * (_A_CIRCUIT + _A_CIRCUIT_AND_LINK * links))
        self.work.promise.expect(self._least_seconds)

    @property
    def keeps_user_waiting(self) -> bool:
        """Whether Ctrl-C was pressed in a job so large that even a hurried answer takes more than a moment."""
        return self.work.interrupted and self._least_seconds > _PATIENCE

    def leave_if_interrupted(self) -> None:
        """For where there is no answer yet to hurry."""
        if self.keeps_user_waiting:
            raise KeyboardInterrupt

    def resume(self, identity: bytes) -> None:
        """Open the checkpoint. One that was started with another identity is refused."""
        from sharedrisk.longruns.checkpoint import Checkpoint

        assert self.settings.checkpoint is not None
        self._checkpoint = self.work.memory = Checkpoint(self.settings.checkpoint, identity)

    def note(self, *notes: str) -> None:
        self.notes += notes

    def note_hurry(self, consequence: str) -> None:
        if self.work.stop[0]:
            reason = "The search was interrupted" if self.work.interrupted else "The time limit was reached"
            self.note(f"{reason}: {consequence}.")

    def note_idle(self, names: Iterable[str], reason: str) -> None:
        """Say of those settings among these that the call gave that they changed nothing."""
        if idle := [f"`{name}`" for name in names if name in self.given]:
            self.note(f"{' and '.join(idle)} {'has' if len(idle) == 1 else 'have'} no effect here: {reason}.")

    def take_settings(self, names: Iterable[str]) -> None:
        """Hazard settings that the analysis used itself, though none of the study's hazards does."""
        self.taken += [f"`{name}` was not used" for name in names]

    @property
    def all_notes(self) -> list[str]:
        excuse = [Aside(self.work.promise.excuse)] if self.work.promise.excuse else []
        return self.notes + excuse + (self._checkpoint.notes if self._checkpoint else [])


def _cluster(address: str) -> "Cluster":
    try:
        from sharedrisk.longruns.cluster import Cluster
    except ModuleNotFoundError:
        raise InputError("`scheduler` needs Dask", "Install it with: pip install 'sharedrisk[cluster]'") from None
    return Cluster(address)
