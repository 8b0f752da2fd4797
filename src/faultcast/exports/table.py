"""A header and columns of text, whatever the file's format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultcast.errors import InputError, suggest
from faultcast.exports.names import KNOWN_HEADERS, find
from faultcast.vocabulary import fold

Cells = NDArray[Any]
# Joins the values of a field that has several; no tracker lets it into a name.
JOINT = "\x1f"
TITLE_ROWS = 30


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    load: Callable[[Sequence[int]], dict[int, Cells]]
    """Reads only the columns asked for: a Jira export has hundreds."""
    first_row: int = 1
    row_word: str = "row"
    separator: str | None = None
    declared_total: int | None = None

    def place(self, index: int, column: int) -> str:
        return f"{self.row_word} {self.first_row + index}, column '{self.header[column]}'"

    def named(self, name: str, key: str) -> list[int]:
        """The columns that the user named in `source.columns`."""
        found = find(self.header, [fold(name)]) if name else []
        if name and not found:
            raise InputError(f"there is no column '{name}' (source.columns.{key}). {suggest(name, self.header)}")
        return found


def split_unit(name: str) -> tuple[str, str]:
    """ "Time (hours)" as "Time" and "hours"."""
    match = re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]\s*", name)
    return (match[1], match[2]) if match else (name, "")


def header_score(row: Sequence[str], extra: Sequence[str]) -> tuple[int, int]:
    """How much a row looks like the header: its known names first, then its width."""
    known = KNOWN_HEADERS.union(map(fold, extra))
    names = {fold(cell) for cell in row} | {fold(split_unit(cell)[0]) for cell in row}
    return len(names & known), sum(bool(cell.strip()) for cell in row)


def header_index(rows: Sequence[Sequence[str]], extra: Sequence[str]) -> int:
    """Which of the first rows is the header; those above it are titles."""
    scores = [header_score(row, extra) for row in rows[:TITLE_ROWS]]
    widest = max(width for _, width in scores)
    # A row of data can hold known words too, such as "Resolved", but never comes before its header.
    most = max(known for known, _ in scores)
    return next(
        index
        for index, (known, width) in enumerate(scores)
        if (known == most and (most or width == widest)) or (known >= 2 and width == widest)
    )


def from_rows(rows: Sequence[Sequence[str]], extra: Sequence[str]) -> Table:
    start = header_index(rows, extra)
    body = rows[start + 1 :]

    def load(columns: Sequence[int]) -> dict[int, Cells]:
        return {c: np.array([row[c] if c < len(row) else "" for row in body], object) for c in columns}

    return Table([name.strip() for name in rows[start]], load, first_row=start + 2)
