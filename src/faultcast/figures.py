"""Numbers and times as text, rounded to what their uncertainty supports."""

import math
from collections.abc import Callable
from datetime import date, datetime

from faultcast.data import Clock

NOTHING = "–"


def number(value: float | None, digits: int = 3) -> str:
    """To `digits` significant figures, but never rounding the whole part."""
    if value is None:
        return NOTHING
    if value and not 1e-4 <= abs(value) < 1e12:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}"
    places = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    text = f"{value + 0.0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def rough(value: float | None, towards: Callable[[float], int] = round) -> str:
    """An estimate, to two significant figures."""
    if not value:
        return number(value)
    if abs(value) < 1e-4:
        return "under 0.0001" if towards is not math.floor else "0"
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 1)
    return number(towards(round(value / step, 9)) * step, 2)


def span(lower: float | None, upper: float | None) -> str:
    """A range, rounded outwards so that rounding never hides a limit inside it."""
    if upper is None:
        return NOTHING if lower is None else f"{rough(lower, math.floor)} or more"
    if lower is None:
        return f"up to {rough(upper, math.ceil)}"
    return f"{rough(lower, math.floor)} to {rough(upper, math.ceil)}"


def percent(share: float | None) -> str:
    if share is None:
        return NOTHING
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def p_value(value: float | None) -> str:
    return "< 0.001" if value is not None and value < 0.001 else NOTHING if value is None else f"{value:.3f}"


def plural(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if number(count) == '1' else 's'}"


def day(moment: date | str | None) -> str:
    if moment is None:
        return NOTHING
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return f"{moment.day} {moment:%b %Y}"


def duration(clock: Clock, length: float) -> str:
    return plural(length, clock.unit or "time unit")


def coming(clock: Clock, length: float) -> str:
    return f"the next {duration(clock, round(length) if length > 10 else length).removeprefix('1 ')}"


def when(clock: Clock, time: float) -> str:
    """A point on the time axis: a date where the data has dates."""
    moment = clock.date(time)
    return day(moment) if moment else f"{clock.unit or 'time'} {number(time)}"
