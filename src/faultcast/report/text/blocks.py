"""The pieces that a report's text is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

from faultcast.core.text.formatting import NOTHING, beside, span
from faultcast.core.text.i18n import _
from faultcast.core.values import Range

Tone = Literal["good", "bad", "unsure", "plain"]
Row = TypeVar("Row")


@dataclass(frozen=True)
class TextTable:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    words: int = 1
    """How many of the first columns hold words. The others hold numbers."""
    links: Sequence[str | None] = ()
    tones: Sequence[Tone] = ()
    """Where given, the link and the tone of each row's first cell."""


@dataclass(frozen=True)
class Answer:
    question: str
    headline: str
    detail: str
    tone: Tone = "plain"
    table: TextTable | None = None
    key: str = ""


@dataclass(frozen=True)
class Fact:
    label: str
    text: str
    stressed: str = ""


def tabulated(columns: Mapping[str, Callable[[Row], str]], rows: Sequence[Row], note: str = "") -> TextTable:
    """Make a table from the function that writes each column, and leave out the columns with nothing in them."""
    cells = {title: [write(row) for row in rows] for title, write in columns.items()}
    cells = {title: column for title, column in cells.items() if set(column) != {NOTHING}}
    return TextTable(list(cells), list(zip(*cells.values(), strict=True)), note)


def ranged(figure: Range, unit: str = "", bounds: Sequence[float | None] = ()) -> str:
    return with_range(f"{beside(figure.median, bounds, 2)} {unit}".strip(), figure.lower, figure.upper, bounds)


def with_range(middle: str, lower: float | None, upper: float | None, bounds: Sequence[float | None] = ()) -> str:
    return _("{figure} (90% range {span})", figure=middle, span=span(lower, upper, bounds))


def cell(figure: Range, bounds: Sequence[float | None] = ()) -> str:
    if figure.median is None:
        return _("too few to tell")
    return f"{beside(figure.median, bounds, 2)} ({span(figure.lower, figure.upper, bounds)})"


def faults(figure: Range, bounds: Sequence[float | None] = ()) -> str:
    """Word a number of faults with its range. Korean and Japanese put a counting word after the number."""
    return with_range(_("{faults}", faults=beside(figure.median, bounds, 2)), figure.lower, figure.upper, bounds)


def about(figure: Range, bounds: Sequence[float | None] = ()) -> str:
    middle = _("Probably none") if figure.median == 0 else _("About {faults}", faults=beside(figure.median, bounds, 2))
    return with_range(middle, figure.lower, figure.upper, bounds)
