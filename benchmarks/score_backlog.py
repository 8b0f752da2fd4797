"""Scores the open faults, the severe ones and the components against persistence. docs/scores.md has the figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scoring import against_persistence, trackers

from faultcast.forecast.projection.figures import GroupProjection
from faultcast.forecast.projection.segments import Groups
from faultcast.forecast.tracker.state import TrackerState
from faultcast.forecast.versions import LATEST
from faultcast.inputs.counting.tickets import Tickets, rows_by_name

EVERY, AHEAD, RELEASE_AHEAD = 13, 13, 26


def found(final: Tickets, first: float, last: float) -> int:
    """Between two times, in weeks ago."""
    return int((final.fault & (final.age <= first) & (final.age > last)).sum())


def asked(name: str, final: Tickets, ago: int, projection: GroupProjection, backlog: bool) -> Iterator[dict]:
    naive, truth = found(final, ago + 13, ago), found(final, ago, ago - AHEAD)
    yield {"figure": f"{name}: new", "naive": naive, "truth": truth, **dict(projection.range("expected-faults"))}
    if backlog:
        naive, truth = (final.earlier(weeks).open.sum() for weeks in (ago, ago - AHEAD))
        yield {
            "figure": f"{name}: open",
            "naive": naive,
            "truth": truth,
            **dict(projection.range("open-faults", AHEAD)),
        }


def questions(today: TrackerState, ago: int) -> Iterator[dict]:
    then, final = today.earlier(ago), today.today
    timed = final.open.mean() > 0.01  # Some trackers hold resolved tickets only.
    if found(final, ago + 52, ago) >= 50 and len(then.weeks.total) >= 104:
        arrivals = then.steady
        backlog = then.backlog(then.tickets, arrivals.scaled(1 / then.triage.shares(then.tickets)[0]))
        whole = GroupProjection({"faults_open": 0}, None, arrivals, None, backlog, AHEAD, takes_new_code=True)
        groups, parts = Groups(then, whole), rows_by_name(final.components)
        yield from asked("product", final, ago, whole, timed)
        if found(severe := final.only(final.severe), ago + 52, ago) >= 10:
            yield from asked("severe", severe, ago, groups.projection(np.flatnonzero(then.tickets.severe)), timed)
        for name in sorted(parts, key=lambda name: -found(final.only(parts[name]), ago + 52, ago))[:3]:
            projection = groups.projection(rows_by_name(then.tickets.components)[name])
            yield from asked("component", final.only(parts[name]), ago, projection, timed)
    rows = rows_by_name(final.versions)
    for index, name in enumerate(then.by_release if timed else ()):
        own = final.only(rows[name])
        if own.age.max() - ago < 65 and found(own, np.inf, ago) >= 15 and len(then.weeks.total) > 13:
            backlog = then.backlog(own.earlier(ago), then.residual.of_release(index, own.earlier(ago))[3])
            naive, truth = (own.earlier(weeks).open.sum() for weeks in (ago, ago - RELEASE_AHEAD))
            yield {"figure": "release: open", "naive": naive, "truth": truth, **dict(backlog.on(RELEASE_AHEAD).range())}


def scores(states: list[TrackerState]) -> pd.DataFrame:
    cuts = ((today, ago) for today in states for ago in range(RELEASE_AHEAD, len(today.weeks.total) - 26, EVERY))
    lines = pd.DataFrame([line for today, ago in cuts for line in questions(today, ago)])
    return lines.groupby("figure").apply(against_persistence)


if __name__ == "__main__":
    print(scores([today for _, today in trackers(LATEST)]).round(2))
