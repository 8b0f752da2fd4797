"""Numbers and times as text, rounded to what their uncertainty supports."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from functools import cache

from faultcast.core.failure_data import Clock
from faultcast.core.text.i18n import ENGLISH, _, current, in_number, term

NOTHING = "–"
ENGLISH_DATES = {"yMMMd": "{0.day} {0:%b %Y}", "yMMM": "{0:%b %Y}", "yMMMM": "{0:%B %Y}", "y": "{0:%Y}"}
"""The English date formats by CLDR skeleton. English does without Babel, whose tables take time to load."""
NOUNS: dict[str, Callable[[float], str]] = {
    "second": lambda count: counted("{n} second", "{n} seconds", count),
    "minute": lambda count: counted("{n} minute", "{n} minutes", count),
    "hour": lambda count: counted("{n} hour", "{n} hours", count),
    "day": lambda count: counted("{n} day", "{n} days", count),
    "week": lambda count: counted("{n} week", "{n} weeks", count),
    "month": lambda count: counted("{n} month", "{n} months", count),
    "year": lambda count: counted("{n} year", "{n} years", count),
    "record": lambda count: counted("{n} record", "{n} records", count),
    "failure": lambda count: counted("{n} failure", "{n} failures", count),
    "fault": lambda count: counted("{n} fault", "{n} faults", count),
    "requirement": lambda count: counted("{n} requirement", "{n} requirements", count),
    "time": lambda count: counted("{n} time", "{n} times", count),
}


@cache
def _separators(language: str) -> dict[int, str]:
    if language == ENGLISH:
        return {}
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord("."): get_decimal_symbol(language), ord(","): get_group_symbol(language)}


def _local(digits: str) -> str:
    return digits.translate(_separators(current()))


def whole(count: int) -> str:
    return _local(f"{count:,}")


def number(value: float | None, digits: int = 3) -> str:
    """Write a number to `digits` significant figures, but never round its whole part."""
    if value is None:
        return NOTHING
    if value and not 1e-4 <= abs(value) < 1e12:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return _local(f"{mantissa}e{int(exponent)}")
    places = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    text = f"{value + 0.0:,.{places}f}"
    return _local(text.rstrip("0").rstrip(".") if places else text)


def rough(value: float | None, towards: Callable[[float], int] = round, bounds: Iterable[float | None] = ()) -> str:
    """Write an estimate to two significant figures. A tiny one is written out only beside a bound that is as tiny."""
    if not value:
        return number(value)
    if abs(value) < 1e-4 and not any(bound is not None and bound < 1e-4 for bound in bounds):
        return _("under {figure}", figure=number(1e-4)) if towards is not math.floor else "0"
    return number(two_figures(value, towards), 2)


def two_figures(value: float, towards: Callable[[float], int] = round) -> float:
    step = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - 1)
    return float(f"{towards(round(value / step, 9)) * step:.12g}")


def beside(value: float | None, bounds: Iterable[float | None], digits: int) -> str:
    """Write a figure to `digits` significant figures, or to as many more as keep it on its side of each bound."""
    if value is None:
        return NOTHING
    limits = [bound for bound in bounds if bound is not None and not math.isclose(bound, value, rel_tol=1e-12)]
    limits += [1.0] if digits > 2 and 0.99 < value < 1 else []  # A share that is nearly whole must not read as whole.
    for shown in range(digits, 15):
        rounded = two_figures(value) if shown == 2 else float(f"{value:.{shown}g}")
        if all((rounded - bound) * (value - bound) > 0 for bound in limits):
            break
    return rough(value, round, limits) if shown == 2 or abs(value) < 1e-9 else number(value, shown)


def span(lower: float | None, upper: float | None, bounds: Sequence[float | None] = ()) -> str:
    """Write a range, rounded outwards so that rounding never hides a limit inside it, nor puts one there."""

    def end(value: float | None, towards: Callable[[float], int]) -> str | None:
        if value is None:
            return None
        rounded = two_figures(value, towards)
        crosses = any(bound is not None and (rounded - bound) * (value - bound) < 0 for bound in bounds)
        return beside(value, bounds, 3) if crosses else rough(value, towards, bounds)

    return between(end(lower, math.floor), end(upper, math.ceil))


def between(lower: str | None, upper: str | None) -> str:
    """Word a range of which either end may be open."""
    if upper is None:
        return NOTHING if lower is None else _("{lower} or more", lower=lower)
    return _("up to {upper}", upper=upper) if lower is None else _("{lower} to {upper}", lower=lower, upper=upper)


def percent(share: float | None) -> str:
    if share is None:
        return NOTHING
    return _("under 1%") if share < 0.01 else _("over 99%") if share > 0.99 else f"{share:.0%}"


def exact_percent(share: float | None) -> str:
    """Write a counted share, which unlike a chance can be none or all."""
    return f"{share:.0%}" if share in (0, 1) else percent(share)


def p_value(value: float | None) -> str:
    return NOTHING if value is None else _local("< 0.001" if value < 0.001 else f"{value:.3f}")


def with_noun(count: float, noun: str) -> str:
    """Write a count with its noun. A noun of the user's own, such as a unit of effort, stays as it is."""
    return NOUNS[noun](count) if noun in NOUNS else counted("{n} {unit}", "{n} {unit}s", count, unit=term(noun))


def counted(one: str, many: str, count: float, /, **figures: object) -> str:
    """Translate a message whose {n} is a count, rounded for reading."""
    shown = number(count)
    # gettext chooses a form by a whole number, and a fraction takes a plural.
    form = 1 if shown == "1" else 2 if count % 1 else int(count)
    return in_number(one, many, form).format(n=shown, **figures)


def day(moment: date | str | None, skeleton: str = "yMMMd") -> str:
    if moment is None:
        return NOTHING
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    if current() == ENGLISH:
        return ENGLISH_DATES[skeleton].format(moment)
    from babel.dates import format_skeleton

    return format_skeleton(skeleton, datetime(moment.year, moment.month, moment.day), locale=current())


def unit_of(clock: Clock) -> str:
    return term(clock.unit) if clock.unit else _("time unit")


def units(unit: str) -> str:
    return _("{unit}s", unit=term(unit))


def duration(clock: Clock, length: float) -> str:
    return with_noun(length, clock.unit or "time unit")


def coming(clock: Clock, length: float) -> str:
    ahead = duration(clock, round(length) if length > 10 else length)
    return _("the next {duration}", duration=ahead.removeprefix("1 ") if current() == ENGLISH else ahead)


def when(clock: Clock, time: float) -> str:
    """Word a point on the time axis, as a date where the data has dates."""
    if moment := clock.date(time):
        return day(moment)
    if clock.unit is None:
        return _("time {time}", time=number(time))
    # English names the unit first, and other languages may count in it.
    if current() == ENGLISH:
        return f"{clock.unit} {number(time)}"
    return _("{duration} from the start", duration=duration(clock, time))


def title(english: str) -> str:
    """Translate the title of a metric, an alert or a model, with whatever narrows it."""
    main, comma, last = english.rpartition(", ")
    if last == "on the ship date":
        return _("{title}, on the ship date", title=title(main))
    if last == "severe":
        return _("{title}, severe", title=title(main))
    if last == "live":
        return _("{title}, live", title=title(main))
    return title(main) + comma + last if last.startswith("k = ") else term(english)


def shortened(name: str, most: int = 60) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
