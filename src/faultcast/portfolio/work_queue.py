"""What a run has still to do. A product starts once its own sources are in, so none waits for another's sick one."""

import hashlib
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

import pandas as pd

from faultcast.analysis.comparison import Quarter, quarters
from faultcast.analysis.limits.good_news import changed_settings
from faultcast.analysis.limits.rules import rests_on_doubtful_data
from faultcast.analysis.limits.source_health import check_health
from faultcast.analysis.result import Result
from faultcast.core.errors import describe, suggest
from faultcast.evidence.bundle import Files
from faultcast.evidence.records_csv import to_csv
from faultcast.inputs.cases import from_product
from faultcast.inputs.cases.by_version import Versions, records_of, split
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.changes import Changes, compare, shared_records
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.cases.from_portfolio import Cases, Choice, Count
from faultcast.inputs.pull import Pulled
from faultcast.inputs.trackers.address import ticket_link
from faultcast.portfolio.history.database import History
from faultcast.portfolio.history.restate import Past
from faultcast.portfolio.recorder import Recorder
from faultcast.portfolio.summary import ProductOrigin, Summary
from faultcast.settings.configuration import Portfolio
from faultcast.settings.product import LATEST_METHOD, Product
from faultcast.settings.source import Source, public_address

LEAST_SHARED = 0.6
PULLS_PER_HOST = 4
# No more is pulled while this many products wait for a worker, so memory does not grow with the portfolio.
MOST_READY = 8


def changes_in(case: Case, pulled: Pulled, history: History) -> Changes | None:
    runs, source, records = case.context.earlier_runs, case.product.source, pulled.export.content
    if not (source and runs and runs[-1].settings) or changed_settings(case, of_counts=True):
        return None
    now, since = case.observation.ledger if case.observation else None, runs[-1].observed_until
    if now is None or since is None or not isinstance(records, pd.DataFrame):
        return None
    if to_csv(now) == history.records_csv(case.product.name):  # Most nights change nothing in most versions.
        return Changes()
    if (before := history.records(case.product.name)) is None:
        return None
    changes = compare(before, now, records["id"], since, partial(ticket_link, source))
    # Another release may read an old ticket's words otherwise, and that is no change in the tracker.
    only_new = Changes(groups=tuple(group for group in changes.groups if group.kind == "new"))
    return only_new if case.context.is_upgrade else changes


def renamed_versions(
    vanished: Sequence[str], unknown: Sequence[Product], pulled: Pulled, recorder: Recorder
) -> Iterator[tuple[str, Product]]:
    """Pair each version that has vanished with a new one that has its records."""
    for name in vanished:
        if unknown and (before := recorder.history.records(name)) is not None:
            shares = [shared_records(before, records_of(product, pulled)) for product in unknown]
            if max(shares) >= LEAST_SHARED:
                yield name, unknown[shares.index(max(shares))]


class WorkQueue:
    def __init__(
        self, portfolio: Portfolio, choices: Sequence[Choice], recorder: Recorder, count: Count = from_product.count
    ) -> None:
        self._portfolio, self._recorder, self._cases = portfolio, recorder, Cases(portfolio, recorder.as_of, count)
        self._needs = {choice.product.name: self._cases.sources_of(choice.product) for choice in choices}
        self._users: dict[Source, list[Choice]] = defaultdict(list)
        for choice in choices:
            for source in self._needs[choice.product.name]:
                self._users[source].append(choice)
        self._uses = Counter({source: len(users) for source, users in self._users.items()})
        self._unpulled: dict[str, deque[Source]] = defaultdict(deque)
        for source in self._users:
            self._unpulled[_host(source)].append(source)
        self._pulling: Counter[str] = Counter()
        self._ready = deque(choice for choice in choices if not self._needs[choice.product.name])
        self._unopened = set(self._needs)
        self._uncounted: deque[tuple[Product, Choice]] = deque()
        self._pending: dict[str, str] = {}
        """The family of each product whose sources are in, until it has its outcome."""
        self._counter = count
        self._pasts: dict[str, Past] = {}
        self._restated: deque[Case] = deque()
        """The cases to be judged once more, since their first result would have changed a state."""
        self.sources, self.products, self.reports = len(self._users), len(choices), len(choices)
        """`products` and `reports` grow with splits. `reports` is a guess, to choose workers before all is counted."""

    @property
    def unfinished(self) -> set[str]:
        return {*self._unopened, *self._pending.values()}

    @property
    def done(self) -> bool:
        return not (self._unopened or self._pending)

    def to_pull(self) -> Iterator[Source]:
        for host, sources in self._unpulled.items():
            while sources and self._pulling[host] < PULLS_PER_HOST and len(self._ready) < MOST_READY:
                self._pulling[host] += 1
                yield sources.popleft()

    def arrived(self, source: Source, pulled: Pulled | Exception) -> None:
        self._pulling[_host(source)] -= 1
        self._cases.pulls[source] = pulled
        for choice in self._users[source]:
            if all(needed in self._cases.pulls for needed in self._needs[choice.product.name]):
                self._ready.append(choice)

    def next_case(self) -> Case | None:
        """Count one product at most, and return it if it needs a report. One that fails or rests is recorded."""
        if self._restated:
            return self._restated.popleft()
        if self._ready and not self._uncounted:
            self._open(self._ready.popleft())
        if not self._uncounted:
            return None
        product, choice = self._uncounted.popleft()
        case = self._count(product, choice)
        if case is None:
            del self._pending[product.name]
        if not self._uncounted:
            self._release(choice)
        return case

    def finish(self, product: str, made: tuple[Result, Files] | Exception) -> None:
        past = self._pasts.pop(product, None)
        if past and not isinstance(made, Exception) and (tonight := made[0].snapshot):
            try:
                if case := past.restated(tonight):
                    self._restated.append(case)
                    return
            except Exception as error:
                made = error
        del self._pending[product]
        if isinstance(made, Exception):
            self._recorder.fail(product, describe(made))
        else:
            self._recorder.store(*made)

    def abandon(self, message: str) -> None:
        for product in (*sorted(self._unopened), *self._pending):
            self._recorder.fail(product, message)
        self._unopened, self._pending = set(), {}

    def _open(self, choice: Choice) -> None:
        whole, recorder = choice.product, self._recorder
        self._unopened.remove(whole.name)
        known = (
            {} if recorder.as_of else {each.product: each for each in recorder.known_products.versions_of(whole.name)}
        )
        try:
            found = self._versions(whole, known) if whole.split_by_version else Versions([whole], [])
            counts = self._quarters(whole)
        except Exception as error:
            recorder.fail(whole.name, describe(error))
            self._release(choice)
            return
        names = [*(product.name for product in found.products), *found.vanished]
        wanted = choice.only or names
        products = [product for product in found.products if product.name in wanted]
        self.products += len(wanted) - 1
        may_rest = whole.split_by_version and whole.split_by_version.dormant_after_weeks and recorder.may_rest
        resting = {name for name, last in known.items() if may_rest and (last.dormant or last.quiet)}
        self.reports += sum(product.name not in resting for product in products) - 1
        recorder.expect(whole.name, {product.name: self._origin(product, whole, counts) for product in products})
        for name in wanted:
            if name in found.vanished:
                recorder.record_vanished(known[name])
            elif name not in names:
                # A slip of the hand, which is no news for the history or for anyone's mail.
                message = f"--product: '{whole.name}' has no such version. {suggest(name, names)}"
                recorder.enter(Summary.of_failure(name, recorder.started.date(), message), [])
        self._pending |= {product.name: whole.name for product in products}
        self._uncounted += [(product, choice) for product in products]
        if not products:
            self._release(choice)

    def _versions(self, whole: Product, known: Mapping[str, Summary]) -> Versions:
        assert whole.source is not None
        sizes = {name: version.least_records for name, version in known.items()}
        taken = [product.name for product in self._portfolio.product]
        versions = split(whole, pulled := self._cases.pulled(whole.source), self._recorder.as_of, sizes, taken)
        unknown = [product for product in versions.products if product.name not in known]
        for old, new in renamed_versions(versions.vanished, unknown, pulled, self._recorder):
            self._recorder.known_products.follow_renamed_version(old, new, whole.name)
            versions = replace(versions, vanished=[name for name in versions.vanished if name != old])
        self._cases.add(versions.products)
        return versions

    def _count(self, product: Product, choice: Choice) -> Case | None:
        recorder, split = self._recorder, choice.product.split_by_version
        context = recorder.context(product, split.dormant_after_weeks if split else None)
        try:
            # A worker needs no receiver, whose URL may hold a password.
            case = self._cases.of(product.model_copy(update={"notify": None}), context)
            if product.source:
                case = replace(case, changes=changes_in(case, self._cases.pulled(product.source), recorder.history))
        except Exception as error:
            recorder.fail(product.name, describe(error))
            return None
        last = recorder.history.summary(product.name) if recorder.may_rest and not choice.only else None
        unchanged = last and last.settings == recorder.origin(product.name).settings and last.status != "failed"
        if last and unchanged and _is_dormant(case, choice.product):
            recorder.record_dormant(last, case)
            return None
        if product.source and context.earlier_runs:
            self._pasts[product.name] = Past(case, self._cases.pulled(product.source), self._counter, recorder.history)
        return case

    def _release(self, choice: Choice) -> None:
        for source in self._needs[choice.product.name]:
            self._uses[source] -= 1
            if not self._uses[source]:
                del self._cases.pulls[source]

    def _quarters(self, whole: Product) -> tuple[Quarter, ...]:
        """Count a split product once as a whole, since a ticket may name several of its versions, or none."""
        if not whole.split_by_version or self._recorder.as_of:
            return ()
        unsplit = whole.model_copy(update={"split_by_version": None, "notify": None})
        seen = self._cases.of(unsplit, RunContext(issued=self._recorder.started.date())).observation
        return quarters(seen) if seen else ()

    def _origin(self, product: Product, whole: Product, counts: tuple[Quarter, ...]) -> ProductOrigin:
        settings = f"{product.model_dump_json()} {self._portfolio.report.model_dump_json()} {LATEST_METHOD}"
        return ProductOrigin(
            family=whole.name if whole.split_by_version else None,
            least_records=whole.split_by_version.least_records if whole.split_by_version else None,
            settings=hashlib.sha256(settings.encode()).hexdigest()[:12],
            quarters=counts,
        )


def _host(source: Source) -> str:
    return public_address(source.url) if source.url else ""


def _is_dormant(case: Case, whole: Product) -> bool:
    """Tell whether nothing has happened to a version for long, in a source that can be trusted to have shown it."""
    weeks = whole.split_by_version and whole.split_by_version.dormant_after_weeks
    seen, runs = case.observation, case.context.earlier_runs
    if not (weeks and runs and seen and seen.ledger is not None and seen.tally.observed_until):
        return False
    # A doubt of the data or of new settings must be lifted by a run.
    if rests_on_doubtful_data(runs[-1].states) or any(limit.is_held for limit in runs[-1].limits.values()):
        return False
    if "undetermined" in runs[-1].states.values() and any(run.settings != runs[-1].settings for run in runs[-2:]):
        return False
    counts = ("failures", "faults", "open_faults")
    return (
        (seen.tally.observed_until - seen.ledger["created"].max()) / timedelta(weeks=1) >= weeks
        and all(getattr(seen.tally, name) == getattr(runs[-1], name) for name in counts)
        and not (case.changes and case.changes.groups)
        and all(alert.state == "ok" for alert in check_health(case))
    )
