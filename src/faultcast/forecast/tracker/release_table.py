"""A tracker of many releases, release by release."""

import numpy as np

from faultcast.core.values import Range, Series, Value
from faultcast.core.version_names import version_order
from faultcast.forecast.tracker.state import TrackerState
from faultcast.forecast.tracker.steady_rate import fading

LANES, LANE_STEPS, LANE_WEEKS = 12, 52, 208


class Release(Value):
    """One release's figures, whose ranges are unset while it has too few faults."""

    version: str
    found: int
    open: int | None
    residual: Range = Range()
    residual_new: Range = Range()
    forecast: Range = Range()
    backlog: Range = Range()


class Lane(Value):
    version: str | None
    """The lane's release, or None for the tickets that name no release with a lane."""
    rate: Series
    """The lane's tickets a week, in the period that ends at each time."""


def live_releases(state: TrackerState, horizon: float, *, has_states: bool) -> tuple[Release, ...]:
    """List the live releases, the highest number first."""
    rows, live = state.rows_by_version, []
    for index, (name, weekly) in enumerate(state.by_release.items()):
        if weekly[: state.constants.live_weeks].any() and (own := state.tickets.only(rows[name])).fault.any():
            found, ranges = int(own.fault.sum()), {}
            if found >= state.series.least_faults:
                remaining, new, faults, tickets = state.residual.of_release(index, own)
                ranges = {"residual": remaining.faults().range(), "forecast": faults.faults(0, horizon).range()}
                if new:
                    ranges["residual_new"] = new.faults().range()
                if backlog := state.backlog(own, tickets):
                    ranges["backlog"] = backlog.on(horizon).range()
            still_open = int((own.fault & own.open).sum()) if has_states else None
            live.append(Release(version=name, found=found, open=still_open, **ranges))
    return tuple(sorted(live, key=lambda release: version_order(release.version), reverse=True))


def lanes(state: TrackerState) -> tuple[Lane, ...]:
    """Give the tickets of the last four years, for the releases that had the most of them lately."""
    weeks = min(len(state.weeks.total), LANE_WEEKS)
    starts = np.arange(0, weeks, -(-weeks // LANE_STEPS))
    weights = fading(state.constants.live_weeks, weeks)
    lately = {name: row[:weeks] @ weights for name, row in state.by_release.items()}
    names = [name for name in sorted(lately, key=lambda name: -lately[name])[:LANES] if lately[name]]
    rows, tickets = state.rows_by_version, state.tickets
    others = state.weeks.counted.copy()
    for name in names:
        others[rows[name]] = 0
    weekly = {name: state.by_release[name] for name in sorted(names, key=version_order, reverse=True)}
    unnamed = tickets.weekly(state.silent_weeks + weeks, others)[state.silent_weeks :]
    times = state.now - (starts + state.silent_weeks) * state.week
    return tuple(
        Lane(version=name, rate=Series.of(times[::-1], rates[::-1].round(2)))
        for name, row in [*weekly.items(), (None, unnamed)]
        if (rates := np.add.reduceat(row[:weeks], starts) / np.diff(starts, append=weeks)).any()
    )
