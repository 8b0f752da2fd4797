"""Try a configuration and its sources, with no Prefect, no message and no write."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import chain
from threading import Event
from typing import Literal

from faultcast.analysis.limits.source_health import check_health
from faultcast.core.deadline import ended_by, in_minutes
from faultcast.core.errors import FaultcastError, describe
from faultcast.core.text.formatting import with_noun
from faultcast.core.user_files import naming
from faultcast.evidence.signing import read_signer
from faultcast.inputs.cases import from_product
from faultcast.inputs.cases.by_version import split
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.cases.from_portfolio import Cases
from faultcast.inputs.pull import Pulled, pull
from faultcast.inputs.trackers.sync import probe_tracker
from faultcast.portfolio.notify.receivers import all_targets
from faultcast.portfolio.run_folders import Runs
from faultcast.report.branding import read_branding
from faultcast.report.pdf.render import weasyprint
from faultcast.settings.base import expand
from faultcast.settings.configuration import Portfolio, Report
from faultcast.settings.product import Product
from faultcast.settings.source import Source

PULLS = 8
# A check should take seconds, so it gives up on a server sooner than a run does.
LONGEST_SILENCE_SECONDS = 15


@dataclass(frozen=True)
class CheckResult:
    subject: str
    state: Literal["ok", "warning", "failed"]
    text: str


def check(portfolio: Portfolio) -> Iterator[CheckResult]:
    yield from _settings(portfolio)
    cases, stop = Cases(portfolio, None, from_product.count), Event()
    needed = {product.name: cases.sources_of(product) for product in portfolio.product}

    def read(source: Source) -> Pulled | str:
        with ended_by(stop):
            return in_minutes(portfolio.runner.product_minutes, partial(_read, source, portfolio), source.label)

    with ThreadPoolExecutor(PULLS) as pool:
        try:
            pulls = {source: pool.submit(read, source) for source in dict.fromkeys(chain(*needed.values()))}
            for product in portfolio.product:
                yield from _product(product, portfolio, cases, {each: pulls[each] for each in needed[product.name]})
        finally:
            stop.set()


def check_pages(settings: Report) -> None:
    """Find out, before any work is done, whether PDFs can be made."""
    read_branding(settings)
    read_signer(settings)
    weasyprint()


def _settings(portfolio: Portfolio) -> Iterator[CheckResult]:
    notify = portfolio.notify
    yield _tried("output", partial(_writable, portfolio), "The folder is writable.")
    yield _tried("report", partial(check_pages, portfolio.report), "PDFs can be made.")
    for target in all_targets(portfolio):
        yield _tried(target.key, target.open, "The URL is well formed. `faultcast test-message` tries it.")
    if notify.heartbeat_url:
        key = "notify.heartbeat_url"
        yield _tried(key, partial(expand, notify.heartbeat_url, key), "It is set, and was not pinged.")
    if any(product.alert and not portfolio.receivers_of(product.name)[1] for product in portfolio.product):
        yield CheckResult("notify.urls", "warning", "There is no receiver, so alerts reach nobody. Add one.")


def _tried(subject: str, attempt: Callable[[], object], success: str) -> CheckResult:
    try:
        attempt()
    except Exception as error:
        return CheckResult(subject, "failed", describe(error))
    return CheckResult(subject, "ok", success)


def _writable(portfolio: Portfolio) -> None:
    nearest = next(folder for folder in (portfolio.output, *portfolio.output.parents) if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        raise FaultcastError(f"{nearest} is not a writable folder. Change output, or its permissions.")


def _read(source: Source, portfolio: Portfolio) -> Pulled | str:
    """Pull a source or, for one that is not read whole, say in a sentence how far it was tried."""
    source = source.model_copy(update={"timeout_seconds": min(source.timeout_seconds, LONGEST_SILENCE_SECONDS)})
    if source.token_block:
        return f"{source.label} was not tried, since only Prefect can open its token_block."
    if not source.tracker:
        return pull(source, cache=Runs(portfolio.output).cache, once=True)
    with naming(source.label):
        issues = probe_tracker(source, source.token and expand(source.token, "source.token"))
    return f"{source.label} answers, with {with_noun(issues, 'issue')} on its first page."


def _product(
    product: Product, portfolio: Portfolio, cases: Cases, pulls: dict[Source, Future[Pulled | str]]
) -> Iterator[CheckResult]:
    try:
        read = {source: pull.result() for source, pull in pulls.items()}
        cases.pulls |= {source: pulled for source, pulled in read.items() if isinstance(pulled, Pulled)}
        if in_part := {source: said for source, said in read.items() if isinstance(said, str)}:
            untried = any(source.token_block for source in in_part)
            yield CheckResult(product.name, "warning" if untried else "ok", " ".join(in_part.values()))
        else:
            yield from _counted(product, portfolio, cases)
    except Exception as error:
        yield CheckResult(product.name, "failed", describe(error))


def _counted(product: Product, portfolio: Portfolio, cases: Cases) -> Iterator[CheckResult]:
    versions = ""
    if product.split_by_version and product.source:
        parts = split(product, cases.pulled(product.source), None, {}, [each.name for each in portfolio.product])
        versions = f", in {with_noun(len(parts.products), 'version')}"
    whole = product.model_copy(update={"split_by_version": None})
    case = cases.of(whole, RunContext(issued=portfolio.now().date()))
    if case.observation is None:
        yield CheckResult(product.name, "ok", "It has no source.")
        return
    tally = case.observation.tally
    read = f"{tally.source}: {with_noun(tally.faults, 'fault')} among {with_noun(tally.records, 'record')}{versions}."
    yield CheckResult(product.name, "ok", read)
    doubts = [alert.reason for alert in check_health(case) if alert.state != "ok"]
    yield from (CheckResult(product.name, "warning", text) for text in (*doubts, *tally.warnings))
