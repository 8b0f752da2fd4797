"""Which of a product's settings can move its figures. Two runs compare only if these are the same."""

import hashlib
import os
from pathlib import Path

from faultcast.settings.base import Block
from faultcast.settings.product import Product

# A setting that is added later moves figures unless it is listed here.
HARMLESS = {
    *("name", "former_names", "version", "notify", "split_by_version", "alert", "fix_pace", "mission", "report"),
    *("borrow", "phases", "riac_217plus", "field", "cost", "failure_rate", "fixes"),
    *("measurements", "requirement", "evaluation"),
    *("user", "token", "token_block", "ca_file", "proxy", "timeout_seconds", "full_pull_days", "link"),
    *("titles", "title", "fix_links"),
}
OF_COUNTS = ("source", "counting.", "filter.", "record_drop")
"""The settings that move a count too, and not only a forecast."""


def digests(product: Product, folder: Path) -> dict[str, str]:
    """Give a digest of each setting that is not at its default. Paths go by their way from `folder`."""
    given = _given(product, folder)
    for key in ("source", "counting", "filter"):
        given.pop(key, None)
        given |= {f"{key}.{name}": value for name, value in _given(getattr(product, key), folder).items()}
    if product.version and given.get("filter.versions") == [product.version]:
        del given["filter.versions"]  # A version that is renamed is the same version.
    if product.compares_releases and product.source and product.source.effort:
        given["use of the effort"] = True  # A limit on escapes takes the hours off the axis of time.
    given |= {
        f"hysteresis of {rule.figure}": value
        for rule in product.alert
        if (value := _given(rule, folder).get("hysteresis")) is not None
    }
    return {key: hashlib.sha256(ascii(value).encode()).hexdigest()[:8] for key, value in given.items()}


def _given(block: Block | None, folder: Path) -> dict[str, object]:
    fields = type(block).model_fields if block else {}
    return {
        name: _plain(value, folder)
        for name, field in fields.items()
        if name not in HARMLESS and (value := getattr(block, name)) != field.get_default(call_default_factory=True)
    }


def _plain(value: object, folder: Path) -> object:
    if isinstance(value, Path):
        return os.path.relpath(value, folder) if value.anchor == folder.anchor else str(value)
    if isinstance(value, tuple):
        return [_plain(each, folder) for each in value]
    return _given(value, folder) if isinstance(value, Block) else value
