"""Which products the history knows, as the configuration gains, renames, splits and loses them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime

from faultcast.analysis.limits.source_health import counted_as, has_lost_records
from faultcast.core.errors import InputError, suggest
from faultcast.core.text.i18n import _
from faultcast.inputs.cases.earlier_runs import Acceptance
from faultcast.portfolio.history.database import History
from faultcast.portfolio.summary import ProductOrigin, Summary
from faultcast.settings.configuration import Portfolio
from faultcast.settings.product import Product


class KnownProducts:
    def __init__(self, portfolio: Portfolio, history: History) -> None:
        self._history = history
        self._products = {product.name: product for product in portfolio.product}
        self._split = [name for p in portfolio.product if p.split_by_version for name in (p.name, *p.former_names)]
        self._versions = self._read_versions()

    def _read_versions(self) -> dict[str, list[Summary]]:
        versions = defaultdict(list)
        known = {summary.product: summary for summary in self._history.latest()}
        # Release 0.1 took a version off the index when it could not be read, though its alert stood.
        for name in sorted(name for name, standing in self._history.rules.products().items() if standing):
            known.setdefault(name, Summary.of_failure(name, date.min, ""))
        for summary in known.values():
            if family := self._family(summary):
                versions[family].append(summary.model_copy(update={"family": family}))
        return dict(versions)

    def _family(self, summary: Summary) -> str | None:
        if summary.product in self._products:
            return None
        # Release 0.1 did not note it, and nor does a summary with no settings.
        by_name = (name for name in self._split if summary.product.startswith(f"{name} ") and not summary.settings)
        return summary.family or max(by_name, key=len, default=None)

    def versions_of(self, product: str) -> list[Summary]:
        """List a split product's versions as they stood before this run."""
        return self._versions.get(product, []) if product in self._split else []

    def names_of(self, product: str, family: str | None) -> list[str]:
        whole = self._products.get(family or product)
        former = whole.former_names if whole else ()
        return [product, *(name + product.removeprefix(family or product) for name in former)]

    def recall_versions(self, now: datetime) -> None:
        """Recall the firing versions that have since left their source, which a lost history would forget."""
        names = self._history.standing_in_folders(tuple(f"{name} " for name in self._split))
        for name in (name for name in names if name not in self._products):
            family = max((split for split in self._split if name.startswith(f"{split} ")), key=len)
            self._history.adopt(name, now, ProductOrigin(family=family), [name])
        if names:
            self._versions = self._read_versions()

    def follow_renames(self) -> None:
        renames = [(old, product.name) for product in self._products.values() for old in product.former_names]
        for old, new in renames:
            for version in self._versions.get(old, []):
                self._history.rename(version.product, new + version.product.removeprefix(old), new)
            self._history.rename(old, new, None)
        if renames:
            self._versions = self._read_versions()

    def settle(self, ran: Sequence[Product], reported: Collection[str], now: datetime) -> None:
        """End the alerts of whatever should have been among `reported` and was not, and say why."""
        for product in ran:
            if product.split_by_version and product.name not in reported:
                self._history.record_split(product.name, now)
        # The versions of a product that could not be read are not gone.
        settled = {product.name for product in ran if not (product.split_by_version and product.name in reported)}
        families = {version.product: family for family, known in self._versions.items() for version in known}
        stored = {summary.product for summary in self._history.latest()} | self._history.rules.products().keys()
        for name in sorted(stored - set(reported) - self._products.keys()):
            family = families.get(name, name)
            if family in settled:
                self._history.retire(
                    name, family, _("It is no longer reported: the settings now leave this version out.")
                )
            elif (
                family not in self._products
                and len(ran) == len(self._products)
                and self._history.owners.may_retire(family)
            ):
                self._history.retire(name, family, _("It is no longer reported: it has left the configuration."))

    def follow_renamed_version(self, old: str, new: Product, family: str) -> None:
        self._history.rename(old, new.name, family)
        self._history.recount_as(new.name, counted_as(new))
        self._versions = self._read_versions()

    def summaries_of(self, name: str) -> list[Summary]:
        """List the last summaries of a product, or of all its versions."""
        known = {summary.product: summary for summary in self._history.latest()}
        if name not in known and name not in self._versions:
            raise InputError(f"no run of '{name}' is recorded. {suggest(name, sorted({*known, *self._versions}))}")
        return [known[name]] if name not in self._versions else self._versions[name]

    def accept_drop(self, name: str, reason: str, by: str, today: date) -> list[str]:
        """Accept a loss of records, and return a sentence for each product or version that it covers."""
        chosen = self.summaries_of(name)
        if not (done := list(self._accept(chosen, Acceptance(day=today, reason=reason), by))):
            raise InputError(f"{name}: its last run lost no records, so there is nothing to accept.")
        return done

    def _accept(self, chosen: Sequence[Summary], acceptance: Acceptance, by: str) -> Iterator[str]:
        for summary in chosen:
            name, runs = summary.product, self._history.earlier_runs(summary.product, 1)
            if summary.vanished:
                why = _(
                    "It is no longer reported: its loss from the source was accepted ({reason}).",
                    reason=acceptance.reason,
                )
                self._history.accept_drop(name, name, acceptance, by)  # It says nothing of the source as a whole.
                self._history.retire(name, summary.configured_as, why)
                yield f"{name}: it is no longer expected in the source."
            elif runs and not runs[0].accepted and has_lost_records(last := runs[0]):
                self._history.accept_drop(name, summary.configured_as, acceptance, by)
                yield f"{name}: later runs are held to that of {last.issued}, with its {last.records:,} records."
