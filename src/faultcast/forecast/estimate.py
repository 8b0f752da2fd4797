"""The residual faults with their range, and what that figure rests on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import pdtrik

from faultcast.causes import Cause, Explained, because
from faultcast.data import HOURS, Counts, FailureData, unit_ratio
from faultcast.forecast.borrowing import FAULTS_TO_LEND, PERIODS_TO_LEND, can_lend
from faultcast.forecast.cautious_borrowing import weigh_cautiously
from faultcast.forecast.posterior import Posterior
from faultcast.forecast.predictive import Predictive
from faultcast.models import Fit
from faultcast.trend import Trend
from faultcast.values import TAILS, Range, Value

Basis = Literal["data", "borrowed", "assumptions", "none"]
Development = Literal["release", "releases", "continuous", "frozen"]
"""One chosen release among others; a tracker of many; new code with no releases to tell by; or one fixed program."""
DECISIVE = ("data", "borrowed")
"""The bases that support a decision."""

LEAST_FAULTS, LEAST_PERIODS = 5, 3
# From this weight on, earlier releases count as carrying a figure that the product's own data cannot.
LEAST_BORROWED_SHARE = 0.25
FAN_STEPS, REACH_YEARS = 6, 2


class Ahead(Value):
    time: float
    faults: Range


class Estimate(Explained):
    basis: Basis
    model: str | None = None
    """The named model that gave the residual, if the calibrated forecast did not."""
    horizon: float
    calibrated_residual: Range = Range()
    intensity: Range = Range()
    dispersion: float | None = None
    like: tuple[str, ...] = ()
    borrowed_share: float = 0.0
    fan: tuple[Ahead, ...] = ()
    """The faults to come between now and each time."""
    development: Development | None = None
    """None where the data was taken as one series without asking."""
    to_be_dismissed: Range = Range()
    """Of the open faults, those that triage will reject or call duplicates."""
    last_horizon: int | None = None
    """The faults found in as long a time as the horizon, up to now."""
    unnamed_share: float | None = None
    """In a tracker of many releases, the share of the last year's reports that name none."""


@dataclass(frozen=True, eq=False)
class Forecast:
    estimate: Estimate
    residual: Range
    remaining: Predictive | None = None
    """Of the faults in today's code."""
    arrivals: Predictive | None = None
    """Of all the faults that will be reported, in new code too."""
    warnings: tuple[Cause, ...] = ()
    named: Fit | None = None
    reach: float = np.inf
    """How far ahead a day may be named for meeting a limit."""

    @property
    def decisive(self) -> bool:
        return self.estimate.basis in DECISIVE

    @property
    def now(self) -> float:
        return self.estimate.fan[-1].time - self.estimate.horizon

    @property
    def window(self) -> Range:
        return self.estimate.fan[-1].faults if self.estimate.fan else Range()


def default_horizon(data: FailureData) -> float:
    """Half a year on a calendar of days or more; otherwise 26 periods, or a quarter of the time so far."""
    if data.clock.unit in ("day", "week", "month", "year"):
        return float(f"{26 * unit_ratio('week', data.clock.unit, 'The horizon'):.2g}")
    return float(f"{26 * np.median(data.widths) if isinstance(data, Counts) else data.end / 4:.3g}")


def reach_of(data: FailureData) -> float:
    """How far ahead the data speaks: two years, or its own length if that is less."""
    unit = data.clock.unit
    return min(data.end, REACH_YEARS * unit_ratio("year", unit, "The reach")) if unit in HOURS else data.end


def enough_for_estimate(data: FailureData, *, borrowing: bool = False) -> bool:
    periods = len(data.ends) if isinstance(data, Counts) else LEAST_PERIODS
    return data.found >= 1 if borrowing else data.found >= LEAST_FAULTS and periods >= LEAST_PERIODS


def forecast(
    data: FailureData,
    trend: Trend,
    *,
    horizon: float | None = None,
    like: Mapping[str, FailureData] | None = None,
    named: Fit | None = None,
    fan_steps: int = FAN_STEPS,
    borrow: Callable[[FailureData, Sequence[FailureData]], Posterior] = weigh_cautiously,
) -> Forecast:
    """`like` holds earlier releases by name. With `named`, that fit alone gives the residual."""
    horizon = horizon or default_horizon(data)
    earlier = {name: other.in_unit(data.clock.unit, name) for name, other in (like or {}).items()}
    lenders = {name: other for name, other in earlier.items() if can_lend(other)}
    warnings = tuple(
        because("cannot-lend", lender=name, faults=FAULTS_TO_LEND, periods=PERIODS_TO_LEND)
        for name in earlier
        if name not in lenders
    )
    model = named.model.name if named else None
    if not enough_for_estimate(data, borrowing=bool(lenders)):
        cause = (
            because("too-few-faults", faults=LEAST_FAULTS, periods=LEAST_PERIODS) if data.found else because("silence")
        )
        return Forecast(Estimate(basis="none", cause=cause, model=model, horizon=horizon), Range(), warnings=warnings)

    posterior = borrow(data, list(lenders.values()))
    calibrated = posterior.faults().range()
    basis, cause = _basis(trend, 0.0 if named else posterior.borrowed_share)
    if named and named.total is None:
        basis, cause = "none", because("no-total", model=named.model.title, why=named.cause or because("endless"))
    elif named and named.total and named.total < data.found * (1 - 1e-9):
        basis, cause = "assumptions", because("total-below-found", model=named.model.title)
    estimate = Estimate(
        basis=basis,
        cause=cause,
        model=model,
        horizon=horizon,
        calibrated_residual=calibrated,
        intensity=posterior.intensity().mean_range(),
        dispersion=posterior.dispersion,
        like=tuple(lenders),
        borrowed_share=posterior.borrowed_share,
        fan=fan_of(posterior, horizon, fan_steps),
    )
    residual = _single_model_residual(named) if named else calibrated
    return Forecast(estimate, residual, posterior, posterior, warnings, named)


def waits_within(horizon: float, steps: int = FAN_STEPS) -> list[float]:
    """Closer together at first, where curves bend most."""
    return [horizon * (step / steps) ** 1.5 for step in range(1, steps + 1)]


def fan_of(arrivals: Predictive, horizon: float, steps: int = FAN_STEPS) -> tuple[Ahead, ...]:
    waits = waits_within(horizon, steps)
    return tuple(Ahead(time=arrivals.age + wait, faults=arrivals.faults(0, wait).range()) for wait in waits)


def _basis(trend: Trend, borrowed_share: float) -> tuple[Basis, Cause]:
    if trend.prevailing == "growth":
        return "data", because("own-growth")
    rising = trend.recent and trend.recent.verdict == "decay"
    why = because("rising" if rising else "no-growth")
    if borrowed_share >= LEAST_BORROWED_SHARE:
        return "borrowed", because("borrowed", why=why)
    return "assumptions", because("assumed", why=why)


def _single_model_residual(fit: Fit) -> Range:
    """The total less the faults found, with Poisson scatter about both ends of the profile interval."""
    if fit.total is None or fit.curve is None:
        return Range()
    median, ends = max(fit.total - fit.curve.found, 0.0), fit.interval("remaining")

    def scattered(mean: float | None, tail: float) -> float | None:
        return None if mean is None else float(np.ceil(pdtrik(tail, mean))) if 0 < mean < 1e6 else mean

    lower, upper = scattered(ends.lower, TAILS[0]), scattered(ends.upper, TAILS[2])
    return Range(lower=min(lower or 0.0, median), median=median, upper=None if upper is None else max(upper, median))
