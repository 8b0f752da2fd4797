"""The expected values are the papers' own, or recomputed from their tables where they misprint."""

from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.files import PAPERS, jira_csv, write

import faultcast
from faultcast import InputError, planning
from faultcast.settings.methods import Cost, FailureRate, Phases, Riac217Plus

ACE256 = faultcast.read(PAPERS / "ace256.csv")
RIAC = Riac217Plus(cmm_level=5, duty_cycle=7300 / 8760)
PROFILE = [(0.5, 0.2), (0.3, 0.3), (0.2, 0.5)]


def methods(name, **options):
    return faultcast.analyze(PAPERS / f"{name}.csv", **options).methods


def test_a_borrowed_rate():
    found = methods("ace256", borrow={"source": {"file": PAPERS / "ace64.csv"}}).borrow
    assert (found.total, found.interval.lower, found.interval.upper) == approx((221.140, 187.19, 255.09), abs=0.01)
    assert found.remaining == approx(58.14, abs=0.01)
    assert (found.own_fit.status, found.contradicted) == ("unbounded", True)


def test_the_total_week_by_week_with_the_papers_misprinted_rate():
    series = planning.borrowed_rate(ACE256, 0.0408832).total_by_time
    totals = dict(zip(series.times, series.values, strict=True))
    assert [totals[week] for week in (10, 20, 28, 31)] == approx([116.219, 205.895, 187.769, 210.180], abs=1e-3)


def test_a_borrowed_rate_is_converted_or_refused():
    borrow = {"b": 0.0404832 / 7, "time_unit": "day"}
    assert methods("ace256", time_unit="week", borrow=borrow).borrow.total == approx(221.140, abs=1e-3)
    with pytest.raises(InputError, match="time_unit"):
        methods("ace256", borrow=borrow)


@pytest.mark.parametrize(("density", "size", "total"), [(0.318, 977, 310.686), (0.224, 832, 186.368)])
def test_given_phases(density, size, total):
    assert planning.phase_model(Phases(E=density, B=3.2873, through=5), size).found_through == approx(total, abs=1e-3)


def test_phases_fitted_to_kans_data():
    found = planning.phase_model(Phases(faults=[9.2, 11.9, 16.7, 5.1, 4.2, 2.4]), 1)
    assert (found.E, found.B, found.remaining) == approx((47.146, 0.14958, 0.216), abs=1e-3)


def test_217plus_and_its_correction():
    found = planning.predict_217plus(RIAC, 277.309)
    assert (found.initial_faults, found.k) == approx((138.6545, 0.095941), rel=1e-5)
    assert found.failures_per_million_hours[0] == approx(14_480, abs=5)
    assert found.faults_by_quarter == approx((34.68, 26.01, 19.50, 14.62, 10.97, 8.22, 6.17, 4.62), abs=0.006)
    assert found.faults_in_months == approx(124.79, abs=0.005)
    field = planning.validate_in_field(None, faultcast.read(PAPERS / "oo-field.csv", time_unit="month"), riac=found)
    assert (field.seen, field.correction) == (20, approx(0.160, abs=5e-4))
    corrected = planning.predict_217plus(RIAC.model_copy(update={"correction": field.correction}), 277.309)
    assert corrected.faults_in_months == approx(20)


def test_an_unconfirmed_cmm_level_says_so():
    result = faultcast.analyze(PAPERS / "ace64.csv", size_kloc=10, riac_217plus={"cmm_level": 3})
    assert any("unconfirmed" in warning for warning in result.warnings)


def test_schneidewind_against_the_field():
    field = methods("xx-test", field={"source": {"file": PAPERS / "xx-field.csv"}}).field
    assert (field.beta_test, field.beta_field) == approx((0.253086, 0.259388), abs=1e-6)
    assert (field.seen, field.predictions["schneidewind"].residual, field.field_total) == approx(
        (11, 15.987, 11.512), abs=1e-3
    )


def test_a_release_date_keeps_the_field_out_of_the_fit(tmp_path):
    export = write(tmp_path / "jira.csv", jira_csv([20, 7, 8, 9, 13, 0, 2, 4, 3]))
    field = faultcast.analyze(export, field={"release_date": date(2024, 2, 12)}).methods.field
    assert (field.seen, field.beta_test) == (9, approx(0.253086, abs=1e-6))


def test_lomax_costs():
    cost = {"fixed": 10, "per_time": 0.7, "fix_in_test": 0.5, "fix_in_field": 1.5, "service_time": 1.5}
    options = methods("lomax", cost=cost | {"lomax_shapes": [30, 40, 50]}).cost
    assert [option.parameters["lambda"] for option in options] == approx([0.821356, 0.560608, 0.421829], abs=1e-6)
    assert [option.best_time for option in options] == approx([1.308, 0.838, 0.315], abs=1e-3)
    assert [option.best_cost for option in options] == approx([42.840, 45.435, 46.620], abs=1e-3)
    assert {option.decision for option in options} == {"release now"}


def test_the_goel_okumoto_optimum_and_a_reliability_target():
    a, b, found = 329.136, 0.0404832, faultcast.fit(faultcast.read(PAPERS / "ace64.csv"), "goel-okumoto")
    cost = {"per_time": 1, "fix_in_test": 1, "fix_in_field": 11, "service_time": 1e4}
    # Okumoto and Goel (1980): test until the intensity has fallen to c2/(c4 - c3).
    assert planning.release_cost(found, Cost(**cost)).release_time == approx(np.log(a * b * 10) / b, rel=1e-4)
    bound = planning.release_cost(found, Cost(**cost, reliability=0.99, mission=1)).release_time
    assert bound == approx(np.log(a * (1 - np.exp(-b)) / -np.log(0.99)) / b, rel=1e-4)
    assert planning.release_cost(found, Cost(**cost | {"per_time": 0})).decision == "no optimum"


def test_a_bayesian_rate():
    rate = planning.failure_rate(FailureRate(alpha=3, beta=1e4, time=5000, failures=2)).rate
    figures = rate.mean, rate.interval.lower, rate.interval.upper, rate.upper_bound
    assert figures == approx((3.333e-4, 1.313e-4, 6.102e-4, 5.329e-4), rel=5e-4)


def test_the_time_to_demonstrate_a_rate_with_no_failure():
    found = planning.failure_rate(FailureRate(alpha=1, time=1000, failures=0, target=1e-3))
    assert found.time_to_demonstrate == approx(np.log(10) / 1e-3 - 1000)


def test_an_earlier_version_is_the_prior():
    found = methods("ace256", failure_rate={"prior": {"file": PAPERS / "ace64.csv"}}).failure_rate
    assert found.rate.upper_bound == approx(stats.gamma.ppf(0.9, 0.5 + 312 + 163, scale=1 / (73 + 33)))


def subdomains(profile, **settings):
    parts = [{"name": f"d{i}", "share": p, "usage": q, "failures": 4} for i, (p, q) in enumerate(profile)]
    return planning.failure_rate(FailureRate(time=1000, subdomain=parts, **settings))


def test_the_plan_for_another_usage_profile():
    found = subdomains(PROFILE)
    assert found.planned_time == approx(2500)
    assert [part.extra_share for part in found.subdomains] == approx([0, 0.3, 0.7])
    assert "no extra testing" in subdomains([(0.5, 0.5), (0.5, 0.5)]).plan
    assert "cannot match the usage profile" in subdomains([(0.5, 0), (0.5, 1)]).plan


def test_the_papers_exposure_understates_the_rate_by_the_number_of_subdomains():
    own, whole = (subdomains([(0.25, 0.25)] * 4, priors="separate", exposure=e, alpha=1e-9) for e in ("own", "whole"))
    assert (own.rate.mean, whole.rate.mean) == approx((16 / 1000, 4 / 1000))


def test_components_and_fixes_come_from_the_tracker(tmp_path):
    export = write(tmp_path / "jira.csv", jira_csv([6, 3, 2, 1]))
    found = faultcast.analyze(export, fixes=True, failure_rate={"from_components": True}).methods
    assert [part.failures for part in found.failure_rate.subdomains] == [4, 4, 4]
    assert (found.fixes.found.values, found.fixes.fixed.values) == ((6, 9, 11, 12), (3, 5, 6, 6))
    assert methods("ace64", fixes=True).fixes is None
