"""The open faults over time, past and to come."""

import numpy as np

from faultcast.core.values import Series, Value
from faultcast.forecast.estimate import FanPoint, waits_within
from faultcast.forecast.projection.figures import GroupProjection
from faultcast.forecast.tracker.state import TrackerState
from faultcast.inputs.counting.tickets import Tickets

PAST_POINTS, PAST_SPANS = 52, 3
# The present pace of closing is that of these weeks, or of the last third of a younger product's life.
PACE_WEEKS = 8


class BurndownPath(Value):
    past: Series
    ahead: tuple[FanPoint, ...]
    pace: float
    """The tickets closed a week, lately."""


class Burndown(Value):
    all: BurndownPath
    severe: BurndownPath | None


def burndown(state: TrackerState, whole: GroupProjection, severe: GroupProjection | None, wait: float) -> Burndown:
    def path(tickets: Tickets, projection: GroupProjection) -> BurndownPath:
        age = state.now / state.week
        weeks_ago = np.linspace(min(age, PAST_SPANS * wait / state.week), 0, PAST_POINTS)
        dated = tickets.only((tickets.open & tickets.fault) | ~np.isnan(tickets.closed))
        # The backlog lists the version's own open faults first, and then those of the rest of its line.
        others = projection.backlog.ages[(tickets.open & tickets.fault).sum() :] if projection.backlog else ()
        made, closed = (np.sort(weeks[~np.isnan(weeks)]) for weeks in (np.append(dated.age, others), dated.closed))
        made_by, closed_by = (len(ages) - ages.searchsorted(weeks_ago, "right") for ages in (made, closed))
        lately = min(PACE_WEEKS, age / 3)
        return BurndownPath(
            past=Series.of(state.now - weeks_ago * state.week, made_by - closed_by),
            ahead=tuple(
                FanPoint(time=state.now + w, faults=projection.range("open-faults", w)) for w in waits_within(wait)
            ),
            pace=closed.searchsorted(lately) / lately,
        )

    tickets = state.tickets
    return Burndown(all=path(tickets, whole), severe=path(tickets.only(tickets.severe), severe) if severe else None)
