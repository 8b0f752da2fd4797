"""The distribution of a count whose mean is uncertain, and what every way of forecasting offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, ndtr, ndtri

from faultcast.core.failure_data import Floats
from faultcast.core.values import TAILS, Range

CELLS = 96
NORMAL_EDGES = np.linspace(-4, 4, CELLS + 1)
NORMAL_BELOW = np.concatenate(([0.0], ndtr(NORMAL_EDGES[1:-1]), [1.0]))
# Components are merged into groups of these cumulative weights, which are finest in the tails.
GROUP_STARTS = np.append(0, ndtr(np.linspace(-3, 3, 24)))
LEAST_LOG_MEAN = -12.0
# Up to this count, adding up the chance of each count is quicker than a search.
MOST_ADDED_UP = 500


class CountDistribution(ABC):
    """The distribution of a whole number, 0 or more, as a mixture of binomials and negative binomials."""

    @abstractmethod
    def _parts(self) -> tuple[Floats, Floats, Floats]:
        """Give each part's weight, its mean, and its variance over its mean, which is under 1 for a binomial."""

    @abstractmethod
    def _roughly(self) -> Floats:
        """Guess counts above 0 and a little above each of TAILS' quantiles, where the search for them starts."""

    @cached_property
    def _terms(self) -> tuple[Floats, Floats, Floats]:
        """Give weights, sizes and ratios. A binomial's size is minus its trials, so one formula serves both kinds."""
        weights, means, ratio = self._parts()
        return weights, means / (ratio - 1), ratio

    def at_most(self, counts: ArrayLike) -> Floats:
        weights, size, ratio = self._terms
        whole = np.floor(np.asarray(counts, float))[..., None]
        size = np.where(size < 0, np.maximum(-size - whole, 1e-9), size)
        return np.asarray(betainc(size, whole + 1, np.minimum(ratio, 1 / ratio)) @ weights)

    def chance_above(self, limit: float) -> float:
        return 1.0 if limit < 0 else float(np.clip(1 - self.at_most(limit), 0, 1))

    def range(self) -> Range:
        high = np.ceil(self._roughly())
        ends = self._added_up(1.3 * high[-1] + 3)
        lower, median, upper = self._searched(high) if ends is None else ends
        return Range(lower=lower, median=median, upper=upper)

    def _added_up(self, most: float) -> Floats | None:
        """Find TAILS' quantiles by adding up the chance of each count, if they are small enough for that."""
        weights, size, ratio = self._terms
        none = ratio**-size
        # Where the chance of 0 underflows, a negative binomial lies wholly beyond these counts. A binomial may not.
        if most > MOST_ADDED_UP or ((none < 1e-300) & (size < 0)).any():
            return None
        counts = np.arange(most)[:, None]
        over_last = np.maximum((size + counts[:-1]) / counts[1:] * (1 - 1 / ratio), 0)
        at_most = np.vstack([none, over_last]).cumprod(axis=0).cumsum(axis=0)
        at_most = np.where((size < 0) & (counts >= -size), 1, at_most) @ weights
        return at_most.searchsorted(TAILS).astype(float) if at_most[-1] >= TAILS[-1] else None

    def _searched(self, high: Floats) -> Floats:
        low = np.full(3, -1.0)
        while (short := self.at_most(high) < TAILS).any():
            low, high = np.where(short, high, low), np.where(short, 2 * high, high)
        while (open_ := high - low > np.maximum(1, high / 1000)).any():
            middle = np.ceil((low + high)[open_] / 2)
            enough = self.at_most(middle) >= np.array(TAILS)[open_]
            low[open_], high[open_] = np.where(enough, low[open_], middle), np.where(enough, middle, high[open_])
        return high


@dataclass(frozen=True, eq=False)
class Mixture(CountDistribution):
    weights: Floats
    means: Floats
    variances: Floats

    def _parts(self) -> tuple[Floats, Floats, Floats]:
        means = self.means + 1e-9
        ratio = self.variances / means
        return self.weights, means, np.where(ratio < 1, np.clip(ratio, 1e-6, 1 - 1e-6), np.maximum(ratio, 1 + 1e-6))

    def _roughly(self) -> Floats:
        return np.full(3, self.weights @ (self.means + 3 * np.sqrt(self.variances)) + 1)


@dataclass(frozen=True, eq=False)
class Distribution(CountDistribution):
    edges: Floats
    """The edges of the cells of the log of the mean."""
    below: Floats
    """The chance that the log of the mean lies below each edge."""
    dispersion: float

    @classmethod
    def of_mixture(cls, weights: Floats, log_means: Floats, variances: Floats, dispersion: float) -> Self:
        """Build the distribution of a count whose mean is a mixture of log-normals."""
        order = np.argsort(log_means)
        weights, log_means, variances = weights[order], np.maximum(log_means[order], LEAST_LOG_MEAN), variances[order]
        starts = np.unique(np.searchsorted(np.cumsum(weights), GROUP_STARTS * weights.sum()))
        mass, first, second = np.add.reduceat(
            weights * np.array([np.ones_like(weights), log_means, variances + log_means**2]), starts, axis=1
        )
        centres = first / mass
        spreads = np.sqrt(np.maximum(second / mass - centres**2, 1e-8))
        edges = np.linspace((centres - 3 * spreads).min(), (centres + 3 * spreads).max(), CELLS + 1)
        below = ndtr((edges[:, None] - centres) / spreads) @ (mass / mass.sum())
        below[0], below[-1] = 0, 1
        return cls(edges, below, dispersion)

    @classmethod
    def log_normal(cls, log_median: float, variance: float) -> Self:
        """Build the distribution of Poisson scatter about a mean that is log-normal."""
        return cls(max(log_median, LEAST_LOG_MEAN) + np.sqrt(variance) * NORMAL_EDGES, NORMAL_BELOW, 1.0)

    def _parts(self) -> tuple[Floats, Floats, Floats]:
        means = np.exp((self.edges[1:] + self.edges[:-1]) / 2)
        # The cell's own width is added, or large counts would move in steps.
        return np.diff(self.below), means, self.dispersion + means * np.diff(self.edges) ** 2 / 6 + 1e-6

    def _roughly(self) -> Floats:
        return np.asarray(np.exp(np.interp(TAILS, self.below, self.edges)) * 1.3 + self.dispersion)

    def mean_at(self, scores: Floats) -> Floats:
        """Give the quantiles of the mean, at these normal scores."""
        return np.asarray(np.exp(np.interp(ndtr(scores), self.below, self.edges)))

    def part(self, share: float, variance: float) -> Self:
        """Give the distribution of a share of the count. The share has the mean `share`, and its log `variance`."""
        middle, scores = np.interp(0.5, self.below, self.edges), np.clip(ndtri(self.below), -4, 4)
        edges = np.sign(scores) * np.sqrt((self.edges - middle) ** 2 + variance * scores**2)
        edges += middle + np.log(share) - variance / 2
        return type(self)(edges, self.below, 1 + (self.dispersion - 1) * share)

    def mean_range(self) -> Range:
        """Give the range of the mean itself, without the scatter of counts about it."""
        lower, median, upper = np.exp(np.interp(TAILS, self.below, self.edges))
        return Range(lower=lower, median=median, upper=upper)

    def chance_mean_above(self, limit: float) -> float:
        return 1 - float(np.interp(np.log(limit), self.edges, self.below)) if limit > 0 else 1.0


class Predictive(ABC):
    """A prediction of faults, whose times count from the end of the observation, in the data's own unit."""

    age: float

    @abstractmethod
    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        """Give the distribution of the faults that will be found between two times."""

    @abstractmethod
    def intensity(self) -> Distribution:
        """Give a distribution whose mean is the present rate, per time unit."""

    @abstractmethod
    def scaled(self, factor: float) -> Self:
        """Give the prediction for something that comes `factor` times as often."""

    @cached_property
    def _until(self) -> dict[float, Distribution]:
        return {}

    def until(self, end: float) -> Distribution:
        """Predict the faults from now until `end`, and keep that, since every part of the whole asks for the same."""
        if end not in self._until:
            self._until[end] = self.faults(0, end)
        return self._until[end]

    def wait_until_within(self, limit: float, chance: float) -> float | None:
        """Find the wait until the faults left exceed `limit` with at most this chance, or None past ten lifetimes."""

        def within(wait: float) -> bool:
            return self.faults(wait).chance_above(limit) <= chance

        low, high = 0.0, np.log(11)
        if within(0):
            return 0.0
        if not within(10 * self.age):
            return None
        for _ in range(9):
            middle = (low + high) / 2
            low, high = (low, middle) if within(self.age * np.expm1(middle)) else (middle, high)
        return float(self.age * np.expm1(high))


@dataclass(frozen=True, eq=False)
class Blend(Predictive):
    """Each quantile of its mean is the weighted average of theirs."""

    age: float
    first: Predictive
    second: Predictive
    weight: float
    """The weight of `second`."""

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        return self._between(self.first.faults(start, end), self.second.faults(start, end))

    def intensity(self) -> Distribution:
        return self._between(self.first.intensity(), self.second.intensity())

    def scaled(self, factor: float) -> Self:
        return replace(self, first=self.first.scaled(factor), second=self.second.scaled(factor))

    def _between(self, first: Distribution, second: Distribution) -> Distribution:
        means = (1 - self.weight) * first.mean_at(NORMAL_EDGES) + self.weight * second.mean_at(NORMAL_EDGES)
        dispersion = (1 - self.weight) * first.dispersion + self.weight * second.dispersion
        return Distribution(np.log(means), NORMAL_BELOW, dispersion)
