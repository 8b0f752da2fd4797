"""A result as HTML. Templates see plain data only, in a sandbox, since some of them are the user's."""

import traceback
from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache, partial
from importlib.resources import files
from typing import Any

from jinja2 import ChoiceLoader, DictLoader, FunctionLoader, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment

from faultcast import figures
from faultcast.alerts.rules import SOURCE_METRICS
from faultcast.errors import InputError
from faultcast.metric_catalogue import DENSITIES
from faultcast.report import code_size, shipping, tables, wording
from faultcast.report.branding import Branding
from faultcast.report.charts import data_charts
from faultcast.report.method_charts import method_charts
from faultcast.result import Result

OWN = "faultcast/"
LEADING = ("plan", "lanes", "fan")
"""Page one has the first of these charts, or with a ship date the glide path."""
FILTERS = {name: getattr(figures, name) for name in ("number", "rough", "percent", "p_value", "plural", "day")}


def _bundled(name: str) -> str | None:
    """`faultcast/NAME` is always the bundled template, so an override can extend the one that it replaces."""
    parts = name.removeprefix(OWN).split("/")
    path = files("faultcast.templates").joinpath(*parts)
    is_own = name.endswith((".html", ".css")) and all(part.replace(".", "", 1).isidentifier() for part in parts)
    return path.read_text("utf-8") if is_own and path.is_file() else None


@lru_cache(maxsize=4)
def _environment(overrides: tuple[tuple[str, str], ...]) -> ImmutableSandboxedEnvironment:
    environment = ImmutableSandboxedEnvironment(
        loader=ChoiceLoader([DictLoader(dict(overrides)), FunctionLoader(_bundled)]),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.filters.update(FILTERS, tone=wording.TONES.get)
    environment.globals.update(span=figures.span, source_metrics=SOURCE_METRICS, densities=DENSITIES)
    return environment


def fill(name: str, context: Mapping[str, Any], overrides: Mapping[str, str] | None = None) -> str:
    try:
        return _environment(tuple((overrides or {}).items())).get_template(name).render(context)
    except Exception as error:
        if not overrides:
            raise
        raise InputError(
            f"report.templates: {_place(error)}: {_cause(error)}. Mend the template, or remove it."
        ) from None


def _place(error: Exception) -> str:
    if isinstance(error, TemplateSyntaxError):
        return f"{error.name}, line {error.lineno}"
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == "<template>"]
    return f"line {lines[-1]} of a template" if lines else "a template"


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {error.message if isinstance(error, TemplateError) else error}".rstrip(".")


def report_html(result: Result, branding: Branding) -> str:
    charts = data_charts(result) | dict(method_charts(result))
    plain = result.to_dict()
    context = {
        "result": plain,
        "branding": branding.model_dump(exclude={"templates"}),
        "status_line": wording.status_line(result),
        "supported": wording.is_supported(result),
        "answers": [asdict(answer) for answer in (*wording.answers(result), *shipping.plan_answers(result))],
        "new_code": wording.takes_new_code(result),
        "release_table": (releases := tables.release_table(result)) and asdict(releases),
        "component_table": (components := tables.component_table(result)) and asdict(components),
        "word_table": result.data and (words := tables.word_table(result.data)) and asdict(words),
        "code_size": result.product.lines and code_size.section(result.product.lines),
        "oldest_severe": tables.oldest_severe(result),
        "backlog_sentence": shipping.backlog_sentence(result),
        "missing": [cause.english for cause in result.missing],
        "lead_chart": next((name for name in ("glide",) * bool(result.ship) + LEADING if charts.get(name)), None),
        "alert_sentences": {alert.key: wording.alert_sentence(alert, result.clock) for alert in result.alerts},
        "models": sorted(
            plain["fits"].values(), key=lambda row: (row["rank"] is None, row["rank"], row["status"] != "ok")
        ),
        "charts": {name: asdict(chart) for name, chart in charts.items() if chart},
        "unit": result.clock.unit or "time unit",
        "when": partial(figures.when, result.clock),
        "next": partial(figures.coming, result.clock),
        "duration": partial(figures.duration, result.clock),
    }
    return fill(f"{result.run.kind}.html", context, branding.templates)
