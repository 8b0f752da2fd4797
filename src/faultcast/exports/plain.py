"""Tables that already are failure data: counts per period, times between failures, or failure times."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from faultcast import size_limits
from faultcast.data import HOURS, Clock, Counts, FailureData, Floats, Times
from faultcast.errors import InputError
from faultcast.exports.dates import DateColumn, Moments, decide_order
from faultcast.exports.export import Effort
from faultcast.exports.names import BARE_DATE, find
from faultcast.exports.numbers import parse_numbers
from faultcast.exports.plain_names import PLAIN
from faultcast.exports.table import Cells, Table, split_unit
from faultcast.settings.source import Source


@dataclass(frozen=True)
class Body:
    """The rows of a small table that hold data: blank rows and a footer are left aside."""

    table: Table
    cells: dict[int, Cells]
    rows: NDArray[np.intp]
    source: Source

    @classmethod
    def of(cls, table: Table, key_column: int, source: Source, warnings: list[str]) -> "Body":
        cells = table.load(range(len(table.header)))
        rows = np.flatnonzero([any(cell.strip() for cell in row) for row in zip(*cells.values(), strict=True)])
        while len(rows) and _is_footer([column[rows[-1]].strip() for column in cells.values()], key_column):
            warnings.append(f"Row {table.first_row + rows[-1]} is a footer, not data, and was skipped.")
            rows = rows[:-1]
        if not len(rows):
            raise InputError("it has a header but no rows. Export it again, and check the export's filter.")
        blank = np.setdiff1d(np.arange(rows[-1]), rows)
        if len(cells) == 1 and len(blank):
            # In a single column, a blank row may be a failure whose time is missing.
            first = table.first_row + blank[0]
            warnings.append(
                f"Blank rows were skipped ({len(blank):,}, from row {first}). Fill in any that is a failure."
            )
        return cls(table, {column: values[rows] for column, values in cells.items()}, rows, source)

    def refuse(self, wrong: NDArray[np.bool_], column: int, cause: str) -> None:
        if wrong.any():
            index = int(np.argmax(wrong))
            cell = self.cells[column][index].strip()[:60]
            shown = f"'{cell}'" if cell else "the empty cell"
            raise InputError(f"{self.table.place(self.rows[index], column)}: {shown} {cause}")

    def numbers(self, column: int, *, whole: bool = False) -> Floats:
        values = parse_numbers(self.table, column, self.cells[column], self.source.decimal, whole=whole)
        self.refuse(np.isnan(values), column, "is not a number. Mend or remove the row.")
        if whole:
            self.refuse((values < 0) | (values % 1 != 0), column, "is not a count. Give a whole number, 0 or more.")
        return values

    def period_edges(self, column: int) -> Moments | None:
        """For a column of dates, each taken as the start of a period: those starts, and the last period's end."""
        dates = DateColumn(self.cells[column], numbers_are_dates=False)
        if not dates.spellings:
            return None
        order = self.source.date_order or decide_order({self.table.header[column]: dates})
        starts = dates.moments(order, self.source.zone)
        self.refuse(np.isnat(starts), column, "is not a date. Mend or remove the row.")
        steps = np.diff(starts)
        self.refuse(np.append(False, steps <= np.timedelta64(0)), column, "is not after the row above. Sort by date.")
        if not len(steps):
            raise InputError("one dated row gives no period length. Give at least two rows.")
        return np.append(starts, starts[-1] + steps[-1])


def _is_footer(row: list[str], key_column: int) -> bool:
    """Whether a last row opens with a word, as "Total" and "Exported on ..." do, and has no number as its key."""
    first = next(cell for cell in row if cell)
    is_word = re.match(r"[#*(\s]*[^\W\d]{2}", first) and first.lower() not in ("nan", "inf", "null", "none", "na")
    is_date = DateColumn(np.array([row[key_column]], object), numbers_are_dates=False).spellings
    return bool(is_word and not is_date and not re.fullmatch(r"[-+\d.,eE]+", row[key_column]))


def plain_columns(table: Table, source: Source) -> dict[str, int]:
    header = [split_unit(name)[0] for name in table.header]
    found = {}
    for key, names in PLAIN.items():
        named = getattr(source.columns, key, None)
        names += BARE_DATE if key == "time" else ()
        columns = table.named(named, key) if named is not None else find(table.header, names) or find(header, names)
        if columns:
            found[key] = columns[0]
    return found


def read_plain(table: Table, columns: dict[str, int], source: Source, warnings: list[str]) -> FailureData | None:
    """The table as failure data, or None if it is a list of dated records after all."""
    counted = "count" in columns or "cumulative" in columns
    key = "time" if "time" in columns and (counted or "interval" not in columns) else "interval"
    if key not in columns:
        return None
    body = Body.of(table, columns[key], source, warnings)
    name, written_unit = split_unit(table.header[columns[key]])
    units = (word.strip().lower().removesuffix("s") for word in (written_unit, name))
    clock = Clock(source.time_unit or next((unit for unit in units if unit in HOURS), None))
    if key == "interval":
        return _from_intervals(body, columns[key], clock)
    if counted:
        return _from_counts(body, columns, clock, warnings)
    if find([name], BARE_DATE) and DateColumn(body.cells[columns[key]], numbers_are_dates=False).spellings:
        return None
    if not find([name], PLAIN["time"]) and source.columns.time is None:
        return None
    if others := [other for other in table.header if other and other != table.header[columns[key]] and other != "FN"]:
        warnings.append(
            f"Each row was read as one failure time, and the column '{others[0]}' was ignored. "
            "If it holds counts, name it with source.columns.count."
        )
    times = body.numbers(columns[key])
    body.refuse(
        np.diff(times, prepend=0) < 0,
        columns[key],
        "is below the time before it. Sort the times, or name the column 'interval' if they are gaps.",
    )
    return Times(times, clock=clock)


def _from_intervals(body: Body, column: int, clock: Clock) -> Times:
    gaps = body.numbers(column)
    body.refuse(gaps[:-1] < 0, column, "is negative. Only the last value may be, for failure-free time at the end.")
    times = np.cumsum(np.abs(gaps))
    return Times(times[:-1] if gaps[-1] < 0 else times, times[-1], clock)


def _from_counts(body: Body, columns: dict[str, int], clock: Clock, warnings: list[str]) -> Counts:
    if "count" in columns:
        counts = body.numbers(columns["count"], whole=True)
    else:
        counts = np.diff(body.numbers(columns["cumulative"], whole=True), prepend=0)
        body.refuse(counts < 0, columns["cumulative"], "is below the row above, but a running total cannot fall.")
    if counts.sum() > size_limits.FAILURES:
        raise InputError(f"the counts add up to over {size_limits.FAILURES:,}. Check that the column holds failures.")
    if (edges := body.period_edges(columns["time"])) is not None:
        warnings.append("Each date was read as the start of its period, and the last period as long as the one before.")
        return Counts((edges[1:] - edges[0]) / np.timedelta64(7, "D"), counts, Clock("week", edges[0].item()))
    ends = body.numbers(columns["time"])
    body.refuse(
        np.diff(ends, prepend=0) <= 0,
        columns["time"],
        "is not above the time before it. Give each period's end, in rising order; the first period starts at 0.",
    )
    return Counts(ends, counts, clock)


def effort_beside(table: Table, columns: dict[str, int], data: FailureData, source: Source) -> Effort | None:
    key = next((key for key in ("effort", "tests") if key in columns), None)
    if key is None or not isinstance(data, Counts):
        return None
    body = Body.of(table, columns["time"], source, [])
    amounts = body.numbers(columns[key])
    body.refuse(amounts < 0, columns[key], "is negative. Give the effort spent in each period.")
    return (
        Effort(data.edges, amounts, "test" if columns[key] == columns.get("tests") else None) if amounts.any() else None
    )
