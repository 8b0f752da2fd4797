"""What a model declares. Every model's rate is a scale times a shape, so the scale has a closed-form estimate."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from faultcast.core.failure_data import Floats

# Formulas take and return numbers or arrays alike.
Formula = Callable[..., Any]
Box = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class ParameterKind:
    """How a shape parameter is searched for, and how it depends on the time unit."""

    from_search: Formula
    """The map from a search coordinate to the value that the parameter has when the observation lasts 1."""
    in_units: Formula
    """The map to the user's units from that unitless value, the observation's length and the failures found."""
    edges: tuple[float, float]
    starts: tuple[float, float]
    floor: float = 0.0
    ceiling: float = math.inf


RATE = ParameterKind(np.exp, lambda value, end, _: value / end, (-14, 18), (-3, 6))
DURATION = ParameterKind(np.exp, lambda value, end, _: value * end, (-18, 18), (-6, 3))
EXPONENT = ParameterKind(np.exp, lambda value, *_: value, (-9, 9), (-1.5, 2.5))
LOCATION = ParameterKind(np.sinh, lambda value, end, _: value * end, (-9, 9), (-2, 2), floor=-math.inf)
LOG_TIME = ParameterKind(np.sinh, lambda value, end, _: value + math.log(end), (-9, 9), (-2.5, 2.5), floor=-math.inf)
FAULTS = ParameterKind(np.exp, lambda excess, _, found: found + excess, (-14, 24), (-2, 10))
RATIO = ParameterKind(np.exp, lambda decay, _, found: np.exp(-decay / found), (-14, 6), (-3, 3), ceiling=1)


@dataclass(frozen=True)
class Coordinates:
    """Search coordinates in which a two-parameter likelihood has no long, curved ridge."""

    to_shape: Formula
    edges: Box
    starts: Box


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    name: str
    title: str
    scale: str
    shape: dict[str, ParameterKind]
    axes: Coordinates | None = None
    limits: tuple["Model", ...] = ()
    """The simpler families that this one becomes at the edges of its parameters."""
    finite: bool = True
    """Whether the model has a total number of faults."""
    closed_below: bool = False
    """Whether the model's one shape parameter may take the value at its lower edge."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Process(Model):
    """A Poisson process with mean m(t) = scale · G(t)."""

    log_mean: Formula
    """The formula for ln G(t), from t and the shape. It must stay accurate where G is close to its limit."""
    log_rate: Formula
    """The formula for ln G′(t)."""
    log_ceiling: Formula = lambda *_: 0.0
    """The formula for ln G(∞), from the shape."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Gaps(Model):
    """A model of the time x from failure i − 1 to failure i, with hazard scale · h(i, x)."""

    log_hazard: Formula
    """The formula for ln h, from i, x and the shape."""
    exposure: Formula
    """The integral of h up to x."""
    ahead: Formula
    """Expected failures within a time, from that time, the failures found, the scale and the shape."""


def log1mexp(x: Floats) -> Floats:
    """Compute ln(1 − eˣ) for x ≤ 0, accurately at both ends."""
    return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))
