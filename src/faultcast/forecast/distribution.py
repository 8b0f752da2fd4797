"""The distribution of a count whose mean is itself uncertain."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, ndtr, ndtri

from faultcast.data import Floats
from faultcast.values import TAILS, Range

CELLS = 96
# Components are merged into groups of these cumulative weights, which are finest in the tails.
GROUP_STARTS = np.append(0, ndtr(np.linspace(-3, 3, 24)))
LEAST_LOG_MEAN = -12.0
# Up to this count, adding up the chance of each is quicker than a search, and none that matters underflows.
MOST_ADDED_UP = 500


class Scatter(ABC):
    """Of a whole number, 0 or more."""

    @abstractmethod
    def at_most(self, counts: ArrayLike) -> Floats: ...

    @abstractmethod
    def roughly(self) -> Floats:
        """Above 0, and a little above each of TAILS' quantiles. The search for them starts here."""

    def chance_above(self, limit: float) -> float:
        return 1.0 if limit < 0 else float(np.clip(1 - self.at_most(limit), 0, 1))

    def range(self) -> Range:
        low, high = np.full(3, -1.0), np.ceil(self.roughly())
        while (short := self.at_most(high) < TAILS).any():
            low, high = np.where(short, high, low), np.where(short, 2 * high, high)
        while (open_ := high - low > np.maximum(1, high / 1000)).any():
            middle = np.ceil((low + high)[open_] / 2)
            enough = self.at_most(middle) >= np.array(TAILS)[open_]
            low[open_], high[open_] = np.where(enough, low[open_], middle), np.where(enough, middle, high[open_])
        return Range(lower=high[0], median=high[1], upper=high[2])


@dataclass(frozen=True, eq=False)
class Mixture(Scatter):
    """Each part is binomial if its variance is under its mean, and negative binomial if not."""

    weights: Floats
    means: Floats
    variances: Floats

    def at_most(self, counts: ArrayLike) -> Floats:
        means, whole = self.means + 1e-9, np.floor(np.asarray(counts, float))[..., None]
        ratio = np.maximum(self.variances / means, 1e-6)
        under, gap = ratio < 1, np.maximum(np.abs(ratio - 1), 1e-6)
        size = np.where(under, np.maximum(means / gap - whole, 1e-9), means / gap)
        return np.asarray(betainc(size, whole + 1, np.where(under, 1 - gap, 1 / (1 + gap))) @ self.weights)

    def roughly(self) -> Floats:
        return np.full(3, self.weights @ (self.means + 3 * np.sqrt(self.variances)) + 1)


@dataclass(frozen=True, eq=False)
class Distribution(Scatter):
    edges: Floats
    """Cells of the log of the mean."""
    below: Floats
    """The chance that the log of the mean lies below each edge."""
    dispersion: float

    @classmethod
    def of_mixture(cls, weights: Floats, log_means: Floats, variances: Floats, dispersion: float) -> Self:
        """The mean is a mixture of log-normals."""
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
        """Poisson scatter about a mean that is log-normal."""
        steps = np.linspace(-4, 4, CELLS + 1)
        below = np.concatenate(([0.0], ndtr(steps[1:-1]), [1.0]))
        return cls(max(log_median, LEAST_LOG_MEAN) + np.sqrt(variance) * steps, below, 1.0)

    @cached_property
    def _scatter(self) -> tuple[Floats, Floats, Floats]:
        """For each cell: its weight, and the size and the variance over mean of a negative binomial."""
        means = np.exp((self.edges[1:] + self.edges[:-1]) / 2)
        # The cell's own width is added, or large counts would move in steps.
        ratio = self.dispersion + means * np.diff(self.edges) ** 2 / 6 + 1e-6
        return np.diff(self.below), means / (ratio - 1), ratio

    def at_most(self, counts: ArrayLike) -> Floats:
        weights, size, ratio = self._scatter
        whole = np.floor(np.asarray(counts, float))[..., None]
        return np.asarray(betainc(size, whole + 1, 1 / ratio) @ weights)

    def range(self) -> Range:
        if (most := 1.3 * self.roughly()[-1] + 3) <= MOST_ADDED_UP:
            weights, size, ratio = self._scatter
            counts = np.arange(most)[:, None]
            # The chance of 0, and then each chance as a multiple of the one before.
            chances = np.vstack([ratio**-size, (size + counts) / (counts + 1) * (1 - 1 / ratio)]).cumprod(axis=0)
            lower, median, upper = np.cumsum(chances @ weights).searchsorted(TAILS).tolist()
            if upper < len(chances):
                return Range(lower=lower, median=median, upper=upper)
        return super().range()

    def roughly(self) -> Floats:
        return np.asarray(np.exp(np.interp(TAILS, self.below, self.edges)) * 1.3 + self.dispersion)

    def mean_at(self, scores: Floats) -> Floats:
        """The quantiles of the mean, at these normal scores."""
        return np.asarray(np.exp(np.interp(ndtr(scores), self.below, self.edges)))

    def part(self, share: float, variance: float) -> Self:
        """Of a share of the count. `share` is its mean, and its log has this variance."""
        middle, scores = np.interp(0.5, self.below, self.edges), np.clip(ndtri(self.below), -4, 4)
        edges = np.sign(scores) * np.sqrt((self.edges - middle) ** 2 + variance * scores**2)
        edges += middle + np.log(share) - variance / 2
        return type(self)(edges, self.below, 1 + (self.dispersion - 1) * share)

    def mean_range(self) -> Range:
        """Of the mean itself, without the scatter of counts about it."""
        lower, median, upper = np.exp(np.interp(TAILS, self.below, self.edges))
        return Range(lower=lower, median=median, upper=upper)

    def chance_mean_above(self, limit: float) -> float:
        return 1 - float(np.interp(np.log(limit), self.edges, self.below)) if limit > 0 else 1.0
