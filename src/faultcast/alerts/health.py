"""Whether the data itself can be trusted tonight. Silence must not read as good news."""

import hashlib

from faultcast.alerts.rules import Alert
from faultcast.case import Case, State
from faultcast.causes import Cause, because
from faultcast.counting.observation import Tally
from faultcast.settings.product import Product

RUNS_COMPARED = 7
# Small counts fall by a tenth whenever one report is rejected.
LEAST_FALL = 5


def source_alert(state: State, cause: Cause) -> Alert:
    return Alert(key="source", metric="source", title="Data source", state=state, cause=cause)


def run_alert(failure: str | None) -> Alert:
    """Apart from the source alert, so that a stale source that then fails is told of again."""
    cause = because("as-written", text=failure) if failure else because("reported")
    return Alert(key="run", metric="source", title="Report", state="firing" if failure else "ok", cause=cause)


def counted_as(product: Product) -> str:
    source = {"file", "url", "project", "query", "sheet", "columns", "start", "end"}
    settings = product.model_dump_json(include={"counting": True, "filter": True, "source": source})
    return hashlib.sha256(settings.encode()).hexdigest()[:12]


def check_health(case: Case) -> list[Alert]:
    if case.observation is None:
        return []
    return [_freshness(case, case.observation.tally), *_record_count(case, case.observation.tally)]


def _freshness(case: Case, tally: Tally) -> Alert:
    source, occasion = case.product.source, case.occasion
    final = bool(source and (source.archived or source.end or case.product.filter.until))
    if source and tally.observed_until:
        day = tally.observed_until.date()
        age = ((occasion.as_of or occasion.issued) - day).days
        # A dated table of counts may end with the period that is still running.
        if age < (-2 if tally.first else -32):
            return source_alert("firing", because("in-the-future", day=str(day)))
        if age > source.stale_after_days and not final:
            return source_alert("firing", because("stale", day=str(day), age=age))
    if not tally.faults:
        return source_alert("firing", because("no-fault"))
    age_is = "final" if final else "current" if tally.observed_until else "undated"
    return source_alert("ok", because(f"source-{age_is}"))


def _record_count(case: Case, tally: Tally) -> list[Alert]:
    alike = counted_as(case.product)
    runs = [run for run in case.occasion.earlier_runs[-RUNS_COMPARED:] if run.counted_as == alike]
    state: State = "ok"
    cause = because("count-holds")
    for name in ("failures", "records"):
        most, now = max((getattr(run, name) for run in runs), default=0), getattr(tally, name)
        if most - now >= max(LEAST_FALL, case.product.record_drop * most):
            state = "firing"
            cause = because(f"{name}-fell", most=most, now=now)
    alert = Alert(key="record-count", metric="record-count", title="Record count", state=state, cause=cause)
    return [alert] if case.occasion.tracked else []
