"""A whole tracker goes on much as it has, since new code brings new faults."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from faultcast.data import Floats
from faultcast.forecast.distribution import Distribution
from faultcast.forecast.predictive import Predictive

# Tuned constants. docs/forecast.md says what each was tuned on. By half-life in weeks, the weight of each average:
AVERAGES = {4: 0.7, 39: 0.3}
# The median lies a little under the pace, and the variance of the log grows with the weeks ahead.
SHRINK, VARIANCE, VARIANCE_PER_WEEK = 0.95, 0.06, 0.004


def fading(half_life: float, weeks: int) -> Floats:
    return np.asarray(0.5 ** (np.arange(weeks) / half_life))


def pace(weekly: Floats) -> float:
    """Reports a week, from counts with the latest first."""
    return sum(share * float(np.average(weekly, weights=fading(half, len(weekly)))) for half, share in AVERAGES.items())


@dataclass(frozen=True, eq=False)
class Steady(Predictive):
    age: float
    week: float
    """A week in the data's unit."""
    pace: float
    variance: float
    """Of the log of the pace, from how few reports it rests on."""

    @classmethod
    def of(cls, weekly: Floats, week: float) -> Self:
        seen = float(weekly @ fading(max(AVERAGES), len(weekly)))
        # Half a report in the long average, since silence does not show that the pace is 0.
        return cls(len(weekly) * week, week, max(pace(weekly), 0.5 / min(len(weekly), 52)), 1 / (seen + 1))

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        variance = self.variance + VARIANCE + VARIANCE_PER_WEEK * (start + end) / self.week
        return Distribution.log_normal(np.log(SHRINK * self.pace * (end - start) / self.week), min(variance, 4))

    def intensity(self) -> Distribution:
        return Distribution.log_normal(np.log(self.pace / self.week), self.variance + VARIANCE)

    def scaled(self, factor: float) -> Self:
        return replace(self, pace=self.pace * factor)
