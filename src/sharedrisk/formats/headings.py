"""What a column's heading means: a field under one of its spellings, perhaps with a unit, or what the user says."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Self

from sharedrisk.formats.quantities import Quantity, field_name
from sharedrisk.model.errors import listed

Names = tuple[str, ...]
"""The spellings of one field, after `field_name`, best first."""

IGNORED = "ignore"
_UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$")


class Field(tuple[str, ...]):
    """Spellings, any of which may be followed by a unit of the field's `quantity`.

    `hint` finds the headings that may mean this field, though none is sure to.
    """

    about: str
    quantity: Quantity | None
    hint: re.Pattern[str] | None
    others: set[str]
    """The columns that were found not to be this field."""
    _sizes: dict[str, float | None]

    def __new__(cls, names: str, about: str = "", quantity: Quantity | None = None, hint: str = "") -> Self:
        made = super().__new__(cls, names.split())
        made.about, made.quantity, made._sizes = about, quantity, dict.fromkeys(made, 1.0)
        made.others = set()
        made.hint = re.compile(rf"(?:^|_)(?:{hint})") if hint else None
        return made

    def __or__(self, other: "Field") -> "Field":
        """Either of the two, for finding one."""
        quantities = [each.quantity for each in (self, other) if each.quantity]
        return Field(" ".join(self + other), "", lambda unit: next(filter(None, (q(unit) for q in quantities)), None))

    def size(self, column: str) -> float | None:
        """That of the column's unit, or None if the column is not this field."""
        if column not in self._sizes:
            units = [column[len(name) + 1 :].removeprefix("in_") for name in self if column.startswith(f"{name}_")]
            sizes = map(self.quantity, filter(None, units)) if self.quantity else ()
            self._sizes[column] = next(filter(None, sizes), None)
            if self._sizes[column] is None:
                self.others.add(column)
        return self._sizes[column]


def means(column: str, names: Names) -> bool:
    return names.size(column) is not None if isinstance(names, Field) else column in names


@dataclass(frozen=True)
class Explained:
    """What the user says that headings mean, and the headings that were met."""

    fields: Mapping[str, str] = field(default_factory=dict)
    met: set[str] = field(default_factory=set)

    def notes(self) -> list[str]:
        unmet = [name for name in self.fields if name not in self.met]
        return [f"`columns` has no effect here for {listed(unmet)}: no table that was read has it."] if unmet else []


_explained: ContextVar[Explained | None] = ContextVar("explained", default=None)


@contextmanager
def explaining(explained: Explained) -> Iterator[None]:
    """Every table that is read inside the block follows this."""
    outer = _explained.get()
    token = _explained.set(outer if outer and outer.fields == explained.fields else explained)
    try:
        yield
    finally:
        _explained.reset(token)


def column_name(heading: str) -> str:
    """The name that a heading is read under. One that the user explains keeps a unit that it has in brackets."""
    name, explained = field_name(heading), _explained.get()
    if explained is None or name not in explained.fields:
        return name
    explained.met.add(name)
    if explained.fields[name] == IGNORED:
        return f"{IGNORED}_{name}"
    unit = _UNIT.search(heading)
    return field_name(f"{explained.fields[name]} {unit[1] if unit else ''}")


def is_ignored(column: str) -> bool:
    return column.startswith(f"{IGNORED}_")
