"""From a file's bytes to a table: the format is recognised by content, never by name."""

import re

from faultcast import size_limits
from faultcast.errors import InputError
from faultcast.exports.delimited import read_delimited
from faultcast.exports.documents import read_json, read_xml
from faultcast.exports.table import Table
from faultcast.exports.text import to_utf8
from faultcast.exports.workbook import SIGNATURES, read_workbook
from faultcast.settings.source import Source

BROWSER_PROSE = b"This XML file does not appear"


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
