"""Whether records have been lost. A loss stands until they return or someone accepts it, however long that takes."""

import hashlib
from collections.abc import Sequence
from typing import Any

from faultcast.alerts.rules import Alert
from faultcast.case import Acceptance, Case, Marks, Snapshot
from faultcast.causes import Cause, because
from faultcast.counting.observation import Observation
from faultcast.settings.product import Product

KEY = "record-count"
# Triage lowers the failures little by little, so they are held to the last few runs alone.
RUNS_COMPARED = 7
# Small counts fall by a tenth whenever one report is rejected.
LEAST_FALL = 5
ORIGIN = {"file", "url", "project", "query", "sheet"}


def counted_as(product: Product) -> str:
    return _digest(product, {"counting": True, "filter": True, "source": ORIGIN | {"columns", "start", "end"}})


def _origin(product: Product) -> str:
    return _digest(product, {"source": ORIGIN})


def _digest(product: Product, keys: dict[str, Any]) -> str:
    return hashlib.sha256(product.model_dump_json(include=keys).encode()).hexdigest()[:12]


def check_record_count(case: Case, seen: Observation) -> Alert:
    runs = case.occasion.earlier_runs
    if not (fall := _fall(case, seen)) and runs and runs[-1].accepted:
        cause = because("drop-accepted", day=str(runs[-1].accepted.day), why=runs[-1].accepted.reason)
    elif not fall and runs and runs[-1].states.get(KEY) == "firing":
        cause = because("records-back" if runs[-1].counted_as == counted_as(case.product) else "counted-anew")
    else:
        cause = fall or because("count-holds")
    return Alert(key=KEY, metric=KEY, title="Record count", state="firing" if fall else "ok", cause=cause)


def small_loss(case: Case) -> Cause | None:
    """Too small for an alert of its own, but it may be all that brings a figure under its limit."""
    runs = case.occasion.earlier_runs
    if not (case.observation and runs and runs[-1].marks):
        return None
    lost = _held_to(case, case.observation).records - case.observation.tally.records
    return because("fewer-records", lost=lost) if lost > 0 else None


def for_snapshot(case: Case, seen: Observation) -> dict[str, Any]:
    held, now = _held_to(case, seen), _counts(seen)
    marks = Marks(
        records=max(held.records, now.records),
        failures=max(held.failures, now.failures) if _fall(case, seen) else now.failures,
        reported=max(held.reported, now.reported),
        newest=max(filter(None, (held.newest, now.newest)), default=None),
    )
    digests = {"counted_as": counted_as(case.product), "source": _origin(case.product)}
    return digests | {"reported": now.reported, "newest": now.newest, "marks": marks}


def accepted(run: Snapshot, acceptance: Acceptance) -> Snapshot:
    marks = Marks(records=run.records, failures=run.failures, reported=run.reported or 0, newest=run.newest)
    return run.model_copy(update={"marks": marks, "accepted": acceptance})


def with_standing_loss(runs: Sequence[Snapshot]) -> tuple[Snapshot, ...]:
    """Release 0.1 kept no marks. Where its alert stands, they follow from all the runs that are remembered."""
    if not runs or runs[-1].marks or runs[-1].states.get(KEY) != "firing":
        return tuple(runs)
    alike = [run for run in runs if run.counted_as == runs[-1].counted_as]
    marks = Marks(records=max(run.records for run in alike), failures=max(run.failures for run in alike))
    return *runs[:-1], runs[-1].model_copy(update={"marks": marks})


def _counts(seen: Observation) -> Marks:
    created = None if seen.ledger is None else seen.ledger["created"].dropna()
    return Marks(
        records=seen.tally.records,
        failures=seen.tally.failures,
        reported=seen.tally.records if created is None else len(created),
        newest=created.max().floor("s").to_pydatetime() if created is not None and len(created) else None,
    )


def _held_to(case: Case, seen: Observation) -> Marks:
    runs, settings, origin = case.occasion.earlier_runs, counted_as(case.product), _origin(case.product)
    runs = runs[max((place for place, run in enumerate(runs) if run.accepted), default=0) :]
    recent = [run for run in runs[-RUNS_COMPARED:] if run.counted_as == settings]
    own = next((run.marks for run in reversed(runs) if run.marks and run.counted_as == settings), Marks())
    # Another filter counts the same records, so changing it does not end a loss.
    whole = next((run.marks for run in reversed(runs) if run.marks and run.source == origin), own)
    new = 0
    if own.newest and seen.ledger is not None:
        new = int((seen.ledger["created"].dt.floor("s") > own.newest).sum())
    return Marks(
        records=max([whole.records, *(run.records for run in recent)]),
        failures=max([own.failures, *(run.failures for run in recent)]),
        reported=own.reported + new,
        newest=own.newest,
    )


def _fall(case: Case, seen: Observation) -> Cause | None:
    held, counts = _held_to(case, seen), _counts(seen)
    for name in ("records", "failures", "reported"):
        most, now = getattr(held, name), getattr(counts, name)
        if most - now >= max(LEAST_FALL, case.product.record_drop * most):
            return because(f"{name}-fell", most=most, now=now)
    return None
