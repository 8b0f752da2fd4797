"""The commands that run a configuration through Prefect."""

import os
from argparse import Namespace
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from faultcast.cli.exit_status import ALERTING, DONE, FAILED
from faultcast.cli.terminal import complain, say, table, text, warn, working
from faultcast.portfolio_cases import chosen_products
from faultcast.report.branding import read_branding
from faultcast.report.pdf import weasyprint
from faultcast.report.summary import worst_first
from faultcast.report.wording import TONES
from faultcast.settings.configuration import Portfolio, load

if TYPE_CHECKING:
    from faultcast.flows.portfolio import Outcome


def demo(arguments: Namespace) -> int:
    config = Path(str(files("faultcast.config")), "papers.toml" if arguments.papers else "example.toml")
    return FAILED if "failed" in _run(config, [], None, False, arguments.out) else DONE


def run(arguments: Namespace) -> int:
    statuses = _run(arguments.config, arguments.product, arguments.as_of, arguments.audit, arguments.out)
    if "failed" in statuses:
        return FAILED
    if arguments.fail_on_undetermined and statuses & {"firing", "undetermined"}:
        return ALERTING
    return ALERTING if arguments.fail_on_alert and "firing" in statuses else DONE


def serve(arguments: Namespace) -> int:
    portfolio = _checked(arguments.config)
    os.environ.setdefault("PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL", "WARNING")  # Not a line for every task.
    from faultcast.flows import schedule

    schedule.serve(arguments.config, portfolio, say)
    return DONE


def _checked(config: Path) -> Portfolio:
    """Refuse what can be refused before Prefect takes its seconds to start."""
    portfolio = load(config)
    read_branding(portfolio.report)
    weasyprint()
    return portfolio


def _run(config: Path, products: list[str], as_of: date | None, audit: bool, output: Path | None) -> set[str]:
    portfolio = _checked(config)
    chosen_products(portfolio, products, as_of)
    # The summary says it all. Prefect still stores its own log of the run.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with working("Starting Prefect", in_logs=True):
        from faultcast.flows.once import run_once

        outcome = run_once(config, products, as_of, audit, output)
    _show(outcome, replay=bool(as_of))
    return {summary.status for summary in outcome.summaries}


def _show(outcome: "Outcome", *, replay: bool) -> None:
    from faultcast.store.history import pdf_of
    from faultcast.store.journal import INDEX

    summaries = worst_first(outcome.summaries)
    output = outcome.output.relative_to(Path.cwd()) if outcome.output.is_relative_to(Path.cwd()) else outcome.output
    warn(f"{summary.product}: {warning}" for summary in summaries for warning in summary.warnings)
    rows = [
        (s.product, text(s.status, TONES[s.status]), "" if s.faults is None else f"{s.faults:,}", s.residual, s.trend)
        for s in summaries
    ]
    table(("Product", "Status", "Found", "Residual faults", "Trend"), rows, numbers=[2])
    say()
    for summary in summaries:
        for note in summary.notes:
            (say if summary.run else complain)(f"{summary.product}: {note}")
    say()
    for path in (path for summary in summaries for path in pdf_of(summary).values()):
        say(str(output / path))
    if not replay:
        say(f"All products: {output / INDEX}")
    warn(outcome.undelivered)
