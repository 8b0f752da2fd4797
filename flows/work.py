"""Feed a run's agenda to Prefect's workers, and tell of finished products while sick ones still hang."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from time import monotonic, sleep
from typing import Any
from uuid import UUID

from faultcast.agenda import Agenda
from faultcast.case import Case
from faultcast.deadline import in_minutes
from faultcast.flows.runners import Workers
from faultcast.portfolio_cases import Choice
from faultcast.report.branding import Branding
from faultcast.settings.configuration import Portfolio, Runner
from faultcast.settings.source import Source
from faultcast.store.journal import Journal
from faultcast.tasks import pull
from faultcast.tasks.product import report_on_each, run_step

# Threads start as they are needed, and the agenda asks no host for more than a few pulls at once.
PULLS = Runner(kind="threads", workers=64)
# Recording a product's seven steps costs Prefect more than the statistics cost, and fills its database.
MOST_IN_DETAIL = 50
PAUSE_SECONDS = 0.02
# Messages wait a little for others of the same cause: briefly for a pull, and longer for a report.
PATIENCE_SECONDS = {False: 3, True: 60}


def agenda_for(portfolio: Portfolio, choices: Sequence[Choice], journal: Journal) -> Agenda:
    def count(*inputs: object) -> Case:
        step = partial(run_step, "count", *inputs, recorded=agenda.products <= MOST_IN_DETAIL)
        case: Case = in_minutes(portfolio.runner.product_minutes, step, "Counting it")
        return case

    agenda = Agenda(portfolio, choices, journal, count)
    return agenda


def work_through(
    agenda: Agenda, journal: Journal, runner: Runner, branding: Branding, cache: Path, end: float, task_runs: list[UUID]
) -> None:
    """Whatever is not done by `end`, on the monotonic clock, fails."""

    def to_pull(sources: Sequence[Source]) -> dict[str, Any]:
        return {"source": sources[0], "cache": cache, "minutes": runner.product_minutes}

    def to_report(cases: Sequence[Case]) -> dict[str, Any]:
        recorded = agenda.products <= MOST_IN_DETAIL
        return {"cases": tuple(cases), "branding": branding, "minutes": runner.product_minutes, "recorded": recorded}

    readers = Workers(pull, to_pull, PULLS, lambda: agenda.sources, task_runs)
    reporters = Workers(report_on_each, to_report, runner, lambda: agenda.reports, task_runs)
    batch: list[Case] = []
    entries, told, last_entry, last_counted = 0, 0, monotonic(), monotonic()
    with readers, reporters:
        while not agenda.done and monotonic() < end:
            for (source,), pulled in readers.finished():
                agenda.arrived(source, pulled)
            for source in agenda.to_pull():
                if source.file and agenda.sources > MOST_IN_DETAIL:
                    readers.run_unrecorded([source])
                else:
                    readers.submit([source])
            if len(batch) < reporters.batch_size and (case := agenda.next_case()):
                batch, last_counted = [*batch, case], monotonic()
            if batch and reporters.has_room and (len(batch) >= reporters.batch_size or monotonic() - last_counted > 1):
                reporters.submit(batch)
                batch = []
            for cases, made in reporters.finished():
                for place, case in enumerate(cases):
                    agenda.finish(case.product.name, made if isinstance(made, Exception) else made[place])
            if len(journal.summaries) > entries:
                entries, last_entry = len(journal.summaries), monotonic()
            elif entries > told and monotonic() - last_entry > PATIENCE_SECONDS[reporters.busy]:
                journal.deliver(agenda.unfinished)
                told = entries
            else:
                sleep(PAUSE_SECONDS)
    agenda.abandon(
        f"The run reached its deadline of {runner.run_minutes:g} minutes before this product was done. "
        "Check its source, or raise runner.run_minutes."
    )
