"""From a configuration and its pulled sources to one case for each product."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from faultcast.core.errors import FaultcastError, InputError, suggest
from faultcast.core.text.causes import because
from faultcast.inputs.cases.by_version import prefix_of
from faultcast.inputs.cases.case import Case, Related
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.cases.from_product import observe
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.counting.observation import Observation
from faultcast.inputs.pull import Pulled
from faultcast.settings.configuration import Portfolio
from faultcast.settings.product import Product
from faultcast.settings.size import Size
from faultcast.settings.source import Reference, Source

# These say what to make of a source, not how to read it.
NOT_READING = {"start", "end", "archived", "complete", "stale_after_days", "effort_unit", "planned_effort"}
Count = Callable[[Pulled | None, Product, RunContext, Mapping[str, Related], LineCount | None], Case]


@dataclass(frozen=True)
class Choice:
    product: Product
    only: tuple[str, ...] = ()
    """The versions of a split product that were named. If none was, all are chosen."""


def chosen_products(portfolio: Portfolio, names: Sequence[str], as_of: date | None) -> list[Choice]:
    if as_of and as_of > portfolio.now().date():
        raise InputError(f"--as-of: {as_of} lies in the future. Give a past day.")
    known = [product.name for product in portfolio.product]
    versions: dict[str, tuple[str, ...]] = {}
    for name in dict.fromkeys(name for name in names if name not in known):
        split = [p.name for p in portfolio.product if p.split_by_version and name.startswith(prefix_of(p))]
        if not split:
            raise InputError(f"--product: there is no product '{name}'. {suggest(name, known)}")
        family = max(split, key=len)
        versions[family] = (*versions.get(family, ()), name)
    return [
        Choice(product, () if product.name in names else versions.get(product.name, ()))
        for product in portfolio.product
        if not names or product.name in names or product.name in versions
    ]


class Cases:
    """A maker of cases. `pulls` fills as sources arrive, and the counts of a product that others lean on are kept."""

    def __init__(self, portfolio: Portfolio, as_of: date | None, count: Count) -> None:
        self._portfolio, self._as_of, self._count = portfolio, as_of, count
        self.pulls: dict[Source, Pulled | Exception] = {}
        self._products: dict[str, Product] = {}
        self._leant_on: set[str | None] = set()
        self._observations: dict[str, Observation] = {}
        self._lines: dict[Size | None, LineCount | None] = {}
        self.add(portfolio.product)

    def add(self, products: Iterable[Product]) -> None:
        for product in products:
            self._products[product.name] = product
            self._leant_on |= {reference.product for reference in product.references.values()}

    def reading_of(self, source: Source) -> Source:
        """Reduce a source to how it is read, so that products whose sources have the same reading share one pull."""
        fields = {name: getattr(source, name) for name in Source.model_fields.keys() - NOT_READING}
        fields["timezone"] = source.timezone or self._portfolio.timezone
        return Source.model_construct(**fields)

    def sources_of(self, product: Product) -> list[Source]:
        others = (self._products[r.product].source if r.product else r for r in product.references.values())
        return list(dict.fromkeys(self.reading_of(source) for source in (product.source, *others) if source))

    def pulled(self, source: Source) -> Pulled:
        if isinstance(pulled := self.pulls[self.reading_of(source)], Exception):
            raise pulled
        return pulled

    def of(self, product: Product, context: RunContext) -> Case:
        pulled = self.pulled(product.source) if product.source else None
        related, warnings = {}, []
        for key, reference in product.references.items():
            try:
                related[key] = Related.of(key, reference.label, self._referenced(reference))
            except FaultcastError:
                if not reference.product:
                    raise
                # That product raises its own alert, and must not hold back this one's report.
                warnings.append(because("reference-uncounted", key=key, product=reference.product))
        case = self._count(pulled, product, context, related, self._lines.get(product.size))
        if not product.repository:
            self._lines[product.size] = case.lines
        if case.observation and product.name in self._leant_on:
            self._observations[product.name] = case.observation
        return replace(case, warnings=(*case.warnings, *warnings))

    def _referenced(self, reference: Reference) -> Observation:
        if reference.product:
            return self._observation(self._products[reference.product])
        pulled = self.pulled(reference)
        # A replay must not see the future, but an undated file has no day to stop at.
        as_of = self._as_of if pulled.export.end or reference.start else None
        return pulled.observe(reference, reference.counting, reference.filter, as_of)

    def _observation(self, product: Product) -> Observation:
        assert product.source is not None
        if product.name not in self._observations:
            self._observations[product.name] = observe(self.pulled(product.source), product, self._as_of)
        return self._observations[product.name]
