"""What the first rows of each column look like, whatever its header says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from faultcast.core.failure_data import Floats
from faultcast.inputs.tables.column_names import BARE_DATE, COLUMNS, CUMULATIVE, MEANINGS, PLAIN, TOTAL, meaning_of
from faultcast.inputs.tables.dates import DateColumn
from faultcast.inputs.tables.numbers import rough_numbers
from faultcast.inputs.tables.table import TITLE_ROWS, Cells, Table, numbered_names, of_body, split_unit
from faultcast.inputs.vocabulary import fold, says

BLANKS = ("", "-", "–", "—", "－", "#N/A")
LARGEST_COUNT = 9999
RECORD_FIELDS = ("id", "type", "status", "resolution", "severity", "title")


@dataclass(frozen=True, eq=False)
class Column:
    place: int
    name: str
    cells: Cells
    """The sampled cells that are filled."""

    def is_called(self, names: tuple[str, ...]) -> bool:
        return not self._spellings.isdisjoint(names)

    @cached_property
    def _spellings(self) -> set[str]:
        return {fold(self.name), fold(split_unit(self.name[:200])[0])}

    @cached_property
    def meaning(self) -> str:
        if any(self.is_called(COLUMNS[field]) for field in (*RECORD_FIELDS, "versions", "components")):
            return "label"
        meaning = meaning_of(self.name)
        if meaning in ("other", "found"):
            return meaning
        exact = next((key for key, names in PLAIN.items() if self.is_called(names)), None)
        if exact == "time" and meaning == "period":
            return meaning
        return "fault" if exact in ("count", "cumulative") else exact or meaning

    @property
    def says_cumulative(self) -> bool:
        return says(self.name, CUMULATIVE)

    @property
    def tells_of_records(self) -> bool:
        return any(self.is_called(COLUMNS[field]) for field in RECORD_FIELDS) and not self.numbers_the_rows

    @cached_property
    def numbers(self) -> Floats:
        """Give the column's numbers, or none unless most cells are numbers."""
        values = rough_numbers(self.cells)
        values = values[~np.isnan(values)]
        return values if 2 * len(values) > len(self.cells) else values[:0]

    @cached_property
    def days(self) -> Floats:
        """Give the column's dates in days, or none unless most cells are dates."""
        if not any(len(cell) > 4 for cell in self.cells):  # Parsing is slow, and a sheet may be thousands wide.
            return np.empty(0)
        dates = dates_in(self.name, self.cells)
        orders = [dates.moments(order, "UTC") for order in ("dmy", "mdy", "ymd")]
        readings = [found[~np.isnat(found)].astype(float) / 86400 for found in orders]
        days: Floats = min(readings, key=lambda days: (-len(days), np.abs(np.diff(days)).sum()))
        return days if 2 * len(days) > len(self.cells) else days[:0]

    @property
    def is_dates(self) -> bool:
        return bool(len(self.days))

    @property
    def is_numbers(self) -> bool:
        return bool(len(self.numbers)) and not self.is_dates

    @property
    def is_text(self) -> bool:
        return bool(len(self.cells)) and not (self.is_numbers or self.is_dates)

    @cached_property
    def is_whole(self) -> bool:
        values = self.numbers
        return self.is_numbers and bool(
            ((values >= 0) & (values % 1 == 0)).all() and np.median(values) <= LARGEST_COUNT
        )

    @property
    def rises(self) -> bool:
        return self.is_numbers and bool((np.diff(self.numbers) > 0).all())

    @property
    def never_falls(self) -> bool:
        return self.is_numbers and bool((np.diff(self.numbers) >= 0).all())

    @property
    def holds_ids(self) -> bool:
        """Tell whether the column holds ids, as "Bug" over 412, 398 and 455 does: no value twice, and none near 0."""
        values = self.numbers
        is_far = self.is_whole and values.min() > max(values.max() / 2, 50)
        return is_far and len(set(values)) == len(values) and not self.is_called(PLAIN["count"] + PLAIN["cumulative"])

    @property
    def is_even(self) -> bool:
        """Tell whether the column rises in equal steps, as no failure times do."""
        return self.rises and len(self.numbers) > 2 and bool(np.allclose(np.diff(self.numbers, 2), 0))

    @property
    def numbers_the_rows(self) -> bool:
        return self.is_even and bool(self.numbers[1] - self.numbers[0] == 1)

    @property
    def names_periods(self) -> bool:
        """Tell whether the cells name periods, as "Week 1" and "第1周" do."""
        label = rf"{MEANINGS['period']}|^(w|d|s|m|t)$|第|주|週|周|月|월|日|일차"
        stems = [re.sub(r"[\W\d]+", " ", cell) for cell in self.cells if re.search(r"\d", cell)]
        return self.is_text and 2 * sum(says(stem, label) and len(stem) < 16 for stem in stems) > len(self.cells)

    def adds_up(self, other: "Column") -> bool:
        """Tell whether this column is the running total of another. Either may have blanks, so only the steps count."""
        steps, values = np.diff(self.numbers, prepend=0), other.numbers
        return (values > 0).sum() > 1 and np.array_equal(steps[steps != 0], values[values != 0])


def dates_in(header: str, cells: Cells) -> DateColumn:
    # A spreadsheet's day numbers are dates only under a header that says so, and "2024.5" is no month.
    is_dated = fold(header) in (*BARE_DATE, *COLUMNS["created"]) and fold(header) not in PLAIN["time"]
    has_numbers = not np.isnan(rough_numbers(cells[:20])).all()
    return DateColumn(cells, numbers_are_dates=is_dated, months_are_dates=not has_numbers)


def profile(table: Table) -> list[Column]:
    sample = table.sample()
    kept = np.array([_holds_data(row) for row in zip(*sample, strict=True)], bool)
    return [
        Column(place, table.header[place], cells[kept & ~np.isin(cells, BLANKS)]) for place, cells in enumerate(sample)
    ]


def _holds_data(row: Sequence[str]) -> bool:
    """Tell whether a row holds data. A row of totals opens with a word for them, and a row of hints has no figure."""
    first = next((cell for cell in row if cell), "")
    return any(re.search(r"\d", cell) for cell in row) and not (len(first) < 30 and says(first, TOTAL))


def upright(table: Table) -> Table:
    """Turn a sheet that has a period in each column, so that it has one on each row."""
    across = np.array([name for name in table.header[1:] if name], object)
    periods = Column(0, "", across)
    is_wide = len(across) >= 4 and table.head is not None and len(table.head) <= TITLE_ROWS
    if not (is_wide and (periods.is_dates or periods.numbers_the_rows or periods.names_periods)):
        return _with_whole_header(table)
    names, *rows = ([name, *cells] for name, cells in zip(table.header, table.sample(), strict=True))
    return _with_whole_header(replace(of_body(names, rows, 1), row_word="period"))


def _with_whole_header(table: Table) -> Table:
    """Name every column, and join a second row of headers to the merged cells above it."""
    header, below = list(table.header), table.head[0] if table.head else ()
    has_merged = any(low.strip() and not high for high, low in zip(header, below, strict=False))
    if has_merged and not _holds_data(below):
        above = ""
        for place, (high, low) in enumerate(zip(table.header, below, strict=False)):
            above = high or above
            header[place] = f"{above} {low}".strip() if low.strip() else high
    return replace(
        table, header=[name or spare for name, spare in zip(header, numbered_names(len(header)), strict=True)]
    )


def listed(columns: Sequence[Column]) -> str:
    return ", ".join(f"'{column.name[:60]}'" for column in columns[:12])
