"""Which of a workbook's sheets, or of a page's tables, is the data."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from faultcast.core.errors import InputError, suggest
from faultcast.inputs.tables.column_names import COLUMNS, PLAIN
from faultcast.inputs.tables.table import TITLE_ROWS, header_index, header_score, split_unit
from faultcast.inputs.vocabulary import fold

SheetRows = list[list[str]]

SAMPLE_ROWS = 200
DATA_NAMES = frozenset(COLUMNS["created"]).union(*PLAIN.values())
DATE = re.compile(r"\d{1,4}\s?[-/.년年]\s?\w{1,9}\.?\s?[-/.월月]\s?\d|\d{4}-\d\d$")
NUMBER_OR_DATE = re.compile(rf"[-+]?\d[\d.,]*$|{DATE.pattern}")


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
    return any(
        sum(bool(DATE.match(cell)) for cell in column) > 0 for column in zip_longest(*rows[:SAMPLE_ROWS], fillvalue="")
    )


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
