"""Replay a product's own history: what the forecast would have said, and what then happened."""

import numpy as np

from faultcast.data import Counts, FailureData, Floats
from faultcast.forecast.estimate import default_horizon, enough_for_estimate
from faultcast.forecast.posterior import weigh
from faultcast.values import Range, Value

CUTS = 6


class Replay(Value):
    time: float
    found: int
    residual: Range
    found_since: int
    """A floor for the true residual of that day."""
    window: float
    forecast: Range
    actual: int
    held: bool


class Backtest(Value):
    replays: tuple[Replay, ...]
    held: int
    residual_overrun: int
    """How many residual ranges the faults found since have already passed."""


def backtest(data: FailureData, *, horizon: float | None = None, cuts: int = CUTS) -> Backtest:
    """Nothing is borrowed: what earlier releases have shown since was not known on those days."""
    window = min(horizon or default_horizon(data), data.end / 4)
    starts: Floats = np.linspace(data.end / 4, data.end - window, cuts)
    ends = starts + window
    if isinstance(data, Counts):
        starts, ends = (data.edges[np.searchsorted(data.edges, t * (1 + 1e-9)) - 1] for t in (starts, ends))
    pairs = {start: end for start, end in zip(starts.tolist(), ends.tolist(), strict=True) if 0 < start < end}
    replays = [
        _replay(data, seen, end) for start, end in pairs.items() if enough_for_estimate(seen := data.until(start))
    ]
    return Backtest(
        replays=tuple(replays),
        held=sum(replay.held for replay in replays),
        residual_overrun=sum(replay.found_since > (replay.residual.upper or 0) for replay in replays),
    )


def _replay(data: FailureData, seen: FailureData, end: float) -> Replay:
    posterior = weigh(seen)
    window, actual = posterior.faults(0, end - seen.end).range(), int(data.found_by(end)) - seen.found
    return Replay(
        time=seen.end,
        found=seen.found,
        residual=posterior.faults().range(),
        found_since=data.found - seen.found,
        window=end - seen.end,
        forecast=window,
        actual=actual,
        held=(window.lower or 0) <= actual <= (window.upper or 0),
    )
