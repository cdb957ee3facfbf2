"""The one exception tree, and the wording that messages share."""

import difflib
import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import PurePath

from sharedrisk.model.settings import spelled

_LONGEST_QUOTE = 80
_as_json = json.JSONEncoder(ensure_ascii=False).encode


class Aside(str):
    """A note that changes no figure, or that the answer says already. A terminal prints it only in full."""

    __slots__ = ()


class SharedRiskError(Exception):
    """The base of every error that sharedrisk raises on purpose."""


class InputError(SharedRiskError, ValueError):
    """A file or an argument cannot be used. Says where, why, and what to do about it."""

    def __init__(self, cause: str, remedy: str, where: str = "") -> None:
        super().__init__(cause, remedy, where)
        self.cause = cause
        self.remedy = remedy
        self.where = where

    def __str__(self) -> str:
        message = f"{self.cause}. {self.remedy}"
        return spelled(f"{self.where}: {message}" if self.where else message)


class BadRowsError(InputError):
    """Several rows of one file cannot be used. Its own cause and place are those of the first."""

    def __init__(self, faults: Sequence[InputError], has_more: bool = False) -> None:
        super().__init__(faults[0].cause, faults[0].remedy, faults[0].where)
        self.args = faults, has_more
        self.faults, self.has_more = tuple(faults), has_more

    def __str__(self) -> str:
        file, places = self.where.rpartition(", ")[0], dict[str, list[str]]()
        for fault in self.faults:
            places.setdefault(f"{fault.cause}. {fault.remedy}", []).append(fault.where.removeprefix(f"{file}, "))
        lines = [f"  {'; '.join(rows)}: {message}" for message, rows in places.items()]
        count = f"{len(self.faults):,}{' or more' if self.has_more else ''}"
        return spelled("\n".join([f"{file or self.where}: {count} rows cannot be used.", *lines]))


class UnclearColumnError(InputError):
    """A column looks like a field that its table lacks. `fields` are those that it may be."""

    def __init__(self, cause: str, remedy: str, where: str = "", heading: str = "", fields: Sequence[str] = ()) -> None:
        super().__init__(cause, remedy, where)
        self.heading, self.fields = heading, tuple(fields)


@contextmanager
def located(where: str) -> Iterator[None]:
    """Give a file and a place to any error from the block that has none yet."""
    try:
        yield
    except InputError as error:
        error.where = error.where or where
        raise


def quoted(text: object) -> str:
    """A user's text in quotes, on one line and of bounded length."""
    whole = str(text)
    return _as_json(whole if len(whole) <= _LONGEST_QUOTE else whole[:_LONGEST_QUOTE] + "…")


def short_source(source: str) -> str:
    """A file goes by its name alone, since folders are private."""
    return source if source.startswith("topohub:") else PurePath(source).name


def listed(items: Iterable[object], most: int = 6) -> str:
    """The first few items in quotes, and a count of the rest."""
    names = [quoted(item) for item in items]
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def suggestion(miss: str, known: Iterable[str], otherwise: str) -> str:
    """A remedy that offers the known names nearest to a miss."""
    spelling = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(miss.casefold()[:_LONGEST_QUOTE], spelling, n=3)
    return f"Did you mean {' or '.join(quoted(spelling[name]) for name in nearest)}?" if nearest else otherwise


def require_choice(value: str, choices: Collection[str], option: str) -> None:
    if value not in choices:
        raise InputError(f"{option} cannot be {quoted(value)}", f"Choose one of: {', '.join(choices)}.")


def require_positive(value: float | None, what: str) -> None:
    if value is not None and not 0 < value < math.inf:
        raise InputError(f"{what} is {value:g}", "Give a finite number above 0.")


def require_not_negative(value: float | None, what: str) -> None:
    if value is not None and not 0 <= value < math.inf:
        raise InputError(f"{what} is {value:g}", "Give a finite number, 0 or more.")


def require_probability(value: float | None, what: str) -> None:
    if value is not None and not 0 <= value <= 1:
        raise InputError(f"{what} is {value:.15g}", "Give a number from 0 to 1.")


def contradiction(one: str, other: str, remedy: str) -> InputError:
    return InputError(f"{one} and {other} contradict each other", remedy)


def at_most_one(given: Mapping[str, bool], remedy: str = "") -> str | None:
    """Of options that exclude each other, the one that was given."""
    chosen = [option for option, is_given in given.items() if is_given]
    if len(chosen) > 1:
        raise contradiction(" and ".join(chosen[:-1]), chosen[-1], remedy or f"Give only one of {', '.join(given)}.")
    return chosen[0] if chosen else None


def exactly_one(given: Mapping[str, bool], cause_if_none: str) -> str:
    remedy = f"Give exactly one of {', '.join(given)}."
    chosen = at_most_one(given, remedy)
    if chosen is None:
        raise InputError(cause_if_none, remedy)
    return chosen
