"""CSV and TSV, with any separator and any title rows."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from faultcast.core.errors import InputError
from faultcast.core.failure_data import HOURS
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.tables.column_names import KNOWN_HEADERS
from faultcast.inputs.tables.documents import as_text
from faultcast.inputs.tables.table import (
    LONGEST_DATE,
    MOST_FIELDS,
    NO_HEADER,
    SAMPLE_ROWS,
    TITLE_ROWS,
    Cells,
    Table,
    from_rows,
    header_index,
    header_score,
    is_data,
    is_sideways,
    numbered_names,
    of_body,
    split_unit,
    unpacked,
)
from faultcast.inputs.vocabulary import fold

CASRE, HANDBOOK_GAPS = "CASRE", "handbook, times between failures"
PREAMBLE_LINES = 100
NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
COLUMN_LINE = re.compile(r"(?im)^\W*col(?:umn)?\.?\s*(\d{1,2})\s*[:=-]\s*(\S.*?)\s*$")
SEPARATORS = ",;\t|"
NO_SEPARATOR = "\x1e"
# Below the csv module's limit on a field, so that looking for the header cannot fail.
HEAD_BYTES = 130_000
WHOLE_ROW = re.compile(rb'\n"((?:[^"\n]++|""){1,9999}+)";*(?=\r?(?:\n|$))')


def read_classic(content: bytes, head: str) -> Table | None:
    lines = head.splitlines()[:PREAMBLE_LINES]
    start = next((index for index, line in enumerate(lines) if _is_numbers(line)), None)
    if start is None:
        return None
    width = len(lines[start].split())
    above = [line.strip() for line in lines[:start] if re.search(r"\w", line)]
    header: Sequence[str] = numbered_names(width)
    layout: str | None
    if described := {int(number): name for number, name in COLUMN_LINE.findall("\n".join(above))}:
        header = [described.get(number, name) for number, name in enumerate(header, 1)]
        are_gaps = re.search(r"(?i)(?<!: )time.between.failure|(format|type)\W+time.between", "\n".join(above))
        layout = HANDBOOK_GAPS if are_gaps else None
    elif len(above) == 1 and (unit := above[0].lower().removesuffix("s")) in HOURS and width in (3, 4):
        measures = [f"interval ({unit}s)"] if width == 3 else ["count", f"length ({unit}s)"]
        header, layout = ["number", *measures, "severity"], CASRE
    elif above and fold(split_unit(above[-1])[0]) in KNOWN_HEADERS:
        return None  # One column, with spaces between thousands.
    elif width == 1 or any(re.search(r"[,;\t|]", line) for line in above[-1:] or lines):
        return None
    elif not above:
        layout = NO_HEADER
    elif len(names := _names(above[-1], width)) == width and all(map(_is_numbers, filter(None, lines[start:][:3]))):
        header, layout = names, None
    else:
        return None
    rows = [line.split() for line in content.decode(errors="replace").splitlines()[start:]]
    for number, row in enumerate(rows, start + 1):
        if len(row) > width and NUMBER.fullmatch(row[0]):
            raise InputError(f"row {number} has {len(row)} values, but the first has {width}. Fix the row.")
    return of_body(header, rows, start + 1, layout)


def _is_numbers(line: str) -> bool:
    return bool(line.strip()) and all(map(NUMBER.fullmatch, line.split()))


def _names(line: str, width: int) -> list[str]:
    """Split a header into names. Names that hold a space are set apart by several, and "time (s)" is one name."""
    spread = re.split(r"\s{2,}", line)
    return spread if len(spread) == width else re.split(r"\s+(?![(\[])", line)


def read_delimited(content: bytes, extra: Sequence[str], warnings: list[Cause]) -> Table:
    head = content[:HEAD_BYTES].decode(errors="ignore")
    if "\0" in head:
        # A lone one ends a text pasted from a program. A run of them is no text, or a part of it that was lost.
        if re.search(r"^\s*\0|\0\0|[\x01-\x08]", head):
            raise InputError("this is not a text file. Export as CSV, JSON, XML or xlsx.")
        return read_delimited(content.replace(b"\0", b""), extra, warnings)
    if classic := read_classic(content, head):
        return classic
    declared = re.match(r'"?sep=([^\w\s"]|\t)', head)

    def head_rows(separator: str, most: int = TITLE_ROWS) -> list[list[str]]:
        reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
        return list(islice(reader, most))

    def score(separator: str) -> tuple[int, int]:
        rows = head_rows(separator)
        return header_score(rows[header_index(rows, extra)], extra)

    separator = declared[1] if declared else max(SEPARATORS, key=score)
    if is_sideways(rows := head_rows(separator, MOST_FIELDS + 1)) and len(content) <= HEAD_BYTES:
        return replace(from_rows(rows, extra), separator=separator)
    start = header_index(rows, extra)
    if (unwrapped := _unwrapped(content, rows[start], separator)) is not content:
        return read_delimited(unwrapped, extra, warnings)
    header = [name.strip() for name in rows[start]]
    if len(header) == 1:
        separator = NO_SEPARATOR  # In a single column a comma is a decimal mark.
    header_rows = 0 if is_data(header) else 1
    if not header_rows:
        header, start = numbered_names(len(header)), next(index for index, row in enumerate(rows) if is_data(row))
    body = start + header_rows
    offset = _offset_of_row(head, separator, start)

    def load(columns: Sequence[int], packed: Sequence[int] = ()) -> dict[int, Cells]:
        stream = io.BytesIO(content)
        stream.seek(offset)
        try:
            frame = pd.read_csv(
                stream,
                sep=separator,
                header=None,
                # With every column read, the parser also refuses a row that is too long.
                usecols=None if len(columns) == len(header) else list(columns),
                dtype={column: np.dtype(f"S{LONGEST_DATE}" if column in packed else object) for column in columns},
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            raise InputError(_explain(str(error), start, separator)) from None
        cells = {column: frame[column].to_numpy()[header_rows:] for column in columns}
        for column in packed:
            dates = np.asarray(cells[column], f"S{LONGEST_DATE}")
            cells[column] = dates if dates.view(np.uint8).max(initial=0) < 128 else unpacked(dates)
        return cells

    sample = head_rows(separator, body + SAMPLE_ROWS)[body:]
    if _ends_within_a_row(content, separator, len(header), sample):
        warnings.append(because("export-cut"))
    layout = None if header_rows else NO_HEADER
    return Table(header, load, body + 1, separator=separator, head=sample, layout=layout, load_packed=load)


def _unwrapped(content: bytes, header: list[str], separator: str) -> bytes:
    """Undo the quoting of whole rows, as Excel leaves it when it saves a file whose separator is not its own."""
    if len(names := [name for name in header if name]) == 1:
        separator = max(SEPARATORS, key=names[0].count)
        header = _cells_of(names[0], separator)

    def inner(found: re.Match[bytes]) -> bytes:
        row = found[1].replace(b'""', b'"')
        return b"\n" + row if len(_cells_of(row.decode(errors="replace"), separator)) == len(header) else found[0]

    if len(header) < 3 or not re.search(rb'"(?![^;\r\n])', content):
        return content
    fixed = WHOLE_ROW.sub(inner, b"\n" + content)[1:]
    return content if len(fixed) == len(content) else fixed


def _cells_of(row: str, separator: str) -> list[str]:
    """Split one row. The csv module refuses a line break outside quotation marks."""
    return next(csv.reader([re.sub(r"[\r\n]", " ", row)], delimiter=separator), [])


def _ends_within_a_row(content: bytes, separator: str, width: int, sample: list[list[str]]) -> bool:
    """Tell whether the last line starts as the other rows do, but has no end and fewer cells than all of them."""
    line, rows = content[-HEAD_BYTES:].rpartition(b"\n")[2].decode(errors="ignore"), sample[:-1]
    if not line.strip() or "\r" in line or not rows or any(0 < len(row) < width for row in rows):
        return False
    last = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    firsts = {re.sub(r"\d+", "0", row[0]) for row in rows if row}
    return len(last) < width and any(first.startswith(re.sub(r"\d+", "0", last[0])) for first in firsts)


def _offset_of_row(head: str, separator: str, row: int) -> int:
    stream = io.StringIO(head, newline="")
    for _ in islice(csv.reader(iter(stream.readline, ""), delimiter=separator, skipinitialspace=True), row):
        pass
    return len(head[: stream.tell()].encode())


def _explain(message: str, title_rows: int, separator: str) -> str:
    if unclosed := re.search(r"EOF inside string starting at row (\d+)", message):
        row = int(unclosed[1]) + title_rows + 1
        return f"row {row} opens a quotation that never closes. The file is probably cut short: export it again."
    if long := re.search(r"Expected (\d+) fields in line (\d+), saw (\d+)", message):
        return (
            f"row {int(long[2]) + title_rows} has {long[3]} cells, but the header has {long[1]}. "
            f"Put quotation marks round any value that holds {separator!r}."
        )
    return f"the table is malformed ({message.strip()}). Export it again."


def as_csv(frame: pd.DataFrame) -> bytes:
    has_index = any(name is not None for name in frame.index.names) or isinstance(frame.index, pd.DatetimeIndex)
    names = "date" if frame.index.names == [None] else None
    table = frame.reset_index(allow_duplicates=True, names=names) if has_index else frame.copy()
    for place, (_, column) in enumerate(table.items()):
        if column.dtype == object:
            table.isetitem(place, column.map(_plain, na_action="ignore").to_numpy())
        elif column.dtype.kind == "f" and (column.dropna() % 1 == 0).all() and not column.abs().max() > 1e15:
            table.isetitem(place, column.astype("Int64").array)  # One empty cell turns ids and counts into floats.
    return table.to_csv(index=False).encode(errors="replace")


def _plain(cell: object) -> object:
    return (
        as_text(cell if isinstance(cell, dict) else list(cell)) if isinstance(cell, list | tuple | set | dict) else cell
    )
