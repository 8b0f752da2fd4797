"""From a file to an Export: records, or plain failure data."""

from pathlib import Path

from faultcast.data import Counts
from faultcast.errors import InputError
from faultcast.exports.export import Export
from faultcast.exports.formats import read_table
from faultcast.exports.names import COLUMNS, TABLE, find, recognise
from faultcast.exports.plain import effort_beside, plain_columns, read_plain
from faultcast.exports.records import read_records
from faultcast.exports.table import Table
from faultcast.files import naming, read_bytes
from faultcast.settings.source import Source


def read_file(path: Path, source: Source) -> Export:
    with naming(path):
        return read_content(read_bytes(path), source)


def read_content(content: bytes, source: Source) -> Export:
    warnings: list[str] = []
    table = read_table(content, source, warnings)
    if not table.header:
        raise InputError("it holds no records. Export it again, and check the export's filter.")
    if source.columns.time or source.columns.interval or not _from_tracker(table, source):
        plain_warnings: list[str] = []
        if data := read_plain(table, columns := plain_columns(table, source), source, plain_warnings):
            name = "counts per period" if isinstance(data, Counts) else "failure times"
            effort = effort_beside(table, columns, data, source)
            return Export(name, data, data.clock.date(data.end), (*warnings, *plain_warnings), effort=effort)
    return read_records(table, source, warnings)


def _from_tracker(table: Table, source: Source) -> bool:
    if source.columns.created or find(table.header, COLUMNS["created"]):
        return True
    dialect = recognise(table.header)
    # In a narrow table, "#" or "number" may only number the rows of plain data.
    return dialect is not TABLE and (len(table.header) > 4 or dialect.name not in ("Redmine", "GitHub"))
