"""The one place where files are opened: unpacked and decoded on the way in, replaced atomically on the way out."""

import codecs
import gzip
import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sharedrisk.formats.archives import GZIP, gunzip
from sharedrisk.formats.code_pages import code_page
from sharedrisk.formats.limits import require_size
from sharedrisk.formats.records import tidy
from sharedrisk.model.errors import InputError, quoted, suggestion

FileName = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']([\w.-]{1,40})["']""")
_ABOVE = re.compile(r"(?:\s++|//[^\n]*+)*+")
_PIECE = 1 << 22
_confined: list[Path] = []


@dataclass(frozen=True)
class Source:
    """The unpacked content of a file, and the name that messages call it by."""

    name: str
    data: bytes

    @classmethod
    def open(cls, path: FileName) -> "Source":
        name = os.fspath(path)
        require_name(name)
        try:
            with Path(path).open("rb") as file:
                require_size(os.fstat(file.fileno()).st_size, name)
                # A pipe or a device does not tell its size.
                pieces: list[bytes] = []
                while piece := file.read(_PIECE):
                    require_size(len(pieces) * _PIECE + len(piece), name)
                    pieces.append(piece)
        except FileNotFoundError:
            raise InputError("there is no such file", _similar_file(Path(path)), name) from None
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror})", "Give a file that you may read.", name) from None
        return cls.of(name, b"".join(pieces))

    @classmethod
    def of(cls, name: str, data: bytes) -> "Source":
        if data.startswith(GZIP):
            data = gunzip(name, data)
        if not data.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
            raise InputError("the file is empty", "Export or download it again.", name)
        return cls(name, data)

    @cached_property
    def text(self) -> str:
        return tidy(self.untidied)

    @property
    def untidied(self) -> str:
        return self._decoded[0]

    @property
    def opening(self) -> str:
        return self.text[self.start : self.start + 40]

    @property
    def start(self) -> int:
        """Where the text begins, after any blanks and the comment lines that some programs put above JSON."""
        above = _ABOVE.match(self.text)
        return above.end() if above else 0

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._decoded[1]

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def at_line(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def at_offset(self, offset: int) -> str:
        return self.at_line(self.text.count("\n", 0, offset) + 1)

    @cached_property
    def _decoded(self) -> tuple[str, tuple[str, ...]]:
        marked = _marked_encoding(self.data)
        wide = bool(marked and marked.startswith(("utf-16", "utf-32")))
        warnings: tuple[str, ...] = ()
        try:
            text = self.data.decode(marked or "utf-8")
        except (ValueError, LookupError):
            data = self.data.removeprefix(codecs.BOM_UTF8)
            found = None if wide or b"\0" in data else code_page(data)
            if found is None:
                raise InputError("it is not text, or is cut off", "Save it again as UTF-8.", self.name) from None
            text = data.decode(found[0])
            warnings = (
                f"{self.name} is not UTF-8 and was read as {found[0]}, which gives {quoted(found[1])}. If that is "
                "wrong, save it as UTF-8.",
            )
        if "\0" in text:
            raise InputError("it is not a text file", "Give a file in one of the formats in the manual.", self.name)
        return text.lstrip("\ufeff").rstrip("\x1a"), warnings


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:200:2]), ("utf-16-be", data[0:200:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    declared = _DECLARED.match(data)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def _similar_file(path: Path) -> str:
    try:
        siblings = [entry.name for entry in path.parent.iterdir()]
    except OSError:
        siblings = []
    return suggestion(path.name, siblings, "Check the name and the folder.")


def require_name(name: str) -> None:
    if "\0" in name:
        raise InputError(f"the file name {quoted(name)} holds a NUL character", "Take it out.")
    for folder in _confined:
        require_inside(Path(name), folder)


def confine(folder: Path) -> None:
    """From now on this process opens no user's file outside the folder."""
    _confined.append(folder.resolve())


def require_inside(path: Path, folder: Path) -> None:
    """Symbolic links are followed."""
    if "\0" in str(path) or not Path(os.path.realpath(path)).is_relative_to(folder):
        name = str(path).removeprefix(f"{folder}{os.sep}")
        raise InputError(f"{quoted(name)} lies outside the folder that is served", "Copy it into that folder.")


def require_writable(path: FileName) -> None:
    """Refuse at once an output that could not be written after the work is done."""
    file = Path(path)
    require_name(os.fspath(path))
    if os.path.isdir(file):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        raise InputError("this is a folder", "Give a file name for the output.", str(path))
    if not os.path.isdir(file.parent):  # noqa: PTH112
        raise InputError(f"there is no folder {quoted(file.parent)}", "Create it, or write elsewhere.", str(path))


def ending_among(endings: Collection[str], path: FileName, what: str) -> str:
    """The longest of these endings that an output's name has, before any `.gz`."""
    name = Path(path).name.lower().removesuffix(".gz")
    ending = max(filter(name.endswith, endings), key=len, default=None)
    if ending is None:
        cause = f"{what} cannot be written as {Path(name).suffix or 'a file with no extension'}"
        raise InputError(cause, f"End the name with one of {', '.join(endings)}.", str(path))
    require_writable(path)
    return ending


def packed_for(path: FileName, content: str | bytes) -> bytes:
    """Compressed if the name ends in `.gz`."""
    return gzip.compress(_encoded(content), mtime=0) if str(path).lower().endswith(".gz") else _encoded(content)


def _encoded(content: str | bytes) -> bytes:
    return content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content


def write_atomically(path: FileName, content: str | bytes) -> None:
    """Readers see the old file or the whole new one, whatever happens meanwhile."""
    require_writable(path)
    file = Path(path).resolve()
    draft = file.with_name(f".sharedrisk-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(_encoded(content))
            stream.flush()
            os.fsync(stream.fileno())
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    except OSError as error:
        raise InputError(f"it cannot be written ({error.strerror})", "Write it elsewhere.", str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
