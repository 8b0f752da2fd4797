"""From a configuration and its pulled sources to one case for each product."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from fnmatch import fnmatchcase
from zoneinfo import ZoneInfo

import pandas as pd

from faultcast import casework
from faultcast.case import Case, Occasion, Related
from faultcast.counting.observation import Observation
from faultcast.counting.rules import values_of
from faultcast.errors import FaultcastError, InputError, describe, suggest
from faultcast.folder_names import folder_name
from faultcast.settings.configuration import Portfolio
from faultcast.settings.product import Product
from faultcast.settings.source import Reference, Source
from faultcast.sources import Pulled

# These say what to make of a source, not how to read it.
NOT_READING = {"start", "end", "archived", "stale_after_days", "effort_unit", "planned_effort"}


@dataclass(frozen=True)
class Failure:
    product: str
    message: str


def chosen_products(portfolio: Portfolio, names: Sequence[str], as_of: date | None) -> list[Product]:
    if as_of and as_of > datetime.now(ZoneInfo(portfolio.timezone)).date():
        raise InputError(f"--as-of: {as_of} lies in the future. Give a past day.")
    known = [product.name for product in portfolio.product]
    for name in names:
        if name not in known:
            raise InputError(f"--product: there is no product '{name}'. {suggest(name, known)}")
    return [product for product in portfolio.product if not names or product.name in names]


def reading_of(source: Source, portfolio: Portfolio) -> Source:
    """Products whose sources have the same reading share one pull."""
    fields = {name: getattr(source, name) for name in Source.model_fields.keys() - NOT_READING}
    fields["timezone"] = source.timezone or portfolio.timezone
    return Source.model_construct(**fields)


def sources_needed(portfolio: Portfolio, products: Sequence[Product]) -> list[Source]:
    by_name = {product.name: product.source for product in portfolio.product}
    sources = [product.source for product in products]
    sources += [by_name[r.product] if r.product else r for product in products for r in product.references.values()]
    return list(dict.fromkeys(reading_of(source, portfolio) for source in sources if source))


class Cases:
    """A product's counts are kept, however many others lean on it."""

    def __init__(
        self,
        portfolio: Portfolio,
        pulls: Mapping[Source, Pulled | Exception],
        as_of: date | None,
        occasion_for: Callable[[Product], Occasion],
        count: Callable[[Pulled, Product, Occasion, Mapping[str, Related]], Case] = casework.count,
    ) -> None:
        self._portfolio, self._pulls, self._as_of = portfolio, pulls, as_of
        self._occasion_for, self._count = occasion_for, count
        self._products = {product.name: product for product in portfolio.product}
        self._observations: dict[str, Observation] = {}

    def of(self, configured: Product) -> Iterator[Case | Failure]:
        try:
            products = self._versions(configured) if configured.split_by_version else [configured]
        except Exception as error:
            yield Failure(configured.name, describe(error))
            return
        for product in products:
            try:
                yield self._case(product)
            except Exception as error:
                yield Failure(product.name, describe(error))

    def _pulled(self, source: Source) -> Pulled:
        if isinstance(pulled := self._pulls[reading_of(source, self._portfolio)], Exception):
            raise pulled
        return pulled

    def _observation(self, product: Product) -> Observation:
        assert product.source is not None
        if product.name not in self._observations:
            observed = self._pulled(product.source).observe(
                product.source, product.counting, product.filter, self._as_of
            )
            self._observations[product.name] = observed
        return self._observations[product.name]

    def _case(self, product: Product) -> Case:
        pulled = self._pulled(product.source) if product.source else None
        related, warnings = {}, []
        for key, reference in product.references.items():
            try:
                related[key] = Related.of(key, reference.label, self._referenced(reference))
            except FaultcastError:
                if not reference.product:
                    raise
                # That product raises its own alert, and must not hold back this one's report.
                warnings.append(f"{key} was left out: the product '{reference.product}' could not be counted.")
        occasion = self._occasion_for(product)
        case = self._count(pulled, product, occasion, related) if pulled else Case(product, occasion, None, related)
        if case.observation:
            self._observations[product.name] = case.observation
        return replace(case, warnings=tuple(warnings))

    def _referenced(self, reference: Reference) -> Observation:
        if reference.product:
            return self._observation(self._products[reference.product])
        pulled = self._pulled(reference)
        # A replay must not see the future, but an undated file has no day to stop at.
        as_of = self._as_of if pulled.export.end or reference.start else None
        return pulled.observe(reference, reference.counting, reference.filter, as_of)

    def _versions(self, product: Product) -> list[Product]:
        assert product.source is not None and product.split_by_version is not None
        records, split = self._pulled(product.source).export.content, product.split_by_version
        if not isinstance(records, pd.DataFrame):
            raise InputError(f"{product.source.label}: plain failure data has no versions. Remove split_by_version.")
        if self._as_of:
            records = records[records["created"].dt.normalize() <= pd.Timestamp(self._as_of)]
        sizes: Counter[str] = Counter()
        spelling: dict[str, str] = {}
        for cell, size in records.sort_values("created")["versions"].astype(object).value_counts(sort=False).items():
            # In the order of their first reports. A filter ignores letter case, so the split does too.
            sizes.update({spelling.setdefault(value.casefold(), value): size for value in values_of(str(cell))})
        patterns = [pattern.casefold() for pattern in product.filter.versions or ("*",)]
        parts: list[Product] = []
        # On a calendar, each version learns from the whole tracker instead.
        lending = split.like_earlier and (product.source.effort or product.development == "frozen")
        for version, size in sizes.items():
            if size >= split.least_records and any(fnmatchcase(version.casefold(), p) for p in patterns):
                parts.append(self._version(product, version, parts if lending else []))
        if not parts:
            raise InputError(
                f"{product.source.label}: no version has {split.least_records} records. "
                "Export the affected versions, or lower split_by_version.least_records."
            )
        return parts

    def _version(self, product: Product, version: str, earlier: Sequence[Product]) -> Product:
        label = " ".join("".join(letter if letter.isprintable() else " " for letter in version).split())[:60]
        name = f"{product.name[:130]} {label}"
        if any(folder_name(other).casefold() == folder_name(name).casefold() for other in self._products):
            raise InputError(f"the version '{label}' would repeat the product '{name}'. Rename that product.")
        changes = {
            "name": name,
            "version": label,
            "split_by_version": None,
            "filter": product.filter.model_copy(update={"versions": (version,)}),
            "like": (*product.like, *(Reference(product=part.name) for part in earlier)),
        }
        self._products[name] = product.model_copy(update=changes)
        return self._products[name]
