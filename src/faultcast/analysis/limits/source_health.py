"""Whether the data can be trusted tonight: it is fresh, and has lost no records. Silence must not read as good news."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from faultcast.analysis.limits.rules import Alert
from faultcast.core.failure_data import Counts
from faultcast.core.text.causes import Cause, because
from faultcast.forecast.versions import method_of
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.earlier_runs import Acceptance, RecordBaseline, Snapshot, State
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.counting.observation import Observation, Tally
from faultcast.settings.product import Product
from faultcast.settings.source import Filter

RECORD_COUNT = "record-count"
TELLING = ("resolved", "introduced", "type", "status", "resolution", "severity", "labels", "versions", "components")
ORIGIN = {"file", "url", "project", "query", "sheet"}


def counted_as(product: Product) -> str:
    return _digest(product, {"counting": True, "filter": True, "source": ORIGIN | {"columns", "start", "end"}})


def origin_of(product: Product) -> str:
    return _digest(product, {"source": ORIGIN})


def _digest(product: Product, keys: dict[str, Any]) -> str:
    settings = product.model_dump_json(include=keys, exclude={"source": {"columns": {"title"}}})
    return hashlib.sha256(settings.encode()).hexdigest()[:12]


def check_record_count(case: Case, seen: Observation) -> Alert:
    runs, fall = case.context.earlier_runs, _fall(case, held_to(case, seen), counts_of(seen))
    if fall:
        cause = fall
    elif runs and runs[-1].accepted:
        cause = because("drop-accepted", day=str(runs[-1].accepted.day), why=runs[-1].accepted.reason)
    elif _is_standing(case):
        cause = because("records-back" if runs[-1].counted_as == counted_as(case.product) else "counted-anew")
    else:
        cause = because("count-holds")
    return Alert(
        key=RECORD_COUNT, metric=RECORD_COUNT, title="Record count", state="firing" if fall else "ok", cause=cause
    )


def for_snapshot(case: Case, seen: Observation, alerts: Sequence[Alert]) -> dict[str, Any]:
    held, now = held_to(case, seen), counts_of(seen)
    baseline = RecordBaseline(
        records=max(held.records, now.records),
        failures=max(held.failures, now.failures) if _fall(case, held, now) else now.failures,
        reported=max(held.reported, now.reported),
        newest=max(filter(None, (held.newest, now.newest)), default=None),
        end=max(filter(None, (held.end, now.end)), default=None),
        tolerated=missing(held, now) if all(alert.state == "ok" for alert in alerts) else held.tolerated,
        fields=tuple(sorted({*held.fields, *now.fields})),
    )
    blanked = case.changes.blanked if case.changes and any(alert.state != "ok" for alert in alerts) else ()
    data = seen.testing.by_time if seen.testing else seen.faults
    digests = {"counted_as": counted_as(case.product), "source": origin_of(case.product)}
    return digests | {
        "reported": now.reported,
        "newest": now.newest,
        "baseline": baseline,
        "blanked": blanked,
        "fields": now.fields,
        "extent": None
        if seen.ledger is not None
        else (data.end, len(data.ends if isinstance(data, Counts) else data.times)),
    }


def has_lost_records(run: Snapshot) -> bool:
    now = RecordBaseline(records=run.records, reported=run.reported or 0)
    return (
        run.states.get(RECORD_COUNT) == "firing"
        or bool(run.blanked)
        or any(standing.is_held for standing in run.limits.values())
        or bool(run.baseline and missing(run.baseline, now) > run.baseline.tolerated)
    )


def accepted(run: Snapshot, acceptance: Acceptance) -> Snapshot:
    baseline = RecordBaseline(
        records=run.records, failures=run.failures, reported=run.reported or 0, newest=run.newest, fields=run.fields
    )
    return run.model_copy(update={"baseline": baseline, "blanked": (), "accepted": acceptance})


def with_standing_loss(runs: Sequence[Snapshot]) -> tuple[Snapshot, ...]:
    """Give a run of release 0.1, which kept no baseline, one from all remembered runs if its loss alert stands."""
    if not runs or runs[-1].baseline or runs[-1].states.get(RECORD_COUNT) != "firing":
        return tuple(runs)
    alike = [run for run in runs if run.counted_as == runs[-1].counted_as]
    baseline = RecordBaseline(records=max(run.records for run in alike), failures=max(run.failures for run in alike))
    return *runs[:-1], runs[-1].model_copy(update={"baseline": baseline})


def counts_of(seen: Observation) -> RecordBaseline:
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


def held_to(case: Case, seen: Observation) -> RecordBaseline:
    runs, settings, origin = case.context.earlier_runs, counted_as(case.product), origin_of(case.product)
    runs = runs[max((place for place, run in enumerate(runs) if run.accepted), default=0) :]
    recent = [run for run in runs[-method_of(case).losses.runs_compared :] if run.counted_as == settings]
    # Another release may read some words otherwise, and so count fewer failures in the same records.
    is_read_anew = case.context.is_upgrade and not _is_standing(case)
    alike = [run for run in recent if run.release == case.context.release]
    own = next(
        (run.baseline for run in reversed(runs) if run.baseline and run.counted_as == settings), RecordBaseline()
    )
    # Another filter counts the same records, so changing it does not end a loss.
    whole = next((run.baseline for run in reversed(runs) if run.baseline and run.source == origin), own)
    held = {
        "records": max([whole.records, case.context.source_records, *(run.records for run in recent)]),
        "failures": 0 if is_read_anew else max([own.failures, *(run.failures for run in alike)]),
        "reported": own.reported + _new_since(own, seen),
        "fields": tuple(name for name in own.fields if name != "repository" or case.product.repository),
    }
    return own.model_copy(update=held)


def missing(held: RecordBaseline, now: RecordBaseline) -> int:
    return max(held.records - now.records, held.reported - now.reported, 0)


def _is_standing(case: Case) -> bool:
    runs = case.context.earlier_runs
    return bool(runs and runs[-1].states.get(RECORD_COUNT) == "firing" and not runs[-1].accepted)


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
        is_clean = case.method >= 4 and _is_a_new_version(case)
        return (
            _source_alert("ok", because("no-fault-yet")) if is_clean else _source_alert("firing", because("no-fault"))
        )
    age_is = "final" if final else "current" if tally.observed_until else "undated"
    return _source_alert("ok", because(f"source-{age_is}"))


def _is_a_new_version(case: Case) -> bool:
    """Tell a version that has no fault yet from a misspelt one: it is known elsewhere, or is next after a known one."""
    seen, product = case.observation, case.product
    if not (seen and seen.other_versions and any(seen.other_versions.totals.faults)):
        return False
    if product.filter != Filter(versions=product.filter.versions):  # Then another part of it may be what finds none.
        return False
    in_code = (*seen.repository.tags, *seen.repository.branched) if seen.repository else ()
    known = {*seen.other_versions.totals.versions, *seen.released, *product.released, *product.branched, *in_code}
    known |= {successor for name in known for successor in _successors(name)}
    return all(any(fits(name, [wanted]) for name in known) for wanted in product.filter.versions)


def _successors(version: str) -> Iterator[str]:
    """List the names that could follow, as 3.0.0, 2.2.0 and 2.1.5 follow 2.1.4."""
    for number in re.finditer(r"\d{1,9}", version):
        yield version[: number.start()] + str(int(number[0]) + 1) + re.sub(r"\d+", "0", version[number.end() :])
