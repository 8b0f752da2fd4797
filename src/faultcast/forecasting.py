"""The forecast methods, by version. A stored run is recomputed with the method that made it, so none ever changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from faultcast.case import Case
from faultcast.causes import because
from faultcast.counting.reports import rows_by_name
from faultcast.data import FailureData
from faultcast.errors import FaultcastError, InputError
from faultcast.forecast.backtest import CUTS, Backtest, backtest, backtest_in
from faultcast.forecast.borrowing import weigh_with_earlier
from faultcast.forecast.estimate import Forecast, default_horizon, forecast, reach_of
from faultcast.forecast.from_tracker import forecast_in, of_failures
from faultcast.forecast.live_releases import Lane, Release, lanes, live_releases
from faultcast.forecast.planned_testing import fell_with_testing
from faultcast.forecast.signs import releases_among
from faultcast.forecast.situation import LEAST_REPORTS, MANY_RELEASES, Situation
from faultcast.lookahead import Lookahead, look_ahead
from faultcast.models import Fit
from faultcast.models.comparison import fit_as_configured
from faultcast.models.engine import Fitter
from faultcast.trend import Trend, assess_trend


@dataclass(frozen=True, eq=False)
class Forecasts:
    faults: Forecast
    failures: Forecast
    backtest: Backtest
    ahead: Lookahead
    releases: tuple[Release, ...] = ()
    lanes: tuple[Lane, ...] = ()


Method = Callable[[Case, Trend, Mapping[str, Fit]], Forecasts]


def situation_of(case: Case) -> Situation | None:
    """None where there is only a series to go by: plain data, or an axis of effort."""
    seen, product = case.observation, case.product
    if seen is None or seen.ledger is None or seen.faults.clock.origin is None:
        return None
    return Situation.of(seen, product.filter.versions, "frozen" if product.model else product.development)


def backtest_of(case: Case, cuts: int = CUTS, situation: Situation | None = None) -> Backtest:
    assert case.observation is not None
    if not (isinstance(cuts, int) and 1 <= cuts <= 1000):
        raise InputError("cuts must be a whole number from 1 to 1000.")
    data, horizon = case.observation.faults, case.product.horizon
    if case.method > 1 and not case.product.model and (situation := situation or situation_of(case)):
        return backtest_in(situation, horizon or default_horizon(data), cuts)
    return backtest(data, horizon=horizon, cuts=cuts)


def _lenders(case: Case) -> dict[str, FailureData]:
    like = {}
    for key, other in case.related.items():
        if key.startswith("like"):
            like[f"{other.label} ({key})" if other.label in like else other.label] = other.data
    return like


def _one_series(case: Case, trend: Trend, fits: Mapping[str, Fit], **how: Any) -> tuple[Forecast, Forecast]:
    observation = case.observation
    assert observation is not None
    product, reports, like = case.product, observation.failures, _lenders(case)
    named = fits[product.model] if product.model else None
    faults = failures = forecast(observation.faults, trend, horizon=product.horizon, like=like, named=named, **how)
    if reports.found != observation.faults.found:
        named = fit_as_configured(Fitter(reports), product.model, product.schneidewind) if product.model else None
        failures = forecast(reports, assess_trend(reports), like=like, named=named, fan_steps=0, **how)
    return faults, failures


def _series_alone(case: Case, trend: Trend, fits: Mapping[str, Fit]) -> Forecasts:
    faults, failures = _one_series(case, trend, fits, borrow=weigh_with_earlier)
    return Forecasts(faults, failures, backtest_of(case), look_ahead(case, faults, failures, None))


def _whole_tracker(case: Case, trend: Trend, fits: Mapping[str, Fit]) -> Forecasts:
    seen = case.observation
    assert seen is not None
    situation, horizon = situation_of(case), case.product.horizon or default_horizon(seen.faults)
    if situation and not case.product.model:
        faults = forecast_in(situation, trend, horizon, _lenders(case))
        failures = of_failures(faults, situation)
    else:
        faults, failures = _one_series(case, trend, fits)
        failures = replace(failures, residual=failures.residual.at_least(faults.residual))
    warnings = faults.warnings + (because("releases-as-one"),) * _mixes_releases(case, situation)
    if seen.testing and fell_with_testing(seen.testing):
        warnings += (cause := because("fell-with-testing"),)
        if faults.estimate.basis == "data":
            faults, failures = (
                replace(f, estimate=f.estimate.changed(basis="assumptions", cause=cause)) for f in (faults, failures)
            )
    faults = replace(faults, reach=min(faults.reach, reach_of(seen.faults)), warnings=warnings)
    made = Forecasts(
        faults, failures, backtest_of(case, situation=situation), look_ahead(case, faults, failures, situation)
    )
    if situation and situation.development == "releases":
        live = live_releases(situation, horizon, has_states=seen.tally.open_faults is not None)
        return replace(made, releases=live, lanes=lanes(situation))
    return made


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


METHODS: dict[int, Method] = {1: _series_alone, 2: _whole_tracker}


def method_of(case: Case) -> Method:
    if case.method not in METHODS:
        raise FaultcastError(f"Forecast method {case.method} is newer than this faultcast. Upgrade faultcast.")
    return METHODS[case.method]
