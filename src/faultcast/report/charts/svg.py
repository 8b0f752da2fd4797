"""Marks on two axes, as SVG. Written directly: a plotting library would double the time that a report takes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal
from unicodedata import east_asian_width

from markupsafe import Markup, escape

from faultcast.core.failure_data import Clock
from faultcast.core.text.formatting import day, number, units
from faultcast.core.text.i18n import _
from faultcast.core.values import Series
from faultcast.report.typesetting import families

INK, BLUE, BAND, GREY, RED, GRID = "#1b2733", "#1f5f8b", "#cfe0ec", "#8a949e", "#b3261e", "#e3e7eb"
PALE_RED = "#f3d3d0"
FULL, HALF = 660, 320
LETTER_WIDTH = 5.8
# Lines differ in their dashes as well as their colour, so that they survive grey printing.
DASHES = ("", "6 3", "1.5 2.5", "8 2.5 1.5 2.5", "3 3", "12 4")


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    title: str = ""

    def share(self, value: float) -> float:
        """Tell how far along the axis a value lies. A value beyond it sits on its end."""
        return min(max((value - self.low) / (self.high - self.low), 0), 1)


def number_axis(low: float, high: float, most: int, title: str = "", *, widen: bool = False) -> Axis:
    """Build an axis with round ticks. `widen` moves the ends out to whole ticks."""
    if high - low <= 1e-9 * abs(high):
        high = low + (abs(low) or 1)
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * size for size in (1, 2, 5, 10) if power * size * most >= (high - low) * (1 - 1e-9))
    if widen:
        low, high = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    values = [i * step for i in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    return Axis(low, high, [(value, _short(value)) for value in values], title)


def _short(value: float) -> str:
    if 1e6 <= abs(value) < 1e12:
        return f"{number(value / 1e6, 4)}M"
    return number(value, 4 if 1e-4 <= abs(value) < 1e12 else 2).replace(".0e", "e")


def category_axis(names: Sequence[str], title: str = "") -> Axis:
    return Axis(-0.5, len(names) - 0.5, list(enumerate(names)), title)


def time_axis(clock: Clock, low: float, high: float, most: int) -> Axis:
    first, last = clock.date(low), clock.date(high)
    if first is None or last is None or last - first < timedelta(days=2):
        return number_axis(low, high, most, units(clock.unit) if clock.unit else _("time"))
    ticks = [(clock.time(moment) or 0.0, text) for moment, text in _date_ticks(first, last, most)]
    return Axis(low, high, [(time, text) for time, text in ticks if low <= time <= high])


def _date_ticks(first: datetime, last: datetime, most: int) -> list[tuple[datetime, str]]:
    days = (last - first).days
    if step := next((size for size in (1, 2, 7, 14) if size * (most - 1) >= days), None):
        moments = [datetime(first.year, first.month, first.day) + timedelta(days=i) for i in range(0, days + 2, step)]
        return [(moment, day(moment)) for moment in moments]
    step = next((size for size in (1, 2, 3, 6, 12, 24, 60, 120, 240) if size * 30.5 * most >= days), 600)
    months = range(first.year * 12, last.year * 12 + last.month)
    moments = [datetime(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
    return [(moment, day(moment, "y" if step >= 12 else "yMMM")) for moment in moments]


@dataclass(frozen=True)
class Mark:
    kind: Literal["line", "band", "bars", "dots", "whiskers"]
    xs: Sequence[float]
    ys: Sequence[float]
    label: str = ""
    colour: str = INK
    dash: int = 0
    to: Sequence[float] = ()
    """The tops of a band or of whiskers, or the right edges of bars."""


@dataclass(frozen=True)
class Chart:
    title: str
    svg: Markup
    legend: Sequence[tuple[Markup, str]]
    """A swatch and its label. The template sets these, so that long labels wrap."""


def line(series: Series, label: str, colour: str = INK, dash: int = 0) -> Mark:
    return Mark("line", series.times, series.values, label, colour, dash)


def plot(
    title: str,
    marks: Sequence[Mark],
    across: Clock | Axis,
    *,
    width: int = FULL,
    height: int = 170,
    top: float | None = None,
    floor: float | None = None,
) -> Chart:
    """Draw a chart. `top` cuts off values that would flatten the rest. The y axis holds 0 unless `floor` is given."""
    # Bands go first, so that none hides a line.
    marks = sorted((mark for mark in marks if len(mark.xs)), key=lambda mark: mark.kind != "band")
    xs = [x for mark in marks for x in (*mark.xs, *(mark.to if mark.kind == "bars" else ()))] or [0, 1]
    ys = [y for mark in marks for y in (*mark.ys, *(mark.to if mark.kind != "bars" else ()))] or [0, 1]
    x = across if isinstance(across, Axis) else time_axis(across, min(xs), max(xs), width // 80)
    low = min(0, *ys) if floor is None else floor
    y = number_axis(low, max(min(max(ys), top or max(ys)), low), max(height // 36, 4), widen=True)
    left = 8 + LETTER_WIDTH * max(_letters(text) for _, text in y.ticks)
    frame = _Frame(x, y, left, width - 6, 7, height - (32 if x.title else 19))
    legend = [(_swatch(mark), mark.label) for mark in marks if mark.label]
    return Chart(title, _svg(width, height, [*frame.axes(width), *map(frame.draw, marks)]), legend)


def sparkline(series: Series) -> Markup:
    x, y = Axis(0, max(series.times, default=1), ()), Axis(0, max(series.values, default=0) or 1, ())
    frame, zeros = _Frame(x, y, 1, 139, 2, 35), [0.0] * len(series.times)
    marks = Mark("band", series.times, zeros, colour=BAND, to=series.values), line(series, "", BLUE)
    return _svg(140, 36, [frame.draw(mark) for mark in marks])


def _letters(text: str) -> float:
    """Measure a text's width, in Latin letters."""
    return sum(1.8 if east_asian_width(letter) in "WF" else 1 for letter in text)


def _svg(width: int, height: int, parts: Sequence[str]) -> Markup:
    return Markup(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" '
        f'font-family="{families()}, sans-serif" font-size="10.5" fill="#55616d">{"".join(parts)}</svg>'
    )


def _swatch(mark: Mark) -> Markup:
    xs = [0.5] if mark.kind in ("dots", "whiskers") else [0.0, 1.0]
    height = {"line": 0.5, "dots": 0.5, "bars": 1.0}.get(mark.kind, 0.0)
    sample = Mark(mark.kind, xs, [height] * len(xs), "", mark.colour, mark.dash, [1.0] * len(xs))
    return _svg(22, 9, [_Frame(Axis(0, 1, ()), Axis(0, 1, ()), 0, 22, 0, 9).draw(sample)])


@dataclass(frozen=True)
class _Frame:
    x: Axis
    y: Axis
    left: float
    right: float
    top: float
    bottom: float

    def across(self, value: float) -> float:
        return round(self.left + self.x.share(value) * (self.right - self.left), 1)

    def up(self, value: float) -> float:
        return round(self.bottom - self.y.share(value) * (self.bottom - self.top), 1)

    def points(self, xs: Sequence[float], ys: Sequence[float]) -> str:
        return "L".join(f"{self.across(x)} {self.up(y)}" for x, y in zip(xs, ys, strict=True))

    def axes(self, width: int) -> Iterator[str]:
        grid = "".join(f"M{self.left:.1f} {self.up(value)}H{self.right}" for value, _ in self.y.ticks)
        base = f"M{self.left:.1f} {self.bottom}H{self.right}"
        ticks = "".join(f"M{self.across(value)} {self.bottom}v4" for value, _ in self.x.ticks)
        yield f'<path d="{grid}" stroke="{GRID}" stroke-width="0.7" fill="none"/>'
        yield f'<path d="{base}{ticks}" stroke="{GREY}" stroke-width="0.7" fill="none"/>'
        for value, text in self.y.ticks:
            yield _text(self.left - 5, self.up(value) + 3.5, text, "end")
        taken = 0.0
        for value, text in self.x.ticks:
            half = LETTER_WIDTH * 0.47 * _letters(text)
            # A label that would leave the picture, or run into the one before, is left out.
            if taken <= (middle := self.across(value)) - half and middle + half <= width:
                taken = middle + half + 3
                yield _text(middle, self.bottom + 15, text, "middle")
        if self.x.title:
            yield _text((self.left + self.right) / 2, self.bottom + 28, self.x.title, "middle")

    def draw(self, mark: Mark) -> str:
        stroke = f'fill="none" stroke="{mark.colour}" stroke-width="1.6" stroke-linejoin="round"'
        if not len(mark.xs):
            return ""
        if mark.kind == "line":
            dashes = f' stroke-dasharray="{DASHES[mark.dash % len(DASHES)]}"' if mark.dash else ""
            return f'<path d="M{self.points(mark.xs, mark.ys)}" {stroke}{dashes}/>'
        if mark.kind == "band":
            outline = self.points([*mark.xs, *reversed(mark.xs)], [*mark.ys, *reversed(mark.to)])
            return f'<path d="M{outline}Z" fill="{mark.colour}"/>'
        spots = [(self.across(x), self.up(y)) for x, y in zip(mark.xs, mark.ys, strict=True)]
        if mark.kind == "dots":
            return "".join(f'<circle cx="{x}" cy="{y}" r="2.8" fill="{mark.colour}"/>' for x, y in spots)
        if mark.kind == "whiskers":
            path = "".join(f"M{x} {y + 0.5}V{self.up(to) - 0.5}" for (x, y), to in zip(spots, mark.to, strict=True))
            return f'<path d="{path}" fill="none" stroke="{mark.colour}" stroke-width="9"/>'
        bars = (
            f"M{x} {self.up(0)}V{y}H{self.across(to)}V{self.up(0)}Z" for (x, y), to in zip(spots, mark.to, strict=True)
        )
        return f'<path d="{"".join(bars)}" fill="{mark.colour}" stroke="#fff" stroke-width="0.6"/>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
