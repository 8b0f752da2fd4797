"""What a template is given. A user's templates rely on these names, so none is ever removed."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

from faultcast.analysis.limits.rules import SOURCE_METRICS, with_verdict
from faultcast.analysis.result import Result
from faultcast.core.text import formatting
from faultcast.core.text.causes import Cause, Explained
from faultcast.core.text.i18n import _, prose, series, term
from faultcast.report.branding import Branding
from faultcast.report.charts.data import data_charts
from faultcast.report.charts.planning import method_charts
from faultcast.report.text import actions, audit, code_size, fit_text, origins, shipping, tables, terms, wording
from faultcast.report.text.answers import answers
from faultcast.report.text.blocks import with_range
from faultcast.report.text.changes import change_lines
from faultcast.report.text.origins import calculation
from faultcast.report.typesetting import families
from faultcast.settings.metric_catalogue import DENSITIES

LEADING = ("plan", "lanes", "fan")
"""Page one has the first of these charts, or with a ship date the burndown."""
WARNINGS_SHOWN, LENDERS_SHOWN = 8, 6
FILTERS: dict[str, Callable[..., object]] = {
    **{name: getattr(formatting, name) for name in ("number", "rough", "percent", "p_value", "day")},
    "plural": formatting.with_noun,
    **{name: getattr(fit_text, name) for name in ("equations", "interval", "p_is")},
    "tone": wording.TONES.get,
    "term": term,
    "title_of": terms.title,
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


def context_of(result: Result, branding: Branding) -> Mapping[str, Any]:
    charts = data_charts(result) | dict(method_charts(result))
    plain = result.to_dict()
    models = sorted(plain["fits"].values(), key=lambda row: (row["rank"] is None, row["rank"], row["status"] != "ok"))
    doubts = [alert for alert in result.alerts if alert.about_source and alert.state != "ok"]
    return _of_audit(result, branding) | {
        "result": plain,
        "branding": branding.model_dump(exclude={"templates"}),
        "fonts": families(),
        "scope": wording.scope(result),
        "status_line": wording.status_line(result),
        "source_doubts": [wording.alert_sentence(alert, result.clock, with_remedy=False) for alert in doubts],
        "supported": wording.is_supported(result),
        "answers": [asdict(answer) for answer in answers(result)],
        "plan_answers": [asdict(answer) for answer in shipping.plan_answers(result)],
        "actions": actions.what_to_do(result),
        "method_findings": list(actions.method_findings(result)),
        "tone": wording.TONES[with_verdict(result.status, result.verdict)],
        "verdict_notes": wording.verdict_notes(result) if result.verdict else [],
        "grounds": wording.grounds(result),
        "figures": audit.figures(result),
        "in_code": bool(result.estimate and result.estimate.in_code),
        "new_code": wording.takes_new_code(result),
        "release_table": (releases := tables.release_table(result)) and asdict(releases),
        "component_table": (components := tables.component_table(result)) and asdict(components),
        "word_table": result.data and (words := tables.word_table(result.data)) and asdict(words),
        "code_size": result.product.lines and code_size.section(result.product.lines),
        "origins_sentence": origins.origins_sentence(result),
        "folder_table": (folders := origins.folder_table(result)) and asdict(folders),
        "change_lines": [
            asdict(line) | {"records": [r.to_dict() for r in line.records]} for line in change_lines(result)
        ],
        "moves": {alert.key: cause.fact for alert in result.alerts if (cause := result.moves.get(alert.figure_key))},
        "oldest_severe": tables.oldest_severe(result),
        "backlog_sentence": shipping.backlog_sentence(result),
        "missing": [cause.worded for cause in result.missing],
        "warnings": _warnings(result),
        "left_out": _left_out(result),
        "lenders": _lenders(result),
        "lead_chart": next((name for name in (("glide",) if result.ship else ()) + LEADING if charts.get(name)), None),
        "has_rules": any(not alert.about_source for alert in result.alerts),
        "alert_sentences": {alert.key: wording.alert_sentence(alert, result.clock) for alert in result.alerts},
        "models": models,
        "fitted": [row for row in models if row["rank"]],
        "best_models": fit_text.best_models(result),
        "other_trend_tests": fit_text.other_trend_tests(result),
        "riac_factors": fit_text.riac_factors(result),
        "charts": {name: asdict(chart) for name, chart in charts.items() if chart},
        "unit": formatting.unit_of(result.clock),
        "when": partial(formatting.when, result.clock),
        "next": partial(formatting.coming, result.clock),
        "duration": partial(formatting.duration, result.clock),
    }


def _of_audit(result: Result, branding: Branding) -> dict[str, Any]:
    """Give the parts of the evaluation report, which a user's nightly report may include too."""
    metric_tables = audit.metric_tables(result, branding.standards)
    return {
        "sections": audit.sections(),
        "identification": list(audit.identification(result)),
        "broken_despite_pass": wording.broken_despite_pass(result),
        "likely_despite_doubt": wording.likely_despite_doubt(result),
        "requirement_rows": list(audit.requirement_rows(result)),
        "metric_tables": metric_tables,
        "has_unconfirmed": any(not row.confirmed for rows in metric_tables.values() for row in rows),
        "unmeasured": audit.unmeasured(result, branding.standards),
        "calculation": (steps := calculation(result)) and asdict(steps),
        "conditions": list(audit.conditions(result)),
        "method_inputs": list(audit.method_inputs(result)),
        "part_verdicts": audit.part_verdicts(result),
        "model_table": fit_text.model_table(result),
        "unranked_models": fit_text.unranked_models(result),
    }


def _warnings(result: Result) -> list[str]:
    """Word the warnings. The nightly report has them on page one, and so without their remedies."""
    causes = result.warning_causes
    shown = [cause.fact if result.run.kind == "nightly" else cause.worded for cause in causes[:WARNINGS_SHOWN]]
    hidden = len(causes) - len(shown)
    return shown + ([_("The attached result.json lists {count} more.", count=hidden)] if hidden else [])


def _left_out(result: Result) -> str:
    excluded = result.data.excluded if result.data else {}
    return series(_("{why}, {count}", why=term(why), count=formatting.whole(count)) for why, count in excluded.items())


def _lenders(result: Result) -> str:
    like = result.estimate.like if result.estimate else ()
    listed = ", ".join(like[-LENDERS_SHOWN:])
    return _("{listed} and others", listed=listed) if len(like) > LENDERS_SHOWN else listed
