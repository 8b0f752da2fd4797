"""The public functions. Each takes a file, and as options the keys of a product's `source`."""

import logging
import os
from collections.abc import Iterable
from datetime import date
from typing import Any, cast

import pandas as pd

from faultcast.analysis.pipeline import evaluate
from faultcast.analysis.result import Result
from faultcast.core.argument_checks import of_type
from faultcast.core.errors import InputError
from faultcast.core.failure_data import FailureData
from faultcast.forecast.backtest import Backtest
from faultcast.forecast.versions import method_of
from faultcast.inputs.cases.case import Case, Related
from faultcast.inputs.cases.earlier_runs import ReportKind, RunContext
from faultcast.inputs.cases.from_product import count, referenced_files
from faultcast.inputs.counting.observation import Tally
from faultcast.inputs.from_argument import Data, File, observed, product_of, pulled_of
from faultcast.settings.product import Rule

# How a file is spelt is shared with the files that it is like; where it starts and ends is not.
SHARED_WITH_LIKE = ("encoding", "date_order", "decimal", "timezone", "time_unit")
Lender = Data | dict[str, Any]
"""Data, or a source as a configuration gives it, with its own `filter`."""


def read(path: File, **options: Any) -> FailureData:
    """Read the faults in a file, over time. The reader's warnings are logged."""
    observation = observed(path, product_of(path, options))
    _log(observation.tally.warnings)
    return observation.faults


def inspect(path: File, **options: Any) -> Tally:
    """Tell what was read, counted and left out, and why."""
    return observed(path, product_of(path, options)).tally


def analyze(
    path: Data,
    *,
    horizon: float | None = None,
    like: Lender | Iterable[Lender] = (),
    size_kloc: float | None = None,
    model: str | None = None,
    limit: float | None = None,
    **options: Any,
) -> Result:
    """Work out a product's trend, fits, forecast and metrics.

    `like` names earlier releases to borrow from, and `limit` is the most residual faults allowed. `options` may also
    hold any other key of a product, such as `filter={"versions": ["2.1"]}`.
    """
    case = case_for(path, like=like, limit=limit, horizon=horizon, size_kloc=size_kloc, model=model, **options)
    return evaluate(case)


def backtest(path: Data, *, horizon: float | None = None, cuts: int = 12, **options: Any) -> Backtest:
    """Show what the forecast would have said on `cuts` past days, and what then happened."""
    case = case_for(path, horizon=horizon, **options)
    _log(cause.english for cause in case.reading_warnings)
    return backtest_of(case, of_type("cuts", cuts, int))


def backtest_of(case: Case, cuts: int) -> Backtest:
    if not 1 <= cuts <= 1000:
        raise InputError("cuts must be a whole number from 1 to 1000.")
    return method_of(case).backtest(case, cuts)


def case_for(
    path: Data,
    *,
    like: Lender | Iterable[Lender] = (),
    limit: float | None = None,
    issued: date | None = None,
    kind: ReportKind = "nightly",
    **options: Any,
) -> Case:
    """Build the case of a single file, with no configuration and no history."""
    if (limit := of_type("limit", limit, float | None)) is not None and not 0 <= limit < 1e15:
        raise InputError(f"limit: {limit:g} is not a number of faults. Give 0 or more.")
    is_one = isinstance(like, str | os.PathLike | pd.DataFrame | dict) or not isinstance(like, Iterable)
    lenders: list[Any] = [like] if is_one else list(cast("Iterable[Lender]", like))
    product = product_of(path, options | {"like": [other for other in lenders if isinstance(other, dict)] or None})
    keys = {rule.key for rule in product.alert}
    if limit is not None and (rule := Rule(metric="residual-faults", above=limit)).key not in keys:
        product = product.model_copy(update={"alert": (rule, *product.alert)})
    pulled, related = pulled_of(path, product), {}
    shared = {key: options[key] for key in SHARED_WITH_LIKE if key in options}
    for number, other in enumerate((each for each in lenders if not isinstance(each, dict)), len(product.like) + 1):
        earlier = observed(other, product_of(other, shared | {"counting": product.counting}))
        related[f"like[{number}]"] = Related.of("like", earlier.tally.source, earlier)
    context = RunContext(
        issued=of_type("issued", issued, date | None) or date.today(), kind=of_type("kind", kind, ReportKind)
    )
    return count(pulled, product, context, related | referenced_files(product))


def _log(warnings: Iterable[str]) -> None:
    """Log the warnings, for the functions whose result has no place for them."""
    for warning in warnings:
        logging.getLogger("faultcast").warning("%s", warning)
