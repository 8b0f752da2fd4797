"""One run's writes: a folder and a history entry for each product, then the messages and the pages."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from functools import cache

from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.limits.source_health import origin_of
from faultcast.analysis.result import Result
from faultcast.core.errors import FaultcastError, describe
from faultcast.core.text.i18n import _, speaking
from faultcast.evidence.bundle import Files
from faultcast.evidence.signing import read_signer, signed
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.earlier_runs import ReportKind, RunContext
from faultcast.portfolio.history.database import History
from faultcast.portfolio.history.products import KnownProducts
from faultcast.portfolio.history.restate import runs_to_keep
from faultcast.portfolio.notify.messages import nightly_message
from faultcast.portfolio.notify.news import ACCEPT
from faultcast.portfolio.run_folders import Runs
from faultcast.portfolio.site.pages import write_site
from faultcast.portfolio.summary import ProductOrigin, Summary
from faultcast.report.branding import Branding
from faultcast.settings.configuration import Portfolio
from faultcast.settings.digests import digests
from faultcast.settings.product import Product
from faultcast.version import __version__

OnEntry = Callable[[Summary, Sequence[Alert]], None]
"""A callback that takes a product's outcome, and the alerts whose state changed with it."""


class Recorder:
    """A run's writer. A replay (`as_of`) writes only run folders. The history is worded in the report's language."""

    def __init__(
        self,
        portfolio: Portfolio,
        runs: Runs,
        history: History,
        as_of: date | None,
        audit: bool,
        on_entry: OnEntry = lambda *_: None,
    ) -> None:
        self._portfolio, self._runs, self.history, self._on_entry = portfolio, runs, history, on_entry
        self._language = portfolio.report.language
        self._signer = read_signer(portfolio.report)
        self._origins: dict[str, ProductOrigin] = {}
        # Read once: tonight's versions raise it, and no report may depend on which of them finished first.
        self._source_records = cache(history.source_records)
        self._kind: ReportKind | None = "evaluation" if audit else None
        self.as_of, self.may_rest = as_of, not (as_of or audit)
        self.started = portfolio.now()
        self.known_products = KnownProducts(portfolio, history)
        self.summaries: list[Summary] = []
        """The products' summaries in English, for the terminal and for Prefect."""
        if not as_of:
            history.owners.claim()
            with speaking(self._language):
                self.known_products.recall_versions(self.started)
                self.known_products.follow_renames()
                history.rules.post()  # What a crash left must not mix with tonight's news.

    def expect(self, family: str, origins: Mapping[str, ProductOrigin]) -> None:
        """Name a product's versions, or the product itself, before any of them is counted."""
        self._origins |= origins
        if not self.as_of:
            with speaking(self._language):
                adopted = [
                    self.history.adopt(
                        product, self.started, origin, self.known_products.names_of(product, origin.family)
                    )
                    for product, origin in origins.items()
                ]
                if any(adopted):  # Posting reads all the news that waits, which is too much to do for each product.
                    self.history.rules.post(lambda name: name == family)

    def context(self, product: Product, dormant_after_weeks: float | None = None) -> RunContext:
        kind, issued = self._kind or product.report or self._portfolio.report.kind, self.started.date()
        if self.as_of:
            return RunContext(issued=issued, kind=kind, as_of=self.as_of)
        earlier = self.history.earlier_runs(product.name)
        records = self._source_records(self.origin(product.name).family or product.name, origin_of(product))
        return RunContext(
            issued=issued,
            kind=kind,
            tracked=True,
            earlier_runs=earlier,
            source_records=records,
            dormant_after_weeks=dormant_after_weeks,
            settings=digests(product, self._portfolio.path.parent),
            release=".".join(__version__.split(".")[:2]),
        )

    def store(self, result: Result, files: Files) -> None:
        product = result.product.name
        try:
            run = self._runs.publish(product, signed(files, self._signer), self.started, self.as_of)
        except (OSError, FaultcastError) as error:
            self.fail(product, describe(error))
            return
        with speaking(self._language):
            changed = [] if self.as_of else self.history.record(result, run, self.started, self.origin(product))
        self.enter(Summary.of(result, run, self.origin(product)), changed)

    def fail(self, product: str, message: str) -> None:
        self._fail(lambda: Summary.of_failure(product, self.started.date(), message, self.origin(product)))

    def record_vanished(self, version: Summary) -> None:
        """Record a vanished version. The message omits its name, so all that vanish together are told of as one."""

        def failure() -> Summary:
            message = _(
                "The source no longer has this version, so its limits cannot be judged. Check the export's version "
                "field. If it is rightly gone, run: {command}",
                command=ACCEPT,
            )
            failed = Summary.of_failure(version.product, self.started.date(), message, version.origin)
            return failed.model_copy(update={"vanished": True})

        self._fail(failure)

    def _fail(self, failure: Callable[[], Summary]) -> None:
        with speaking(self._language):
            worded = failure()
            versions = self.known_products.versions_of(worded.product)
            changed = [] if self.as_of else self.history.record_failure(worded, versions, self.started)
        self.enter(failure(), changed)

    def record_dormant(self, last: Summary, case: Case) -> None:
        records = case.observation.tally.records if case.observation else 0
        with speaking(self._language):
            self.history.record_dormant(last, origin_of(case.product), records)
        known = last.model_dump(include={"product", "issued", "status", "run", "faults", "family", "checks", "verdict"})
        self.enter(Summary(**known, dormant=True, headline="Dormant", residual="dormant", notes=()), [])

    def enter(self, summary: Summary, changed: Sequence[Alert]) -> None:
        self.summaries.append(summary)
        self._on_entry(summary, changed)

    def deliver(self, unfinished: Collection[str] = ()) -> list[str]:
        """Deliver the waiting messages, and return what could not be delivered."""
        if self.as_of:
            return []
        with speaking(self._language):
            self.history.rules.post(lambda name: name not in unfinished)
        return self.history.outbox.deliver()

    def close(self, products: Sequence[Product], branding: Branding) -> list[str]:
        """Deliver, prune old runs, write the pages, and return what went wrong. `products` are those that ran whole."""
        if self.as_of:
            return []
        names, history = {summary.product for summary in self.summaries}, self.history
        with speaking(self._language):
            self.known_products.settle(products, names, self.started)
            if len(products) == len(self._portfolio.product):
                tonight = [summary for summary in history.latest() if summary.product in names]
                channels = defaultdict(list)
                for summary in tonight:
                    channels[self._portfolio.receivers_of(summary.configured_as, "report_urls")[0]].append(summary)
                for channel, summaries in channels.items():
                    history.outbox.replace(
                        channel, nightly_message(summaries, self.started.date(), self._portfolio.notify.base_url)
                    )
                history.record_full_run(self.started, is_good=all(s.status != "failed" for s in self.summaries))
        problems = self.deliver()
        if self._portfolio.retention:
            needed = {path.rpartition("/")[0] for path in history.outbox.waiting_reports()}
            for name in names:
                self._runs.prune(name, self._portfolio.retention, self.started, needed | runs_to_keep(history, name))
        with speaking(self._language):
            write_site(self._runs, history, problems, self.started, branding, names)
        return problems

    def origin(self, product: str) -> ProductOrigin:
        return self._origins.get(product, ProductOrigin())
