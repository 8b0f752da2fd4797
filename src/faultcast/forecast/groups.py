"""The prospects of a tracker's faults: all of them, the severe ones, and each component's."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from faultcast.counting import rules
from faultcast.counting.reports import Reports, rows_by_name
from faultcast.forecast.backlog import Backlog
from faultcast.forecast.parts import Mix
from faultcast.forecast.predictive import Predictive
from faultcast.forecast.prospect import Prospect
from faultcast.forecast.situation import YEAR, Situation
from faultcast.values import Range, Value

MOST_COMPONENTS, OLDEST_LISTED = 40, 10
# A component is rising if the last quarter's share of its year's faults is less likely than this at an even pace.
RISING = 0.005


class OpenFault(Value):
    id: str
    created: date
    component: str


class Segment(Value):
    found: int
    open: int | None
    residual: Range
    forecast: Range
    backlog: Range
    rising: bool
    oldest_open: tuple[OpenFault, ...] = ()


class Segments(Value):
    severe: Segment | None = None
    components: dict[str, Segment] = {}
    """The busiest lately, most first."""


@dataclass(frozen=True, eq=False)
class Groups:
    situation: Situation
    whole: Prospect

    @cached_property
    def _mixes(self) -> tuple[Mix, Mix]:
        """Of the faults, and of all reports."""
        ages, standing = self.situation.reports.age, self.situation.triage.standing(self.situation.reports)
        return Mix.of(ages, standing), Mix.of(ages, np.ones_like(ages))

    def prospect(self, rows: rules.Rows) -> Prospect:
        own, whole, (faults, reports) = self.situation.reports.only(rows), self.whole, self._mixes
        backlog, standing = whole.backlog, self.situation.triage.correction(own, self.situation.reports)

        def part(of: Predictive | None) -> Predictive | None:
            return faults.part(of, rows, standing) if of else None

        return replace(
            whole,
            open=None if whole.open is None else int((own.open & own.fault).sum()),
            remaining=part(whole.remaining),
            arrivals=part(whole.arrivals),
            failures=part(whole.failures),
            backlog=backlog and Backlog.of(own, backlog.closing, reports.part(backlog.arrivals, rows), backlog.week),
        )

    def segment(self, rows: rules.Rows, prospect: Prospect) -> Segment:
        own = self.situation.reports.only(rows)
        return Segment(
            found=int(own.fault.sum()),
            open=prospect.open,
            residual=prospect.range("residual-faults"),
            forecast=prospect.range("expected-faults"),
            backlog=prospect.range("open-faults", prospect.horizon),
            rising=self._is_rising(own),
        )

    def components(self) -> dict[str, Segment]:
        reports, weights = self.situation.reports, self._mixes[0].weights
        live = reports.fault & (reports.open | (reports.age < YEAR))
        groups = {name: rows for name, rows in rows_by_name(reports.components).items() if live[rows].any()}
        busiest = sorted(groups, key=lambda name: -weights[groups[name]].sum())[:MOST_COMPONENTS]
        return {name: self.segment(groups[name], self.prospect(groups[name])) for name in busiest}

    def _is_rising(self, own: Reports) -> bool:
        weeks = min(YEAR, self.situation.now / self.situation.week)
        lately, year = (int((own.fault & (own.age < span)).sum()) for span in (weeks / 4, weeks))
        return lately >= 5 and bool(bdtrc(lately - 1, year, 1 / 4) < RISING)


def oldest_open(ledger: pd.DataFrame) -> tuple[OpenFault, ...]:
    rows = ledger[(ledger["class"] == rules.FAULT) & (ledger["state"] == rules.OPEN)]
    oldest = rows.sort_values("created", kind="stable")[:OLDEST_LISTED]
    return tuple(
        OpenFault(id=key, created=created.date(), component=component)
        for key, created, component in zip(oldest["id"], oldest["created"], oldest["component"], strict=True)
    )
