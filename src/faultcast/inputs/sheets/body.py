"""The rows of a sheet that hold data, and their cells as numbers and dates."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from faultcast.core.errors import InputError
from faultcast.core.failure_data import Floats, Mask
from faultcast.core.text.causes import Cause, because, first_few
from faultcast.inputs.sheets.shape import BLANKS, dates_in
from faultcast.inputs.tables.column_names import TOTAL
from faultcast.inputs.tables.dates import Moments, decide_order
from faultcast.inputs.tables.numbers import parse_numbers, rough_numbers
from faultcast.inputs.tables.table import FIGURE, Cells, Table
from faultcast.inputs.vocabulary import says
from faultcast.settings.source import Source

MOST_HINTS = 3
HINT = r"^[<\[(]|e\.g|\bex\b|example|sample|yy|예시|예\)|例|z\. ?b|p\. ?ej|пример"


@dataclass(frozen=True)
class Body:
    """A sheet's rows of data, without blank rows, hints, totals or a footer."""

    table: Table
    cells: dict[int, Cells]
    rows: NDArray[np.intp]
    source: Source

    @classmethod
    def of(cls, table: Table, key_column: int, source: Source, warnings: list[Cause]) -> "Body":
        cells = table.load(range(len(table.header)))
        texts = [[cell.strip() for cell in row] for row in zip(*cells.values(), strict=True)]
        filled = [index for index, row in enumerate(texts) if any(row)]
        rows = [index for index in filled if not _is_total(texts[index], key_column)]
        has_figures = 2 * sum(bool(re.search(r"\d", texts[index][key_column])) for index in rows) > len(rows)
        while rows and _is_footer(texts[rows[-1]], key_column, has_figures):
            warnings.append(because("footer-row", row=table.first_row + rows[-1]))
            filled.remove(rows.pop())
        hints = next(
            (n for n, index in enumerate(rows[:MOST_HINTS]) if not _is_hint(texts[index], key_column)), MOST_HINTS
        )
        rows = rows[hints:]
        if rows and not texts[rows[-1]][key_column] and _sums_up([texts[index] for index in rows]):
            rows.pop()
        if skipped := sorted(set(filled) - set(rows)):
            warnings.append(because("skipped-not-data", listed=first_few([table.first_row + row for row in skipped])))
        if not rows:
            raise InputError("it has a header but no rows. Export it again, and check the export's filter.")
        if len(cells) == 1 and (blank := [index for index in range(rows[-1]) if not texts[index][0]]):
            # In a single column, a blank row may be a failure whose time is missing.
            first = table.first_row + blank[0]
            warnings.append(because("blank-rows", count=len(blank), row=first))
        return cls(table, {column: values[rows] for column, values in cells.items()}, np.array(rows), source)

    def only(self, kept: slice) -> "Body":
        return replace(self, cells={column: cells[kept] for column, cells in self.cells.items()}, rows=self.rows[kept])

    def blank(self, column: int) -> Mask:
        return np.array([cell.strip() in BLANKS for cell in self.cells[column]], bool)

    def refuse(self, wrong: Mask, column: int, cause: str) -> None:
        if wrong.any():
            index = int(np.argmax(wrong))
            cell = self.cells[column][index].strip()[:60]
            shown = f"'{cell}'" if cell else "the empty cell"
            raise InputError(f"{self.table.place(self.rows[index], column)}: {shown} {cause}")

    def numbers(self, column: int, *, whole: bool = False, blank_is_zero: bool = False) -> Floats:
        values = parse_numbers(self.table, column, self.cells[column], self.source.decimal, whole=whole)
        if blank_is_zero:
            values[self.blank(column)] = 0
        self.refuse(np.isnan(values), column, "is not a number. Write the number, or 0 if there was none.")
        if whole:
            self.refuse((values < 0) | (values % 1 != 0), column, "is not a count. Give a whole number, 0 or more.")
        return values

    def starts(self, column: int) -> Moments | None:
        """Read a column of dates, each as the start of a period, or give None if it holds no dates."""
        dates = dates_in(self.table.header[column], self.cells[column])
        order = self.source.date_order or decide_order({self.table.header[column]: dates})
        starts = dates.moments(order, self.source.zone)
        if not dates.spellings and np.isnat(starts).all():
            return None
        self.refuse(np.isnat(starts), column, "is not a date. Write it as 2024-01-31.")
        return starts.astype("datetime64[M]").astype(starts.dtype) if dates.by_month else starts

    def period_edges(self, column: int) -> Moments | None:
        """Give the starts of dated periods, and the last period's end."""
        if (starts := self.starts(column)) is None:
            return None
        self.refuse(np.append(False, starts[1:] <= starts[:-1]), column, "is not after the row above. Sort by date.")
        return with_last_end(starts)


def with_last_end(starts: Moments) -> Moments:
    if len(starts) < 2:
        raise InputError("one dated row gives no period length. Give at least two rows.")
    months = starts.astype("datetime64[M]")
    if (months == starts).all():
        return np.append(starts, months[-1] + (months[-1] - months[-2]))
    return np.append(starts, starts[-1] + (starts[-1] - starts[-2]))


def _is_total(row: list[str], key_column: int) -> bool:
    key = row[key_column]
    if FIGURE.fullmatch(key):
        return False
    return says(key, TOTAL) or (not re.search(r"\d", key) and any(says(cell, TOTAL) for cell in row[: key_column + 2]))


def _sums_up(rows: list[list[str]]) -> bool:
    """Tell whether the last row holds the sum of a column above it."""
    columns = (rough_numbers(np.array(cells, object)) for cells in zip(*rows, strict=True))
    return len(rows) > 2 and any(0 < values[-1] == np.nansum(values[:-1]) for values in columns)


def _is_hint(row: list[str], key_column: int) -> bool:
    """Tell whether a row is guidance or units under the header. A lone word in one column may be a mistyped value."""
    first = next(cell for cell in row if cell)
    is_worded = len(row) > 1 and not any(map(FIGURE.fullmatch, row)) and not re.search(r"\d", row[key_column])
    return is_worded or says(first, HINT)


def _is_footer(row: list[str], key_column: int, has_figures: bool) -> bool:
    """Tell whether a last row opens with a word, as "Exported on ..." does, and has no period as its key."""
    first, key = next(cell for cell in row if cell), row[key_column]
    is_word = re.match(r"[#*※(\s]*[^\W\d]{2}", first) and first.lower() not in ("nan", "inf", "null", "none", "na")
    is_alone = sum(map(bool, row)) == 1 and len(key.split()) > 2 and not dates_in("", np.array([key], object)).spellings
    return bool(is_word and (is_alone or (has_figures and not re.search(r"\d", key))))
