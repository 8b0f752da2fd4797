"""Method 2's borrowing from the releases named in `like`: method 1's shapes, trusted less."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from faultcast.data import FailureData
from faultcast.forecast.borrowing import borrowed_shapes
from faultcast.forecast.posterior import TINY, Posterior, weigh
from faultcast.forecast.shapes import WEIBULL_SHAPES

# Tuned constants. docs/single-series.md says what each was tuned on.
LIKENESS_POWER = 3
"""Size is what tells a patch release from a major one, so likeness in size counts several times over."""
FIT_POWER = 0.25
"""Releases that start alike often end differently, so a close fit so far counts for little."""
MOST_BORROWED = 0.9
"""The product may be like none of its lenders, so the rest of the weight always stays on its own forecast."""


def weigh_cautiously(data: FailureData, earlier: Sequence[FailureData]) -> Posterior:
    """A pool of the product's own forecast and one forecast for each lender. `earlier` is in the unit of `data`."""
    alone, shapes = weigh(data), borrowed_shapes(data, earlier)
    if shapes is None:
        return alone
    joint = weigh(data, shapes)
    # Voice 0 is all the Weibull shapes together, and each lender is one more.
    voice = np.maximum(joint.shape - WEIBULL_SHAPES.prior.shape[1] + 1, 0)
    likeness = np.append(1, shapes.prior.sum(axis=0))
    mass = np.bincount(voice, joint.weights, len(likeness))
    # The joint weights are likeness times fit, so dividing leaves the fit.
    votes = likeness**LIKENESS_POWER * (mass / likeness) ** FIT_POWER
    shares = MOST_BORROWED * votes / votes.sum()
    lent = voice > 0
    borrowed = (joint.weights * (shares / np.maximum(mass, TINY))[voice])[lent]
    return replace(
        joint,
        shape=np.append(alone.shape, joint.shape[lent]),
        weights=np.append((1 - borrowed.sum()) * alone.weights, borrowed),
        log_level=np.append(alone.log_level, joint.log_level[lent]),
        log_level_variance=np.append(alone.log_level_variance, joint.log_level_variance[lent]),
    )
