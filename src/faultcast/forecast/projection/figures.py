"""The figures that a limit can be set on, today or on a coming day, for all faults or for a group of them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from faultcast.core.failure_data import Floats, Times
from faultcast.core.values import Range
from faultcast.forecast.distribution import CountDistribution, Distribution, Predictive
from faultcast.forecast.tracker.backlog import Backlog
from faultcast.inputs.cases.case import Case
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.observation import Observation, count_ledger
from faultcast.inputs.counting.tickets import WEEK
from faultcast.settings.metric_catalogue import ALERTABLE, PREDICTED, RECENT_DAYS


@dataclass(frozen=True, eq=False)
class Figure:
    """A formula of one count, which may be uncertain. More faults never lower it."""

    uncertain: CountDistribution | None
    formula: Callable[[float], float]

    def range(self) -> Range:
        ends = self.uncertain.range() if self.uncertain else Range(lower=0, median=0, upper=0)
        return Range(**{end: self.formula(value) for end, value in ends})

    def chance_above(self, limit: float) -> float:
        room = room_under(self.formula, limit)
        return self.uncertain.chance_above(room) if self.uncertain else float(room < 0)


@dataclass(frozen=True, eq=False)
class RateFigure:
    expected: Distribution
    formula: Callable[[float], float]

    def range(self) -> Range:
        return Range(**{end: self.formula(value) for end, value in self.expected.mean_range()})

    def chance_above(self, limit: float) -> float:
        return self.expected.chance_mean_above(room_under(self.formula, limit))


def room_under(formula: Callable[[float], float], limit: float) -> float:
    """Find the largest input at which a rising formula keeps within a limit, or -1 if not even 0 does."""
    if formula(0) > limit:
        return -1
    low, high = 0.0, 2.0**50
    while low < (middle := (low + high) / 2) < high and high > 1e-18:
        low, high = (middle, high) if formula(middle) <= limit else (low, middle)
    return low


def also_open(seen: Observation, *, severe: bool) -> Floats:
    """Give the ages in weeks of the open faults that count for a release though they do not name it as affected."""
    faults = (each for each in seen.also_open if not each.is_doubtful and (not severe or each.severity == rules.SEVERE))
    return np.array([(seen.calendar[-1] - each.created) / WEEK for each in faults])


def known_inputs(case: Case, *, severe: bool = False, days: int = RECENT_DAYS) -> dict[str, Any]:
    """Give every input of the metrics' formulas that needs no forecast, for all faults or the severe ones."""
    seen, known = case.observation, {"size_kloc": case.size_kloc, **dict(case.product.measurements)}
    for name in {name for file in case.test_files for name in file.counts}:
        known[name] = sum(file.counts.get(name, 0) for file in case.test_files)
    if seen is None:
        return known
    data, ledger, tally = seen.failures, seen.ledger, seen.tally
    known["time_observed"] = data.end
    known["time_to_last_failure"] = data.times[-1] if isinstance(data, Times) and data.found else None
    if severe and ledger is not None:
        ledger = ledger[ledger["severity"] == rules.SEVERE]
        tally = tally.model_copy(update=count_ledger(ledger, tally.open_faults is not None))
    still_open = tally.open_faults
    if ledger is not None:
        now, faults = seen.calendar[-1], ledger[ledger["class"] == rules.FAULT]
        is_recent = (faults["created"] >= now - timedelta(days=days)) & ~rules.is_imported(faults)
        known["recent_faults"] = int(is_recent.sum())
        if still_open is not None:
            others = also_open(seen, severe=severe)
            ages = np.append(pd.TimedeltaIndex(now - faults["created"][faults["state"] == rules.OPEN]) / WEEK, others)
            known["days_longest_open"], still_open = int(7 * ages.max(initial=0)), still_open + len(others)
    return known | {
        "faults_found": tally.faults,
        "failures_found": tally.failures,
        "faults_open": still_open,
        "faults_fixed": tally.fixed_faults,
        "failures_resolved": tally.resolved_failures,
    }


@dataclass(frozen=True, eq=False)
class GroupProjection:
    """A group's faults to come. Times count from now, in the data's unit, and what the data cannot give is None."""

    known: Mapping[str, Any]
    remaining: Predictive | None
    arrivals: Predictive | None
    failures: Predictive | None
    backlog: Backlog | None
    horizon: float
    takes_new_code: bool
    new: Predictive | None = None

    @property
    def open(self) -> int | None:
        return self.known.get("faults_open")

    def with_open(self, ages: Floats) -> Self:
        """Add open faults of these ages to the backlog."""
        return replace(self, backlog=self.backlog and replace(self.backlog, ages=np.append(self.backlog.ages, ages)))

    def lacks(self, metric: str) -> list[str]:
        """Name the inputs of a metric's formula that are neither known nor predicted."""
        return [name for name in ALERTABLE[metric].inputs if name not in PREDICTED and self.known.get(name) is None]

    def figure(self, metric: str, wait: float = 0) -> Figure | RateFigure | None:
        """Give the distribution of an alertable metric after `wait`, by its own formula."""
        definition, name = ALERTABLE[metric], ALERTABLE[metric].predicted
        formula = partial(definition.given, self.known)
        try:
            if self.lacks(metric) or not math.isfinite(formula(0)):
                return None
        except ZeroDivisionError:
            return None
        if name == "present_failure_rate":
            rate = self.failures and (self.failures.faults(wait, wait + 1) if wait else self.failures.intensity())
            return RateFigure(rate, formula) if rate else None
        predicted = self._predicted(name, wait) if name else None
        if name and predicted is None:
            return None
        if not wait or (name and not definition.adds_open_faults):
            return Figure(predicted, formula)

        def of_open(count: float, unfound: float = 0) -> float:
            return definition.given({**self.known, "faults_open": count}, unfound)

        # The open and the unfound faults are forecast as one sum, which serves a formula that weighs them alike.
        if not (self.backlog and definition.adds_open_faults) or (name and not math.isclose(of_open(1), of_open(0, 1))):
            return None
        return Figure(self.backlog.on(wait, predicted), of_open)

    def _predicted(self, name: str, wait: float) -> Distribution | None:
        predictive, start, end = {
            "unfound_in_new_code": (self.new, wait, math.inf),
            "faults_in_horizon": (self.arrivals, wait, wait + self.horizon),
            # New releases replace the faults that are found, so time alone does not lower a whole product's residual.
            "predicted_faults": (self.remaining, 0 if self.takes_new_code else wait, math.inf),
        }[name]
        return predictive.faults(start, end) if predictive else None

    def range(self, metric: str, wait: float = 0) -> Range:
        return figure.range() if (figure := self.figure(metric, wait)) else Range()
