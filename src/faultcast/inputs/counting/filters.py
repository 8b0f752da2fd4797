"""Which records a filter lets through."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

import numpy as np
import pandas as pd

from faultcast.core.failure_data import Mask
from faultcast.core.text.causes import Cause, because, first_few
from faultcast.inputs.lexicon import values_of


def fits(value: str, patterns: Iterable[str]) -> bool:
    return any(_fits(value, pattern) for pattern in patterns)


@lru_cache(maxsize=4096)
def _fits(value: str, pattern: str) -> bool:
    return value.casefold() == pattern.casefold() or fnmatchcase(value.casefold(), pattern.casefold())


def _areas_above(names: Iterable[str]) -> list[str]:
    """List the parents of Azure DevOps's paths, since an area or an iteration includes those under it."""
    return [name[:place] for name in names if "\\" in name for place, sign in enumerate(name) if sign == "\\"]


class Filtered:
    """A column that patterns can be tried on. A cell matches as a whole, or by any name that it lists."""

    def __init__(self, field: str, column: "pd.Series[str]") -> None:
        cells = column.astype("category").cat
        self._field, self._codes = field, cells.codes.to_numpy()
        self._listed = [values_of(cell) for cell in cells.categories]
        self._words = [
            {cell.strip(), *listed, *_areas_above(listed)}
            for cell, listed in zip(cells.categories, self._listed, strict=True)
        ]
        self._distinct = set().union(*self._words)

    def matching(self, patterns: Sequence[str], warnings: list[Cause]) -> Mask:
        rows = np.zeros(len(self._codes), bool)
        for pattern in patterns:
            fitting = {word for word in self._distinct if fits(word, [pattern])}
            rows |= (found := np.array([not fitting.isdisjoint(words) for words in self._words], bool)[self._codes])
            if not found.any():
                seen = sorted({name for code in np.unique(self._codes) for name in self._listed[code]})
                listed = first_few(seen, 12) or because("none")
                warnings.append(because("filter-unmatched", field=self._field, pattern=pattern, seen=listed))
        return rows
