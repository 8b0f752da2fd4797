"""A whole tracker in brief: all that a forecast needs to know of the records outside the chosen version."""

from typing import Self

import numpy as np

from faultcast.counting.reports import Reports, rows_by_name
from faultcast.data import Floats
from faultcast.values import Value

QUARTER = 13
# The bounds of the age bands, in weeks.
AGES = np.array([0, 1 / 7, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256, 4096])
Table = tuple[tuple[float, ...], ...]


class Closings(Value):
    """A row for each quarter, the latest first, and a column for each age band."""

    weeks_open: Table
    closed: Table
    dismissed: Table
    """Of those closed, the duplicates and the rejected."""

    @classmethod
    def of(cls, reports: Reports, quarters: int) -> Self:
        dated = reports.only(reports.open | ~np.isnan(reports.closed))
        ended, bands = np.nan_to_num(dated.closed), len(AGES) - 1

        def weeks_before(moments: Floats) -> Floats:
            """Summed over `moments`, the part of each quarter that lies after the moment."""
            quarter = np.minimum(moments // QUARTER, quarters).astype(int)
            sizes, parts = (np.bincount(quarter, weights, quarters + 1) for weights in (None, moments % QUARTER))
            return np.asarray((QUARTER * (len(moments) - np.cumsum(sizes)) + parts)[:quarters])

        entered = np.array([weeks_before(np.maximum(dated.age - age, ended)) for age in AGES])
        cell = (ended // QUARTER * bands).astype(int) + np.searchsorted(AGES, dated.age - ended, "right") - 1
        closed, dismissed = (
            np.bincount(cell[kept], minlength=quarters * bands)[: quarters * bands].reshape(quarters, bands)
            for kept in (~dated.open, ~dated.open & ~dated.fault)
        )
        weeks_open = np.abs(np.diff(entered, axis=0)).T.round(3)
        return cls.model_validate({"weeks_open": weeks_open, "closed": closed, "dismissed": dismissed})

    def recent(self, half_life: float, weeks_ago: int = 0) -> tuple[Floats, Floats, Floats]:
        """Each table summed over the quarters that had ended by then, with less weight on older ones."""
        tables = np.array([self.weeks_open, self.closed, self.dismissed])[:, -(-weeks_ago // QUARTER) :]
        weeks_open, closed, dismissed = 0.5 ** (QUARTER * np.arange(tables.shape[1]) / half_life) @ tables
        return weeks_open, closed, dismissed


class Sparse(Value):
    weeks_ago: tuple[int, ...]
    reports: tuple[int, ...]


class Traffic(Value):
    """Reports count here whatever became of them, so a past day sees nothing that was decided later."""

    reports: tuple[int, ...]
    """By week, the latest first."""
    versions: dict[str, Sparse]
    closings: Closings

    @classmethod
    def of(cls, reports: Reports) -> Self:
        weeks, versions = int(reports.age.max(initial=0)) + 1, {}
        for name, rows in rows_by_name(reports.versions).items():
            weeks_ago, sizes = np.unique(reports.age[rows].astype(int), return_counts=True)
            versions[name] = Sparse(weeks_ago=weeks_ago.tolist(), reports=sizes.tolist())
        closings = Closings.of(reports, -(-weeks // QUARTER))
        return cls(reports=reports.weekly(weeks).tolist(), versions=versions, closings=closings)
