import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support.files import PAPERS, goel_okumoto_counts, weekly

import faultcast
from faultcast import fit
from faultcast.forecast.versions import LATEST
from faultcast.models.comparison import model_table

ACE64 = faultcast.read(PAPERS / "ace64.csv")
A, B = 329.136, 0.0404832


def log_likelihood(a, b):
    return stats.poisson.logpmf(ACE64.counts, a * -np.diff(np.exp(-b * ACE64.edges))).sum()


@pytest.mark.parametrize("name", ["total", "b"])
def test_each_end_of_a_profile_interval_lies_on_the_chi_square_contour(name):
    interval = fit(ACE64, "goel-okumoto").interval(name)
    for end in (interval.lower, interval.upper):
        held = (lambda b, a=end: -log_likelihood(a, b)) if name == "total" else (lambda a, b=end: -log_likelihood(a, b))
        best = -optimize.minimize_scalar(held, bounds=(0.01, 0.1) if name == "total" else (200, 500)).fun
        assert 2 * (log_likelihood(A, B) - best) == approx(stats.chi2.ppf(0.9, 1), abs=0.02)
    assert interval.lower < (A if name == "total" else B) < interval.upper


def test_an_interval_is_one_sided_where_the_data_sets_no_upper_bound():
    interval = fit(weekly([10, 11, 9, 10, 8, 9]), "goel-okumoto").interval("total")
    assert interval.lower > 57
    assert interval.upper is None


def test_what_follows_from_a_fit():
    curve, left = fit(ACE64, "goel-okumoto").curve, A * math.exp(-B * 73)
    assert (curve.intensity(), curve.mtbf(), curve.remaining()) == approx((B * left, 1 / (B * left), left), rel=1e-4)
    assert curve.expected(73, 83) == approx(left * (1 - math.exp(-10 * B)), rel=1e-4)
    assert curve.reliability(2) == approx(math.exp(-left * (1 - math.exp(-2 * B))), rel=1e-4)
    assert curve.time_to_failures(5) == approx(-math.log(1 - 5 / left) / B, rel=1e-4)
    assert curve.time_to_residual(2) == approx(math.log(left / 2) / B, rel=1e-4)
    assert curve.time_to_intensity(0.1) == approx(math.log(B * left / 0.1) / B, rel=1e-4)
    assert curve.time_to_failures(100) is None


def test_diagnostics_tell_the_true_model_from_a_wrong_one():
    data = weekly(goel_okumoto_counts(5, total=3000))
    table = model_table(data, LATEST.fits(data))
    true, wrong = table["goel-okumoto"], table["delayed-s"]
    assert true.aic == approx(4 - 2 * true.log_likelihood)
    assert true.diagnostics.fit_p_value > 0.05 > wrong.diagnostics.fit_p_value
    assert true.diagnostics.dispersion == approx(1, abs=0.5)
    assert true.diagnostics.prequential_log_likelihood > wrong.diagnostics.prequential_log_likelihood
    assert abs(true.diagnostics.hold_out_error) < abs(wrong.diagnostics.hold_out_error)
    assert true.diagnostics.u_plot_distance < wrong.diagnostics.u_plot_distance
    assert table["schneidewind"].rank is None
