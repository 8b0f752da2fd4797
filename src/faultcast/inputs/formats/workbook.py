"""An xlsx, xls, ods or Excel 2003 XML workbook, and which of its sheets is the data."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from xml.etree.ElementTree import Element

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from faultcast.core import size_limits
from faultcast.core.errors import InputError, suggest
from faultcast.inputs.formats.archives import DAMAGE, read_member
from faultcast.inputs.tables.column_names import COLUMNS, PLAIN
from faultcast.inputs.tables.table import (
    SAMPLE_ROWS,
    TITLE_ROWS,
    Table,
    from_rows,
    header_index,
    header_score,
    split_unit,
)
from faultcast.inputs.vocabulary import fold

SheetRows = list[list[str]]

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
WIDEST_ROW = 16_384
XML_ATTRIBUTE = "{urn:schemas-microsoft-com:office:spreadsheet}"
TOO_WIDE = "a sheet spans too many cells. Delete stray cells far from the table, or use CSV."
DATA_NAMES = frozenset(COLUMNS["created"]).union(*PLAIN.values())
DATE = re.compile(r"\d{1,4}\s?[-/.년年]\s?\w{1,9}\.?\s?[-/.월月]\s?\d|\d{4}-\d\d$")
NUMBER_OR_DATE = re.compile(rf"[-+]?\d[\d.,]*$|{DATE.pattern}")


def read_workbook(content: bytes, sheet: str | None, extra: Sequence[str]) -> Table:
    try:
        if content.startswith(b"PK"):
            _refuse_oversized(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        worksheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        hidden = [about.name for about in worksheets if about.visible != SheetVisibleEnum.Visible]
        names = [about.name for about in worksheets if about.name not in hidden]
        if sheet is not None:
            names = [named_sheet(sheet, book.sheet_names)]
        filled = {name: rows for name in names if (rows := _rows(book, name))}
    except InputError:
        raise
    except BaseException as error:
        # The reader is written in Rust, and its panics are of a class that cannot be imported.
        if not isinstance(error, (CalamineError, *DAMAGE)) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"the workbook cannot be opened ({error}). Save it again as xlsx, with no password.") from None
    return _chosen(filled, hidden if sheet is None else [], extra)


def read_xml_workbook(root: Element, sheet: str | None, extra: Sequence[str]) -> Table:
    """Read an Excel 2003 XML workbook, such as MantisBT's Excel export. The tags of `root` have no namespace."""
    sheets = {each.get(f"{XML_ATTRIBUTE}Name", ""): each for each in root.findall("Worksheet")}
    hidden = [name for name, each in sheets.items() if "Hidden" in each.findtext("WorksheetOptions/Visible", "")]
    names = [name for name in sheets if name not in hidden] if sheet is None else [named_sheet(sheet, list(sheets))]
    filled: dict[str, SheetRows] = {}
    cells = 0
    for name in names:
        for row in sheets[name].iterfind("Table/Row"):
            filled.setdefault(name, []).append(texts := _xml_row(row))
            if (cells := cells + len(texts)) > size_limits.WORKBOOK_CELLS:
                raise InputError(TOO_WIDE)
    return _chosen(filled, hidden if sheet is None else [], extra)


def _xml_row(row: Element) -> list[str]:
    texts: list[str] = []
    for cell in row.iterfind("Cell"):
        # Empty cells are left out, and the next one says where it stands.
        index, merged = (cell.get(XML_ATTRIBUTE + name, "0") for name in ("Index", "MergeAcross"))
        if len(texts) > WIDEST_ROW or not re.fullmatch(r"\d{1,5} \d{1,5}", f"{index} {merged}"):
            raise InputError(TOO_WIDE)
        texts += [""] * (int(index) - 1 - len(texts))
        texts += ["".join(text for data in cell.findall("Data") for text in data.itertext()), *[""] * int(merged)]
    return texts


def _chosen(filled: dict[str, SheetRows], hidden: Sequence[str], extra: Sequence[str]) -> Table:
    if not filled and hidden:
        raise InputError(f"no visible sheet holds data. Set source.sheet (--sheet) to one of: {', '.join(hidden)}.")
    if not filled:
        raise InputError("the sheet is empty. Export it again.")
    return from_rows(choose_sheet(filled, extra), extra)


def _rows(book: CalamineWorkbook, name: str) -> SheetRows:
    sheet = book.get_sheet_by_name(name)
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > size_limits.WORKBOOK_CELLS:
        raise InputError(TOO_WIDE)
    return [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]


def _text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _refuse_oversized(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > size_limits.DOCUMENT_BYTES:
            raise InputError(f"the workbook unpacks to over {size_limits.DOCUMENT_BYTES >> 20} MB. Save it as CSV.")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                # The reader allots the whole rectangle, so one stray cell far out would exhaust the memory.
                cells = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>', read_member(archive, name))
                columns = max((int(letters, 36) for letters in {c for c, _ in cells}), default=10)
                width = 26 if columns < 36 else 702 if columns < 36**2 else WIDEST_ROW
                if width * max((int(row) for _, row in cells), default=0) > size_limits.WORKBOOK_CELLS:
                    raise InputError(TOO_WIDE)


def named_sheet(sheet: str, names: Sequence[str]) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    raise InputError(f"there is no sheet '{sheet}'. {suggest(sheet, names)}")


def choose_sheet(sheets: Mapping[str, SheetRows], extra: Sequence[str]) -> SheetRows:
    names = [name for name, rows in sheets.items() if _holds_data(rows, extra)] or list(sheets)
    names = [name for name in names if known_columns(sheets[name], extra)] or names
    # Beside one dated log, a sheet with no dates is its summary.
    dated = [name for name in names if _has_dates(sheets[name])]
    names = dated if len(dated) == 1 and known_columns(sheets[dated[0]], extra) > 2 else names
    if len(names) > 1:
        raise InputError(f"several sheets hold data. Set source.sheet (--sheet) to one of: {', '.join(names)}.")
    return sheets[names[0]]


def known_columns(rows: SheetRows, extra: Sequence[str]) -> int:
    return max((header_score(row, extra)[0] for row in rows[:TITLE_ROWS]), default=0)


def _has_dates(rows: SheetRows) -> bool:
    return any(DATE.match(cell) for row in rows[:SAMPLE_ROWS] for cell in row)


def _holds_data(rows: SheetRows, extra: Sequence[str]) -> bool:
    """Tell whether a sheet has dates, amounts or ids. Instructions and lookup lists are words, at most numbered."""
    start = header_index(rows, extra)
    telling = DATA_NAMES.union(map(fold, extra), COLUMNS["id"] if known_columns(rows, extra) > 2 else ())
    for name, *column in zip_longest(*rows[start : start + SAMPLE_ROWS], fillvalue=""):
        cells = [cell.strip() for cell in column if cell.strip()]
        if {fold(name), fold(split_unit(name[:200])[0])} & telling:
            if 2 * sum(bool(re.search(r"\d", cell)) for cell in cells) > len(cells):
                return True
        elif len(cells) > 1 and 2 * sum(bool(NUMBER_OR_DATE.match(cell)) for cell in cells) > len(cells):
            numbering = [str(number) for number in range(len(cells) + 2)]
            if not any(cells == numbering[first : first + len(cells)] for first in (0, 1, 2)):
                return True
    return False
