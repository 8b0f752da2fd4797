"""The candidate shapes of fault discovery, and how likely each is before the data is seen."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, softmax

from faultcast.data import Floats

# Tuned constants. docs/single-series.md says what each was tuned on.
LOG_EXPONENT_MEAN, LOG_EXPONENT_SPREAD = 0.5, 0.4
TYPICAL_DRIFT, LOG_DRIFT_SPREAD = 0.7, 1.6
TEXTBOOK_ODDS = 1.0

DRIFTS = np.array([0, 0.15, 0.3, 0.6, 1.2, 2.4])
"""How far the log of the reporting level may wander while the product's age grows e-fold."""
# No drift at all is weighted as the next step down the ladder.
DRIFT_PRIOR = softmax(-0.5 * (np.log(np.maximum(DRIFTS, DRIFTS[1] / 2) / TYPICAL_DRIFT) / LOG_DRIFT_SPREAD) ** 2)


@dataclass(frozen=True, eq=False)
class Shapes:
    unfound: Callable[[Floats], Floats]
    """From ages, as multiples of the present one, to the share of faults not found by then: a row for each shape."""
    prior: Floats
    """A row for each drift, and a column for each shape."""


def _weibull_shapes() -> Shapes:
    exponent_axis, odds_axis = np.arange(-2, 9) / 5, np.arange(-15, 25) * 0.4
    log_exponents, log_odds = (axis.ravel() for axis in np.meshgrid(exponent_axis, odds_axis))
    found = expit(log_odds)
    hazards, exponents = -np.log1p(-expit(odds_axis))[:, None, None], np.exp(exponent_axis)[:, None]
    # The share found so far is Beta(2, 1); the last two factors carry that to the grid of log-odds.
    by_share = found * found * (1 - found)
    general = by_share * np.exp(-0.5 * ((log_exponents - LOG_EXPONENT_MEAN) / LOG_EXPONENT_SPREAD) ** 2)
    prior = np.outer(DRIFT_PRIOR, general / general.sum())
    # Steady data may well be plain Goel-Okumoto, and deserves a sharp answer when it is.
    textbook = by_share * (log_exponents == 0)
    prior[0] += TEXTBOOK_ODDS * DRIFT_PRIOR[0] * textbook / textbook.sum()
    return Shapes(lambda ages: np.exp(-hazards * ages**exponents).reshape(len(found), -1), prior / prior.sum())


WEIBULL_SHAPES = _weibull_shapes()
