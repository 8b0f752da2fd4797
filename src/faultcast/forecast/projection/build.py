"""What a forecast means for the open faults, the groups of faults, the ship date and the test plan."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from faultcast.core.text.causes import Cause, because
from faultcast.core.values import Range
from faultcast.forecast.escapes.link import EscapeConstants
from faultcast.forecast.escapes.predict import Escapes, escapes_of
from faultcast.forecast.estimate import Forecast, reach_of
from faultcast.forecast.projection import planned_testing
from faultcast.forecast.projection.burndown import Burndown, burndown
from faultcast.forecast.projection.figures import Figure, GroupProjection, RateFigure, also_open, known_inputs
from faultcast.forecast.projection.planned_testing import MoreTesting, PlannedTesting, before_release, of_series
from faultcast.forecast.projection.segments import Groups, Segments, oldest_open
from faultcast.forecast.series.effort import is_on_effort_axis
from faultcast.forecast.tracker.state import TrackerState
from faultcast.inputs.cases.case import Case
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.periods import end_of
from faultcast.settings.evaluation import Scoped
from faultcast.settings.metric_catalogue import ALERTABLE, Definition, spoken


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
    escapes: Escapes | Cause = field(default_factory=lambda: because("no-release-day"))
    is_curve_on_calendar: bool = False
    more_testing: MoreTesting | None = None
    own_backlog: Range | None = None
    """The open faults at the horizon's end without the rest of the release's line, where that has any."""

    def figure(self, wanted: Scoped, wait: float | None = None) -> Figure | RateFigure | Cause:
        """Give the wanted figure, or why the data does not support it. `wait` overrides the day that is wanted."""
        ahead = self.ship_wait if wait is None and wanted.on_ship_date else wait
        if isinstance(ahead, Cause):
            return ahead
        if (group := self.severe if wanted.severe else self.whole) is None:
            return because("no-severities")
        if wanted.metric == "escaped-faults":
            return self._escaped(wanted, ahead)
        figure = self._of_group(group, wanted, ahead or 0)
        if isinstance(figure, Cause) or not wanted.times_usual:
            return figure
        # The severe faults are taken to be the same share of a usual release as of this one.
        own, whole = (each.range(wanted.metric).median or 0 for each in (group, self.whole))
        usual = (self.faults.usual_new or 0) * (own + 0.5) / (whole + 0.5)
        return replace(figure, formula=lambda count: count / usual) if usual else because("no-usual")

    @property
    def weak_test(self) -> Cause | None:
        return None if isinstance(self.escapes, Cause) else self.escapes.weakness

    def goes_by_calendar(self, metric: str) -> bool:
        """Tell whether a metric's forecast assumes steady testing, so that a lull looks like the end of the faults."""
        if metric != "escaped-faults":
            return self.is_curve_on_calendar and ALERTABLE[metric].predicted is not None
        return isinstance(self.escapes, Escapes) and self.escapes.assumes_steady_testing

    def _escaped(self, wanted: Scoped, wait: float | None) -> Figure | Cause:
        if isinstance(escapes := self.escapes, Cause):
            return escapes
        if not escapes.facts or not (unit := escapes.usual(severe=wanted.severe) if wanted.times_usual else 1):
            return because("no-usual")
        so_far = escapes.line.severe_so_far if wanted.severe else escapes.line.so_far
        # No doubt about those to come can undo the escapes that have been counted.
        if escapes.facts.doubt and so_far / unit <= getattr(wanted, wanted.LIMIT_KEY, np.inf):
            return escapes.facts.doubt
        coming = escapes.to_come(wait and wait / escapes.week, severe=wanted.severe)
        return Figure(coming, lambda count: (so_far + count) / unit)

    def _of_group(self, projection: GroupProjection, wanted: Scoped, ahead: float) -> Figure | RateFigure | Cause:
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


def project(
    case: Case, faults: Forecast, failures: Forecast, state: TrackerState | None, escapes: EscapeConstants | None = None
) -> Projection:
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
    plan = (
        planned_testing.rest_of_plan(faults, seen.faults.end, source.planned_effort) if source.planned_effort else None
    )
    is_curve = faults.estimate.development in (None, "frozen")
    by_effort = is_on_effort_axis(seen) or (seen.testing and case.method >= 4 and not faults.named)
    made = Projection(
        faults,
        whole,
        ship_wait := _ship_wait(case),
        test_plan=plan,
        escapes=escapes_of(seen, escapes, state, None if isinstance(ship_wait, Cause) else ship_wait),
        is_curve_on_calendar=is_curve and not by_effort,
    )
    if state and state.tickets.fault.any():
        made = _with_records(made, case, state)
    elif any(fault.severity for fault in seen.also_open):
        counted = GroupProjection(known_inputs(case, severe=True), None, None, None, None, whole.horizon, False)
        made = replace(made, severe=counted)
    return replace(made, more_testing=_more_testing(made, case, is_curve=is_curve))


def _more_testing(made: Projection, case: Case, *, is_curve: bool) -> MoreTesting | None:
    def chance_met(wait: float, limited: Callable[[Definition], bool]) -> float | None:
        rules = [rule for rule in case.product.alert if rule.above is not None and limited(ALERTABLE[rule.metric])]
        figures = [(made.figure(rule, wait), rule.above or 0) for rule in rules]
        chances = [1 - figure.chance_above(limit) for figure, limit in figures if not isinstance(figure, Cause)]
        return min(chances) if chances and len(chances) == len(rules) else None

    assert case.observation is not None and case.product.source is not None
    if isinstance(escapes := made.escapes, Escapes) and escapes.link and not escapes.is_out:
        chance = partial(chance_met, limited=lambda metric: metric.name == "escaped-faults")
        return before_release(escapes, case.product.source.effort_unit, chance)
    if is_curve and made.faults.remaining and not made.faults.named:
        return of_series(made.faults.remaining, case.observation, partial(chance_met, limited=lambda m: m.of_residual))
    return None


def _with_records(made: Projection, case: Case, state: TrackerState) -> Projection:
    assert case.observation is not None and case.observation.ledger is not None
    ledger, tickets, whole = case.observation.ledger, state.tickets, made.whole
    if whole.arrivals:
        standing = 1 if case.product.model else state.triage.shares(tickets)[0]
        whole = replace(whole, backlog=state.backlog(tickets, whole.arrivals.scaled(1 / standing)))
    groups, severe, segment = Groups(state, whole), None, None
    others = also_open(case.observation, severe=False)
    own_backlog = whole.range("open-faults", whole.horizon) if len(others) else None
    whole = whole.with_open(others)
    if (ledger["severity"] != "").any() or any(fault.severity for fault in case.observation.also_open):
        own = groups.projection(rows := np.flatnonzero(tickets.severe))
        severe = replace(own, known=known_inputs(case, severe=True)).with_open(also_open(case.observation, severe=True))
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
        own_backlog=own_backlog,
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
