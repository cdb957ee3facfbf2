"""Jobs wait in one line for the worker. To cancel one is to end that process, and the next job starts another."""

import multiprocessing
import secrets
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from sharedrisk.app.worker import answer_requests

_MOST_KEPT = 24
_DIED = "The work ended unexpectedly, perhaps for lack of memory. Nothing was lost: try again."


@dataclass
class Job:
    request: Mapping[str, Any]
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    state: str = "running"
    """Or done, failed or cancelled."""
    progress: Any = ("Waiting", 0, 0)
    outcome: Any = None
    """The bytes of its answer, or its fault."""
    ended: threading.Event = field(default_factory=threading.Event)

    def to_dict(self) -> dict[str, Any]:
        fault = self.outcome if self.state == "failed" else None
        return {"id": self.id, "state": self.state, "progress": self.progress, "fault": fault}


class Jobs:
    def __init__(self, folder: Path) -> None:
        self.by_id: dict[str, Job] = {}
        self._folder, self._line, self._lock = folder, ThreadPoolExecutor(1), threading.Lock()
        self._worker: tuple[BaseProcess, Connection] | None = None
        self._running: Job | None = None

    def start(self, request: Mapping[str, Any]) -> Job:
        job = Job(request)
        with self._lock:
            for id in [id for id, each in self.by_id.items() if each.ended.is_set()][:-_MOST_KEPT]:
                del self.by_id[id]
            self.by_id[job.id] = job
        self._line.submit(self._do, job)
        return job

    def cancel(self, job: Job) -> None:
        with self._lock:
            if job is self._running and self._worker and not job.ended.is_set():
                self._worker[0].kill()
                self._worker = None
            self._end(job, "cancelled", None)

    def close(self) -> None:
        for job in list(self.by_id.values()):
            self.cancel(job)
        self._line.shutdown()
        if self._worker:
            self._worker[0].kill()
            self._worker[0].join()
            self._worker[1].close()

    def _do(self, job: Job) -> None:
        with self._lock:
            if job.ended.is_set():
                return
            if not (self._worker and self._worker[0].is_alive()):
                self._worker = self._new_worker()
            self._running, (process, pipe) = job, self._worker
        try:
            pipe.send(job.request)
            while (message := pipe.recv())[0] == "progress":
                job.progress = message[1]
        except (EOFError, OSError):
            process.join()
            pipe.close()
            message = "failed", {"message": _DIED}
        with self._lock:
            self._end(job, *message)

    def _end(self, job: Job, state: str, outcome: Any) -> None:
        if not job.ended.is_set():
            job.outcome, job.state = outcome, state
            job.ended.set()

    def _new_worker(self) -> tuple[BaseProcess, Connection]:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=answer_requests, args=(theirs, self._folder))
        process.start()
        theirs.close()
        return process, ours
