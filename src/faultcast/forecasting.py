"""The forecast methods, by version. A stored run is recomputed with the method that made it, so none ever changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from faultcast.case import Case
from faultcast.causes import because
from faultcast.counting.reports import rows_by_name
from faultcast.data import HOURS, FailureData
from faultcast.errors import FaultcastError, InputError
from faultcast.forecast.backtest import CUTS, Backtest, backtest, backtest_in
from faultcast.forecast.borrowing import weigh_with_earlier
from faultcast.forecast.estimate import Forecast, default_horizon, forecast
from faultcast.forecast.from_tracker import forecast_in, of_failures
from faultcast.forecast.live_releases import Lane, Release, lanes, live_releases
from faultcast.forecast.signs import releases_among
from faultcast.forecast.situation import LEAST_REPORTS, MANY_RELEASES, Situation
from faultcast.models import Fit
from faultcast.models.comparison import fit_as_configured
from faultcast.models.engine import Fitter
from faultcast.trend import Trend, assess_trend


@dataclass(frozen=True, eq=False)
class Forecasts:
    faults: Forecast
    failures: Forecast
    backtest: Backtest
    releases: tuple[Release, ...] = ()
    lanes: tuple[Lane, ...] = ()


Method = Callable[[Case, Trend, Mapping[str, Fit]], Forecasts]
REACH_YEARS = 2


def situation_of(case: Case) -> Situation | None:
    """None where there is only a series to go by: plain data, an axis of effort, or a named model."""
    seen, product = case.observation, case.product
    if seen is None or seen.ledger is None or seen.faults.clock.origin is None or product.model:
        return None
    return Situation.of(seen, product.filter.versions, product.development)


def backtest_of(case: Case, cuts: int = CUTS, situation: Situation | None = None) -> Backtest:
    assert case.observation is not None
    if not (isinstance(cuts, int) and 1 <= cuts <= 1000):
        raise InputError("cuts must be a whole number from 1 to 1000.")
    data, horizon = case.observation.faults, case.product.horizon
    if case.method > 1 and (situation := situation or situation_of(case)):
        return backtest_in(situation, horizon or default_horizon(data), cuts)
    return backtest(data, horizon=horizon, cuts=cuts)


def _lenders(case: Case) -> dict[str, FailureData]:
    like = {}
    for key, other in case.related.items():
        if key.startswith("like"):
            like[f"{other.label} ({key})" if other.label in like else other.label] = other.data
    return like


def _one_series(case: Case, trend: Trend, fits: Mapping[str, Fit], **how: Any) -> Forecasts:
    observation = case.observation
    assert observation is not None
    product, reports, like = case.product, observation.failures, _lenders(case)
    named = fits[product.model] if product.model else None
    faults = failures = forecast(observation.faults, trend, horizon=product.horizon, like=like, named=named, **how)
    if reports.found != observation.faults.found:
        named = fit_as_configured(Fitter(reports), product.model, product.schneidewind) if product.model else None
        failures = forecast(reports, assess_trend(reports), like=like, named=named, fan_steps=0, **how)
    return Forecasts(faults, failures, backtest_of(case))


def _whole_tracker(case: Case, trend: Trend, fits: Mapping[str, Fit]) -> Forecasts:
    assert case.observation is not None
    data = case.observation.faults
    if situation := situation_of(case):
        horizon = case.product.horizon or default_horizon(data)
        faults = forecast_in(situation, trend, horizon, _lenders(case))
        made = Forecasts(faults, of_failures(faults, situation), backtest_of(case, situation=situation))
        if situation.development == "releases":
            live = live_releases(situation, horizon, has_states=case.observation.tally.open_faults is not None)
            made = replace(made, releases=live, lanes=lanes(situation))
    else:
        made = _one_series(case, trend, fits)
    years = REACH_YEARS * HOURS["year"] / HOURS[data.clock.unit] if data.clock.unit in HOURS else data.end
    warnings = made.faults.warnings + ((because("releases-as-one"),) if _mixes_releases(case, situation) else ())
    return replace(
        made,
        faults=replace(made.faults, reach=min(made.faults.reach, years, data.end), warnings=warnings),
        failures=replace(made.failures, residual=made.failures.residual.at_least(made.faults.residual)),
    )


def _mixes_releases(case: Case, situation: Situation | None) -> bool:
    """Whether one series stands for many releases."""
    seen = case.observation
    if (
        seen is None
        or seen.ledger is None
        or case.product.filter.versions
        or (situation and situation.development != "frozen")
    ):
        return False
    names = rows_by_name(pd.Categorical(seen.ledger["versions"]))
    return sum(len(names[name]) >= LEAST_REPORTS for name in releases_among(names)) >= MANY_RELEASES


METHODS: dict[int, Method] = {1: partial(_one_series, borrow=weigh_with_earlier), 2: _whole_tracker}


def method_of(case: Case) -> Method:
    if case.method not in METHODS:
        raise FaultcastError(f"Forecast method {case.method} is newer than this faultcast. Upgrade faultcast.")
    return METHODS[case.method]
