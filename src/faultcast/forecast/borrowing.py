"""Earlier releases as candidate shapes: what each one did, carried on by its own forecast."""

from collections.abc import Sequence

import numpy as np

from faultcast.data import Counts, FailureData, Floats
from faultcast.forecast.posterior import Posterior, weigh
from faultcast.forecast.shapes import DRIFT_PRIOR, Shapes

# Tuned constants. docs/single-series.md says what each was tuned on.
SMOOTHING = 0.5
LOG_SIZE_SPREAD = 0.7

FAULTS_TO_LEND, PERIODS_TO_LEND = 10, 4
STEP = 0.05
LOG_AGES = np.arange(-9, 6, STEP)
# No earlier release can rule out a fault at any age.
FLOOR = 0.01


def can_lend(data: FailureData) -> bool:
    return data.found >= FAULTS_TO_LEND and (not isinstance(data, Counts) or len(data.ends) >= PERIODS_TO_LEND)


def weigh_with_earlier(data: FailureData, earlier: Sequence[FailureData]) -> Posterior:
    """Method 1's borrowing."""
    return weigh(data, borrowed_shapes(data, earlier))


def borrowed_shapes(data: FailureData, earlier: Sequence[FailureData]) -> Shapes | None:
    """`earlier` is in the unit of `data`."""
    if not earlier:
        return None
    courses = [(np.log(data.end / other.end), _course(other)) for other in earlier]

    def found_by(ages: Floats) -> Floats:
        log_ages = np.log(np.maximum(ages, 1e-300))
        return np.array([np.interp(log_ages + shift, LOG_AGES, course, left=0) for shift, course in courses])

    totals = np.array([[course[-1]] for _, course in courses])
    # A release that had about as many faults at this age counts as much as all the Weibull shapes together.
    distance = np.log((found_by(np.ones(1))[:, 0] + 1) / (data.found + 1)) / LOG_SIZE_SPREAD
    likeness = (1 + distance**2 / 4) ** -2.5  # Student's t, so that a product of another size still has a say.
    return Shapes(
        lambda ages: (1 - FLOOR) * (1 - found_by(ages) / totals) + FLOOR / (1 + ages), np.outer(DRIFT_PRIOR, likeness)
    )


def _course(data: FailureData) -> Floats:
    """Faults found by each of LOG_AGES, past and to come, smoothed."""
    ages = np.exp(LOG_AGES)
    edges = data.edges if isinstance(data, Counts) else np.append(0, data.times)
    past = np.interp(ages * data.end, edges, data.found_by(edges))
    posterior = weigh(data)
    unfound = posterior.unfound(np.maximum(ages[::4], 1))
    pace = np.bincount(posterior.shape, posterior.weights, len(unfound)) @ (1 - unfound / unfound[:, :1])
    future = (posterior.faults().mean_range().median or 0.0) * np.interp(LOG_AGES, LOG_AGES[::4], pace)
    reach = round(4 * SMOOTHING / STEP)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) * STEP / SMOOTHING) ** 2)
    return np.convolve(np.pad(past + future, reach, mode="edge"), kernel / kernel.sum(), "valid")
