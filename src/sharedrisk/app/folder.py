"""The folder that the app works in: its study files, and the files that are dropped into it."""

import hashlib
import json
import os
import re
import threading
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

import tomlkit

from sharedrisk.api.example import example
from sharedrisk.app.forms import value_of
from sharedrisk.formats.files import Source, require_inside, write_atomically
from sharedrisk.model.errors import InputError, quoted
from sharedrisk.study.inputs import file_names

_PLAIN_NAME = re.compile(r'[^\x00-\x1f\x7f/\\:*?"<>|.~ ][^\x00-\x1f\x7f/\\:*?"<>|]*')
_LONGEST_NAME = 150
_NEW_STUDY = '[options]\n\n[[hazard]]\nsource = "builtin"\n'


class ChangedError(InputError):
    """Someone else has saved the study since it was read."""


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self._lock = path.resolve(), threading.Lock()

    def studies(self) -> list[str]:
        """The latest first."""
        found = [file for file in self.path.glob("*.toml") if file.is_file() and file.resolve().parent == self.path]
        studies = [file for file in found if re.search(rb"(?m)^\W*network\W*=", file.read_bytes())]
        return [file.name for file in sorted(studies, key=lambda file: -file.stat().st_mtime_ns)]

    def file(self, name: str) -> Path:
        if not _PLAIN_NAME.fullmatch(name) or len(name.encode(errors="replace")) > _LONGEST_NAME:
            raise InputError(f"{quoted(name)} is no plain file name", 'Give a short one without / \\ : * ? " < > |.')
        require_inside(self.path / name, self.path)
        return self.path / name

    def study(self, name: str) -> Path:
        if not name.endswith(".toml"):
            raise InputError(f"{quoted(name)} is no study file", "Name one that ends in .toml.")
        return self.file(name)

    def read(self, name: str) -> dict[str, Any]:
        document, version = self._document(name)
        return {"name": name, "version": version, "values": json.loads(json.dumps(document.unwrap(), default=str))}

    def save(self, name: str, version: str, values: Mapping[str, Any]) -> dict[str, Any]:
        """Comments and the keys that are not named stay as they are."""
        with self._lock:
            document, current = self._document(name)
            if version != current:
                cause = "it was changed in another tab or program, so this change was not saved"
                raise ChangedError(cause, "You now see its latest state: make the change again.", name)
            write_atomically(self.study(name), self._with(document, values))
            return self.read(name)

    def create(self, title: str, original: str | None, values: Mapping[str, Any]) -> dict[str, Any]:
        with self._lock:
            document = self._document(original)[0] if original else tomlkit.parse(_NEW_STUDY)
            file = self._free(f"{title.strip()}.toml")
            write_atomically(file, self._with(document, values))
            return self.read(file.name)

    def add_example(self) -> dict[str, Any]:
        with self._lock:
            return self.read(example(self.path).files["study"].name)

    def add(self, name: str, content: bytes) -> str:
        """No file is ever replaced: another of the same name gets a number."""
        if name.lower().endswith(".toml"):
            raise InputError("a study file cannot be dropped in", "Copy it into the folder with its files.", name)
        with self._lock:
            file = self._free(name, content)
            if not file.exists():
                write_atomically(file, content)
            return file.name

    def _free(self, name: str, content: bytes | None = None) -> Path:
        self.file(name)
        stem, endings = re.fullmatch(r"(.+?)((?:\.[A-Za-z]\w*)?(?:\.gz)?)", name).groups()  # type: ignore[union-attr]
        for number in count(1):
            file = self.path / (name if number == 1 else f"{stem} {number}{endings}")
            if not os.path.lexists(file):
                break
            if content is not None and file.is_file() and not file.is_symlink() and file.read_bytes() == content:
                break
        return file

    def _document(self, name: str) -> tuple[tomlkit.TOMLDocument, str]:
        source = Source.open(self.study(name))
        try:
            return tomlkit.parse(source.untidied), hashlib.sha256(source.data).hexdigest()
        except (ValueError, RecursionError, tomlkit.exceptions.TOMLKitError) as error:
            raise InputError(f"it is not valid TOML ({error})", "Correct it in an editor.", name) from None

    def _with(self, document: tomlkit.TOMLDocument, values: Mapping[str, Any]) -> str:
        for key, given in values.items():
            value, holder = value_of(key, given), document
            require_all_inside(value, self.path)
            if "." in key:
                table, _, key = key.partition(".")
                if value is None and table not in document:
                    continue
                holder = document.setdefault(table, tomlkit.table())
            if key.replace("_", "-") in holder and key not in holder:
                key = key.replace("_", "-")
            if value is None:
                holder.pop(key, None)
            else:
                holder[key] = value
            if key == "total_cuts" and value is not None:
                holder.pop("km_per_cut", None)
        return tomlkit.dumps(document)


def require_all_inside(settings: Any, folder: Path) -> None:
    """Any text may turn out to name a file, so none may lead out of the folder."""
    for text in file_names(settings):
        for name in {text, *text.split(",")}:
            require_inside(folder / os.path.expanduser(name.strip()), folder)  # noqa: PTH111
