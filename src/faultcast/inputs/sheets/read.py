"""Tables that already are failure data: counts per period, times between failures, or failure times."""

import re
from pathlib import Path

import numpy as np

from faultcast.core import size_limits
from faultcast.core.errors import InputError
from faultcast.core.failure_data import HOURS, Clock, Counts, FailureData, Floats, Times
from faultcast.core.text.causes import Cause, because
from faultcast.core.user_files import naming, read_bytes
from faultcast.inputs.formats.detect import read_table
from faultcast.inputs.records.read import LONGEST_HEADER
from faultcast.inputs.sheets.body import Body, with_last_end
from faultcast.inputs.sheets.columns import Chosen
from faultcast.inputs.tables.column_names import BARE_DATE, PLAIN, SET_GAPS, UNITS, find
from faultcast.inputs.tables.dates import Moments
from faultcast.inputs.tables.export import Effort, Export
from faultcast.inputs.tables.table import Table, split_unit
from faultcast.inputs.vocabulary import says
from faultcast.settings.source import Source


def read_effort(path: Path, source: Source) -> Effort:
    with naming(path):
        table = read_table(read_bytes(path), Source(file=path), [])
        periods = find(table.header, (*BARE_DATE, *PLAIN["time"], "start"))
        efforts = find(table.header, PLAIN["effort"] + PLAIN["tests"])
        if not (periods and efforts):
            raise InputError("an effort table needs the header 'date,effort' (period starts) or 'time,effort' (ends).")
        body = Body.of(table, periods[0], source, [])
        amounts = body.numbers(efforts[0])
        body.refuse(amounts < 0, efforts[0], "is negative. Give the effort spent in each period.")
        if not amounts.any():
            raise InputError("every effort is 0. Give the effort spent in each period.")
        if (dates := body.period_edges(periods[0])) is not None:
            return Effort(dates, amounts)
        edges = np.append(0.0, body.numbers(periods[0]))
        body.refuse(np.diff(edges) <= 0, periods[0], "is not above the time before it. Sort the periods.")
        return Effort(edges, amounts)


def read_plain(table: Table, chosen: Chosen, source: Source, warnings: list[Cause]) -> Export:
    key = chosen.get("interval") or chosen.get("time") or chosen["length"]
    body = Body.of(table, key.place, source, warnings)
    clock = Clock(source.time_unit or _unit(chosen.get("length", key).name))
    data: FailureData
    if chosen.keys() & {"count", "cumulative"}:
        data, effort = read_counts(body, chosen, clock, warnings)
    else:
        read = _from_intervals if "interval" in chosen else _from_times
        data, effort = read(_without_origin(body), key.place, clock), None
    used = {role: column.name for role, column in chosen.items()}
    filled = [name for place, name in enumerate(table.header) if not body.blank(place).all()]
    ignored = tuple(dict.fromkeys(name[:LONGEST_HEADER] for name in filled if name not in used.values()))
    name = "counts per period" if isinstance(data, Counts) else "failure times"
    return Export(name, data, data.clock.date(data.end), tuple(warnings), used, ignored, effort)


def _unit(header: str) -> str | None:
    name, written = split_unit(header[:200])
    units = (word.strip().lower().removesuffix("s") for word in (written.rpartition(" ")[2], name))
    translated = (unit for unit, pattern in UNITS.items() if says(name, pattern))
    return next((unit for unit in units if unit in HOURS), None) or next(translated, None)


def _without_origin(body: Body) -> Body:
    """Drop a first row of zeros, since failure number 0, at time 0, is no failure."""
    is_origin = len(body.cells) > 1 and len(body.rows) > 1 and all(c[0].strip() == "0" for c in body.cells.values())
    return body.only(slice(1, None)) if is_origin else body


def _from_times(body: Body, column: int, clock: Clock) -> Times:
    times = body.numbers(column)
    body.refuse(
        np.diff(times, prepend=0) < 0,
        column,
        f"is below the time before it. Sort the times or, if they are gaps, name the column in {SET_GAPS}.",
    )
    return Times(times, clock=clock)


def _from_intervals(body: Body, column: int, clock: Clock) -> Times:
    gaps = body.numbers(column)
    body.refuse(gaps[:-1] < 0, column, "is negative. Only the last value may be, for failure-free time at the end.")
    times = np.cumsum(np.abs(gaps))
    return Times(times[:-1] if gaps[-1] < 0 else times, times[-1], clock)


def read_counts(
    body: Body, chosen: Chosen, clock: Clock, warnings: list[Cause]
) -> tuple[Counts | Times, Effort | None]:
    key = chosen.get("time") or chosen["length"]
    place = (chosen.get("count") or chosen["cumulative"]).place
    starts = None if key.names_periods else body.starts(key.place)
    if starts is not None and starts[0] > starts[-1]:
        body, starts = body.only(slice(None, None, -1)), starts[::-1]
    body = _until_last_entry(body, place, starts, warnings)
    # In a diary, days off are left blank. Elsewhere a blank is more likely a lost value.
    counts = _counts(body, place, "cumulative" in chosen, starts is not None, warnings)
    if "indicator" in chosen:
        at_end = body.numbers(chosen["indicator"].place, whole=True)
        if not counts.any() and at_end.max() == 1:
            times = np.cumsum(_lengths(body, key.place))
            return Times(times[at_end > 0], times[-1], clock), None
        counts = counts + at_end

    if starts is not None:
        ends, clock = _dated_ends(body, key.place, starts[: len(counts)], warnings)
    elif "length" in chosen:
        lengths = _lengths(body, chosen["length"].place)
        if "time" in chosen:  # CASRE repeats a period for each severity.
            lengths[1:][np.diff(body.numbers(key.place)) == 0] = 0
        ends = np.cumsum(lengths)
        body.refuse((ends == 0) & (counts > 0), chosen["length"].place, "is not a length. Give the period's length.")
    elif key.is_text:
        ends = _labelled_ends(body, key.place, warnings)
    else:
        ends = _numbered_ends(body, key.place, counts, warnings)
    # Rows that end together are one period, and those at time 0 only mark the origin.
    edges, periods = np.unique(np.append(0, ends), return_inverse=True)
    data = Counts(edges[1:], np.bincount(periods[1:], counts)[1:], clock)
    amounts = _effort(body, chosen, warnings)
    if not amounts.any():
        return data, None
    spent = np.bincount(periods[1:], amounts)[1:].astype(float)
    return data, Effort(data.edges, spent, "test" if "tests" in chosen else None)


def _until_last_entry(body: Body, column: int, starts: Moments | None, warnings: list[Cause]) -> Body:
    """Drop the unfilled last periods. Those to come are no evidence of few faults, even if a formula filled them."""
    unfilled = body.blank(column)
    if starts is not None and (past := starts <= np.datetime64("now") + np.timedelta64(1, "D")).any():
        cells = body.cells[column]
        unfilled |= ~past & ((cells == "0") | np.append(False, cells[1:] == cells[:-1]))
    body.refuse(
        unfilled & unfilled.all(), column, "is not a number, and nor is any below it. Fill in the faults found."
    )
    size = int(np.flatnonzero(~unfilled)[-1]) + 1
    if size < len(unfilled):
        warnings.append(
            because("periods-unfilled", count=len(unfilled) - size, place=body.table.cell(body.rows[size], column))
        )
    return body.only(slice(size))


def _counts(body: Body, column: int, is_cumulative: bool, blank_is_zero: bool, warnings: list[Cause]) -> Floats:
    counts, blank = body.numbers(column, whole=True, blank_is_zero=blank_is_zero), body.blank(column)
    if blank.any():
        first = body.table.cell(body.rows[np.argmax(blank)], column)
        warnings.append(because("blank-counts", count=int(blank.sum()), place=first))
    if is_cumulative:
        counts = np.diff(np.where(blank, np.maximum.accumulate(counts), counts), prepend=0)
        body.refuse(counts < 0, column, "is below the row above, but a running total cannot fall.")
    if counts.sum() > size_limits.FAILURES:
        raise InputError(f"the counts add up to over {size_limits.FAILURES:,}. Check that the column holds failures.")
    return counts


def _lengths(body: Body, column: int) -> Floats:
    lengths = body.numbers(column)
    body.refuse(lengths < 0, column, "is negative. Give each period's length.")
    return lengths


def _dated_ends(body: Body, column: int, starts: Moments, warnings: list[Cause]) -> tuple[Floats, Clock]:
    body.refuse(np.append(False, starts[1:] < starts[:-1]), column, "is not after the row above. Sort by date.")
    distinct, periods = np.unique(starts, return_inverse=True)
    edges = with_last_end(distinct)
    warnings.append(because("dates-as-starts"))
    if len(distinct) < len(starts):
        warnings.append(because("dates-shared"))
    return (edges[1:][periods] - edges[0]) / np.timedelta64(7, "D"), Clock("week", edges[0].item())


def _labelled_ends(body: Body, column: int, warnings: list[Cause]) -> Floats:
    body.refuse(body.blank(column), column, "names no period. Name it, or write 'Total' if the row is one.")
    found = [re.findall(r"\d{1,9}", cell) for cell in body.cells[column]]
    if all(len(numbers) == 1 for numbers in found):
        numbers = np.array([numbers[0] for numbers in found], float)
        if (np.diff(numbers) > 0).all():
            return np.asarray(numbers - numbers[0] + 1)
    warnings.append(because("periods-named", column=body.table.header[column]))
    return np.arange(1.0, len(found) + 1)


def _numbered_ends(body: Body, column: int, counts: Floats, warnings: list[Cause]) -> Floats:
    ends = body.numbers(column)
    if len(ends) > 2 and counts[0] and np.array_equal(ends, np.arange(len(ends))):
        warnings.append(because("periods-from-zero"))
        return ends + 1
    wrong = np.diff(ends, prepend=0) <= 0
    wrong[0] &= not (ends[0] == counts[0] == 0 and len(ends) > 1)
    body.refuse(
        wrong,
        column,
        "is not above the time before it. Give each period's end, in rising order; the first period starts at 0.",
    )
    if len(ends) > 2 and ends[0] > 2 and (np.diff(ends) == 1).all():
        warnings.append(because("first-period-long", end=float(ends[0])))
    return ends


def _effort(body: Body, chosen: Chosen, warnings: list[Cause]) -> Floats:
    column = chosen.get("effort") or chosen.get("tests")
    if column is None:
        return np.zeros(0)
    amounts, blank = body.numbers(column.place, blank_is_zero=True), body.blank(column.place)
    body.refuse(amounts < 0, column.place, "is negative. Give the effort spent in each period.")
    if blank.any():
        warnings.append(because("blank-effort", count=int(blank.sum()), column=column.name))
    return amounts
