"""The forecast of a single series, and what it rests on."""

from collections.abc import Mapping

import numpy as np
from scipy.special import pdtrik

from faultcast.core.failure_data import Counts, FailureData
from faultcast.core.text.causes import Cause, because
from faultcast.core.values import TAILS, Basis, Range
from faultcast.forecast.estimate import FAN_STEPS, Estimate, Forecast, default_horizon, fan_of
from faultcast.forecast.series.constants import SeriesConstants
from faultcast.forecast.series.earlier_releases import is_comparable, pool_with_earlier
from faultcast.models import Fit
from faultcast.models.trend import Trend


def enough_for_estimate(data: FailureData, constants: SeriesConstants, *, borrowing: bool = False) -> bool:
    long_enough = not isinstance(data, Counts) or len(data.ends) >= constants.least_periods
    return data.found >= 1 if borrowing else data.found >= constants.least_faults and long_enough


def forecast(
    data: FailureData,
    trend: Trend,
    constants: SeriesConstants,
    *,
    horizon: float | None = None,
    like: Mapping[str, FailureData] | None = None,
    named: Fit | None = None,
    fan_steps: int = FAN_STEPS,
) -> Forecast:
    """Forecast a series. `like` holds earlier releases by name. With `named`, that fit alone gives the residual."""
    horizon = horizon or default_horizon(data)
    earlier = {name: other.in_unit(data.clock.unit, name) for name, other in (like or {}).items()}
    comparable = {name: other for name, other in earlier.items() if is_comparable(other, constants)}
    needs = {"faults": constants.least_earlier_faults, "periods": constants.least_earlier_periods}
    warnings = tuple(because("cannot-lend", lender=name, **needs) for name in earlier if name not in comparable)
    model = named.model.name if named else None
    if not enough_for_estimate(data, constants, borrowing=bool(comparable)):
        too_few = because("too-few-faults", faults=constants.least_faults, periods=constants.least_periods)
        cause = too_few if data.found else because("silence")
        return Forecast(Estimate(basis="none", cause=cause, model=model, horizon=horizon), Range(), warnings=warnings)

    posterior = pool_with_earlier(data, list(comparable.values()), constants)
    calibrated = posterior.faults().range()
    basis, cause = _basis(trend, not named and posterior.borrowed_share >= constants.least_earlier_share)
    if named and named.total is None:
        basis, cause = "none", because("no-total", model=named.model.title, why=named.cause or because("endless"))
    elif named and named.total and named.total < data.found * (1 - 1e-9):
        basis, cause = "assumptions", because("total-below-found", model=named.model.title)
    elif trend.start > data.end * constants.trend.recent_share:
        basis, cause = "assumptions", because("strays-stretch-curve")
    estimate = Estimate(
        curve=posterior.curve_giving(calibrated.median or 0),
        basis=basis,
        cause=cause,
        model=model,
        horizon=horizon,
        calibrated_residual=calibrated,
        intensity=posterior.intensity().mean_range(),
        dispersion=posterior.dispersion,
        like=tuple(comparable),
        borrowed_share=posterior.borrowed_share,
        fan=fan_of(posterior, horizon, fan_steps),
    )
    residual = _single_model_residual(named) if named else calibrated
    return Forecast(estimate, residual, posterior, posterior, warnings, named)


def _basis(trend: Trend, leans_on_earlier: bool) -> tuple[Basis, Cause]:
    if trend.prevailing == "growth":
        return "data", because("own-growth")
    rising = trend.recent and trend.recent.verdict == "decay"
    why = because("rising" if rising else "no-growth")
    if leans_on_earlier:
        return "borrowed", because("borrowed", why=why)
    return "assumptions", because("assumed", why=why)


def _single_model_residual(fit: Fit) -> Range:
    """Give the total less the faults found, with Poisson scatter about both ends of the profile interval."""
    if fit.total is None or fit.curve is None:
        return Range()
    median, ends = max(fit.total - fit.curve.found, 0.0), fit.interval("remaining")

    def scattered(mean: float | None, tail: float) -> float | None:
        return None if mean is None else float(np.ceil(pdtrik(tail, mean))) if 0 < mean < 1e6 else mean

    lower, upper = scattered(ends.lower, TAILS[0]), scattered(ends.upper, TAILS[2])
    return Range(lower=min(lower or 0.0, median), median=median, upper=None if upper is None else max(upper, median))
