"""CSV and TSV, with any separator and any title rows."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice

import pandas as pd

from faultcast.errors import InputError
from faultcast.exports.table import TITLE_ROWS, Cells, Table, header_index, header_score

SEPARATORS = ",;\t|"
NO_SEPARATOR = "\x1e"
# Below the csv module's limit on a field, so that looking for the header cannot fail.
HEAD_BYTES = 130_000


def read_delimited(content: bytes, extra: Sequence[str]) -> Table:
    head = content[:HEAD_BYTES].decode(errors="ignore")
    if "\0" in head:
        raise InputError("this is not a text file. Export as CSV, JSON, XML or xlsx.")
    declared = re.match(r'"?sep=([^\w\s"]|\t)', head)

    def head_rows(separator: str) -> list[list[str]]:
        reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
        return list(islice(reader, TITLE_ROWS))

    def score(separator: str) -> tuple[int, int]:
        rows = head_rows(separator)
        return header_score(rows[header_index(rows, extra)], extra)

    separator = declared[1] if declared else max(SEPARATORS, key=score)
    rows = head_rows(separator)
    start = header_index(rows, extra)
    header = [name.strip() for name in rows[start]]
    if len(header) == 1:
        separator = NO_SEPARATOR  # In a single column a comma is a decimal mark.
    offset = _offset_of_row(head, separator, start)

    def load(columns: Sequence[int]) -> dict[int, Cells]:
        stream = io.BytesIO(content)
        stream.seek(offset)
        try:
            frame = pd.read_csv(
                stream,
                sep=separator,
                header=None,
                # With every column read, the parser also refuses a row that is too long.
                usecols=None if len(columns) == len(header) else list(columns),
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            raise InputError(_explain(str(error), start, separator)) from None
        return {column: frame[column].to_numpy()[1:] for column in columns}

    return Table(header, load, first_row=start + 2, separator=separator)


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
