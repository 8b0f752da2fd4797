"""A product within its tracker on one day: how it is developed, and so which forecast suits it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from faultcast.counting.filters import fits
from faultcast.counting.observation import Observation
from faultcast.counting.reports import Reports, rows_by_name
from faultcast.counting.rules import Rows
from faultcast.counting.traffic import Traffic
from faultcast.data import Clock, Counts, Floats, unit_ratio
from faultcast.forecast import releases
from faultcast.forecast.backlog import Backlog
from faultcast.forecast.closing import Closing, most_are_dated
from faultcast.forecast.estimate import Development
from faultcast.forecast.posterior import weigh
from faultcast.forecast.predictive import Predictive
from faultcast.forecast.releases import Curves, Fading
from faultcast.forecast.signs import Signs, releases_among, version_order
from faultcast.forecast.steady import Steady
from faultcast.forecast.triage import Triage
from faultcast.trend import assess_trend

YEAR = 52
# A release counts from this many reports, and a tracker of many has this many releases.
LEAST_REPORTS, MANY_RELEASES = 5, 3
# Releases describe a product if this share of the last year's reports name one.
LEAST_NAMED = 0.2
# Under this share of reports against its successors, a fall in a release's reports is its own doing.
NO_SUCCESSOR = 0.1
# A product is under continuous development if after this long it keeps this share of its busiest year.
CONTINUOUS_WEEKS, STILL_BUSY = 2 * YEAR, 0.25


@dataclass(frozen=True, eq=False)
class Situation:
    today: Reports
    traffic: Traffic
    release_weeks: Mapping[str, Floats]
    """The reports of each release by week, the latest first."""
    chosen: Sequence[str]
    """The patterns of the filter on versions."""
    setting: str
    clock: Clock
    end: float
    silent_weeks: int
    has_closing_dates: bool
    weeks_ago: int = 0

    @classmethod
    def of(cls, observation: Observation, chosen: Sequence[str], setting: str) -> Self:
        assert observation.ledger is not None
        reports, data = Reports.of(observation.ledger, observation.calendar[-1]), observation.faults
        traffic = observation.elsewhere.traffic if observation.elsewhere else Traffic.of(reports)
        weeks, versions = len(traffic.reports), traffic.versions
        return cls(
            today=reports,
            traffic=traffic,
            release_weeks={
                name: np.bincount(versions[name].weeks_ago, versions[name].reports, weeks).astype(float)
                for name in releases_among(versions)
            },
            chosen=chosen,
            setting=setting,
            clock=data.clock,
            end=data.end,
            silent_weeks=min(observation.silent_weeks, weeks - 1),
            has_closing_dates="resolved" in observation.tally.columns,
        )

    def earlier(self, weeks: int) -> Self:
        return replace(self, weeks_ago=weeks)

    @cached_property
    def week(self) -> float:
        return unit_ratio("week", self.clock.unit, "The tracker")

    @cached_property
    def now(self) -> float:
        return self.end - self.weeks_ago * self.week

    @cached_property
    def reports(self) -> Reports:
        return self.today.earlier(self.weeks_ago)

    @cached_property
    def rows_by_version(self) -> dict[str, Rows]:
        return rows_by_name(self.reports.versions)

    @cached_property
    def triage(self) -> Triage:
        return Triage.of(self.traffic.closings, self.weeks_ago)

    @cached_property
    def _skipped(self) -> int:
        """Weeks that are left out: those still to come on that day, and an export's unexplained silence."""
        return max(self.weeks_ago, self.silent_weeks)

    @cached_property
    def total(self) -> Floats:
        return np.array(self.traffic.reports[self._skipped :], float)

    @cached_property
    def own(self) -> Floats:
        """The product's reports by week since its first, the latest week first."""
        weekly = self.today.weekly(len(self.traffic.reports))[self._skipped :]
        return weekly[: np.flatnonzero(weekly).max(initial=0) + 1]

    @cached_property
    def by_release(self) -> dict[str, Floats]:
        """The chosen releases come last, as one, under the highest of their names."""
        found = {
            name: weekly[self._skipped :]
            for name, weekly in self.release_weeks.items()
            if self.traffic.versions[name].weeks_ago[-1] >= self._skipped
        }
        if chosen := [name for name in found if fits(name, self.chosen)]:
            found = {name: weekly for name, weekly in found.items() if name not in chosen}
            found[max(chosen, key=version_order)] = np.pad(self.own, (0, len(self.total) - len(self.own)))
        return found

    @cached_property
    def _weekly(self) -> Floats:
        """`by_release` as a table, with a row for each."""
        return np.array(list(self.by_release.values())).reshape(len(self.by_release), len(self.total))

    @cached_property
    def development(self) -> Development:
        if self.setting in ("continuous", "frozen"):
            return "continuous" if self.setting == "continuous" else "frozen"
        sizes = self._weekly.sum(axis=1)
        forced = self.setting == "releases" and len(sizes) > 0
        if self.chosen:
            if any(fits(name, self.chosen) for name in self.by_release) and (
                forced or (sizes[:-1] >= LEAST_REPORTS).any()
            ):
                return "release" if forced or not self._falls_by_itself() else "frozen"
        elif forced or (self.has_many_releases and self.unnamed_share <= 1 - LEAST_NAMED):
            return "releases"
        years = np.convolve(self.own, np.ones(YEAR), "valid")
        return "continuous" if len(self.own) >= CONTINUOUS_WEEKS and years[0] >= STILL_BUSY * years.max() else "frozen"

    @property
    def has_many_releases(self) -> bool:
        """Within a first year, they may well be the builds of one test phase."""
        sizeable = (self._weekly.sum(axis=1) >= LEAST_REPORTS).sum()
        return bool(sizeable >= MANY_RELEASES and len(self.own) >= YEAR)

    def _falls_by_itself(self) -> bool:
        return self.signs.moved[0, -1] < NO_SUCCESSOR and assess_trend(self.standing_counts()).prevailing == "growth"

    @cached_property
    def unnamed_share(self) -> float:
        lately = self.reports.only(self.reports.age < self.silent_weeks + YEAR)
        named = {row for name, rows in rows_by_name(lately.versions).items() if name in self.by_release for row in rows}
        return 1 - (len(named) + 1) / (len(lately.age) + 1)

    @cached_property
    def signs(self) -> Signs:
        return Signs.of(list(self.by_release), self._weekly, self.total)

    @cached_property
    def correction(self) -> Floats:
        return releases.past_error(self.signs, releases.TUNED)

    @cached_property
    def curves(self) -> Curves:
        return releases.curves_today(self.signs, self.correction, releases.TUNED)

    @cached_property
    def lag(self) -> float:
        return releases.mean_lag(self._weekly)

    @cached_property
    def steady(self) -> Steady:
        """Of reports, as is `release`: triage has yet to take its share."""
        return replace(Steady.of(self.own, self.week), age=self.now)

    def release(self, index: int = -1) -> Fading:
        return Fading(self.now, self.week, self.curves.only(index))

    def predictives(self) -> tuple[Predictive | None, Predictive]:
        """Of the faults in today's code, where that means something, and of all the faults that will be reported."""
        if self.development == "frozen":
            return (own := weigh(self.standing_counts())), own
        standing = self.triage.shares(self.reports)[0]
        if self.development == "release":
            return (fading := self.release().scaled(standing)), fading
        arrivals = self.steady.scaled(standing)
        if self.development == "continuous":
            return None, arrivals
        return Fading(self.now, self.week, releases.together(arrivals, self.lag, releases.TUNED)), arrivals

    @cached_property
    def closing(self) -> Closing | None:
        timed = self.has_closing_dates and most_are_dated(self.reports)
        return Closing.of(self.traffic.closings, self.weeks_ago) if timed else None

    def backlog(self, reports: Reports, arrivals: Predictive) -> Backlog | None:
        """Of some of the tracker's reports, and those like them that are to come."""
        return Backlog.of(reports, self.closing, arrivals, self.week) if self.closing else None

    def standing_counts(self) -> Counts:
        """The faults by period, less those that triage will take away, and up to any unexplained silence."""
        end = max(self.end - self._skipped * self.week, min(self.now, 1))
        ends = np.append(np.arange(1, end - 1e-9), end)
        periods = np.clip(np.floor(self.now - self.reports.age * self.week + 1e-9), 0, len(ends) - 1).astype(int)
        found = np.cumsum(np.bincount(periods, self.triage.standing(self.reports), len(ends))).round()
        return Counts(ends, np.diff(found, prepend=0), self.clock)
