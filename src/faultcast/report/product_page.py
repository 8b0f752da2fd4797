"""One product's page: its latest answers, its estimate over time and its past reports."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, datetime
from typing import Any, NamedTuple
from urllib.parse import quote

from faultcast.alerts.rules import rests_on_doubtful_data
from faultcast.figures import NOTHING
from faultcast.folder_names import folder_name
from faultcast.forecast.estimate import DECISIVE
from faultcast.language import _, term
from faultcast.report.blocks import cell
from faultcast.report.branding import Branding
from faultcast.report.charts import over_runs
from faultcast.report.html import fill
from faultcast.report.index import page_context
from faultcast.report.plot import Chart
from faultcast.report.summary import Summary
from faultcast.values import Range

RUNS_SHOWN, DAYS_DRAWN = 14, 400


class Past(NamedTuple):
    """A run as the history remembers it. A product with no data has its id alone."""

    run: str
    faults: int | None
    basis: str | None
    lower: float
    median: float
    upper: float
    states: str | None
    """As JSON."""

    @property
    def residual(self) -> Range:
        return Range(lower=self.lower, median=self.median, upper=self.upper)

    @property
    def alerts(self) -> dict[str, str]:
        return dict(json.loads(self.states or "{}"))

    @property
    def has_estimate(self) -> bool:
        doubted = rests_on_doubtful_data(self.alerts)
        return self.basis in DECISIVE and not doubted and None not in (self.lower, self.median, self.upper)


def product_html(
    summary: Summary,
    past: Sequence[Past],
    stored: Sequence[str],
    accepted: Sequence[tuple[str, str, str]],
    made: datetime,
    branding: Branding,
) -> str:
    known = {each.run: each for each in past}
    runs = [_row(run, known.get(run)) for run in reversed(stored)]
    reported = summary if summary.run else summary.last
    context = {
        "product": summary.model_dump(
            mode="json", include={"product", "status", "headline", "notes", "run", "issued", "dormant"}
        ),
        "reported": reported and reported.model_dump(mode="json", include={"run", "issued", "answers", "warnings"}),
        "folder": quote(folder_name(summary.product)),
        "chart": (chart := _over_time(past)) and asdict(chart),
        "runs": runs[:RUNS_SHOWN],
        "older": runs[RUNS_SHOWN:],
        "accepted": accepted,
    }
    return fill("product.html", context | page_context(made, branding), branding.templates)


def _row(run: str, past: Past | None) -> dict[str, Any]:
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


def _over_time(past: Sequence[Past]) -> Chart | None:
    by_day = {date.fromisoformat(each.run[:8]): each for each in past if each.has_estimate}
    drawn = sorted(by_day, reverse=True)[:: math.ceil(len(by_day) / DAYS_DRAWN) or 1]
    return over_runs({day: by_day[day].residual for day in drawn}, 170)
