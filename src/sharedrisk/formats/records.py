"""Named fields as people type them: a table's row, a GML block, a JSON object."""

import json
import math
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from sharedrisk.formats import quantities
from sharedrisk.formats.headings import IGNORED, Field, column_name
from sharedrisk.formats.headings import Names as Names
from sharedrisk.formats.quantities import field_name as field_name
from sharedrisk.model.errors import BadRowsError, InputError, located, quoted

Read = TypeVar("Read")

_NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d+)(e[+-]?\d{1,4})?", re.ASCII | re.IGNORECASE)
_ERROR = re.compile(r"#[¡¿]?[A-ZА-Я/_][A-ZА-Я/_0]{1,14}[!?]|#(?:N/[ABD]|NV|Н/Д|GETTING_DATA)|#{4,}|Err:\d{3}")
_LONGEST_NUMBER = 100
_AS_ASCII = str.maketrans("−\xa0\u202f０１２３４５６７８９．，－", "-  0123456789.,-")
_LARGEST_AMOUNT = 1e15
_MOST_BAD_ROWS = 200
_PLACEHOLDERS = frozenset({"none", "-", "–", "—", "?", "n/a", "na", "nil", "null", "tbd", "tbc", "unknown"})
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {mark: re.compile(rf"[+-]?\d{{1,3}}([{group} ']\d{{3}})+(\{mark}\d*)?") for mark, group in (".,", ",.")}
_DEGREES = re.compile(
    r"""([NSEW])?\s*([-+]?[\d.,]+)\s*[°º]?\s*(?:([\d.,]+)\s*['′’]\s*)?(?:([\d.,]+)\s*(?:"|″|”|'')\s*)?([NSEW])?""", re.I
)


class Numeral(str):
    """A number that a workbook stores as one, so that its point is a decimal point whatever the other cells hold."""

    __slots__ = ()


class MaybePercent(Numeral):
    """A number up to 1 in a workbook that shows some cells as percentages: 0.5 may be on the screen as 50%."""

    __slots__ = ()


class ErrorCell(str):
    """A spreadsheet's error, such as #REF!, which is refused wherever its value is needed."""

    __slots__ = ("address",)
    address: str


def is_error(text: str) -> bool:
    return text.startswith(("#", "Err:")) and _ERROR.fullmatch(text) is not None


def numeral(text: str) -> str:
    """A text that its file declares to be a number, marked as one if it is."""
    return Numeral(text) if _NUMBER.fullmatch(text) and len(text) < _LONGEST_NUMBER else text


def plain_values(fields: Mapping[Any, Any]) -> dict[str, Any]:
    """Python's own numbers and lists for NumPy's, and nothing for the NaN and NA that stand for an empty cell."""
    plain = {}
    for key, given in fields.items():
        value = given.tolist() if hasattr(given, "tolist") else given
        if isinstance(value, list | tuple | set | frozenset):
            items = sorted(value, key=str) if isinstance(value, set | frozenset) else value
            plain[str(key)] = [item.tolist() if hasattr(item, "tolist") else item for item in items]
        elif not (isinstance(value, float) and math.isnan(value)) and type(value).__name__ not in ("NAType", "NaTType"):
            plain[str(key)] = value
    return plain


def tidy(text: str) -> str:
    """One kind of line end, and one character for an accented letter, where some systems save two."""
    return unicodedata.normalize("NFC", re.sub(r"\r+\n?", "\n", text) if "\r" in text else text)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The one mark, point or comma, that the numbers which can be read only one way use for decimals."""
    marks = set()
    for cell in cells:
        for mark in ".,":
            if mark not in marks and mark in cell and not isinstance(cell, Numeral):
                bare = cell.strip(" %°NSEW")
                if _NUMBER.fullmatch(bare.replace(mark, ".")) and not _EITHER.fullmatch(bare):
                    marks.add(mark)
    return marks.pop() if len(marks) == 1 else None


def column_mark(cells: Iterable[str]) -> str | None:
    """The same for one column, whose cells may have units, and whose grouped digits tell too."""
    numbers = [quantities.number_and_unit(cell)[0] for cell in set(cells) if not isinstance(cell, Numeral)]
    marks = {
        mark
        for number in numbers
        for mark, grouped in _GROUPED.items()
        if grouped.fullmatch(number) and not _EITHER.fullmatch(number) and not set(number).isdisjoint(".,")
    }
    marks |= set(filter(None, [decimal_mark(numbers)]))
    return marks.pop() if len(marks) == 1 else None


def grouping_mark(amounts: Iterable[str]) -> str | None:
    """The mark in amounts of money such as 140.000 and 2.500, which all have it and end in 0."""
    numbers = [quantities.number_and_unit(cell)[0] for cell in amounts if not isinstance(cell, Numeral)]
    marked = [number for number in numbers if not number.isdigit()]
    marks = {number[-4] if _EITHER.fullmatch(number) and number.endswith("0") else None for number in marked}
    return marks.pop() if len(marks) == 1 else None


def is_placeholder(text: str) -> bool:
    return text.casefold() in _PLACEHOLDERS


def each_of(records: Iterable["Record"], read: Callable[["Record"], Read]) -> list[Read]:
    """What each record is read as. Those that cannot be are reported together."""
    found, faults = [], []
    for record in records:
        try:
            with located(record.where):
                found.append(read(record))
        except InputError as fault:
            faults.append(fault)
            if len(faults) == _MOST_BAD_ROWS or not fault.where.startswith(record.where):
                break
    if faults:
        raise faults[0] if len(faults) == 1 else BadRowsError(faults, len(faults) == _MOST_BAD_ROWS)
    return found


@dataclass(frozen=True, slots=True)
class Record:
    """Fields by normalised name. Empty ones are absent, and every error says where the record stands."""

    where: str
    fields: Mapping[str, Any]
    decimal: str | None = "."
    """The mark that its table uses, if that is known."""
    spelling: Mapping[str, str] | None = None
    own_mark: Callable[[str, bool], str | None] | None = None
    """For a table's row: the mark that a column's own cells show, given its name and whether it holds money."""

    @classmethod
    def of(cls, where: str, raw: Any) -> "Record":
        if not isinstance(raw, Mapping):
            raise InputError(f"{quoted(raw)} stands where named fields should", "Compare it with the manual.", where)
        fields, spelling = {}, {}
        for key, value in raw.items():
            if value is not None and not (isinstance(value, str) and not value):
                name = column_name(str(key))
                # Of two keys that differ only in case or punctuation, the second is kept as a field of its own.
                while name in fields:
                    name += "_"
                fields[name], spelling[name] = value, str(key)
        return cls(where, fields, ".", spelling)

    def changed(self, **fields: Any) -> "Record":
        """The record with these fields set, or taken out if they are None."""
        kept = {name: value for name, value in {**self.fields, **fields}.items() if value is not None}
        return Record(self.where, kept, self.decimal, self.spelling, self.own_mark)

    def inner(self, name: str) -> "Record":
        return Record.of(self.where, self.fields.get(name, {}))

    def rows(self, name: str) -> list["Record"]:
        """The records in a field that holds a list of them, or that list as JSON."""
        value = self.fields.get(name, [])
        if isinstance(value, str):
            with suppress(ValueError, RecursionError):
                value = json.loads(value)
        if not isinstance(value, list):
            raise self.error(f"its {name} are not a list", "Compare it with the manual.")
        return [Record.of(f"{self.where}, {name} {number}", raw) for number, raw in enumerate(value, 1)]

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.where)

    def find(self, names: Names) -> str | None:
        if isinstance(names, Field) and names.others.issuperset(self.fields):
            return None
        for name in names:
            if name in self.fields:
                return name
        if isinstance(names, Field):
            for name in self.fields:
                if names.size(name):
                    return name
        return None

    def others(self, used: Iterable[Names]) -> dict[str, str | float]:
        """What is left, under its own spelling, once each of these fields is taken. Lists and objects become JSON."""
        taken = set(map(self.find, used))
        left = {(self.spelling or {}).get(name, name): v for name, v in self.fields.items() if name not in taken}
        return {name: _attribute(value) for name, value in left.items()}

    def text(self, names: Names) -> str | None:
        name = self.find(names)
        return None if name is None else self._plain(name, self.fields[name])

    def required(self, names: Names) -> str:
        text = self.text(names)
        if text is None:
            raise self.error(f"{quoted(names[0])} is missing", "Fill it in.")
        return text

    def items(self, names: Names, known: Container[str] = ()) -> tuple[str, ...]:
        """A list, or a text that holds one as JSON or parted by `;`, `|` or `,`. A known id is never split.

        Blanks part ids too, if each is known or, where none are, has a digit. A word such as `none` is no id.
        """
        name = self.find(names)
        if name is None:
            return ()
        value = self.fields[name]
        if isinstance(value, str) and value not in known and value.startswith("["):
            try:
                value = json.loads(value)
            except (ValueError, RecursionError):
                value = value.strip("[]")
        if isinstance(value, list | tuple):
            are_texts = {*map(type, value)} <= {str}
            return tuple(value if are_texts else (self._plain(name, item) for item in value))
        text = self._plain(name, value)
        separator = next((mark for mark in ";|,\n" if mark in text and text not in known), None)
        parts = [part.strip() for part in text.split(separator)] if separator else [text]
        if text not in known and is_placeholder(text):
            return ()
        return tuple(item for part in parts for item in _ids_in(part, known))

    def number(self, names: Names, *, small: bool = False) -> float | None:
        """A finite number, in the unit that we count the field in.

        A `small` one is below 1,000, so any mark in it is a decimal mark.
        """
        name = self.find(names)
        if name is None:
            return None
        value = self.fields[name]
        if isinstance(names, Field) and names.quantity:
            return self.measure(name, names.quantity, names.size(name) or 1.0)
        return value if type(value) is float and math.isfinite(value) else float(self._exact(name, value, small))

    def measure(self, name: str, quantity: quantities.Quantity, size: float = 1.0) -> float:
        """A cell's own unit beats that of its heading, which has this size."""
        value, is_money = self.fields[name], quantity in quantities.MONEY
        if isinstance(value, str) and not _NUMBER.fullmatch(value):
            text = self._plain(name, value).translate(_AS_ASCII).strip()[:_LONGEST_NUMBER]
            if quantity is quantities.hours and size == 1 and (spelled := quantities.duration_hours(text)):
                return spelled
            if quantity in (quantities.per_year, quantities.years) and (one_in := quantities.ONE_IN.fullmatch(text)):
                period = self._period(name, one_in[1])
                return float(period if quantity is quantities.years else 1 / period)
            digits, unit = quantities.number_and_unit(text)
            if own := quantities.size_of(unit, quantity) if unit else size:
                value, size = digits, size if is_money and own == 1 else own
        is_plain = type(value) is float and math.isfinite(value)
        number = (value if is_plain else float(self._exact(name, value, False, is_money and size == 1))) * size
        if abs(number) > (_LARGEST_AMOUNT if is_money else 1e300):
            raise self.error(f"the {name} is {number:g}, which is beyond belief", "Correct it.")
        return number

    def currency(self, names: Names) -> str | None:
        """That of the cell, or else of its heading."""
        name = self.find(names)
        if name is None:
            return None
        heading = (self.spelling or {}).get(name, name)
        return quantities.currency_in(quantities.number_and_unit(str(self.fields[name]))[1]) or currency_of(heading)

    def share(self, names: Names, *, complement: bool = False, is_availability: bool = False) -> float | None:
        """A number from 0 to 1, or a percentage. The complement is taken in decimal, so nines keep their digits.

        No availability is near 1 %, so its size tells whether it is a percentage, whatever its heading says.
        """
        name = self.find(names)
        if name is None:
            return None
        value = self.fields[name]
        text, in_percent = self._plain(name, value), name.endswith(("percent", "_pct"))
        if in_percent and isinstance(value, MaybePercent) and not is_availability:
            cause = f"the {name} {value} can be read two ways, since the cell may be formatted as a percentage"
            raise self.error(cause, "Take the % out of the heading, and give a share or a percentage cell.")
        if is_availability and (nines := quantities.nines_in(text)):
            share = 1 - Decimal(10) ** -nines
        elif not is_availability and (one_in := quantities.ONE_IN.fullmatch(text)):
            share = 1 / self._period(name, one_in[1])
        else:
            share = self._exact(name, text.rstrip("% "), True)
            if is_availability:
                in_percent = share > (1 if in_percent else 50)
            if in_percent or text.endswith("%"):
                share /= 100
        if not 0 <= share <= 1:
            raise self.error(f"the {name} is {value}", "Give a number from 0 to 1, or a percentage such as 99.99%.")
        return float(1 - share if complement else share)

    def _period(self, name: str, digits: str) -> Decimal:
        period = self._exact(name, re.sub(r",(?=\d{3}\b)", "", digits), False)
        if period <= 0:
            raise self.error(f"the {name} is {quoted(self.fields[name])}", "Give one in a number above 0.")
        return period

    def degrees(self, names: Names, hemispheres: str) -> float | None:
        """An angle, perhaps with minutes, seconds, and one of two hemisphere letters, the negative one last."""
        name = self.find(names)
        value = self.fields.get(name or "")
        match = _DEGREES.fullmatch(value.translate(_AS_ASCII)) if isinstance(value, str) and len(value) < 99 else None
        if name is None or match is None:
            return self.number(names, small=True)
        letter = (match[1] or match[5] or "").upper()
        if letter not in hemispheres or (letter and match[2].startswith("-")):
            raise self.error(f"the {name} is {quoted(value)}", "Check its sign, and that the columns are not swapped.")
        parts = [abs(self._exact(name, part or "0", True)) for part in match.group(2, 3, 4)]
        angle = float(parts[0] + parts[1] / 60 + parts[2] / 3600)
        return -angle if letter == hemispheres[1] or match[2].startswith("-") else angle

    def _plain(self, name: str, value: Any) -> str:
        if isinstance(value, ErrorCell):
            raise self.error(
                f"the {name} in cell {value.address} is the error {value}", "Correct the cell, or empty it."
            )
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise self.error(f"the {name} is {quoted(value)}", "Give a text or a number.")
        return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)

    def _exact(self, name: str, value: Any, small: bool, is_money: bool = False) -> Decimal:
        text = self._plain(name, value).translate(_AS_ASCII).strip()
        if not small and isinstance(value, str) and not isinstance(value, Numeral) and _EITHER.fullmatch(text):
            mark = self.own_mark(name, is_money) if self.own_mark else None
            if mark is None and text[-4] != self.decimal:
                readings = f"{text[:-4]}{text[-3:]} or {text[:-4]}{self.decimal or '.'}{text[-3:]}0"
                raise self.error(f"the {name} {quoted(text)} can be read two ways", f"Write {readings}.")
            if mark not in (None, text[-4]):
                text = text[:-4] + text[-3:]
        if not small and not _NUMBER.fullmatch(text.replace(",", ".")):
            for decimal, grouped in _GROUPED.items():
                if grouped.fullmatch(text):
                    text = "".join(char for char in text if char == decimal or char not in ".,' ")
        text = text.replace(",", ".")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            remedy = "Correct it."
            if self.own_mark and self.spelling and name in self.spelling and not any(map(str.isdigit, text)):
                remedy += f" If the column means something else, pass `columns={self.spelling[name]}={IGNORED}`."
            raise self.error(f"the {name} is {quoted(value)}, which is not a finite number", remedy)
        return Decimal(text)


def currency_of(heading: str) -> str | None:
    """Its first word is the field's name, and may look like a code."""
    return quantities.currency_in(re.sub(r"^[^\W_]+", "", heading))


def _ids_in(part: str, known: Container[str]) -> list[str]:
    if part in known:
        return [part]
    words = part.split()
    return words if all(word in known if known else any(map(str.isdigit, word)) for word in words) else [part]


def _attribute(value: Any) -> str | float:
    if isinstance(value, Numeral):
        number = int(value) if value.lstrip("-").isdigit() else float(value)
        return number if math.isfinite(number) else str(value)
    if isinstance(value, ErrorCell):
        return str(value)
    if isinstance(value, str) or (type(value) in (int, float) and abs(value) < 1e300):
        return value
    if isinstance(value, list | tuple | dict):
        with suppress(TypeError, ValueError):
            return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
