"""One product for each version in a source."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from faultcast.core.errors import InputError
from faultcast.core.user_files import folder_name
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.filters import Filtered, fits
from faultcast.inputs.counting.tickets import rows_by_name
from faultcast.inputs.lexicon import values_of
from faultcast.inputs.pull import Pulled
from faultcast.settings.product import Product
from faultcast.settings.source import Reference


@dataclass(frozen=True)
class Versions:
    products: list[Product]
    vanished: list[str]
    """The names of known versions of which the source has no record left."""


def split(
    product: Product, pulled: Pulled, as_of: date | None, known: Mapping[str, int | None], taken: Collection[str]
) -> Versions:
    """Split a product by version. `known` maps earlier versions to their `least_records`; `taken` names products."""
    assert product.source is not None and product.split_by_version is not None
    settings, patterns = product.split_by_version, product.filter.versions or ("*",)
    folders = {folder_name(name).casefold() for name in taken}
    # On a calendar, each version learns from the whole tracker instead.
    by_effort = product.source.effort and not product.compares_releases
    lending = settings.like_earlier and (by_effort or product.development == "frozen")
    parts: list[Product] = []
    # A version keeps the letter case that it was first seen in, and with it its history.
    labels = [name.removeprefix(prefix_of(product)) for name in known]
    present, spellings = set(), {label.casefold(): label for label in labels}
    sizes = _sizes(product, pulled, as_of)
    pressing = _pressing(product, pulled, as_of) if min(sizes.values(), default=0) < settings.least_records else set()
    for version, size in sizes.items():
        version = spellings.get(version.casefold(), version)
        present.add(name := f"{prefix_of(product)}{_label(version)}")
        # A version that shrinks must raise its alert, not drop out.
        stays = name in known and (known[name] or settings.least_records) >= settings.least_records
        if (size >= settings.least_records or stays or version.casefold() in pressing) and fits(version, patterns):
            if (folder := folder_name(name).casefold()) in folders:
                raise InputError(
                    f"the version '{_label(version)}' would repeat the product '{name}'. Rename that product."
                )
            folders.add(folder)
            parts.append(_version(product, version, name, parts if lending else []))
    vanished = [name for name in known if name not in present and fits(name.removeprefix(prefix_of(product)), patterns)]
    if not (parts or vanished):
        raise InputError(
            f"{product.source.label}: no version has {settings.least_records} records. "
            "Export the affected versions, or lower split_by_version.least_records."
        )
    return Versions(parts, vanished)


def prefix_of(product: Product) -> str:
    return f"{product.name[:130]} "


def _sizes(product: Product, pulled: Pulled, as_of: date | None) -> Counter[str]:
    """Count each version's records, ordered by its first ticket. Letter case is ignored, as a filter ignores it."""
    assert product.source is not None
    if not isinstance(records := pulled.labelled(product.counting).content, pd.DataFrame):
        raise InputError(f"{product.source.label}: plain failure data has no versions. Remove split_by_version.")
    if as_of:
        records = records[records["created"].dt.normalize() <= pd.Timestamp(as_of)]
    sizes: Counter[str] = Counter()
    spelling: dict[str, str] = {}
    for cell, size in records.sort_values("created")["versions"].astype(object).value_counts(sort=False).items():
        sizes.update({spelling.setdefault(value.casefold(), value): size for value in values_of(str(cell))})
    return sizes


def records_of(version: Product, pulled: Pulled) -> list[str]:
    """List the ids of a version's records."""
    records = pulled.labelled(version.counting).content
    assert isinstance(records, pd.DataFrame)
    return list(records["id"][Filtered("version", records["versions"]).matching(version.filter.versions, [])])


def _pressing(product: Product, pulled: Pulled, as_of: date | None) -> set[str]:
    """Name the versions, however small, that have a severe fault open or more open faults than a limit allows."""
    assert product.source is not None
    every = product.filter.model_copy(update={"versions": ()})
    ledger = pulled.observe(product.source, product.counting, every, as_of).ledger
    assert ledger is not None
    faults = ledger[(ledger["class"] == rules.FAULT) & (ledger["state"] == rules.OPEN)]
    limits = [rule.above or 0 for rule in product.alert if rule.metric == "open-faults" and not rule.severe]
    severe = (faults["severity"] == rules.SEVERE).to_numpy()
    by_name = rows_by_name(pd.Categorical(faults["versions"]))
    most = min(limits, default=len(faults))
    return {name.casefold() for name, rows in by_name.items() if severe[rows].any() or len(rows) > most}


def _label(version: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in version).split())[:60]


def _version(product: Product, version: str, name: str, earlier: Sequence[Product]) -> Product:
    changes = {
        "name": name,
        "former_names": (),
        "version": _label(version),
        "split_by_version": None,
        "filter": product.filter.model_copy(update={"versions": (version,)}),
        "like": (*product.like, *(Reference(product=part.name) for part in earlier)),
    }
    return product.model_copy(update=changes)
