"""The base of every result: frozen, and convertible to strict JSON."""

import json
import math
from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

LEVEL = 0.9
TAILS = ((1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2)
Basis = Literal["data", "borrowed", "assumptions", "none"]
"""What an estimate rests on. "borrowed" stands for a prior, from other projects or from earlier releases."""


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, validate_by_name=True, serialize_by_alias=True)

    def to_dict(self) -> dict[str, Any]:
        """Convert the value to plain JSON types. A number that is not finite becomes None."""
        plain: dict[str, Any] = json.loads(self.model_dump_json())
        return plain


class Interval(Value):
    """An interval, in which None stands for an end that the data does not set."""

    lower: float | None = None
    upper: float | None = None


class Range(Value):
    """A 90% range and its median. None stands for a figure that the data does not set."""

    lower: float | None = None
    median: float | None = None
    upper: float | None = None

    def plus(self, count: float) -> Self:
        return type(self)(**{end: None if value is None else count + value for end, value in self})

    def at_most(self, bound: float) -> Self:
        return type(self)(**{end: None if value is None else min(value, bound) for end, value in self})

    def at_least(self, other: "Range") -> Self:
        floors = dict(other)
        return type(self)(**{end: None if value is None else max(value, floors[end] or 0) for end, value in self})


class Series(Value):
    times: tuple[float, ...] = ()
    values: tuple[float, ...] = ()

    @classmethod
    def of(cls, times: Iterable[float], values: Iterable[float]) -> Self:
        points = [(time, value) for time, value in zip(times, values, strict=True) if math.isfinite(value)]
        return cls(times=tuple(time for time, _ in points), values=tuple(value for _, value in points))
