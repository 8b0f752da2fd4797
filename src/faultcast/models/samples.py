"""Failure data arranged for the likelihood.

Every model here has ln L = N·ln(scale) + A(shape) − scale·B(shape) + constant. A sample computes A and ln B for many
shapes at once: each shape parameter is a column, and each row gives one pair.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from faultcast.core.failure_data import Counts, FailureData, Floats, Times
from faultcast.models.base import Gaps, Model, Process

COARSE = 32


class Sample(ABC):
    found: int
    end: float
    size: int
    """How many distinct times or periods hold failures."""
    constant = 0.0

    @abstractmethod
    def terms(self, model: Model, shape: Sequence[Floats]) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def _thinned(self) -> "Sample": ...

    @cached_property
    def coarse(self) -> "Sample":
        """Give a few points that stand in for the whole sample, to find where the search should start."""
        return self if self.size <= 2 * COARSE else self._thinned()


class _Periods(Sample):
    def __init__(self, ends: Floats, counts: Floats) -> None:
        # A run of empty periods counts as one.
        kept = np.append((counts[:-1] > 0) | (counts[1:] > 0), True)
        self.ends, self.counts = ends[kept], counts[kept]
        self.occupied = np.flatnonzero(self.counts)
        self.preceding, self.weights = self.occupied - 1, self.counts[self.occupied]
        self.found, self.end, self.size = int(counts.sum()), float(ends[-1]), len(self.occupied)
        self.constant = -float(gammaln(self.weights + 1).sum())

    def terms(self, model: Model, shape: Sequence[Floats]) -> tuple[Floats, Floats]:
        assert isinstance(model, Process)
        means = np.atleast_2d(model.log_mean(self.ends, *shape)).T
        before, after = means.take(self.preceding, axis=0), means.take(self.occupied, axis=0)
        if self.counts[0]:
            before[0] = -np.inf  # The mean at time 0.
        return self.weights @ (after + np.log(-np.expm1(before - after))), means[-1]

    def _thinned(self) -> Sample:
        last = np.append(self.occupied[np.linspace(0, self.size - 2, COARSE).astype(int)], len(self.ends) - 1)
        return _Periods(self.ends[last], np.diff(np.cumsum(self.counts)[last], prepend=0))


class _Moments(Sample):
    def __init__(self, times: Floats, weights: Floats, end: float) -> None:
        self.times, self.weights, self.end = times, weights, end
        self.found, self.size = round(weights.sum()), int(np.count_nonzero(np.diff(times, prepend=-1)))

    def terms(self, model: Model, shape: Sequence[Floats]) -> tuple[Floats, Floats]:
        assert isinstance(model, Process)
        # In blocks that stay in the processor's cache.
        blocks = (slice(start, start + 2048) for start in range(0, len(self.times), 2048))
        rates = sum(model.log_rate(self.times[block], *shape) @ self.weights[block] for block in blocks)
        return np.atleast_1d(rates), np.ravel(model.log_mean(np.float64(self.end), *shape))

    def _thinned(self) -> Sample:
        starts = np.linspace(0, len(self.times), COARSE, endpoint=False).astype(int)
        weights = np.add.reduceat(self.weights, starts)
        return _Moments(np.add.reduceat(self.times * self.weights, starts) / weights, weights, self.end)


class _Intervals(Sample):
    """Gaps by number. The last is the failure-free time at the end: exposure, but no failure."""

    def __init__(self, numbers: Floats, gaps: Floats, weights: Floats, end: float) -> None:
        self.numbers, self.gaps, self.weights, self.end = numbers, gaps, weights, end
        self.found, self.size = round(weights[:-1].sum()), int(np.count_nonzero(gaps[:-1]))

    def terms(self, model: Model, shape: Sequence[Floats]) -> tuple[Floats, Floats]:
        assert isinstance(model, Gaps)
        hazards = model.log_hazard(self.numbers[:-1], self.gaps[:-1], *shape) @ self.weights[:-1]
        return hazards, np.log(model.exposure(self.numbers, self.gaps, *shape) @ self.weights)

    def _thinned(self) -> Sample:
        kept = np.append(np.linspace(0, self.found - 1, 2 * COARSE).astype(int), self.found)
        weights = np.append(np.full(2 * COARSE, self.found / (2 * COARSE)), 1)
        return _Intervals(self.numbers[kept], self.gaps[kept], weights, self.end)


def gaps_of(data: Times) -> Floats:
    """Give the times between failures, and last the time since the final one."""
    return np.diff(data.times, prepend=0, append=data.end)


def sample_for(data: FailureData, model: Model) -> Sample:
    if isinstance(data, Counts):
        return _Periods(data.ends, data.counts)
    if isinstance(model, Gaps):
        return _Intervals(np.arange(1.0, data.found + 2), gaps_of(data), np.ones(data.found + 1), data.end)
    return _Moments(data.times, np.ones(data.found), data.end)
