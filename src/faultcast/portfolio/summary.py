"""One product's run in brief, for the terminal, the index page, the Prefect artifact and the nightly mail."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any, Literal, Self, get_args

from faultcast.analysis.comparison import Comparison, Quarter
from faultcast.analysis.limits.requirements import Verdict
from faultcast.analysis.limits.rules import Alert, Status, with_verdict
from faultcast.analysis.result import Result
from faultcast.analysis.work_list import WorkList
from faultcast.core.text.formatting import day
from faultcast.core.text.i18n import _
from faultcast.core.user_files import folder_name
from faultcast.core.values import Range, Series, Value
from faultcast.report.text import terms, wording
from faultcast.report.text.blocks import Answer, Tone
from faultcast.report.text.changes import ChangeLine, change_lines, since_last_run, why_moved
from faultcast.report.text.comparison import LINES_SHOWN
from faultcast.report.text.page_one import as_lines, page_one
from faultcast.report.text.wording import bound_of
from faultcast.settings.metric_catalogue import CATALOGUE

CheckOutcome = Literal["pass", "fail", "undetermined"]
OUTCOMES: dict[str, CheckOutcome] = {
    **dict.fromkeys(("ok", "pass"), "pass"),
    **dict.fromkeys(("firing", "fail"), "fail"),
    **dict.fromkeys(("undetermined", "inconclusive"), "undetermined"),
}
QUIET_AFTER = timedelta(weeks=26)
CALM = ("ok", "no limit")


class Check(Value):
    kind: Literal["limit", "source", "requirement"]
    key: str
    name: str
    outcome: CheckOutcome
    text: str
    figure: Range = Range()
    limit: float | None = None
    close: bool = False
    """Whether it passes with a fair chance of being broken, and so is never shown green."""


def checks_of(result: Result) -> tuple[Check, ...]:
    checks = [
        Check(
            kind="source" if alert.about_source else "limit",
            key=alert.key,
            name=terms.title(alert.title) + ("" if alert.limit is None else f" ≤ {bound_of(alert.limit, alert.key)}"),
            outcome=OUTCOMES[alert.state],
            text=wording.alert_sentence(alert, result.clock),
            figure=alert.figure if alert.state != "undetermined" else Range(),
            limit=alert.limit,
            close=alert.is_close,
        )
        for alert in result.alerts
    ]
    for rating in result.assessment.ratings if result.assessment.is_stated else ():
        metric = result.metrics[rating.metric]
        sign = "≤" if metric.better == "lower" else "≥"
        checks.append(
            Check(
                kind="requirement",
                key=f"{rating.metric}:requirement:{rating.limit:g}",
                name=f"{terms.title(metric.title)} {sign} {bound_of(rating.limit, rating.metric)}",
                outcome=OUTCOMES[rating.verdict],
                text=wording.rating_sentence(rating, result),
                figure=Range(lower=metric.lower, median=metric.value, upper=metric.upper),
                limit=rating.limit,
            )
        )
    return tuple(checks)


class ProductOrigin(Value):
    """How a product came out of the configuration."""

    family: str | None = None
    """The product that was split, if this is one of its versions."""
    least_records: int | None = None
    settings: str | None = None
    """A digest of all that the product's report follows from, but the data."""
    quarters: tuple[Quarter, ...] = ()
    """The counts by quarter. A version has those of the whole product, in which no ticket counts twice."""


class Summary(ProductOrigin):
    product: str
    issued: date
    status: Status
    headline: str
    notes: tuple[str, ...]
    """What needs attention: each check that is close or does not pass, or why the run failed."""
    run: str | None = None
    faults: int | None = None
    residual: str = ""
    trend: str = ""
    rate: Series = Series()
    warnings: tuple[str, ...] = ()
    answers: tuple[Answer, ...] = ()
    """The parts of page one, in order."""
    work: WorkList | None = None
    escapes: tuple[tuple[str, int], ...] = ()
    """The latest release lines, newest first, each with its escapes at the same age."""
    moved: str = ""
    """Why the residual is not what it was."""
    change: str = ""
    """What changed since the run before, in a few words."""
    changes: tuple[ChangeLine, ...] = ()
    checks: tuple[Check, ...] = ()
    figures: dict[str, Range] = {}
    verdict: Verdict | None = None
    """The verdict on the product's requirements, if it states any or its report is an evaluation."""
    pressure: float = 0
    """The worst figure, as a multiple of its limit."""
    quiet: bool = False
    dormant: bool = False
    """Whether the product made no report on the last run, and keeps this one."""
    vanished: bool = False
    """Whether this is a version that the source no longer has."""
    last: "Summary | None" = None
    """After a failure, the last run that gave a report."""

    @classmethod
    def of(cls, result: Result, run: str, origin: ProductOrigin | None = None) -> Self:
        seen, checks, known = result.snapshot, checks_of(result), dict(origin or {})
        if not known.get("family"):
            known["quarters"] = result.quarters
        silence = seen.observed_until - seen.newest if seen and seen.observed_until and seen.newest else timedelta()
        return cls(
            **known,
            product=result.product.name,
            issued=result.run.issued,
            status=result.status,
            headline=wording.status_line(result),
            notes=tuple(check.text for check in checks if check.outcome != "pass" or check.close),
            run=run,
            faults=result.data.faults if result.data else None,
            residual=wording.residual_in_brief(result),
            trend=wording.trend_in_brief(result),
            rate=result.timeline.rate if result.timeline else Series(),
            warnings=tuple(cause.worded for cause in result.warning_causes) or result.warnings,
            answers=page_one(result),
            work=result.work,
            escapes=_escapes(result.comparison) if result.comparison else (),
            moved=why_moved(result),
            change=since_last_run(result),
            changes=change_lines(result),
            checks=checks,
            figures=_figures(result, checks),
            verdict=result.verdict,
            pressure=max(map(_pressure, result.alerts), default=0),
            quiet=all(check.outcome == "pass" and not check.close for check in checks) and silence > QUIET_AFTER,
        )

    @classmethod
    def of_failure(cls, product: str, issued: date, message: str, origin: ProductOrigin | None = None) -> Self:
        known: dict[str, Any] = {"headline": _("Failed: no report"), "residual": _("no report")}
        return cls(**dict(origin or {}) | known, product=product, issued=issued, status="failed", notes=(message,))

    @property
    def shown_as(self) -> Status:
        return with_verdict(self.status, self.verdict)

    @property
    def tone(self) -> Tone:
        """The product's colour. Neither a close limit nor a version that is no longer judged is green."""
        tone = "plain" if self.dormant else wording.TONES[self.shown_as]
        return "unsure" if tone == "good" and any(check.close for check in self.checks) else tone

    @property
    def reported(self) -> "Summary | None":
        """The last run that gave a report."""
        return self if self.run else self.last

    @property
    def all_checks(self) -> tuple[Check, ...]:
        """The product's checks. One with no report fails a check of its own."""
        if self.status == "failed":
            return (Check(kind="source", key="run", name="Report", outcome="fail", text=" ".join(self.notes)),)
        return self.checks

    @property
    def configured_as(self) -> str:
        """Give the name in the configuration: for a version, that of the product which was split."""
        return self.family or self.product

    @property
    def origin(self) -> ProductOrigin:
        return ProductOrigin(**self.model_dump(include=set(ProductOrigin.model_fields)))

    @property
    def pdf(self) -> dict[str, str]:
        """Map the report's name as an attachment to its path from the output folder."""
        folder = folder_name(self.product)
        return {f"{folder}-{self.issued}.pdf": f"{folder}/{self.run}/report.pdf"} if self.run else {}

    @property
    def lines(self) -> list[str]:
        """Word the run in the order of page one. The notes stand for its table of limits."""
        parts = (line for answer in self.answers if answer.key != "limits" for line in as_lines(answer))
        return [f"{self.headline} ({day(self.issued)}).", *self.notes, *parts, *self.warnings]

    @property
    def links(self) -> tuple[str, ...]:
        """List the addresses of tickets that `lines` holds."""
        return tuple(link for answer in self.answers if answer.table for link in answer.table.links if link)

    def markdown(self) -> str:
        def text(line: str) -> str:
            return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(line.split()))

        return "\n\n".join([f"# {text(self.product)}", *map(text, self.lines)])


def _figures(result: Result, checks: Iterable[Check]) -> dict[str, Range]:
    figures = {
        "expected-faults": result.forecast,
        "open-faults": Range(median=result.metrics["open-faults"].value),
        "residual-faults": result.residual,
        "new-residual-faults": result.residual_new,
    }
    figures |= {
        re.split(">|:requirement", each.key)[0]: each.figure for each in checks if each.figure.median is not None
    }
    doubtful = () if wording.is_supported(result) else [name for name, each in CATALOGUE.items() if each.of_residual]
    return {key: figure for key, figure in figures.items() if key.partition(":")[0] not in doubtful}


def _escapes(comparison: Comparison) -> tuple[tuple[str, int], ...]:
    lines = reversed(comparison.releases[-LINES_SHOWN:])
    return tuple((line.line, line.escaped) for line in lines if line.weeks == comparison.weeks)


def _pressure(alert: Alert) -> float:
    if alert.limit is None or alert.figure.median is None or alert.state == "undetermined":
        return 0
    # Against a limit of none, one fault counts as twice the limit.
    return alert.figure.median / alert.limit if alert.limit else 2 * alert.figure.median


def in_version_order(name: str) -> str:
    """Make a key by which 2.9 comes before 2.10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())


def worst_first(summaries: Iterable[Summary]) -> list[Summary]:
    def rank(each: Summary) -> tuple[bool, int, bool, float, str]:
        status = get_args(Status).index(each.shown_as)
        return each.dormant, status, each.tone == "good", -each.pressure, in_version_order(each.product)

    return sorted(summaries, key=rank)
