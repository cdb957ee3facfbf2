"""The answers to finished chunks, in a SQLite file that is whole whenever the process is killed."""

import dataclasses
import io
import os
import pickle
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from typing import Any

from sharedrisk.longruns.digest import code_digest, digest
from sharedrisk.model.errors import InputError, counted

_APPLICATION = int.from_bytes(b"shrk")
_FORMAT = 1
"""Format 0 did not say which code had digested its inputs."""
_WAIT_SECONDS = 60
"""For another run that is writing to the same file."""
_AFRESH = "Name another file, or delete this one to start afresh."
_NUMPY_PARTS = {
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    ("numpy._core.numeric", "_frombuffer"),
}


class Checkpoint:
    """Each answer is filed under a digest of the code, the task and the chunk, so none can serve another question."""

    def __init__(self, path: str | os.PathLike[str], inputs: bytes) -> None:
        """`inputs` is a digest of the whole command's inputs. A file that was started with others is refused."""
        self.path = os.fspath(path)
        self.reused = 0
        self._is_outdated = False
        with self._opened() as file:
            # Of two runs that create the file at once, the second waits here and then finds it made.
            file.execute("BEGIN IMMEDIATE")
            if not file.execute("SELECT 1 FROM sqlite_master").fetchone():
                file.execute(f"PRAGMA application_id = {_APPLICATION}")
                file.execute("CREATE TABLE answers (key BLOB PRIMARY KEY, answer BLOB)")
                _start(file, inputs)
            elif self._was_made_by_other_code(file, inputs):
                self._is_outdated = True
                _start(file, inputs)

    @property
    def notes(self) -> list[str]:
        """What the user should know of the file, once the work is done."""
        outdated = f"{self.path} was saved by another release of sharedrisk, so its chunks are worked again."
        resumed = f"Resumed from {self.path}: {counted(self.reused, 'chunk')} reused."
        return ([outdated] if self._is_outdated else []) + ([resumed] if self.reused else [])

    def _was_made_by_other_code(self, file: sqlite3.Connection, inputs: bytes) -> bool:
        """Other code may digest the same inputs differently, so only this code's own files are held to them."""
        if file.execute("PRAGMA application_id").fetchone() != (_APPLICATION,):
            raise InputError("this is not a checkpoint", "Name another file.", self.path)
        (version,) = file.execute("PRAGMA user_version").fetchone()
        if version > _FORMAT:
            raise InputError("a later release of sharedrisk saved this checkpoint", _AFRESH, self.path)
        if version < _FORMAT:
            return True
        own = file.execute("SELECT inputs FROM question WHERE code = ?", (code_digest().encode(),)).fetchall()
        if own and own != [(inputs,)]:
            raise InputError("this is a checkpoint of another command, or of other inputs", _AFRESH, self.path)
        return not own

    def keys(self, task: object, chunks: Sequence[object]) -> list[bytes]:
        stage = digest((code_digest(), task))
        return [digest((stage, chunk)) for chunk in chunks]

    def recall(self, keys: Sequence[bytes]) -> dict[int, Any]:
        answers = {}
        with self._opened() as file:
            for position, key in enumerate(keys):
                for (saved,) in file.execute("SELECT answer FROM answers WHERE key = ?", (key,)):
                    answers[position] = self._unpacked(key, saved)
        self.reused += len(answers)
        return answers

    def keep(self, answers: Mapping[bytes, object]) -> None:
        packed = [(key, pickle.dumps(answer, 5)) for key, answer in answers.items()]
        with self._opened() as file:
            rows = [(key, digest((key, data)) + data) for key, data in packed]
            file.executemany("INSERT OR REPLACE INTO answers VALUES (?, ?)", rows)

    def _unpacked(self, key: bytes, saved: object) -> Any:
        if not isinstance(saved, bytes) or saved[: len(key)] != digest((key, saved[len(key) :])):
            raise self._damaged("an answer does not match its checksum")
        try:
            return _DataOnly(io.BytesIO(saved[len(key) :])).load()
        except Exception:  # Pickle names no set of errors for bad data.
            raise self._damaged("an answer cannot be read") from None

    def _damaged(self, how: str) -> InputError:
        return InputError(f"this checkpoint is damaged ({how})", _AFRESH, self.path)

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(os.path.abspath(self.path), _WAIT_SECONDS)) as file, file:  # noqa: PTH100
                file.text_factory = bytes
                yield file
        except (UnicodeDecodeError, MemoryError):  # SQLite quotes a garbled name, or believes a garbled size.
            raise self._damaged("its tables cannot be read") from None
        except (sqlite3.Error, ValueError) as error:
            if getattr(error, "sqlite_errorname", "").startswith("SQLITE_CORRUPT"):
                raise self._damaged("its tables cannot be read") from None
            remedy = "Name a new file, in a folder that you may write to."
            raise InputError(f"this cannot be used as a checkpoint ({error})", remedy, self.path) from None


def _start(file: sqlite3.Connection, inputs: bytes) -> None:
    """Make the file this run's. Any answers in it stay, and the release that saved them can still read them."""
    file.execute(f"PRAGMA user_version = {_FORMAT}")
    file.execute("CREATE TABLE IF NOT EXISTS question (inputs BLOB, code BLOB)")
    file.execute("INSERT INTO question VALUES (?, ?)", (inputs, code_digest().encode()))


class _DataOnly(pickle.Unpickler):
    """Builds arrays and our own records, and so runs no code that a file names."""

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in _NUMPY_PARTS:
            return super().find_class(module, name)
        if module.startswith("sharedrisk.") and "._" not in module and name.isidentifier():
            kind = super().find_class(module, name)
            is_record = isinstance(kind, type) and (dataclasses.is_dataclass(kind) or issubclass(kind, tuple))
            if is_record and kind.__module__ == module:
                return kind
        raise pickle.UnpicklingError(f"it names {module}.{name}")
