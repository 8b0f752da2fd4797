"""What the rest of a test plan will find, and whether reports fell only because testing did."""

from faultcast.counting.observation import Testing
from faultcast.forecast.estimate import Ahead, Forecast, fan_of
from faultcast.trend import assess_trend
from faultcast.values import Range, Value

MOST_UNEXPLAINED = 0.75


class PlannedTesting(Value):
    """In the unit of effort."""

    planned: float
    spent: float
    within: Range = Range()
    """The faults that the rest of the plan will find."""
    after: Range = Range()
    """Those left after it."""
    fan: tuple[Ahead, ...] = ()


def rest_of_plan(forecast: Forecast, spent: float, planned: float) -> PlannedTesting:
    if forecast.remaining is None or planned <= spent:
        return PlannedTesting(planned=planned, spent=spent, after=forecast.residual)
    fan, after = fan_of(forecast.remaining, planned - spent), forecast.remaining.faults(planned - spent).range()
    return PlannedTesting(planned=planned, spent=spent, within=fan[-1].faults, after=after, fan=fan)


def fell_with_testing(testing: Testing) -> bool:
    """Reports fall by the calendar, but not for each unit of effort."""
    by_time, by_effort = map(assess_trend, testing)
    # Effort must explain much of the fall, and not merely tip a close call.
    unexplained = (by_effort.laplace.statistic or 0) / (by_time.laplace.statistic or 1)
    return by_time.prevailing == "growth" and by_effort.prevailing != "growth" and unexplained < MOST_UNEXPLAINED
