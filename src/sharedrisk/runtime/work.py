"""Chunks of work on threads or elsewhere, under one clock that Ctrl-C also stops."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from sharedrisk.runtime.stopwatch import Stopwatch

Chunk = TypeVar("Chunk")
Answer = TypeVar("Answer")

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the chunks done and the chunks in all."""

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.6
_MOST_WATCHED = 1000
_SHARES = 8
_LEEWAY, _WORTH_SAYING, _LEAST_TIMED = 1.2, 3.0, 2.0
_seconds_per_row = ContextVar("seconds_per_row", default=0.0)
_tell = ContextVar[Callable[[str], None] | None]("tell", default=None)


class Pool(NamedTuple):
    """Runs the chunks of one task."""

    submit: Callable[[Any], Future[Any]]
    watch: Callable[[], None] = lambda: None
    """Called often while they run."""


class Memory(Protocol):
    """Keeps answers from one run for the next."""

    def keys(self, task: object, chunks: Sequence[object]) -> list[bytes]: ...
    def recall(self, keys: Sequence[bytes]) -> dict[int, Any]: ...
    def keep(self, answers: Mapping[bytes, object]) -> None: ...


@contextmanager
def on_threads(task: Callable[[Any], Any], work: "Work") -> Iterator[Pool]:
    threads = ThreadPoolExecutor(work.threads)
    try:
        yield Pool(lambda chunk: threads.submit(task, chunk))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


class Promise:
    """A call's time limit as the user gave it, which is kept to within a fifth or else said to be too short."""

    def __init__(self, seconds: float | None, started: float) -> None:
        self._seconds, self._started = seconds or math.inf, started
        self.excuse: str | None = None

    def expect(self, seconds_more: float) -> None:
        """Work that no clock cuts short will take so much longer. If that breaks the promise, say so, once."""
        total = time.monotonic() - self._started + seconds_more
        if self.excuse is None and total > max(_LEEWAY * self._seconds, _WORTH_SAYING):
            self.excuse = (
                f"The time limit of {self._seconds:g} s cannot be kept: with what no search can cut short, this takes "
                f"about {float(f'{total:.2g}'):,.0f} s or more."
            )
            tell_now(self.excuse)


class Work:
    """The threads, the clock and the progress callback of one command. Its stages get parts of it."""

    def __init__(
        self,
        threads: int | None = None,
        time_limit: float | None = None,
        progress: Progress | None = None,
        started: float | None = None,
    ) -> None:
        """The time limit counts from `started`, a reading of `time.monotonic`, or else from now."""
        started = time.monotonic() if started is None else started
        self.threads = threads or _usable_cores()
        self.deadline = math.inf if time_limit is None else started + time_limit
        self.promise = Promise(time_limit, started)
        self.stop = np.zeros(1, np.bool_)
        """Kernels poll this flag. Once it is set they return the best that they have."""
        self.place: Callable[[Callable[[Any], Any], Work], AbstractContextManager[Pool]] = on_threads
        self.memory: Memory | None = None
        self._progress = progress
        self._grace_ends: float | None = None
        self._whole: Work | None = None
        self._watch, self._seconds = Stopwatch(), math.inf
        self._ctrl_c = threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        """A result that is pickled keeps no clock, callback or connection of the call that made it."""
        return Work, (self.threads,)

    def part(self, seconds: float) -> "Work":
        """The same, but it ends after so many seconds if this one has not. Those leave out compiling."""
        part = self.unhurried()
        part._whole, part._seconds = self, min(seconds, self.left)
        return part

    def unhurried(self) -> "Work":
        """The same with no clock, for what is a fact and no search."""
        twin = Work(self.threads, progress=self._progress)
        twin.place, twin.memory, twin._ctrl_c = self.place, self.memory, self._ctrl_c
        twin.promise = self.promise
        return twin

    def locally(self, job: Callable[["Work"], Answer], seconds: float = math.inf) -> Answer:
        """Do a job of many small stages in a part of the time: on this machine's threads, and with no checkpoint."""
        part, progress = self.part(seconds), self._progress

        def report(stage: str, *_: int) -> None:
            if progress:
                progress(stage, int(100 * part.used / ((part.used + part.left) or 1)), 100)

        part.place, part.memory, part._progress = on_threads, None, None
        watching = part.part(math.inf)
        watching._progress = report
        try:
            return watching.run(lambda: job(part))
        finally:
            part.stop[0] = True

    def run(self, job: Callable[[], Answer]) -> Answer:
        """Do a job on another thread, while this one tells its kernels when to stop."""
        return self.map("Planning", lambda _: job(), [None], anytime=True)[0]

    @property
    def used(self) -> float:
        return self._watch.seconds()

    @property
    def left(self) -> float:
        own = min(self._seconds - self.used, self.deadline - time.monotonic())
        return max(min(own, self._whole.left if self._whole else math.inf), 0.0)

    @property
    def has_limit(self) -> bool:
        return self.left < math.inf

    @property
    def interrupted(self) -> bool:
        return self._ctrl_c.is_set()

    def interrupt(self) -> None:
        self._ctrl_c.set()
        root = self
        while root._whole:
            root = root._whole
        self.stop[0] = root.stop[0] = True

    def is_over(self) -> bool:
        """Whether the time is up or the user has interrupted."""
        if not self.left or (self._whole and self._whole.is_over()):
            self.stop[0] = True
        return bool(self.stop[0])

    def is_overdue(self) -> bool:
        """Whether even the moment for hurried first answers, which begins when this is first asked, has passed."""
        if not self.is_over():
            return False
        self._grace_ends = self._grace_ends or time.monotonic() + _GRACE_SECONDS
        return time.monotonic() > self._grace_ends

    def keep_time_for(self, rows: int) -> None:
        """End sooner by what so many rows take to write, but by no more than half of the time that is left."""
        self.deadline -= min(rows * _seconds_per_row.get(), self.left / 2)

    @contextmanager
    def hurrying(self) -> Iterator[None]:
        """For a search that can end early: the first Ctrl-C acts as the time limit does, between its stages too."""
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._on_ctrl_c)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _on_ctrl_c(self, *_: object) -> None:
        """The first hurries the work, and the second abandons it."""
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupt()

    def map(
        self, stage: str, task: Callable[[Chunk], Answer], chunks: Sequence[Chunk], *, anytime: bool = False
    ) -> list[Answer]:
        """The answers for all chunks, in their order.

        An `anytime` task watches `stop`, so the first Ctrl-C only hurries it. Any other task is abandoned. A task may
        run in another process, or not at all if its answer is in the checkpoint, so it must change nothing but that.
        """
        self.is_over()
        if len(chunks) <= 1 and not anytime:
            return [_beside_main_thread(task, chunk, self) for chunk in chunks]
        keys = self.memory.keys(task, chunks) if self.memory else []
        answers: dict[int, Answer] = self.memory.recall(keys) if self.memory else {}
        if len(answers) == len(chunks):
            return [answers[position] for position in range(len(chunks))]
        with self.place(task, self) as pool:
            pending = {position: pool.submit(chunk) for position, chunk in enumerate(chunks) if position not in answers}
            watch, count = Stopwatch(), len(pending)
            while pending:
                try:
                    finished = _finished(pending)
                    # A hurried answer is not the one that a resumed run should get.
                    is_hurried = self.is_over() and anytime
                    if self.memory and finished and not is_hurried:
                        self.memory.keep({keys[position]: answer for position, answer in finished.items()})
                    answers |= finished
                    for position in finished:
                        del pending[position]
                    pool.watch()
                    if not anytime and len(pending) < count and watch.seconds() > _LEAST_TIMED:
                        self.promise.expect(watch.seconds() * len(pending) / (count - len(pending)))
                    if self._progress:
                        self._progress(stage, len(answers), len(chunks))
                except KeyboardInterrupt:
                    if not anytime:
                        raise
                    self._on_ctrl_c()
        return [answers[position] for position in range(len(chunks))]


def in_parallel(task: Callable[[Chunk], Answer], chunks: Sequence[Chunk], threads: int) -> list[Answer]:
    """For arithmetic that is over too soon to be worth a clock, a checkpoint or a cluster."""
    return list(map(task, chunks)) if threads == 1 or len(chunks) < 2 else Work(threads).map("", task, chunks)


def _beside_main_thread(task: Callable[[Chunk], Answer], chunk: Chunk, work: Work) -> Answer:
    """Only the main thread sees Ctrl-C, and not while it runs a kernel."""
    if threading.current_thread() is not threading.main_thread():
        return task(chunk)
    with on_threads(task, work) as pool:
        return pool.submit(chunk).result()


def _finished(pending: Mapping[int, Future[Answer]]) -> dict[int, Answer]:
    """Wait a moment, and give the answers that are in. Chunks start in order, so only the first need a look."""
    first = dict(islice(pending.items(), _MOST_WATCHED))
    done = wait(first.values(), _POLL_SECONDS).done
    return {position: future.result() for position, future in first.items() if future in done}


@contextmanager
def for_a_user(seconds_per_row: float, tell: Callable[[str], None]) -> Iterator[None]:
    """For a caller that writes each row of the result within the time limit too, and passes on what cannot wait."""
    seconds, teller = _seconds_per_row.set(seconds_per_row), _tell.set(tell)
    try:
        yield
    finally:
        _seconds_per_row.reset(seconds)
        _tell.reset(teller)


def tell_now(line: str) -> None:
    if tell := _tell.get():
        tell(line)


def spans(count: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover `count` items."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def shares(count: int, least: int, most: int) -> list[slice]:
    """Spans of at most `most`. A short job is still split evenly for a few threads, while each part keeps `least`."""
    parts = min(max(count // max(least, 1) // 2 * 2, 1), _SHARES)
    return spans(count, min(max(-(-count // parts), 1), most))


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
