"""How a product's tests have turned into escapes, learnt from its own earlier releases.

Few finds mean clean code or a weak test. The hours tell which, and so does, a little, how fast the finds fall off. Each
unknown is weighed on a grid: the curve of the finds, each test's strength, and how escapes follow from what is left.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit, logsumexp, softmax, xlogy

from faultcast.core.failure_data import Floats
from faultcast.forecast.distribution import Distribution
from faultcast.inputs.counting.release_history import LineHistory


@dataclass(frozen=True)
class EscapeConstants:
    """Spreads are of logs. The priors are weak and general, since no real company's data was there to tune them on."""

    least_earlier: int
    least_finds: int
    """With fewer finds than this in its usual test, a product has no test phase."""
    least_removed: float
    """Nor has it if nothing says who found what, and less than this share of the faults came before the release."""
    least_seen: float
    """From this share of a horizon's escapes on, a release speaks for itself."""
    weak: float
    """A test is weak with less than this share of the usual hours or, without them, of the usual finds."""
    clear: float
    """A test ran as usual if there is at most this chance that it had under half, or over twice, its strength."""
    strays: float
    """A test starts when it has passed this share of its hours or finds."""
    stages: int
    pace_weeks: int

    depth: tuple[float, float]
    """The mean and the spread of the log-odds of the share of the faults that a usual test finds."""
    tails: tuple[float, ...]
    """The shapes of the gamma distribution of the faults' ease. With a high one, all are about as easy to find."""
    warm_ups: tuple[float, ...]
    """The powers of time in a test's progress. Above 1, it starts slowly."""
    powers: tuple[float, ...]
    """Escapes go with the share left to one of these powers, which is high if users meet the faults that tests do."""
    carried: tuple[float, ...]
    """The shares of the usual escapes that come from older code, whatever this release holds."""
    noises: tuple[float, ...]
    noise: tuple[float, float]
    """The median and the spread of the noise in a release's escapes, by which each of `noises` is weighed."""
    strength_spread: float
    blind_strength_spread: float
    size_spread: float
    prior_releases: float
    freedom: float
    """The degrees of freedom of Student's t, by which a release may be far from the usual in size or in strength."""

    flat_faults: float
    """The escapes' timing leans on an even pace with the weight of this many faults."""
    timing_spread: float
    dispersion: float
    share_drift: float


@dataclass(frozen=True, eq=False)
class Test:
    """A test's finds in stages of equal effort."""

    finds: Floats
    weeks: float
    pace: float
    """The effort a week, which is 1 where the hours are not known."""
    recent_pace: float

    @classmethod
    def of(cls, line: LineHistory, with_hours: bool, constants: EscapeConstants) -> Self:
        finds = np.array(line.test_finds, float)
        effort = np.array(line.test_effort) if with_hours else np.ones_like(finds)
        progress = np.cumsum(effort if with_hours else finds)
        start = min(int(progress.searchsorted(constants.strays * progress[-1], "right")), len(finds) - 1)
        spent, found = np.append(0, np.cumsum(effort[start:])), np.append(0, np.cumsum(finds)[start:])
        ends = np.interp(np.linspace(0, spent[-1], constants.stages + 1)[1:-1], spent, found)
        weeks, recent = len(finds) - start, float(effort[start:][-constants.pace_weeks :].mean())
        return cls(np.diff([0, *ends, found[-1]]), weeks, spent[-1] / weeks, recent)


@dataclass(frozen=True, eq=False)
class Level:
    """The expected number of some faults, as a mixture of log-normals."""

    weights: Floats
    log_means: Floats
    variances: Floats

    @classmethod
    def of(cls, log_weights: Floats, log_means: Floats, variances: Floats) -> Self:
        weights, log_means, variances = np.broadcast_arrays(softmax(log_weights), log_means, variances)
        kept = weights > 1e-5 * weights.max()
        return cls(weights[kept], log_means[kept], variances[kept])

    def count(self, dispersion: float) -> Distribution:
        return Distribution.of_mixture(self.weights, self.log_means, self.variances, dispersion)

    def rest(self, so_far: int, seen: float, constants: EscapeConstants) -> "Level":
        """Update by the faults that came while the share `seen` of them was due, and give those still to come."""
        if not seen:
            return self
        timing, due = constants.timing_spread**2 * (1 - seen), np.log(seen) + self.log_means
        count = so_far / constants.dispersion + 0.5
        error, noise = np.log(count) - np.log(np.exp(due) / constants.dispersion + 0.5), 1 / count + timing
        gain = self.variances / (self.variances + noise)
        fit = _log_normal_density(error, self.variances + noise)
        log_rest = self.log_means + gain * error + np.log1p(-seen)
        return Level.of(np.log(self.weights) + fit, log_rest, gain * noise + constants.timing_spread**2 * seen)


def _log_normal_density(errors: Floats, variances: Floats) -> Floats:
    return np.asarray(-0.5 * (errors**2 / variances + np.log(variances)))


def _log_t_density(scores: Floats, freedom: float) -> Floats:
    return np.asarray(-(freedom + 1) / 2 * np.log1p(scores**2 / freedom))


def _moments(weights: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Give the mean and the variance along the last axis."""
    mean = (weights * values).sum(axis=-1)
    return mean, np.maximum((weights * values**2).sum(axis=-1) - mean**2, 0)


def common_level(values: Floats, variances: Floats, constants: EscapeConstants) -> tuple[Floats, Floats, Floats]:
    """Predict one more of the values on the last axis. Give a log weight, a mean and a variance for each noise."""
    noises = np.array(constants.noises)
    values, variances = values[..., None, :], variances[..., None, :] + noises[:, None] ** 2
    precision = (1 / variances).sum(axis=-1)
    mean = (values / variances).sum(axis=-1) / precision
    fit = _log_normal_density(values - mean[..., None], variances).sum(axis=-1) - 0.5 * np.log(precision)
    prior = -0.5 * (np.log(noises / constants.noise[0]) / constants.noise[1]) ** 2
    return fit + prior, mean, noises**2 + 1 / precision


STRENGTHS, DEPTHS, SIZES = np.linspace(-2.4, 2.4, 25), np.linspace(-1.5, 4.5, 11), np.linspace(-3, 3, 31)


@dataclass(frozen=True, eq=False)
class Link:
    """The link from the last of `tests` to its escapes. Arrays run by curve, by test and by strength, in that order."""

    tests: Sequence[Test]
    log_escapes: Floats
    escape_variances: Floats
    """With `log_escapes`, what the earlier releases' users reported."""
    with_hours: bool
    constants: EscapeConstants

    @cached_property
    def _curves(self) -> list[Floats]:
        """Give each curve's log-odds of depth, its tail and its warm-up."""
        return [axis.reshape(-1, 1, 1) for axis in np.meshgrid(DEPTHS, self.constants.tails, self.constants.warm_ups)]

    @property
    def _powers_and_carried(self) -> tuple[Floats, Floats]:
        return np.reshape(self.constants.powers, (-1, 1, 1, 1)), np.reshape(self.constants.carried, (-1, 1, 1))

    def _log_left(self, test: Test, weeks: Floats) -> Floats:
        """Give the log of the share of the faults that a test leaves, by curve, strength and each of `weeks`."""
        (depth, tail, warm_up), earlier = self._curves, self.tests[:-1]
        usual_weeks, usual_pace = np.median([[each.weeks, each.pace] for each in earlier], axis=0)
        progress = np.exp(STRENGTHS)[:, None] * test.pace / usual_pace * (weeks / usual_weeks) ** warm_up
        return np.asarray(-tail * np.log1p((expit(-depth) ** (-1 / tail) - 1) * progress))

    @cached_property
    def _fits(self) -> tuple[Floats, Floats]:
        """Weigh each curve and strength by how each test's finds fell off, and give the log of the share it left."""
        c, finds = self.constants, np.array([test.finds for test in self.tests])
        stages = [self._log_left(test, np.linspace(0, test.weeks, c.stages + 1)) for test in self.tests]
        log_left = np.stack(stages, axis=1)
        log_shares = np.log(-np.diff(np.exp(log_left)) + 1e-300) - np.log(-np.expm1(log_left[..., -1:]))
        fits, totals = np.einsum("ctsk,tk->cts", log_shares, finds), finds.sum(axis=1)
        # Finds come in bursts. What even the best curve misses shows by how much, which grows with their number.
        perfect = xlogy(finds, finds / np.maximum(totals, 1)[:, None]).sum(axis=1)
        excess = (2 * (perfect - fits.max(axis=(0, 2))) / (c.stages - 3) - 1).sum() / totals.sum()
        dispersion = np.maximum(1 + excess * totals, c.dispersion)
        spread = c.strength_spread if self.with_hours else c.blind_strength_spread
        return fits / dispersion[:, None] + _log_t_density(STRENGTHS / spread, c.freedom), log_left[..., -1]

    @cached_property
    def _earlier(self) -> tuple[Floats, Floats, Floats]:
        """Weigh the earlier tests' strengths, and give by each the log of their faults and of the share left."""
        fits, log_left = (part[:, :-1] for part in self._fits)
        found = np.array([[test.finds.sum() + 0.5] for test in self.tests[:-1]])
        return softmax(fits, axis=2), np.log(found / -np.expm1(log_left)), log_left

    @cached_property
    def _size(self) -> tuple[Floats, Floats, Floats]:
        """Give, by curve and strength, a log weight and the mean and variance of the log of this release's faults."""
        c, (fits, log_left), sizes = self.constants, self._fits, _moments(*self._earlier[:2])[0]
        centre, count = sizes.mean(axis=1)[:, None, None], sizes.shape[1]
        squares = count * sizes.var(axis=1)[:, None, None] + c.prior_releases * c.size_spread**2
        spread = np.sqrt(squares / (count - 1 + c.prior_releases) * (1 + 1 / count))
        # The grid is laid over what the finds allow, which is far narrower than the prior once they are many.
        found, share = self.tests[-1].finds.sum() / c.dispersion, -np.expm1(log_left[:, -1, :, None])
        due = (found + 0.5) * np.exp(SIZES / np.sqrt(found + 0.5))
        log_sizes = np.log(due * c.dispersion / share)
        scores = found * np.log(due) - due + _log_t_density((log_sizes - centre) / spread, c.freedom) - np.log(spread)
        of_curve = logsumexp(fits[:, :-1], axis=2).sum(axis=1)[:, None]
        of_curve -= 0.5 * ((self._curves[0][:, 0] - c.depth[0]) / c.depth[1]) ** 2
        return of_curve + fits[:, -1] + logsumexp(scores, axis=2), *_moments(softmax(scores, axis=2), log_sizes)

    @cached_property
    def _links(self) -> tuple[Floats, ...]:
        """Fit the earlier escapes for each power, carried share and curve. Give what is usual, and `common_level`."""
        weights, log_sizes, log_left = self._earlier
        powers, carried = self._powers_and_carried
        own, variances = _moments(weights, log_sizes + powers * log_left)
        usual = own.mean(axis=-1, keepdims=True)
        expected = np.log(carried + (1 - carried) * np.exp(own - usual)[:, None])
        variances = self.escape_variances + (1 - carried) ** 2 * variances[:, None]
        return usual[:, None], *common_level(self.log_escapes - expected, variances, self.constants)

    @property
    def ran_as_usual(self) -> bool:
        """Tell whether the finds fell off as they usually do. A weak test's stay level, and a stopped one's drop."""
        test, weights = self.tests[-1], softmax(self._size[0]).sum(axis=0)
        is_odd = weights[np.abs(STRENGTHS) > np.log(2)].sum() > self.constants.clear
        return not is_odd and test.weeks >= self.constants.weak * np.median([each.weeks for each in self.tests[:-1]])

    def _left_after(self, more_weeks: float) -> Floats:
        test = self.tests[-1]
        return self._log_left(test, np.array([test.weeks + more_weeks * test.recent_pace / test.pace]))[..., 0]

    def escapes(self, more_weeks: float) -> Level:
        """Predict the escapes if the test goes on this long, at its recent pace."""
        (weights, log_size, size_variance), (usual, fit, level, variance) = self._size, self._links
        powers, carried = self._powers_and_carried
        own = (1 - carried) * np.exp(log_size + powers * self._left_after(more_weeks) - usual)
        log_means, own_variance = np.log(carried + own), size_variance * (own / (carried + own)) ** 2
        return Level.of(
            weights[..., None] + fit[..., None, :],
            log_means[..., None] + level[..., None, :],
            own_variance[..., None] + variance[..., None, :],
        )

    def finds(self, more_weeks: float) -> Level:
        weights, log_size, variance = self._size
        share = np.exp(self._left_after(0)) - np.exp(self._left_after(more_weeks))
        return Level.of(weights, log_size + np.log(share + 1e-12), variance + self.constants.timing_spread**2)
