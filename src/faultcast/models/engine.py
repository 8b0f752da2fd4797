"""Maximum likelihood for every model, with an honest status."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Literal

import numpy as np

from faultcast.data import Counts, FailureData, Times
from faultcast.errors import InputError, suggest
from faultcast.models.catalogue import model_named
from faultcast.models.curve import Curve
from faultcast.models.declaration import Gaps, Model
from faultcast.models.result import Fit
from faultcast.models.samples import sample_for
from faultcast.models.search import Search

# A simpler family within this much log-likelihood is the same fit.
SAME = 1e-5
# A total this many times the faults found is a point on a flat ridge, not an estimate.
BOUNDLESS = 1e6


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

    >>> round(fit(Counts([1, 2, 3], [40, 20, 10]), "goel-okumoto").total, 6)
    80.0
    """
    declaration = model_named(model)
    if not isinstance(data, Counts | Times):
        raise InputError("fit needs failure data. Pass the result of faultcast.read(path).")
    held = _checked(declaration, fixed or {})
    if method == 1:
        return Fitter(data).fit(declaration, held)
    from faultcast.models.schneidewind import fit_later_periods

    return fit_later_periods(data, declaration, held, method, first_period, min_window)


def _checked(model: Model, fixed: Mapping[str, float]) -> dict[str, float]:
    names = [model.scale, *model.shape]
    for name, value in fixed.items():
        if name not in names:
            raise InputError(f"{model.name} has no parameter '{name}'. {suggest(name, names)}")
        low, high = (model.shape[name].floor, model.shape[name].ceiling) if name in model.shape else (0, math.inf)
        if not (isinstance(value, Real) and low < float(value) < high):
            raise InputError(f"{model.name}: {name} cannot be {value!r}. Give a number between {low} and {high}.")
    return {name: float(value) for name, value in fixed.items()}


class Fitter:
    """Fits models to one data set. Families that several models have as a limit are fitted once."""

    def __init__(self, data: FailureData) -> None:
        self.data = data
        self._fits: dict[Model, Fit] = {}

    def fit(self, model: Model, fixed: Mapping[str, float] | None = None) -> Fit:
        if fixed:
            return self._fit(model, fixed)
        if model not in self._fits:
            self._fits[model] = self._fit(model, {})
        return self._fits[model]

    def curve(self, search: Search, point: list[float]) -> Curve:
        data = self.data
        last = float(data.times[-1]) if isinstance(data, Times) else 0.0
        return Curve(search.model, *search.parameters(point), data.end, search.sample.found, last)

    @np.errstate(all="ignore")
    def _fit(self, model: Model, fixed: Mapping[str, float]) -> Fit:
        data = self.data
        if isinstance(model, Gaps) and isinstance(data, Counts):
            return Fit(model, data, "not-applicable", fixed, reason="It needs failure times, and the data has counts.")
        search = Search(model, sample_for(data, model), fixed)
        if search.sample.size <= len(search.free):
            reason = f"It needs failures in at least {len(search.free) + 1} different periods or times."
            return Fit(model, data, "failed", fixed, reason=reason if search.free else "No failure was observed.")
        point, value = search.best()
        if not math.isfinite(value):
            cause = "a failure at time 0" if isinstance(data, Times) and not data.times[0] else "these values"
            return Fit(model, data, "failed", fixed, reason=f"The likelihood is zero or infinite for {cause}.")
        found = Fit(model, data, "ok", fixed, value, self.curve(search, point), point=tuple(point))

        limits = [] if fixed else [self.fit(family) for family in model.limits]
        margin = SAME + 1e-12 * data.found
        rivals = [(limit.log_likelihood, limit) for limit in limits if limit.log_likelihood is not None]
        best, limit = max(rivals, key=lambda rival: rival[0], default=(-math.inf, found))
        if best > value - margin:
            return _at_limit(found, limit)
        return _judged(found, search, value - margin)


def _at_limit(found: Fit, limit: Fit) -> Fit:
    assert limit.curve is not None
    family = limit.curve.model
    # A model with a total may become another with one; every other limit sends some parameter to infinity.
    bounded = limit.status == "ok" and (family.finite or family.scale == found.model.scale)
    cause = "It reduces to" if bounded else "No finite estimate exists: the likelihood is highest in the limit,"
    title = family.title if family.title[0].islower() else f"the {family.title} model"
    return replace(
        found,
        status="ok" if bounded else "unbounded",
        log_likelihood=limit.log_likelihood,
        curve=limit.curve,
        reason=f"{cause} {title}.",
    )


def _judged(found: Fit, search: Search, nearly_best: float) -> Fit:
    """Tell a true maximum from a point at which the search ran out of slope or out of room."""
    curve = found.curve
    assert curve is not None
    unbounded = replace(found, status="unbounded", reason="No finite estimate exists: the total grows without bound.")
    if search.model.scale not in found.fixed and search.free and (curve.total or 0) > BOUNDLESS * curve.found:
        return unbounded
    if len(search.free) == 1:
        low, high = search.log_likelihood(np.array(search.box).T) > nearly_best
        if low and search.model.closed_below:
            return replace(found, curve=replace(curve, shape=(float(curve.found),)))
        if not (low or high):
            return found
    elif all(low < x < high for x, (low, high) in zip(found.point, search.box, strict=True)):
        return found
    if curve.intensity() > 0 and not curve.remaining() < curve.found:
        return replace(unbounded, reason="No finite estimate exists: a parameter runs to the end of its range.")
    return Fit(found.model, found.data, "failed", found.fixed, reason="The data does not determine its parameters.")
