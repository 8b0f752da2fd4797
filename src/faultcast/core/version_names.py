"""What a version's name says: whether it is a release, where it stands in the order, and which line it belongs to."""

import re
from collections.abc import Collection
from functools import lru_cache


def releases_among(names: Collection[str]) -> list[str]:
    """Pick the release names: not trunk or unspecified, nor, beside names such as 2.1, a branch named for a ticket."""
    dotted = any(re.search(r"\d\.\d", name) for name in names)
    return [name for name in names if re.search(r"\d", name) and not (dotted and re.fullmatch(r"[A-Z]+-\d{3,}", name))]


@lru_cache(maxsize=4096)  # Each day of a backtest orders the same names.
def version_order(name: str) -> tuple[int, ...]:
    """Order a version by its first run of numbers, as in "Release 3.0.0". A preview comes before its release."""
    found = re.search(r"\d{1,9}(\.\d{1,9})*", name)
    numbers = [*map(int, found[0].split(".") if found else ()), 0, 0, 0, 0][:4]
    return (*numbers, not re.search(r"(?i)\d\W*(a|b|rc|m|pre)", name))


def line_of(version: str) -> tuple[int, ...]:
    """Give a version's line, which is the releases that share their first two numbers."""
    return version_order(version)[:2]
