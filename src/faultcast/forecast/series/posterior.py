"""Weigh every shape and every drift by how well it predicted each period from the ones before."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from scipy.special import digamma, expit, gammaincinv, gammaln, ndtri, softmax, zeta

from faultcast.core.failure_data import Counts, FailureData, Floats
from faultcast.core.values import TAILS
from faultcast.forecast.distribution import Distribution, Predictive
from faultcast.forecast.estimate import MedianCurve
from faultcast.forecast.series.constants import SeriesConstants

NEGLIGIBLE = 1e-7
TINY = 1e-300
# Drift is added up along a window in this many steps, and to this multiple of its starting age at most.
STEPS, FARTHEST = np.linspace(0, 1, 16), 60.0


@dataclass(frozen=True, eq=False)
class Shapes:
    unfound: Callable[[Floats], Floats]
    """The share of faults not found by each age, given as a multiple of the present one, with a row for each shape."""
    prior: Floats
    """The prior weights, with a row for each drift and a column for each shape."""


def drift_prior(constants: SeriesConstants) -> Floats:
    # No drift at all is weighted as the next step down the ladder.
    drifts = np.maximum(constants.drifts, constants.drifts[1] / 2)
    return softmax(-0.5 * (np.log(drifts / constants.typical_drift) / constants.log_drift_spread) ** 2)


@cache
def weibull_shapes(constants: SeriesConstants) -> Shapes:
    exponent_axis, odds_axis = np.arange(-2, 9) / 5, np.arange(-15, 25) * 0.4
    log_exponents, log_odds = (axis.ravel() for axis in np.meshgrid(exponent_axis, odds_axis))
    found = expit(log_odds)
    hazards, exponents = -np.log1p(-expit(odds_axis))[:, None, None], np.exp(exponent_axis)[:, None]
    # The share found so far is Beta(2, 1); the last two factors carry that to the grid of log-odds.
    by_share = found * found * (1 - found)
    distance = (log_exponents - constants.log_exponent_mean) / constants.log_exponent_spread
    general, drifts = by_share * np.exp(-0.5 * distance**2), drift_prior(constants)
    prior = np.outer(drifts, general / general.sum())
    textbook = by_share * (log_exponents == 0)
    prior[0] += constants.textbook_odds * drifts[0] * textbook / textbook.sum()
    return Shapes(lambda ages: np.exp(-hazards * ages**exponents).reshape(len(found), -1), prior / prior.sum())


@dataclass(frozen=True, eq=False)
class Posterior(Predictive):
    age: float
    dispersion: float
    families: Sequence[Shapes]
    shape: "np.typing.NDArray[np.intp]"
    """For each combination of shape and drift that keeps any weight, its shape's row."""
    weights: Floats
    log_level: Floats
    log_level_variance: Floats
    future_drift: float

    def unfound(self, ages: Floats) -> Floats:
        return np.concatenate([family.unfound(ages) for family in self.families])

    @property
    def borrowed_share(self) -> float:
        """Give the weight that lies on the shapes of earlier releases."""
        return float(self.weights[self.shape >= self.families[0].prior.shape[1]].sum())

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        """Give the distribution of the faults that will be found between two times."""
        first = 1 + start / self.age
        span = np.log1p((end - start) / (self.age + start)) if np.isfinite(end) else np.log(FARTHEST)
        unfound = self.unfound(first * np.exp(span * STEPS))
        to_come = unfound - unfound[:, -1:] if np.isfinite(end) else unfound
        share = np.maximum(to_come[:, 0], TINY)
        # Drift at each age moves only the faults that are still to come.
        exposed = np.log(first) + np.trapezoid((to_come / share[:, None]) ** 2, span * STEPS)
        return self._mixture(np.log(share), self.future_drift**2 * exposed)

    def intensity(self) -> Distribution:
        """Give a distribution whose mean is the present rate, per time unit."""
        step = 1e-3
        share = -np.diff(self.unfound(np.array([1, 1 + step])))[:, 0]
        return self._mixture(np.log(np.maximum(share / (step * self.age), TINY)), np.zeros_like(share))

    def curve_giving(self, residual: float) -> MedianCurve:
        """Pick the likeliest curve among those that leave about this many faults, for a reader to check by hand."""
        step = 1e-4
        unfound, later = np.clip(self.unfound(np.array([1, 1 + step]))[self.shape].T, TINY, 1 - 1e-9)
        miss = self.log_level + np.log(unfound / max(residual, 0.25))
        best = np.argmax(np.log(self.weights) - (miss / 0.005) ** 2)
        fall = np.log(unfound[best] / later[best]) / step
        rate = np.exp(self.log_level[best]) * unfound[best] * fall / self.age
        return MedianCurve(shape=fall / -np.log(unfound[best]), found=1 - unfound[best], rate=rate)

    def scaled(self, factor: float) -> Self:
        return replace(self, log_level=self.log_level + np.log(factor))

    def _mixture(self, log_share: Floats, variance: Floats) -> Distribution:
        log_means, variances = self.log_level + log_share[self.shape], self.log_level_variance + variance[self.shape]
        return Distribution.of_mixture(self.weights, log_means, variances, self.dispersion)


def fit_posterior(data: FailureData, constants: SeriesConstants, borrowed: Shapes | None = None) -> Posterior:
    periods = data.grouped(constants.periods)
    dispersion = burstiness(periods)
    families = [weibull_shapes(constants), *filter(None, [borrowed])]
    shares = np.concatenate([-np.diff(family.unfound(periods.edges / periods.end)) for family in families])
    score, evidence, exposure = _filter(periods, dispersion, np.maximum(shares.T, TINY, order="C"), constants)
    weights = softmax(score + np.log(np.hstack([family.prior for family in families]) + TINY))
    drift, shape = np.nonzero(weights > NEGLIGIBLE)
    centre, variance = (each[drift] for each in _log_gamma_as_normal(evidence, constants.widest_level))
    log_level = centre - np.log(exposure[drift, shape] / dispersion)
    kept = weights[drift, shape]
    return Posterior(data.end, dispersion, families, shape, kept, log_level, variance, constants.future_drift)


def _log_gamma_as_normal(shape: Floats, widest: float | None) -> tuple[Floats, Floats]:
    """Match the mean and the variance of a gamma variable's log or, where that is too wide, its 95th percentile."""
    centre, variance = digamma(shape), zeta(2, shape)  # The second is the trigamma function.
    if widest is None:
        return centre, variance
    upper = np.log(np.maximum(gammaincinv(shape, TAILS[2]), TINY))
    return np.where(variance > widest**2, upper - ndtri(TAILS[2]) * widest, centre), np.minimum(variance, widest**2)


def burstiness(periods: Counts) -> float:
    """Estimate variance over mean, at least 1, from second differences, which leave out the trend and the drift."""
    if len(periods.ends) < 4:
        return 1.0
    scale = periods.widths.mean() / periods.widths
    roots = 2 * np.sqrt(periods.counts * scale + 3 / 8)  # Anscombe's transform: a Poisson count gets variance 1.
    return max(1.0, float(np.mean(np.diff(roots, 2) ** 2 / np.convolve(scale, [1, 4, 1], "valid"))))


def _filter(
    periods: Counts, dispersion: float, shares: Floats, constants: SeriesConstants
) -> tuple[Floats, Floats, Floats]:
    """Run a gamma-Poisson filter. The level is Gamma(evidence, exposure); drift wears both down, and counts add."""
    counts, drifts = periods.counts / dispersion, np.array(constants.drifts)
    # Without the offset, the first few periods would take up most of the drift.
    ageing = np.diff(np.log((periods.ends - periods.widths / 2) / periods.end + 1 / constants.periods))
    evidence, kept = np.full((len(counts), len(drifts), 1), counts[0] + 0.5), np.ones((len(counts), len(drifts), 1))
    for period, worn in enumerate(ageing[:, None, None] * drifts[:, None] ** 2, 1):
        kept[period] = 1 / (1 + evidence[period - 1] * worn)
        evidence[period] = evidence[period - 1] * kept[period] + counts[period]
    # Each count is negative binomial, given the earlier ones. Only the exposure varies with both shape and drift.
    before, after = evidence[:-1] * kept[1:], evidence[1:]
    score = (before * np.log(kept[1:]) + gammaln(after) - gammaln(before)).sum(axis=0) + counts[1:] @ np.log(shares[1:])
    powers, exposure = np.zeros_like(evidence), np.zeros_like(score)
    powers[:-1] += before
    powers[1:] -= after
    for keep, share, power in zip(kept, shares, powers, strict=True):
        exposure = exposure * keep + share
        score += power * np.log(exposure)
    return score, evidence[-1, :, 0], exposure
