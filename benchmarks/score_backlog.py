"""Scores the open faults, the severe ones and the components against persistence. docs/shipping.md has the figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scoring import against_persistence, trackers

from faultcast.counting.reports import Reports, rows_by_name
from faultcast.forecast.groups import Groups
from faultcast.forecast.prospect import Prospect
from faultcast.forecast.situation import Situation

EVERY, AHEAD, RELEASE_AHEAD = 13, 13, 26


def found(final: Reports, first: float, last: float) -> int:
    """Between two times, in weeks ago."""
    return int((final.fault & (final.age <= first) & (final.age > last)).sum())


def asked(name: str, final: Reports, ago: int, prospect: Prospect, backlog: bool) -> Iterator[dict]:
    naive, truth = found(final, ago + 13, ago), found(final, ago, ago - AHEAD)
    yield {"figure": f"{name}: new", "naive": naive, "truth": truth, **dict(prospect.range("expected-faults"))}
    if backlog:
        naive, truth = (final.earlier(weeks).open.sum() for weeks in (ago, ago - AHEAD))
        yield {"figure": f"{name}: open", "naive": naive, "truth": truth, **dict(prospect.range("open-faults", AHEAD))}


def questions(today: Situation, ago: int) -> Iterator[dict]:
    then, final = today.earlier(ago), today.today
    timed = final.open.mean() > 0.01  # Some trackers hold resolved reports only.
    if found(final, ago + 52, ago) >= 50 and len(then.total) >= 104:
        arrivals, backlog = (
            then.steady.scaled(then.triage.shares(then.reports)[0]),
            then.backlog(then.reports, then.steady),
        )
        whole = Prospect(0, None, arrivals, None, backlog, AHEAD, None, takes_new_code=True)
        groups, parts = Groups(then, whole), rows_by_name(final.components)
        yield from asked("product", final, ago, whole, timed)
        if found(severe := final.only(final.severe), ago + 52, ago) >= 10:
            yield from asked("severe", severe, ago, groups.prospect(np.flatnonzero(then.reports.severe)), timed)
        for name in sorted(parts, key=lambda name: -found(final.only(parts[name]), ago + 52, ago))[:3]:
            prospect = groups.prospect(rows_by_name(then.reports.components)[name])
            yield from asked("component", final.only(parts[name]), ago, prospect, timed)
    rows = rows_by_name(final.versions)
    for index, name in enumerate(then.by_release if timed else ()):
        own = final.only(rows[name])
        if own.age.max() - ago < 65 and found(own, np.inf, ago) >= 15 and len(then.total) > 13:
            backlog = then.backlog(own.earlier(ago), then.release(index))
            naive, truth = (own.earlier(weeks).open.sum() for weeks in (ago, ago - RELEASE_AHEAD))
            yield {"figure": "release: open", "naive": naive, "truth": truth, **dict(backlog.on(RELEASE_AHEAD).range())}


def scores(situations: list[Situation]) -> pd.DataFrame:
    cuts = ((today, ago) for today in situations for ago in range(RELEASE_AHEAD, len(today.total) - 26, EVERY))
    lines = pd.DataFrame([line for today, ago in cuts for line in questions(today, ago)])
    return lines.groupby("figure").apply(against_persistence)


if __name__ == "__main__":
    print(scores([today for _, today in trackers()]).round(2))
