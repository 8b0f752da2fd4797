"""Observe a tracker's records: choose the window, classify them and count them by period."""

from datetime import date, datetime, time, timedelta

import pandas as pd

from faultcast import size_limits
from faultcast.counting import rules
from faultcast.counting.observation import Observation, Tally, count_ledger, from_ledger
from faultcast.counting.periods import end_of, periods, within_effort
from faultcast.data import HOURS
from faultcast.errors import InputError
from faultcast.exports.effort import Effort
from faultcast.exports.records import Export
from faultcast.settings.source import Counting, Filter, Source

MANY_RELEASES, MANY_RELEASES_SPAN = 10, timedelta(days=730)
LONG_SILENCE, BUSY_RECORDS = timedelta(days=21), 20


def observe_records(
    export: Export,
    source: Source,
    counting: Counting,
    wanted: Filter,
    effort: Effort | None,
    cut: date | None,
) -> Observation:
    assert export.end is not None and isinstance(export.content, pd.DataFrame)
    warnings = list(export.warnings)
    end = min(end_of(source.end) if source.end else export.end, end_of(cut or date.max))
    first_day = max(filter(None, (source.start, wanted.since)), default=None)
    start = datetime.combine(first_day, time()) if first_day else None
    if effort is not None:
        start, end = within_effort(effort, source, start, end, warnings)
    if end < export.end and "resolved" not in export.columns and "resolution" in export.columns:
        warnings.append("The source has no resolution dates, so today's resolutions stand in for those of that day.")
    ledger = rules.classify(export.content, counting, wanted, (start, end), warnings)
    if undated := int((ledger["class"] == rules.UNDATED).sum()):
        warnings.append(f"{undated:,} records have no creation date and were left out. Fill in their dates.")

    counted = ledger["created"][ledger["class"].isin((rules.FAULT, rules.DUPLICATE))]
    start = start or (counted if len(counted) else ledger["created"]).min().normalize().to_pydatetime()
    if end <= start:
        raise InputError(f"{source.label}: nothing was reported by {end:%Y-%m-%d}. Choose a later end.")
    if end - start > timedelta(hours=size_limits.SPAN_YEARS * HOURS["year"]):
        raise InputError(
            f"{source.label}: its dates run from {start:%Y-%m-%d} to {end:%Y-%m-%d}, "
            f"over {size_limits.SPAN_YEARS} years. Mend the wrong date, or set source.start and source.end."
        )
    warnings += _sudden_silence(ledger["created"][ledger["created"] <= end], end)
    if not wanted.versions and end - start > MANY_RELEASES_SPAN:
        versions = {version for cell in export.content["versions"].unique() for version in rules.values_of(cell)}
        if len(versions) >= MANY_RELEASES:
            warnings.append(
                f"The records span {len(versions):,} versions, and the estimate takes the code as fixed. "
                "For a release decision, count one version (--only-version, filter.versions or split_by_version)."
            )
    calendar, ends, clock = periods(start, end, counting.period, effort, source.effort_unit)
    has_states = bool(export.columns.keys() & {"status", "resolution", "resolved"})
    tally = Tally(
        source=source.label,
        format=export.format,
        observed_until=end,
        columns=export.columns,
        warnings=tuple(warnings),
        **count_ledger(ledger, has_states),
    )
    return from_ledger(tally, ledger, calendar, ends, clock)


def _sudden_silence(created: "pd.Series[pd.Timestamp]", end: datetime) -> list[str]:
    """An export that was filtered by creation date runs on, in its other dates, past its last report."""
    last = created.max()
    if not len(created) or (silence := end - last) < LONG_SILENCE:
        return []
    if (before := int((created > last - silence).sum())) < BUSY_RECORDS:
        return []
    return [
        f"No record was created in the last {silence.days} days, after {before:,} in the {silence.days} before. "
        f"That reads as growth. If the export stops at {last:%Y-%m-%d}, set source.end (--end) to that day."
    ]
