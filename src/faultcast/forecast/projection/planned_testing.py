"""What more testing, or the rest of a test plan, will find, and whether tickets fell only because testing did."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from faultcast.core.failure_data import Counts, unit_ratio
from faultcast.core.values import Range, Value
from faultcast.forecast.distribution import Predictive
from faultcast.forecast.escapes.predict import Escapes
from faultcast.forecast.estimate import FanPoint, Forecast, fan_of
from faultcast.inputs.counting.observation import Observation, Testing
from faultcast.models.trend import TrendConstants, assess_trend

STEPS = (1, 2, 4, 8)


class PlannedTesting(Value):
    """A test plan and what the rest of it will find, measured in the unit of effort."""

    planned: float
    spent: float
    within: Range = Range()
    """The faults that the rest of the plan will find."""
    after: Range = Range()
    """The faults left when the plan is done."""
    fan: tuple[FanPoint, ...] = ()


class Step(Value):
    wait: float
    effort: float | None
    found: Range
    left: Range
    chance_met: float | None
    """The least chance among the limits on what is left, or None where there is none or one cannot be judged."""


class MoreTesting(Value):
    """What more testing would find and leave. `metric` names what `left` counts, and `unit` is that of the waits."""

    metric: Literal["escaped-faults", "residual-faults"]
    unit: str | None
    effort_unit: str | None
    steps: tuple[Step, ...]


def before_release(escapes: Escapes, effort_unit: str, chance_met: Callable[[float], float | None]) -> MoreTesting:
    link = escapes.link
    assert link is not None
    steps = (
        Step(
            wait=weeks,
            effort=weeks * link.tests[-1].recent_pace if link.with_hours else None,
            found=link.finds(weeks).count(link.constants.dispersion).range(),
            left=escapes.range(weeks),
            chance_met=chance_met(weeks * escapes.week),
        )
        for weeks in STEPS
    )
    unit = effort_unit if link.with_hours else None
    return MoreTesting(metric="escaped-faults", unit="week", effort_unit=unit, steps=tuple(steps))


def of_series(remaining: Predictive, seen: Observation, chance_met: Callable[[float], float | None]) -> MoreTesting:
    """Step by weeks, or else by the data's own periods. Testing goes on at its average pace."""
    data, spent = seen.testing or (seen.faults, None)
    if data.clock.unit == "week" or (data.clock.unit == "day" and data.end >= 7 * max(STEPS)):
        step, length = 1.0, unit_ratio("week", data.clock.unit, "A week")
        unit: str | None = "week"
    else:
        step = length = float(f"{np.median(data.widths) if isinstance(data, Counts) else data.end / 16:.2g}")
        unit = data.clock.unit
    own = length * seen.faults.end / data.end
    steps = (
        Step(
            wait=count * step,
            effort=count * length * spent.end / data.end if spent else None,
            found=remaining.faults(0, count * own).range(),
            left=remaining.faults(count * own).range(),
            chance_met=chance_met(count * own),
        )
        for count in STEPS
    )
    effort_unit = spent.clock.unit if spent else None
    return MoreTesting(metric="residual-faults", unit=unit, effort_unit=effort_unit, steps=tuple(steps))


def rest_of_plan(forecast: Forecast, spent: float, planned: float) -> PlannedTesting:
    if forecast.remaining is None or planned <= spent:
        return PlannedTesting(planned=planned, spent=spent, after=forecast.residual)
    fan, after = fan_of(forecast.remaining, planned - spent), forecast.remaining.faults(planned - spent).range()
    return PlannedTesting(planned=planned, spent=spent, within=fan[-1].faults, after=after, fan=fan)


def fell_with_testing(testing: Testing, constants: TrendConstants, most_unexplained: float) -> bool:
    """Tell whether tickets fall by the calendar, but not for each unit of effort."""
    by_time, by_effort = (assess_trend(axis, constants) for axis in testing)
    unexplained = (by_effort.laplace.statistic or 0) / (by_time.laplace.statistic or 1)
    return by_time.prevailing == "growth" and by_effort.prevailing != "growth" and unexplained < most_unexplained
