"""The forecast of a product whose tracker says how it is developed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faultcast.causes import Cause, because
from faultcast.data import FailureData
from faultcast.forecast.distribution import Distribution
from faultcast.forecast.estimate import LEAST_FAULTS, Ahead, Basis, Estimate, Forecast, fan_of, forecast, waits_within
from faultcast.forecast.situation import Situation
from faultcast.trend import Trend, assess_trend
from faultcast.values import Range

LIVE_WEEKS = 26
"""A release is live if it had a report within this time."""
TRIAGE_VARIANCE = 0.1


def forecast_in(situation: Situation, trend: Trend, horizon: float, like: Mapping[str, FailureData]) -> Forecast:
    if situation.development == "frozen" or situation.reports.fault.sum() < LEAST_FAULTS:
        counts = situation.standing_counts()
        made = forecast(counts, assess_trend(counts) if situation.silent_weeks else trend, horizon=horizon, like=like)
    else:
        made = replace(_with_tracker(situation, trend, horizon), warnings=(because("like-left-out"),) * bool(like))
    estimate = made.estimate.changed(
        development=situation.development,
        to_be_dismissed=_dismissals(situation),
        fan=[
            Ahead(time=situation.now + wait, faults=ahead.faults)
            for wait, ahead in zip(waits_within(horizon), made.estimate.fan, strict=False)
        ],
    )
    silence = (because("silence-left-out", weeks=situation.silent_weeks),) * bool(situation.silent_weeks)
    return replace(made, estimate=estimate, warnings=made.warnings + silence)


def of_failures(faults: Forecast, situation: Situation) -> Forecast:
    """Duplicates come on top of the faults, so latent failures are never the fewer."""
    if faults.arrivals is None:
        return faults
    standing, with_duplicates = situation.triage.shares(situation.reports)
    arrivals = faults.arrivals.scaled(with_duplicates / standing)
    remaining = faults.remaining and faults.remaining.scaled(with_duplicates / standing)
    return replace(
        faults,
        estimate=faults.estimate.changed(intensity=arrivals.intensity().mean_range()),
        residual=remaining.faults().range() if remaining else Range(),
        remaining=remaining,
        arrivals=arrivals,
    )


def _with_tracker(situation: Situation, trend: Trend, horizon: float) -> Forecast:
    reports, (remaining, arrivals) = situation.reports, situation.predictives()
    residual, cause = remaining.faults().range() if remaining else Range(), _grounds(situation)
    own = situation.development == "release" and (trend.prevailing == "growth" or cause.name == "died-down")
    basis: Basis = "none" if remaining is None else "data" if own else "borrowed"
    estimate = Estimate(
        basis=basis,
        cause=cause,
        horizon=horizon,
        calibrated_residual=residual,
        intensity=arrivals.intensity().mean_range(),
        fan=fan_of(arrivals, horizon),
        last_horizon=int((reports.fault & (reports.age * situation.week < horizon)).sum()),
        unnamed_share=situation.unnamed_share if situation.development == "releases" else None,
    )
    # New releases will bring new faults, so a whole product has no day on which it meets a limit.
    return Forecast(estimate, residual, remaining, arrivals, reach=np.inf if remaining is arrivals else 0)


def _grounds(situation: Situation) -> Cause:
    if situation.development == "continuous":
        return because("continuous")
    if situation.development == "releases":
        return because("todays-releases", lag=round(situation.lag))
    quiet = int(np.argmax(situation.own > 0))
    if quiet >= LIVE_WEEKS and (others := int(situation.total[:quiet].sum())) >= LEAST_FAULTS:
        return because("died-down", weeks=quiet, others=others)
    return because("among-releases", moved=float(situation.signs.moved[0, -1]))


def _dismissals(situation: Situation) -> Range:
    reports = situation.reports
    pending, expected = (reports.open & reports.fault).sum(), (reports.fault - situation.triage.standing(reports)).sum()
    if not (pending and situation.triage.dismissed.any()):
        return Range()
    return Distribution.log_normal(np.log(expected + 1e-9), TRIAGE_VARIANCE).range().at_most(pending)
