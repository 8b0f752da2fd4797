"""The site: an index of all products, and a page for each. Both follow the order of a report's first page."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date, datetime
from typing import Any
from urllib.parse import quote

from faultcast.analysis.result import Result
from faultcast.core.text.formatting import NOTHING
from faultcast.core.text.i18n import _, current, prose, term
from faultcast.core.user_files import folder_name, on_disk
from faultcast.core.version_names import line_of
from faultcast.evidence.bundle import RESULT
from faultcast.portfolio.history.database import History
from faultcast.portfolio.history.past_runs import PastRun
from faultcast.portfolio.run_folders import Runs, write_file
from faultcast.portfolio.site import quarters
from faultcast.portfolio.site.prometheus import prometheus
from faultcast.portfolio.summary import CALM, Summary, in_version_order, worst_first
from faultcast.report.branding import Branding
from faultcast.report.charts.data import data_charts, over_runs
from faultcast.report.charts.svg import Chart, sparkline
from faultcast.report.html import fill
from faultcast.report.text.actions import KINDS
from faultcast.report.text.blocks import Answer, cell
from faultcast.report.text.changes import TOLD, details

RUNS_SHOWN, DAYS_DRAWN, WARNINGS_SHOWN, TICKETS_SHOWN = 14, 400, 3, 5
INDEX, METRICS, QUARTERS, QUARTERS_CSV = "index.html", "metrics.prom", "quarters.html", "quarters.csv"
CHARTS = ("escapes", "glide", "plan", "fan")
PageRow = dict[str, Any]


def page_path(product: str | None) -> str:
    """Give the path of a product's page from the output folder or, with no product, a pattern for all."""
    return f"products/{folder_name(product) if product else '*'}.html"


def write_site(
    runs: Runs, history: History, problems: Sequence[str], now: datetime, branding: Branding, ran: Collection[str]
) -> None:
    def write(path: str, template: str, context: Mapping[str, Any], *, synced: bool = False) -> None:
        page = fill(template, {**shared, **context}, branding.templates)
        write_file(runs.output / on_disk(path), page.encode(), synced=synced)

    summaries, standing = worst_first(history.latest()), history.snoozes.standing(now.date())
    shared = {
        "made": now.isoformat(timespec="seconds"),
        "made_at": f"{now:%H:%M %Z}",
        "language": current(),
        "branding": branding.model_dump(exclude={"templates"}),
    }
    rows, pages = [], {runs.output / on_disk(page_path(summary.product)): summary for summary in summaries}
    for path, summary in pages.items():
        snooze = standing.get(summary.product) or standing.get(summary.configured_as)
        stored = runs.stored(summary.product)
        rows.append(row := _row(summary, stored, snooze.sentence if snooze else ""))
        if summary.product in ran or summary.family in ran or not path.exists():
            write(page_path(summary.product), "product.html", _product(summary, row, stored, runs, history))
    # The page of a product that is gone would go on showing its last state.
    for path in set(runs.output.glob(page_path(None))) - pages.keys():
        path.unlink()
    write_file(runs.output / METRICS, prometheus(summaries, history.last_full_run(good=True)))
    if counts := quarters.by_quarter(summaries):
        write(QUARTERS, "quarters.html", {"table": asdict(quarters.table(counts))})
        write_file(runs.output / QUARTERS_CSV, quarters.to_csv(counts), synced=False)
    else:
        for name in (QUARTERS, QUARTERS_CSV):
            (runs.output / name).unlink(missing_ok=True)
    write(INDEX, "index.html", _index(rows) | {"problems": problems, "has_quarters": bool(counts)}, synced=True)


def _row(summary: Summary, stored: Sequence[str], snooze: str) -> PageRow:
    """Give what the templates know of a product. Users' own templates may read any of it."""
    new = summary.figures.get("new-residual-faults")
    return summary.model_dump(mode="json", exclude={"answers", "changes", "checks", "figures", "last", "quarters"}) | {
        "status": summary.shown_as,
        "tone": summary.tone,
        "version": summary.product.removeprefix(f"{summary.family} ") if summary.family else "",
        # A summary from before 0.4 has none of page one's parts.
        "parts": ({"remaining": Answer(_("Residual faults"), summary.residual, "")} if summary.faults else {})
        | {answer.key: answer for answer in summary.answers},
        "in_all": _("In all the code: {faults}.", faults=summary.residual) if new and new.median is not None else "",
        "has_changes": bool(summary.changes),
        "folder": quote(folder_name(summary.product)),
        "page": quote(page_path(summary.product)),
        "chart": sparkline(summary.rate) if summary.rate.times else "",
        "earlier": [run for run in reversed(stored) if run != summary.run][:RUNS_SHOWN],
        "snooze": snooze,
    }


def _index(products: Sequence[PageRow]) -> dict[str, Any]:
    families = _grouped(products, lambda row: row["family"] or row["product"])
    live = [row for row in products if not row["dormant"]]
    return {
        "products": products,
        "groups": [_family(name, rows) for name, rows in families.items()],
        "live": len(live),
        "troubled": sum(row["status"] not in CALM for row in live),
    }


def _grouped(rows: Iterable[PageRow], key: Callable[[PageRow], str]) -> dict[str, list[PageRow]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _family(name: str, rows: list[PageRow]) -> dict[str, Any]:
    """Arrange a product, or the versions that it was split into. What they all have to say is said once, above them."""
    versions, live = [row for row in rows if row["family"]], [row for row in rows if not row["dormant"]]
    shared = {
        kind: [said for said in rows[0][kind] if len(live) > 1 and all(said in row[kind] for row in live)]
        for kind in ("notes", "warnings")
    }
    rows = [
        row | {kind: [said for said in row[kind] if said not in shared[kind]] for kind in shared}
        for row in versions or rows
    ]
    resting = [row for row in rows if row["dormant"]]
    cards = [_card(line, own) for line, own in _grouped((row for row in rows if not row["dormant"]), _line).items()]
    return shared | {
        "name": name if versions else None,
        "size": len(versions),
        "shown": [row for row in rows if not _is_folded(row)],
        "folded": [row for row in rows if _is_folded(row)],
        "cards": [card for card in cards if not card["quiet"]],
        "quiet": [card for card in cards if card["quiet"]],
        "resting": {state: _in_order(own) for state, own in _grouped(resting, lambda row: row["headline"]).items()},
        "resting_size": len(resting),
        "resting_unmet": sum(row["status"] not in CALM for row in resting),
    }


def _is_folded(row: PageRow) -> bool:
    return bool(row["family"] and (row["quiet"] or row["dormant"]))


def _line(row: PageRow) -> str:
    is_release = re.search(r"\d\.\d", row["version"])
    return f"{row['family']} {'.'.join(map(str, line_of(row['version'])))}" if is_release else str(row["product"])


def _card(line: str, rows: Sequence[PageRow]) -> dict[str, Any]:
    """Put a line's versions on one card, the worst first. They share most figures, so each sentence is said once."""

    def once(said: Callable[[PageRow], Iterable[str]]) -> list[tuple[str, str]]:
        pairs = _grouped((row | {"text": text} for row in rows for text in said(row) if text), lambda row: row["text"])
        names = {text: ", ".join(row["version"] for row in _in_order(own)) for text, own in pairs.items()}
        return [(text, names[text] if len(own) < len(rows) else "") for text, own in pairs.items()]

    def part(key: str, most: int | None = None) -> dict[str, Any]:
        answers = [row["parts"][key] for row in rows if key in row["parts"]]
        said = once(lambda row: [row["parts"][key].headline] if key in row["parts"] else [])
        return {"question": answers[0].question, "said": said[:most]} if answers else {}

    worst = rows[0]
    return {
        "title": line if len(rows) > 1 else worst["product"],
        "worst": worst,
        "versions": _in_order(rows) if len(rows) > 1 else [],
        "quiet": all(map(_is_folded, rows)),
        "notes": once(lambda row: [*row["notes"], row["snooze"]]),
        "today": part("today", most=1),
        "tickets": _tickets(rows),
        "changes": once(lambda row: [row["change"]] if row["has_changes"] else []),
        "releases": part("releases"),
        "methods": part("methods"),
        "remaining": part("remaining"),
        "moved": once(lambda row: [row["in_all"], worst["moved"]]),  # The residual is the line's, so one cause will do.
        "warnings": once(lambda row: row["warnings"][:WARNINGS_SHOWN]),
    }


def _tickets(rows: Sequence[PageRow]) -> dict[str, list[PageRow]]:
    """List the first tickets of each kind on the versions' work lists, each ticket once."""
    groups = [group for row in rows if row["work"] for group in row["work"]["groups"]]
    tickets: dict[str, PageRow] = {}
    for kind, title in KINDS.items():
        for ticket in (ticket for group in groups if group["kind"] == kind for ticket in group["tickets"]):
            tickets.setdefault(ticket["id"], ticket | {"why": _(title)})
    named = _grouped((ticket for ticket in tickets.values() if ticket["id"]), lambda ticket: ticket["why"])
    return {why: listed[:TICKETS_SHOWN] for why, listed in named.items()}


def _in_order(rows: Iterable[PageRow]) -> list[PageRow]:
    return sorted(rows, key=lambda row: in_version_order(row["version"]))


def _product(summary: Summary, row: PageRow, stored: Sequence[str], runs: Runs, history: History) -> dict[str, Any]:
    past, reported = history.past(summary.product), summary.reported
    known = {each.run: each for each in past}
    listed = [_run_row(run, known.get(run)) for run in reversed(stored)]
    result = reported and _stored_result(reported, runs)
    draw = data_charts(result) if result else {}
    is_current = reported is summary and not summary.dormant
    return {
        "product": row,
        "folder": row["folder"],
        "snooze": row["snooze"],
        "is_current": is_current,
        "reported": reported
        and reported.model_dump(mode="json", include={"run", "issued", "warnings", "changes"})
        | {"answers": [asdict(answer if is_current else _faded(answer)) for answer in reported.answers]},
        "change_details": prose(*details(result, TOLD)) if result else "",
        "charts": [asdict(chart) for name in CHARTS if name in draw and (chart := draw[name]())],
        "chart": (chart := _over_time(past)) and asdict(chart),
        "runs": listed[:RUNS_SHOWN],
        "older": listed[RUNS_SHOWN:],
        "accepted": history.accepted_drops(summary.product),
    }


def _faded(answer: Answer) -> Answer:
    """Take the colour from an old answer, since what was good news then is not known to be so now."""
    return replace(answer, tone="plain", table=answer.table and replace(answer.table, tones=()))


def _stored_result(summary: Summary, runs: Runs) -> Result | None:
    try:
        return Result.model_validate_json((runs.folder(summary.product, summary.run or "") / RESULT).read_bytes())
    except (OSError, ValueError):  # A damaged run folder is for `verify` to report.
        return None


def _run_row(run: str, past: PastRun | None) -> PageRow:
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
