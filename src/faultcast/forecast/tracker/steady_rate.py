"""A whole tracker goes on much as it has, since new code brings new faults."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from faultcast.core.failure_data import Floats
from faultcast.forecast.distribution import Distribution, Predictive
from faultcast.forecast.tracker.constants import TrackerConstants


def fading(half_life: float, weeks: int, weeks_ago: ArrayLike = 0) -> Floats:
    """Weigh each week, the latest first, as seen from `weeks_ago`. Several past days give a row each."""
    ages = np.arange(weeks) - np.asarray(weeks_ago)[..., None]
    return np.where(ages < 0, 0, (0.5 ** (np.arange(weeks) / half_life))[ages])


def pace(weekly: Floats, constants: TrackerConstants, weeks_ago: ArrayLike = 0) -> Floats:
    """Estimate the tickets a week, from counts with the latest first."""
    shares = {constants.short_half_life: constants.short_weight, constants.long_half_life: 1 - constants.short_weight}
    averages = ((share, fading(half_life, len(weekly), weeks_ago)) for half_life, share in shares.items())
    return np.asarray(sum(share * (weights @ weekly) / weights.sum(axis=-1) for share, weights in averages))


@dataclass(frozen=True, eq=False)
class SteadyRate(Predictive):
    age: float
    week: float
    """A week in the data's unit."""
    pace: float
    variance: float
    """The variance of the log of the pace, from how few tickets it rests on."""
    constants: TrackerConstants

    @classmethod
    def of(cls, weekly: Floats, week: float, constants: TrackerConstants) -> Self:
        seen = float(weekly @ fading(constants.long_half_life, len(weekly)))
        # Half a ticket in the long average, since silence does not show that the pace is 0.
        rate = max(float(pace(weekly, constants)), 0.5 / min(len(weekly), 52))
        return cls(len(weekly) * week, week, rate, 1 / (seen + 1), constants)

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        c = self.constants
        variance = self.variance + c.pace_variance + c.variance_per_week * (start + end) / self.week
        return Distribution.log_normal(np.log(c.shrink * self.pace * (end - start) / self.week), min(variance, 4))

    def intensity(self) -> Distribution:
        return Distribution.log_normal(np.log(self.pace / self.week), self.variance + self.constants.pace_variance)

    def scaled(self, factor: float) -> Self:
        return replace(self, pace=self.pace * factor)
