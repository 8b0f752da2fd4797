"""From a file's bytes to an Export: the format is recognised by content, never by name."""

import re
from pathlib import Path

from faultcast import size_limits
from faultcast.data import Counts
from faultcast.errors import InputError
from faultcast.exports.delimited import read_delimited
from faultcast.exports.documents import read_json, read_xml
from faultcast.exports.export import Export
from faultcast.exports.names import COLUMNS, TABLE, find, recognise
from faultcast.exports.plain import effort_beside, plain_columns, read_plain
from faultcast.exports.records import read_records
from faultcast.exports.table import Table
from faultcast.exports.text import to_utf8
from faultcast.exports.workbook import SIGNATURES, read_workbook
from faultcast.files import naming, read_bytes
from faultcast.settings.source import Source

BROWSER_PROSE = b"This XML file does not appear"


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


def read_table(content: bytes, source: Source, warnings: list[str]) -> Table:
    named = [name for name in source.columns.model_dump().values() if name]
    if content.startswith(SIGNATURES):
        return read_workbook(content, source.sheet, named)
    if content.startswith((b"\x1f\x8b", b"%PDF")):
        raise InputError("this is a compressed file or a PDF. Give the export itself: CSV, JSON, XML or xlsx.")
    content = to_utf8(content, source.encoding, warnings).removesuffix(b"\x1a")
    if content.startswith(BROWSER_PROSE):
        content = content[max(content.find(b"<"), 0) :]
    if not re.search(rb"[^\s,;]", content):
        raise InputError("the file is empty. Export it again; an empty export is no evidence of few faults.")
    if re.match(rb"\s*(```|(//|/\*).*\s*[\[{])", content):
        raise InputError("line 1 is a comment or a code fence, not data. Remove it, and any like it.")
    if opening := re.match(rb'\s*(<[?!\w]|\{\s*["}]|\[\s*[\[\]{])', content):
        if len(content) > size_limits.DOCUMENT_BYTES:
            raise InputError(
                f"JSON and XML may be {size_limits.DOCUMENT_BYTES >> 20} MB at most. Export as CSV, or in parts."
            )
        return (read_xml if opening[1].startswith(b"<") else read_json)(content.decode())
    return read_delimited(content, named)
