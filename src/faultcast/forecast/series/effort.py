"""A series with test hours: a week counts for as much as was tested in it."""

from dataclasses import replace

from faultcast.core.failure_data import HOURS, Clock, Counts, FailureData
from faultcast.forecast.series.constants import SeriesConstants
from faultcast.inputs.cases.case import Case, Related
from faultcast.inputs.counting.observation import Observation


def is_on_effort_axis(seen: Observation) -> bool:
    spent = seen.testing and seen.testing.by_effort
    return spent is not None and (spent.clock.unit, spent.end) == (seen.faults.clock.unit, seen.faults.end)


def weighted(case: Case, constants: SeriesConstants) -> FailureData | None:
    """Give a sheet's faults by effort, in periods of its average effort, so that the horizon keeps its unit."""
    seen = case.observation
    if not (constants.weighs_effort and seen and seen.testing) or case.product.model or is_on_effort_axis(seen):
        return None
    return _stretched(seen.testing.by_effort, seen.faults.end / seen.testing.by_effort.end, seen.faults.clock)


def earlier_releases(case: Case, constants: SeriesConstants) -> dict[str, FailureData]:
    """Give the releases in `like` by name, on the product's own axis."""
    assert case.observation is not None
    seen, like = case.observation, {}
    by_effort = is_on_effort_axis(seen) or weighted(case, constants) is not None
    for key, other in case.related.items():
        if key.startswith("like"):
            by_time = other.testing.by_time if other.testing and not _converts(other.data, seen.faults) else other.data
            name = f"{other.label} ({key})" if other.label in like else other.label
            like[name] = _by_effort(other, seen) if by_effort else by_time
    return like


def _by_effort(other: Related, seen: Observation) -> FailureData:
    """Match a lender by its hours. One with none is taken to have been tested at the product's own pace."""
    assert seen.testing is not None
    by_time, by_effort = other.testing or (other.data, other.data)
    has_hours = (other.testing or is_on_effort_axis(seen)) and _converts(by_effort, seen.testing.by_effort)
    borrowed, own = (by_effort, seen.testing.by_effort) if has_hours else (by_time, seen.testing.by_time)
    return _stretched(borrowed.in_unit(own.clock.unit, other.label), seen.faults.end / own.end, seen.faults.clock)


def _converts(data: FailureData, target: FailureData) -> bool:
    units = {data.clock.unit, target.clock.unit}
    return len(units) == 1 or units <= HOURS.keys()


def _stretched(data: FailureData, factor: float, clock: Clock) -> FailureData:
    if isinstance(data, Counts):
        return replace(data, ends=data.ends * factor, clock=clock)
    return replace(data, times=data.times * factor, end=data.end * factor, clock=clock)
