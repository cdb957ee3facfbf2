"""Units and currencies, as they stand in a heading or beside a number.

Parsers of prices and durations from PyPI guess: they read "see note 3" as 3, and "1.5k" as 1.5. Here a cell is read
whole or not at all.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import cache, lru_cache

from sharedrisk.model.events import HOURS_PER_YEAR

Quantity = Callable[[str], float | None]
"""From a unit, spelled as by `field_name`, to its size in the unit that we count in; None if it is no such unit."""


def _units(sizes: Mapping[float, str]) -> dict[str, float]:
    return {unit: size for size, units in sizes.items() for unit in units.split()}


KM_PER_UNIT = _units(
    {
        1.0: "km kms kilometer kilometers kilometre kilometres",
        1e-3: "m meter meters metre metres",
        1.609344: "mi mile miles",
        0.0003048: "ft foot feet",
        0.3048: "kft",
        1.852: "nmi nm nautical_miles",
    }
)
HOURS_PER_UNIT = _units(
    {
        1.0: "hours hour h hr hrs std",
        1 / 3600: "seconds second secs sec s",
        1 / 60: "minutes minute min mins",
        24.0: "days day d",
        168.0: "weeks week wk wks w",
        HOURS_PER_YEAR / 12: "months month mo",
        HOURS_PER_YEAR: "years year y yr yrs",
    }
)
_GBPS_PER_UNIT = {
    prefix + ending: size
    for prefix, size in (("k", 1e-6), ("m", 1e-3), ("g", 1.0), ("t", 1e3))
    for ending in ("", "b", "bps", "b_s", "bit", "bits", "bit_s", "bits_s", "be", "e")
} | {"bps": 1e-9, "bit_s": 1e-9}
_MULTIPLES = _units({1e3: "k 000 000s thousand thousands", 1e6: "m mn mio million millions", 1e9: "bn billion"})
_LOCAL_NAMES = {"ksh": "KES", "kshs": "KES", "ush": "UGX", "tsh": "TZS", "zł": "PLN", "kč": "CZK", "rmb": "CNY"}
_LOCAL_NAMES |= {"euro": "EUR", "euros": "EUR", "€": "EUR", "£": "GBP", "₹": "INR", "₦": "NGN", "us$": "USD"}
_LOCAL_NAMES |= {"r$": "BRL", "a$": "AUD", "c$": "CAD", "rs": "Rs", "kr": "kr", "r": "R"}
_SIGN = re.compile(r"(?:\b[a-z]{1,2})?\$|[^\W\d_]+|[^\w\s]")
_AROUND_NUMBER = re.compile(r"([^\d+.,-]{0,12}?)\s*([+-]?[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?)\s*(\D{0,30})")
_CLOCK = re.compile(r"(?:(\d{1,5}) days?, |1900-01-(\d\d) )?(\d{1,6})[:h](\d\d)(?::(\d\d(?:\.\d{1,9})?))?")
_TERM = re.compile(r"(\d{1,9}(?:[.,]\d{1,2})?) ?([a-z]+)[ ,]*(?:and )?")
_NINES = re.compile(r"(\w+)[ -]?(?:nines|9'?s)")
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
ONE_IN = re.compile(r"(?:1|one|once)(?:[ -](?:in|every)[ -]| ?[/:] ?)([\d.,' ]*\d)(?:[ -]?(?:years?|yrs?|y))?", re.I)


@lru_cache(maxsize=4096)
def field_name(text: str) -> str:
    """`Length (km)` becomes `length_km`: a unit stays part of the name, so metres are never taken for km."""
    return re.sub(r"[\W_]+", "_", text.casefold().replace("%", " percent ")).strip("_") or text.strip()


def km(unit: str) -> float | None:
    return KM_PER_UNIT.get(unit)


def hours(unit: str) -> float | None:
    return 1.0 if unit in ("h_mm", "hh_mm") else HOURS_PER_UNIT.get(unit)


def minutes(unit: str) -> float | None:
    return HOURS_PER_UNIT[unit] * 60 if unit in HOURS_PER_UNIT else None


def years(unit: str) -> float | None:
    return HOURS_PER_UNIT[unit] / HOURS_PER_YEAR if unit in HOURS_PER_UNIT else None


def per_year(unit: str) -> float | None:
    period = years(re.sub(r"^(?:events_|cuts_)?(?:per_|a_|1_)?", "", unit))
    return 1.0 if unit in ("pa", "p_a", "per_annum", "annual", "yearly") else period and 1 / period


def gbps(unit: str) -> float | None:
    return _GBPS_PER_UNIT.get(unit)


def milliseconds(unit: str) -> float | None:
    return {"ms": 1.0, "msec": 1.0, "us": 1e-3, "μs": 1e-3}.get(unit)


def percent(unit: str) -> float | None:
    return 0.01 if unit in ("percent", "pct") else None


def money(unit: str) -> float | None:
    """Any currency, perhaps in thousands or millions, as in `kEUR`."""
    size = 1.0
    for word in unit.split("_"):
        multiple, rest = (word, "") if word in _MULTIPLES else (word[0], word[1:]) if len(word) == 4 else ("", word)
        if currency_in(word) and not (multiple in _MULTIPLES and rest.upper() in _codes()):
            continue
        if multiple not in _MULTIPLES or (rest and not currency_in(rest)):
            return None
        size *= _MULTIPLES[multiple]
    return size


def _money_per(period_hours: float) -> Quantity:
    def size(unit: str) -> float | None:
        amount, _, period = re.sub(r"(?:^|_)(?:per|a)_", "_", unit).rpartition("_")
        if period in HOURS_PER_UNIT and (each := money(amount) if amount else 1.0):
            return each * period_hours / HOURS_PER_UNIT[period]
        return money(unit)

    return size


money_an_hour, money_a_month, money_a_year = map(_money_per, (1.0, HOURS_PER_YEAR / 12, HOURS_PER_YEAR))
MONEY = (money, money_an_hour, money_a_month, money_a_year)


@cache
def _codes() -> frozenset[str]:
    from iso4217 import Currency

    return frozenset(each.code for each in Currency)


@lru_cache(maxsize=4096)
def currency_in(text: str) -> str | None:
    """The code of the currency that a heading or a cell names. A sign that several share, such as $, stays a sign."""
    for word in _SIGN.findall(text.casefold()):
        if word in _LOCAL_NAMES:
            return _LOCAL_NAMES[word]
        if unicodedata.category(word[-1]) == "Sc":
            return word.upper()
        code = word.upper()[1:] if len(word) == 4 and word[0] in "km" else word.upper()
        if len(code) == 3 and code in _codes():
            return code
    return None


def number_and_unit(text: str) -> tuple[str, str]:
    """The digits of a cell, and what stands around them."""
    match = _AROUND_NUMBER.fullmatch(text.removesuffix("/-").removesuffix(",-"))
    return (match[2], f"{match[1]} {match[3]}".strip()) if match else (text, "")


def size_of(unit: str, quantity: Quantity) -> float | None:
    """For a unit as it is typed."""
    if quantity in MONEY:
        unit = re.sub(r"(?:\b[a-zA-Z]{1,2})?\$|[^\w\s/]", lambda sign: " usd " if currency_in(sign[0]) else " ", unit)
    return quantity(field_name(unit))


def duration_hours(text: str) -> float | None:
    """A time in several parts: 4:30, 4h30, 1 d 4 h, PT4H30M, or a spreadsheet's cell of hours and minutes."""
    text = text.casefold()
    if clock := _CLOCK.fullmatch(text):
        days, of_1900, whole, sixtieths, seconds = map(float, clock.groups("0"))
        return 24 * (days + of_1900) + whole + sixtieths / 60 + seconds / 3600 if sixtieths < 60 else None
    terms = re.sub(r"^p(\d+d)?t", r"\1", text)
    found = _TERM.findall(terms)
    sizes = [1 / 60 if unit == "m" else HOURS_PER_UNIT.get(unit) for _, unit in found]
    if not found or _TERM.sub("", terms) or None in sizes or (len(found) == 1 and terms == text):
        return None
    return sum(float(number.replace(",", ".")) * (size or 0) for (number, _), size in zip(found, sizes, strict=True))


def nines_in(text: str) -> int | None:
    """From "four nines" or "5 9s"."""
    count = match[1] if (match := _NINES.fullmatch(text.casefold())) else ""
    return _COUNTS.index(count) + 1 if count in _COUNTS else int(count) if count in tuple("123456789") else None
