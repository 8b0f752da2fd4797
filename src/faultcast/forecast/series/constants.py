"""What a forecast method must set for a single series. docs/scores.md says what each was tuned on."""

from dataclasses import dataclass

from faultcast.models.trend import TrendConstants


@dataclass(frozen=True)
class Pooling:
    likeness_power: float
    """Size is what tells a patch release from a major one, so likeness in size counts several times over."""
    fit_power: float
    """Releases that start alike often end differently, so a close fit so far counts for little."""
    most_earlier_share: float
    """The product may be like none of its earlier releases, so the rest of the weight stays on its own forecast."""
    trials: int = 0
    """This many lenders are forecast from the others, and all count only as far as that beats a forecast alone."""


@dataclass(frozen=True)
class SeriesConstants:
    trend: TrendConstants
    least_faults: int
    least_periods: int
    periods: int
    """The data is grouped into at most this many periods."""

    log_exponent_mean: float
    log_exponent_spread: float
    textbook_odds: float
    """Steady data may well be plain Goel-Okumoto, and deserves a sharp answer when it is."""
    drifts: tuple[float, ...]
    """How far the log of the reporting level may wander while the product's age grows e-fold, for each candidate."""
    typical_drift: float
    log_drift_spread: float
    future_drift: float
    """The level drifts by this from now on, whatever it has done so far."""
    widest_level: float | None
    """A long silence leaves the log of the level far more open downwards than upwards. Its spread is held to this."""

    least_earlier_faults: int
    least_earlier_periods: int
    smoothing: float
    log_size_spread: float
    earlier_floor: float
    """No earlier release can rule out a fault at any age."""
    least_earlier_share: float
    """From this weight on, earlier releases carry a figure that the product's own data cannot."""
    pooling: Pooling | None
    """Without pooling, the lenders' shapes compete with the Weibull shapes on fit alone."""
    weighs_effort: bool = False
    """Whether a sheet's hours are used though nothing is asked in hours."""
