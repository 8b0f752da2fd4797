"""A release's tickets fade as they move to its successors. docs/forecast.md states the method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from faultcast.core.failure_data import Floats
from faultcast.core.version_names import version_order
from faultcast.forecast.distribution import Distribution, Predictive
from faultcast.forecast.tracker.constants import CurveConstants, TrackerConstants
from faultcast.forecast.tracker.steady_rate import SteadyRate, fading, pace
from faultcast.inputs.counting.tickets import QUARTER

TINY = 1e-12


@dataclass(frozen=True, eq=False)
class ReleaseFeatures:
    """The features of releases, with a row for each quarter back from today and a column for each release."""

    rate: Floats
    """A release's tickets a week: its share of the latest tickets, times the tracker's pace."""
    evidence: Floats
    """The tickets that a release's share rests on."""
    age: Floats
    moved: Floats
    """The share of the versioned tickets that go to releases with a higher number and a later start."""
    followed: Floats
    """The tickets that came in the `weeks_since` after each past quarter."""
    weeks_since: Floats
    patch: Floats

    @classmethod
    def of(
        cls, names: Sequence[str], weekly: Floats, total: Floats, paced: Floats, constants: TrackerConstants
    ) -> Self:
        """Measure each release from its row of `weekly`, and the pace from `paced`. The latest week is first."""
        orders = [version_order(name) for name in names]
        places = {order: place for place, order in enumerate(sorted(orders))}
        ranks = np.array([places[order] for order in orders])
        weeks, c = len(total), constants
        past = np.arange(0, min(weeks, c.past_quarters * QUARTER + 1), QUARTER)
        # Running totals, the oldest week first, and what they stood at in each quarter.
        running = np.cumsum(weekly[:, ::-1], axis=1)
        seen = running[:, weeks - 1 - past]
        first, age = (_weeks_since(np.maximum(share * seen, 1), running, past) for share in (0, c.started))

        latest = fading(c.share_half_life, weeks, past)
        evidence = (latest + c.tail_weight * fading(c.tail_half_life, weeks, past)) @ weekly.T
        all_since_first = np.take_along_axis(np.cumsum(latest * total, axis=1), past[:, None] + first - 1, axis=1)
        lately = fading(c.successors_half_life, weeks, past) @ weekly.T
        successors = (ranks > ranks[:, None]) & (age[:, None] < age[..., None])
        weeks_since = np.minimum(past, c.checked_weeks)
        return cls(
            rate=evidence / (all_since_first + 1) * pace(paced, c, past)[:, None],
            evidence=evidence,
            age=age.astype(float),
            moved=(np.einsum("qrs,qs->qr", successors, lately) + 0.5) / (lately.sum(axis=1, keepdims=True) + 1),
            followed=(running[:, weeks - 1 - past + weeks_since] - seen).T,
            weeks_since=weeks_since[:, None].astype(float),
            patch=np.array([any(order[2:4]) for order in orders], float),
        )


def _weeks_since(levels: Floats, running: Floats, past: NDArray[np.int_]) -> NDArray[np.int_]:
    """Count, by quarter and release, the weeks for which the running total had been at its mark, or 0."""
    reached = np.array([totals.searchsorted(mark) for totals, mark in zip(running, levels, strict=True)])
    return np.asarray(np.maximum(running.shape[1] - past[:, None] - reached.T, 0))


@dataclass(frozen=True, eq=False)
class Curves:
    """Fading ticket rates, each level · (1 + t/(tail · life))^−(tail + 1), so that level · life tickets remain."""

    log_level: Floats
    log_life: Floats
    level_variance: Floats
    life_variance: Floats
    tail: float

    @classmethod
    def of(cls, rate: Floats, evidence: Floats, age: Floats, moved: Floats, constants: CurveConstants) -> Self:
        c, narrowing = constants, np.exp(2 * constants.spread_moved * moved)
        return cls(
            log_level=np.log(rate + TINY) + c.level + c.level_moved * moved,
            log_life=c.life + c.life_age * np.log((age + 4) / 30) + c.life_moved * moved,
            level_variance=c.level_spread**2 * narrowing + 1 / (evidence + 0.5),
            life_variance=c.life_spread**2 * narrowing,
            tail=c.tail,
        )

    def between(self, start: ArrayLike, end: ArrayLike) -> tuple[Floats, Floats]:
        """Give the log of the median tickets between two weeks ahead, and its variance."""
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


def past_error(features: ReleaseFeatures, constants: TrackerConstants) -> Floats:
    """Measure for each release by how much, in logs, this tracker's releases have outrun their forecasts."""
    curves = Curves.of(features.rate[1:], features.evidence[1:], features.age[1:], features.moved[1:], constants.curve)
    expected = np.exp(curves.between(0, features.weeks_since[1:])[0])
    fading = 0.5 ** (QUARTER * np.arange(1, len(features.rate)) / constants.past_half_life)
    weights = fading[:, None] * expected / (expected + constants.half_weight)
    errors = (weights * np.log((features.followed[1:] + 1) / (expected + 1))).sum(axis=0)
    alike = np.where(features.patch == features.patch[:, None], 1, constants.other_kind)
    return np.asarray(alike @ errors / (alike @ weights.sum(axis=0) + constants.prior_forecasts))


def curves_today(features: ReleaseFeatures, correction: Floats, constants: CurveConstants) -> Curves:
    curves = Curves.of(features.rate[0], features.evidence[0], features.age[0], features.moved[0], constants)
    return replace(curves, log_level=curves.log_level + constants.own_past * correction)


def mean_lag(weekly: Floats, longest: int) -> float:
    """Average the weeks from a release's first ticket to its recent ones. `weekly` has a row for each release."""
    weeks_ago = np.arange(weekly.shape[1])
    first = np.where(weekly > 0, weeks_ago, 0).max(axis=1, keepdims=True)
    weights = weekly * 0.5 ** (weeks_ago / QUARTER)
    return float((weights * np.minimum(first - weeks_ago, longest)).sum() / weights.sum() + 1)


def together(steady: SteadyRate, lag: float, constants: CurveConstants) -> Curves:
    """Apply Little's law: the tickets still to come against today's releases are the pace times the mean lag."""
    parts = np.log(steady.pace), np.log(lag) + constants.whole, steady.variance, constants.whole_spread**2
    level, life, level_variance, life_variance = map(np.asarray, parts)
    return Curves(level, life, level_variance, life_variance, constants.tail)


@dataclass(frozen=True, eq=False)
class FadingRate(Predictive):
    age: float
    week: float
    """A week in the data's unit."""
    curve: Curves

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        return Distribution.log_normal(*map(float, self.curve.between(start / self.week, end / self.week)))

    def intensity(self) -> Distribution:
        log_rate = self.curve.log_level - np.log(self.week)
        return Distribution.log_normal(float(log_rate), float(self.curve.level_variance))

    def scaled(self, factor: float) -> Self:
        return replace(self, curve=replace(self.curve, log_level=self.curve.log_level + np.log(factor)))
