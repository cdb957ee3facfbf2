"""Handing chunks to Dask in batches, since each of its tasks costs some milliseconds.

Each batch goes to the least busy worker. Dask would keep them all beside the data, since it takes them for quick.
"""

import pickle
import secrets
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any, NamedTuple

from sharedrisk.longruns import shipping
from sharedrisk.runtime.work import Work

if TYPE_CHECKING:
    from distributed import Client

_BATCH_SECONDS = 0.15, 1.0
"""The least and the most. Between them batches shrink towards the end, so that all threads end together."""


class _Batch(NamedTuple):
    span: slice
    worker: str


class Batches:
    """One task's chunks. All moves in `advance`, which Ctrl-C may leave at any line without losing a chunk."""

    def __init__(
        self, client: "Client", task: Callable[[Any], Any], work: Work, chunks: list[tuple[Any, Future[Any]]]
    ) -> None:
        """Each chunk comes with the future that is to get its answer."""
        self.name, self._client = secrets.token_hex(8), client
        self.threads: dict[str, int] = client.nthreads()
        """By worker."""
        packed, self._arrays = shipping.pack(self.name, task, work)
        self._packed, self._sent = self._send(packed), dict[str, Any]()
        self._chunks, self._answers = zip(*chunks, strict=True)
        self._flying: dict[Future[shipping.Ran], _Batch] = {}
        self._handed, self._ran, self._seconds = 0, 0, 0.0

    def advance(self) -> None:
        for future in [future for future in self._flying if future.done()]:
            ran, batch = future.result(), self._flying[future]
            if ran.lacking:
                self._launch(batch, ran.lacking)
            for waiting, answer in zip(self._answers[batch.span], ran.answers, strict=False):
                if not waiting.done():
                    waiting.set_result(answer)
            self._ran, self._seconds = self._ran + len(ran.answers), self._seconds + ran.seconds
            del self._flying[future]
        self._hand_out()

    def _hand_out(self) -> None:
        """A batch for each thread, and until near the end a second that waits for it."""
        busy, threads = Counter(batch.worker for batch in self._flying.values()), sum(self.threads.values())
        for depth in (1, 2):
            for worker, own in self.threads.items():
                while busy[worker] < depth * own and (left := len(self._chunks) - self._handed) > (depth - 1) * threads:
                    least, most = (int(seconds * self._ran / (self._seconds + 1e-6)) for seconds in _BATCH_SECONDS)
                    size = max(min(max(left // (3 * threads), least), most, left // threads), 1)
                    self._launch(_Batch(slice(self._handed, self._handed + size), worker), ())
                    self._handed += size
                    busy[worker] += 1

    def _launch(self, batch: _Batch, arrays: tuple[str, ...]) -> None:
        """If its worker is gone another runs it, or says which arrays it lacks."""
        for key in arrays:
            if key not in self._sent:
                self._sent[key] = self._send(pickle.dumps(self._arrays[key], protocol=5))
        executor = self._client.get_executor(pure=False, workers=[batch.worker], allow_other_workers=True)
        supplied = dict(self._sent) if arrays else {}
        self._flying[executor.submit(shipping.run_chunks, self._packed, supplied, [*self._chunks[batch.span]])] = batch

    def _send(self, data: object) -> Any:
        """As a task's result and not as scattered data, the scheduler can supply it again after any loss."""
        with warnings.catch_warnings(action="ignore"):
            return self._client.submit(_same, data, pure=False)


def _same(data: object) -> object:
    return data
