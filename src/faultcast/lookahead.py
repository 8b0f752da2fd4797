"""What a forecast means for the open faults, the groups of faults, the ship date and the test plan."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from faultcast.case import Case
from faultcast.causes import Cause, because
from faultcast.counting import rules
from faultcast.counting.periods import end_of
from faultcast.forecast.estimate import Forecast, reach_of
from faultcast.forecast.glide import Glide, glide
from faultcast.forecast.groups import Groups, Segments, oldest_open
from faultcast.forecast.planned_testing import PlannedTesting, rest_of_plan
from faultcast.forecast.prospect import Figure, Prospect, Rate
from faultcast.forecast.situation import Situation
from faultcast.metric_catalogue import OF_RESIDUAL
from faultcast.settings.quality import Scoped


@dataclass(frozen=True, eq=False)
class Lookahead:
    faults: Forecast
    whole: Prospect
    ship_wait: float | Cause
    """Until the end of the ship date, or why there is none."""
    severe: Prospect | None = None
    segments: Segments = field(default_factory=Segments)
    glide: Glide | None = None
    test_plan: PlannedTesting | None = None
    missing: tuple[Cause, ...] = ()
    """What the source lacks, and so what is not forecast."""

    def figure(self, wanted: Scoped, wait: float | None = None) -> Figure | Rate | Cause:
        """Or why the data does not support it. `wait` overrides the day that is wanted."""
        ahead = wait if wait is not None else self.ship_wait if wanted.on_ship_date else 0.0
        if isinstance(ahead, Cause):
            return ahead
        if (prospect := self.severe if wanted.severe else self.whole) is None:
            return because("no-severities")
        unsupported = self.faults.estimate.cause or because("silence")
        if wanted.metric in OF_RESIDUAL and not self.faults.decisive:
            return unsupported
        if figure := prospect.figure(wanted.metric, ahead):
            return figure
        if wanted.metric in ("open-faults", "residual-plus-open-faults") and prospect.open is None:
            return because("no-states")
        return because("no-closing-dates") if prospect.arrivals else unsupported


def look_ahead(case: Case, faults: Forecast, failures: Forecast, situation: Situation | None) -> Lookahead:
    seen, source = case.observation, case.product.source
    assert seen is not None and source is not None
    whole = Prospect(
        open=seen.tally.open_faults,
        remaining=faults.remaining,
        arrivals=faults.arrivals,
        failures=failures.arrivals,
        backlog=None,
        horizon=faults.estimate.horizon,
        size_kloc=case.size_kloc,
        takes_new_code=faults.remaining is not faults.arrivals,
    )
    plan = rest_of_plan(faults, seen.faults.end, source.planned_effort) if source.planned_effort else None
    made = Lookahead(faults, whole, _ship_wait(case), test_plan=plan)
    return _with_records(made, case, situation) if situation and situation.reports.fault.any() else made


def _with_records(made: Lookahead, case: Case, situation: Situation) -> Lookahead:
    assert case.observation is not None and case.observation.ledger is not None
    ledger, reports, whole = case.observation.ledger, situation.reports, made.whole
    if whole.arrivals:
        standing = 1 if case.product.model else situation.triage.shares(reports)[0]
        whole = replace(whole, backlog=situation.backlog(reports, whole.arrivals.scaled(1 / standing)))
    groups, severe, segment = Groups(situation, whole), None, None
    if (ledger["severity"] != "").any():
        severe = groups.prospect(rows := np.flatnonzero(reports.severe))
        oldest = oldest_open(ledger[ledger["severity"] == rules.SEVERE]) if severe.open else ()
        segment = groups.segment(rows, severe).model_copy(update={"oldest_open": oldest})
    lacks = {
        "no-closing-dates": situation.closing is None,
        "no-severities": severe is None,
        "no-components": not (ledger["components"] != "").any(),
    }
    ship = 0.0 if isinstance(made.ship_wait, Cause) else made.ship_wait
    return replace(
        made,
        whole=whole,
        severe=severe,
        segments=Segments(severe=segment, components=groups.components()),
        glide=glide(situation, whole, severe, max(whole.horizon, ship)) if whole.backlog else None,
        missing=tuple(because(name) for name, lacking in lacks.items() if lacking),
    )


def _ship_wait(case: Case) -> float | Cause:
    assert case.observation is not None
    day, data = case.product.ship_date, case.observation.faults
    if day is None or (time := data.clock.time(end_of(day))) is None:
        return because("ship-date-needs-calendar")
    return time - data.end if time > data.end else because("ship-date-passed", day=str(day))


def ship_warnings(case: Case, ahead: Lookahead) -> Iterator[Cause]:
    if (day := case.product.ship_date) is None or case.observation is None:
        return
    source, today = case.product.source, case.occasion.as_of or case.occasion.issued
    if isinstance(ahead.ship_wait, Cause):
        yield ahead.ship_wait
    elif day < today and source and not (source.archived or source.end):
        yield because("ship-date-behind", day=str(day))
    elif ahead.ship_wait > reach_of(case.observation.faults):
        yield because("ship-date-far", day=str(day))
