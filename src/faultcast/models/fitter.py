"""Maximum likelihood for every model, with a status that says whether the maximum is real."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faultcast.core.failure_data import Counts, FailureData, Times
from faultcast.core.text.causes import because
from faultcast.models.base import Gaps, Model
from faultcast.models.curve import Curve
from faultcast.models.likelihood import Search
from faultcast.models.result import BOUNDLESS, Fit
from faultcast.models.samples import Sample, sample_for

# A simpler family within this much log-likelihood is the same fit.
SAME = 1e-5


class Fitter:
    """A fitter of models to one data set. They share its samples, and the fits of their limiting families."""

    def __init__(self, data: FailureData) -> None:
        self.data = data
        self._fits: dict[Model, Fit] = {}
        self._samples: dict[type[Model], Sample] = {}

    def fit(self, model: Model, fixed: Mapping[str, float] | None = None) -> Fit:
        if fixed:
            return self._fit(model, fixed)
        if model not in self._fits:
            self._fits[model] = self._fit(model, {})
        return self._fits[model]

    def rough_curve(self, model: Model, fixed: Mapping[str, float]) -> Curve | None:
        """Find the best curve, even if nearly a limit: a forecast needs neither the status nor the last digits."""
        search = self._search(model, fixed)
        if search.sample.size <= len(search.free):
            return None
        point, value = search.best(tolerance=1e-3)
        return self._curve(search, point) if math.isfinite(value) else None

    def _search(self, model: Model, fixed: Mapping[str, float]) -> Search:
        if type(model) not in self._samples:
            self._samples[type(model)] = sample_for(self.data, model)
        return Search(model, self._samples[type(model)], fixed)

    def _curve(self, search: Search, point: list[float]) -> Curve:
        data = self.data
        last = float(data.times[-1]) if isinstance(data, Times) else 0.0
        return Curve(search.model, *search.parameters(point), data.end, search.sample.found, last)

    @np.errstate(all="ignore")
    def _fit(self, model: Model, fixed: Mapping[str, float]) -> Fit:
        data = self.data
        if isinstance(model, Gaps) and isinstance(data, Counts):
            return Fit(model, data, "not-applicable", fixed, cause=because("needs-times"))
        search = self._search(model, fixed)
        if search.sample.size <= len(search.free):
            cause = because("needs-more-periods", least=len(search.free) + 1) if search.free else because("no-failure")
            return Fit(model, data, "failed", fixed, cause=cause)
        point, value = search.best()
        if not math.isfinite(value):
            at_zero = isinstance(data, Times) and not data.times[0]
            return Fit(model, data, "failed", fixed, cause=because("failure-at-zero" if at_zero else "no-likelihood"))
        limits = [] if fixed else [self.fit(family) for family in model.limits]
        endless = max((each.log_likelihood or -math.inf for each in limits if not each.model.finite), default=-math.inf)
        curve = self._curve(search, point)
        found = Fit(model, data, "ok", fixed, value, curve, point=tuple(point), endless_log_likelihood=endless)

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
    title = family.title if family.title[0].islower() else because("the-model", title=family.title)
    return replace(
        found,
        status="ok" if bounded else "unbounded",
        log_likelihood=limit.log_likelihood,
        curve=limit.curve,
        cause=because("reduces" if bounded else "highest-in-limit", family=title),
    )


def _judged(found: Fit, search: Search, nearly_best: float) -> Fit:
    """Tell a true maximum from a point at which the search ran out of slope or out of room."""
    curve = found.curve
    assert curve is not None
    unbounded = replace(found, status="unbounded", cause=because("boundless"))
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
        return replace(unbounded, cause=because("runs-to-edge"))
    return Fit(found.model, found.data, "failed", found.fixed, cause=because("undetermined-parameters"))
