"""Signs that the records do not show ordinary work: an import, a flood, a mass closing, or half an export."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from faultcast.core.failure_data import Mask
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.fields import Reading
from faultcast.inputs.records.read import named

LATELY, LEAST_FAULTS, LEAST_DAYS, FACTOR = timedelta(days=14), 15, 10, 4
# An import may take some days, and may follow a few trial tickets. It is compared with the days after it.
LEAST_IMPORTED, IMPORT_DAYS, MOST_BEFORE, DAYS_COMPARED = 20, 14, 0.1, 56
# A test of a few days may well find most of its faults on the first.
WEEK, MOST_IN_SHORT_TEST = timedelta(weeks=1), 100
# Until then, too little has come since an import to give the pace.
SETTLED = timedelta(weeks=26)
# If this many are expected to be open, the chance that none is comes to under 2%.
LEAST_EXPECTED = 4
YEAR, LEAST_IN_A_YEAR = timedelta(weeks=52), 50
OLD, LEAST_OLD, MOST_CLOSED = timedelta(weeks=8), 10, 0.01


def imported_rows(created: "pd.Series[pd.Timestamp]", end: datetime) -> Mask:
    """Mark the records of an import that the tracker begins with: first days far busier than any that follow."""
    seen = (created <= end).to_numpy()
    imported = np.zeros(len(seen), bool)
    if seen.sum() < LEAST_IMPORTED or (end - created.min() < WEEK and seen.sum() < MOST_IN_SHORT_TEST):
        return imported
    days = created.to_numpy("datetime64[s]")[seen].view(np.int64) // 86_400
    sizes = np.bincount(days := days - days.min())
    first = int(np.argmax(sizes >= LEAST_IMPORTED))
    # The import's days are the busiest few, and a wide margin parts them from the rest.
    near = sizes[first : first + DAYS_COMPARED]
    ranked = np.append(np.sort(near)[::-1], 0)
    margins = np.flatnonzero((ranked[:-1] >= LEAST_IMPORTED) & (ranked[:-1] >= FACTOR * ranked[1:]))
    for least in ranked[margins][::-1]:
        busy = first + np.flatnonzero(near >= least)
        is_brief = busy[-1] < first + IMPORT_DAYS and (len(busy) == 1 or near.sum() > sizes[busy].sum())
        if is_brief and sizes[: busy[0]].sum() <= MOST_BEFORE * sizes[busy].sum():
            imported[seen] = np.isin(days, busy)
            break
    return imported


def import_warnings(ledger: pd.DataFrame, end: datetime) -> Iterator[Cause]:
    if "imported" in ledger:
        days = ledger["created"][ledger["imported"]]
        what = because("begins-with-import", count=len(days), day=f"{days.min():%Y-%m-%d}")
        yield what if end - days.max() >= SETTLED else because("recent-import", what=what, weeks=SETTLED.days // 7)


def burst_warnings(ledger: pd.DataFrame, end: datetime) -> Iterator[Cause]:
    """Warn of a recent day on which far more tickets than usual were opened, or closed in any way."""
    opened = (ledger["class"] == rules.FAULT) & ~rules.is_imported(ledger)
    closed = ledger["class"].isin((rules.FAULT, rules.DUPLICATE, rules.REJECTED))
    for field, rows, cause in (("created", opened, "burst"), ("resolved", closed, "bulk-closing")):
        days = ledger[field][rows & (ledger[field] <= end)].dt.normalize()
        sizes = days.value_counts()
        # A team that hardly ever closed a ticket has no usual day, and its mass closing is the more striking.
        if (len(sizes) > LEAST_DAYS or field == "resolved") and len(recent := sizes[sizes.index > end - LATELY]):
            day, size = recent.index[0], int(recent.iloc[0])
            usual = sizes.drop(day).quantile(0.9) if len(sizes) > 1 else 0
            if size >= max(LEAST_FAULTS, FACTOR * usual):
                listed = named(ledger.loc[days.index[days == day][:6]])
                yield because(cause, count=size, day=f"{day:%Y-%m-%d}", listed=listed)


def half_export_warnings(
    ledger: pd.DataFrame, readings: tuple[Reading, ...], end: datetime, *, is_filtered: bool
) -> Iterator[Cause]:
    """Warn if the source seems to hold its closed tickets alone, or its open ones. A pull with no query has both."""
    created = ledger["created"]
    seen = created <= end
    is_open = seen & (ledger["state"] == rules.OPEN)
    if not is_open.any():
        if _some_should_be_open(ledger.loc[seen, ["created", "resolved"]], end):
            yield because("closed-only")
    elif is_filtered and is_open.sum() >= (1 - MOST_CLOSED) * seen.sum():
        old, is_read = int((created < end - OLD).sum()), all(r.known for r in readings if r.field == "status")
        if old >= LEAST_OLD and is_read:
            yield because("open-only", count=old, weeks=OLD.days // 7)


def _some_should_be_open(closed: pd.DataFrame, end: datetime) -> bool:
    ages = pd.Timestamp(end) - closed["created"]
    waits = np.sort((closed["resolved"] - closed["created"]).dropna().to_numpy())
    if not waits.any():
        # Nothing shows how long closing takes. A test can end with all fixed, but a busy tracker of years never does.
        return bool(ages.max() > YEAR and (ages < YEAR).sum() >= LEAST_IN_A_YEAR)
    longer = len(waits) - waits.searchsorted(ages[closed["resolved"].notna()].to_numpy(), "right")
    return bool(longer.sum() >= LEAST_EXPECTED * len(waits))
