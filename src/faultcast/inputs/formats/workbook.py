"""An xlsx, xls, ods or Excel 2003 XML workbook, and which of its sheets is the data."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from faultcast.core import size_limits
from faultcast.core.errors import InputError, suggest
from faultcast.core.text.causes import because, first_few
from faultcast.inputs.formats.archives import DAMAGE, read_member
from faultcast.inputs.tables.column_names import COLUMNS, MEANINGS, PLAIN, meaning_of
from faultcast.inputs.tables.dates import holds_dates
from faultcast.inputs.tables.table import FIGURE, Table, fields_named, from_rows, header_score, split_unit
from faultcast.inputs.vocabulary import fold, says

SheetRows = list[list[str]]

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
WIDEST_ROW = 16_384
XML_ATTRIBUTE = "{urn:schemas-microsoft-com:office:spreadsheet}"
TOO_WIDE = "a sheet spans too many cells. Delete stray cells far from the table, or use CSV."
DATA_NAMES = frozenset(COLUMNS["created"]).union(*PLAIN.values())
EDITION = r"^(ver|rev|edition|верси|редакц)|版|개정|버전|改訂|修订"
LEAST_SIGNS, CLEAR_LEAD = 3, 2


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
    return choose_sheet(filled, extra)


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


def choose_sheet(sheets: Mapping[str, SheetRows], extra: Sequence[str]) -> Table:
    """Read the one sheet of data, and name any other that may hold defects too."""
    tables = {name: from_rows(rows, extra) for name, rows in sheets.items()}
    if len(tables) == 1:
        return next(iter(tables.values()))
    known = {name: header_score(table.header, extra)[0] for name, table in tables.items()}
    signs = {name: _signs_of_defects(name, table) for name, table in tables.items()}
    names = [name for name, table in tables.items() if signs[name] > 1 or not _lists_editions(table)] or list(tables)
    names = [name for name in names if _holds_data(tables[name], extra)] or names
    names = [name for name in names if known[name] or signs[name]] or names
    dated = [name for name in names if any(map(holds_dates, tables[name].sample()))]
    best = max(names, key=signs.__getitem__)
    # A list of tests has dates too, but few of a defect's fields and no day of a report.
    rivals = [n for n in names if signs[n] > signs[best] - CLEAR_LEAD or "created" in fields_named(tables[n].header)]
    if rivals == [best] and signs[best] >= LEAST_SIGNS and (best in dated or "id" in fields_named(tables[best].header)):
        names = rivals
    elif len(dated) == 1 and known[dated[0]] > 2:
        names = dated  # Beside one dated log, a sheet with no dates is its summary.
    if len(names) > 1:
        raise InputError(f"several sheets hold data. Set source.sheet (--sheet) to one of: {', '.join(names)}.")
    read, least = names[0], max(signs[names[0]], LEAST_SIGNS)
    passed = [name for name in tables if name != read and (name in dated or signs[name] >= least)]
    warnings = (because("sheets-passed", read=read, passed=first_few(passed)),) if passed else ()
    return replace(tables[read], warnings=warnings)


def _signs_of_defects(name: str, table: Table) -> int:
    """Count a defect's fields among the headers, and one more each if a header and the sheet's name say "defect"."""
    fields = fields_named(table.header) & {"id", "created", "resolved", "type", "status", "resolution", "severity"}
    spoken_of = [any(says(text, MEANINGS["fault"]) for text in texts) for texts in ([name], table.header)]
    return len(fields) + spoken_of.count(True)


def _lists_editions(table: Table) -> bool:
    """Tell whether a sheet is a revision history: one of its first columns has another version on each row."""
    sample = [cells[cells != ""] for cells in table.sample()]
    is_numbered = any(
        says(name, EDITION) and len(set(c)) == len(c) for name, c in zip(table.header[:3], sample, strict=False)
    )
    return is_numbered and not any(meaning_of(name) in ("found", "fault") for name in table.header)


def _holds_data(table: Table, extra: Sequence[str]) -> bool:
    """Tell whether a sheet has dates, amounts or ids. Instructions and lookup lists are words, at most numbered."""
    telling = DATA_NAMES.union(map(fold, extra), COLUMNS["id"] if header_score(table.header, extra)[0] > 2 else ())
    for name, column in zip(table.header, table.sample(), strict=True):
        cells = list(column[column != ""])
        if {fold(name), fold(split_unit(name[:200])[0])} & telling:
            if 2 * sum(bool(re.search(r"\d", cell)) for cell in cells) > len(cells):
                return True
        elif len(cells) > 1 and (2 * sum(map(bool, map(FIGURE.fullmatch, cells))) > len(cells) or holds_dates(column)):
            numbering = [str(number) for number in range(len(cells) + 2)]
            if not any(cells == numbering[first : first + len(cells)] for first in (0, 1, 2)):
                return True
    return False
