"""The forecast methods, by version. A stored run is recomputed with the method that made it, so none ever changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from faultcast.case import Case
from faultcast.errors import FaultcastError
from faultcast.forecast.backtest import Backtest, backtest
from faultcast.forecast.borrowing import weigh_with_earlier
from faultcast.forecast.estimate import Forecast, forecast
from faultcast.models import Fit
from faultcast.models.comparison import fit_as_configured
from faultcast.models.engine import Fitter
from faultcast.trend import Trend, assess_trend


@dataclass(frozen=True, eq=False)
class Forecasts:
    faults: Forecast
    failures: Forecast
    backtest: Backtest


Method = Callable[[Case, Trend, Mapping[str, Fit]], Forecasts]


def _one_series(case: Case, trend: Trend, fits: Mapping[str, Fit], **how: Any) -> Forecasts:
    observation = case.observation
    assert observation is not None
    product, reports = case.product, observation.failures
    like = {}
    for key, other in case.related.items():
        if key.startswith("like"):
            like[f"{other.label} ({key})" if other.label in like else other.label] = other.data
    named = fits[product.model] if product.model else None
    faults = failures = forecast(observation.faults, trend, horizon=product.horizon, like=like, named=named, **how)
    if reports.found != observation.faults.found:
        named = fit_as_configured(Fitter(reports), product.model, product.schneidewind) if product.model else None
        failures = forecast(reports, assess_trend(reports), like=like, named=named, fan_steps=0, **how)
    return Forecasts(faults, failures, backtest(observation.faults, horizon=product.horizon))


METHODS: dict[int, Method] = {1: partial(_one_series, borrow=weigh_with_earlier), 2: _one_series}


def method_of(case: Case) -> Method:
    if case.method not in METHODS:
        raise FaultcastError(f"Forecast method {case.method} is newer than this faultcast. Upgrade faultcast.")
    return METHODS[case.method]
