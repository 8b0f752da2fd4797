"""The outcome of fitting one model, with its intervals: the values that the likelihood-ratio test does not reject."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from faultcast.core.argument_checks import typed
from faultcast.core.errors import InputError, suggest
from faultcast.core.failure_data import FailureData, Floats
from faultcast.core.text.causes import Cause
from faultcast.core.values import LEVEL, Interval, Value
from faultcast.models.base import Model, Process, log1mexp
from faultcast.models.curve import Curve
from faultcast.models.likelihood import Search
from faultcast.models.samples import sample_for

FitStatus = Literal["ok", "unbounded", "failed", "not-applicable"]
# A total this many times the faults found is a point on a flat ridge, not an estimate.
BOUNDLESS = 1e6
# How far an interval's end is sought, in natural-log units, before the data counts as setting none.
FARTHEST = math.log(BOUNDLESS)


class FitSummary(Value):
    model: str
    title: str
    status: FitStatus
    log_likelihood: float | None
    parameters: dict[str, float]
    total: float | None
    limit: str | None
    """The simpler family that fits as well; `parameters` are then that family's."""
    reason: str | None
    cause: Cause | None = None
    aic: float | None
    bic: float | None
    first_period: int


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    data: FailureData
    """What the likelihood covers: Schneidewind's methods 2 and 3 drop or pool the early periods."""
    status: FitStatus
    fixed: Mapping[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None
    curve: Curve | None = None
    """The best curve. For an unbounded fit it is the limit, which forecasts failures but has no total."""
    cause: Cause | None = None
    point: tuple[float, ...] = ()
    first_period: int = 1
    endless_log_likelihood: float = -math.inf
    """The best log-likelihood among the model's limits that have no total."""

    @property
    def reason(self) -> str | None:
        return self.cause.english if self.cause else None

    @property
    def parameters(self) -> dict[str, float]:
        return self.curve.parameters | dict(self.fixed) if self.curve and self.status == "ok" else {}

    @property
    def total(self) -> float | None:
        return self.curve.total if self.curve and self.status == "ok" else None

    @property
    def free_parameters(self) -> int:
        return 1 + len(self.model.shape) - len(self.fixed)

    @property
    def aic(self) -> float | None:
        return self._penalised(2)

    @property
    def bic(self) -> float | None:
        return self._penalised(math.log(max(self.data.found, 1)))

    def _penalised(self, price: float) -> float | None:
        return None if self.log_likelihood is None else price * self.free_parameters - 2 * self.log_likelihood

    @typed
    def interval(self, name: str, level: float = LEVEL) -> Interval:
        """Find the profile-likelihood interval of a parameter, of "total" or of "remaining"."""
        return profile_interval(self, name, level)

    def summary(self) -> FitSummary:
        limit = self.curve.model.name if self.curve and self.curve.model is not self.model else None
        shared = ("status", "log_likelihood", "parameters", "total", "reason", "cause", "aic", "bic", "first_period")
        values = {name: getattr(self, name) for name in shared}
        return FitSummary(model=self.model.name, title=self.model.title, limit=limit, **values)

    def to_dict(self) -> dict[str, Any]:
        return self.summary().to_dict()


@np.errstate(all="ignore")
def profile_interval(fit: Fit, name: str, level: float) -> Interval:
    model, curve = fit.model, fit.curve
    names = ["total", "remaining", model.scale, *model.shape]
    if name not in names or not 0 < level < 1:
        raise InputError(f"give a level between 0 and 1, and a quantity of {model.name}. {suggest(name, names)}")
    if name in fit.fixed:
        return Interval(lower=fit.fixed[name], upper=fit.fixed[name])
    if curve is None or (name in names[:2] and not model.finite):
        return Interval()
    if name in names[:2]:
        return _of_faults(fit, name, level)
    if name not in fit.parameters or curve.model is not model:
        return _of_faults(fit, "total", level) if name == "a" else Interval()
    return _of_parameter(fit, name, level)


def _of_parameter(fit: Fit, name: str, level: float) -> Interval:
    model, sample, estimate = fit.model, sample_for(fit.data, fit.model), fit.parameters[name]
    kind = model.shape.get(name)
    if kind is None and not 1e-250 < estimate < 1e250:
        return Interval()  # In this time unit, the scale lies at the end of what a float can hold.

    def value(offset: float) -> float:
        if kind and kind.floor == -math.inf:
            return estimate + math.sinh(offset) * fit.parameters["sigma"]
        if kind and kind.ceiling == 1:
            return float(estimate ** math.exp(-offset))
        if kind and model.closed_below:
            return sample.found + max(estimate - sample.found, 1e-3) * math.exp(offset)
        return estimate * math.exp(offset)

    def hold(offset: float) -> Search:
        return Search(model, sample, {**fit.fixed, name: value(offset)})

    lower, upper = (_end(fit, hold, side, level) for side in (-1, 1))
    floor = float(sample.found) if kind and model.closed_below else None
    return Interval(lower=floor if lower is None else value(lower), upper=None if upper is None else value(upper))


def _of_faults(fit: Fit, name: str, level: float) -> Interval:
    """Find the interval of the total, or of the expected faults that remain."""
    model, curve = fit.model, fit.curve
    assert curve is not None and fit.log_likelihood is not None
    if not isinstance(model, Process):
        return _shifted(_of_fault_count(fit, level), -curve.found if name == "remaining" else 0)
    if model.scale in fit.fixed:
        return Interval(lower=fit.total, upper=fit.total) if name == "total" and model.scale == "a" else Interval()
    sample = sample_for(fit.data, model)

    def log_share(*shape: Floats) -> Floats:
        ceiling = model.log_ceiling(*shape)
        unseen = log1mexp(model.log_mean(np.float64(sample.end), *shape) - ceiling) if name == "remaining" else 0
        return np.asarray(ceiling + unseen)

    before = curve.found_before if name == "total" else 0
    if fit.total is None:
        # With no estimate to start from, come down from a total that the data certainly allows.
        estimate = 100.0 * sample.found
    else:
        estimate = fit.total - before if name == "total" else max(float(curve.remaining()), 1e-9)

    def hold(offset: float) -> Search:
        return Search(model, sample, fit.fixed, lambda *shape: math.log(estimate) + offset - log_share(*shape))

    lower = _end(fit, hold, -1, level)
    # If a limit with no total lies inside the interval, that has no upper end.
    is_open = fit.endless_log_likelihood > fit.log_likelihood - ndtri((1 + level) / 2) ** 2 / 2
    upper = None if fit.total is None or is_open else _end(fit, hold, 1, level)
    ends = Interval(
        lower=0.0 if lower is None else estimate * math.exp(lower),
        upper=None if upper is None else estimate * math.exp(upper),
    )
    return _shifted(ends, before)


def _of_fault_count(fit: Fit, level: float) -> Interval:
    """Find the interval of the total, for a model whose total is its shape parameter."""
    (name,) = fit.model.shape
    if fit.status == "ok":
        return profile_interval(fit, name, level)
    sample = sample_for(fit.data, fit.model)
    excess = 100.0 * sample.found
    lower = _end(fit, lambda x: Search(fit.model, sample, {name: sample.found + excess * math.exp(x)}), -1, level)
    return Interval(lower=sample.found + (0 if lower is None else excess * math.exp(lower)))


def _shifted(interval: Interval, amount: float) -> Interval:
    lower, upper = (None if end is None else end + amount for end in (interval.lower, interval.upper))
    return Interval(lower=lower, upper=upper)


def _end(fit: Fit, hold: Callable[[float], Search], side: int, level: float) -> float | None:
    """Find the offset at which the signed root of the deviance, nearly linear in it, reaches its critical value."""
    assert fit.log_likelihood is not None
    best, critical = fit.log_likelihood, float(ndtri((1 + level) / 2))
    inside, inside_root, outside, outside_root = 0.0, 0.0, math.inf, math.inf
    settled = fit.curve is not None and fit.curve.model is fit.model and fit.status == "ok"
    point: list[float] | None = list(fit.point) if settled and len(hold(0).free) == len(fit.point) else None
    distance = critical / math.sqrt(fit.data.found) if fit.status == "ok" else math.log(50)
    for _ in range(60):
        search = hold(side * distance)
        reached, value = search.best(point, tolerance=1e-4)
        root = math.sqrt(max(2 * (best - value), 0))
        if abs(root - critical) < 2e-3 or outside - inside < 1e-6:
            return side * distance
        if root < critical:
            if distance >= 3 * FARTHEST:
                return None
            previous = (inside, inside_root)
            inside, inside_root, point = distance, root, reached if settled else None
        else:
            outside, outside_root = distance, root
        if outside == math.inf:
            slope = max((inside_root - previous[1]) / (inside - previous[0]), 1e-9)
            distance = min(inside + (critical - inside_root) / slope, 4 * inside)
        else:
            share = (critical - inside_root) / (outside_root - inside_root)
            distance = inside + (outside - inside) * (
                share if abs(root - critical) < 0.5 else min(max(share, 0.25), 0.75)
            )
    return side * distance
