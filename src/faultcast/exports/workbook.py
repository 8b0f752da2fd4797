"""One sheet of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
from collections.abc import Sequence

from python_calamine import CalamineError, CalamineWorkbook

from faultcast import size_limits
from faultcast.errors import InputError, suggest
from faultcast.exports.table import TITLE_ROWS, Table, from_rows, header_score

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(content: bytes, sheet: str | None, extra: Sequence[str]) -> Table:
    try:
        if content.startswith(b"PK"):
            _refuse_oversized(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if sheet is not None:
            names = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
            if not names:
                raise InputError(f"there is no sheet '{sheet}'. {suggest(sheet, book.sheet_names)}")
        sheets = {
            name: [list(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
            for name in names
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"the workbook cannot be opened ({error}). Save it again as xlsx, with no password.") from None
    filled = {name: rows for name, rows in sheets.items() if rows}
    tables = [n for n, rows in filled.items() if any(header_score(row, extra)[0] for row in rows[:TITLE_ROWS])]
    candidates = tables or list(filled)
    if not candidates:
        raise InputError("the sheet is empty. Export it again.")
    if len(candidates) > 1:
        raise InputError(f"several sheets hold data. Set source.sheet (--sheet) to one of: {', '.join(candidates)}.")
    return from_rows(filled[candidates[0]], extra)


def _text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _refuse_oversized(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > size_limits.DOCUMENT_BYTES:
            raise InputError(f"the workbook unpacks to over {size_limits.DOCUMENT_BYTES >> 20} MB. Save it as CSV.")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                # The reader allots the whole rectangle, so one stray cell far out would exhaust the memory.
                cells = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>', archive.read(name))
                columns = max((int(letters, 36) for letters in {c for c, _ in cells}), default=10)
                width = 26 if columns < 36 else 702 if columns < 36**2 else 16_384
                if width * max((int(row) for _, row in cells), default=0) > size_limits.WORKBOOK_CELLS:
                    raise InputError("a sheet spans too many cells. Delete stray cells far from the table, or use CSV.")
