"""A result as HTML. Templates see plain data only, in a sandbox, since some of them are the user's."""

import traceback
from collections.abc import Mapping
from functools import lru_cache
from importlib.resources import files
from typing import Any

from jinja2 import ChoiceLoader, DictLoader, FunctionLoader, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment

from faultcast.analysis.result import Result
from faultcast.core.errors import InputError
from faultcast.core.text.i18n import in_number, speaking, term
from faultcast.report.branding import Branding
from faultcast.report.context import FILTERS, GLOBALS, Lazy, context_of
from faultcast.report.typesetting import with_line_breaks

OWN = "faultcast/"


class _LazyContext(Context):
    def resolve_or_missing(self, key: str) -> Any:
        found = super().resolve_or_missing(key)
        return found.value if isinstance(found, Lazy) else found


def _bundled(name: str) -> str | None:
    """Load a bundled template. `faultcast/NAME` always is one, so an override can extend the one that it replaces."""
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
        extensions=["jinja2.ext.i18n"],
    )
    environment.context_class = _LazyContext
    environment.policies["ext.i18n.trimmed"] = True
    environment.install_gettext_callables(term, in_number, newstyle=True)  # type: ignore[attr-defined]
    environment.filters.update(FILTERS)
    environment.globals.update(GLOBALS)
    return environment


def fill(name: str, context: Mapping[str, Any], overrides: Mapping[str, str] | None = None) -> str:
    try:
        return _environment(tuple((overrides or {}).items())).get_template(name).render(context)
    except Exception as error:
        if not overrides:
            raise
        raise InputError(
            f"report.templates: {_place(error)}: {_cause(error)}. Fix the template, or remove it."
        ) from None


def _place(error: Exception) -> str:
    if isinstance(error, TemplateSyntaxError):
        return f"{error.name}, line {error.lineno}"
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == "<template>"]
    return f"line {lines[-1]} of a template" if lines else "a template"


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {error.message if isinstance(error, TemplateError) else error}".rstrip(".")


def report_html(result: Result, branding: Branding) -> str:
    with speaking(branding.language):
        return with_line_breaks(fill(f"{result.run.kind}.html", context_of(result, branding), branding.templates))
