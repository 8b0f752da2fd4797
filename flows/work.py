"""Feed a run's queue to Prefect's workers, and tell of finished products while sick ones still hang."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from time import monotonic, sleep
from typing import Any
from uuid import UUID

from faultcast.core.deadline import in_minutes, stop_if_abandoned
from faultcast.flows.runners import Workers
from faultcast.inputs.cases.case import Case, Related
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.cases.from_portfolio import Choice
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.pull import Pulled
from faultcast.portfolio.recorder import Recorder
from faultcast.portfolio.work_queue import WorkQueue
from faultcast.report.branding import Branding
from faultcast.settings.configuration import Portfolio, Runner
from faultcast.settings.product import Product
from faultcast.settings.source import Source
from faultcast.tasks import count, pull
from faultcast.tasks.product import report_on_each, step

# Threads start as they are needed, and the queue asks no host for more than a few pulls at once.
PULLS = Runner(kind="threads", workers=64)
# Recording a product's seven steps costs Prefect more than the statistics cost, and fills its database.
MOST_IN_DETAIL = 50
PAUSE_SECONDS = 0.02
# Messages wait a little for others of the same cause: briefly for a pull, and longer for a report.
PATIENCE_SECONDS = {False: 3, True: 60}


def queue_for(portfolio: Portfolio, choices: Sequence[Choice], recorder: Recorder) -> WorkQueue:
    def count_in_time(
        pulled: Pulled | None,
        product: Product,
        run: RunContext,
        related: Mapping[str, Related],
        lines: LineCount | None,
    ) -> Case:
        counting = partial(step(count, queue.products <= MOST_IN_DETAIL), pulled, product, run, related, lines)
        return in_minutes(portfolio.runner.product_minutes, counting, "Counting it")

    queue = WorkQueue(portfolio, choices, recorder, count_in_time)
    return queue


def work_through(
    queue: WorkQueue,
    recorder: Recorder,
    runner: Runner,
    branding: Branding,
    cache: Path,
    end: float,
    task_runs: list[UUID],
) -> None:
    """Work through the queue, and fail whatever is not done by `end`, on the monotonic clock."""

    def to_pull(sources: Sequence[Source]) -> dict[str, Any]:
        return {"source": sources[0], "cache": cache, "minutes": runner.product_minutes}

    def to_report(cases: Sequence[Case]) -> dict[str, Any]:
        recorded = queue.products <= MOST_IN_DETAIL
        return {"cases": tuple(cases), "branding": branding, "minutes": runner.product_minutes, "recorded": recorded}

    readers = Workers(pull, to_pull, PULLS, lambda: queue.sources, task_runs)
    reporters = Workers(report_on_each, to_report, runner, lambda: queue.reports, task_runs)
    batch: list[Case] = []
    entries, told, last_entry, last_counted = 0, 0, monotonic(), monotonic()
    with readers, reporters:
        while not queue.done and monotonic() < end:
            stop_if_abandoned()
            for (source,), pulled in readers.finished():
                queue.arrived(source, pulled)
            for source in queue.to_pull():
                if source.file and queue.sources > MOST_IN_DETAIL:
                    readers.run_unrecorded([source])
                else:
                    readers.submit([source])
            if len(batch) < reporters.batch_size and (case := queue.next_case()):
                batch, last_counted = [*batch, case], monotonic()
            if batch and reporters.has_room and (len(batch) >= reporters.batch_size or monotonic() - last_counted > 1):
                reporters.submit(batch)
                batch = []
            for cases, made in reporters.finished():
                for place, case in enumerate(cases):
                    queue.finish(case.product.name, made if isinstance(made, Exception) else made[place])
            if len(recorder.summaries) > entries:
                entries, last_entry = len(recorder.summaries), monotonic()
            elif entries > told and monotonic() - last_entry > PATIENCE_SECONDS[reporters.busy]:
                recorder.deliver(queue.unfinished)
                told = entries
            else:
                sleep(PAUSE_SECONDS)
    queue.abandon(
        f"The run reached its deadline of {runner.run_minutes:g} minutes before this product was done. "
        "Check its source, or raise runner.run_minutes."
    )
