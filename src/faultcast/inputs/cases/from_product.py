"""From a pulled source and a product's settings to its case."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from faultcast.core.errors import InputError
from faultcast.core.failure_data import unit_ratio
from faultcast.core.size_limits import SPAN_YEARS
from faultcast.core.text.causes import because
from faultcast.core.user_files import user_cache
from faultcast.core.version_names import line_of, releases_among
from faultcast.inputs.cases.case import Case, Related
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.counting.observation import AlsoOpen, Observation
from faultcast.inputs.counting.release_history import ReleaseHistory, Releases, first_days
from faultcast.inputs.counting.tickets import rows_by_name
from faultcast.inputs.pull import Pulled, pull
from faultcast.inputs.tables.export import Effort
from faultcast.inputs.test_files import read_test_files
from faultcast.inputs.trackers.address import with_link
from faultcast.settings.evaluation import Requirement
from faultcast.settings.metric_catalogue import CATALOGUE
from faultcast.settings.product import LATEST_METHOD, Product

if TYPE_CHECKING:
    from faultcast.inputs.repository.dating import Repository

LEAST_WEEKS, HORIZON_WEEKS = 2, 26


def count(
    pulled: Pulled | None,
    product: Product,
    context: RunContext | None = None,
    related: Mapping[str, Related] | None = None,
    lines: LineCount | None = None,
) -> Case:
    """Build a product's case, by default for today's nightly run. `related` and `lines` are read unless given."""
    if product.split_by_version:
        raise InputError("split_by_version needs a configuration. Here, choose one version with a filter.")
    context = context or RunContext(issued=date.today())
    observation, cache = None, (pulled and pulled.cache) or user_cache()
    if pulled and product.source:
        observation = _in_full(pulled, product, context.as_of, cache)
    related = referenced_files(product) if related is None else related
    method, files = product.forecast_method or LATEST_METHOD, read_test_files(product.measurements)
    case = Case(with_link(_with_target(product)), context, observation, related, method=method, test_files=files)
    if not (product.repository and observation and observation.repository) or product.size_kloc:
        return replace(case, lines=lines or lines_of(product))
    from faultcast.inputs.code_size.count import lines_in_repository

    try:
        return replace(case, lines=lines_in_repository(product, observation.repository, cache))
    except InputError as error:
        if product.size:
            raise
        why = str(error).rpartition(f"{product.repository}: ")[2]
        return replace(case, warnings=(because("size-uncounted", why=why),))


def observe(
    pulled: Pulled, product: Product, as_of: date | None, repository: "Repository | None" = None
) -> Observation:
    """Observe a product on the axis that suits it: by effort, by week or by day."""
    source = product.source
    assert source is not None
    if _dated_effort(pulled) and product.compares_releases and not source.planned_effort:
        # Users find faults by the calendar, so the hours weigh each release's test and are no axis.
        pulled = pulled.once("by the calendar", partial(replace, pulled, effort=None))
    seen = pulled.observe(source, product.counting, product.filter, as_of, repository)
    if not _is_a_few_days(seen, product):
        return seen
    daily = product.counting.model_copy(update={"period": "day"})
    return pulled.observe(source, daily, product.filter, as_of, repository)


def _dated_effort(pulled: Pulled) -> Effort | None:
    return pulled.effort if pulled.effort and pulled.effort.edges.dtype.kind == "M" else None


def _in_full(pulled: Pulled, product: Product, as_of: date | None, cache: Path) -> Observation:
    """Observe a product with its repository, its earlier releases and the open faults of its line."""
    repository = None
    if product.repository:
        from faultcast.inputs.repository.dating import Repository

        repository = Repository.of(product, cache)
    seen = observe(pulled, product, as_of, repository)
    by_line = product.filter.versions and (product.forecast_method or LATEST_METHOD) >= 4
    also_open = _also_open(seen, product.filter.versions) if by_line else ()
    return replace(seen, history=_history(pulled, seen, product), also_open=also_open, all_versions=None)


def _also_open(seen: Observation, patterns: Sequence[str]) -> tuple[AlsoOpen, ...]:
    """List the other versions' open faults that affect the chosen versions' lines, or are to be fixed in them."""
    if (ledger := seen.all_versions) is None or seen.ledger is None or seen.tally.open_faults is None:
        return ()
    is_fault = (ledger["class"] == rules.FAULT) | (ledger["doubt"] == rules.MAYBE_DEFECT)
    faults = ledger[is_fault & (ledger["state"] == rules.OPEN) & ledger["created"].notna()]
    named = [
        rows_by_name(pd.Categorical(faults[column])) for column in ("versions", "fix_versions") if column in faults
    ]
    names = {*(name for rows in named for name in rows), *patterns}
    # The words before the number keep "app-2.1" apart from "sdk-2.1".
    lines = {name: (re.split(r"\d", name.casefold())[0].rstrip(" v"), line_of(name)) for name in releases_among(names)}
    chosen = {line for name, line in lines.items() if fits(name, patterns)}
    wanted = {name for name in names if fits(name, patterns) or lines.get(name) in chosen}
    rows = {row for by_name in named for name in wanted & by_name.keys() for row in by_name[name]}
    others = faults.iloc[sorted(rows)].drop(seen.ledger.index, errors="ignore")
    return tuple(
        AlsoOpen(id=key, created=created, severity=severity, is_doubtful=kind != rules.FAULT)
        for key, created, severity, kind in others[["id", "created", "severity", "class"]].itertuples(index=False)
    )


def _history(pulled: Pulled, seen: Observation, product: Product) -> ReleaseHistory | None:
    ledger, end, facts, unit = seen.all_versions, seen.tally.observed_until, seen.repository, seen.faults.clock.unit
    released = first_days(facts.released if facts else {}, seen.released, product.released)
    if ledger is None or end is None or not released:
        return None
    branched = first_days(facts.branched if facts else {}, product.branched)
    is_timed = product.horizon and seen.faults.clock.origin
    weeks = (product.horizon or 0) * unit_ratio(unit, "week", "The horizon") if is_timed else HORIZON_WEEKS
    weeks = min(weeks, 52 * SPAN_YEARS)

    def releases() -> Releases:
        return Releases(ledger, released, branched, _dated_effort(pulled), end.date(), weeks, seen.tally.by_milestone)

    # What is kept holds on to its ledger, so the id stays that ledger's.
    key = id(ledger), *released.items(), "branched", *branched.items(), weeks
    return (pulled.once(key, releases) if product.filter.versions else releases()).history_for(product.filter.versions)


def _with_target(product: Product) -> Product:
    """State a Bayesian target as the requirement that it is, so that the verdict covers it."""
    target, metric = product.failure_rate.target if product.failure_rate else None, "bayesian-failure-rate"
    if target is None or any(wanted.metric == metric for wanted in product.requirement):
        return product
    return product.model_copy(update={"requirement": (*product.required, Requirement(metric=metric, limit=target))})


def _is_a_few_days(seen: Observation, product: Product) -> bool:
    """Tell whether a whole log is too short for weeks. A setting in the unit of time must keep its meaning."""
    limited = (CATALOGUE.get(each.metric) for each in (*product.alert, *product.requirement))
    has_rate = any(metric and "{time_unit}" in metric.unit for metric in limited)
    in_weeks = has_rate or product.horizon or product.mission or product.cost or product.failure_rate or product.borrow
    is_short = seen.ledger is not None and seen.faults.clock.unit == "week" and seen.faults.end <= LEAST_WEEKS
    return is_short and not (in_weeks or seen.other_versions or "period" in product.counting.model_fields_set)


def lines_of(product: Product) -> LineCount | None:
    if product.size is None:
        return None
    from faultcast.inputs.code_size.count import count_lines

    return count_lines(product.size)


def referenced_files(product: Product) -> dict[str, Related]:
    related = {}
    for key, reference in product.references.items():
        if reference.product:
            raise InputError(f"{key}: a product's name needs a configuration. Here, give {{'file': path}}.")
        observation = pull(reference).observe(reference, reference.counting, reference.filter)
        related[key] = Related.of(key, reference.label, observation)
    return related
