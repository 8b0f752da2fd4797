"""Columns of dates in any spelling. The layout is found once for each spelling, and applied at array speed."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from faultcast.core.errors import InputError
from faultcast.inputs.tables.table import HALF_WIDTH, LONGEST_DATE, SAMPLE_ROWS, unpacked
from faultcast.inputs.vocabulary import fold, words
from faultcast.settings.source import DateOrder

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
Moments = NDArray[np.datetime64]
Integers = NDArray[np.int64]

MID_MONTH, MOST_SPELLINGS = 15, 5000
ORDERS: dict[DateOrder, tuple[str, str, str]] = {
    "dmy": ("day", "month", "year"),
    "mdy": ("month", "day", "year"),
    "ymd": ("year", "month", "day"),
}
NEVER = np.datetime64("NaT", "s")
# Bare numbers, by their count of digits: spreadsheet days, Unix seconds, Unix milliseconds.
EPOCHS = {5: ("1899-12-30", 86400.0), 10: ("1970-01-01", 1.0), 13: ("1970-01-01", 0.001)}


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
    for word in re.finditer(r"(?:[^\W\d_]|[\u0300-\u036f])+", text):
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
    elif len(numbers) != 3 or sizes[1] == 4 or sizes[0] == sizes[2] == 1:  # No year has one digit.
        return None
    elif sizes[0] == 4 or text[numbers[0][1] :].startswith(("년", "年")):
        order = ("year", "month", "day")
    elif text[numbers[1][1] :].startswith(("월", "月")):
        order = ("day", "month", "year")
    else:
        order = ("first", "middle", "last")
    return dict(zip(order, numbers, strict=True))


@dataclass(frozen=True)
class _Spelling:
    """The rows of one column that differ only in their digits."""

    rows: NDArray[np.intp]
    layout: Layout
    parts: dict[str, Integers]

    @property
    def unordered(self) -> bool:
        return "first" in self.parts

    def moments(self, order: DateOrder) -> Moments:
        parts = dict(self.parts)
        if self.unordered:
            parts.update(zip(ORDERS[order], (parts["first"], parts["middle"], parts["last"]), strict=True))
        year, day = parts["year"], parts.get("day", np.int64(MID_MONTH))
        month = parts.get("month", self.layout.month or 0)
        year = np.where(year >= 100, year, np.where(year < 69, year + 2000, year + 1900))
        hour, minute, second = (parts.get(name, 0) for name in ("hour", "minute", "second"))
        if self.layout.half:
            hour = hour % 12 + np.where((self.layout.half == "p") | (hour > 12), 12, 0)
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1)
        valid = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months) & (hour < 24) & (minute < 60)
        offset = (self.layout.zone_hours + parts.get("zone_hour", 0)) * 3600 + parts.get("zone_minute", 0) * 60
        seconds = hour * 3600 + minute * 60 + second - offset * (self.layout.zone_sign or 0)
        return np.where(valid & (year >= 1900) & (year < 2200), days.astype("datetime64[s]") + seconds, NEVER)


class DateColumn:
    def __init__(self, cells: NDArray[Any], *, numbers_are_dates: bool = True, months_are_dates: bool = False) -> None:
        codes = _code_points(cells)
        if codes.itemsize > 1 and np.isin(codes, list(HALF_WIDTH)).any():
            codes = _code_points(cells := np.array([cell.translate(HALF_WIDTH) for cell in cells], object))
        self.cells = cells
        self.spellings: list[_Spelling] = []
        self._numbers: list[tuple[NDArray[np.intp], Moments, bool]] = []
        self.has_clock, self._months_are_dates = False, months_are_dates
        shapes = _shapes(codes)
        groups = pd.Series(shapes).groupby(shapes, sort=False).indices
        for rows in list(groups.values())[:MOST_SPELLINGS]:
            self._add(np.asarray(rows), codes, numbers_are_dates)

    def _add(self, rows: NDArray[np.intp], codes: NDArray[Any], numbers_are_dates: bool) -> None:
        text = unpacked(self.cells[rows[:1]])[0]
        number = re.fullmatch(r"\s*([0-9]+)([.,][0-9]+)?\s*", text)
        if number and len(number[1]) in EPOCHS and numbers_are_dates:
            origin, step = EPOCHS[len(number[1])]
            amounts = np.array([float(cell.replace(",", ".")) for cell in unpacked(self.cells[rows])])
            moments = np.datetime64(origin, "s") + np.round(amounts * step).astype(np.int64)
            self._numbers.append((rows, moments, step <= 1))
            self.has_clock |= step <= 1 or bool(number[2])
        elif 0 < len(text) < LONGEST_DATE and (layout := find_layout(text) or self._month_layout(text)):
            digits = codes[rows]
            parts = {
                name: (digits[:, start:end].astype(np.int64) - 48) @ 10 ** np.arange(end - start - 1, -1, -1)
                for name, (start, end) in layout.spans.items()
            }
            self.spellings.append(_Spelling(rows, layout, parts))
            self.has_clock |= "hour" in parts

    def _month_layout(self, text: str) -> Layout | None:
        return find_month_layout(text) if self._months_are_dates else None

    @property
    def by_month(self) -> bool:
        """Tell whether most dates give no day."""
        return 2 * sum(len(s.rows) for s in self.spellings if not (s.unordered or "day" in s.parts)) > len(self.cells)

    def moments(self, order: DateOrder, zone: str) -> Moments:
        """Give the dates as wall-clock times in `zone`, with NaT where a cell is empty or no date."""
        found = np.full(len(self.cells), NEVER)
        in_utc = np.zeros(len(self.cells), bool)
        parsed = [(s.rows, s.moments(order), s.layout.zone_sign is not None) for s in self.spellings]
        for rows, moments, zoned in parsed + self._numbers:
            found[rows], in_utc[rows] = moments, zoned
        if zone != "UTC" and in_utc.any():
            found[in_utc] = from_utc(found[in_utc], zone)
        return found


def holds_dates(cells: NDArray[Any]) -> bool:
    """Tell whether most of the filled cells are dates. Bare numbers are not, nor are versions such as 4.10.12."""
    filled = cells[cells != ""][:SAMPLE_ROWS]
    column = DateColumn(filled, numbers_are_dates=False, months_are_dates=True)
    valid = max((~np.isnat(column.moments(order, "UTC"))).sum() for order in ORDERS)
    is_dotted = all(re.fullmatch(r"\d\d?\.\d\d?\.\d\d?", cell) for cell in filled)
    return bool(valid > (0.9 if is_dotted else 0.5) * len(filled))


def from_utc(moments: Moments, zone: str) -> Moments:
    return pd.DatetimeIndex(moments, tz="UTC").tz_convert(zone).tz_localize(None).to_numpy()


def _code_points(cells: NDArray[Any]) -> NDArray[Any]:
    longest = np.char.str_len(cells).max(initial=0) if cells.dtype.kind == "S" else max(map(len, cells), default=0)
    width = 8 * math.ceil(min(longest, LONGEST_DATE) / 8) or 8
    try:
        return cells.astype(f"S{width}").view(np.uint8).reshape(len(cells), width)
    except UnicodeEncodeError:
        return cells.astype(f"U{width}").view(np.uint32).reshape(len(cells), width)


def _shapes(codes: NDArray[Any]) -> NDArray[np.uint64]:
    """Hash each row with its digits as nines, eight bytes at a time."""
    values = codes - 48  # What lies below "0" wraps round.
    shapes = np.zeros(len(codes), np.uint64)
    for word in np.maximum(values, 9).view(np.uint64).T:
        shapes = (shapes ^ word) * np.uint64(0x9E3779B97F4A7C15)
        shapes ^= shapes >> np.uint64(32)
    return shapes


def decide_order(columns: Mapping[str, DateColumn]) -> DateOrder:
    """Find the one order of day, month and year that fits every date, or raise an InputError."""
    open_ended = [(name, c, s) for name, c in columns.items() for s in c.spellings if s.unordered]
    if not open_ended:
        return "dmy"
    readings = {order: np.concatenate([s.moments(order) for _, _, s in open_ended]) for order in ORDERS}
    horizon = np.datetime64("today", "s") + np.timedelta64(366, "D")
    misfits = {order: ~(moments <= horizon) for order, moments in readings.items()}
    # A cell that fits no order is an error of its own, reported with its row; it says nothing about the order.
    telling = ~np.all(list(misfits.values()), axis=0)
    if not telling.any():
        return "dmy"
    fitting = [order for order in ORDERS if not (misfits[order] & telling).any()]
    if all(spelling.layout.dotted for _, _, spelling in open_ended) and "dmy" in fitting and "mdy" in fitting:
        fitting.remove("mdy")  # No locale writes month.day.year.
    if "ymd" in fitting and len(fitting) > 1:
        # Read as years, the days of a month scatter the records over decades.
        spans = {order: np.ptp(readings[order][telling]) for order in fitting}
        if spans["ymd"] > 3 * min(spans.values()):
            fitting.remove("ymd")
    if fitting and all((readings[order] == readings[fitting[0]])[telling].all() for order in fitting):
        return fitting[0]

    texts = np.concatenate([unpacked(column.cells[spelling.rows]) for _, column, spelling in open_ended])
    if fitting:
        example = texts[np.argmax((readings[fitting[0]] != readings[fitting[-1]]) & telling)]
        cause = f"'{example}' could be read as {' or '.join(fitting)}, and no other date settles it"
    else:
        day_first, month_first = (texts[np.argmax(misfits[order] & telling)] for order in ("mdy", "dmy"))
        cause = f"it mixes orders of day and month, as in '{day_first}' and '{month_first}'. Fix the dates"
    raise InputError(
        f"the date order of column '{open_ended[0][0]}' is unclear: {cause}. "
        'Set source.date_order (--date-order) to "dmy", "mdy" or "ymd".'
    )
