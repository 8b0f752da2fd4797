"""Sheets with test hours, and what a pass on the calendar assumes."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.files import PAPERS, goel_okumoto_counts, weekly
from support.synthetic import holds

import faultcast
from faultcast.analysis.pipeline import BRIEF, evaluate
from faultcast.api import case_for

HOURS = [300] * 6 + [200, 150, 100, 60, 40, 30]


def sheet(seed, hours=HOURS, total=200):
    """Synthetic finds, from a Goel-Okumoto curve of the hours."""
    means = total * -np.diff(np.exp(-np.cumsum([0, *hours]) / 1500))
    found = np.random.default_rng(seed).poisson(means)
    return pd.DataFrame({"week": np.arange(len(hours)) + 1, "test hours": hours, "defects found": found})


def brief(data, **options):
    return evaluate(case_for(data, **options), BRIEF)


def test_a_sheets_hours_count_with_or_without_a_plan():
    plain, planned, ignored = (brief(sheet(0), **o) for o in ({}, {"planned_effort": 4000}, {"forecast_method": 3}))
    assert plain.residual == planned.residual and plain.residual.median > 5 * ignored.residual.median
    assert (plain.timeline.unit, plain.estimate.horizon) == ("week", 26)
    assert {replay.time for replay in plain.backtest.replays} <= set(range(13))


@pytest.mark.parametrize("options", [{}, {"planned_effort": 4000}])
def test_earlier_releases_lend_by_their_hours(tmp_path, options):
    sheet(2, [400] * 15).to_csv(tmp_path / "earlier.csv", index=False)
    result = brief(sheet(0)[:3], like=[sheet(1, [100] * 60), {"file": tmp_path / "earlier.csv"}], **options)
    assert (len(result.estimate.like), result.estimate.basis in ("borrowed", "data")) == (2, True)
    truth, alone = 200 * np.exp(-900 / 1500), brief(sheet(0)[:3]).residual
    assert holds(result.residual, truth) and abs(result.residual.median - truth) < abs(alone.median - truth)


def test_more_testing_is_given_in_weeks_and_hours():
    table = brief(sheet(0), limit=30).more_testing
    assert (table.unit, table.steps[1].wait, table.steps[1].effort) == ("week", 2, approx(2 * np.mean(HOURS)))
    assert np.all(
        np.diff([[step.found.median, -step.left.median, step.chance_met] for step in table.steps], axis=0) > 0
    )


def test_a_pass_on_the_calendar_says_what_it_assumes_and_whether_it_is_close():
    ace64 = faultcast.read(PAPERS / "ace64.csv")
    ends = brief(ace64).residual
    rules = [{"metric": "residual-faults", "above": limit} for limit in (ends.lower, ends.median, ends.upper)]
    shown = [(each.state, each.is_close, each.assumes_steady_testing) for each in brief(ace64, alert=rules).alerts[:3]]
    assert shown == [("firing", False, False), ("ok", True, True), ("ok", False, True)]
    assert not brief(sheet(0), limit=1000).alerts[0].assumes_steady_testing


def test_lenders_count_as_far_as_they_have_predicted_each_other():
    young = weekly(goel_okumoto_counts(0)[:8])
    alike = [goel_okumoto_counts(seed, total=300, weeks=80, found=0.9975) for seed in range(1, 5)]
    # These start alike, and then one stops dead while the others flare up.
    unlike = [
        [*counts[:8], *np.multiply(counts[8:], factor)] for counts, factor in zip(alike, (0, 4, 20, 100), strict=True)
    ]
    agreeing, differing = (brief(young, like=list(map(weekly, each))).estimate for each in (alike, unlike))
    assert agreeing.borrowed_share > 1.3 * differing.borrowed_share
