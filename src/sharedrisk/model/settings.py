"""How a setting is declared once, and named in messages.

A setting is an argument or a dataclass field annotated with `Setting`. The Python function, the command's flag, the key
of a study file and their documentation all follow from that. A message names one in backticks, alone or with a value,
as in "Pass `km_per_cut`" or "`cuts=none`"; the command line installs its own spelling of those.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

_spellings: list[Callable[[str], str]] = [str]


@dataclass(frozen=True)
class Setting:
    help: str
    metavar: str | None = None
    """What stands for the value in a usage line, such as KM."""
    _: KW_ONLY
    repeated: bool = False
    """Whether it takes a list, given one item at a time."""
    has_commas: bool = False
    """Whether the list is one text with commas, which a repeated flag adds to."""
    is_file: bool = False
    """Whether a text names a file, which a study file gives relative to itself."""
    is_availability: bool = False
    """Whether it may be written as a percentage, such as 99.999%."""
    python_only: bool = False
    name: str | None = None
    """What the command line calls it, if not as Python does."""


def plain_types(annotation: Any) -> set[type]:
    """Those of bool, int, float, str and list that a setting takes: all that a flag or a study file can give."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return set(map(type, parts))
    if origin is Annotated:
        return plain_types(parts[0])
    if origin in (Union, UnionType):
        return set().union(*map(plain_types, parts))
    if origin in (Sequence, list):
        return {list} | plain_types(parts[0])
    return {annotation} & {bool, int, float, str}


def spelled(text: str, names: Collection[str] = ()) -> str:
    """A message, with its settings named as its reader gives them. These names of the user's stay as they are."""
    if not names:
        return _spellings[-1](text)
    parts = re.split(f"({'|'.join(map(re.escape, sorted(names, key=len, reverse=True)))})", text)
    return "".join(part if part in names else _spellings[-1](part) for part in parts)


@contextmanager
def spelling(spell: Callable[[str], str]) -> Iterator[None]:
    _spellings.append(spell)
    try:
        yield
    finally:
        _spellings.pop()
