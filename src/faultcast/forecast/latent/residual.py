"""The faults that are in the code and not yet found, whatever version they will be filed under."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from faultcast.core.failure_data import FailureData, Floats, Mask
from faultcast.core.text.causes import Cause, because
from faultcast.forecast.distribution import Blend, Predictive
from faultcast.forecast.estimate import Development, Estimate, Forecast, fan_of
from faultcast.forecast.latent.hiding import HidingTimes, Latent, LatentConstants, LatentFaults
from faultcast.forecast.latent.lines import ReleaseLines
from faultcast.forecast.series.posterior import fit_posterior
from faultcast.forecast.tracker.predict import by_growth_curve
from faultcast.forecast.tracker.state import YEAR, Residual, TrackerState
from faultcast.forecast.tracker.steady_rate import fading
from faultcast.inputs.counting.tickets import Tickets
from faultcast.models.trend import Trend


@dataclass(frozen=True, eq=False)
class FaultsInCode(Residual):
    latent: LatentConstants

    @cached_property
    def tracker_age(self) -> float:
        found = np.cumsum(self.state.weeks.total)
        age = float((found.searchsorted((1 - self.latent.strays) * found[-1]) + 1) / (1 - self.latent.strays))
        # A tracker that begins with an import is younger than its product, by a time that it does not show.
        return max(age, self.latent.prior_age) if self.state.totals.imported else age

    @cached_property
    def lines(self) -> ReleaseLines:
        return lines_of(self.state)

    @property
    def has_faults(self) -> bool:
        return bool(self.state.weeks.uncapped.sum() >= self.state.series.least_faults)

    @cached_property
    def busy_weeks(self) -> float:
        """The weeks since the tracker's second fault."""
        return float(len(weekly := self.state.weeks.uncapped) - np.cumsum(weekly[::-1]).searchsorted(1.5))

    @cached_property
    def weight(self) -> float:
        """How far this is a tracker with a history, from 0 for one program in test to 1."""
        state, c, age = self.state, self.latent, self.busy_weeks
        if state.setting == "frozen" or not self.has_faults:
            return 0.0
        if state.setting != "auto" or state.totals.imported:
            return 1.0
        if age < c.old_weeks and (sizes := [row.sum() for row in self.lines.by_line.values()]):
            age += c.lines_weeks * min((sum(sizes) - max(sizes)) / c.lines_faults, 1)
        half_years = np.convolve(state.weeks.total, np.ones(YEAR // 2))[min(YEAR // 2, len(state.weeks.total)) - 1 :]
        busy = np.interp(age, (c.grown_weeks, c.old_weeks), (c.young_busy, c.old_busy))
        grown = np.interp(age, (c.young_weeks, c.grown_weeks), (0, 1))
        if state.version and len(self.lines.branches) > 1:
            return float(grown)  # A quiet spell between the tests of two releases is not the end of development.
        return float(grown * np.interp(half_years[0] / half_years.max(), (busy / 2, busy), (0, 1)))

    @cached_property
    def development(self) -> Development:
        state = self.state
        if self.weight < 0.5:
            return "frozen"
        if state.version:
            return "release"
        if state.chosen or state.setting == "continuous" or not state.by_release:
            return "continuous"
        is_named = state.has_many_releases and state.unnamed_share <= 1 - state.constants.least_named
        return "releases" if is_named or state.setting == "releases" else "continuous"

    @cached_property
    def cycle(self) -> int | None:
        """The weeks from one branching to the next, where enough are known."""
        branches = self.lines.branches
        is_known = len(branches) >= self.latent.least_branches
        return int(np.clip(np.median(np.diff(branches[:4])), 1, YEAR)) if is_known else None

    def paced(self, weekly: Floats) -> Floats:
        """Give the weekly faults as the residual's pace should see them."""
        return weekly

    @cached_property
    def main_line(self) -> LatentFaults:
        state = self.state
        dated, c = state.totals.dated, self.latent
        found, hidden, closed = (np.array(weeks, float) for weeks in (dated.age, dated.hidden, dated.closed))
        known = closed >= state.weeks_ago
        as_then = found[known] - state.skipped, hidden[known], closed[known] - state.weeks_ago
        hiding = HidingTimes(*as_then, self.lines.branches, self.tracker_age, c)
        weekly = state.weeks.total[: min(int(c.window), np.flatnonzero(state.weeks.total).max(initial=0) + 1)]
        weights = fading(c.pace_half_life, len(weekly))
        if cycle := self.cycle:
            # Each release's test brings a burst, so the pace is taken over whole release cycles.
            weights = np.convolve(weights, np.ones(cycle) / cycle)[: len(weekly)]
        # Half a fault more, since silence does not show that the pace is 0.
        seen = float(weights @ self.paced(weekly)) + 0.5
        return LatentFaults(state.now, state.week, seen / weights.sum(), 0.5 / seen, hiding)

    def new_in(self, version: str) -> LatentFaults:
        """Predict the faults that came in with a version's line. Its `whole` is the version's residual."""
        lines = self.lines
        return replace(self.main_line, code_age=lines.age_of(version)[0], previous_age=lines.previous_age(version))

    def blended(self, curve: Predictive | None, history: Predictive) -> Predictive:
        return Blend(self.state.now, curve, history, self.weight) if curve and self.weight < 1 else history

    def in_code(self, version: str | None) -> Latent:
        """Predict the faults that are new in a version, or in the main line."""
        return self.new_in(version) if version else self.main_line

    def from_history(self) -> tuple[Latent, Predictive]:
        """Predict the faults in the chosen code, and the faults to come."""
        state = self.state
        return self.in_code(state.version), state.release() if state.version else state.steady

    def predictives(self) -> tuple[Predictive | None, Predictive]:
        curve = fit_posterior(self.state.standing_counts(), self.state.series) if self.weight < 1 else None
        if curve and not self.weight:
            return curve, curve
        latent, arrivals = self.from_history()
        return self.blended(curve, latent.whole), self.blended(curve, arrivals)

    def of_release(self, index: int, own: Tickets) -> tuple[Predictive, Predictive | None, Predictive, Predictive]:
        state = self.state
        new, faults = self.in_code(list(state.by_release)[index]), state.release(index)
        return new.whole, new, faults, faults.scaled(1 / state.triage.shares(own)[0])

    def belonging(self, today: TrackerState) -> Mask:
        """Go by each fault's origin, or else by its release."""
        then, tickets, ago = self.state, today.tickets, self.state.weeks_ago
        if not self.weight:
            return np.ones_like(tickets.fault)
        named = np.full(len(tickets.age), bool(then.version))
        for name in () if then.version else then.by_release:
            named[today.rows_by_version[name]] = True
        came_in = tickets.age + tickets.hidden - ago
        code_age = lines_of(today).age_of(then.version)[0] - ago if then.version else 0
        known = np.where(np.isnan(came_in), named, came_in >= code_age)
        return np.asarray(known & (tickets.age > ago - self.latent.window))

    def forecast(self, trend: Trend, horizon: float, like: Mapping[str, FailureData]) -> Forecast:
        state = self.state
        curve = by_growth_curve(state, trend, horizon, like) if self.weight < 1 else None
        if curve and (not self.weight or (self.development == "frozen" and curve.remaining is None)):
            # In a first release, every fault is new.
            return replace(curve, new=curve.remaining if state.version and curve.decisive else None)
        (latent, coming), own = self.from_history(), curve.remaining if curve else None
        remaining, arrivals = self.blended(own, latent.whole), self.blended(own, coming)
        residual, inputs = remaining.faults().range(), latent.inputs()
        if curve and own:
            inputs = inputs.model_copy(update={"weight": self.weight, "curve_median": curve.residual.median})
        if curve and self.development == "frozen":
            estimate, warnings = curve.estimate, curve.warnings
        else:
            estimate = Estimate(
                basis="data" if inputs.dated_share >= 0.5 else "borrowed",
                cause=self._grounds(),
                horizon=horizon,
                last_horizon=int((state.tickets.arrived & (state.tickets.age * state.week < horizon)).sum()),
                unnamed_share=state.unnamed_share if self.development == "releases" else None,
                unused_weeks=(unused := _unused_weeks(state)),
                is_unused=(unused or 0) >= state.constants.live_weeks,
                moved_on=float(state.features.moved[0, -1]) if state.version else None,
            )
            warnings = curve.warnings if curve else ((because("like-left-out"),) if like else ())
        estimate = estimate.changed(
            calibrated_residual=residual,
            intensity=arrivals.intensity().mean_range(),
            fan=fan_of(arrivals, horizon),
            latent=inputs,
        )
        # New code brings new faults, so a whole product has no day on which it meets a limit.
        made = Forecast(estimate, residual, remaining, arrivals, warnings, reach=np.inf if state.version else 0)
        has_new = inputs.new_weeks is not None and made.decisive
        return replace(made, new=self.blended(own, latent)) if has_new else made

    def _grounds(self) -> Cause:
        state = self.state
        dated = len(self.main_line.hiding.hidden) and state.totals.dated.count
        few = self.main_line.hiding.dated_share < 0.5
        hiding = (
            because("hiding-mostly-prior" if few else "hiding-dated", count=dated) if dated else because("hiding-prior")
        )
        if state.version is None:
            return because("in-main-line", hiding=hiding)
        age, known_by = self.lines.age_of(state.version)
        day = state.clock.date(state.now - (age + state.silent_weeks) * state.week - 1e-6)
        return because("in-release-line", hiding=hiding, age=because(f"age-{known_by}", day=f"{day:%Y-%m-%d}"))


def _unused_weeks(state: TrackerState) -> int | None:
    quiet = int(state.tickets.age.min(initial=state.now / state.week)) - state.silent_weeks
    # Only tickets that name other versions show it. A version field that is left empty shows nothing.
    others = sum(weekly[: max(quiet, 0)].sum() for weekly in state.by_release.values())
    return quiet if state.version and others >= state.series.least_faults else None


def lines_of(state: TrackerState) -> ReleaseLines:
    branched, released = (
        {name: age - state.skipped for name, age in days.items()} for days in (state.branched, state.released)
    )
    weekly = {name: row[state.skipped :] for name, row in state.release_weeks.items()}
    return ReleaseLines(branched, released, weekly, state.constants.least_tickets)
