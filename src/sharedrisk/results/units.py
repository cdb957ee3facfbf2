"""Figures as people read them."""

import math

import numpy as np

from sharedrisk.model.risks import MINUTES_PER_YEAR
from sharedrisk.runtime.arrays import Floats

_TIMES = ((60.0, "h", "hour"), (1.0, "min", "minute"), (1 / 60, "s", "second"))


def figure(value: float) -> str:
    """Three significant digits, with an exponent only for the very small."""
    if value >= 99.95:
        return f"{value:,.0f}"
    return f"{value:.3g}" if value >= 1e-4 or value == 0 else f"{value:.2e}"


def rounded(value: float) -> float:
    """To what an estimate can bear: two digits, or three if the first is 1."""
    return float(f"{value:.{2 if f'{abs(value):e}'[0] == '1' else 1}e}")


def about(value: float) -> str:
    return f"-{about(-value)}" if value < 0 else figure(float(f"{value:.1e}") if value < 100 else rounded(value))


def money(value: float, currency: str = "", is_exact: bool = False) -> str:
    """A price is exact, and an expectation is not. The currency may also be a unit of cost, such as km."""
    size = abs(value)
    text = (
        f"{size:,.0f}" if is_exact and size >= 100 else figure(size) if is_exact else about(size if size >= 0.5 else 0)
    )
    if currency in ("km", "links"):
        text = f"{text} {'link' if (text, currency) == ('1', 'links') else currency}"
    elif currency:
        text = f"{currency} {text}" if currency[-1].isalpha() else currency + text
    return f"-{text}" if value <= -0.5 else text


def amount(unavailability: float, per_event: bool, in_words: bool = False) -> str:
    """The time down in a year, or the percentage of events."""
    if per_event:
        return percent(unavailability)
    minutes = unavailability * MINUTES_PER_YEAR
    size, short, word = next((unit for unit in _TIMES if abs(minutes) >= 1.5 * unit[0]), _TIMES[-1])
    if not minutes or abs(minutes) < size / 10:
        return "0" if not minutes else f"under 0.1 {word + 's' if in_words else short}"
    return f"{about(minutes / size)} {word + 's' if in_words else short}"


def duration(hours: float, in_words: bool = True) -> str:
    """A planned time, so not rounded as an estimate is."""
    size, short, word = _TIMES[int(0 < hours < 1)]
    number = f"{round(hours * 60 / size, 1):,g}"
    return f"{number} {word}{'' if number == '1' else 's'}" if in_words else f"{number} {short}"


def downtime(unavailability: float, per_event: bool) -> str:
    return f"{amount(unavailability, per_event, in_words=True)} {'of events' if per_event else 'a year'}"


def uptime(unavailability: float) -> str:
    """Rounded down, so that 99.9996 % is never shown as 100 or 99.896 % as 99.9."""
    if unavailability <= 0:
        return "100 %"
    digits = int(np.clip(math.floor(-math.log10(unavailability) + 1e-9), 1, 7))
    return f"{math.floor((1 - unavailability) * 10 ** (digits + 2) + 1e-6) / 10**digits:.{digits}f} %"


def promised(availability: float) -> str:
    return f"{100 * availability:.10g} %"


def up_and_down(unavailability: float, per_event: bool) -> str:
    """What follows the name of a connection."""
    if per_event:
        return f"is cut by {downtime(unavailability, True)}"
    return f"is up {uptime(unavailability)} of the time (down {downtime(unavailability, False)})"


def down_verb(per_event: bool) -> str:
    """The words between a connection, or a link, and its `downtime`."""
    return "is cut by" if per_event else "is down"


def percent(share: float) -> str:
    """Never rounded up to 100."""
    return (
        f"{100 * share:.1f} %"
        if 0.99 < share < 0.9995
        else "over 99.9 %"
        if 0.99 < share < 1
        else f"{about(100 * share)} %"
    )


def typical(unavailabilities: Floats) -> float:
    """A median that is one of the figures."""
    return float(np.quantile(unavailabilities, 0.5, method="higher"))
