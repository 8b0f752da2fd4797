"""A table saved as HTML. Jira's Excel export is one, whatever its name says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from faultcast.core import size_limits
from faultcast.core.errors import InputError
from faultcast.inputs.formats.workbook import SheetRows, choose_sheet, named_sheet
from faultcast.inputs.tables.column_names import COLUMNS, SEVERAL_VALUES
from faultcast.inputs.tables.documents import STATUS_CATEGORY
from faultcast.inputs.tables.table import JOINT, TITLE_ROWS, Table, from_rows, header_index, header_score, is_sideways
from faultcast.inputs.vocabulary import fold

BREAKS = ("br", "li", "p", "div")
WIDEST_SPAN = 1000
OPENING = re.compile(
    r"(?>\s|<\?xml[^>]*>|<!--.*?-->)*+<(!doctype\s+html|html|head|body|meta|style|table|div)[\s>]",
    re.IGNORECASE | re.DOTALL,
)
# Jira translates its headers, but marks each with the field's id.
JIRA_HEADERS = {
    "issuekey": "Issue key",
    "issuetype": "Issue Type",
    "status": "Status",
    "resolution": "Resolution",
    "priority": "Priority",
    "created": "Created",
    "updated": "Updated",
    "resolutiondate": "Resolved",
    "versions": "Affects Version/s",
    "fixVersions": "Fix Version/s",
    "components": "Component/s",
    "labels": "Labels",
    "statusCategory": "Status Category",
}
JIRA_FIELD = re.compile(r"headerrow-(\w+)")
JIRA_CATEGORY = re.compile(r"jira-issue-status-lozenge-(new|indeterminate|done)\b")
COUNT = re.compile(r"(?<![\d/:.,-])\d{1,9}(?:[.,]\d{3}){0,2}(?![\d/:.,-])")
LISTS = frozenset(name for field in SEVERAL_VALUES for name in COLUMNS[field])


@dataclass(slots=True)
class Cell:
    text: str = ""
    """The cell's text, with a line break between the items of a list."""
    marks: str = ""
    """The classes of the cell and of all in it, and the tags in it, between spaces."""


@dataclass
class Grid:
    rows: list[list[Cell]] = field(default_factory=list)
    is_closed: bool = False


@dataclass
class _OpenTable:
    grid: Grid
    in_footer: bool = False
    cell: Cell | None = None
    pieces: list[str] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)
    icon: str = ""
    reaching_down: dict[int, tuple[Cell, int]] = field(default_factory=dict)
    """By column, a cell that spans rows, and the number of rows at which it ends."""

    def end_cell(self) -> None:
        if self.cell:
            lines = (" ".join(line.split()) for line in "".join(self.pieces).split("\n"))
            self.cell.text = "\n".join(filter(None, lines)) or self.icon
            self.cell.marks = " ".join(self.marks)
        self.cell, self.pieces, self.marks, self.icon = None, [], [], ""


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self.open: list[_OpenTable] = []
        self.cells = 0
        self.in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.in_code = tag in ("script", "style")
        if tag == "table":
            self.grids.append(Grid())
            self.open.append(_OpenTable(self.grids[-1]))
        if not self.open:
            return
        table, attributes = self.open[-1], {name: value or "" for name, value in attrs}
        if tag in ("tr", "td", "th", "tbody", "tfoot"):
            table.end_cell()  # HTML lets the end tags be left out.
        if tag in ("tbody", "tfoot"):
            table.in_footer = tag == "tfoot"
        elif tag == "tr" and not table.in_footer:
            table.grid.rows.append([])
            self._fill_from_above(table)
        elif tag in ("td", "th") and not table.in_footer:
            self._start_cell(table, attributes)
        elif tag in BREAKS:
            table.pieces.append("\n")
        elif tag == "img":
            table.icon = table.icon or attributes.get("alt", "")
        table.marks += [f"<{tag}>", attributes.get("class", "")]
        if "data-id" in attributes:
            table.marks.append(f"headerrow-{attributes['data-id']}")

    def handle_endtag(self, tag: str) -> None:
        self.in_code = False
        if self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].end_cell()
        if self.open and tag == "tfoot":
            self.open[-1].in_footer = False
        if self.open and tag == "table":
            self.open.pop().grid.is_closed = True

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].cell and not self.in_code:
            self.open[-1].pieces.append(data.replace("\n", " "))

    def _start_cell(self, table: _OpenTable, attributes: dict[str, str]) -> None:
        rows = table.grid.rows
        if not rows:
            rows.append([])
        table.cell = Cell()
        height = _span(attributes.get("rowspan", ""))
        for cell in (table.cell, *[Cell()] * (_span(attributes.get("colspan", "")) - 1)):
            if height > 1:
                table.reaching_down[len(rows[-1])] = cell, len(rows) + height
            self._add(rows[-1], cell)
        self._fill_from_above(table)

    def _fill_from_above(self, table: _OpenTable) -> None:
        rows = table.grid.rows
        while (above := table.reaching_down.get(len(rows[-1]))) and len(rows) < above[1]:
            self._add(rows[-1], above[0])

    def _add(self, row: list[Cell], cell: Cell) -> None:
        self.cells += 1
        if self.cells > size_limits.HTML_CELLS:
            raise InputError(f"the page has over {size_limits.HTML_CELLS:,} cells. Export as CSV, or in parts.")
        row.append(cell)


def _span(text: str) -> int:
    return min(max(int(text[:9]), 1), WIDEST_SPAN) if text.isdecimal() else 1


def read_grids(text: str) -> list[Grid]:
    parser = _Parser()
    try:
        # No close(): it only reads on in a tag that is cut short, and can take very long to.
        parser.feed(text)
    except InputError:
        raise
    except (AssertionError, ValueError):
        raise InputError(f"line {parser.getpos()[0]} is not valid HTML. Export it again.") from None
    return parser.grids


def is_html(text: str) -> bool:
    return bool(OPENING.match(text))


def read_html(text: str, sheet: str | None, extra: Sequence[str]) -> Table:
    page = [grid for grid in read_grids(text) if grid.rows]
    # Beside Jira's own table, the others are its title, its footer, and tables inside descriptions.
    jira = [grid for grid in page if {"issuekey", "created"} & set(map(_jira_field, grid.rows[0]))]
    grids = jira or page
    tables: dict[str, list[list[str]]] = {}
    for grid in grids:
        rows = _rows(grid, extra)
        # One known word, such as "Version", can stand in the layout of any page.
        known = max(header_score(row, extra)[0] for row in rows[:TITLE_ROWS])
        if known >= min(2, max(1, *map(len, rows))) or is_sideways(rows):
            if not grid.is_closed:
                raise InputError("the page's table never ends. The file is probably cut short: export it again.")
            if len(rows) > 1 or len(grids) == 1:
                tables[f"table {len(tables) + 1}"] = rows
    if not tables:
        raise InputError(
            "this is a web page with no table of records, perhaps a sign-in page. Export as CSV, JSON or XML."
        )
    if sheet is not None and len(tables) > 1:
        return from_rows(tables[named_sheet(sheet, list(tables))], extra)
    table = choose_sheet(tables, extra)
    return replace(table, declared_total=_jira_total(page[0], len(jira[0].rows) - 1)) if len(jira) == 1 else table


def _jira_total(title: Grid, shown: int) -> int | None:
    """Read the total from "Displaying 1000 of 1400 issues at <date>", in any language: all three values are bold."""
    for row in title.rows:
        if row and row[0].marks.count("<strong>") == 3:
            counts = [int(re.sub(r"\D", "", number)) for number in COUNT.findall(row[0].text)[:2]]
            if shown in counts:
                return max(counts)
    return None


def _jira_field(cell: Cell) -> str:
    return found[1] if (found := JIRA_FIELD.search(cell.marks)) else ""


def _rows(grid: Grid, extra: Sequence[str]) -> SheetRows:
    rows = [[cell.text.replace("\n", " ") for cell in row] for row in grid.rows]
    fields = [_jira_field(cell) for cell in grid.rows[0]]
    named = set(map(fold, extra))
    rows[0] = [n if fold(n) in named else JIRA_HEADERS.get(f, n) for n, f in zip(rows[0], fields, strict=True)]
    start = header_index(rows, extra)
    lists = {column for column, name in enumerate(rows[start]) if fold(name) in LISTS}
    for cells, row in zip(grid.rows[start + 1 :], rows[start + 1 :], strict=True):
        for column, cell in enumerate(cells):
            if column in lists and "\n" in cell.text:
                row[column] = JOINT.join(filter(None, (item.strip(" ,") for item in cell.text.split("\n"))))
            elif fields[column : column + 1] == ["resolution"] and "<em>" in cell.marks:
                row[column] = ""  # "Unresolved", in any language.
    if "status" in fields:
        _add_status_categories(grid, rows, fields)
    return rows


def _add_status_categories(grid: Grid, rows: SheetRows, fields: list[str]) -> None:
    """Add each status's category to its row, from the style in which Jira draws the status."""
    status = fields.index("status")
    found = [JIRA_CATEGORY.search(row[status].marks) if len(row) == len(fields) else None for row in grid.rows]
    if any(found):
        column = fields.index(STATUS_CATEGORY) if STATUS_CATEGORY in fields else len(fields)
        rows[0][column : column + 1] = [STATUS_CATEGORY]
        for row, category in zip(rows[1:], found[1:], strict=True):
            if category:
                row[column : column + 1] = [category[1]]
