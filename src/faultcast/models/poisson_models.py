"""The models that are Poisson processes. docs/models.md gives each formula."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln, log_ndtr, xlogy

from faultcast.core.failure_data import Floats
from faultcast.models.base import DURATION, EXPONENT, LOCATION, LOG_TIME, RATE, Coordinates, Formula, Process, log1mexp

HALF_LOG_2PI = 0.5 * math.log(2 * math.pi)
EXPONENT_EDGES, EXPONENT_STARTS = (-3.5, 6), (-1.2, 1.8)

CONSTANT_RATE = Process(
    name="constant-rate",
    title="a constant rate",
    scale="rate",
    shape={},
    finite=False,
    log_mean=lambda t: np.log(t),
    log_rate=lambda t: np.zeros_like(t),
)
RISING_RATE = Process(
    name="rising-rate",
    title="an exponentially rising rate",
    scale="rate",
    shape={"growth": replace(RATE, edges=(-14, 6.5), starts=(-3, 3))},
    finite=False,
    limits=(CONSTANT_RATE,),
    log_mean=lambda t, r: r * t + np.log(-np.expm1(-r * t) / r),
    log_rate=lambda t, r: r * t,
)
POWER_LAW = Process(
    name="power-law",
    title="Power law (Crow-AMSAA)",
    scale="lambda",
    shape={"beta": EXPONENT},
    finite=False,
    log_mean=lambda t, beta: beta * np.log(t),
    log_rate=lambda t, beta: np.log(beta) + (beta - 1) * np.log(t),
)
LOMAX = Process(
    name="lomax",
    title="Lomax (Musa-Okumoto)",
    scale="k",
    shape={"lambda": RATE},
    finite=False,
    limits=(CONSTANT_RATE,),
    log_mean=lambda t, rate: np.log(np.log1p(rate * t)),
    log_rate=lambda t, rate: np.log(rate) - np.log1p(rate * t),
)
GOEL_OKUMOTO = Process(
    name="goel-okumoto",
    title="Goel-Okumoto",
    scale="a",
    shape={"b": RATE},
    limits=(CONSTANT_RATE,),
    log_mean=lambda t, b: log1mexp(-b * t),
    log_rate=lambda t, b: np.log(b) - b * t,
)
SCHNEIDEWIND = replace(
    GOEL_OKUMOTO,
    name="schneidewind",
    title="Schneidewind",
    scale="alpha",
    shape={"beta": RATE},
    log_mean=lambda t, beta: log1mexp(-beta * t) - np.log(beta),
    log_rate=lambda t, beta: -beta * t,
    log_ceiling=lambda beta: -np.log(beta),
)


def _log_gamma_cdf(shape: Floats, x: Floats) -> Floats:
    share = gammainc(shape, x)
    logs: Floats = np.log(share)
    # The upper tail costs as much again, so it is computed only where the lower one has run out of digits.
    if (late := share > 0.9999).any():
        shape, x = np.broadcast_arrays(shape, x)
        logs = np.array(logs)
        logs[late] = np.log1p(-gammaincc(shape[late], x[late]))
    return logs


DELAYED_S = Process(
    name="delayed-s",
    title="Delayed S",
    scale="a",
    shape={"b": RATE},
    log_mean=lambda t, b: np.where(
        b * t < 1e-3, 2 * np.log(b * t) - math.log(2) - b * t * (2 / 3 - b * t / 36), log1mexp(np.log1p(b * t) - b * t)
    ),
    log_rate=lambda t, b: 2 * np.log(b) + np.log(t) - b * t,
)
GAMMA = Process(
    name="gamma",
    title="Gamma",
    scale="a",
    shape={"shape": EXPONENT, "rate": RATE},
    limits=(POWER_LAW,),
    log_mean=lambda t, shape, rate: _log_gamma_cdf(shape, rate * t),
    log_rate=lambda t, shape, rate: shape * np.log(rate) + xlogy(shape - 1, t) - rate * t - gammaln(shape),
)

# x is ln(shape), and y is ln (T/scale)^shape, which falls without end as the family becomes a power law.
_SHAPE_AND_SCALE = Coordinates(
    lambda x, y: (np.exp(x), np.exp(-y * np.exp(-x))), (EXPONENT_EDGES, (-14, 600)), (EXPONENT_STARTS, (-2, 6))
)
WEIBULL = Process(
    name="weibull",
    title="Weibull",
    scale="a",
    shape={"shape": EXPONENT, "scale": DURATION},
    axes=_SHAPE_AND_SCALE,
    limits=(POWER_LAW,),
    log_mean=lambda t, k, scale: log1mexp(-np.exp(k * (np.log(t) - np.log(scale)))),
    log_rate=lambda t, k, scale: np.log(k) - np.log(t) + (z := k * (np.log(t) - np.log(scale))) - np.exp(z),
)
LOG_LOGISTIC = replace(
    WEIBULL,
    name="log-logistic",
    title="Log-logistic",
    log_mean=lambda t, k, scale: -_softplus(k * (np.log(scale) - np.log(t))),
    log_rate=lambda t, k, scale: np.log(k) - np.log(t) + _log_logistic_pdf(k * (np.log(t) - np.log(scale))),
)
LOG_NORMAL = Process(
    name="log-normal",
    title="Log-normal",
    scale="a",
    shape={"mu": LOG_TIME, "sigma": EXPONENT},
    # x follows mu/sigma², the exponent of the power law that a wide log-normal becomes.
    axes=Coordinates(lambda x, y: (np.sinh(x) * np.exp(2 * y), np.exp(y)), ((-12, 12), (-5, 4)), ((-3.5, 2), (-1, 2))),
    limits=(POWER_LAW,),
    log_mean=lambda t, mu, sigma: log_ndtr((np.log(t) - mu) / sigma),
    log_rate=lambda t, mu, sigma: _log_normal_pdf((np.log(t) - mu) / sigma) - np.log(sigma) - np.log(t),
)
FRECHET = replace(
    LOG_NORMAL,
    name="frechet",
    title="Fréchet",
    # x is the log of the curve's log-log slope at the end of the observation.
    axes=Coordinates(lambda x, y: ((x + y) * np.exp(y), np.exp(y)), ((-200, 6), (-5, 7)), ((-6, 1.5), (-1, 3))),
    log_mean=lambda t, mu, sigma: -np.exp((mu - np.log(t)) / sigma),
    log_rate=lambda t, mu, sigma: _log_gumbel_pdf((np.log(t) - mu) / sigma) - np.log(sigma) - np.log(t),
)
PARETO = Process(
    name="pareto",
    title="Pareto",
    scale="a",
    shape={"shape": EXPONENT, "scale": DURATION},
    # y follows (shape + 1)/scale, the rate's first fall, which both limits keep.
    axes=Coordinates(
        lambda x, y: (np.exp(x), (np.exp(x) + 1) * np.exp(-y)), ((-12, 12), (-14, 18)), ((-4, 4), (-2, 7))
    ),
    limits=(GOEL_OKUMOTO, LOMAX),
    log_mean=lambda t, k, scale: log1mexp(-k * np.log1p(t / scale)),
    log_rate=lambda t, k, scale: np.log(k / scale) - (k + 1) * np.log1p(t / scale),
)


def _softplus(z: Floats) -> Floats:
    # Several times faster than np.logaddexp.
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def _log_logistic_pdf(z: Floats) -> Floats:
    falling = -np.abs(z)
    return np.asarray(falling - 2 * np.log1p(np.exp(falling)))


def _log_normal_pdf(z: Floats) -> Floats:
    return -0.5 * z * z - HALF_LOG_2PI


def _log_gumbel_pdf(z: Floats) -> Floats:
    return -z - np.exp(-z)


def _cut_at_zero(name: str, title: str, log_survival: Formula, log_pdf: Formula, axes: Coordinates) -> Process:
    return Process(
        name=name,
        title=title,
        scale="a",
        shape={"mu": LOCATION, "sigma": DURATION},
        axes=axes,
        limits=(GOEL_OKUMOTO, RISING_RATE),
        log_mean=lambda t, mu, sigma: log1mexp(log_survival((t - mu) / sigma) - log_survival(-mu / sigma)),
        log_rate=lambda t, mu, sigma: log_pdf((t - mu) / sigma) - np.log(sigma) - log_survival(-mu / sigma),
    )


def _by_peak(stretch: float, edges: tuple[float, float], starts: tuple[float, float], least_rate: float) -> Coordinates:
    """Make coordinates in which x follows mu/sigma, how far the peak lies after time 0, and y is ln(T/sigma)."""
    return Coordinates(
        lambda x, y: (stretch * np.sinh(x) * np.exp(-y), np.exp(-y)), (edges, (least_rate, 14)), (starts, (-1, 5))
    )


INFLECTION_S = _cut_at_zero(
    "inflection-s", "Inflection S", lambda z: -_softplus(z), _log_logistic_pdf, _by_peak(2, (-2.6, 6.4), (-1, 2), -7)
)
TRUNCATED_NORMAL = _cut_at_zero(
    "truncated-normal", "Truncated normal", lambda z: log_ndtr(-z), _log_normal_pdf, _by_peak(1, (-5, 4.2), (-2, 2), -5)
)
GOMPERTZ = _cut_at_zero(
    "gompertz", "Gompertz", lambda z: log1mexp(-np.exp(-z)), _log_gumbel_pdf, _by_peak(2, (-2.6, 6), (-1, 1.6), -7)
)
TRUNCATED_GUMBEL = _cut_at_zero(
    "truncated-gumbel",
    "Truncated Gumbel",
    lambda z: -np.exp(z),
    lambda z: _log_gumbel_pdf(-z),
    _by_peak(4, (-1.6, 5.7), (-0.9, 1.2), -7),
)
