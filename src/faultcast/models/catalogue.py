"""The models by name, and the public function that fits one."""

import copyreg
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Literal

import numpy as np

from faultcast.core.argument_checks import typed
from faultcast.core.errors import InputError, suggest
from faultcast.core.failure_data import Counts, FailureData
from faultcast.core.text.causes import because
from faultcast.models import gap_models, poisson_models
from faultcast.models.base import Gaps, Model, Process
from faultcast.models.fitter import Fitter
from faultcast.models.poisson_models import SCHNEIDEWIND
from faultcast.models.result import Fit

MOST_CANDIDATES = 200


def _fit_later_periods(
    data: FailureData,
    model: Model,
    fixed: Mapping[str, float],
    method: int,
    first_period: int | Literal["best"],
    min_window: int | None,
) -> Fit:
    if model is not SCHNEIDEWIND or method not in (2, 3):
        raise InputError("method must be 1, or 2 or 3 for the model schneidewind.")
    if not isinstance(data, Counts):
        return Fit(model, data, "not-applicable", fixed, cause=because("needs-counts"))
    first = _best_first_period(data, min_window) if first_period == "best" else first_period
    if not (isinstance(first, int) and 1 <= first < max(len(data.ends), 2)):
        raise InputError(f'first_period must be "best", or a period from 1 to {len(data.ends) - 1}.')
    if method == 2 or first == 1:
        return _from_period(data, first, fixed)
    pooled = Counts(data.ends[first - 2 :], np.append(data.counts[: first - 1].sum(), data.counts[first - 1 :]))
    return replace(Fitter(pooled).fit(model, fixed), first_period=first)


def _from_period(data: Counts, first: int, fixed: Mapping[str, float]) -> Fit:
    start, before = float(data.edges[first - 1]), int(data.counts[: first - 1].sum())
    found = Fitter(Counts(data.ends[first - 1 :] - start, data.counts[first - 1 :])).fit(SCHNEIDEWIND, fixed)
    curve = found.curve and replace(found.curve, now=data.end, found=data.found, start=start, found_before=before)
    return replace(found, curve=curve, first_period=first)


def mean_square_error(data: Counts, first: int) -> float:
    """Give the mean square error of method 2's cumulative counts, from period `first` on."""
    found = _from_period(data, first, {})
    if found.status != "ok" or found.curve is None:
        return math.inf
    return float(np.mean((found.curve.mean(data.ends) - np.cumsum(data.counts))[first - 1 :] ** 2))


def _best_first_period(data: Counts, min_window: int | None) -> int:
    """Find the first period of least error. Error shrinks with the window, so by default half the periods stay."""
    periods = len(data.ends)
    window = max(5, math.ceil(periods / 2)) if min_window is None else min_window
    if window < 3:
        raise InputError("min_window must be 3 periods or more.")
    last = max(periods - window + 1, 1)
    return min(range(1, last + 1, math.ceil(last / MOST_CANDIDATES)), key=lambda first: mean_square_error(data, first))


def _with_limits(things: Iterable[object]) -> Iterator[Model]:
    for thing in things:
        if isinstance(thing, Model):
            yield thing
            yield from _with_limits(thing.limits)


_DECLARED = {model.name: model for model in _with_limits([*vars(poisson_models).values(), *vars(gap_models).values()])}
# A family that occurs only as another's limit has a phrase for its title, such as "a constant rate".
MODELS = {name: model for name, model in _DECLARED.items() if model.title[0].isupper()}
ALIASES = {"musa-okumoto": "lomax"}


def known_model(name: str) -> str:
    if (known := ALIASES.get(name, name)) not in MODELS:
        raise InputError(f"unknown model '{name}'. {suggest(str(name), [*MODELS, *ALIASES])}")
    return known


def declared(name: str) -> Model:
    """Look up a model, or one of the families that occur only as limits."""
    return _DECLARED[name]


# By name, so that a fit can cross to another process although formulas cannot be pickled.
for _kind in (Process, Gaps):
    copyreg.pickle(_kind, lambda model: (declared, (model.name,)))


@typed
def fit(
    data: FailureData,
    model: str,
    *,
    fixed: Mapping[str, float] | None = None,
    method: int = 1,
    first_period: int | Literal["best"] = "best",
    min_window: int | None = None,
) -> Fit:
    """Fit a model by maximum likelihood, holding the parameters in `fixed`.

    `method`, `first_period` and `min_window` choose among Schneidewind's three methods.

    >>> from faultcast import Counts
    >>> round(fit(Counts([1, 2, 3], [40, 20, 10]), "goel-okumoto").total, 6)
    80.0
    """
    declaration = MODELS[known_model(model)]
    held = _checked(declaration, fixed or {})
    if method == 1:
        return Fitter(data).fit(declaration, held)
    return _fit_later_periods(data, declaration, held, method, first_period, min_window)


def _checked(model: Model, fixed: Mapping[str, float]) -> dict[str, float]:
    names = [model.scale, *model.shape]
    for name, value in fixed.items():
        if name not in names:
            raise InputError(f"{model.name} has no parameter '{name}'. {suggest(str(name), names)}")
        low, high = (model.shape[name].floor, model.shape[name].ceiling) if name in model.shape else (0, math.inf)
        if not (isinstance(value, Real) and low < float(value) < high):
            raise InputError(f"{model.name}: {name} cannot be {value!r}. Give a number between {low} and {high}.")
    return {name: float(value) for name, value in fixed.items()}
