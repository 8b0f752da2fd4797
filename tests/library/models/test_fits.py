import csv
import math
from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support.files import PAPERS, goel_okumoto_counts, goel_okumoto_times, outside, weekly

import faultcast
from faultcast import Counts, InputError, Times, fit
from faultcast.models import MODELS
from faultcast.models.catalogue import mean_square_error

# Weekly counts of a communication system. The values beside it solve Schneidewind's published equations.
WEEKS = weekly([3, 3, 38, 19, 12, 13, 26, 32, 8, 8, 11, 14, 7, 7, 7, 0, 2, 3, 2, 5, 2, 3, 4, 1, 2, 1, 0, 1])
DISTRIBUTIONS = {
    "goel-okumoto": ({"b": 0.1}, stats.expon(scale=10)),
    "delayed-s": ({"b": 0.2}, stats.gamma(2, scale=5)),
    "gamma": ({"shape": 3, "rate": 0.3}, stats.gamma(3, scale=1 / 0.3)),
    "weibull": ({"shape": 1.7, "scale": 12}, stats.weibull_min(1.7, scale=12)),
    "log-normal": ({"mu": 2, "sigma": 0.7}, stats.lognorm(0.7, scale=math.exp(2))),
    "log-logistic": ({"shape": 2.5, "scale": 9}, stats.fisk(2.5, scale=9)),
    "frechet": ({"mu": 1.5, "sigma": 0.6}, stats.invweibull(1 / 0.6, scale=math.exp(1.5))),
    "pareto": ({"shape": 1.5, "scale": 4}, stats.lomax(1.5, scale=4)),
    "inflection-s": ({"mu": 8, "sigma": 4}, stats.logistic(8, 4)),
    "truncated-normal": ({"mu": 8, "sigma": 7}, stats.norm(8, 7)),
    "gompertz": ({"mu": 6, "sigma": 5}, stats.gumbel_r(6, 5)),
    "truncated-gumbel": ({"mu": 14, "sigma": 7}, stats.gumbel_l(14, 7)),
}


def paper(name):
    return faultcast.read(PAPERS / f"{name}.csv")


@pytest.mark.parametrize(
    ("name", "model", "parameters"),
    [
        ("ace64", "goel-okumoto", {"a": 329.136, "b": 0.0404832}),
        ("iso9126", "goel-okumoto", {"a": 56.1114, "b": 0.000353433}),
        ("ntds", "goel-okumoto", {"a": 33.9935, "b": 0.00579016}),
        ("ntds", "jelinski-moranda", {"N": 31.2159, "phi": 0.00684937}),
        ("xx-test", "schneidewind", {"alpha": 18.4719, "beta": 0.253086}),
        ("xx-field", "schneidewind", {"alpha": 2.9861, "beta": 0.259388}),
    ],
)
def test_published_values(name, model, parameters):
    assert fit(paper(name), model).parameters == approx(parameters, rel=2e-5)


def test_the_likelihood_keeps_all_its_terms():
    assert fit(paper("ace64"), "goel-okumoto").log_likelihood == approx(-202.625, abs=1e-3)


def test_no_finite_estimate_gives_the_supremum_and_no_number():
    data = paper("ace256")
    found = fit(data, "goel-okumoto").to_dict()
    assert (found["status"], found["total"], found["parameters"]) == ("unbounded", None, {})
    assert found["log_likelihood"] == approx(stats.poisson.logpmf(data.counts, 163 / 33).sum())


@pytest.mark.parametrize("model", ["jelinski-moranda", "geometric", "littlewood-verrall"])
def test_gap_models_do_not_invent_times(model):
    assert fit(WEEKS, model).status == "not-applicable"


@pytest.mark.parametrize("model", DISTRIBUTIONS)
@pytest.mark.parametrize("grouped", [False, True])
def test_simulated_parameters_are_recovered(model, grouped):
    truth, distribution = DISTRIBUTIONS[model]
    below = distribution.cdf(0)
    times = np.sort(distribution.ppf(np.random.default_rng(1).uniform(below, 1, 20_000)))
    data = Times(times[times < 30], 30)
    if grouped:
        ends = 30 * np.linspace(0, 1, 41)[1:] ** 1.5
        data = Counts(ends, np.histogram(data.times, [0, *ends])[0])
    assert fit(data, model).parameters == approx({"a": 20_000, **truth}, rel=0.1)

    if grouped:
        expected = stats.poisson.logpmf(data.counts, 20_000 * np.diff(distribution.cdf(data.edges)) / (1 - below)).sum()
    else:
        expected = np.log(20_000 * distribution.pdf(data.times) / (1 - below)).sum()
        expected -= 20_000 * (distribution.cdf(30) - below) / (1 - below)
    assert fit(data, model, fixed={"a": 20_000, **truth}).log_likelihood == approx(expected, abs=1e-5)


def test_geometric_gaps_are_recovered():
    gaps = np.random.default_rng(2).exponential(1 / (5 * 0.997 ** np.arange(2000)))
    found = fit(Times(np.cumsum(gaps)), "geometric").parameters
    assert (found["D"], 1 - found["k"]) == approx((5, 0.003), rel=0.15)  # The standard error of D is 4.5%.


def test_littlewood_verrall_matches_a_general_optimiser():
    order = np.arange(1, 401)
    gaps = stats.lomax.rvs(3, scale=20 + order, random_state=3)
    best = optimize.minimize(
        lambda p: -stats.lomax.logpdf(gaps, p[0], scale=p[1] + p[2] * order).sum(), [3, 20, 1], method="Nelder-Mead"
    )
    found = fit(Times(np.cumsum(gaps)), "littlewood-verrall")
    assert found.log_likelihood == approx(-best.fun, abs=1e-4)
    assert list(found.parameters.values()) == approx(best.x, rel=0.01)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("factor", [1e-4, 86_400])
def test_the_time_unit_changes_nothing(model, factor):
    times, counts = goel_okumoto_times(4, 120, 0.1, 25), weekly(goel_okumoto_counts(4))
    pairs = (times, Times(times.times * factor, 25 * factor)), (counts, Counts(counts.ends * factor, counts.counts))
    for data, scaled in pairs:
        one, other = fit(data, model), fit(scaled, model)
        assert other.status == one.status
        if one.curve:
            assert other.total == (one.total and approx(one.total, rel=1e-4))
            assert other.curve.mean(2 * scaled.end) == approx(one.curve.mean(2 * data.end), rel=1e-4)


def test_schneidewinds_methods():
    second, third = (fit(WEEKS, "schneidewind", method=method, first_period=7) for method in (2, 3))
    assert second.parameters == approx({"alpha": 25.6213, "beta": 0.1715}, abs=1e-4)
    assert third.parameters == approx({"alpha": 25.4116, "beta": 0.102427}, abs=1e-4)
    assert mean_square_error(WEEKS, 7) == approx(18.80, abs=0.01)
    assert fit(WEEKS, "schneidewind", method=2, min_window=6).first_period == 23
    assert fit(WEEKS, "schneidewind", method=2).first_period <= 15


@pytest.mark.parametrize("counts", [[0, 0, 0], [1], [9, 0, 0, 0], [0, 0, 9], [5, 5, 5, 5]])
def test_data_that_fixes_no_curve_gives_no_goel_okumoto_total(counts):
    assert fit(weekly(counts), "goel-okumoto").total is None


@pytest.mark.parametrize(
    ("model", "fixed", "message"),
    [("goel-okumota", {}, "goel-okumoto"), ("weibull", {"shap": 1}, "shape"), ("goel-okumoto", {"b": -1}, "cannot be")],
)
def test_refusals(model, fixed, message):
    with pytest.raises(InputError, match=message):
        fit(WEEKS, model, fixed=fixed)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("goel-okumoto", "GoelOkumoto"),
        ("delayed-s", "YamadaDelayedS"),
        ("inflection-s", "InflectionS"),
        ("musa-okumoto", "MusaOkumoto"),
        ("power-law", "CrowAMSAA"),
    ],
)
def test_agreement_with_surpyval(ours, theirs):
    from surpyval import recurrent

    data = paper("ntds")
    peer = getattr(recurrent, theirs).fit(data.times)
    assert fit(data, ours).curve.mean([20, 100, 250]) == approx(peer.cif(np.array([20.0, 100, 250])), rel=2e-3)


def test_every_reference_maximum_is_reached():
    read = cache(lambda name: faultcast.read(outside(f"musa/{name}.csv")))
    rows = list(csv.DictReader(outside("musa/reference.csv").read_text().splitlines()))
    fits = [(row, fit(read(row["dataset"]), row["model"])) for row in rows]
    assert len(fits) == 363
    assert [row for row, found in fits if found.log_likelihood < float(row["best_log_likelihood"]) - 0.01] == []
