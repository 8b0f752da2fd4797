"""Tables that already are failure data: counts per period, times between failures, or failure times."""

from pathlib import Path

import numpy as np

from faultcast.core.errors import InputError
from faultcast.core.failure_data import HOURS, Clock, Counts, FailureData, Times
from faultcast.core.text.causes import Cause
from faultcast.core.user_files import naming, read_bytes
from faultcast.inputs.formats.detect import read_table
from faultcast.inputs.records.read import LONGEST_HEADER
from faultcast.inputs.sheets.body import Body
from faultcast.inputs.sheets.columns import Chosen
from faultcast.inputs.sheets.counts import read_counts
from faultcast.inputs.tables.column_names import BARE_DATE, PLAIN, SET_GAPS, UNITS, find, says
from faultcast.inputs.tables.export import Effort, Export
from faultcast.inputs.tables.table import Table, split_unit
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
    return body.only(slice(int(is_origin), None))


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
