"""A ledger's tickets as arrays that can be wound back to a past day, and a whole tracker's totals by week."""

from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from faultcast.core.failure_data import Floats, Mask
from faultcast.core.values import Value
from faultcast.inputs.counting import rules

WEEK = pd.Timedelta(weeks=1)
QUARTER, MOST_DATED = 13, 3000
# The bounds of the age bands, in weeks.
AGES = np.array([0, 1 / 7, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256, 4096])
Matrix = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, eq=False)
class Tickets:
    """Faults, duplicates and rejected tickets alike: while one is open, nobody knows which it is."""

    age: Floats
    """The weeks since each ticket was made."""
    closed: Floats
    """The weeks since each ticket was closed, or NaN if it is open or has no closing date."""
    hidden: Floats
    """The weeks for which each fault was in the code before its ticket, or NaN if that is not known."""
    open: Mask
    fault: Mask
    duplicate: Mask
    severe: Mask
    imported: Mask
    """The tickets that came with an import. They are in the backlog, but are no arrivals of that week."""
    versions: "pd.Categorical[str]"
    components: "pd.Categorical[str]"

    @classmethod
    def of(cls, ledger: pd.DataFrame, now: datetime) -> Self:
        rows = ledger[ledger["class"].isin((rules.FAULT, rules.DUPLICATE, rules.REJECTED))]
        waits = (pd.TimedeltaIndex(pd.Timestamp(now) - rows[name]) for name in ("created", "resolved"))
        age, closed = (np.asarray(wait / WEEK) for wait in waits)
        hidden = np.full(len(age), np.nan)
        imported = rules.is_imported(rows)
        if "introduced" in rows:
            hidden = np.maximum(np.asarray(pd.TimedeltaIndex(rows["created"] - rows["introduced"]) / WEEK), 0)
        return cls(
            age=age,
            closed=np.minimum(closed, age),
            hidden=np.where(imported, np.nan, hidden),
            imported=imported,
            open=(rows["state"] == rules.OPEN).to_numpy(),
            fault=(rows["class"] == rules.FAULT).to_numpy(),
            duplicate=(rows["class"] == rules.DUPLICATE).to_numpy(),
            severe=(rows["severity"] == rules.SEVERE).to_numpy(),
            versions=pd.Categorical(rows["versions"]),
            components=pd.Categorical(rows["components"]),
        )

    @cached_property
    def rows_by_version(self) -> dict[str, rules.Rows]:
        return rows_by_name(self.versions)

    @property
    def arrived(self) -> Mask:
        """Mark the faults that were reported on the day that their age gives."""
        return self.fault & ~self.imported

    def only(self, kept: Mask | rules.Rows) -> Self:
        return type(self)(*(getattr(self, field.name)[kept] for field in fields(self)))

    def earlier(self, weeks: float) -> Self:
        """Wind the tickets back by `weeks`. What was closed since was open then, and counted as a fault."""
        known = self.only(self.age > weeks)
        pending = known.closed <= weeks
        return replace(
            known,
            age=known.age - weeks,
            closed=np.where(pending, np.nan, known.closed - weeks),
            hidden=np.where(pending, np.nan, known.hidden),
            open=known.open | pending,
            fault=known.fault | pending,
            duplicate=known.duplicate & ~pending,
        )

    def weekly(self, weeks: int, weights: Floats | None = None) -> Floats:
        """Count the tickets that arrived in each week, the latest week first."""
        counted = np.where(self.imported, 0, 1 if weights is None else weights)
        return np.bincount(self.age.astype(int), counted, weeks)[:weeks].astype(float)


def rows_by_name(cells: "pd.Categorical[str]") -> dict[str, rules.Rows]:
    """Give the rows that list each name, sorted by name. Letter case makes no new name."""
    groups: dict[str, list[tuple[str, rules.Rows]]] = {}
    for cell, rows in pd.DataFrame({"cell": cells}).groupby("cell", observed=True).indices.items():
        for name in filter(None, str(cell).split(rules.LISTED)):
            groups.setdefault(name.casefold(), []).append((name, np.asarray(rows)))
    return {
        min(name for name, _ in parts): np.unique(np.concatenate([rows for _, rows in parts]))
        for _, parts in sorted(groups.items())
    }


class Closings(Value):
    """Tables of closed tickets, with a row for each quarter, the latest first, and a column for each age band."""

    weeks_open: Matrix
    closed: Matrix
    dismissed: Matrix
    """The closed tickets that were duplicates or were rejected."""

    @classmethod
    def of(cls, tickets: Tickets, quarters: int) -> Self:
        dated = tickets.only(tickets.open | ~np.isnan(tickets.closed))
        ended, bands = np.nan_to_num(dated.closed), len(AGES) - 1

        def weeks_before(moments: Floats) -> Floats:
            """Sum, over `moments`, the part of each quarter that lies after the moment."""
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
        """Sum each table over the quarters that had ended `weeks_ago`, with less weight on older ones."""
        tables = np.array([self.weeks_open, self.closed, self.dismissed])[:, -(-weeks_ago // QUARTER) :]
        weeks_open, closed, dismissed = 0.5 ** (QUARTER * np.arange(tables.shape[1]) / half_life) @ tables
        return weeks_open, closed, dismissed


class Sparse(Value):
    """One version's counts, in the weeks that have any."""

    weeks_ago: tuple[int, ...]
    reports: tuple[int, ...]
    """The tickets, under the name that stored runs have for them."""
    faults: tuple[int, ...] = ()
    open: tuple[int, ...] = ()


class DatedFaults(Value):
    """The faults whose day of origin is known, with their times in weeks. A huge tracker lists an even sample."""

    count: int = 0
    age: tuple[float, ...] = ()
    hidden: tuple[float, ...] = ()
    closed: tuple[float, ...] = ()

    @classmethod
    def of(cls, tickets: Tickets) -> Self:
        rows = np.flatnonzero(tickets.fault & ~np.isnan(tickets.hidden))
        kept = rows[np.argsort(-tickets.age[rows], kind="stable")][:: len(rows) // MOST_DATED + 1]
        closed = np.where(np.isnan(tickets.closed), tickets.age, tickets.closed)
        age, hidden, known = (weeks[kept].round(2).tolist() for weeks in (tickets.age, tickets.hidden, closed))
        return cls(count=len(rows), age=age, hidden=hidden, closed=known)


class TrackerTotals(Value):
    """A tracker's counts by week, the latest first. Evidence before format 3 has the tickets and closings alone."""

    reports: tuple[int, ...]
    """The tickets, whatever became of them."""
    faults: tuple[int, ...] = ()
    open: tuple[int, ...] = ()
    """The faults that are still open."""
    versions: dict[str, Sparse]
    closings: Closings
    dated: DatedFaults = DatedFaults()
    imported: int = 0
    """The tickets of an import that the tracker begins with. The weekly counts leave them out."""

    @classmethod
    def of(cls, tickets: Tickets) -> Self:
        weeks_ago = tickets.age.astype(int)
        faults = tickets.arrived
        kinds = {"reports": ~tickets.imported, "faults": faults, "open": faults & tickets.open}
        weeks, versions = int(weeks_ago.max(initial=0)) + 1, {}
        for name, rows in tickets.rows_by_version.items():
            own = weeks_ago[rows]
            kept = np.flatnonzero(np.bincount(own))
            counts = {kind: np.bincount(own, counted[rows])[kept].tolist() for kind, counted in kinds.items()}
            versions[name] = {"weeks_ago": kept.tolist(), **counts}
        whole = {kind: np.bincount(weeks_ago, counted, weeks).tolist() for kind, counted in kinds.items()}
        closings = Closings.of(tickets, -(-weeks // QUARTER))
        rest = {"closings": closings, "dated": DatedFaults.of(tickets), "imported": int(tickets.imported.sum())}
        return cls.model_validate(whole | rest | {"versions": versions})
