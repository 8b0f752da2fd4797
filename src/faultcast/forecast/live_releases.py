"""A tracker of many releases, release by release."""

import numpy as np

from faultcast.forecast.estimate import LEAST_FAULTS
from faultcast.forecast.from_tracker import LIVE_WEEKS
from faultcast.forecast.signs import version_order
from faultcast.forecast.situation import Situation
from faultcast.values import Range, Series, Value

LANES, LANE_STEPS, LANE_WEEKS = 12, 52, 208


class Release(Value):
    """Its ranges are unset while it has too few faults."""

    version: str
    found: int
    open: int | None
    residual: Range = Range()
    forecast: Range = Range()
    backlog: Range = Range()


class Lane(Value):
    version: str | None
    """None for the reports that name no release with a lane."""
    rate: Series
    """Reports a week, in the period that ends at each time."""


def live_releases(situation: Situation, horizon: float, *, has_states: bool) -> tuple[Release, ...]:
    """The highest number first."""
    rows, live = situation.rows_by_version, []
    for index, (name, weekly) in enumerate(situation.by_release.items()):
        if weekly[:LIVE_WEEKS].any() and (own := situation.reports.only(rows[name])).fault.any():
            found, ranges = int(own.fault.sum()), {}
            if found >= LEAST_FAULTS:
                faults = situation.release(index).scaled(situation.triage.shares(own)[0])
                ranges = {"residual": faults.faults().range(), "forecast": faults.faults(0, horizon).range()}
                if backlog := situation.backlog(own, situation.release(index)):
                    ranges["backlog"] = backlog.on(horizon).range()
            still_open = int((own.fault & own.open).sum()) if has_states else None
            live.append(Release(version=name, found=found, open=still_open, **ranges))
    return tuple(sorted(live, key=lambda release: version_order(release.version), reverse=True))


def lanes(situation: Situation) -> tuple[Lane, ...]:
    """The reports of the last four years, for the releases that had the most of them lately."""
    weeks = min(len(situation.total), LANE_WEEKS)
    starts = np.arange(0, weeks, -(-weeks // LANE_STEPS))
    lately = {name: row[:weeks] @ 0.5 ** (np.arange(weeks) / LIVE_WEEKS) for name, row in situation.by_release.items()}
    names = [name for name in sorted(lately, key=lambda name: -lately[name])[:LANES] if lately[name]]
    rows, reports = situation.rows_by_version, situation.reports
    others = np.ones(len(reports.age))
    for name in names:
        others[rows[name]] = 0
    weekly = {name: situation.by_release[name] for name in sorted(names, key=version_order, reverse=True)}
    unnamed = reports.weekly(situation.silent_weeks + weeks, others)[situation.silent_weeks :]
    times = situation.now - (starts + situation.silent_weeks) * situation.week
    return tuple(
        Lane(version=name, rate=Series.of(times[::-1], rates[::-1].round(2)))
        for name, row in [*weekly.items(), (None, unnamed)]
        if (rates := np.add.reduceat(row[:weeks], starts) / np.diff(starts, append=weeks)).any()
    )
