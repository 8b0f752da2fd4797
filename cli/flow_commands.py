"""The commands that run a configuration through Prefect."""

import csv
import json
import os
import shutil
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from faultcast.cli.gate import close_gate
from faultcast.cli.parser import DONE, FAILED
from faultcast.cli.terminal import complain, print_json, say, table, text, warn, working
from faultcast.core.text.formatting import number
from faultcast.core.user_files import from_disk
from faultcast.evidence.bundle import RESULT
from faultcast.inputs.cases.from_portfolio import chosen_products
from faultcast.portfolio.notify.watchdog import Watchdog
from faultcast.portfolio.preflight import check_pages
from faultcast.portfolio.run_folders import HISTORY, Runs
from faultcast.portfolio.site.pages import INDEX
from faultcast.portfolio.summary import Summary, worst_first
from faultcast.settings.configuration import load

EXPORT, PRODUCT = "data/synthetic-releases.csv", "shop (synthetic)"
if TYPE_CHECKING:
    from faultcast.flows.once import FirstNight
    from faultcast.flows.portfolio import Outcome

Said = TypeVar("Said")


def copy_example(config: Path, output: Path) -> Path:
    shutil.copytree(config.parent / "data", output / ".example/data", copy_function=shutil.copyfile, dirs_exist_ok=True)
    (output / ".example/data").chmod(0o755)
    return Path(shutil.copyfile(config, output / ".example" / config.name))


@contextmanager
def a_week_earlier(config: Path) -> Iterator[None]:
    today = (export := config.parent / EXPORT).read_text()
    rows = list(csv.DictReader(today.splitlines()))
    cut = str(datetime.fromisoformat(max(row["Created"] for row in rows)) - timedelta(weeks=1))
    with export.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        still_open = {"Status": "Open", "Resolution": "", "Resolved": ""}
        writer.writerows(row | still_open if row["Resolved"] > cut else row for row in rows if row["Created"] <= cut)
    try:
        yield
    finally:
        export.write_text(today)


def demo(arguments: Namespace) -> int:
    config = Path(str(files("faultcast.config")), "papers.toml" if arguments.papers else "example.toml")
    first = None
    if not arguments.papers:
        config = copy_example(config, arguments.out)
        first = None if (arguments.out / HISTORY).exists() else (a_week_earlier(config), PRODUCT)
    _show(outcome := _run(config, [], None, False, arguments.out, arguments.language, first), replay=False)
    return FAILED if any(summary.status == "failed" for summary in outcome.summaries) else DONE


def run(arguments: Namespace) -> int:
    outcome = _run(
        arguments.config, arguments.product, arguments.as_of, arguments.audit, arguments.out, arguments.language
    )
    if arguments.json:
        warn(outcome.undelivered)
        print_json({"products": [_as_json(summary, outcome.output) for summary in worst_first(outcome.summaries)]})
    else:
        _show(outcome, replay=bool(arguments.as_of))
    return close_gate(arguments, worst_first(outcome.summaries), needs_limit=False)


def _as_json(summary: Summary, output: Path) -> dict[str, object]:
    folder = Runs(output).folder(summary.product, summary.run) if summary.run else None
    result = json.loads((folder / RESULT).read_bytes()) if folder and (folder / RESULT).exists() else None
    known = summary.model_dump(mode="json", include={"product", "status", "verdict", "notes", "dormant"})
    return known | {"folder": folder and str(folder), "result": result}


def serve(arguments: Namespace) -> int:
    portfolio = load(arguments.config)
    _no_line_for_every_task()
    with Watchdog.of(portfolio).watching():
        check_pages(portfolio.report)
        from faultcast.flows import schedule

        schedule.serve(arguments.config, portfolio, say)
    return DONE


def _no_line_for_every_task() -> None:
    os.environ.setdefault("PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL", "WARNING")


def _run(
    config: Path,
    products: list[str],
    as_of: date | None,
    audit: bool,
    output: Path | None,
    language: str | None,
    first: "FirstNight | None" = None,
) -> "Outcome":
    portfolio, products = load(config), [from_disk(name) for name in products]
    chosen_products(portfolio, products, as_of)
    # The summary says it all. Prefect still stores its own log of the run.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    _no_line_for_every_task()
    with Watchdog.of(portfolio, output, replay=bool(as_of), whole=not products).watching():
        check_pages(portfolio.report)  # Before Prefect takes its seconds to start.
        with working("Starting Prefect", in_logs=True):
            from faultcast.flows.once import run_once

            return run_once(config, products, as_of, audit, output, language, first)


def _show(outcome: "Outcome", *, replay: bool) -> None:
    summaries = worst_first(outcome.summaries)
    output = outcome.output.relative_to(Path.cwd()) if outcome.output.is_relative_to(Path.cwd()) else outcome.output
    warnings = ((said, s.product) for s in summaries for said in s.warnings)
    warn(f"{names}: {said}" for said, names in _by_sentence(warnings))
    rows = [(s.product, text(_state(s), s.tone), number(s.faults), s.residual, s.trend) for s in summaries]
    table(("Product", "Status", "Found", "Residual faults", "Trend"), rows, numbers=[2])
    say()
    notes = (((note, bool(s.run)), s.product) for s in summaries for note in s.notes)
    for (note, reported), names in _by_sentence(notes):
        (say if reported else complain)(f"{names}: {note}")
    for summary in (each for each in summaries if each.changes):
        say(f"{summary.product}: {summary.change}")
    say()
    for path in (path for summary in summaries if not summary.dormant for path in summary.pdf.values()):
        say(str(output / path))
    if not replay:
        say(f"All products: {output / INDEX}")
    warn(outcome.undelivered)


def _state(summary: Summary) -> str:
    status = "close" if summary.status == "ok" and any(check.close for check in summary.checks) else summary.status
    verdict = [f"verdict: {summary.verdict}"] if summary.verdict else []
    state = ", ".join(verdict if verdict and status == "no limit" else [status, *verdict])
    return f"was {state}" if summary.dormant else state


def _by_sentence(pairs: Iterable[tuple[Said, str]]) -> Iterator[tuple[Said, str]]:
    """Yield each sentence once, with the products that it is about. The versions of one source share most."""
    products = defaultdict(list)
    for said, product in pairs:
        products[said].append(product)
    for said, names in products.items():
        yield said, ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} others"
