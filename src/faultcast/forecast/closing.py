"""How long faults stay open, by their age. Those still open count as unfinished."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from faultcast.counting.reports import Reports
from faultcast.counting.traffic import AGES, Closings
from faultcast.data import Floats

# Tuned constants. docs/shipping.md says what they were tuned on. The half-life of the tracker's habits, in weeks:
HABITS = 26
# An age band leans on the one before, slowed down, with the weight of this many closings.
SLOWING, BAND_PRIOR = 0.6, 1.0
# A group's own speed is taken over these weeks, and leans on the whole with the weight of this many closings.
GROUP_WEEKS, GROUP_PRIOR = 39, 10
# Each narrowing, from the tracker to a product and on to a group of its faults, adds this variance of the log.
GROUP_DRIFT = 0.07
LEAST_DATED = 0.8


def most_are_dated(reports: Reports) -> bool:
    return bool((~np.isnan(reports.closed)).sum() >= LEAST_DATED * (~reports.open).sum())


@dataclass(frozen=True, eq=False)
class Closing:
    hazards: Floats
    """The cumulative hazard of being closed, by each of AGES."""
    variance: float
    """Of the log of their level in the time ahead."""

    @classmethod
    def of(cls, closings: Closings, weeks_ago: int = 0) -> Self:
        weeks_open, closed, _ = closings.recent(HABITS, weeks_ago)
        rate, rates = (closed.sum() + 0.5) / (weeks_open.sum() + 1) / SLOWING, []
        for exposure, count in zip(weeks_open, closed, strict=True):
            rates.append(rate := (count + BAND_PRIOR) / (exposure + BAND_PRIOR / (SLOWING * rate)))
        return cls(np.append(0, np.cumsum(rates * np.diff(AGES))), 1 / (closed.sum() + 1))

    def by(self, ages: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(ages, float), AGES, self.hazards))

    def of_group(self, reports: Reports) -> Self:
        """Faster or slower, as these reports have lately been closed."""
        lately = reports.only(reports.open | (reports.closed < GROUP_WEEKS))
        expected = (self.by(lately.age - np.nan_to_num(lately.closed)) - self.by(lately.age - GROUP_WEEKS)).sum()
        closed = int((~lately.open).sum()) + GROUP_PRIOR
        return type(self)(self.hazards * closed / (expected + GROUP_PRIOR), self.variance + GROUP_DRIFT + 0.5 / closed)
