"""A tracker's weekly counts in faults: rejected tickets and floods say nothing of the code."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultcast.core.failure_data import Floats
from faultcast.forecast.latent.hiding import LatentConstants
from faultcast.forecast.tracker.state import Weeks
from faultcast.forecast.tracker.triage import Triage
from faultcast.inputs.counting.rules import Rows
from faultcast.inputs.counting.tickets import AGES, QUARTER, Sparse


@dataclass(frozen=True, eq=False)
class FaultWeeks(Weeks):
    latent: LatentConstants

    @cached_property
    def counted(self) -> Floats:
        return self.state.triage.standing(self.state.tickets)

    @cached_property
    def own(self) -> Floats:
        weekly = np.minimum(self._own_weeks, self.busiest)
        return np.asarray(weekly[: np.flatnonzero(weekly).max(initial=0) + 1])

    @cached_property
    def total(self) -> Floats:
        return np.asarray(np.minimum(self.uncapped, self.busiest))

    @cached_property
    def _own_weeks(self) -> Floats:
        state = self.state
        weeks = len(state.totals.reports) - state.weeks_ago
        return state.tickets.weekly(weeks, self.counted)[state.skipped - state.weeks_ago :]

    @cached_property
    def uncapped(self) -> Floats:
        state = self.state
        if state.version is None:
            return self._own_weeks
        weekly = self._standing(np.arange(len(state.totals.faults)), state.totals.faults, state.totals.open)
        return weekly[state.skipped :]

    @cached_property
    def busiest(self) -> float:
        # With few weeks to go by, no week can be called unusual.
        c = self.latent
        weeks = np.sort((recent := self.uncapped[: int(c.window)])[recent > 0])
        return float(c.burst_factor * weeks[-c.burst_rank] + 1) if len(weeks) >= QUARTER else np.inf

    def for_pace(self, weekly: Floats) -> Floats:
        """Raise the last quarter's quietest weeks to the next quietest, so that a holiday is no fall."""
        if len(weekly) < QUARTER:
            return weekly
        least = np.sort(weekly[:QUARTER])[self.latent.holiday_weeks]
        return np.append(np.maximum(weekly[:QUARTER], least), weekly[QUARTER:])

    def of_version(self, version: Sparse) -> Floats:
        ages = np.array(version.weeks_ago)
        standing = self._standing(ages, version.faults, version.open) if any(version.open) else version.faults
        return np.bincount(version.weeks_ago, standing, len(self.state.totals.reports)).astype(float)

    @cached_property
    def _dismissed_today(self) -> Floats:
        state = self.state
        return (Triage.of(state.totals.closings, state.constants) if state.weeks_ago else state.triage).dismissed

    def _standing(self, weeks_ago: Rows, faults: tuple[int, ...], still_open: tuple[int, ...]) -> Floats:
        return np.asarray(faults - still_open * np.interp(weeks_ago + 0.5, AGES, self._dismissed_today))
