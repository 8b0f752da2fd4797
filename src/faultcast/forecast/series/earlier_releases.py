"""Earlier releases as candidate shapes for a series, trusted less than their fit alone would have it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from faultcast.core.failure_data import Counts, FailureData, Floats
from faultcast.forecast.series.constants import Pooling, SeriesConstants
from faultcast.forecast.series.posterior import TINY, Posterior, Shapes, drift_prior, fit_posterior

STEP = 0.05
LOG_AGES = np.arange(-9, 6, STEP)
TRUSTS = np.linspace(0.025, 0.975, 20)


def is_comparable(data: FailureData, constants: SeriesConstants) -> bool:
    long_enough = not isinstance(data, Counts) or len(data.ends) >= constants.least_earlier_periods
    return data.found >= constants.least_earlier_faults and long_enough


def earlier_shapes(data: FailureData, earlier: Sequence[FailureData], constants: SeriesConstants) -> Shapes | None:
    """Make a candidate shape of each earlier release. `earlier` is in the unit of `data`."""
    if not earlier:
        return None
    courses = [(np.log(data.end / other.end), _course(other, constants)) for other in earlier]

    def found_by(ages: Floats) -> Floats:
        log_ages = np.log(np.maximum(ages, 1e-300))
        return np.array([np.interp(log_ages + shift, LOG_AGES, course, left=0) for shift, course in courses])

    totals = np.array([[course[-1]] for _, course in courses])
    # A release that had about as many faults at this age counts as much as all the Weibull shapes together.
    distance = np.log((found_by(np.ones(1))[:, 0] + 1) / (data.found + 1)) / constants.log_size_spread
    likeness = (1 + distance**2 / 4) ** -2.5  # Student's t, so that a product of another size still has a say.
    floor, prior = constants.earlier_floor, np.outer(drift_prior(constants), likeness)
    return Shapes(lambda ages: (1 - floor) * (1 - found_by(ages) / totals) + floor / (1 + ages), prior)


@lru_cache(maxsize=64)  # Each trial of the lenders asks for the same ones.
def _course(data: FailureData, constants: SeriesConstants) -> Floats:
    """Give the faults found by each of LOG_AGES, past and to come, smoothed."""
    ages = np.exp(LOG_AGES)
    edges = data.edges if isinstance(data, Counts) else np.append(0, data.times)
    past = np.interp(ages * data.end, edges, data.found_by(edges))
    posterior = fit_posterior(data, constants)
    unfound = posterior.unfound(np.maximum(ages[::4], 1))
    pace = np.bincount(posterior.shape, posterior.weights, len(unfound)) @ (1 - unfound / unfound[:, :1])
    future = (posterior.faults().mean_range().median or 0.0) * np.interp(LOG_AGES, LOG_AGES[::4], pace)
    reach = round(4 * constants.smoothing / STEP)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) * STEP / constants.smoothing) ** 2)
    return np.convolve(np.pad(past + future, reach, mode="edge"), kernel / kernel.sum(), "valid")


def pool_with_earlier(data: FailureData, earlier: Sequence[FailureData], constants: SeriesConstants) -> Posterior:
    """Pool the product's own forecast with one forecast for each lender. `earlier` is in the unit of `data`."""
    shapes, pooling = earlier_shapes(data, earlier, constants), constants.pooling
    joint = fit_posterior(data, constants, shapes)
    if shapes is None or pooling is None:
        return joint
    alone = fit_posterior(data, constants)
    # Voice 0 is all the Weibull shapes together, and each lender is one more.
    voice = np.maximum(joint.shape - joint.families[0].prior.shape[1] + 1, 0)
    likeness = np.append(1, shapes.prior.sum(axis=0))
    mass = np.bincount(voice, joint.weights, len(likeness))
    # The joint weights are likeness times fit, so dividing leaves the fit.
    votes = likeness**pooling.likeness_power * (mass / likeness) ** pooling.fit_power
    shares = pooling.most_earlier_share * _trust(data, earlier, constants, pooling) * votes / votes.sum()
    is_earlier = voice > 0
    borrowed = (joint.weights * (shares / np.maximum(mass, TINY))[voice])[is_earlier]
    return replace(
        joint,
        shape=np.append(alone.shape, joint.shape[is_earlier]),
        weights=np.append((1 - borrowed.sum()) * alone.weights, borrowed),
        log_level=np.append(alone.log_level, joint.log_level[is_earlier]),
        log_level_variance=np.append(alone.log_level_variance, joint.log_level_variance[is_earlier]),
    )


def _trust(data: FailureData, earlier: Sequence[FailureData], constants: SeriesConstants, pooling: Pooling) -> float:
    """Find the weight that lenders deserve, by how well the others forecast each of them at the product's age."""
    if not pooling.trials:
        return 1.0
    in_full = replace(constants, pooling=replace(pooling, most_earlier_share=1, trials=0))
    # Before any trial, a higher weight is the likelier in proportion.
    belief = TRUSTS.copy()
    for lender in earlier[-pooling.trials :] if len(earlier) > 1 else ():
        if lender.found_by(cut := min(data.end, lender.end / 2)) >= constants.least_faults:
            seen, others = lender.until(cut), [other for other in earlier if other is not lender]
            alone, helped = fit_posterior(seen, constants), pool_with_earlier(seen, others, in_full)
            belief *= 1 - TRUSTS + TRUSTS * _chance_of(lender, seen, helped) / _chance_of(lender, seen, alone)
    return float(belief @ TRUSTS / belief.sum())


def _chance_of(whole: FailureData, seen: FailureData, posterior: Posterior) -> float:
    """Give the chance that a forecast from `seen` gave to the number of faults that followed."""
    later, coming = whole.found - seen.found, posterior.faults(0, whole.end - seen.end)
    return max(coming.chance_above(later - 1) - coming.chance_above(later), 1e-9)
