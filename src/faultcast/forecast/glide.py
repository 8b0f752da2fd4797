"""The open faults over time, past and to come."""

import numpy as np

from faultcast.counting.reports import Reports
from faultcast.forecast.estimate import Ahead, waits_within
from faultcast.forecast.prospect import Prospect
from faultcast.forecast.situation import Situation
from faultcast.values import Series, Value

PAST_POINTS, PAST_SPANS = 52, 3
# The present pace of closing is that of these weeks, or of the last third of a younger product's life.
PACE_WEEKS = 8


class Path(Value):
    past: Series
    ahead: tuple[Ahead, ...]
    pace: float
    """Reports closed a week, lately."""


class Glide(Value):
    all: Path
    severe: Path | None


def glide(situation: Situation, whole: Prospect, severe: Prospect | None, wait: float) -> Glide:
    def path(reports: Reports, prospect: Prospect) -> Path:
        age = situation.now / situation.week
        weeks_ago = np.linspace(min(age, PAST_SPANS * wait / situation.week), 0, PAST_POINTS)
        dated = reports.only((reports.open & reports.fault) | ~np.isnan(reports.closed))
        made, closed = (np.sort(weeks[~np.isnan(weeks)]) for weeks in (dated.age, dated.closed))
        then_open = (len(made) - made.searchsorted(weeks_ago, "right")) - (
            len(closed) - closed.searchsorted(weeks_ago, "right")
        )
        lately = min(PACE_WEEKS, age / 3)
        return Path(
            past=Series.of(situation.now - weeks_ago * situation.week, then_open),
            ahead=tuple(
                Ahead(time=situation.now + w, faults=prospect.range("open-faults", w)) for w in waits_within(wait)
            ),
            pace=closed.searchsorted(lately) / lately,
        )

    reports = situation.reports
    return Glide(all=path(reports, whole), severe=path(reports.only(reports.severe), severe) if severe else None)
