from datetime import datetime

import numpy as np
import pytest
from pytest import approx
from support.files import PAPERS, weekly

import faultcast
from faultcast import Times
from faultcast.core.failure_data import Clock, Counts
from faultcast.forecast.versions import LATEST, VERSIONS

# The repair times of the NIST/SEMATECH e-Handbook of Statistical Methods, section 8.2.3.4.
NIST = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]
# Musa's command-and-control counts.
MUSA = [27, 16, 11, 10, 11, 7, 2, 5, 3, 1, 4, 7, 2, 5, 5, 6, 0, 5, 1, 1, 2, 1, 2, 1, 1]


def test_nist_example():
    trend = LATEST.trend(Times(NIST, 1500))
    assert trend.laplace.statistic == approx(-1.3269, abs=1e-4)
    assert trend.mil_hdbk_189.statistic == approx(37.228, abs=1e-3)
    assert trend.mil_hdbk_189.p_value == approx(0.011, abs=5e-4)
    assert trend.reverse_arrangement.statistic == 33
    assert trend.reverse_arrangement.p_value == approx(0.036, abs=5e-4)


def test_nist_example_ending_at_its_last_failure():
    trend = LATEST.trend(Times(NIST))
    assert (trend.laplace.statistic, trend.lewis_robinson.statistic) == approx((-1.9110, -1.7298), abs=1e-4)


def test_nist_power_law():
    # The handbook corrects the shape by (n - 1)/n.
    beta = faultcast.fit(Times(NIST, 1500), "power-law").parameters["beta"] * 9 / 10
    assert (beta, 10 / 1500**beta, 1500 / (10 * beta)) == approx((0.483506, 0.291300, 310.234), rel=1e-5)


def test_ntds():
    trend = LATEST.trend(faultcast.read(PAPERS / "ntds.csv"))
    assert (trend.laplace.statistic, trend.lewis_robinson.statistic) == approx((-2.4470, -1.3228), abs=1e-4)
    assert (trend.mil_hdbk_189.statistic, trend.mil_hdbk_189.p_value) == approx((62.161, 0.116), abs=1e-3)
    assert trend.reverse_arrangement.statistic == 130
    assert trend.running.mean[-1] == approx(250 / 26)


def test_grouped_laplace_and_its_running_series():
    trend = LATEST.trend(weekly(MUSA))
    assert trend.laplace.statistic == approx(-9.0968, abs=1e-4)
    # Kanoun and Laprie's formula on the first two periods.
    assert trend.running.laplace[0] == approx((16 - 43 / 2) / np.sqrt(3 * 43 / 12))


@pytest.mark.parametrize(
    ("name", "statistic", "verdict"),
    [("ace256", 1.283, "none"), ("lomax", -0.116, "none"), ("iso9126", -7.112, "growth")],
)
def test_papers(name, statistic, verdict):
    trend = LATEST.trend(faultcast.read(PAPERS / f"{name}.csv"))
    assert (trend.laplace.statistic, trend.verdict) == (approx(statistic, abs=1e-3), verdict)


@pytest.mark.parametrize(("weeks", "mean"), [(12, 10), (26, 3), (26, 10), (100, 5)])
def test_bursts_without_a_trend_are_rarely_called_growth(weeks, mean):
    # A negative binomial with p = 1/4 has a variance of four times its mean.
    samples = np.random.default_rng(weeks).negative_binomial(mean / 3, 0.25, (1000, weeks))
    trends = [LATEST.trend(weekly(counts)) for counts in samples]
    assert np.mean([trend.verdict == "growth" for trend in trends]) <= 0.07
    assert np.mean([trend.laplace.statistic < -1.645 for trend in trends]) > 0.15


def test_a_rise_and_a_fall_show_in_the_recent_trend():
    trend = LATEST.trend(weekly([*range(2, 42, 2), *range(40, 0, -4)]))
    assert trend.verdict != "growth"
    assert trend.recent.verdict == "growth"


@pytest.mark.parametrize("size", [3, 16, 17, 200])
def test_reversals_match_a_count_of_every_pair(size):
    gaps = np.random.default_rng(size).integers(1, 9, size)
    expected = sum(gaps[i] < gaps[j] for j in range(size) for i in range(j))
    assert LATEST.trend(Times(np.cumsum(gaps))).reverse_arrangement.statistic == expected


def test_the_reverse_arrangement_test_is_near_its_exact_value():
    # The pairs in order among 13 random gaps are a sum of uniform counts, so their exact law is a convolution.
    times = Times(np.cumsum(np.random.default_rng(3).permutation(13) + np.arange(13) / 2.1 + 1))
    test, chances = LATEST.trend(times).reverse_arrangement, np.ones(1)
    for count in range(2, 14):
        chances = np.convolve(chances, np.full(count, 1 / count))
    assert test.p_value == approx(chances[int(test.statistic) :].sum(), abs=0.005)


def test_one_stray_early_ticket_does_not_turn_a_fall_into_a_rise():
    counts = [1, *[0] * 199, *[8] * 20, *[5] * 20, *[2] * 20]
    data = Counts(range(1, len(counts) + 1), counts, Clock("week", datetime(2008, 1, 7)))
    trend = VERSIONS[4].trend(data)
    assert (trend.start, trend.failures, trend.verdict, trend.running.times[-1]) == (200, 300, "growth", 260)
    assert VERSIONS[3].trend(data).verdict == "decay"
