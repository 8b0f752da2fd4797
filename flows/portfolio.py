"""The flow: pull each source once, report on each product, and tell people what changed."""

import gc
import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any
from uuid import UUID

from prefect import flow
from prefect.client.schemas import FlowRun, State
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger

from faultcast.analysis.limits.rules import Alert
from faultcast.core.deadline import within
from faultcast.core.errors import FaultcastError
from faultcast.core.size_limits import COLLECT_AFTER
from faultcast.flows.work import queue_for, work_through
from faultcast.inputs.cases.from_portfolio import Choice, chosen_products
from faultcast.portfolio.history.database import History, open_history
from faultcast.portfolio.notify.watchdog import Watchdog
from faultcast.portfolio.recorder import Recorder
from faultcast.portfolio.run_folders import Runs
from faultcast.portfolio.summary import Summary
from faultcast.report.branding import read_branding
from faultcast.settings.configuration import Portfolio, load
from faultcast.tasks.announce import announce

CATCH_UP = "catch-up"
# After its deadline a run still fails what is left, tells people and writes the pages.
CLOSING_SECONDS, CLEANING_SECONDS = 300, 10

progress = logging.getLogger("faultcast.progress")


@dataclass
class Outcome:
    output: Path
    summaries: list[Summary] = field(default_factory=list)
    undelivered: list[str] = field(default_factory=list)
    task_runs: list[UUID] = field(default_factory=list)


class ProductsFailedError(FaultcastError):
    """Some products failed. This is raised after the others have their reports, so Prefect shows the run as failed."""

    outcome: Outcome


def _tell_of_crash(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
    """Tell of a crash from whichever process outlives the run: its own on SIGTERM, or the one that started it."""
    given, watchdog = flow_run.parameters, Watchdog.inherited()
    if given.get("as_of") or "interrupt signal" in (state.message or ""):  # Whoever pressed Ctrl-C knows.
        return
    with suppress(FaultcastError):
        watchdog = Watchdog.of(load(Path(given["config"])), given.get("output") and Path(given["output"]))
    watchdog.notify_failure(
        f"The run was stopped before it had finished ({' '.join((state.message or '').split())[:300].rstrip('.')}). "
        "Check the machine's log and its memory, and run again."
    )


@flow(name="faultcast", persist_result=False, on_crashed=[_tell_of_crash])
def report_portfolio(
    config: str,
    products: list[str] | None = None,
    as_of: date | None = None,
    audit: bool = False,
    output: str | None = None,
    language: str | None = None,
) -> Outcome:
    """Report on the products of a configuration file. `output` and `language` replace those that the file names."""
    gc.set_threshold(*COLLECT_AFTER)
    with (Watchdog() if as_of else Watchdog.inherited()).watching():
        portfolio = load(Path(config)).in_language(language)
    runs = Runs(Path(output) if output else portfolio.output)
    watchdog, minutes = (
        Watchdog.of(portfolio, runs.output, replay=bool(as_of), whole=not products),
        portfolio.runner.run_minutes,
    )
    stuck = FaultcastError(
        f"The run was stuck after {minutes:g} minutes. Check Prefect's server and the output's disk."
    )
    with watchdog.watching():
        run = partial(_run, portfolio, chosen_products(portfolio, products or (), as_of), runs, as_of, audit)
        outcome = within(minutes * 60 + CLOSING_SECONDS, run, stuck, CLEANING_SECONDS)
    if outcome.summaries:
        watchdog.all_clear()
        # Where an alert could not be sent, the heartbeat's service is the one way left to say so.
        outcome.undelivered += watchdog.ping(failed=bool(outcome.undelivered))
    for problem in outcome.undelivered:
        get_run_logger().warning("%s", problem)
    if failed := [summary.product for summary in outcome.summaries if summary.status == "failed"]:
        failure = ProductsFailedError(f"No report for: {', '.join(failed)}.")
        failure.outcome = outcome
        raise failure
    return outcome


def _run(portfolio: Portfolio, choices: Sequence[Choice], runs: Runs, as_of: date | None, audit: bool) -> Outcome:
    branding, outcome, runner = read_branding(portfolio.report), Outcome(runs.output), portfolio.runner
    end = monotonic() + runner.run_minutes * 60

    def entered(summary: Summary, changed: Sequence[Alert]) -> None:
        if not summary.dormant:
            announce(summary, changed, replay=bool(as_of))
            get_run_logger().info("%s: %s", summary.product, " ".join(summary.lines))
        state = "dormant" if summary.dormant else summary.status
        progress.info("[%d/%d] %s: %s", len(recorder.summaries), queue.products, summary.product, state)

    waiting = partial(progress.info, "Waiting for another run to finish")
    with runs.locked(waiting, runner.run_minutes), open_history(runs, portfolio) as history:
        if not as_of and _is_overtaken(history):
            get_run_logger().info("Skipped: a later run has already covered this scheduled time.")
            return outcome
        recorder = Recorder(portfolio, runs, history, as_of, audit, entered)
        queue = queue_for(portfolio, choices, recorder)
        progress.info("Reading %d source%s", queue.sources, ("s" if queue.sources != 1 else ""))
        work_through(queue, recorder, runner, branding, runs.cache, end, outcome.task_runs)
        outcome.undelivered = recorder.close([choice.product for choice in choices if not choice.only], branding)
        outcome.summaries = recorder.summaries
    return outcome


def _is_overtaken(history: History) -> bool:
    """Tell whether another run covered this one. After downtime Prefect starts every missed night; one is enough."""
    context, last = FlowRunContext.get(), history.last_full_run()
    run = context.flow_run if context else None
    if run is None or last is None or not (run.auto_scheduled or CATCH_UP in run.tags):
        return False
    return run.expected_start_time is not None and run.expected_start_time < last
