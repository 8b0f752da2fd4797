"""Where the parts of a date stand in its text. Found once for each spelling, then applied to whole columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal

from faultcast.inputs.vocabulary import fold, words

LANGUAGES = ("en", "de", "fr", "es", "pt", "ru", "it", "nl", "pl")
ENGLISH_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
WIDTHS: tuple[Literal["wide", "abbreviated"], ...] = ("wide", "abbreviated")
CONTEXTS: tuple[Literal["format", "stand-alone"], ...] = ("format", "stand-alone")
Span = tuple[int, int]

CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d{1,2})[:h时時시] ?(?P<minute>\d\d)(?:[:分분] ?(?:(?P<second>\d\d)(?:[.,]\d+|[秒초])?)?)?"
    r"(?:\s*(?P<half>[ap])\.?\s?m\b\.?)?"
    r"(?:\s*(?P<utc>Z|UTC|GMT)?\s*(?:(?P<sign>[+-])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?(?!\d))?)",
    re.IGNORECASE,
)
COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)(\d\d)?(Z)?)?")
HALVES = {"오전": "a", "午前": "a", "上午": "a", "дп": "a", "오후": "p", "午後": "p", "下午": "p", "пп": "p"}
FILLERS = words("t, de, del, at, a, as, las, um, uhr, h, hs, hrs, г, в, st, nd, rd, th, er, 년, 年, 월, 月, 일, 日")
# Abbreviations that name one offset the world over; CST and IST do not.
ZONE_HOURS = {"utc": 0, "gmt": 0, "cet": 1, "cest": 2, "kst": 9, "jst": 9, "msk": 3}
ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}


def _names(kind: Literal["months", "days"]) -> Iterator[tuple[str, int]]:
    from babel import Locale

    for language in LANGUAGES:
        table = getattr(Locale(language), kind)
        for context in CONTEXTS:
            for width in WIDTHS:
                yield from ((fold(name), number) for number, name in table[context][width].items())


@cache
def month_numbers() -> dict[str, int]:
    names = dict(_names("months")) | {"mrz": 3}
    # Java and Excel shorten to three letters; French "jui" could be two months, so it is left out.
    short = {name[:3]: number for name, number in names.items() if not name.startswith("jui")}
    return short | names


def month_number(word: str) -> int | None:
    word = fold(word)
    # Most exports are in English, and need not wait for the locale data.
    return ENGLISH_MONTHS.index(word) + 1 if word in ENGLISH_MONTHS else month_numbers().get(word)


@cache
def weekdays() -> frozenset[str]:
    return frozenset(name for name, _ in _names("days")) | {"feira", *"월화수목금토일月火水木金土日"}


@dataclass(frozen=True)
class Layout:
    spans: dict[str, Span]
    """Where the digits stand, by meaning. The whole column decides the order of `first`, `middle` and `last`."""
    month: int | None = None
    half: str | None = None
    zone_sign: int | None = None
    zone_hours: int = 0
    dotted: bool = False


def find_layout(text: str) -> Layout | None:
    """Find the layout of one date, or None if the text is no date."""
    if compact := COMPACT.fullmatch(text):
        names = ("year", "month", "day", "hour", "minute", "second")
        found = {name: compact.span(group) for group, name in enumerate(names, 1) if compact[group]}
        return Layout(found, zone_sign=1 if compact[7] else None)

    spans: dict[str, Span] = {}
    half, sign, zone_hours = None, None, 0
    if clock := CLOCK.search(text):
        parts = ("hour", "minute", "second", "zone_hour", "zone_minute")
        spans = {name: clock.span(name) for name in parts if clock[name]}
        half = clock["half"] and clock["half"].lower()
        sign = -1 if clock["sign"] == "-" else 1 if clock["sign"] or clock["utc"] else None
        text = text[: clock.start()] + " " * len(clock[0]) + text[clock.end() :]

    numbers = [match.span() for match in re.finditer(r"[0-9]+", text)]
    month, month_start = None, 0
    for word in re.finditer(r"[^\W\d_]+", text):
        name = fold(word[0])
        if name in HALVES:
            half = HALVES[name]
        elif name in ZONE_HOURS:
            sign, zone_hours = (1, ZONE_HOURS[name]) if sign is None else (sign, 0)
        elif len(numbers) == 2 and name not in FILLERS and (number := month_number(name)):
            # The last one wins: in "mar. 5 mars 2024" the first is a weekday.
            month, month_start = number, word.start()
        elif name not in FILLERS and name not in weekdays():
            return None

    date = _date_parts(text, numbers, month_start if month else None)
    if date is None:
        return None
    dotted = "first" in date and text[date["first"][1]] == "."
    return Layout(spans | date, month, half, sign, zone_hours, dotted)


def find_month_layout(text: str) -> Layout | None:
    """Find the layout of a month such as "March 2024", "2024-03", "03/2024" or "2024年3月"."""
    year = r"(?P<year>(?:19|20)\d\d)"
    numbered = rf"\s*{year}\s*[-/.년年]\s*(?P<month>\d\d?)\s*[월月]?\s*", rf"\s*(?P<month>\d\d?)[-/.]{year}\s*"
    if found := next(filter(None, (re.fullmatch(pattern, text) for pattern in numbered)), None):
        return Layout({name: found.span(name) for name in ("year", "month")})
    named = re.fullmatch(rf"\s*(?P<name>[^\W\d_]+)(?: de |[-\s.,/]+){year}(?: г\.?)?\s*", text)
    return Layout({"year": named.span("year")}, month) if named and (month := month_number(named["name"])) else None


def _date_parts(text: str, numbers: list[Span], month_start: int | None) -> dict[str, Span] | None:
    sizes = [end - start for start, end in numbers]
    if any(size not in (1, 2, 4) for size in sizes) or sizes.count(4) > 1:
        return None
    order: tuple[str, ...]
    if month_start is not None:
        order = ("year", "day") if sizes[0] == 4 else ("day", "year")
    elif len(numbers) != 3 or sizes[1] == 4:
        return None
    elif sizes[0] == 4 or text[numbers[0][1] :].startswith(("년", "年")):
        order = ("year", "month", "day")
    elif text[numbers[1][1] :].startswith(("월", "月")):
        order = ("day", "month", "year")
    else:
        order = ("first", "middle", "last")
    return dict(zip(order, numbers, strict=True))
