"""The projections of a tracker's faults: all of them, the severe ones, and each component's."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from faultcast.core.failure_data import Floats
from faultcast.core.values import Range, Value
from faultcast.forecast.distribution import Distribution, Predictive
from faultcast.forecast.projection.figures import GroupProjection
from faultcast.forecast.tracker.backlog import Backlog
from faultcast.forecast.tracker.constants import TrackerConstants
from faultcast.forecast.tracker.state import YEAR, TrackerState
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.rules import Rows
from faultcast.inputs.counting.tickets import Tickets, rows_by_name

MOST_COMPONENTS, OLDEST_LISTED = 40, 10


@dataclass(frozen=True, eq=False)
class Mix:
    """How much each ticket says about the mix of those to come."""

    weights: Floats
    tickets: float
    """The number of equal tickets that would say as much."""
    drift: float

    @classmethod
    def of(cls, ages: Floats, counting: Floats, constants: TrackerConstants) -> Self:
        """Weigh tickets by their ages. `counting` is the share by which each ticket counts."""
        half_lives = constants.group_half_life, constants.group_long_half_life
        recent, long = (counting * 0.5 ** ((ages - ages.min()) / half) for half in half_lives)
        weights = recent + constants.lean * long / long.sum()
        weights = weights / weights.sum()
        return cls(weights, float(1 / (weights**2 / np.maximum(counting, 1e-9)).sum()), constants.share_drift)

    def part(self, whole: Predictive, rows: Rows, factors: Floats | float = 1.0) -> "Part":
        """Predict these rows' part of the whole. `factors` corrects the share by which each of them counts."""
        # A fraction of a ticket more, since none so far does not show that none will come.
        seen = (self.weights[rows] * factors).sum() * self.tickets + 0.3
        share = seen / (self.tickets + 0.3)
        return Part(whole.age, whole, share, (1 - share) / (seen + 0.2) + self.drift * (1 - share) ** 2)


@dataclass(frozen=True, eq=False)
class Part(Predictive):
    age: float
    whole: Predictive
    share: float
    variance: float
    """The variance of the log of the share."""

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        return (self.whole.faults(start, end) if start else self.whole.until(end)).part(self.share, self.variance)

    def intensity(self) -> Distribution:
        return self.whole.intensity().part(self.share, self.variance)

    def scaled(self, factor: float) -> Self:
        return replace(self, whole=self.whole.scaled(factor))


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
    """The components that were busiest lately, the busiest first."""


@dataclass(frozen=True, eq=False)
class Groups:
    state: TrackerState
    whole: GroupProjection

    @cached_property
    def _mixes(self) -> tuple[Mix, Mix]:
        """Give the mix of the faults, and that of all tickets."""
        ages, standing = self.state.tickets.age, self.state.triage.standing(self.state.tickets)
        return Mix.of(ages, standing, self.state.constants), Mix.of(ages, np.ones_like(ages), self.state.constants)

    def projection(self, rows: rules.Rows) -> GroupProjection:
        own, whole, (faults, tickets) = self.state.tickets.only(rows), self.whole, self._mixes
        backlog, standing = whole.backlog, self.state.triage.correction(own, self.state.tickets)

        def part(of: Predictive | None) -> Predictive | None:
            return faults.part(of, rows, standing) if of else None

        return replace(
            whole,
            known={
                "faults_found": int(own.fault.sum()),
                "faults_open": None if whole.open is None else int((own.open & own.fault).sum()),
            },
            remaining=part(whole.remaining),
            new=part(whole.new),
            arrivals=part(whole.arrivals),
            failures=part(whole.failures),
            backlog=backlog and Backlog.of(own, backlog.closing, tickets.part(backlog.arrivals, rows), backlog.week),
        )

    def segment(self, rows: rules.Rows, projection: GroupProjection) -> Segment:
        own = self.state.tickets.only(rows)
        return Segment(
            found=int(own.fault.sum()),
            open=projection.open,
            residual=projection.range("residual-faults"),
            forecast=projection.range("expected-faults"),
            backlog=projection.range("open-faults", projection.horizon),
            rising=self._is_rising(own),
        )

    def components(self) -> dict[str, Segment]:
        tickets, weights = self.state.tickets, self._mixes[0].weights
        live = tickets.fault & (tickets.open | (tickets.age < YEAR))
        groups = {name: rows for name, rows in rows_by_name(tickets.components).items() if live[rows].any()}
        busiest = sorted(groups, key=lambda name: -weights[groups[name]].sum())[:MOST_COMPONENTS]
        return {name: self.segment(groups[name], self.projection(groups[name])) for name in busiest}

    def _is_rising(self, own: Tickets) -> bool:
        weeks = min(YEAR, self.state.now / self.state.week)
        lately, year = (int((own.fault & (own.age < span)).sum()) for span in (weeks / 4, weeks))
        return lately >= 5 and bool(bdtrc(lately - 1, year, 1 / 4) < self.state.constants.rising)


def oldest_open(ledger: pd.DataFrame) -> tuple[OpenFault, ...]:
    rows = ledger[(ledger["class"] == rules.FAULT) & (ledger["state"] == rules.OPEN)]
    oldest = rows.sort_values("created", kind="stable")[:OLDEST_LISTED]
    return tuple(
        OpenFault(id=key, created=created.date(), component=component)
        for key, created, component in zip(oldest["id"], oldest["created"], oldest["component"], strict=True)
    )
