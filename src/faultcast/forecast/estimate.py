"""The residual faults with their range, and what that figure rests on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import Literal, Self

import numpy as np

from faultcast.core.failure_data import HOURS, Counts, FailureData, unit_ratio
from faultcast.core.text.causes import Cause, Explained
from faultcast.core.values import Basis, Range, Value
from faultcast.forecast.distribution import Predictive
from faultcast.models import Fit

Development = Literal["release", "releases", "continuous", "frozen"]
"""A product is one chosen release, a tracker of many, new code with no releases to tell by, or a fixed program."""
DECISIVE = ("data", "borrowed")
"""The bases that support a decision."""

HIDDEN_MONTHS = (1, 3, 6, 12, 24, 36)
FAN_STEPS, REACH_YEARS = 6, 2


class FanPoint(Value):
    time: float
    faults: Range


class LatentInputs(Value):
    """Everything that the faults in the code follow from. Times are in weeks, and docs/forecast.md has the formula."""

    pace: float
    """The whole tracker's faults a week."""
    code_age: float
    previous_age: float | None
    """The age of the release line before, where there is one."""
    dated_weight: float
    """The dated faults, each counted by how recent it is."""
    dated_share: float
    dated_weeks: float
    tracker_age: float
    prior_median: float
    prior_weeks: float
    weeks: float
    """The mean time of hiding that counts, so that `pace` times this is the median."""
    new_weeks: float | None
    spread: float
    weight: float = 1
    """The weight of this figure. A young or quiet tracker leaves the rest to its growth curve."""
    curve_median: float | None = None
    constants: dict[str, float]


class CodeInputs(Value):
    """How a residual follows from the code's changes: its median is `rate` × `hidden` × `level`."""

    rate: float
    """The faults for each unit of exposure."""
    hidden: float
    hidden_new: float
    """Each week's exposure times the share of its faults still to be found, summed over all code and the new code."""
    level: float
    """This is `factor` × (`hiding_weeks` / `curve_weeks`) ^ `power`, by which the product's own hiding times count."""
    hiding_weeks: float
    curve_weeks: float
    factor: float
    power: float
    since: str
    """The day or the ref after which code is new."""
    since_is: Literal["given", "line", "default", "start"]
    stretch_weeks: float
    is_scored: bool
    """Whether the stretch is as long as those on which the new code's figure was scored."""
    lines: int
    """The lines written in the stretch."""
    stale_weeks: float


class MedianCurve(Value):
    """The likeliest curve that gives the median of a series, as rate × age / (shape × −ln(1 − found))."""

    shape: float
    found: float
    """The share of all faults that the curve has found by now."""
    rate: float
    """The faults that it finds per time unit now."""


class Origins(Value):
    dated: int = 0
    """How many of the tracker's faults have a day on which they came into the code."""
    median_days: float | None = None
    """How long those faults lay hidden."""
    by_months: tuple[float, ...] = ()
    """The share of them that lay hidden for less than each of HIDDEN_MONTHS in turn, and then the rest."""

    @classmethod
    def of(cls, count: int, hidden_weeks: Sequence[float]) -> Self:
        bands = np.searchsorted(np.multiply(HIDDEN_MONTHS, HOURS["month"] / HOURS["week"]), hidden_weeks, "right")
        shares = np.bincount(bands, minlength=len(HIDDEN_MONTHS) + 1) / len(bands)
        return cls(dated=count, median_days=round(7 * median(hidden_weeks)), by_months=shares.round(4).tolist())


class Estimate(Explained):
    basis: Basis
    model: str | None = None
    """The named model that gave the residual, if the calibrated forecast did not."""
    horizon: float
    calibrated_residual: Range = Range()
    intensity: Range = Range()
    dispersion: float | None = None
    like: tuple[str, ...] = ()
    borrowed_share: float = 0.0
    fan: tuple[FanPoint, ...] = ()
    """The faults to come between now and each time."""
    development: Development | None = None
    """How the product is developed, or None where the data was taken as one series without asking."""
    to_be_dismissed: Range = Range()
    """The open faults that triage will reject or call duplicates."""
    last_horizon: int | None = None
    """The faults found in as long a time as the horizon, up to now."""
    unnamed_share: float | None = None
    """In a tracker of many releases, the share of the last year's tickets that name none."""
    latent: LatentInputs | None = None
    """The inputs of a residual that counts the faults in the code, under any version."""
    code: CodeInputs | None = None
    new_times_usual: float | None = None
    """The residual of the new code, as a multiple of what is usual for such a stretch."""
    curve: MedianCurve | None = None
    unused_weeks: int | None = None
    """For a release, the weeks since its last ticket, if the tracker has taken others in that time."""
    is_unused: bool = False
    moved_on: float | None = None
    """For a release, the share of the latest tickets that name later ones."""

    @property
    def follows_tickets(self) -> bool:
        """Tell whether the faults in the code are estimated without its changes."""
        return self.in_code and not self.code

    @property
    def in_code(self) -> bool:
        """Whether the residual counts the faults in the code, and not those that a growth curve leaves."""
        return self.latent is not None and self.development != "frozen"


@dataclass(frozen=True, eq=False)
class Forecast:
    estimate: Estimate
    residual: Range
    remaining: Predictive | None = None
    """The prediction of the faults in today's code."""
    arrivals: Predictive | None = None
    """The prediction of all the faults that will be reported, in new code too."""
    warnings: tuple[Cause, ...] = ()
    named: Fit | None = None
    reach: float = np.inf
    """How far ahead a day may be named for meeting a limit."""
    new: Predictive | None = None
    """The prediction of the part of `remaining` that came in with the new code."""
    usual_new: float | None = None
    new_by_line: Mapping[tuple[int, ...], tuple[int | None, Range]] = field(default_factory=dict)
    """The lines written for each recent release line, and the part of its residual that came in with them."""
    dilution: float = 1
    """How many times as dense in faults the code is without its latest additions."""
    hidden_exposure: Callable[[float], float] | None = None
    """Give `CodeInputs.hidden` for today's code, this many weeks from now."""

    @property
    def decisive(self) -> bool:
        return self.estimate.basis in DECISIVE

    @property
    def now(self) -> float:
        return self.estimate.fan[-1].time - self.estimate.horizon

    @property
    def window(self) -> Range:
        return self.estimate.fan[-1].faults if self.estimate.fan else Range()


def default_horizon(data: FailureData) -> float:
    """Choose half a year on a calendar of days or more, and otherwise 26 periods or a quarter of the time so far."""
    if data.clock.unit in ("day", "week", "month", "year"):
        return float(f"{26 * unit_ratio('week', data.clock.unit, 'The horizon'):.2g}")
    return float(f"{26 * np.median(data.widths) if isinstance(data, Counts) else data.end / 4:.3g}")


def reach_of(data: FailureData) -> float:
    """Tell how far ahead the data speaks: two years, or its own length if that is less."""
    unit = data.clock.unit
    return min(data.end, REACH_YEARS * unit_ratio("year", unit, "The reach")) if unit in HOURS else data.end


def waits_within(horizon: float, steps: int = FAN_STEPS) -> list[float]:
    """List waits up to the horizon, closer together at first, where curves bend most."""
    return [horizon * (step / steps) ** 1.5 for step in range(1, steps + 1)]


def fan_of(arrivals: Predictive, horizon: float, steps: int = FAN_STEPS) -> tuple[FanPoint, ...]:
    waits = waits_within(horizon, steps)
    return tuple(FanPoint(time=arrivals.age + wait, faults=arrivals.faults(0, wait).range()) for wait in waits)
