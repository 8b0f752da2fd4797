"""Whether the data can be trusted tonight: it is fresh, and has lost no records. Silence must not read as good news."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from faultcast.analysis.limits.rules import Alert
from faultcast.core.text.causes import Cause, because, first_few
from faultcast.forecast.versions import method_of
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.earlier_runs import Acceptance, RecordBaseline, Snapshot, State
from faultcast.inputs.counting.observation import Observation, Tally
from faultcast.settings.product import Product

KEY = "record-count"
TELLING = ("resolved", "introduced", "type", "status", "resolution", "severity", "labels", "versions", "components")
ORIGIN = {"file", "url", "project", "query", "sheet"}


def counted_as(product: Product) -> str:
    return _digest(product, {"counting": True, "filter": True, "source": ORIGIN | {"columns", "start", "end"}})


def origin_of(product: Product) -> str:
    return _digest(product, {"source": ORIGIN})


def _digest(product: Product, keys: dict[str, Any]) -> str:
    return hashlib.sha256(product.model_dump_json(include=keys).encode()).hexdigest()[:12]


def check_record_count(case: Case, seen: Observation) -> Alert:
    runs, fall = case.context.earlier_runs, _fall(case, _held_to(case, seen), _counts(seen))
    if fall:
        cause = fall
    elif runs and runs[-1].accepted:
        cause = because("drop-accepted", day=str(runs[-1].accepted.day), why=runs[-1].accepted.reason)
    elif _is_standing(case):
        cause = because("records-back" if runs[-1].counted_as == counted_as(case.product) else "counted-anew")
    else:
        cause = because("count-holds")
    return Alert(key=KEY, metric=KEY, title="Record count", state="firing" if fall else "ok", cause=cause)


def small_loss(case: Case, room: float) -> Cause | None:
    """Name a loss too small for an alert, which may be all that puts a figure `room` under its limit."""
    if case.observation is None or not method_of(case).losses.doubts_small_losses:
        return None
    blanked, runs = case.changes.blanked if case.changes else (), case.context.earlier_runs
    if blanked and (len(blanked) > room or not set(blanked) <= set(runs[-1].blanked)):
        return because("cells-blanked", count=len(blanked), listed=first_few(blanked))
    held, now = _held_to(case, case.observation), _counts(case.observation)
    lost = _missing(held, now) - held.tolerated
    # A record that is only moved to another version is no loss of data, unless it decides the matter.
    return because("fewer-records", lost=lost) if lost > 0 and (now.records < held.records or lost > room) else None


def for_snapshot(case: Case, seen: Observation, alerts: Sequence[Alert]) -> dict[str, Any]:
    held, now = _held_to(case, seen), _counts(seen)
    baseline = RecordBaseline(
        records=max(held.records, now.records),
        failures=max(held.failures, now.failures) if _fall(case, held, now) else now.failures,
        reported=max(held.reported, now.reported),
        newest=max(filter(None, (held.newest, now.newest)), default=None),
        end=max(filter(None, (held.end, now.end)), default=None),
        tolerated=_missing(held, now) if all(alert.state == "ok" for alert in alerts) else held.tolerated,
        fields=tuple(sorted({*held.fields, *now.fields})),
    )
    blanked = case.changes.blanked if case.changes and any(alert.state != "ok" for alert in alerts) else ()
    digests = {"counted_as": counted_as(case.product), "source": origin_of(case.product)}
    return digests | {
        "reported": now.reported,
        "newest": now.newest,
        "baseline": baseline,
        "blanked": blanked,
        "fields": now.fields,
    }


def has_lost_records(run: Snapshot) -> bool:
    now = RecordBaseline(records=run.records, reported=run.reported or 0)
    return (
        run.states.get(KEY) == "firing"
        or bool(run.blanked)
        or bool(run.baseline and _missing(run.baseline, now) > run.baseline.tolerated)
    )


def accepted(run: Snapshot, acceptance: Acceptance) -> Snapshot:
    baseline = RecordBaseline(
        records=run.records, failures=run.failures, reported=run.reported or 0, newest=run.newest, fields=run.fields
    )
    return run.model_copy(update={"baseline": baseline, "blanked": (), "accepted": acceptance})


def with_standing_loss(runs: Sequence[Snapshot]) -> tuple[Snapshot, ...]:
    """Give a run of release 0.1, which kept no baseline, one from all remembered runs if its loss alert stands."""
    if not runs or runs[-1].baseline or runs[-1].states.get(KEY) != "firing":
        return tuple(runs)
    alike = [run for run in runs if run.counted_as == runs[-1].counted_as]
    baseline = RecordBaseline(records=max(run.records for run in alike), failures=max(run.failures for run in alike))
    return *runs[:-1], runs[-1].model_copy(update={"baseline": baseline})


def _counts(seen: Observation) -> RecordBaseline:
    counts: dict[str, Any] = {"records": seen.tally.records, "failures": seen.tally.failures}
    if seen.ledger is None:
        newest = seen.faults.clock.date(seen.faults.end)
        return RecordBaseline(
            **counts, reported=seen.faults.found, newest=newest, end=None if newest else seen.faults.end
        )
    created = seen.ledger["created"].dropna()
    fields = {*seen.tally.columns.keys() & set(TELLING), *(["repository"] if seen.repository else [])}
    newest = created.max().floor("s").to_pydatetime() if len(created) else None
    return RecordBaseline(**counts, reported=len(created), newest=newest, fields=tuple(sorted(fields)))


def _new_since(baseline: RecordBaseline, seen: Observation) -> int:
    if seen.ledger is not None:
        return int((seen.ledger["created"].dt.floor("s") > baseline.newest).sum()) if baseline.newest else 0
    data = seen.faults
    end = data.clock.time(baseline.newest) if baseline.newest else baseline.end
    return 0 if end is None or end >= data.end else int(data.found - np.ceil(data.found_by(np.array([max(end, 0)]))[0]))


def _held_to(case: Case, seen: Observation) -> RecordBaseline:
    runs, settings, origin = case.context.earlier_runs, counted_as(case.product), origin_of(case.product)
    runs = runs[max((place for place, run in enumerate(runs) if run.accepted), default=0) :]
    recent = [run for run in runs[-method_of(case).losses.runs_compared :] if run.counted_as == settings]
    own = next(
        (run.baseline for run in reversed(runs) if run.baseline and run.counted_as == settings), RecordBaseline()
    )
    # Another filter counts the same records, so changing it does not end a loss.
    whole = next((run.baseline for run in reversed(runs) if run.baseline and run.source == origin), own)
    held = {
        "records": max([whole.records, case.context.source_records, *(run.records for run in recent)]),
        "failures": max([own.failures, *(run.failures for run in recent)]),
        "reported": own.reported + _new_since(own, seen),
        "fields": tuple(name for name in own.fields if name != "repository" or case.product.repository),
    }
    return own.model_copy(update=held)


def _missing(held: RecordBaseline, now: RecordBaseline) -> int:
    return max(held.records - now.records, held.reported - now.reported, 0)


def _is_standing(case: Case) -> bool:
    runs = case.context.earlier_runs
    return bool(runs and runs[-1].states.get(KEY) == "firing" and not runs[-1].accepted)


def _fall(case: Case, held: RecordBaseline, counts: RecordBaseline) -> Cause | None:
    if lost := sorted(set(held.fields) - set(counts.fields)):
        return because("fields-lost", listed=", ".join(lost))
    for name in ("records", "failures", "reported"):
        most, now = getattr(held, name), getattr(counts, name)
        least = max(method_of(case).losses.least_fall, case.product.record_drop * most)
        if name != "failures" and _is_standing(case) and method_of(case).losses.loss_stands_until_back:
            least = held.tolerated + 1
        if most - now >= least:
            return because(f"{name}-fell", most=most, now=now)
    return None


def _source_alert(state: State, cause: Cause) -> Alert:
    return Alert(key="source", metric="source", title="Data source", state=state, cause=cause)


def run_alert(failure: str | None) -> Alert:
    """Build the run's alert, apart from the source's, so that a stale source that then fails is told of again."""
    cause = because("as-written", text=failure) if failure else because("reported")
    return Alert(key="run", metric="source", title="Report", state="firing" if failure else "ok", cause=cause)


def check_health(case: Case) -> list[Alert]:
    if case.observation is None:
        return []
    counted = [check_record_count(case, case.observation)] if case.context.tracked else []
    return [_freshness(case, case.observation.tally), *counted]


def _freshness(case: Case, tally: Tally) -> Alert:
    source, context = case.product.source, case.context
    final = bool(source and (source.archived or source.end or case.product.filter.until))
    if tally.incomplete:
        return _source_alert("firing", tally.incomplete)
    if source and tally.observed_until:
        day = tally.observed_until.date()
        age = ((context.as_of or context.issued) - day).days
        # A dated table of counts may end with the period that is still running.
        if age < (-2 if tally.first else -32):
            return _source_alert("firing", because("in-the-future", day=str(day)))
        if age > source.stale_after_days and not final:
            # Only records can run on, with nothing to show for it, until the file is saved.
            may_be_quiet = tally.first and not source.complete
            return _source_alert(
                "firing", because("quiet-or-stale" if may_be_quiet else "stale", day=str(day), age=age)
            )
    if not tally.faults:
        return _source_alert("firing", because("no-fault"))
    age_is = "final" if final else "current" if tally.observed_until else "undated"
    return _source_alert("ok", because(f"source-{age_is}"))
