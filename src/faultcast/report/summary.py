"""One product's run in brief, for the terminal, the index page, the Prefect artifact and the nightly mail."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Self, get_args

from faultcast.alerts.rules import Status
from faultcast.figures import day
from faultcast.report import wording
from faultcast.result import Result
from faultcast.values import Series, Value


class Summary(Value):
    product: str
    issued: date
    status: Status
    headline: str
    notes: tuple[str, ...]
    """What needs attention: each alert that is not ok, or why the run failed."""
    run: str | None = None
    faults: int | None = None
    residual: str = "no report"
    trend: str = ""
    rate: Series = Series()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, result: Result, run: str) -> Self:
        return cls(
            product=result.product.name,
            issued=result.run.issued,
            status=result.status,
            headline=wording.status_line(result),
            notes=tuple(wording.alert_sentence(alert, result.clock) for alert in result.alerts if alert.state != "ok"),
            run=run,
            faults=result.data.faults if result.data else None,
            residual=wording.residual_in_brief(result),
            trend=wording.trend_in_brief(result),
            rate=result.timeline.rate if result.timeline else Series(),
            warnings=result.warnings,
        )

    @classmethod
    def of_failure(cls, product: str, issued: date, message: str) -> Self:
        return cls(product=product, issued=issued, status="failed", headline="Failed: no report", notes=(message,))

    @property
    def lines(self) -> list[str]:
        figures = [f"Residual faults: {self.residual}. Trend: {self.trend}."] if self.run else []
        return [f"{self.headline} ({day(self.issued)}).", *figures, *self.notes, *self.warnings]

    def markdown(self) -> str:
        def text(line: str) -> str:
            return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(line.split()))

        return "\n\n".join([f"# {text(self.product)}", *map(text, self.lines)])


def worst_first(summaries: Iterable[Summary]) -> list[Summary]:
    return sorted(summaries, key=lambda summary: (get_args(Status).index(summary.status), summary.product.casefold()))
