import json

import numpy as np
import pytest
from pytest import approx
from support.files import PAPERS, goel_okumoto_counts, outside, weekly

import faultcast
from faultcast.forecast.series.posterior import fit_posterior
from faultcast.forecast.series.predict import forecast
from faultcast.forecast.versions import LATEST, V3


def estimate(counts, **options):
    return forecast(weekly(counts), LATEST.trend(weekly(counts)), LATEST.series, fan_steps=1, **options)


def test_it_is_sharp_on_textbook_data():
    truths = np.random.default_rng(0).poisson(15, 200)
    ranges = [fit_posterior(weekly(goel_okumoto_counts(seed)), LATEST.series).faults().range() for seed in range(200)]
    assert np.mean([r.lower <= truth <= r.upper for r, truth in zip(ranges, truths, strict=True)]) >= 0.88
    assert np.median([r.upper for r in ranges]) < 4 * 15


def test_ranges_hold_on_real_releases():
    held = []
    for line in outside("releases.jsonl").read_text().splitlines():
        counts = json.loads(line)["counts"]
        for cut in (26, 52):
            if len(counts) > cut and sum(counts[:cut]) >= 10:
                found = fit_posterior(weekly(counts[:cut]), LATEST.series).faults().range()
                held.append(found.lower <= sum(counts[cut:]) <= found.upper)
    assert np.mean(held) >= 0.85


def test_the_range_from_test_holds_what_the_field_saw():
    window = faultcast.analyze(PAPERS / "xx-test.csv", horizon=12).forecast
    assert window.lower <= 11 <= window.upper


def test_no_growth_leaves_the_limit_undetermined_however_high():
    result = faultcast.analyze(PAPERS / "ace256.csv", limit=1e6)
    assert (result.estimate.basis, result.status, result.assessment.verdict) == (
        "assumptions",
        "undetermined",
        "inconclusive",
    )


@pytest.mark.parametrize("counts", [[0] * 20, [1, 0, 0, 0, 0], [40, 2]])
def test_too_little_data_gives_no_figure(counts):
    result = faultcast.analyze(weekly(counts), limit=10)
    assert result.to_dict()["residual"] == {"lower": None, "median": None, "upper": None}
    assert result.alerts[0].state == "undetermined"


def test_a_named_model_gives_its_plain_figure():
    result = faultcast.analyze(PAPERS / "iso9126.csv", size_kloc=10, model="goel-okumoto")
    assert result.metrics["latent-fault-density"].value == approx(0.111143, abs=1e-5)


def test_borrowing_narrows_thin_data_and_gives_way_to_ample_data():
    like = {str(seed): weekly(goel_okumoto_counts(seed, weeks=80, found=0.9975)) for seed in range(1, 5)}
    thin = goel_okumoto_counts(0)[:6]
    alone, helped = estimate(thin).residual, estimate(thin, like=like).residual
    # Method 3 trusts them outright. Since then, four releases must earn that by forecasting each other.
    trusted = forecast(weekly(thin), V3.trend(weekly(thin)), V3.series, like=like).residual
    assert trusted.upper / trusted.lower < alone.upper / alone.lower / 2
    assert trusted.upper / trusted.lower < helped.upper / helped.lower < alone.upper / alone.lower
    assert helped.lower <= 300 - thin.sum() <= helped.upper

    # This product is done in a fifth of the time that the others took.
    quick = goel_okumoto_counts(0, found=1 - 0.05**5)
    assert estimate(quick, like=like).residual.median <= 2


def test_borrowing_across_unknown_units_is_refused():
    with pytest.raises(faultcast.InputError, match="time_unit"):
        faultcast.analyze(PAPERS / "synthetic-jira.csv", like=[faultcast.read(PAPERS / "ace64.csv")])


def test_the_same_input_gives_the_same_output():
    one, other = (faultcast.analyze(PAPERS / "ntds.csv").to_dict() for _ in range(2))
    assert one == other


def test_the_chance_agrees_with_the_range():
    faults = fit_posterior(faultcast.read(PAPERS / "ace64.csv"), LATEST.series).faults()
    ends = faults.range()
    assert faults.chance_above(ends.upper) <= 0.05 < faults.chance_above(ends.upper - 1)
    assert faults.chance_above(ends.median) <= 0.5 < faults.chance_above(ends.median - 1)


def test_a_backtest_sees_nothing_of_the_future():
    counts = goel_okumoto_counts(7)
    changed = np.concatenate([counts[:30], counts[30:] + 50])
    one, other = (faultcast.backtest(weekly(c), horizon=10).replays for c in (counts, changed))
    assert [replay.forecast for replay in one] == [replay.forecast for replay in other]
    assert (one[-1].actual, other[-1].held) == (counts[30:].sum(), False)
