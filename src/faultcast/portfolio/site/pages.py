"""The site: an index of all products, and a page for each."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import date, datetime
from typing import Any
from urllib.parse import quote

from faultcast.core.text.formatting import NOTHING
from faultcast.core.text.i18n import _, current, term
from faultcast.core.user_files import folder_name, on_disk
from faultcast.portfolio.history.database import History
from faultcast.portfolio.history.past_runs import PastRun
from faultcast.portfolio.run_folders import Runs, write_file
from faultcast.portfolio.site.prometheus import prometheus
from faultcast.portfolio.summary import CALM, Summary, worst_first
from faultcast.report.branding import Branding
from faultcast.report.charts.data import over_runs
from faultcast.report.charts.svg import Chart, sparkline
from faultcast.report.html import fill
from faultcast.report.text.blocks import cell

RUNS_LINKED = 14
RUNS_SHOWN, DAYS_DRAWN = 14, 400
INDEX, METRICS = "index.html", "metrics.prom"


def page_path(product: str | None) -> str:
    """Give the path of a product's page from the output folder or, with no product, a pattern for all."""
    return f"products/{folder_name(product) if product else '*'}.html"


def page_context(made: datetime, branding: Branding) -> dict[str, Any]:
    return {
        "made": made.isoformat(timespec="seconds"),
        "made_at": f"{made:%H:%M %Z}",
        "language": current(),
        "branding": branding.model_dump(exclude={"templates"}),
    }


def index_html(
    summaries: Iterable[Summary],
    runs_of: Callable[[str], Sequence[str]],
    snoozes: Mapping[str, str],
    problems: Sequence[str],
    made: datetime,
    branding: Branding,
) -> str:
    products = [
        _row(summary, runs_of(summary.product)) | {"snooze": snoozes[summary.product]}
        for summary in worst_first(summaries)
    ]
    families = defaultdict(list)
    for row in products:
        families[row["family"] or row["product"]].append(row)
    context = {
        "products": products,
        "groups": [_group(name, rows) for name, rows in families.items()],
        "troubled": sum(row["status"] not in CALM for row in products),
        "problems": problems,
    }
    return fill("index.html", context | page_context(made, branding), branding.templates)


def _row(summary: Summary, runs: Sequence[str]) -> dict[str, Any]:
    return summary.model_dump(mode="json", exclude={"answers", "changes", "checks", "figures"}) | {
        "status": summary.shown_as,
        "folder": quote(folder_name(summary.product)),
        "page": quote(page_path(summary.product)),
        "chart": sparkline(summary.rate) if summary.rate.times else "",
        "earlier": [run for run in reversed(runs) if run != summary.run][:RUNS_LINKED],
    }


def _group(name: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    versions = [row for row in rows if row["family"]]
    # What all the versions have to say is said once, above them.
    shared = {
        kind: [said for said in rows[0][kind] if len(rows) > 1 and all(said in row[kind] for row in rows)]
        for kind in ("notes", "warnings")
    }
    shown = [
        row | {kind: [said for said in row[kind] if said not in shared[kind]] for kind in shared}
        for row in versions or rows
    ]
    return shared | {
        "name": name if versions else None,
        "size": len(versions),
        "shown": [row for row in shown if not (versions and (row["quiet"] or row["dormant"]))],
        "folded": [row for row in shown if versions and (row["quiet"] or row["dormant"])],
    }


def product_html(
    summary: Summary,
    past: Sequence[PastRun],
    stored: Sequence[str],
    accepted: Sequence[tuple[str, str, str]],
    snooze: str,
    made: datetime,
    branding: Branding,
) -> str:
    known = {each.run: each for each in past}
    runs = [_run_row(run, known.get(run)) for run in reversed(stored)]
    reported = summary if summary.run else summary.last
    context = {
        "product": summary.model_dump(
            mode="json", include={"product", "status", "headline", "notes", "run", "issued", "dormant"}
        )
        | {"status": summary.shown_as},
        "reported": reported
        and reported.model_dump(mode="json", include={"run", "issued", "answers", "warnings", "changes"}),
        "folder": quote(folder_name(summary.product)),
        "chart": (chart := _over_time(past)) and asdict(chart),
        "runs": runs[:RUNS_SHOWN],
        "older": runs[RUNS_SHOWN:],
        "accepted": accepted,
        "snooze": snooze,
    }
    return fill("product.html", context | page_context(made, branding), branding.templates)


def _run_row(run: str, past: PastRun | None) -> dict[str, Any]:
    states = set(past.alerts.values()) if past else set()
    state = next((state for state in ("firing", "undetermined") if state in states), None)
    figure = past and past.has_estimate and past.residual
    return {
        "run": run,
        "time": f"{run[9:11]}:{run[11:13]} UTC",
        "faults": past and past.faults,
        "residual": cell(figure) if figure else NOTHING,
        "state": state or "no limit",
        "alerts": term(state) if state else _("none") if states else NOTHING,
    }


def _over_time(past: Sequence[PastRun]) -> Chart | None:
    alike = (each for each in past if each.has_estimate and each.method == past[-1].method)
    by_day = {date.fromisoformat(each.run[:8]): each for each in alike}
    drawn = sorted(by_day, reverse=True)[:: math.ceil(len(by_day) / DAYS_DRAWN) or 1]
    return over_runs({day: by_day[day].residual for day in drawn}, 170)


def write_site(
    runs: Runs, history: History, problems: Sequence[str], now: datetime, branding: Branding, ran: Collection[str]
) -> None:
    summaries = history.latest()
    pages = {runs.output / on_disk(page_path(summary.product)): summary for summary in summaries}
    stored = {summary.product: runs.stored(summary.product) for summary in summaries}
    standing = history.snoozes.standing(now.date())
    snoozes = {
        s.product: snooze.sentence if (snooze := standing.get(s.product) or standing.get(s.configured_as)) else ""
        for s in summaries
    }
    for path, summary in pages.items():
        name = summary.product
        if name in ran or summary.family in ran or not path.exists():
            page = product_html(
                summary, history.past(name), stored[name], history.accepted_drops(name), snoozes[name], now, branding
            )
            write_file(path, page.encode(), synced=False)
    write_file(runs.output / METRICS, prometheus(summaries, history.last_full_run(good=True)))
    # The page of a product that is gone would go on showing its last state.
    for path in set(runs.output.glob(page_path(None))) - pages.keys():
        path.unlink()
    write_file(
        runs.output / INDEX, index_html(summaries, stored.__getitem__, snoozes, problems, now, branding).encode()
    )
