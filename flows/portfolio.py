"""The flow: pull each source once, report on each product, and tell people what changed."""

import json
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from uuid import UUID

from prefect import flow
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger

from faultcast.alerts.rules import Alert
from faultcast.case import Case
from faultcast.delivery import Target, targets
from faultcast.errors import FaultcastError, describe
from faultcast.flows.runners import workers
from faultcast.portfolio_cases import Cases, Failure, chosen_products, sources_needed
from faultcast.report.branding import Branding, read_branding
from faultcast.report.messages import breakdown_message
from faultcast.report.summary import Summary
from faultcast.settings.configuration import Portfolio, Runner, load
from faultcast.settings.product import Product
from faultcast.store.history import History, open_history
from faultcast.store.journal import Journal
from faultcast.store.runs import Runs
from faultcast.tasks import pull
from faultcast.tasks.announce import announce
from faultcast.tasks.product import report_on, run_step

FALLBACK_URLS = "FAULTCAST_FALLBACK_URLS"
"""`serve` leaves its alert URLs in this variable, for a night on which the configuration cannot be read."""
CATCH_UP = "catch-up"
PULLS = Runner(kind="threads", workers=4)

progress = logging.getLogger("faultcast.progress")


@dataclass
class Outcome:
    output: Path
    summaries: list[Summary] = field(default_factory=list)
    undelivered: list[str] = field(default_factory=list)
    task_runs: list[UUID] = field(default_factory=list)


class ProductsFailedError(FaultcastError):
    """Raised after all the others have their reports, so that Prefect shows the run as failed."""

    outcome: Outcome


@flow(name="faultcast", persist_result=False)
def report_portfolio(
    config: str,
    products: list[str] | None = None,
    as_of: date | None = None,
    audit: bool = False,
    output: str | None = None,
) -> Outcome:
    """Report on the products of a configuration file. `output` replaces the folder that the file names."""
    receivers = [Target("notify.urls", url) for url in json.loads(os.environ.get(FALLBACK_URLS, "[]"))]
    try:
        portfolio = load(Path(config))
        receivers = targets(portfolio.notify)["urls"]
        runs = Runs(Path(output) if output else portfolio.output)
        outcome = _run(portfolio, chosen_products(portfolio, products or (), as_of), runs, as_of, audit)
    except Exception as error:
        # The outbox may be what broke, so this goes straight out.
        for target in () if as_of else receivers:
            with suppress(FaultcastError):
                target.send(breakdown_message(describe(error)))
        raise
    for problem in outcome.undelivered:
        get_run_logger().warning("%s", problem)
    if failed := [summary.product for summary in outcome.summaries if summary.status == "failed"]:
        failure = ProductsFailedError(f"No report for: {', '.join(failed)}.")
        failure.outcome = outcome
        raise failure
    return outcome


def _run(portfolio: Portfolio, products: Sequence[Product], runs: Runs, as_of: date | None, audit: bool) -> Outcome:
    branding, outcome = read_branding(portfolio.report), Outcome(runs.output)
    waiting = partial(progress.info, "Waiting for another run to finish")
    with runs.locked(waiting), open_history(runs, portfolio.notify) as history:
        if not as_of and _is_overtaken(history):
            get_run_logger().info("Skipped: a later run has already covered this scheduled time.")
            return outcome
        journal = Journal(portfolio, runs, history, as_of, audit)
        sources = sources_needed(portfolio, products)
        progress.info("Reading %d source%s", len(sources), "s" * (len(sources) != 1))
        with workers(PULLS, len(sources), outcome.task_runs) as readers:
            pulls = dict(readers.each(pull, ((s, {"source": s, "cache": runs.cache}) for s in sources)))
        cases = Cases(portfolio, pulls, as_of, journal.occasion, partial(run_step, "count"))
        work = [case for product in products for case in cases.of(product)]
        for changed in _report(work, portfolio.runner, branding, journal, outcome.task_runs):
            summary = journal.summaries[-1]
            announce(summary, changed, replay=bool(as_of))
            get_run_logger().info("%s: %s", summary.product, " ".join(summary.lines))
            progress.info("[%d/%d] %s: %s", len(journal.summaries), len(work), summary.product, summary.status)
        outcome.summaries, outcome.undelivered = journal.summaries, journal.close(products, branding)
    return outcome


def _report(
    work: Sequence[Case | Failure], runner: Runner, branding: Branding, journal: Journal, task_runs: list[UUID]
) -> Iterator[list[Alert]]:
    """Store each product's report or failure, and give the alerts that changed with it."""
    yield from (journal.fail(item.product, item.message) for item in work if isinstance(item, Failure))
    cases = [(item.product.name, {"case": item, "branding": branding}) for item in work if isinstance(item, Case)]
    with workers(runner, len(cases), task_runs) as reporters:
        for name, made in reporters.each(report_on, cases):
            yield journal.fail(name, describe(made)) if isinstance(made, Exception) else journal.store(*made)


def _is_overtaken(history: History) -> bool:
    """After downtime Prefect starts every missed night. The first of them covers the rest."""
    context, last = FlowRunContext.get(), history.last_full_run()
    run = context.flow_run if context else None
    if run is None or last is None or not (run.auto_scheduled or CATCH_UP in run.tags):
        return False
    return run.expected_start_time is not None and run.expected_start_time < last
