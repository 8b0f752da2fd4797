"""Observe a tracker's records: choose the window, classify them and count them by period."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from faultcast.core import size_limits
from faultcast.core.errors import InputError
from faultcast.core.failure_data import HOURS
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.anomalies import burst_warnings, half_export_warnings, import_warnings, imported_rows
from faultcast.inputs.counting.observation import (
    Observation,
    OtherVersions,
    Tally,
    as_read,
    count_ledger,
    first_and_last,
    from_ledger,
)
from faultcast.inputs.counting.periods import end_of, periods, within_effort
from faultcast.inputs.counting.tickets import Tickets, TrackerTotals
from faultcast.inputs.tables.export import Effort, Export
from faultcast.settings.source import Counting, Filter, Source

if TYPE_CHECKING:
    from faultcast.inputs.repository.dating import Repository

LONG_SILENCE, BUSY_RECORDS = timedelta(days=21), 20


def observe_records(
    export: Export,
    source: Source,
    counting: Counting,
    wanted: Filter,
    effort: Effort | None,
    cut: date | None,
    shared: dict[object, Any],
    repository: "Repository | None" = None,
) -> Observation:
    """Observe an export's records. `shared` keeps what its versions have in common, so that it is worked out once."""
    assert export.end is not None and isinstance(export.content, pd.DataFrame)
    warnings = list(export.warnings)
    end = min(end_of(source.end) if source.end else export.end, end_of(cut or date.max))
    first_day = max(filter(None, (source.start, wanted.since)), default=None)
    start = datetime.combine(first_day, time()) if first_day else None
    if effort is not None:
        start, end = within_effort(effort, source, start, end, warnings)
    if end < export.end and "resolved" not in export.columns and "resolution" in export.columns:
        warnings.append(because("no-resolution-dates"))
    any_version = wanted.model_copy(update={"versions": ()})
    key = counting.model_dump_json(), any_version, start, end, repository, export.by_milestone
    shared = shared if wanted.versions else {}
    if key not in shared:
        shared[key] = rules.Classified(
            export.content, counting, wanted, (start, end), is_defect_log=export.is_defect_log
        )
        if counting.imports and not export.by_month and (rows := imported_rows(export.content["created"], end)).any():
            shared[key].ledger["imported"] = rows
    classified: rules.Classified = shared[key]
    ledger, (chosen, readings) = classified.ledger, classified.choose(wanted.versions, warnings)
    facts, code = None, None
    if repository:
        from faultcast.inputs.counting.origins import chosen_code, uncounted_commits, with_origins

        if (key, "dated") not in shared:
            shared[key, "dated"] = with_origins(ledger, repository, end, source.zone, export.format, export.released)
        ledger, exposures, refusals = shared[key, "dated"]
        warnings += refusals
        facts, code = chosen_code(exposures, repository, wanted.versions, warnings)
        if end == export.end and not (source.end or source.archived or cut):
            warnings += uncounted_commits(facts, end)
    if undated := int((ledger["class"] == rules.UNDATED).sum()):
        warnings.append(because("undated-records", count=undated))

    counted = ledger["created"][chosen & ledger["class"].isin((rules.FAULT, rules.DUPLICATE))]
    start = start or (counted if len(counted) else ledger["created"]).min().normalize().to_pydatetime()
    start = start.replace(day=1) if export.by_month else start
    if end <= start:
        raise InputError(f"{source.label}: nothing was reported by {end:%Y-%m-%d}. Choose a later end.")
    if end - start > timedelta(hours=size_limits.SPAN_YEARS * HOURS["year"]):
        raise InputError(
            f"{source.label}: its dates run from {start:%Y-%m-%d} to {end:%Y-%m-%d}, "
            f"over {size_limits.SPAN_YEARS} years. Fix the wrong date, or set source.start and source.end."
        )
    created = ledger["created"][ledger["created"] <= end]
    silence = timedelta() if source.complete else _sudden_silence(created, end, warnings, live=bool(source.tracker))
    period = "month" if export.by_month else counting.period
    calendar, ends, clock = periods(start, end, period, effort, source.effort_unit)
    has_states = bool(export.columns.keys() & {"status", "resolution", "resolved", "status_category"})
    own, other_versions = ledger[chosen] if wanted.versions else ledger, None
    if wanted.versions:
        if (key, calendar[-1]) not in shared:
            shared[key, calendar[-1]] = TrackerTotals.of(Tickets.of(ledger, calendar[-1]))
        weeks, doubts = len(shared[key, calendar[-1]].reports), ledger["doubt"] == rules.MAYBE_DEFECT
        doubted = (calendar[-1] - ledger["created"][doubts].dropna()) // timedelta(weeks=1)
        other_versions = OtherVersions(
            maybe_faults=np.bincount(doubted.clip(upper=weeks - 1), minlength=weeks).tolist() if len(doubted) else (),
            excluded=classified.others(chosen),
            components=tuple(sorted(set(ledger["component"].unique()) - set(own["component"].unique()))),
            totals=shared[key, calendar[-1]],
        )
    if export.by_milestone and wanted.versions:
        warnings.append(because("by-milestone"))
    # On a past day everything may have been open, though the export has the later closings.
    if has_states and not source.complete and not (export.content["resolved"] > end).any():
        warnings += half_export_warnings(ledger, readings, end, is_filtered=bool(source.query or not source.tracker))
    if not export.by_month:
        warnings += (*import_warnings(ledger, end), *burst_warnings(own, end))
    tally = Tally(
        **as_read(export, source.label, warnings),
        observed_until=end,
        readings=readings,
        by_milestone=export.by_milestone,
        **count_ledger(own, has_states, other_versions),
        **first_and_last(ledger),
    )
    return replace(
        from_ledger(tally, own, calendar, ends, clock),
        all_versions=ledger,
        other_versions=other_versions,
        silent_weeks=0 if source.end else silence.days // 7,
        released={name: day for name, day in export.released.items() if day <= end.date()},
        repository=facts,
        code=code,
    )


def _sudden_silence(
    created: "pd.Series[pd.Timestamp]", end: datetime, warnings: list[Cause], *, live: bool
) -> timedelta:
    """Measure and warn of a silent end: an export filtered by creation date has other dates past its last ticket."""
    last = created.max()
    if not len(created) or (silence := end - last) < LONG_SILENCE:
        return timedelta()
    if (before := int((created > last - silence).sum())) < BUSY_RECORDS:
        return timedelta()
    quiet = because("sudden-silence", days=silence.days, before=before)
    warnings.append(
        because("tracker-silent", silence=quiet)
        if live
        else because("export-silent", silence=quiet, last=f"{last:%Y-%m-%d}", end=f"{end:%Y-%m-%d}")
    )
    return timedelta(days=silence.days)
