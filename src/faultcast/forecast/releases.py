"""A release's reports fade as they move to its successors. docs/forecast.md states the method and its constants."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from faultcast.counting.traffic import QUARTER
from faultcast.data import Floats
from faultcast.forecast.distribution import Distribution
from faultcast.forecast.predictive import Predictive
from faultcast.forecast.signs import Signs
from faultcast.forecast.steady import Steady

# The tracker's own past: its half-life in weeks, the forecasts that it takes to count for half, the weight of a patch
# release in judging a major one and the other way round, and the expected reports at which a forecast counts for half.
MEMORY, PRIOR_FORECASTS, OTHER_KIND, HALF_WEIGHT = 104, 3, 0.2, 5
LONGEST_LAG = 156
TINY = 1e-12


class Constants(NamedTuple):
    """benchmarks/tune_releases.py fits these. All but `own_past` and `tail` are in natural logs."""

    level: float = -0.43
    level_moved: float = -0.5
    life: float = 2.9
    life_age: float = 1.03
    life_moved: float = -1.01
    own_past: float = 1.05
    tail: float = 1.0
    level_spread: float = 0.71
    life_spread: float = 1.3
    spread_moved: float = -0.94
    whole: float = 0.33
    whole_spread: float = 0.83


TUNED = Constants()


@dataclass(frozen=True, eq=False)
class Curves:
    """The rate is level · (1 + t/(tail · life))^−(tail + 1), so level · life reports remain."""

    log_level: Floats
    log_life: Floats
    level_variance: Floats
    life_variance: Floats
    tail: float

    @classmethod
    def of(cls, rate: Floats, evidence: Floats, age: Floats, moved: Floats, constants: Constants) -> Self:
        c, narrowing = constants, np.exp(2 * constants.spread_moved * moved)
        return cls(
            log_level=np.log(rate + TINY) + c.level + c.level_moved * moved,
            log_life=c.life + c.life_age * np.log((age + 4) / 30) + c.life_moved * moved,
            level_variance=c.level_spread**2 * narrowing + 1 / (evidence + 0.5),
            life_variance=c.life_spread**2 * narrowing,
            tail=c.tail,
        )

    def between(self, start: ArrayLike, end: ArrayLike) -> tuple[Floats, Floats]:
        """The log of the median reports between two weeks ahead, and its variance."""
        scale = self.tail * np.exp(self.log_life)
        near, far = (1 / (1 + np.asarray(weeks) / scale) for weeks in (start, end))
        share = np.maximum(near**self.tail - far**self.tail, TINY)
        # How far the log of the count moves with the log of the life.
        lever = 1 + self.tail * (near**self.tail * (1 - near) - far**self.tail * (1 - far)) / share
        return self.log_level + self.log_life + np.log(share), self.level_variance + lever**2 * self.life_variance

    def only(self, index: int) -> "Curves":
        parts = (self.log_level, self.log_life, self.level_variance, self.life_variance)
        level, life, level_variance, life_variance = (part[index] for part in parts)
        return Curves(level, life, level_variance, life_variance, self.tail)


def past_error(signs: Signs, constants: Constants) -> Floats:
    """For each release: by how much, in logs, this tracker's releases have outrun their forecasts."""
    curves = Curves.of(signs.rate[1:], signs.evidence[1:], signs.age[1:], signs.moved[1:], constants)
    expected = np.exp(curves.between(0, signs.weeks_since[1:])[0])
    fading = 0.5 ** (QUARTER * np.arange(1, len(signs.rate)) / MEMORY)
    weights = fading[:, None] * expected / (expected + HALF_WEIGHT)
    errors = (weights * np.log((signs.followed[1:] + 1) / (expected + 1))).sum(axis=0)
    alike = np.where(signs.patch == signs.patch[:, None], 1, OTHER_KIND)
    return np.asarray(alike @ errors / (alike @ weights.sum(axis=0) + PRIOR_FORECASTS))


def curves_today(signs: Signs, correction: Floats, constants: Constants) -> Curves:
    curves = Curves.of(signs.rate[0], signs.evidence[0], signs.age[0], signs.moved[0], constants)
    return replace(curves, log_level=curves.log_level + constants.own_past * correction)


def mean_lag(weekly: Floats) -> float:
    """How many weeks after its release's first report a report has lately come. `weekly` has a row for each release."""
    weeks_ago = np.arange(weekly.shape[1])
    first = np.where(weekly > 0, weeks_ago, 0).max(axis=1, keepdims=True)
    weights = weekly * 0.5 ** (weeks_ago / QUARTER)
    return float((weights * np.minimum(first - weeks_ago, LONGEST_LAG)).sum() / weights.sum() + 1)


def together(steady: Steady, lag: float, constants: Constants) -> Curves:
    """Little's law: the reports still to come against today's releases are the pace times the mean lag."""
    parts = np.log(steady.pace), np.log(lag) + constants.whole, steady.variance, constants.whole_spread**2
    level, life, level_variance, life_variance = map(np.asarray, parts)
    return Curves(level, life, level_variance, life_variance, constants.tail)


@dataclass(frozen=True, eq=False)
class Fading(Predictive):
    age: float
    week: float
    """A week in the data's unit."""
    curve: Curves

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        return Distribution.log_normal(*map(float, self.curve.between(start / self.week, end / self.week)))

    def intensity(self) -> Distribution:
        return Distribution.log_normal(
            float(self.curve.log_level - np.log(self.week)), float(self.curve.level_variance)
        )

    def scaled(self, factor: float) -> Self:
        return replace(self, curve=replace(self.curve, log_level=self.curve.log_level + np.log(factor)))
