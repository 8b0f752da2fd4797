"""Signs that the records do not show ordinary work: a flood, a mass closing, or half an export."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from faultcast.core.text.causes import Cause, because
from faultcast.inputs.counting import rules
from faultcast.inputs.records.read import named

LATELY, LEAST_FAULTS, LEAST_DAYS, FACTOR = timedelta(days=14), 15, 10, 4
# If this many are expected to be open, the chance that none is comes to under 2%.
LEAST_EXPECTED = 4


def burst_warnings(faults: pd.DataFrame, end: datetime) -> Iterator[Cause]:
    for field, cause in (("created", "burst"), ("resolved", "bulk-closing")):
        days = faults[field][faults[field] <= end].dt.normalize()
        sizes = days.value_counts()
        if len(sizes) > LEAST_DAYS and len(recent := sizes[sizes.index > end - LATELY]):
            day, size = recent.index[0], int(recent.iloc[0])
            if size >= max(LEAST_FAULTS, FACTOR * sizes.drop(day).quantile(0.9)):
                yield because(
                    cause, count=size, day=f"{day:%Y-%m-%d}", listed=named(faults.loc[days.index[days == day]])
                )


def lacks_open_records(ledger: pd.DataFrame, end: datetime) -> bool:
    """Tell whether none is open, though by the time that closing takes, several should be."""
    seen = ledger["created"] <= end
    if (seen & (ledger["state"] == rules.OPEN)).any():
        return False
    dated = ledger.loc[seen, ["created", "resolved"]].dropna()
    waits = np.sort((dated["resolved"] - dated["created"]).to_numpy())
    longer = len(waits) - waits.searchsorted((pd.Timestamp(end) - dated["created"]).to_numpy(), "right")
    return bool(longer.sum() >= LEAST_EXPECTED * max(len(waits), 1))
