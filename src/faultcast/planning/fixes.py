"""Faults found against faults fixed."""

from typing import Any

import numpy as np

from faultcast.core.failure_data import Counts, landmarks
from faultcast.core.values import Series, Value
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.observation import Observation, per_period
from faultcast.inputs.from_argument import File, observed, product_of


class FoundAndFixed(Value):
    found: Series
    fixed: Series
    open: Series
    closed_unfixed: int
    closed_without_date: int
    """The faults closed with no date, which are in neither `fixed` nor `open`."""
    median_days_to_fix: float | None
    """The median days from a ticket's creation to its closing, which is not a recovery time."""


def found_and_fixed(observation: File | Observation, **options: Any) -> FoundAndFixed | None:
    """Set an export's faults found against those fixed, or give None where it has no closing dates.

    It takes a file or a DataFrame, with the same options as `faultcast.read`.
    """
    if not isinstance(observation, Observation):
        observation = observed(observation, product_of(observation, options))
    ledger, data = observation.ledger, observation.faults
    if ledger is None or "resolved" not in observation.tally.columns or not isinstance(data, Counts):
        return None
    faults = ledger[ledger["class"] == rules.FAULT]
    dated = faults[(faults["state"] == rules.OPEN) | faults["resolved"].notna()]
    closed, fixed = dated[dated["state"] != rules.OPEN], dated[dated["state"] == rules.FIXED]
    times = landmarks(data, 100)
    opened, ended, fixed_by = (
        Counts(data.ends, per_period(moments, observation.calendar)).found_by(times)
        for moments in (dated["created"], closed["resolved"], fixed["resolved"])
    )
    days = (fixed["resolved"] - fixed["created"]).dt.total_seconds() / 86400
    return FoundAndFixed(
        found=Series.of(times, data.found_by(times)),
        fixed=Series.of(times, fixed_by),
        open=Series.of(times, np.maximum(opened - ended, 0)),
        closed_unfixed=int((faults["state"] == rules.NOT_FIXED).sum()),
        closed_without_date=len(faults) - len(dated),
        median_days_to_fix=float(days.median()) if len(days) else None,
    )
