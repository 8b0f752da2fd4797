"""One run's writes: a folder and a history entry for each product, then the messages and the index page."""

from collections.abc import Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

from faultcast.alerts.rules import Alert
from faultcast.case import Kind, Occasion
from faultcast.errors import describe
from faultcast.evidence.bundle import Files
from faultcast.report.branding import Branding
from faultcast.report.index import index_html
from faultcast.report.messages import nightly_message
from faultcast.report.summary import Summary, worst_first
from faultcast.result import Result
from faultcast.settings.configuration import Portfolio
from faultcast.settings.product import Product
from faultcast.store.files import write_file
from faultcast.store.history import History, pdf_of
from faultcast.store.runs import Runs

INDEX = "index.html"


class Journal:
    """A replay (`as_of`) writes its run folders and nothing else."""

    def __init__(self, portfolio: Portfolio, runs: Runs, history: History, as_of: date | None, audit: bool) -> None:
        self._portfolio, self._runs, self._history, self._as_of = portfolio, runs, history, as_of
        self._kind: Kind | None = "evaluation" if audit else None
        self.started = datetime.now(ZoneInfo(portfolio.timezone))
        self.summaries: list[Summary] = []

    def occasion(self, product: Product) -> Occasion:
        kind, issued = self._kind or product.report or self._portfolio.report.kind, self.started.date()
        if self._as_of:
            return Occasion(issued=issued, kind=kind, as_of=self._as_of)
        self._history.adopt(product.name, self.started)
        return Occasion(issued=issued, kind=kind, tracked=True, earlier_runs=self._history.earlier_runs(product.name))

    def store(self, result: Result, files: Files) -> list[Alert]:
        """Return the alerts whose state changed."""
        try:
            run = self._runs.publish(result.product.name, files, self.started, self._as_of)
        except OSError as error:
            return self.fail(result.product.name, describe(error))
        self.summaries.append(Summary.of(result, run))
        return [] if self._as_of else self._history.record(result, run, self.started)

    def fail(self, product: str, message: str) -> list[Alert]:
        self.summaries.append(Summary.of_failure(product, self.started.date(), message))
        return [] if self._as_of else self._history.record_failure(self.summaries[-1], self.started)

    def close(self, products: Sequence[Product], branding: Branding) -> list[str]:
        """Deliver the messages, prune old runs and write the index. Return what could not be delivered."""
        if self._as_of:
            return []
        names = [summary.product for summary in self.summaries]
        for product in products:
            if product.name not in names:
                self._history.record_split(product.name, self.started)
        if len(products) == len(self._portfolio.product):
            reports = {name: path for summary in worst_first(self.summaries) for name, path in pdf_of(summary).items()}
            self._history.outbox.replace("report_urls", nightly_message(self.summaries, reports))
            self._history.record_full_run(self.started, set(names))
        problems = self._history.outbox.deliver()
        # An alert that still waits needs its PDF.
        if self._portfolio.retention and not problems:
            for name in names:
                self._runs.prune(name, self._portfolio.retention, self.started)
        page = index_html(self._history.latest(), self._runs.stored, problems, self.started, branding)
        write_file(self._runs.output / INDEX, page.encode())
        return problems
