"""Each prediction, made from test data alone, beside what the field then saw (Cho and others, 2017)."""

import numpy as np

from faultcast.core.argument_checks import typed
from faultcast.core.errors import InputError
from faultcast.core.failure_data import Counts, FailureData, Floats, after, landmarks, unit_ratio
from faultcast.core.values import Range, Series, Value
from faultcast.forecast.method import Method
from faultcast.forecast.series.posterior import fit_posterior
from faultcast.forecast.series.predict import enough_for_estimate
from faultcast.forecast.versions import LATEST
from faultcast.models import Fit, fit
from faultcast.models.comparison import featured_fit
from faultcast.planning.riac import Prediction217Plus
from faultcast.settings.methods import Schneidewind


class Prediction(Value):
    title: str
    faults: float | None
    """The faults predicted over the time that the field has been observed."""
    residual: float | None = None
    """The faults predicted over all time."""
    seen_over_predicted: float | None = None
    cumulative: Series = Series()


class FieldComparison(Value):
    time_unit: str | None
    duration: float
    seen: int
    cumulative: Series
    predictions: dict[str, Prediction]
    calibrated: Range
    beta_test: float | None
    beta_field: float | None
    field_total: float | None
    correction: float | None
    """The local factor that a later 217Plus prediction can take."""


def split_at_release(data: FailureData, release: float) -> tuple[FailureData, FailureData | None]:
    """Split test data from field data, of which there is none before the release. The release's period is field."""
    if release >= data.end:
        return data, None
    if release < (data.ends[0] if isinstance(data, Counts) else 1e-9 * data.end):
        raise InputError("field: the release lies before the test data. Give a later release, or a field source.")
    test = data.until(release)
    return test, after(data, test.end)


@typed
def validate_in_field(
    test: FailureData | None,
    field: FailureData,
    *,
    riac: Prediction217Plus | None = None,
    model: str | None = None,
    schneidewind: Schneidewind | None = None,
) -> FieldComparison:
    """Compare predictions with `field`, whose time 0 is the release. `model` defaults to the best on the test data."""
    return compare_with_field(test, field, riac, model, schneidewind, LATEST)


def compare_with_field(
    test: FailureData | None,
    field: FailureData,
    riac: Prediction217Plus | None,
    model: str | None,
    schneidewind: Schneidewind | None,
    method: Method,
) -> FieldComparison:
    field = field.in_unit(test.clock.unit, "The field data") if test else field
    times = np.linspace(0, field.end, 25)
    predictions, calibrated, beta_test, correction = {}, Range(), None, None

    def predicted(title: str, cumulative: Floats, residual: float | None) -> Prediction:
        ratio = field.found / cumulative[-1] if cumulative[-1] > 1e-9 else None
        series = Series.of(times, cumulative)
        return Prediction(
            title=title, faults=cumulative[-1], residual=residual, seen_over_predicted=ratio, cumulative=series
        )

    def by_fit(found: Fit) -> Prediction:
        if (curve := found.curve) is None or found.status != "ok":
            return Prediction(title=found.model.title, faults=None)
        residual = None if found.total is None else float(curve.remaining())
        return predicted(found.model.title, curve.expected(curve.now, curve.now + times), residual)

    if riac:
        if field.clock.unit is None:
            raise InputError("field: 217Plus counts in months, but the data's unit is unstated. Set its time_unit.")
        months = times * unit_ratio(field.clock.unit, "month", "The field data")
        predictions["217plus"] = predicted("217Plus", riac.faults_by(months), riac.initial_faults)
        correction = (ratio := predictions["217plus"].seen_over_predicted) and ratio * riac.correction
    if test:
        fits = method.fits(test, schneidewind, model)
        predictions["schneidewind"] = by_fit(fits["schneidewind"])
        beta_test = fits["schneidewind"].parameters.get("beta")
        if model != "schneidewind" and (growth := featured_fit(fits, model)):
            predictions["growth-model"] = by_fit(growth)
        if enough_for_estimate(test, method.series):
            calibrated = fit_posterior(test, method.series).faults(0, field.end).range()
    in_field, marks = fit(field, "schneidewind"), np.append(0, landmarks(field, 60))
    return FieldComparison(
        time_unit=field.clock.unit,
        duration=field.end,
        seen=field.found,
        cumulative=Series.of(marks, field.found_by(marks)),
        predictions=predictions,
        calibrated=calibrated,
        beta_test=beta_test,
        beta_field=in_field.parameters.get("beta"),
        field_total=in_field.total,
        correction=correction,
    )
