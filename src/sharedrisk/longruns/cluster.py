"""A Dask scheduler's workers as a place where chunks run."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any

from distributed import Client, KilledWorker

from sharedrisk.longruns import shipping
from sharedrisk.longruns.batches import Batches
from sharedrisk.longruns.digest import code_digest
from sharedrisk.model.errors import InputError
from sharedrisk.runtime.work import Pool, Work, on_threads

CONNECT_SECONDS = 4.0
WORKER_SECONDS = 5.0
"""How long a run waits for its first worker."""
ORPHAN_SECONDS = 60.0
"""How long it waits for a new one once all are gone."""
HERE_SECONDS = 1.5
"""Work that takes no longer is not worth sending."""

_WATCH_SECONDS = 0.2
_START_WORKER = "Start one with `dask worker ADDRESS`."


class Cluster:
    """Dask runs a dead worker's chunks again elsewhere, so the answers are the same as on threads."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._where = f"`scheduler={address}`"
        with self._connected() as client:
            self._check_workers(client)

    @contextmanager
    def __call__(self, task: Callable[[Any], Any], work: Work) -> Iterator[Pool]:
        """Chunks start on this machine's threads, and the rest move only if they would take long there."""
        started, waiting = time.monotonic(), list[tuple[Any, Future[Any], Future[Any]]]()
        watch_workers: Callable[[], None] | None = None

        def submit(chunk: Any) -> Future[Any]:
            answer, local = Future[Any](), here.submit(chunk) if HERE_SECONDS else Future()
            local.add_done_callback(partial(_pass_on, answer))
            waiting.append((chunk, local, answer))
            return answer

        def watch() -> None:
            nonlocal watch_workers
            if watch_workers is None and _would_take_long(time.monotonic() - started, [each[1] for each in waiting]):
                moved = [(chunk, answer) for chunk, local, answer in waiting[::-1] if local.cancel()][::-1]
                watch_workers = stack.enter_context(self._running(task, work, moved)) if moved else lambda: None
            if watch_workers:
                watch_workers()

        with on_threads(task, work) as here, ExitStack() as stack:
            yield Pool(submit, watch)

    @contextmanager
    def _running(
        self, task: Callable[[Any], Any], work: Work, chunks: list[tuple[Any, Future[Any]]]
    ) -> Iterator[Callable[[], None]]:
        with self._connected() as client:
            batches = Batches(client, task, work, chunks)
            try:
                yield self._watcher(client, batches, work)
            finally:
                with suppress(OSError):
                    client.run(shipping.forget, batches.name, on_error="ignore")

    def _watcher(self, client: Client, batches: Batches, work: Work) -> Callable[[], None]:
        looked = staffed = time.monotonic()

        def watch() -> None:
            nonlocal looked, staffed
            batches.advance()
            if time.monotonic() < looked + _WATCH_SECONDS:
                return
            looked = time.monotonic()
            if client.status != "running":
                raise ConnectionError
            batches.threads = client.nthreads()
            if batches.threads:
                staffed = looked
            elif looked > staffed + ORPHAN_SECONDS:
                raise InputError("all its workers are gone", _START_WORKER, self._where)
            if work.stop[0]:
                client.run(shipping.hurry, batches.name, on_error="ignore")

        return watch

    def _check_workers(self, client: Client) -> None:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError("it has no workers", _START_WORKER, self._where) from None
        module = code_digest.__module__
        for worker, theirs in client.run(lambda: import_module(module).code_digest(), on_error="return").items():
            if theirs != code_digest() and not isinstance(theirs, OSError):
                cause = (
                    f"the worker {worker} has {'another' if isinstance(theirs, str) else 'no'} release of sharedrisk"
                )
                raise InputError(cause, "Install this one there, and start the worker again.", self._where)

    @contextmanager
    def _connected(self) -> Iterator[Client]:
        """A client. Whatever goes wrong with the cluster meanwhile becomes one message, in place of Dask's log."""
        log = logging.getLogger("distributed")
        level = log.level
        log.setLevel(logging.CRITICAL + 1)
        try:
            with self._client() as client:
                yield client
        except KilledWorker:
            remedy = "Give the workers more memory, with the memory limit of `dask worker`."
            raise InputError("several workers died on the same chunk", remedy, self._where) from None
        except (OSError, CancelledError):
            remedy = "Start it again. With `checkpoint=FILE`, a run resumes where it stopped."
            raise InputError("the connection to the scheduler was lost", remedy, self._where) from None
        finally:
            log.setLevel(level)

    def _client(self) -> Client:
        try:
            return Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, AssertionError):
            remedy = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            raise InputError("no scheduler answers there", remedy, self._where) from None


def _would_take_long(seconds: float, chunks: list[Future[Any]]) -> bool:
    if seconds < HERE_SECONDS / 10:
        return False
    done = sum(chunk.done() and not chunk.cancelled() for chunk in chunks)
    return seconds * (len(chunks) - done) > HERE_SECONDS * done


def _pass_on(answer: Future[Any], local: Future[Any]) -> None:
    if local.cancelled():
        return
    if error := local.exception():
        answer.set_exception(error)
    else:
        answer.set_result(local.result())
