"""What a template is given. A user's templates rely on these names, so none is ever removed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, is_dataclass
from functools import cache, cached_property, partial
from typing import Any

from faultcast.analysis.limits.rules import SOURCE_METRICS
from faultcast.analysis.result import Result
from faultcast.core.text import formatting
from faultcast.core.text.causes import Cause, Explained
from faultcast.core.text.i18n import _, prose, series, term
from faultcast.core.values import Value
from faultcast.report.branding import Branding
from faultcast.report.charts.data import data_charts
from faultcast.report.charts.planning import method_charts
from faultcast.report.text import (
    actions,
    audit,
    background,
    changes,
    code_size,
    fit_text,
    origins,
    remaining,
    shipping,
    tables,
    terms,
    wording,
)
from faultcast.report.text.blocks import with_range
from faultcast.report.text.calculation import calculation
from faultcast.report.text.page_one import answers, page_one
from faultcast.report.typesetting import families
from faultcast.settings.metric_catalogue import DENSITIES

FREE_LINES, BLOCK_LINES, TABLE_LINES = 35, 7, 10
WARNINGS_SHOWN = {"nightly": 5, "evaluation": 8}
FILTERS: dict[str, Callable[..., object]] = {
    **{name: getattr(formatting, name) for name in ("number", "rough", "percent", "p_value", "day")},
    "plural": formatting.with_noun,
    **{name: getattr(fit_text, name) for name in ("equations", "interval", "p_is")},
    "tone": wording.TONES.get,
    "term": term,
    "trend": lambda verdict: term(wording.TRENDS[verdict]),
    "title_of": terms.title,
    "unit": terms.unit,
    "lender": terms.lender,
    "worded": lambda cause: Cause.model_validate(cause).worded,
    "why": lambda explained: Explained.model_validate(explained).why(),
}
GLOBALS: dict[str, object] = {
    "span": formatting.span,
    "with_range": with_range,
    "prose": prose,
    "source_metrics": SOURCE_METRICS,
    "densities": DENSITIES,
}


@dataclass(frozen=True)
class Lazy:
    """A name whose value is worked out when a template first uses it."""

    make: Callable[[], object]

    @cached_property
    def value(self) -> object:
        return _plain(self.make())


def _plain(value: object) -> object:
    if isinstance(value, Value):
        return value.to_dict()
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple | Iterator) else value


class _Charts(Mapping[str, object]):
    """The charts that a result has, each drawn when a template first asks for it."""

    def __init__(self, result: Result) -> None:
        self._charts = {name: Lazy(draw) for name, draw in data_charts(result).items()}
        self._charts |= {name: Lazy(partial(asdict, chart)) for name, chart in method_charts(result)}

    def __getitem__(self, name: str) -> object:
        if (chart := self._charts[name].value) is None:
            raise KeyError(name)
        return chart

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._charts if name in self)

    def __len__(self) -> int:
        return sum(1 for _name in self)


def _warnings(result: Result) -> list[str]:
    """Word the warnings. The nightly report's reader does not run faultcast, so it leaves out their remedies."""
    causes, kind = result.warning_causes, result.run.kind
    shown = [cause.fact if kind == "nightly" else cause.worded for cause in causes[: WARNINGS_SHOWN[kind]]]
    hidden = len(causes) - len(shown)
    return shown + ([_("The attached result.json lists {count} more.", count=hidden)] if hidden else [])


def _leading_charts(result: Result) -> tuple[str, ...]:
    """List page one's charts, of which it shows the first that there is. A single series keeps its growth curve."""
    return ("plan", "escapes", "fan") if wording.has_growth_curve(result) else ("escapes", "glide", "fan")


def _room(result: Result) -> list[str]:
    """Choose the tables and the chart that fit on the nightly report's second page, by their heights in lines."""
    if result.run.kind == "evaluation":
        return ["where", "releases", "glide"]
    taken = 2 * min(len(result.warning_causes), WARNINGS_SHOWN["nightly"]) + len(result.changes or ())
    blocks = result.earlier_runs, result.ship or result.test_plan, result.more_testing, wording.has_growth_curve(result)
    left = FREE_LINES - taken - BLOCK_LINES * sum(map(bool, blocks))
    chart = "history" if result.earlier_runs and not result.ship else "glide"
    where = result.segments.components or result.repository
    wanted = {"where": where, "releases": result.releases, chart: True}
    return [name for name, is_there in wanted.items() if is_there][: max(left // TABLE_LINES, 0)]


def _left_out(result: Result) -> str:
    excluded = result.data.excluded if result.data else {}
    return series(_("{why}, {count}", why=term(why), count=formatting.whole(count)) for why, count in excluded.items())


NAMES: dict[str, Callable[[Result], object]] = {
    "result": lambda result: result,
    "parts": page_one,
    "background": background.background,
    "room": _room,
    "ahead": shipping.ahead,
    "more_testing": shipping.more_testing,
    "track_record": background.track_record,
    "scope": wording.scope,
    "code_read": wording.code_read,
    "status_line": wording.status_line,
    "tone": wording.tone_of,
    "supported": wording.is_supported,
    "in_code": lambda result: bool(result.estimate and result.estimate.in_code),
    "new_code": wording.takes_new_code,
    "release_table": tables.release_table,
    "component_table": tables.component_table,
    "folder_table": origins.folder_table,
    "word_table": lambda result: result.data and tables.word_table(result.data),
    "code_size": lambda result: result.product.lines and code_size.section(result.product.lines),
    "origins_sentence": origins.origins_sentence,
    "change_lines": changes.change_lines,
    "change_details": lambda result: prose(*changes.details(result, changes.TOLD)),
    "backlog_sentence": shipping.backlog_sentence,
    "missing": lambda result: [cause.worded for cause in result.missing],
    "warnings": _warnings,
    "left_out": _left_out,
    "fitted": fit_text.ranked,
    "model_table": fit_text.model_table,
    "unranked_models": fit_text.unranked_models,
    "other_trend_tests": fit_text.other_trend_tests,
    "riac_factors": fit_text.riac_factors,
    "figures": audit.figures,
    "identification": audit.identification,
    "verdict_notes": lambda result: wording.verdict_notes(result) if result.verdict else [],
    "broken_despite_pass": wording.broken_despite_pass,
    "source_doubts": wording.source_doubts,
    "requirement_rows": audit.requirement_rows,
    "calculation": calculation,
    "conditions": audit.conditions,
    "method_inputs": audit.method_inputs,
    "method_findings": remaining.method_findings,
    "part_verdicts": audit.part_verdicts,
    # Only users' own templates still use these.
    "answers": answers,
    "best_models": fit_text.best_models,
    "plan_answers": shipping.plan_answers,
    "actions": lambda result: actions.what_to_do(result) or [wording.status_line(result)],
    "grounds": wording.grounds,
    "lenders": remaining.lenders,
    "likely_despite_doubt": lambda _result: "",
    "oldest_severe": tables.oldest_severe,
    "models": lambda result: sorted(result.fits.values(), key=lambda row: (not row.rank, row.rank, row.status != "ok")),
    "has_rules": lambda result: any(not alert.about_source for alert in result.alerts),
    "alert_sentences": lambda result: {each.key: wording.alert_sentence(each, result.clock) for each in result.alerts},
    "moves": lambda result: {
        a.key: result.moves[a.figure_key].fact for a in result.alerts if a.figure_key in result.moves
    },
}


def context_of(result: Result, branding: Branding) -> Mapping[str, Any]:
    charts, metrics = _Charts(result), cache(partial(audit.metric_tables, result, branding.standards))
    return {name: Lazy(partial(make, result)) for name, make in NAMES.items()} | {
        "branding": branding.model_dump(exclude={"templates"}),
        "fonts": families(),
        "charts": charts,
        "lead_chart": Lazy(lambda: next((name for name in _leading_charts(result) if name in charts), None)),
        "sections": Lazy(audit.sections),
        "metric_tables": Lazy(metrics),
        "has_unconfirmed": Lazy(lambda: any(not row.confirmed for rows in metrics().values() for row in rows)),
        "unmeasured": Lazy(partial(audit.unmeasured, result, branding.standards)),
        "unit": formatting.unit_of(result.clock),
        "when": partial(formatting.when, result.clock),
        "next": partial(formatting.coming, result.clock),
        "duration": partial(formatting.duration, result.clock),
    }
