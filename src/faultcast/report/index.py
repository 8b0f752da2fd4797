"""The portfolio on one static page."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from urllib.parse import quote

from faultcast.folder_names import folder_name
from faultcast.report.branding import Branding
from faultcast.report.html import fill
from faultcast.report.plot import sparkline
from faultcast.report.summary import Summary, worst_first

RUNS_LINKED = 14


def index_html(
    summaries: Iterable[Summary],
    runs_of: Callable[[str], Sequence[str]],
    problems: Sequence[str],
    made: datetime,
    branding: Branding,
) -> str:
    products = [
        summary.to_dict()
        | {
            "folder": quote(folder_name(summary.product)),
            "chart": sparkline(summary.rate) if summary.rate.times else "",
            "earlier": [run for run in reversed(runs_of(summary.product)) if run != summary.run][:RUNS_LINKED],
        }
        for summary in worst_first(summaries)
    ]
    context = {
        "products": products,
        "problems": problems,
        "made": made.isoformat(timespec="seconds"),
        "made_at": f"{made:%H:%M %Z}",
        "branding": branding.model_dump(exclude={"templates"}),
    }
    return fill("index.html", context, branding.templates)
