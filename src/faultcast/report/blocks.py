"""The pieces that a report's text is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from faultcast.figures import rough, span
from faultcast.values import Range

Tone = Literal["good", "bad", "unsure", "plain"]


@dataclass(frozen=True)
class Answer:
    question: str
    headline: str
    detail: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


def ranged(figure: Range, unit: str = "") -> str:
    return f"{rough(figure.median)} {unit}".strip() + f" (90% range {span(figure.lower, figure.upper)})"


def cell(figure: Range) -> str:
    return (
        "too few to tell" if figure.median is None else f"{rough(figure.median)} ({span(figure.lower, figure.upper)})"
    )


def about(figure: Range) -> str:
    if figure.median == 0:
        return f"Probably none (90% range {span(figure.lower, figure.upper)})"
    return f"About {ranged(figure)}"
