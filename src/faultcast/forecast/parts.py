"""A group's faults as a share of the whole, so that small groups lean on it and the parts add up."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from faultcast.counting.rules import Rows
from faultcast.data import Floats
from faultcast.forecast.distribution import Distribution
from faultcast.forecast.predictive import Predictive

# Tuned. A share goes by the latest reports, and leans on a long average with the weight of this many.
RECENT_HALF_LIFE, LONG_HALF_LIFE, LEAN = 6, 52, 8
DRIFT = 0.1
"""The variance of a small share's log, beyond what its few reports leave open."""


@dataclass(frozen=True, eq=False)
class Mix:
    """How much each report says about the mix of those to come."""

    weights: Floats
    reports: float
    """The number of equal reports that would say as much."""

    @classmethod
    def of(cls, ages: Floats, counting: Floats) -> Self:
        """`counting` is the share by which each report counts."""
        recent, long = (counting * 0.5 ** ((ages - ages.min()) / half) for half in (RECENT_HALF_LIFE, LONG_HALF_LIFE))
        weights = recent + LEAN * long / long.sum()
        weights = weights / weights.sum()
        return cls(weights, float(1 / (weights**2 / np.maximum(counting, 1e-9)).sum()))

    def part(self, whole: Predictive, rows: Rows, factors: Floats | float = 1.0) -> "Part":
        """`factors` corrects the share by which each of these rows counts."""
        # A fraction of a report more, since none so far does not show that none will come.
        seen = (self.weights[rows] * factors).sum() * self.reports + 0.3
        share = seen / (self.reports + 0.3)
        return Part(whole.age, whole, share, (1 - share) / (seen + 0.2) + DRIFT * (1 - share) ** 2)


@dataclass(frozen=True, eq=False)
class Part(Predictive):
    age: float
    whole: Predictive
    share: float
    variance: float
    """Of the log of the share."""

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        return (self.whole.faults(start, end) if start else self.whole.until(end)).part(self.share, self.variance)

    def intensity(self) -> Distribution:
        return self.whole.intensity().part(self.share, self.variance)

    def scaled(self, factor: float) -> Self:
        return replace(self, whole=self.whole.scaled(factor))
