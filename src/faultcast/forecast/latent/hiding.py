"""How long a tracker's faults lie hidden, and so how many of them are in code of a given age."""

from abc import abstractmethod
from dataclasses import asdict, dataclass, replace
from typing import Self

import numpy as np

from faultcast.core.failure_data import Floats
from faultcast.forecast.distribution import Distribution, Predictive
from faultcast.forecast.estimate import LatentInputs


@dataclass(frozen=True)
class LatentConstants:
    window: float
    """A fault counts if it will be reported within this time."""
    pace_half_life: float

    prior_median: float
    prior_age: float
    prior_power: float
    """The prior's median is `prior_median` in a tracker of `prior_age`, and grows with this power of the age."""
    prior_factor: float
    prior_faults: float
    """The prior counts as much as this many recent dated faults."""
    prior_floor: float
    """The prior keeps this share however many faults are dated, since the dated ones are no fair sample."""
    prior_spread: float

    dated_half_life: float
    long_hiding: float
    long_factor: float
    """Hiding beyond `long_hiding` counts this many times, since the longest hidden are those not yet found."""
    dated_factor: float
    dated_spread: float
    new_spread: float
    strays: float
    """A tracker's age goes by all but this share of its faults, so that a few stray dates do not age it."""
    least_branches: int
    test_weeks: float
    """Over this time after a branching, the dated faults come to be counted from branching day to branching day."""

    burst_rank: int
    burst_factor: float
    """No week counts for more than this many times the `burst_rank`-th busiest, since that is an import or a flood."""
    holiday_weeks: int

    young_weeks: float
    grown_weeks: float
    old_weeks: float
    """The growth curve gives way between the first two ages, if the tracker is busy enough."""
    young_busy: float
    old_busy: float
    """A grown and an old tracker are busy enough if the last half-year has this share of the busiest's faults."""
    lines_weeks: float
    lines_faults: float
    """A tracker counts as `lines_weeks` older if it has this many faults outside its largest release line."""


@dataclass(frozen=True, eq=False)
class HidingTimes:
    """The dated faults of a tracker, with a prior for where they are few. Times are in weeks."""

    found: Floats
    """The age of each dated fault's ticket."""
    hidden: Floats
    closed: Floats
    """The weeks since each was fixed."""
    branches: Floats
    """The ages of the known branchings, the youngest first."""
    tracker_age: float
    constants: LatentConstants
    settled: Floats | float = 1

    @property
    def weights(self) -> Floats:
        return np.asarray(self.settled * 0.5 ** (self.found / self.constants.dated_half_life))

    @property
    def dated_share(self) -> float:
        c, weight = self.constants, self.weights.sum()
        return float((1 - c.prior_floor) * weight / (weight + c.prior_faults))

    @property
    def prior_median(self) -> float:
        c = self.constants
        return float(c.prior_median * (self.tracker_age / c.prior_age) ** c.prior_power)

    def prior_weeks(self, age: float) -> float:
        """Average the hiding beyond `age`, cut at the window, where the share hidden after t is m / (m + t)."""
        return float(self.prior_median * np.log1p(self.constants.window / (self.prior_median + age)))

    def dated_weeks(self, age: float) -> float:
        """Average the dated faults' hiding beyond `age`, cut at the window."""
        c, beyond = self.constants, self.hidden - age
        extra = (c.long_factor - 1) * np.maximum(self.hidden - c.long_hiding, 0)
        weeks = np.clip(beyond + extra, 0, c.window)
        if len(self.branches) >= c.least_branches:
            # Testing starts when a release branches, so its faults are found by the release's age and not their own.
            by_branch = self._last_branch(self.found + self.hidden) - self._last_branch(self.found + age)
            weeks += min(age / c.test_weeks, 1) * (np.clip(by_branch + extra, 0, c.window) - weeks)
        return float(np.average(weeks, weights=self.weights)) if self.dated_share else 0.0

    def weeks(self, age: float, previous: float | None = None) -> float:
        """Give the weeks of the tracker's pace that code of this age holds, less those that older code holds too."""
        dated, prior = self.dated_weeks(age), self.prior_weeks(age)
        if previous is not None:
            dated, prior = max(dated - self.dated_weeks(previous), 0), prior - self.prior_weeks(previous)
        c, share = self.constants, self.dated_share
        return share * c.dated_factor * dated + (1 - share) * c.prior_factor * prior

    def _last_branch(self, ages: Floats) -> Floats:
        """Go back from each age to the branching before it. Beyond the oldest one, stay."""
        return np.maximum(self.branches[np.minimum(self.branches.searchsorted(ages), len(self.branches) - 1)], ages)


class Latent(Predictive):
    """A prediction of the faults in the new part of some code."""

    @property
    @abstractmethod
    def whole(self) -> Self:
        """The same for all of that code."""

    @abstractmethod
    def inputs(self) -> LatentInputs: ...


@dataclass(frozen=True, eq=False)
class LatentFaults(Latent):
    """The faults in some code that the next three years will bring to light, under any version."""

    age: float
    week: float
    pace: float
    pace_variance: float
    hiding: HidingTimes
    code_age: float | None = None
    """The weeks since the code left the main line, which is None for the main line and negative before that day."""
    previous_age: float | None = None
    """With this, the faults that an older release line has too are left out."""

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        """Predict the faults that are still hidden after `start`. Their window moves with it, so `end` sets nothing."""
        weeks = self._weeks(start / self.week)
        inherited = 0 if self.previous_age is None else 1 - weeks / self.whole._weeks(start / self.week)
        variance = self.spread**2 + (self.hiding.constants.new_spread * inherited) ** 2
        return Distribution.log_normal(np.log(self.pace * weeks + 1e-9), variance)

    def intensity(self) -> Distribution:
        rate = self.pace * max(self._weeks(0) - self._weeks(1), 1e-9) / self.week
        return Distribution.log_normal(np.log(rate), self.spread**2)

    def scaled(self, factor: float) -> Self:
        return replace(self, pace=self.pace * factor)

    @property
    def whole(self) -> Self:
        return replace(self, previous_age=None)

    @property
    def spread(self) -> float:
        c, share = self.hiding.constants, self.hiding.dated_share
        return float(np.sqrt(share * c.dated_spread**2 + (1 - share) * c.prior_spread**2 + self.pace_variance))

    def inputs(self) -> LatentInputs:
        hiding, age = self.hiding, max(self.code_age or 0, 0)
        return LatentInputs(
            pace=self.pace,
            code_age=age,
            previous_age=self.previous_age,
            dated_weight=hiding.weights.sum(),
            dated_share=hiding.dated_share,
            dated_weeks=hiding.dated_weeks(age),
            tracker_age=hiding.tracker_age,
            prior_median=hiding.prior_median,
            prior_weeks=hiding.prior_weeks(age),
            weeks=self.whole._weeks(0),
            new_weeks=None if self.code_age is None else self._weeks(0),
            spread=self.spread,
            constants=asdict(hiding.constants),
        )

    def _weeks(self, wait: float) -> float:
        age = 0 if self.code_age is None else max(self.code_age + wait, 0)
        return self.hiding.weeks(age, None if self.previous_age is None else max(self.previous_age + wait, age))
