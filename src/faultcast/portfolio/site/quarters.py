"""Every product's counts by calendar quarter, as a table and as CSV."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

from faultcast.analysis.comparison import Quarter
from faultcast.core.text.formatting import exact_percent, number
from faultcast.core.text.i18n import _, marked
from faultcast.evidence.records_csv import FORMULA_STARTS
from faultcast.portfolio.summary import Summary, in_version_order
from faultcast.report.text.blocks import TextTable

COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "faults": (marked("Faults found"), number),
    "escaped": (marked("Escapes"), number),
    "removed_share": (marked("Caught before release"), exact_percent),
    "median_days_to_fix": (marked("Median days to fix"), number),
    "regressions": (marked("Regressions"), number),
    "open_severe": (marked("Open severe"), number),
}


class ProductQuarter(NamedTuple):
    product: str
    reported: date
    quarter: Quarter


def by_quarter(summaries: Iterable[Summary]) -> list[ProductQuarter]:
    """List the latest quarter first. Each version of a split product has the counts of the whole, so one is taken."""
    reports = sorted((each.reported for each in summaries if each.reported), key=lambda report: report.run or "")
    latest = {report.configured_as: report for report in reports if report.quarters}
    rows = (
        ProductQuarter(name, latest[name].issued, quarter)
        for name in sorted(latest, key=in_version_order)
        for quarter in latest[name].quarters
    )
    return sorted(rows, key=lambda row: row.quarter.name, reverse=True)


def table(rows: Sequence[ProductQuarter]) -> TextTable:
    """Word the counts, leaving out each column that no product's source can fill."""
    shown = {key: column for key, column in COLUMNS.items() if any(dict(row.quarter)[key] is not None for row in rows)}
    cells = [
        [
            quarter.name if quarter.is_complete else _("{quarter}, in part", quarter=quarter.name),
            product,
            *(write(getattr(quarter, key)) for key, (_title, write) in shown.items()),
        ]
        for product, _reported, quarter in rows
    ]
    header = [_("Quarter"), _("Product"), *(_(title) for title, _write in shown.values())]
    note = _("A fault counts in the quarter of its report, a fix in that of the fix, and an open fault at the end.")
    return TextTable(header, cells, note, words=2)


def to_csv(rows: Iterable[ProductQuarter]) -> bytes:
    """Write the counts for a spreadsheet, in which no name runs as a formula. An empty cell is not known."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(["quarter", "product", *COLUMNS, "is_complete", "report_day"])
    for product, reported, quarter in rows:
        name = f"'{product}" if product.lstrip(" ").startswith(FORMULA_STARTS) else product
        figures = (value and round(value, 3) for value in (getattr(quarter, key) for key in COLUMNS))
        writer.writerow([quarter.name, name, *figures, str(quarter.is_complete).lower(), reported])
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel takes it for the local code page.
