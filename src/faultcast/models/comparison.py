"""All models fitted to one data set: their table, and the one that a report features."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from faultcast.core.failure_data import FailureData
from faultcast.core.values import Interval, Series, Value
from faultcast.models.catalogue import MODELS, fit
from faultcast.models.diagnostics import Diagnostics, diagnose, earlier_views
from faultcast.models.fitter import Fitter
from faultcast.models.result import Fit, FitSummary


class ModelRow(FitSummary):
    rank: int | None
    """The rank by AIC, among fits whose likelihoods cover the same data. A model that reduces to another has none."""
    total_interval: Interval
    diagnostics: Diagnostics


class Outlook(Value):
    """What one fitted model says, taken at its word."""

    model: str
    title: str
    intensity: float
    mtbf: float | None
    mission: float
    reliability: float
    expected_in_horizon: float
    time_to_next_failure: float | None
    parameter_intervals: dict[str, Interval]
    mean: Series


def fit_all(data: FailureData, names: Iterable[str], schneidewind: Mapping[str, Any]) -> dict[str, Fit]:
    fitter = Fitter(data)
    return {name: fit_as_configured(fitter, name, schneidewind) for name in names}


def fit_as_configured(fitter: Fitter, name: str, schneidewind: Mapping[str, Any]) -> Fit:
    if name == "schneidewind" and schneidewind.get("method", 1) > 1:
        return fit(fitter.data, name, **{key: value for key, value in schneidewind.items() if value is not None})
    return fitter.fit(MODELS[name])


def ranked(fits: Mapping[str, Fit]) -> list[str]:
    # Schneidewind's method 1 is Goel-Okumoto under other names, and methods 2 and 3 see other data.
    scores = {
        name: round(found.aic, 6)
        for name, found in fits.items()
        if name != "schneidewind" and found.status == "ok" and found.aic is not None
        if found.curve and found.curve.model is found.model
    }
    return sorted(scores, key=scores.__getitem__)


def featured_fit(fits: Mapping[str, Fit], named: str | None = None) -> Fit | None:
    name = named or next(iter(ranked(fits)), None)
    return fits[name] if name else None


def model_table(data: FailureData, fits: Mapping[str, Fit], *, brief: bool = False) -> dict[str, ModelRow]:
    order, views = ranked(fits), [] if brief else earlier_views(data)
    return {
        name: ModelRow(
            **dict(found.summary()),
            rank=order.index(name) + 1 if name in order else None,
            total_interval=Interval() if brief else found.interval("total"),
            diagnostics=Diagnostics() if brief else diagnose(found, views),
        )
        for name, found in fits.items()
    }


def outlook(found: Fit | None, horizon: float, mission: float | None) -> Outlook | None:
    if found is None or (curve := found.curve) is None or found.status != "ok":
        return None
    # By default, one period of the usual 26.
    mission = mission or float(f"{horizon / 26:.2g}")
    times = np.linspace(curve.start, curve.now, 60)
    return Outlook(
        model=found.model.name,
        title=found.model.title,
        intensity=float(curve.intensity()),
        mtbf=curve.mtbf() if curve.intensity() > 1e-300 else None,
        mission=mission,
        reliability=curve.reliability(mission),
        expected_in_horizon=float(curve.expected(curve.now, curve.now + horizon)),
        time_to_next_failure=curve.time_to_failures(1),
        parameter_intervals={name: found.interval(name) for name in found.parameters if curve.model is found.model},
        mean=Series.of(times, curve.mean(times)),
    )
