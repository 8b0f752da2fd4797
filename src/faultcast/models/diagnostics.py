"""How well a model describes the data, and how well it would have predicted it."""

import math
from itertools import pairwise, starmap

import numpy as np
from scipy.special import chdtrc, gammaln, kolmogorov, pdtr, xlogy

from faultcast.core.failure_data import Counts, FailureData, Floats, Times
from faultcast.core.values import Value
from faultcast.models.base import Gaps
from faultcast.models.curve import Curve
from faultcast.models.fitter import Fitter
from faultcast.models.result import Fit
from faultcast.models.samples import gaps_of

# The shares of the data after which each model is fitted again, to predict what follows.
REFITS = (0.5, 0.625, 0.75, 0.875)
HOLD_OUT = 0.75
LEAST_STEPS = 12
LEAST_EXPECTED = 5


class Diagnostics(Value):
    fit_p_value: float | None = None
    dispersion: float | None = None
    """The dispersion is 1 for Poisson scatter, and more for bursts."""
    hold_out_error: float | None = None
    """Predicted less observed failures in the last quarter, from a fit to the rest."""
    prequential_log_likelihood: float | None = None
    u_plot_distance: float | None = None
    y_plot_distance: float | None = None


@np.errstate(all="ignore")
def diagnose(fit: Fit, views: list[Fitter]) -> Diagnostics:
    """Judge how a fit describes and predicts. `views` comes from `earlier_views`, and is the same for every model."""
    if fit.curve is None or fit.first_period > 1:
        return Diagnostics()
    figures = _goodness(fit, fit.curve) | _predictive(fit, views)
    return Diagnostics(**{name: float(value) for name, value in figures.items() if math.isfinite(value)})


def earlier_views(data: FailureData) -> list[Fitter]:
    """Give the data as it stood at each refit; none if it is too short to judge predictions on."""
    steps = _steps(data)
    if len(steps) < LEAST_STEPS or not steps[int(REFITS[0] * len(steps)) - 1]:
        return []
    return [Fitter(data.until(steps[int(share * len(steps)) - 1])) for share in REFITS]


def _steps(data: FailureData) -> Floats:
    return data.ends if isinstance(data, Counts) else data.times


def _numbered_gaps(data: Times, steps: slice) -> tuple[Floats, Floats]:
    return np.arange(1.0, data.found + 1)[steps], gaps_of(data)[:-1][steps]


def _exposures(curve: Curve, data: FailureData, steps: slice) -> Floats:
    """Give the failures that the curve expects in each period, or in each gap between failures."""
    if isinstance(data, Times) and isinstance(curve.model, Gaps):
        return np.asarray(curve.scale * curve.model.exposure(*_numbered_gaps(data, steps), *curve.shape))
    edges = data.edges if isinstance(data, Counts) else np.append(0, data.times)
    return curve.expected(edges[:-1][steps], edges[1:][steps])


def _distance_from_uniform(values: Floats) -> float:
    ordered, ranks = np.sort(values), np.arange(len(values) + 1) / len(values)
    return float(max((ranks[1:] - ordered).max(), (ordered - ranks[:-1]).max()))


def _goodness(fit: Fit, curve: Curve) -> dict[str, float]:
    expected = _exposures(curve, fit.data, slice(None))
    if isinstance(fit.data, Times):
        # Rescaled by the fitted intensity, the gaps of a right model are exponential with mean 1.
        root = math.sqrt(len(expected))
        distance = _distance_from_uniform(-np.expm1(-expected))
        return {
            "fit_p_value": kolmogorov(distance * (root + 0.12 + 0.11 / root)),
            "dispersion": expected.var() / expected.mean() ** 2,
        }
    # Pool periods until each cell expects enough for the chi-square approximation.
    starts, pooled = [0], 0.0
    for period, amount in enumerate(expected.tolist()):
        if (pooled := pooled + amount) >= LEAST_EXPECTED:
            starts.append(period + 1)
            pooled = 0.0
    cells = starts[:-1]
    if (freedom := len(cells) - fit.free_parameters) < 1:
        return {}
    observed, expected = np.add.reduceat(fit.data.counts, cells), np.add.reduceat(expected, cells)
    pearson = ((observed - expected) ** 2 / expected).sum()
    return {"fit_p_value": chdtrc(freedom, pearson), "dispersion": pearson / freedom}


def _predictive(fit: Fit, views: list[Fitter]) -> dict[str, float]:
    data = fit.data
    figures: dict[str, float] = {}
    scores, chances = [], []
    bounds = [len(_steps(each)) for each in (*(view.data for view in views), data)]
    for share, view, steps in zip(REFITS, views, starmap(slice, pairwise(bounds)), strict=False):
        if (curve := view.rough_curve(fit.model, fit.fixed)) is None:
            return {}
        if share == HOLD_OUT:
            figures["hold_out_error"] = float(curve.expected(curve.now, data.end)) - (data.found - curve.found)
        expected = _exposures(curve, data, steps)
        if isinstance(data, Counts):
            counts = data.counts[steps]
            score = xlogy(counts, expected) - expected - gammaln(counts + 1)
            chances.append(pdtr(counts, expected) - np.exp(score) / 2)
        else:
            score = _log_hazards(curve, data, steps) - expected
            chances.append(-np.expm1(-expected))
        scores.append(score.sum())
    if not scores or not np.isfinite(sum(scores)) or not len(u := np.concatenate(chances)):
        return figures
    rescaled = np.cumsum(-np.log1p(-np.clip(u, 0, 1 - 1e-16)))
    return figures | {
        "prequential_log_likelihood": sum(scores),
        "u_plot_distance": _distance_from_uniform(u),
        "y_plot_distance": _distance_from_uniform(rescaled / rescaled[-1]),
    }


def _log_hazards(curve: Curve, data: Times, steps: slice) -> Floats:
    if isinstance(curve.model, Gaps):
        return np.asarray(curve.log_scale + curve.model.log_hazard(*_numbered_gaps(data, steps), *curve.shape))
    return np.log(curve.intensity(data.times[steps]))
