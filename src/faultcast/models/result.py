"""The outcome of fitting one model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from faultcast.data import FailureData
from faultcast.models.curve import Curve
from faultcast.models.declaration import Model
from faultcast.values import LEVEL, Interval, Value

Status = Literal["ok", "unbounded", "failed", "not-applicable"]


class FitSummary(Value):
    model: str
    title: str
    status: Status
    log_likelihood: float | None
    parameters: dict[str, float]
    total: float | None
    limit: str | None
    """The simpler family that fits as well; `parameters` are then that family's."""
    reason: str | None
    aic: float | None
    bic: float | None
    first_period: int


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    data: FailureData
    """What the likelihood covers: Schneidewind's methods 2 and 3 drop or pool the early periods."""
    status: Status
    fixed: Mapping[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None
    curve: Curve | None = None
    """The best curve. For an unbounded fit it is the limit, which forecasts failures but has no total."""
    reason: str | None = None
    point: tuple[float, ...] = ()
    first_period: int = 1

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

    def interval(self, name: str, level: float = LEVEL) -> Interval:
        """The profile-likelihood interval of a parameter, of "total" or of "remaining"."""
        from faultcast.models.intervals import profile_interval

        return profile_interval(self, name, level)

    def summary(self) -> FitSummary:
        limit = self.curve.model.name if self.curve and self.curve.model is not self.model else None
        shared = ("status", "log_likelihood", "parameters", "total", "reason", "aic", "bic", "first_period")
        values = {name: getattr(self, name) for name in shared}
        return FitSummary(model=self.model.name, title=self.model.title, limit=limit, **values)

    def to_dict(self) -> dict[str, Any]:
        return self.summary().to_dict()
