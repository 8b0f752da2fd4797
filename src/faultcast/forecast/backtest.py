"""Replay a product's own history: what the forecast would have said, and what then happened."""

from collections.abc import Sequence

import numpy as np

from faultcast.core.failure_data import Counts, FailureData, Floats, landmarks
from faultcast.core.values import Range, Value
from faultcast.forecast.distribution import Predictive
from faultcast.forecast.estimate import default_horizon
from faultcast.forecast.series.constants import SeriesConstants
from faultcast.forecast.series.posterior import fit_posterior
from faultcast.forecast.series.predict import enough_for_estimate
from faultcast.forecast.tracker.state import TrackerState
from faultcast.models.trend import assess_trend

CUTS = 6


class Replay(Value):
    time: float
    found: int
    residual: Range
    found_since: int
    """The faults found since that day, which are a floor for its true residual."""
    window: float
    forecast: Range
    actual: int
    held: bool
    supported: bool = True
    """Whether that day's report would have given an estimate. If not, the replay earns no credit."""


class Backtest(Value):
    replays: tuple[Replay, ...]
    held: int
    residual_overrun: int
    """How many residual ranges the faults found since have already passed."""

    @property
    def scored(self) -> tuple[Replay, ...]:
        return tuple(replay for replay in self.replays if replay.supported)

    def dated_by(self, data: FailureData) -> "Backtest":
        """Put replays that were cut by effort at the times by which `data` had found as many faults."""
        times = landmarks(data, 10_000)
        reached = times[data.found_by(times).searchsorted([replay.found for replay in self.replays])]
        dated = zip(self.replays, reached.tolist(), strict=True)
        return _summed([replay.model_copy(update={"time": time}) for replay, time in dated])


def backtest(
    data: FailureData, constants: SeriesConstants, *, horizon: float | None = None, cuts: int = CUTS
) -> Backtest:
    """Replay a series with nothing borrowed: what earlier releases have shown since was not known on those days."""
    window = min(horizon or default_horizon(data), data.end / 4)
    starts: Floats = np.linspace(data.end / 4, data.end - window, cuts)
    ends = starts + window
    if isinstance(data, Counts):
        starts, ends = (data.edges[np.searchsorted(data.edges, t * (1 + 1e-9)) - 1] for t in (starts, ends))
    pairs = {start: end for start, end in zip(starts.tolist(), ends.tolist(), strict=True) if 0 < start < end}
    cut = ((data.until(start), end) for start, end in pairs.items())
    usable = ((seen, end) for seen, end in cut if enough_for_estimate(seen, constants))
    return _summed([_replay_series(data, seen, end, constants) for seen, end in usable])


def backtest_in(today: TrackerState, horizon: float, cuts: int = CUTS) -> Backtest:
    """Replay a tracker as it stood on past days. What came since is counted less the share that triage will take."""
    weeks = int(today.now / today.week)
    window = max(round(min(horizon / today.week, weeks / 4)), 1)
    tickets, replays = today.tickets, []
    standing = today.triage.standing(tickets)
    for ago in np.unique(np.linspace(0.75 * weeks, window + today.silent_weeks, cuts).astype(int))[::-1].tolist():
        then = today.earlier(ago)
        too_little = weeks - ago < today.series.least_periods or then.tickets.fault.sum() < today.series.least_faults
        if ago < window + today.silent_weeks or too_little:
            continue
        since = tickets.age <= ago
        in_old_code = since & then.residual.belonging(today)
        came = round(standing[in_old_code].sum()), round(standing[since & (tickets.age > ago - window)].sum())
        replay = _replay(*then.residual.predictives(), window * today.week, int(then.tickets.fault.sum()), *came)
        is_series = then.residual.development == "frozen"
        replays.append(_if_falling(replay, then.standing_counts(), today.series) if is_series else replay)
    return _summed(replays)


def _replay_series(data: FailureData, seen: FailureData, end: float, constants: SeriesConstants) -> Replay:
    posterior, actual = fit_posterior(seen, constants), int(data.found_by(end)) - seen.found
    replay = _replay(posterior, posterior, end - seen.end, seen.found, data.found - seen.found, actual)
    return _if_falling(replay, seen, constants)


def _if_falling(replay: Replay, seen: FailureData, constants: SeriesConstants) -> Replay:
    return replay.model_copy(update={"supported": assess_trend(seen, constants.trend).prevailing == "growth"})


def _replay(
    remaining: Predictive | None, arrivals: Predictive, window: float, found: int, found_since: int, actual: int
) -> Replay:
    expected = arrivals.faults(0, window).range()
    return Replay(
        time=arrivals.age,
        found=found,
        residual=remaining.faults().range() if remaining else Range(),
        found_since=found_since,
        window=window,
        forecast=expected,
        actual=actual,
        held=(expected.lower or 0) <= actual <= (expected.upper or 0),
    )


def _summed(replays: Sequence[Replay]) -> Backtest:
    return Backtest(
        replays=tuple(replays),
        held=sum(replay.held for replay in replays),
        residual_overrun=sum(r.residual.upper is not None and r.found_since > r.residual.upper for r in replays),
    )
