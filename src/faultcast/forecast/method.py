"""A forecast method: a few named parts, and the order in which they give a product's forecasts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

import pandas as pd

from faultcast.core.failure_data import FailureData
from faultcast.core.text.causes import because
from faultcast.core.version_names import releases_among
from faultcast.forecast.backtest import CUTS, Backtest, backtest, backtest_in
from faultcast.forecast.escapes.link import EscapeConstants
from faultcast.forecast.estimate import Forecast, Origins, default_horizon, reach_of
from faultcast.forecast.projection.build import Projection, project
from faultcast.forecast.projection.planned_testing import fell_with_testing
from faultcast.forecast.series.constants import SeriesConstants
from faultcast.forecast.series.effort import earlier_releases, weighted
from faultcast.forecast.series.predict import forecast
from faultcast.forecast.tracker.constants import TrackerConstants
from faultcast.forecast.tracker.predict import of_failures, with_tracker_facts
from faultcast.forecast.tracker.release_table import Lane, Release, lanes, live_releases
from faultcast.forecast.tracker.state import Residual, TrackerState, Weeks
from faultcast.inputs.cases.case import Case
from faultcast.inputs.counting.periods import end_of
from faultcast.inputs.counting.tickets import Tickets, TrackerTotals, rows_by_name
from faultcast.models import Fit
from faultcast.models.comparison import fit_all, fit_as_configured
from faultcast.models.fitter import Fitter
from faultcast.models.trend import Trend, assess_trend
from faultcast.settings.methods import Schneidewind


@dataclass(frozen=True, eq=False)
class Forecasts:
    faults: Forecast
    failures: Forecast
    backtest: Backtest
    ahead: Projection
    releases: tuple[Release, ...] = ()
    lanes: tuple[Lane, ...] = ()
    origins: Origins = field(default_factory=Origins)


@dataclass(frozen=True)
class TrackerParts:
    """How a method learns from a whole tracker. Each part is a class, with its constants bound to it."""

    constants: TrackerConstants
    counting: Callable[[TrackerState], Weeks]
    residual: Callable[[TrackerState], Residual]


@dataclass(frozen=True)
class LossRules:
    """When fewer records than before are a loss."""

    runs_compared: int
    """Triage lowers the failures little by little, so they are held to this many runs alone."""
    least_fall: int
    """Small counts fall by a tenth whenever one ticket is rejected."""
    doubts_small_losses: bool
    """A loss of records that is too small for an alert of its own still keeps a limit from recovering."""
    loss_stands_until_back: bool
    """An alert on lost records ends when they are back, and not when the loss has come to look small."""


@dataclass(frozen=True)
class Method:
    """A stored run is recomputed with the method that made it, so a released one never changes."""

    models: tuple[str, ...]
    """The growth models that are fitted and ranked."""
    series: SeriesConstants
    losses: LossRules
    tracker: TrackerParts | None = None
    """Without these, every product is one series of faults."""
    escapes: EscapeConstants | None = None

    def trend(self, data: FailureData) -> Trend:
        return assess_trend(data, self.series.trend)

    def fits(
        self, data: FailureData, schneidewind: Schneidewind | None = None, named: str | None = None
    ) -> dict[str, Fit]:
        """Fit the method's models, and the `named` one even if it is newer than the method."""
        return fit_all(data, dict.fromkeys(filter(None, (*self.models, named))), dict(schneidewind or {}))

    def state_of(self, case: Case) -> TrackerState | None:
        """Build the tracker's state, or None where there is only a series: plain data, or an axis of effort."""
        seen, product = case.observation, case.product
        if self.tracker is None or seen is None or seen.ledger is None or seen.faults.clock.origin is None:
            return None

        def ages(days: Mapping[str, date]) -> dict[str, float]:
            return {name: (seen.calendar[-1] - end_of(day)) / timedelta(weeks=1) for name, day in days.items()}

        tickets = Tickets.of(seen.ledger, seen.calendar[-1])
        totals = seen.other_versions.totals if seen.other_versions else TrackerTotals.of(tickets)
        return TrackerState(
            today=tickets,
            totals=totals,
            chosen=product.filter.versions,
            setting="frozen" if product.model else product.development,
            clock=seen.faults.clock,
            end=seen.faults.end,
            silent_weeks=min(seen.silent_weeks, len(totals.reports) - 1),
            has_closing_dates="resolved" in seen.tally.columns,
            series=self.series,
            constants=self.tracker.constants,
            counting=self.tracker.counting,
            residual_of=self.tracker.residual,
            branched=ages((seen.repository.branched if seen.repository else {}) | product.branched),
            released=ages({**seen.released, **product.released}),
            code=seen.code,
            new_since=product.new_since,
            epoch_week=(seen.calendar[-1] - datetime(1970, 1, 1)) / timedelta(weeks=1),
        )

    def forecast(self, case: Case, trend: Trend, fits: Mapping[str, Fit]) -> Forecasts:
        seen = case.observation
        assert seen is not None
        if self.tracker is None:
            faults, failures = self._of_one_series(case, trend, fits)
            return Forecasts(faults, failures, self.backtest(case), project(case, faults, failures, None))
        constants = self.tracker.constants
        state, horizon = self.state_of(case), case.product.horizon or default_horizon(seen.faults)
        if state and not case.product.model:
            like = earlier_releases(case, self.series)
            faults = with_tracker_facts(state.residual.forecast(trend, horizon, like), state, horizon)
            failures = of_failures(faults, state)
        else:
            faults, failures = self._of_one_series(case, trend, fits)
            failures = replace(failures, residual=failures.residual.at_least(faults.residual))
        warnings = faults.warnings + ((because("releases-as-one"),) if _mixes_releases(case, state, constants) else ())
        if seen.testing and fell_with_testing(seen.testing, self.series.trend, constants.most_unexplained):
            warnings += (cause := because("fell-with-testing"),)
            if faults.estimate.basis == "data":
                faults, failures = (
                    replace(f, estimate=f.estimate.changed(basis="assumptions", cause=cause))
                    for f in (faults, failures)
                )
        faults = replace(faults, reach=min(faults.reach, reach_of(seen.faults)), warnings=warnings)
        if case.lines is None:  # A size that is stated did not grow with the code.
            faults = replace(faults, dilution=1)
        ahead = project(case, faults, failures, state, self.escapes)
        made = Forecasts(faults, failures, self._backtest(case, state, CUTS), ahead)
        if state and (dated := state.totals.dated).count:
            made = replace(made, origins=Origins.of(dated.count, dated.hidden))
        if state and state.residual.development == "releases":
            live = live_releases(state, horizon, has_states=seen.tally.open_faults is not None)
            return replace(made, releases=live, lanes=lanes(state))
        return made

    def backtest(self, case: Case, cuts: int = CUTS) -> Backtest:
        return self._backtest(case, self.state_of(case), cuts)

    def _backtest(self, case: Case, state: TrackerState | None, cuts: int) -> Backtest:
        assert case.observation is not None
        data, horizon = case.observation.faults, case.product.horizon
        if state and not case.product.model:
            return backtest_in(state, horizon or default_horizon(data), cuts)
        by_effort = weighted(case, self.series)
        made = backtest(by_effort or data, self.series, horizon=horizon, cuts=cuts)
        return made.dated_by(data) if by_effort else made

    def _of_one_series(self, case: Case, trend: Trend, fits: Mapping[str, Fit]) -> tuple[Forecast, Forecast]:
        """Forecast the faults and the failures, each from its own series."""
        assert case.observation is not None
        product, seen, like = case.product, case.observation, earlier_releases(case, self.series)
        named = fits[product.model] if product.model else None
        own = weighted(case, self.series) or seen.faults
        faults = forecast(own, trend, self.series, horizon=product.horizon, like=like, named=named)
        if (data := seen.failures).found == seen.faults.found:
            return faults, faults
        named = fit_as_configured(Fitter(data), product.model, dict(product.schneidewind)) if product.model else None
        return faults, forecast(data, self.trend(data), self.series, like=like, named=named, fan_steps=0)


def _mixes_releases(case: Case, state: TrackerState | None, constants: TrackerConstants) -> bool:
    """Tell whether one series stands for many releases."""
    ledger = case.observation.ledger if case.observation else None
    if ledger is None or case.product.filter.versions or (state and state.residual.development != "frozen"):
        return False
    names = rows_by_name(pd.Categorical(ledger["versions"]))
    sizeable = sum(len(names[name]) >= constants.least_tickets for name in releases_among(names))
    return sizeable >= constants.many_releases
