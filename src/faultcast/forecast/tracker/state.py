"""A product within its tracker on one day, and the two parts in which the forecast methods differ."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np

from faultcast.core.failure_data import Clock, Counts, FailureData, Floats, Mask, unit_ratio
from faultcast.core.version_names import releases_among, version_order
from faultcast.forecast.distribution import Predictive
from faultcast.forecast.estimate import Development, Forecast
from faultcast.forecast.series.constants import SeriesConstants
from faultcast.forecast.tracker import releases
from faultcast.forecast.tracker.backlog import Backlog, Closing
from faultcast.forecast.tracker.constants import TrackerConstants
from faultcast.forecast.tracker.releases import Curves, FadingRate, ReleaseFeatures
from faultcast.forecast.tracker.steady_rate import SteadyRate
from faultcast.forecast.tracker.triage import Triage
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.counting.rules import Rows
from faultcast.inputs.counting.tickets import Sparse, Tickets, TrackerTotals, rows_by_name
from faultcast.inputs.repository.facts import CodeHistory
from faultcast.models.trend import Trend

YEAR = 52


@dataclass(frozen=True, eq=False, kw_only=True)
class TrackerState:
    today: Tickets
    totals: TrackerTotals
    chosen: Sequence[str]
    """The patterns of the filter on versions."""
    setting: str
    clock: Clock
    end: float
    silent_weeks: int
    has_closing_dates: bool
    series: SeriesConstants
    constants: TrackerConstants
    counting: Callable[["TrackerState"], "Weeks"]
    residual_of: Callable[["TrackerState"], "Residual"]
    branched: Mapping[str, float]
    released: Mapping[str, float]
    """Like `branched`, the weeks from each version's day to today."""
    code: CodeHistory | None
    new_since: date | str | None
    epoch_week: float
    """The weeks from 1970 to today."""
    weeks_ago: int = 0
    _shared: dict[str, Floats] = field(default_factory=dict)

    @cached_property
    def weeks(self) -> "Weeks":
        return self.counting(self)

    @cached_property
    def residual(self) -> "Residual":
        return self.residual_of(self)

    def earlier(self, weeks: int) -> Self:
        return replace(self, weeks_ago=weeks)

    @cached_property
    def week(self) -> float:
        return unit_ratio("week", self.clock.unit, "The tracker")

    @cached_property
    def now(self) -> float:
        return self.end - self.weeks_ago * self.week

    @cached_property
    def tickets(self) -> Tickets:
        return self.today.earlier(self.weeks_ago)

    @cached_property
    def rows_by_version(self) -> dict[str, Rows]:
        return rows_by_name(self.tickets.versions)

    @cached_property
    def triage(self) -> Triage:
        return Triage.of(self.totals.closings, self.constants, self.weeks_ago)

    @cached_property
    def skipped(self) -> int:
        """Count the weeks left out: those still to come on that day, and an export's unexplained silence."""
        return max(self.weeks_ago, self.silent_weeks)

    @cached_property
    def version(self) -> str | None:
        """The highest of the chosen releases, whose line's code is the one that is asked about."""
        names = (name for name in self.release_weeks if fits(name, self.chosen)) if self.chosen else ()
        known = (name for name in names if self.totals.versions[name].weeks_ago[-1] >= self.skipped)
        return max(known, key=version_order, default=None)

    @property
    def release_weeks(self) -> dict[str, Floats]:
        """The counts of each release by week up to today, the latest first. Every past day shares them."""
        if not self._shared:
            self._shared.update(
                (name, self.weeks.of_version(self.totals.versions[name]))
                for name in releases_among(self.totals.versions)
            )
        return self._shared

    @cached_property
    def by_release(self) -> dict[str, Floats]:
        """Give each release's weekly tickets. The chosen ones come last, as one, under the highest of their names."""
        found = {
            name: weekly[self.skipped :]
            for name, weekly in self.release_weeks.items()
            if self.totals.versions[name].weeks_ago[-1] >= self.skipped
        }
        if chosen := [name for name in found if fits(name, self.chosen)]:
            found = {name: weekly for name, weekly in found.items() if name not in chosen}
            found[max(chosen, key=version_order)] = np.pad(
                self.weeks.own, (0, len(self.weeks.total) - len(self.weeks.own))
            )
        return found

    @cached_property
    def release_table(self) -> Floats:
        """Give `by_release` as a table, with a row for each release."""
        rows = np.array(list(self.by_release.values())).reshape(len(self.by_release), len(self.weeks.total))
        return np.asarray(np.minimum(rows, self.weeks.busiest))

    @property
    def has_many_releases(self) -> bool:
        """Tell whether there are many releases. Within a first year, they may be the builds of one test phase."""
        sizeable = (self.release_table.sum(axis=1) >= self.constants.least_tickets).sum()
        return bool(sizeable >= self.constants.many_releases and len(self.weeks.own) >= YEAR)

    @cached_property
    def unnamed_share(self) -> float:
        lately = self.tickets.only(self.tickets.age < self.silent_weeks + YEAR)
        named = {row for name, rows in rows_by_name(lately.versions).items() if name in self.by_release for row in rows}
        return 1 - (len(named) + 1) / (len(lately.age) + 1)

    @cached_property
    def features(self) -> ReleaseFeatures:
        names, total = list(self.by_release), self.weeks.total
        return ReleaseFeatures.of(names, self.release_table, total, self.weeks.for_pace(total), self.constants)

    @cached_property
    def correction(self) -> Floats:
        return releases.past_error(self.features, self.constants)

    @cached_property
    def curves(self) -> Curves:
        return releases.curves_today(self.features, self.correction, self.constants.curve)

    @cached_property
    def steady(self) -> SteadyRate:
        """Predict a steady rate of tickets. As in `release`, triage has yet to take its share."""
        return replace(SteadyRate.of(self.weeks.for_pace(self.weeks.own), self.week, self.constants), age=self.now)

    def release(self, index: int = -1) -> FadingRate:
        return FadingRate(self.now, self.week, self.curves.only(index))

    @cached_property
    def closing(self) -> Closing | None:
        dated, closed = (~np.isnan(self.tickets.closed)).sum(), (~self.tickets.open).sum()
        timed = self.has_closing_dates and dated >= self.constants.least_dated * closed
        return Closing.of(self.totals.closings, self.constants, self.weeks_ago) if timed else None

    def backlog(self, tickets: Tickets, arrivals: Predictive) -> Backlog | None:
        """Build the backlog of some of the tracker's tickets, and of those like them that are to come."""
        return Backlog.of(tickets, self.closing, arrivals, self.week) if self.closing else None

    def standing_counts(self) -> Counts:
        """Count the faults by period, less those that triage will take away, and up to any unexplained silence."""
        end = max(self.end - self.skipped * self.week, min(self.now, 1))
        ends = np.append(np.arange(1, end - 1e-9), end)
        periods = np.clip(np.floor(self.now - self.tickets.age * self.week + 1e-9), 0, len(ends) - 1).astype(int)
        standing = np.where(self.tickets.imported, 0, self.triage.standing(self.tickets))
        found = np.cumsum(np.bincount(periods, standing, len(ends))).round()
        return Counts(ends, np.diff(found, prepend=0), self.clock)


@dataclass(frozen=True, eq=False)
class Weeks:
    """A tracker's weekly counts, the latest first, in which every ticket counts as one."""

    state: TrackerState

    @cached_property
    def counted(self) -> Floats:
        """The weight with which each of the product's tickets counts."""
        return np.ones_like(self.state.tickets.age)

    @cached_property
    def total(self) -> Floats:
        return np.array(self.state.totals.reports[self.state.skipped :], float)

    @cached_property
    def uncapped(self) -> Floats:
        return self.total

    @cached_property
    def own(self) -> Floats:
        """The product's own counts, since its first ticket."""
        weekly = self.state.today.weekly(len(self.state.totals.reports))[self.state.skipped :]
        return weekly[: np.flatnonzero(weekly).max(initial=0) + 1]

    @cached_property
    def busiest(self) -> float:
        """The most that one week counts for."""
        return np.inf

    def of_version(self, version: Sparse) -> Floats:
        return np.bincount(version.weeks_ago, version.reports, len(self.state.totals.reports)).astype(float)

    def for_pace(self, weekly: Floats) -> Floats:
        """Give weekly counts as the pace ahead should see them."""
        return weekly


@dataclass(frozen=True, eq=False)
class Residual(ABC):
    """What a method takes a tracker's residual to be."""

    state: TrackerState

    @cached_property
    @abstractmethod
    def development(self) -> Development: ...

    @abstractmethod
    def forecast(self, trend: Trend, horizon: float, like: Mapping[str, FailureData]) -> Forecast: ...

    @abstractmethod
    def predictives(self) -> tuple[Predictive | None, Predictive]:
        """Predict the faults in today's code, where that means something, and all the faults that will be reported."""

    @abstractmethod
    def of_release(self, index: int, own: Tickets) -> tuple[Predictive, Predictive | None, Predictive, Predictive]:
        """Predict one of `by_release`: its residual, the new part of that, its faults to come and its tickets."""

    @abstractmethod
    def belonging(self, today: TrackerState) -> Mask:
        """Mark the tickets of a later day that, if they came since this one, belong to this residual."""
