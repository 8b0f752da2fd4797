"""The outcome of fitting one model."""

from dataclasses import dataclass
from typing import Any

from faultcast.core.argument_checks import typed
from faultcast.core.text.causes import Cause
from faultcast.core.values import LEVEL, Interval, Value
from faultcast.models.intervals import profile_interval
from faultcast.models.likelihood import FitStatus, Maximum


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
class Fit(Maximum):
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
