"""A whole tracker goes on much as it has, since new code brings new faults."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from faultcast.data import Floats
from faultcast.forecast.distribution import Distribution
from faultcast.forecast.predictive import Predictive

# Tuned constants. docs/forecast.md says what each was tuned on. By half-life in weeks, the weight of each average:
AVERAGES = {4: 0.7, 39: 0.3}
# The median lies a little under the pace, and the variance of the log grows with the weeks ahead.
SHRINK, VARIANCE, VARIANCE_PER_WEEK = 0.95, 0.06, 0.004


def fading(half_life: float, weeks: int, weeks_ago: ArrayLike = 0) -> Floats:
    """The weight of each week, the latest first, as seen from `weeks_ago`. Several past days give a row each."""
    ages = np.arange(weeks) - np.asarray(weeks_ago)[..., None]
    return np.where(ages < 0, 0, (0.5 ** (np.arange(weeks) / half_life))[ages])


def pace(weekly: Floats, weeks_ago: ArrayLike = 0) -> Floats:
    """Reports a week, from counts with the latest first."""
    averages = ((share, fading(half_life, len(weekly), weeks_ago)) for half_life, share in AVERAGES.items())
    return np.asarray(sum(share * (weights @ weekly) / weights.sum(axis=-1) for share, weights in averages))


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
        return cls(len(weekly) * week, week, max(float(pace(weekly)), 0.5 / min(len(weekly), 52)), 1 / (seen + 1))

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        variance = self.variance + VARIANCE + VARIANCE_PER_WEEK * (start + end) / self.week
        return Distribution.log_normal(np.log(SHRINK * self.pace * (end - start) / self.week), min(variance, 4))

    def intensity(self) -> Distribution:
        return Distribution.log_normal(np.log(self.pace / self.week), self.variance + VARIANCE)

    def scaled(self, factor: float) -> Self:
        return replace(self, pace=self.pace * factor)
