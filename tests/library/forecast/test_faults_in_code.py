import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import synthetic
from support.synthetic import START, WEEK, company, export, holds, in_test, release_train

import faultcast
from faultcast.report.text.calculation import calculation
from faultcast.report.text.page_one import answers

TRAIN = release_train(0)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.csv"


def of_release(table, path, version="5.0", week=150, **options):
    return faultcast.analyze(**export(table, week, path), filter={"versions": [version]}, **options)


def with_more(table, weeks, version, **cells):
    more = synthetic.records(np.random.default_rng(1), np.asarray(weeks, float), version, fix_weeks=0.01)
    return pd.concat([table, more.assign(**cells, **{"Issue key": "MORE-" + more.index.astype(str)})])


def test_littles_law_holds_for_a_steady_tracker(path):
    # 5 faults a week that each hide for 20 weeks leave 100 in the code.
    table = synthetic.steady(1, weeks=260, pace=5, fix_weeks=0.5)
    result = faultcast.analyze(**export(table.assign(Introduced=table["Created"] - 20 * WEEK), 250, path))
    assert holds(result.residual, 100) and result.residual.median == approx(100, rel=0.35)
    assert (result.estimate.development, result.estimate.basis) == ("continuous", "data")
    assert result.origins.median_days == approx(140, abs=7)


def test_a_companys_ranges_hold_and_the_new_part_falls_through_each_test_phase(path):
    held = []
    for seed in range(5):
        asked = [in_test(company(seed), 7, weeks, path.with_name(f"{weeks}.csv")) for weeks in (2, 7, 13)]
        results = [faultcast.analyze(**options) for options, _, _ in asked]
        held += [holds(result.residual, truth) for result, (_, truth, _) in zip(results, asked, strict=True)]
        new = [result.residual_new.median for result in results]
        assert new == sorted(new, reverse=True) and new[0] > new[-1]
    assert np.mean(held) >= 0.85


def test_a_release_that_has_just_branched_has_the_main_lines_residual(path):
    options = export(TRAIN, 150, path)
    release = of_release(TRAIN, path, "6.0", branched={"6.0": options["end"]})
    assert release.residual.median == approx(faultcast.analyze(**options).residual.median, rel=0.03)


def test_the_new_part_and_the_line_before_add_up(path):
    branched = {f"{number}.0": (START + 26 * (number - 1) * WEEK).date() for number in range(1, 7)}
    older, newer = (of_release(TRAIN, path, version, branched=branched) for version in ("4.0", "5.0"))
    assert older.residual.median + newer.residual_new.median == approx(newer.residual.median, abs=2)


@pytest.mark.parametrize(
    "changed",
    [
        with_more(TRAIN, np.linspace(148, 149.5, 10), "6.0"),
        with_more(TRAIN, np.linspace(145, 149.5, 150), "6.0", Resolution="Invalid"),
        with_more(TRAIN, np.full(300, 148.5), ""),
        TRAIN[~TRAIN["Created"].between(START + 147.9 * WEEK, START + 150 * WEEK)],
    ],
    ids=["another version", "rejected", "import", "holiday"],
)
def test_what_says_nothing_of_the_code_barely_moves_the_figures(path, changed):
    assert of_release(changed, path).residual.median == approx(of_release(TRAIN, path).residual.median, rel=0.1)
    before, after = (faultcast.analyze(**export(table, 150, path)) for table in (TRAIN, changed))
    assert after.forecast.median == approx(before.forecast.median, rel=0.3)


def test_no_figure_leaps_as_a_tracker_grows_up(path):
    table = synthetic.steady(5, pace=8)
    results = [faultcast.analyze(**export(table, week, path)) for week in range(62, 84, 2)]
    assert {result.estimate.development for result in results} == {"frozen", "continuous"}
    assert np.abs(np.diff(np.log([result.residual.median for result in results]))).max() < math.log(2)


def test_a_release_that_nobody_names_has_left_use_and_keeps_its_faults(path):
    result = of_release(TRAIN, path, "1.0", 170, limit=5)
    assert (answers(result)[0].headline, answers(result)[0].tone) == ("The release has left use", "plain")
    assert result.status == "firing" and result.residual.lower > 5


def test_a_limit_on_the_new_part_needs_a_release(path):
    rule = {"metric": "new-residual-faults", "above": 1}
    assert of_release(TRAIN, path, alert=rule).status == "firing"
    assert faultcast.analyze(**export(TRAIN, 150, path), alert=rule).alerts[0].cause.name == "new-needs-release"


def test_an_auditor_gets_the_median_from_the_printed_figures(path):
    result = faultcast.analyze(**in_test(company(0), 7, 7, path)[0])
    printed = {
        formula.split(" ")[0]: float(value.replace(",", "")) for _, formula, value in calculation(result).rows[:11]
    }
    m = 65 * (printed["T"] / 208) ** 0.4
    share = 0.85 * printed["n"] / (printed["n"] + 8)
    weeks = 0.95 * share * printed["D"] + 0.63 * (1 - share) * m * math.log(1 + 156 / (m + printed["a"]))
    assert printed["P"] * weeks == approx(result.residual.median, abs=1)


def test_a_burst_and_then_silence_gives_a_small_range():
    quiet = faultcast.analyze(faultcast.Counts(np.arange(1, 61), np.array([10] + [0] * 59)))
    assert quiet.residual.upper < 100
