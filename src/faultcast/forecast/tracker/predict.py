"""The forecast of a product whose tracker says how it is developed."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from faultcast.core.failure_data import FailureData, Mask
from faultcast.core.text.causes import Cause, because
from faultcast.core.values import Basis, Range
from faultcast.forecast.distribution import Distribution, Predictive
from faultcast.forecast.estimate import Development, Estimate, FanPoint, Forecast, fan_of, waits_within
from faultcast.forecast.series.posterior import fit_posterior
from faultcast.forecast.series.predict import forecast
from faultcast.forecast.tracker.releases import FadingRate, mean_lag, together
from faultcast.forecast.tracker.state import YEAR, Residual, TrackerState
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.counting.tickets import Tickets
from faultcast.models.trend import Trend, assess_trend


class TicketsToCome(Residual):
    """The residual as the faults that are still to be filed under today's versions."""

    @cached_property
    def development(self) -> Development:
        state = self.state
        if state.setting in ("continuous", "frozen"):
            return "continuous" if state.setting == "continuous" else "frozen"
        sizes, c = state.release_table.sum(axis=1), state.constants
        forced = state.setting == "releases" and len(sizes) > 0
        if state.chosen:
            if any(fits(name, state.chosen) for name in state.by_release) and (
                forced or (sizes[:-1] >= c.least_tickets).any()
            ):
                return "release" if forced or not self._falls_by_itself() else "frozen"
        elif forced or (state.has_many_releases and state.unnamed_share <= 1 - c.least_named):
            return "releases"
        years = np.convolve(state.weeks.own, np.ones(YEAR), "valid")
        is_busy = len(state.weeks.own) >= c.continuous_weeks and years[0] >= c.still_busy * years.max()
        return "continuous" if is_busy else "frozen"

    def _falls_by_itself(self) -> bool:
        state = self.state
        has_successor = state.features.moved[0, -1] >= state.constants.no_successor
        return not has_successor and assess_trend(state.standing_counts(), state.series.trend).prevailing == "growth"

    def predictives(self) -> tuple[Predictive | None, Predictive]:
        state = self.state
        if self.development == "frozen":
            return (own := fit_posterior(state.standing_counts(), state.series)), own
        standing = state.triage.shares(state.tickets)[0]
        if self.development == "release":
            return (fading := state.release().scaled(standing)), fading
        arrivals = state.steady.scaled(standing)
        if self.development == "continuous":
            return None, arrivals
        curve = together(arrivals, self.lag, state.constants.curve)
        return FadingRate(state.now, state.week, curve), arrivals

    def of_release(self, index: int, own: Tickets) -> tuple[Predictive, Predictive | None, Predictive, Predictive]:
        state = self.state
        faults = state.release(index).scaled(state.triage.shares(own)[0])
        return faults, None, faults, state.release(index)

    def belonging(self, today: TrackerState) -> Mask:
        if self.development != "releases":
            return np.ones_like(today.tickets.fault)
        rows = np.concatenate([today.rows_by_version[name] for name in self.state.by_release])
        return np.isin(np.arange(len(today.tickets.age)), rows)

    @cached_property
    def lag(self) -> float:
        return mean_lag(self.state.release_table, self.state.constants.longest_lag)

    def forecast(self, trend: Trend, horizon: float, like: Mapping[str, FailureData]) -> Forecast:
        state = self.state
        if self.development == "frozen" or state.tickets.fault.sum() < state.series.least_faults:
            return by_growth_curve(state, trend, horizon, like)
        return replace(_with_tracker(self, trend, horizon), warnings=(because("like-left-out"),) if like else ())


def by_growth_curve(state: TrackerState, trend: Trend, horizon: float, like: Mapping[str, FailureData]) -> Forecast:
    counts = state.standing_counts()
    trend = assess_trend(counts, state.series.trend) if state.silent_weeks else trend
    return forecast(counts, trend, state.series, horizon=horizon, like=like)


def with_tracker_facts(made: Forecast, state: TrackerState, horizon: float) -> Forecast:
    """Add the kind of development, the triage still to come, and any silence that was left out."""
    estimate = made.estimate.changed(
        development=state.residual.development,
        to_be_dismissed=_dismissals(state),
        fan=[
            FanPoint(time=state.now + wait, faults=ahead.faults)
            for wait, ahead in zip(waits_within(horizon), made.estimate.fan, strict=False)
        ],
    )
    silence = (because("silence-left-out", weeks=state.silent_weeks),) if state.silent_weeks else ()
    return replace(made, estimate=estimate, warnings=made.warnings + silence)


def of_failures(faults: Forecast, state: TrackerState) -> Forecast:
    """Forecast the failures from the faults. Duplicates come on top, so latent failures are never the fewer."""
    if faults.arrivals is None:
        return faults
    standing, with_duplicates = state.triage.shares(state.tickets)
    arrivals = faults.arrivals.scaled(with_duplicates / standing)
    remaining = faults.remaining and faults.remaining.scaled(with_duplicates / standing)
    return replace(
        faults,
        estimate=faults.estimate.changed(intensity=arrivals.intensity().mean_range()),
        residual=remaining.faults().range() if remaining else Range(),
        remaining=remaining,
        arrivals=arrivals,
    )


def _with_tracker(view: TicketsToCome, trend: Trend, horizon: float) -> Forecast:
    state, tickets, (remaining, arrivals) = view.state, view.state.tickets, view.predictives()
    residual, cause = remaining.faults().range() if remaining else Range(), _grounds(view)
    own = view.development == "release" and (trend.prevailing == "growth" or cause.name == "died-down")
    basis: Basis = "none" if remaining is None else "data" if own else "borrowed"
    estimate = Estimate(
        basis=basis,
        cause=cause,
        horizon=horizon,
        calibrated_residual=residual,
        intensity=arrivals.intensity().mean_range(),
        fan=fan_of(arrivals, horizon),
        last_horizon=int((tickets.arrived & (tickets.age * state.week < horizon)).sum()),
        unnamed_share=state.unnamed_share if view.development == "releases" else None,
    )
    # New releases will bring new faults, so a whole product has no day on which it meets a limit.
    return Forecast(estimate, residual, remaining, arrivals, reach=np.inf if remaining is arrivals else 0)


def _grounds(view: TicketsToCome) -> Cause:
    state = view.state
    if view.development == "continuous":
        return because("continuous")
    if view.development == "releases":
        return because("todays-releases", lag=round(view.lag))
    quiet = int(np.argmax(state.weeks.own > 0))
    others = int(state.weeks.total[:quiet].sum())
    if quiet >= state.constants.live_weeks and others >= state.series.least_faults:
        return because("died-down", weeks=quiet, others=others)
    return because("among-releases", moved=float(state.features.moved[0, -1]))


def _dismissals(state: TrackerState) -> Range:
    tickets = state.tickets
    pending, expected = (tickets.open & tickets.fault).sum(), (tickets.fault - state.triage.standing(tickets)).sum()
    if not (pending and state.triage.dismissed.any()):
        return Range()
    return Distribution.log_normal(np.log(expected + 1e-9), state.constants.triage_variance).range().at_most(pending)
