from datetime import date

import numpy as np
import pytest
from pytest import approx
from support import synthetic
from support.files import jira_csv, outside, weekly, write
from support.synthetic import export, found, holds, release_train

import faultcast
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.core.version_names import releases_among, version_order
from faultcast.evidence.bundle import INPUTS, RECORDS, render
from faultcast.evidence.verify import verify
from faultcast.forecast.tracker.releases import Curves, mean_lag
from faultcast.report.branding import Branding
from faultcast.report.text.page_one import answers

TRAIN = release_train(0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.csv"


def only(version):
    return {"filter": {"versions": [version]}}


def test_names_are_ordered_and_branches_are_no_releases():
    names = ["Trunk", "Release 3.0.0", "2.10", "unspecified", "3.0.0-beta1", "2.9", "APP-15407"]
    assert sorted(releases_among(names), key=version_order) == ["2.9", "2.10", "3.0.0-beta1", "Release 3.0.0"]
    assert releases_among(["REL-2024", "REL-2025"]) == ["REL-2024", "REL-2025"]


def test_a_curve_integrates_its_rate():
    # With a tail of 1, the rate 2 / (1 + t/10)^2 adds up to 10 in ten weeks, and to 20 in all.
    curve = Curves(np.log(2), np.log(10), 0, 0, 1)
    assert np.exp([curve.between(0, end)[0] for end in (10, np.inf)]) == approx([10, 20])


def test_the_lag_is_counted_from_a_first_report():
    # A report now, 13 weeks after the first, which has half its weight: 13 / 1.5, and the week itself.
    assert mean_lag(np.array([[1.0] + [0] * 12 + [1]]), 156) == approx(13 / 1.5 + 1)


def test_method_2s_ranges_hold_for_a_release_and_for_the_product(path):
    held = []
    for seed in range(8):
        table, week = release_train(seed, dismissed=0.3), 140 + 2 * seed
        options = export(table, week, path) | {"forecast_method": 2}
        own, existing = (table[table["Affects Version/s"].isin(names)] for names in (["5.0"], ["4.0", "5.0", "6.0"]))
        release, whole = faultcast.analyze(**options, **only("5.0")), faultcast.analyze(**options)
        assert (release.estimate.development, whole.estimate.development) == ("release", "releases")
        held += [holds(release.residual, found(own, week)), holds(release.forecast, found(own, week, week + 26))]
        held += [holds(whole.residual, found(existing, week)), holds(whole.forecast, found(table, week, week + 26))]
    assert np.mean(held) >= 0.85


def test_the_table_of_live_releases_agrees_with_asking_about_each(path):
    options = export(TRAIN, 150, path)
    whole = faultcast.analyze(**options, limit=1)
    assert [release.version for release in whole.releases][:3] == ["6.0", "5.0", "4.0"]
    assert "1.0" not in [release.version for release in whole.releases]
    row, alone = whole.releases[1], faultcast.analyze(**options, **only("5.0"))
    assert (row.found, row.open, row.residual) == (alone.data.faults, alone.data.open_faults, alone.residual)
    assert (whole.alerts[0].state, whole.alerts[0].met_at) == ("firing", None)


def test_by_method_2_a_release_that_died_down_says_so(path):
    result = faultcast.analyze(**export(TRAIN, 170, path), **only("1.0"), limit=5, forecast_method=2)
    assert (answers(result)[0].headline, result.status) == ("Tickets have died down", "ok")


def test_a_source_that_falls_silent_is_no_good_news(path):
    options = export(TRAIN, 140, path)
    before = faultcast.analyze(**options, **only("6.0"))
    late = "Bug,Closed,Fixed,Major,2021-01-05 10:00:00,2023-12-01 10:00:00,1.0,api,SYN-0\n"
    after = faultcast.analyze(write(path, path.read_text() + late), **only("6.0"))
    assert after.residual.median > 0.7 * before.residual.median
    assert any("fell silent" in warning for warning in after.warnings)


def test_open_reports_count_by_their_chance_of_standing(path):
    table = synthetic.steady(1, pace=10, dismissed=0.8, fix_weeks=12)
    result = faultcast.analyze(**export(table, 160, path))
    assert result.estimate.to_be_dismissed.median == approx(0.8 * result.data.open_faults, rel=0.1)
    assert result.forecast.median == approx(0.2 * 10 * 26, rel=0.25)


def test_by_method_2_continuous_development_has_no_residual_but_a_rule_on_what_comes(path):
    rules = [
        {"metric": "residual-faults", "above": 1e6},
        *({"metric": "expected-faults", "above": n} for n in (60, 300)),
    ]
    options = export(synthetic.steady(2), 160, path)
    result = faultcast.analyze(**options, alert=rules, forecast_method=2)
    assert (result.estimate.development, result.residual.median) == ("continuous", None)
    assert [alert.state for alert in result.alerts[:3]] == ["undetermined", "firing", "ok"]
    assert answers(result)[1].headline == "No residual is defined"
    assert faultcast.analyze(**options, development="frozen").residual.median > 0


def test_the_builds_of_a_test_phase_are_one_program(path):
    table = synthetic.burning_down(3)
    table["Affects Version/s"] = "build " + table["Created"].dt.strftime("%y%W")
    result = faultcast.analyze(**export(table, 18, path))
    assert result.estimate.development == "frozen" and holds(result.residual, found(table, 18))
    assert any("one program" in warning for warning in result.warnings)


@pytest.mark.parametrize("options", [{}, only("5.0"), only("5.0") | {"model": "delayed-s"}, {"development": "frozen"}])
def test_latent_failures_are_never_fewer_than_latent_faults(path, options):
    for seed in range(3):
        metrics = faultcast.analyze(
            **export(release_train(seed, dismissed=0.4), 150, path), size_kloc=1, **options
        ).metrics
        failures, faults = (metrics[f"latent-{kind}-density"] for kind in ("failure", "fault"))
        assert failures.value >= faults.value and failures.lower >= faults.lower


def test_a_day_is_named_only_within_the_reach_of_the_data():
    falling = weekly([30, 26, 25, 21, 20, 17, 16, 13, 12, 11, 9, 8])
    near, far = (faultcast.analyze(falling, limit=limit).alerts[0] for limit in (30, 0))
    assert (near.state, far.state, far.met_at) == ("firing", "firing", None) and 12 < near.met_at <= 24


def test_a_backtest_gives_what_the_export_of_that_day_gave(path):
    table = release_train(4, dismissed=0.3)
    start = {"start": synthetic.START.date()}
    replay = faultcast.backtest(**export(table, 156, path), **start, horizon=26, cuts=2).replays[-1]
    then = faultcast.analyze(**export(table, 130, path), **start)
    assert (replay.time, replay.found) == (130, then.data.faults)
    assert (replay.residual.median, replay.forecast.median) == approx(
        (then.residual.median, then.forecast.median), abs=1
    )


def test_a_release_verifies_without_the_rows_of_the_others(path, tmp_path):
    case = case_for(**export(TRAIN, 150, path), **only("5.0"), issued=date(2024, 1, 1))
    files = render(case, result := evaluate(case), Branding())
    for name, content in files.items():
        write(tmp_path / "run" / name, content)
    assert files[RECORDS].count(b"\n") == 1 + result.data.faults and len(files[INPUTS]) < 20_000
    assert verify(tmp_path / "run").outcome == "verified"


def test_a_real_release_that_died_down():
    result = faultcast.analyze(outside("exports/jira-server-hadoop.csv"), **only("3.3.3"), forecast_method=2)
    assert (result.estimate.basis, result.estimate.cause.name, result.residual.median) == ("data", "died-down", 0)


def test_a_sudden_silence_is_no_growth_unless_the_export_is_complete(tmp_path):
    late_edit = "S-0,Bug,Done,Done,2024-01-01 08:00:00,2025-03-01 08:00:00,1.0,c0,a-reporter\n"
    export = write(tmp_path / "jira.csv", jira_csv([10] * 30) + late_edit)
    assert faultcast.analyze(export).trend.prevailing == "none"
    assert faultcast.analyze(export, end=date(2025, 3, 1)).trend.prevailing == "growth"
