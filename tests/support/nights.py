"""Whole nights without Prefect or page layout: real files, history and receivers, on days of the test's choice."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from faultcast.analysis.pipeline import BRIEF, evaluate
from faultcast.core.errors import FaultcastError
from faultcast.evidence.bundle import INPUTS, RECORDS
from faultcast.evidence.records_csv import to_csv
from faultcast.evidence.stored_case import StoredCase
from faultcast.inputs.cases import from_product
from faultcast.inputs.cases.from_portfolio import chosen_products
from faultcast.inputs.pull import pull
from faultcast.portfolio.history.database import open_history
from faultcast.portfolio.recorder import Recorder
from faultcast.portfolio.run_folders import Runs
from faultcast.portfolio.work_queue import WorkQueue
from faultcast.report.branding import Branding
from faultcast.settings.configuration import load
from support.files import write

HEADER = "Issue key,Issue Type,Status,Resolution,Created,Resolved,Affects Version/s\n"
# These follow from the counts alone and take most of the time, so nights with the same counts share them.
_known = {}


def records(version, total, still_open=0, first=date(2024, 1, 1), weeks=30):
    """Synthetic Jira rows that thin out over `weeks`. The last `still_open` are open."""
    rows = []
    for number in range(total):
        day = first + timedelta(weeks=weeks * (number / total) ** 3)
        state = f"Open,,{day}," if number >= total - still_open else f"Closed,Fixed,{day},{day}"
        rows.append(f"A{version.replace('.', '')}-{number},Bug,{state},{version}\n")
    return rows


def limited(name="app", limit=10, extra="", file="jira.csv", source=", archived = true"):
    """Its limit is on open faults, which are counted, so a test knows the right state."""
    alert = f'alert = {{ metric = "open-faults", above = {limit} }}'
    return f'[[product]]\nname = "{name}"\nsource = {{ file = "{file}"{source} }}\n{alert}\n{extra}\n'


class Nights:
    def __init__(self, folder, notify, stages=None):
        self._stages, self.reports = stages or STAGES, 0
        self.folder, self.notify, self.day, self.output = folder, notify, 0, folder / "reports"
        self.config, self._were_open = folder / "faultcast.toml", set()

    def export(self, *rows, file="jira.csv"):
        """A row that was once open closes with no date, since the date that `records` gives it would be backdated."""
        table = [row.split(",") for some in rows for row in some]
        self._were_open |= {cells[0] for cells in table if cells[2] == "Open"}
        table = [[*cells[:5], "", *cells[6:]] if cells[0] in self._were_open else cells for cells in table]
        write(self.folder / file, HEADER + "".join(map(",".join, table)))

    def run(self, products, *names, audit=False):
        """Return each product's summary. `results` and `problems` then hold the rest."""
        portfolio = load(write(self.config, f"{self.notify}\n{products}"))
        runs, choices, self.results = Runs(portfolio.output), chosen_products(portfolio, names, None), {}
        with runs.locked(), open_history(runs, portfolio) as history:
            recorder = Recorder(portfolio, runs, history, None, audit)
            recorder.started += timedelta(days=self.day)
            queue = WorkQueue(portfolio, choices, recorder, self._count)
            while not queue.done:
                for source in queue.to_pull():
                    queue.arrived(source, self._pull(source))
                while case := queue.next_case():
                    result = self.results[case.product.name] = evaluate(case, self._stages)
                    self.reports += 1
                    files = {"result.json": result.model_dump_json().encode(), "report.pdf": b"%PDF"}
                    if case.observation and case.observation.ledger is not None:
                        files[RECORDS] = _once((to_csv, case.observation), partial(to_csv, case.observation.ledger))
                    if case.observation and case.observation.also_open:
                        files[INPUTS] = StoredCase.of(case, Branding()).model_dump_json().encode()
                    queue.finish(case.product.name, (result, files))
            self.problems = recorder.close([choice.product for choice in choices if not choice.only], Branding())
        self.day += 1
        return {summary.product: summary for summary in recorder.summaries}

    def _pull(self, source):
        try:
            if source.effort or not source.file.exists():
                return pull(source)
            return _once((source, source.file.read_bytes()), lambda: pull(source))
        except FaultcastError as error:
            return error

    def _count(self, pulled, product, context, *rest):
        if product.repository or product.size:
            return from_product.count(pulled, product, context, *rest)
        key = pulled, product.model_dump_json(exclude={"alert"})
        case = _once(key, lambda: from_product.count(pulled, product, context, *rest))
        return replace(case, product=case.product.model_copy(update={"alert": product.alert}), context=context)


def _once(key, make):
    if key not in _known:
        _known[key] = make()
    return _known[key]


def _shared(stage):
    return lambda case, *inputs: _once((stage, case.observation), lambda: stage(case, *inputs))


STAGES = replace(BRIEF, trend=_shared(BRIEF.trend), fit=_shared(BRIEF.fit), forecast=_shared(BRIEF.forecast))
