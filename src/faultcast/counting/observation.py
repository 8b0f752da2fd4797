"""What was observed of a product: its failures and faults over time, and the tally of its records."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from faultcast.counting import rules
from faultcast.data import HOURS, Clock, Counts, FailureData, Floats, Times
from faultcast.errors import InputError
from faultcast.exports import limits
from faultcast.exports.effort import Effort
from faultcast.exports.records import Export
from faultcast.settings.source import Counting, Filter, Source
from faultcast.values import Value

MANY_RELEASES, MANY_RELEASES_SPAN = 10, timedelta(days=730)
LONG_SILENCE, BUSY_RECORDS = timedelta(days=21), 20


class Tally(Value):
    """What was read, counted and left out. `records` is `faults` plus everything in `excluded`."""

    source: str
    format: str
    records: int
    failures: int
    faults: int
    open_faults: int | None = None
    fixed_faults: int | None = None
    resolved_failures: int | None = None
    first: date | None = None
    last: date | None = None
    observed_until: datetime | None = None
    excluded: dict[str, int] = {}
    columns: dict[str, str] = {}
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Observation:
    tally: Tally
    faults: FailureData
    failures: FailureData
    ledger: pd.DataFrame | None = None
    """Each record's id, dates, class and state, where the source has records."""
    calendar: tuple[datetime, ...] = ()
    """The bounds of the periods that the records were counted in."""


def end_of(day: date) -> datetime:
    return datetime.combine(day, time(23, 59, 59))


def observe(
    export: Export,
    source: Source,
    counting: Counting,
    wanted: Filter,
    effort: Effort | None = None,
    as_of: date | None = None,
) -> Observation:
    cut = min(filter(None, (wanted.until, as_of)), default=None)
    if not isinstance(export.content, pd.DataFrame):
        if wanted.model_copy(update={"until": None}) != Filter():
            raise InputError(f"{source.label}: plain failure data has no records to filter. Remove the filter.")
        return _observe_plain(export, export.content, source, effort, cut)

    assert export.end is not None
    warnings = list(export.warnings)
    end = min(end_of(source.end) if source.end else export.end, end_of(cut or date.max))
    first_day = max(filter(None, (source.start, wanted.since)), default=None)
    start = datetime.combine(first_day, time()) if first_day else None
    if effort is not None:
        start, end = _within_effort(effort, source, start, end, warnings)
    if end < export.end and "resolved" not in export.columns and "resolution" in export.columns:
        warnings.append("The source has no resolution dates, so today's resolutions stand in for those of that day.")
    ledger = rules.classify(export.content, counting, wanted, (start, end), warnings)
    if undated := int((ledger["class"] == rules.UNDATED).sum()):
        warnings.append(f"{undated:,} records have no creation date and were left out. Fill in their dates.")

    counted = ledger["created"][ledger["class"].isin((rules.FAULT, rules.DUPLICATE))]
    start = start or (counted if len(counted) else ledger["created"]).min().normalize().to_pydatetime()
    if end <= start:
        raise InputError(f"{source.label}: nothing was reported by {end:%Y-%m-%d}. Choose a later end.")
    if end - start > timedelta(hours=limits.SPAN_YEARS * HOURS["year"]):
        raise InputError(
            f"{source.label}: its dates run from {start:%Y-%m-%d} to {end:%Y-%m-%d}, over {limits.SPAN_YEARS} years. "
            "Mend the wrong date, or set source.start and source.end."
        )
    warnings += _sudden_silence(ledger["created"][ledger["created"] <= end], end)
    if not wanted.versions and end - start > MANY_RELEASES_SPAN:
        versions = {version for cell in export.content["versions"].unique() for version in rules.values_of(cell)}
        if len(versions) >= MANY_RELEASES:
            warnings.append(
                f"The records span {len(versions):,} versions, and the estimate takes the code as fixed. "
                "For a release decision, count one version (--only-version, filter.versions or split_by_version)."
            )
    calendar, ends, clock = _periods(start, end, counting.period, effort, source.effort_unit)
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


def count_ledger(ledger: pd.DataFrame, has_states: bool) -> dict[str, Any]:
    """The figures of a Tally that follow from the ledger."""
    classes = {str(name): int(size) for name, size in sorted(ledger["class"].value_counts().items()) if size}
    faults = classes.pop(rules.FAULT, 0)
    is_fault, state = ledger["class"] == rules.FAULT, ledger["state"]
    is_failure = is_fault | (ledger["class"] == rules.DUPLICATE)
    states = {
        "open_faults": is_fault & (state == rules.OPEN),
        "fixed_faults": is_fault & (state == rules.FIXED),
        "resolved_failures": is_failure & (state != rules.OPEN),
    }
    return {
        "records": len(ledger),
        "failures": int(is_failure.sum()),
        "faults": faults,
        "first": ledger["created"].min().date(),
        "last": ledger["created"].max().date(),
        "excluded": classes,
    } | {name: int(mask.sum()) if has_states else None for name, mask in states.items()}


def from_ledger(
    tally: Tally, ledger: pd.DataFrame, calendar: tuple[datetime, ...], ends: Floats, clock: Clock
) -> Observation:
    def series(*classes: str) -> Counts:
        return Counts(ends, per_period(ledger["created"][ledger["class"].isin(classes)], calendar), clock)

    return Observation(tally, series(rules.FAULT), series(rules.FAULT, rules.DUPLICATE), ledger, calendar)


def per_period(moments: "pd.Series[pd.Timestamp]", calendar: tuple[datetime, ...]) -> Floats:
    inner = np.array(calendar[1:-1], "datetime64[s]")
    periods = np.searchsorted(inner, moments.to_numpy("datetime64[s]"), side="right")
    return np.bincount(periods, minlength=len(calendar) - 1).astype(float)


def _periods(
    start: datetime, end: datetime, period: str, effort: Effort | None, effort_unit: str
) -> tuple[tuple[datetime, ...], Floats, Clock]:
    end += timedelta(seconds=1)  # The end's own second was observed.
    if effort is None:
        step = timedelta(hours=HOURS[period])
        length = (end - start) / step
        whole = range(int(np.ceil(length)))
        return (*(start + i * step for i in whole), end), np.append(whole[1:], length), Clock(period, start)
    bounds = [start, *(edge for edge in effort.edges.tolist() if start < edge < end), end]
    seconds = np.array(bounds, "datetime64[s]").astype(float)
    spent = np.interp(seconds, effort.edges.astype(float), np.append(0, np.cumsum(effort.amounts)))
    kept = _periods_with_effort(spent[1:] - spent[0])
    return (start, *(bounds[i + 1] for i in kept)), (spent[1:] - spent[0])[kept], Clock(effort_unit)


def _periods_with_effort(spent: Floats) -> list[int]:
    """Which period ends to keep. A period without effort has no length, so it joins the one before."""
    kept = [int(i) for i in np.flatnonzero((np.diff(spent, append=np.inf) > 0) & (spent > 0))]
    if not kept:
        raise InputError("source.effort: no effort falls in the observed time. Check the table's dates.")
    return kept


def _within_effort(
    effort: Effort, source: Source, start: datetime | None, end: datetime, warnings: list[str]
) -> tuple[datetime, datetime]:
    if effort.edges.dtype.kind != "M":
        raise InputError(f"{source.effort}: the records are dated, so the effort table needs the header 'date,effort'.")
    first, last = effort.edges[0].item(), effort.edges[-1].item() - timedelta(seconds=1)
    if last < end:
        warnings.append(f"The effort table ends on {last:%Y-%m-%d}, so the observation does too. Extend the table.")
    return max(first, start or first), min(last, end)


def _observe_plain(
    export: Export, data: FailureData, source: Source, effort: Effort | None, cut: date | None
) -> Observation:
    if source.start and data.clock.origin is None:
        data = replace(data, clock=Clock(data.clock.unit, datetime.combine(source.start, time())))
    if (cut or source.end or source.start) and data.clock.date(0) is None:
        raise InputError(
            f"{source.label}: its times have no dates, so a day means nothing to it. "
            f"Set source.start to the date of time 0, and source.time_unit to one of: {', '.join(HOURS)}."
        )
    records = data.found
    if source.end:
        data = _ending_on(data, source.end, source, extend=True)
    if cut:
        data = _ending_on(data, cut, source, extend=False)
    until = data.clock.date(data.end)
    until = until - timedelta(seconds=1) if until else export.end
    if effort is not None:
        data = _on_effort_axis(data, effort, source)
    tally = Tally(
        source=source.label,
        format=export.format,
        records=records,
        failures=data.found,
        faults=data.found,
        observed_until=until,
        excluded={rules.TOO_LATE: records - data.found} if records > data.found else {},
        warnings=export.warnings,
    )
    return Observation(tally, data, data)


def _ending_on(data: FailureData, day: date, source: Source, *, extend: bool) -> FailureData:
    end = data.clock.time(end_of(day) + timedelta(seconds=1)) or 0.0
    if end <= 0 or (isinstance(data, Counts) and end < data.ends[0]):
        raise InputError(f"{source.label}: no period had ended by {day}. Choose a later day.")
    if end <= data.end or not extend:
        return data.until(end)
    if isinstance(data, Times):
        return replace(data, end=end)
    return Counts(np.append(data.ends, end), np.append(data.counts, 0), data.clock)


def _on_effort_axis(data: FailureData, effort: Effort, source: Source) -> FailureData:
    if effort.edges.dtype.kind == "M" or effort.edges[-1] < data.end:
        raise InputError(f"{source.effort}: for plain data, give 'time,effort' up to time {data.end:g} at least.")
    edges, spent, clock = effort.edges.astype(float), np.append(0, np.cumsum(effort.amounts)), Clock(source.effort_unit)
    if isinstance(data, Times):
        return Times(np.interp(data.times, edges, spent), float(np.interp(data.end, edges, spent)), clock)
    ends = np.interp(data.ends, edges, spent)
    kept = _periods_with_effort(ends)
    return Counts(ends[kept], np.diff(np.cumsum(data.counts)[kept], prepend=0), clock)
