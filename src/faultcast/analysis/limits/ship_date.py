"""How things will stand on the ship date, and what it takes to meet the limits then."""

from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from faultcast.analysis.metrics import title_of
from faultcast.core.failure_data import unit_ratio
from faultcast.core.text.causes import Cause
from faultcast.core.values import Range, Value
from faultcast.forecast.estimate import reach_of
from faultcast.forecast.projection.build import Projection
from faultcast.forecast.projection.burndown import BurndownPath
from faultcast.forecast.projection.figures import Figure, GroupProjection
from faultcast.inputs.cases.case import Case
from faultcast.settings.metric_catalogue import ALERTABLE
from faultcast.settings.product import Rule

SEARCH_STEPS = 12


class LimitThen(Value):
    key: str
    title: str
    limit: float
    figure: Range = Range()
    chance_met: float | None = None
    met: bool | None = None
    """Whether the limit is met with the chance that its rule asks for, or None where it cannot be judged."""


class Pace(Value):
    """The tickets closed a week. `needed` leaves at most `limit` open, with the chance that its rule asks for."""

    severe: bool
    limit: float
    present: float
    needed: float


class WhatIf(Value):
    pace: float
    open: Range
    chance_met: float
    """The chance of leaving no more faults open than the limit of the first Pace."""


class ShipDay(Value):
    day: date
    time: float
    open: Range
    severe_open: Range
    unfound: Range
    limits: tuple[LimitThen, ...]
    all_met_on: date | None
    """The first likely day on which every limit holds, if the data reaches that far."""
    paces: tuple[Pace, ...]
    what_if: WhatIf | None


def ship_day(case: Case, ahead: Projection, doubt_about: Callable[[Rule], Cause | None]) -> ShipDay | None:
    product, wait = case.product, ahead.ship_wait
    if isinstance(wait, Cause) or product.ship_date is None or case.observation is None:
        return None
    data = case.observation.faults
    rules = [rule for rule in product.alert if rule.metric in ALERTABLE and ALERTABLE[rule.metric].has_forecast]

    def then(rule: Rule, wait: float) -> LimitThen:
        figure, limit = ahead.figure(rule, wait), rule.above or 0.0
        known = LimitThen(key=rule.key, title=title_of(rule.metric, severe=rule.severe), limit=limit)
        if isinstance(figure, Cause):
            return known
        above = figure.chance_above(limit)
        is_met = above <= rule.chance
        judged = {} if is_met and doubt_about(rule) else {"chance_met": 1 - above, "met": is_met}
        return known.model_copy(update={"figure": figure.range(), **judged})

    def all_hold(wait: float) -> bool:
        figures = ((rule, ahead.figure(rule, wait)) for rule in rules)
        return all(not isinstance(f, Cause) and f.chance_above(rule.above or 0) <= rule.chance for rule, f in figures)

    day, limits = unit_ratio("day", data.clock.unit, "The ship date"), tuple(then(rule, wait) for rule in rules)
    judged = limits and all(limit.met is not None for limit in limits) and not any(map(doubt_about, rules))
    first = _least(lambda days: all_hold(days * day), int(reach_of(data) / day)) if judged else None
    met_on = None if first is None else data.clock.date(data.end + (first - 0.01) * day)
    weeks, paces, what_if = wait / (7 * day), [], None
    if ahead.burndown:
        paces.append(_pace(ahead.whole, ahead.burndown.all, rules, wait, weeks, severe=False))
        if ahead.severe and ahead.burndown.severe:
            paces.append(_pace(ahead.severe, ahead.burndown.severe, rules, wait, weeks, severe=True))
        if product.fix_pace:
            left = _if_none_closed(ahead.whole, wait, product.fix_pace * weeks)
            floor = Range(lower=0, median=0, upper=0)
            what_if = WhatIf(
                pace=product.fix_pace,
                open=left.range().at_least(floor),
                chance_met=1 - left.chance_above(paces[0].limit),
            )
    return ShipDay(
        day=product.ship_date,
        time=data.end + wait,
        open=ahead.whole.range("open-faults", wait),
        severe_open=ahead.severe.range("open-faults", wait) if ahead.severe else Range(),
        unfound=ahead.whole.range("residual-faults", wait) if ahead.faults.decisive else Range(),
        limits=limits,
        all_met_on=met_on and met_on.date(),
        paces=tuple(paces),
        what_if=what_if,
    )


def _if_none_closed(projection: GroupProjection, wait: float, less: float = 0) -> Figure:
    assert projection.backlog is not None
    left = len(projection.backlog.ages) - round(less)
    return Figure(projection.backlog.arrivals.until(wait), lambda count: count + left)


def _pace(
    projection: GroupProjection, path: BurndownPath, rules: Sequence[Rule], wait: float, weeks: float, *, severe: bool
) -> Pace:
    """Find the pace of closing that meets the limit on open faults or, with no limit, closes them all."""
    limits = [(r.above or 0.0, r.chance) for r in rules if r.metric == "open-faults" and r.severe == severe]
    limit, chance = min(limits, default=(0.0, 0.5))
    load = _if_none_closed(projection, wait)
    most = _least(lambda count: load.chance_above(count) <= chance, 100 * int((load.range().upper or 0) + 1))
    return Pace(severe=severe, limit=limit, present=path.pace, needed=max((most or 0) - limit, 0) / weeks)


def _least(holds: Callable[[int], bool], most: int) -> int | None:
    """Find the least whole number up to `most` that holds, stepping up since a backlog may rise before it falls."""
    low = -1
    for high in np.unique(np.round(most * np.linspace(0, 1, SEARCH_STEPS) ** 2)).astype(int).tolist():
        if holds(high):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if holds(middle) else (middle, high)
            return int(high)
        low = high
    return None
