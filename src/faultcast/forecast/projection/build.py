"""What a forecast means for the open faults, the groups of faults, the ship date and the test plan."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from faultcast.core.text.causes import Cause, because
from faultcast.forecast.estimate import Forecast, reach_of
from faultcast.forecast.projection.burndown import Burndown, burndown
from faultcast.forecast.projection.figures import Figure, GroupProjection, RateFigure, known_inputs
from faultcast.forecast.projection.planned_testing import PlannedTesting, rest_of_plan
from faultcast.forecast.projection.segments import Groups, Segments, oldest_open
from faultcast.forecast.tracker.state import TrackerState
from faultcast.inputs.cases.case import Case
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.periods import end_of
from faultcast.settings.evaluation import Scoped
from faultcast.settings.metric_catalogue import ALERTABLE, spoken


@dataclass(frozen=True, eq=False)
class Projection:
    faults: Forecast
    whole: GroupProjection
    ship_wait: float | Cause
    """The wait until the end of the ship date, or why there is none."""
    severe: GroupProjection | None = None
    segments: Segments = field(default_factory=Segments)
    burndown: Burndown | None = None
    test_plan: PlannedTesting | None = None
    missing: tuple[Cause, ...] = ()
    """What the source lacks, and so what is not forecast."""

    def figure(self, wanted: Scoped, wait: float | None = None) -> Figure | RateFigure | Cause:
        """Give the wanted figure, or why the data does not support it. `wait` overrides the day that is wanted."""
        ahead = wait if wait is not None else self.ship_wait if wanted.on_ship_date else 0.0
        if isinstance(ahead, Cause):
            return ahead
        if (projection := self.severe if wanted.severe else self.whole) is None:
            return because("no-severities")
        metric, unsupported = ALERTABLE[wanted.metric], self.faults.estimate.cause or because("silence")
        if metric.of_residual and not self.faults.decisive:
            return unsupported
        if figure := projection.figure(wanted.metric, ahead):
            return figure
        if metric.predicted == "unfound_in_new_code":
            return because("new-needs-release")
        if metric.adds_open_faults and projection.open is None:
            return because("no-states")
        if lacking := projection.lacks(wanted.metric):
            return because("not-measured", needs=", ".join(map(spoken, lacking)))
        undated = next((cause for cause in self.missing if "closing" in cause.name), because("no-closing-dates"))
        return undated if projection.arrivals else unsupported


def project(case: Case, faults: Forecast, failures: Forecast, state: TrackerState | None) -> Projection:
    seen, source = case.observation, case.product.source
    assert seen is not None and source is not None
    whole = GroupProjection(
        known=known_inputs(case),
        remaining=faults.remaining,
        arrivals=faults.arrivals,
        failures=failures.arrivals,
        backlog=None,
        horizon=faults.estimate.horizon,
        takes_new_code=faults.remaining is not faults.arrivals and not faults.reach,
        new=faults.new,
    )
    plan = rest_of_plan(faults, seen.faults.end, source.planned_effort) if source.planned_effort else None
    made = Projection(faults, whole, _ship_wait(case), test_plan=plan)
    return _with_records(made, case, state) if state and state.tickets.fault.any() else made


def _with_records(made: Projection, case: Case, state: TrackerState) -> Projection:
    assert case.observation is not None and case.observation.ledger is not None
    ledger, tickets, whole = case.observation.ledger, state.tickets, made.whole
    if whole.arrivals:
        standing = 1 if case.product.model else state.triage.shares(tickets)[0]
        whole = replace(whole, backlog=state.backlog(tickets, whole.arrivals.scaled(1 / standing)))
    groups, severe, segment = Groups(state, whole), None, None
    if (ledger["severity"] != "").any():
        severe = replace(
            groups.projection(rows := np.flatnonzero(tickets.severe)), known=known_inputs(case, severe=True)
        )
        oldest = oldest_open(ledger[ledger["severity"] == rules.SEVERE]) if severe.open else ()
        segment = groups.segment(rows, severe).model_copy(update={"oldest_open": oldest})
    dated, closed = int((~np.isnan(tickets.closed)).sum()), int((~tickets.open).sum())
    few = (because("few-closing-dates", dated=dated, closed=closed),) if state.closing is None and dated else ()
    lacks = {
        "no-closing-dates": state.closing is None and not dated,
        "no-severities": severe is None,
        "no-components": not (ledger["components"] != "").any(),
    }
    ship = 0.0 if isinstance(made.ship_wait, Cause) else made.ship_wait
    return replace(
        made,
        whole=whole,
        severe=severe,
        segments=Segments(severe=segment, components=groups.components()),
        burndown=burndown(state, whole, severe, max(whole.horizon, ship)) if whole.backlog else None,
        missing=few + tuple(because(name) for name, lacking in lacks.items() if lacking),
    )


def _ship_wait(case: Case) -> float | Cause:
    assert case.observation is not None
    day, data = case.product.ship_date, case.observation.faults
    if day is None or (time := data.clock.time(end_of(day))) is None:
        return because("ship-date-needs-calendar")
    return time - data.end if time > data.end else because("ship-date-passed", day=str(day))


def ship_warnings(case: Case, ahead: Projection) -> Iterator[Cause]:
    if (day := case.product.ship_date) is None or case.observation is None:
        return
    source, today = case.product.source, case.context.as_of or case.context.issued
    if isinstance(ahead.ship_wait, Cause):
        yield ahead.ship_wait
    elif day < today and source and not (source.archived or source.end):
        yield because("ship-date-behind", day=str(day))
    elif ahead.ship_wait > reach_of(case.observation.faults):
        yield because("ship-date-far", day=str(day))
