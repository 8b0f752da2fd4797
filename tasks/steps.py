"""One task for each step from a source to its report. docs/usage.md shows them in a flow of your own."""

import logging
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from prefect import task
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE
from prefect.runtime import task_run

from faultcast.analysis import pipeline
from faultcast.analysis.build_result import Fitted
from faultcast.analysis.metrics import Metric, measure_case
from faultcast.analysis.result import Result
from faultcast.core.argument_checks import typed
from faultcast.core.deadline import in_minutes
from faultcast.core.errors import FaultcastError, InputError
from faultcast.evidence import bundle
from faultcast.forecast.method import Forecasts
from faultcast.inputs.cases import from_product
from faultcast.inputs.cases.case import Case, Related
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.pull import Pulled
from faultcast.inputs.pull import pull as pull_source
from faultcast.models.trend import Trend
from faultcast.report.branding import Branding
from faultcast.settings.base import checked
from faultcast.settings.product import Product
from faultcast.settings.source import Source


def _run_name(parameters: dict[str, Any]) -> str:
    subject = (
        parameters["case"].product if "case" in parameters else parameters.get("product", parameters.get("source"))
    )
    name = subject.get("name") if isinstance(subject, Mapping) else getattr(subject, "name", None)
    return ": ".join(filter(None, (task_run.get_task_name(), name or getattr(subject, "label", None))))


# A cache key would hash every table, and a stored result would be a second copy of the user's data.
OPTIONS: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False, "task_run_name": _run_name}


def _without_traceback(record: logging.LogRecord) -> bool:
    """Drop the traceback from Prefect's log of a refused input, whose message says all."""
    if record.exc_info and isinstance(record.exc_info[1], FaultcastError | OSError):
        record.exc_info = None
    return True


for _name in ("prefect.task_runs", "prefect.flow_runs", "prefect.engine"):
    logging.getLogger(_name).addFilter(_without_traceback)


@task(**OPTIONS)
@typed
def pull(source: Source | dict[str, Any], cache: Path | None = None, minutes: float | None = None) -> Pulled:
    """Read a file, a URL or a live tracker, given by the keys of a `source`.

    `cache` makes live pulls incremental. After `minutes` the pull is given up.
    """
    source = source if isinstance(source, Source) else checked(Source, source)
    read = partial(pull_source, source, cache=cache, secret_block=_secret)
    return in_minutes(minutes, read, f"{source.label}: reading it")


@task(**OPTIONS)
@typed
def count(
    pulled: Pulled | None,
    product: Product | dict[str, Any],
    occasion: RunContext | None = None,
    related: Mapping[str, Related] | None = None,
    lines: LineCount | None = None,
) -> Case:
    """Count the failures and faults of a product, given by its keys. Every later task takes the case."""
    if not isinstance(product, Product):
        product = checked(Product, {"source": pulled and pulled.source} | product)
    return from_product.count(pulled, product, occasion, related, lines)


@task(**OPTIONS)
@typed
def trend(case: Case) -> Trend | None:
    """Test whether tickets are falling or rising, or give None for a product with no data."""
    return pipeline.trend(case)


@task(**OPTIONS)
@typed
def fit(case: Case) -> Fitted:
    """Fit every growth model, and work out the papers' methods that the product configures."""
    return pipeline.fit(case)


@task(**OPTIONS)
@typed
def forecast(case: Case, trend: Trend | None, fitted: Fitted) -> Forecasts | None:
    """Forecast the faults and failures to come, with their ranges, or give None for a product with no data."""
    return pipeline.forecast(case, trend, fitted)


@task(**OPTIONS)
@typed
def metrics(case: Case, forecasts: Forecasts | None) -> dict[str, Metric]:
    """Compute the ISO/IEC 9126 and 25023 metrics, by name."""
    return measure_case(case, forecasts)


@task(**OPTIONS)
@typed
def check_alerts(
    case: Case, trend: Trend | None, fitted: Fitted, forecasts: Forecasts | None, metrics: dict[str, Metric]
) -> Result:
    """Judge the limits, the requirements and the source's health, and give the whole result. Nothing is sent."""
    return pipeline.check_alerts(case, trend, fitted, forecasts, metrics)


@task(**OPTIONS)
@typed
def render(case: Case, result: Result, branding: Branding | None = None) -> Mapping[str, bytes]:
    """Make report.pdf, result.json and the evidence, each by its path in a run folder. Nothing is written."""
    return bundle.render(case, result, branding or Branding())


def _secret(name: str) -> str:
    try:
        block: Secret[str] = Secret.load(name, _sync=True)  # type: ignore[call-arg, assignment]
    except ValueError:
        raise InputError(f"source.token_block: Prefect has no Secret block named '{name}'. Create it.") from None
    return str(block.get())
