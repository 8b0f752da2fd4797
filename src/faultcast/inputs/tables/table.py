"""A header and columns of text, whatever the file's format."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultcast.core.errors import InputError, suggest
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.tables.column_names import BARE_DATE, FIELD_NAMES, KNOWN_HEADERS, find
from faultcast.inputs.vocabulary import fold

Cells = NDArray[Any]
# Joins the values of a field that has several; no tracker lets it into a name.
JOINT = "\x1f"
NO_HEADER = "no header"
TITLE_ROWS, SAMPLE_ROWS, MOST_FIELDS, LONGEST_DATE = 30, 200, 100, 48
# Japanese and Chinese keyboards type digits and their punctuation at full width.
HALF_WIDTH = str.maketrans("０１２３４５６７８９，．／：－＋", "0123456789,./:-+")
DAY = re.compile(r"\d[-/.년年] ?\w{1,9} ?[-/.월月] ?\d|\w,? (19|20)\d\d\b")
FIGURE = re.compile(r"\s*[-+]?\.?\d[-+\d.,/:eET\s年月日년월일]*")


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    load: Callable[[Sequence[int]], dict[int, Cells]]
    """The loader reads only the columns asked for, since a Jira export has hundreds."""
    first_row: int = 1
    row_word: str = "row"
    separator: str | None = None
    declared_total: int | None = None
    head: Sequence[Sequence[str]] | None = None
    """The first rows, where the format gives them without loading the rest."""
    layout: str | None = None
    """The classic format that gave the columns their names, or NO_HEADER."""
    warnings: tuple[Cause, ...] = ()
    load_packed: Callable[[Sequence[int], Sequence[int]], dict[int, Cells]] | None = None
    """Like `load`, but it may give the second list's columns as bytes, which halves the time for a million dates."""

    def sample(self) -> list[Cells]:
        """Give the first cells of each column."""
        columns = range(len(self.header))
        cells = self.load(columns) if self.head is None else _columns(self.head, columns)
        return [np.array([cell.strip() for cell in cells[column][:SAMPLE_ROWS]], object) for column in columns]

    def cell(self, index: int, column: int) -> Cause:
        return because("cell", row=self.row_word, number=self.first_row + int(index), column=self.header[column])

    def place(self, index: int, column: int) -> str:
        return self.cell(index, column).english

    def named(self, name: str, key: str) -> list[int]:
        """Find the columns that the user named in `source.columns`."""
        found = find(self.header, [fold(name)]) if name else []
        if name and not found:
            raise InputError(f"there is no column '{name}' (source.columns.{key}). {suggest(name, self.header)}")
        return found


def unpacked(cells: Cells) -> Cells:
    return np.array([cell.decode(errors="ignore") for cell in cells], object) if cells.dtype.kind == "S" else cells


def split_unit(name: str) -> tuple[str, str]:
    """Split a name from its unit, as "Time (hours)" into "Time" and "hours"."""
    match = re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]\s*", name)
    return (match[1], match[2]) if match else (name, "")


def header_score(row: Sequence[str], extra: Sequence[str]) -> tuple[int, int]:
    """Score how much a row looks like the header: its known names first, then its width."""
    known = KNOWN_HEADERS.union(map(fold, extra))
    names = {fold(cell) for cell in row} | {fold(split_unit(cell)[0]) for cell in row}
    return len(names & known), sum(bool(cell.strip()) for cell in row)


def header_index(rows: Sequence[Sequence[str]], extra: Sequence[str]) -> int:
    """Find which of the first rows is the header; those above it are titles."""
    scores = [header_score(row, extra) for row in rows[:TITLE_ROWS]]
    widest = max(width for _, width in scores)
    worded = [not any(map(FIGURE.fullmatch, row)) for row in rows[:TITLE_ROWS]]
    if any(is_worded and width >= max(widest - 1, 2) for is_worded, (_, width) in zip(worded, scores, strict=True)):
        # A header of unknown words outranks "Version, 1.0" above it, and a lone title such as "Defects".
        scores = [
            score if is_worded and score[1] > 1 else (0, 0) for is_worded, score in zip(worded, scores, strict=True)
        ]
        widest = max(width for _, width in scores)
    # A row of data can hold known words too, such as "Resolved", but never comes before its header.
    most = max(known for known, _ in scores)
    return next(
        index
        for index, (known, width) in enumerate(scores)
        if (known == most and (most or width == widest)) or (known >= 2 and width == widest)
    )


def is_data(row: Sequence[str]) -> bool:
    """Tell whether a row opens with a number or a date and names no known column, and so is no header."""
    first = next((cell for cell in row if cell.strip()), "")
    return bool(FIGURE.fullmatch(first)) and not header_score(row, ())[0]


def numbered_names(width: int) -> list[str]:
    return [f"column {number}" for number in range(1, width + 1)]


def fields_named(names: Iterable[str]) -> set[str]:
    """List the fields of a record that these headers name."""
    folded = {fold(spelling) for name in names for spelling in (name[:200], split_unit(name[:200])[0])}
    return {FIELD_NAMES.get(name, "date") for name in folded if name in FIELD_NAMES or name in BARE_DATE}


def is_sideways(rows: Sequence[Sequence[str]]) -> bool:
    """Tell whether the fields' names run down a column, or the dates along a row, so that each column is a record."""
    if len(rows) > MOST_FIELDS:
        return False
    filled = [[cell for cell in row if cell.strip()][:SAMPLE_ROWS] for row in rows]
    widest = max(map(len, filled))
    # A block of titles, such as "Version, 1.0", is narrower than the table.
    body = [cells for cells in filled if len(cells) > max(widest / 2, 2)]
    names, across = [cells[0] for cells in body], max(len(fields_named(cells)) for cells in filled[:TITLE_ROWS])
    if len(set(names)) < len(names) or len(names) < 3:
        return False
    dated = [cells for cells in body if all(map(DAY.search, cells[1:])) and not DAY.search(cells[0])]
    # With figures alone below the dates, each column is a period.
    worded = [cells for cells in body if not any(FIGURE.fullmatch(cell) or DAY.search(cell) for cell in cells)]
    return len(fields_named(names)) > max(across, 2) or bool(worded and across < 3 and 0 < len(dated) < widest - 2)


def from_rows(rows: Sequence[Sequence[str]], extra: Sequence[str]) -> Table:
    if is_sideways(rows):
        return replace(_from_upright(list(zip_longest(*rows, fillvalue="")), extra), first_row=1, row_word="record")
    return _from_upright(rows, extra)


def _from_upright(rows: Sequence[Sequence[str]], extra: Sequence[str]) -> Table:
    start = header_index(rows, extra)
    if is_data(rows[start]):
        start = next(index for index, row in enumerate(rows) if is_data(row))
        return of_body(numbered_names(max(map(len, rows))), rows[start:], start + 1, NO_HEADER)
    return of_body([name.strip() for name in rows[start]], rows[start + 1 :], start + 2)


def of_body(header: Sequence[str], body: Sequence[Sequence[str]], first_row: int, layout: str | None = None) -> Table:
    return Table(header, partial(_columns, body), first_row, head=body[:SAMPLE_ROWS], layout=layout)


def _columns(rows: Sequence[Sequence[str]], columns: Sequence[int]) -> dict[int, Cells]:
    return {c: np.array([row[c] if c < len(row) else "" for row in rows], object) for c in columns}
