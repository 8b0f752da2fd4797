"""The models of times between failures. docs/models.md gives each formula."""

from dataclasses import replace

import numpy as np

from faultcast.core.failure_data import Floats
from faultcast.models.base import DURATION, FAULTS, RATIO, Coordinates, Formula, Gaps, ParameterKind
from faultcast.models.poisson_models import CONSTANT_RATE

JELINSKI_MORANDA = Gaps(
    name="jelinski-moranda",
    title="Jelinski-Moranda",
    scale="phi",
    shape={"N": FAULTS},
    closed_below=True,
    limits=(CONSTANT_RATE,),
    log_hazard=lambda i, _, total: np.log(total - i + 1),
    exposure=lambda i, x, total: (total - i + 1) * x,
    ahead=lambda time, found, phi, total: -(total - found) * np.expm1(-phi * time),
)
GEOMETRIC = Gaps(
    name="geometric",
    title="Geometric (Moranda)",
    scale="D",
    shape={"k": RATIO},
    finite=False,
    limits=(CONSTANT_RATE,),
    log_hazard=lambda i, _, k: (i - 1) * np.log(k),
    exposure=lambda i, x, k: np.exp((i - 1) * np.log(k)) * x,
    # The count whose expected gaps add up to the time.
    ahead=lambda time, found, rate, k: np.log1p(time * rate * k**found * (1 / k - 1)) / -np.log(k),
)


def _linear_gaps_ahead(time: Floats, found: int, alpha: float, beta0: float, beta1: float) -> Floats:
    """Find the count n at which the sum of (beta0 + beta1·i)/alpha over the next n gaps reaches the time."""
    first = beta0 + beta1 * (found + 0.5)
    return 2 * alpha * time / (first + np.sqrt(first**2 + 2 * beta1 * alpha * time))


_PER_GAP = ParameterKind(np.exp, lambda value, end, found: value * end / found, DURATION.edges, (-3, 3))
_PER_GAP_SQUARED = replace(_PER_GAP, in_units=lambda value, end, found: value * end / found**2)

# Littlewood-Verrall with alpha at infinity: exponential gaps, whose mean grows by `slope` of its base a failure.
_LINEAR_MEAN_GAP = Gaps(
    name="linear-mean-gap",
    title="exponential gaps with a linear mean",
    scale="rate",
    shape={"slope": ParameterKind(np.exp, lambda value, _, found: value / found, (-14, 24), (-4, 6))},
    finite=False,
    limits=(CONSTANT_RATE,),
    log_hazard=lambda i, _, slope: -np.log1p(slope * i),
    exposure=lambda i, x, slope: x / (1 + slope * i),
    ahead=lambda time, found, rate, slope: _linear_gaps_ahead(time, found, rate, 1, slope),
)


def _pareto_gaps(name: str, title: str, shape: dict[str, ParameterKind], betas: Formula) -> Gaps:
    """Declare a model of Pareto gaps with scale beta0 + beta1·i, where `betas` makes the two from the shape."""

    def width(i: Floats, *shape: Floats) -> Floats:
        beta0, beta1 = betas(*shape)
        return np.asarray(beta0 + beta1 * i)

    return Gaps(
        name=name,
        title=title,
        scale="alpha",
        shape=shape,
        finite=False,
        log_hazard=lambda i, x, *shape: -np.log(x + width(i, *shape)),
        exposure=lambda i, x, *shape: np.log1p(x / width(i, *shape)),
        ahead=lambda time, found, alpha, *shape: _linear_gaps_ahead(time, found, alpha, *betas(*shape)),
    )


LITTLEWOOD_VERRALL = replace(
    _pareto_gaps(
        "littlewood-verrall", "Littlewood-Verrall", {"beta0": _PER_GAP, "beta1": _PER_GAP_SQUARED}, lambda *both: both
    ),
    # x follows alpha, and y is the log-odds of the slope's share.
    axes=Coordinates(
        lambda x, y: (np.exp(x) / (1 + np.exp(y)), np.exp(x) / (1 + np.exp(-y))),
        ((-9, 14), (-14, 14)),
        ((-1.5, 4), (-4, 4)),
    ),
    limits=(
        _LINEAR_MEAN_GAP,
        _pareto_gaps("no-slope", "the same model with beta1 = 0", {"beta0": _PER_GAP}, lambda beta0: (beta0, 0)),
        _pareto_gaps("no-base", "the same model with beta0 = 0", {"beta1": _PER_GAP_SQUARED}, lambda beta1: (0, beta1)),
    ),
)
