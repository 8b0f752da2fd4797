from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support import synthetic
from support.files import outside, write
from support.synthetic import START, burning_down, export, holds, open_in

import faultcast
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.core.values import TAILS
from faultcast.evidence.bundle import render
from faultcast.evidence.verify import verify
from faultcast.forecast.distribution import Mixture
from faultcast.report.branding import Branding
from faultcast.report.html import report_html

PHASE = burning_down(0, total=500)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.csv"


def week(number):
    """Its last day."""
    return START.date() + timedelta(weeks=number, days=-1)


@pytest.mark.parametrize("law", [stats.binom(40, 0.3), stats.poisson(7), stats.nbinom(5, 0.2)])
def test_a_mixture_of_one_is_the_law_with_its_moments(law):
    mixture = Mixture(np.ones(1), np.array([law.mean()]), np.array([law.var()]))
    assert mixture.at_most(np.arange(60)) == approx(law.cdf(np.arange(60)), abs=1e-4)


@pytest.mark.parametrize("mean", [0.01, 3, 40, 300, 700])
@pytest.mark.parametrize("ratio", [0.01, 0.5, 1, 4, 60])
def test_each_end_of_a_range_is_the_least_count_that_reaches_its_chance(mean, ratio):
    means = mean * np.array([0.7, 1, 1.1])
    mixture = Mixture(np.array([0.3, 0.3, 0.4]), means, ratio * means)
    ends = np.array([end for _, end in mixture.range()])
    assert (mixture.at_most(ends) >= TAILS).all()
    assert (mixture.at_most(ends - 1) < TAILS)[ends > 0].all()


def test_a_test_phase_that_burns_down_is_forecast_far_better_than_by_today(path):
    held, errors = [], []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        scale, cut = rng.uniform(8, 18), rng.uniform(0.8, 1.6)
        table, now = burning_down(seed, rng.integers(250, 700), scale, fix_weeks=rng.uniform(2, 5)), round(cut * scale)
        result, truth = faultcast.analyze(**export(table, now, path), horizon=13), open_in(table, now + 13)
        held.append(holds(result.backlog, truth))
        errors.append(np.abs(np.log1p([result.backlog.median, result.data.open_faults]) - np.log1p(truth)))
    ours, today = np.mean(errors, axis=0)
    print(f"holds {np.mean(held):.2f}, log error {ours:.2f} against {today:.2f}")
    assert np.mean(held) >= 0.85 and ours <= 0.6 * today


def test_a_steady_queue_stays_at_pace_times_wait(path):
    result = faultcast.analyze(**export(synthetic.steady(0, pace=40, fix_weeks=4), 160, path))
    assert result.backlog.median == approx(40 * 4, rel=0.12)


def test_the_parts_agree_with_the_whole(path):
    result = faultcast.analyze(**export(synthetic.steady(1, pace=40), 160, path))
    parts, severe = result.segments.components, result.segments.severe
    assert list(parts) == ["api", "storage", "search", "login"]
    assert sum(part.found for part in parts.values()) == result.data.faults
    assert sum(part.open for part in parts.values()) == result.data.open_faults
    for figure in ("forecast", "backlog"):
        total = getattr(result, figure).median
        assert sum(getattr(part, figure).median for part in parts.values()) == approx(total, rel=0.07)
        assert getattr(severe, figure).median == approx(0.15 * total, rel=0.3)
    created = [fault.created for fault in severe.oldest_open]
    assert len(created) == min(severe.open, 10) and created == sorted(created)


def test_a_component_that_flares_up_is_rising(path):
    table = synthetic.steady(2, pace=10)
    table.loc[(table["Created"] > START + 150 * synthetic.WEEK) & (table.index % 2 == 0), "Component/s"] = "login"
    parts = faultcast.analyze(**export(table, 160, path)).segments.components
    assert [name for name, part in parts.items() if part.rising] == ["login"]


@pytest.mark.parametrize(
    ("header", "cells", "severe"),
    [
        ("Priority", ["Blocker", "Highest", "Major", "High"], 2),
        ("Severity", ["1 - Critical", "2 - High", "S1", "S3"], 2),
        ("Priority,Severity", ["Blocker,minor", "Low,critical", "Blocker,minor"], 1),
        ("우선 순위", ["긴급", "보통"], 1),
        ("Labels", ["severity: critical", "priority-urgent", "crash", "ui"], 2),
    ],
)
def test_severe_in_each_spelling(path, header, cells, severe):
    write(
        path,
        f"Created,Status,{header}\n" + "".join(f"2024-01-0{day},Open,{cell}\n" for day, cell in enumerate(cells, 1)),
    )
    assert faultcast.analyze(path).segments.severe.open == severe


def test_an_unknown_severity_is_no_good_news(path):
    options = export(PHASE.replace({"Critical": "Grade X"}), 20, path) | {
        "alert": {"metric": "open-faults", "above": 0, "severe": True}
    }
    unknown, told = faultcast.analyze(**options), faultcast.analyze(**options, counting={"severe": ["Grade X"]})
    assert (unknown.status, unknown.assessment.verdict, told.status) == ("undetermined", "inconclusive", "firing")


def test_rules_and_requirements_today_and_on_the_ship_date(path):
    rules = [{"metric": "open-faults", "above": 20, "on_ship_date": later} for later in (False, True)]
    wanted = [
        {"metric": "fault-density", "limit": 1e3, "severe": True},
        {"metric": "residual-faults", "limit": 0, "on_ship_date": True},
    ]
    result = faultcast.analyze(
        **export(PHASE, 22, path), ship_date=week(34), alert=rules, requirement=wanted, size_kloc=2
    )
    assert [alert.state for alert in result.alerts[:2]] == ["firing", "ok"]
    assert result.alerts[0].figure.median == open_in(PHASE, 22) and holds(result.ship.open, open_in(PHASE, 34))
    assert result.metrics["fault-density:severe"].value == result.segments.severe.found / 2
    assert result.assessment.ratings[0].verdict == "pass" and result.assessment.ratings[1].verdict != "pass"
    assert holds(result.ship.unfound, synthetic.found(PHASE, 34))


def test_the_first_likely_day_and_the_needed_pace_are_borderline(path):
    options = export(PHASE, 18, path) | {"alert": {"metric": "open-faults", "above": 20}}
    ship = faultcast.analyze(**options, ship_date=week(22)).ship
    assert ship.limits[0].met is False and ship.paces[0].needed > ship.paces[0].present
    days = (ship.all_met_on - timedelta(days=1), ship.all_met_on)
    assert [faultcast.analyze(**options, ship_date=day).ship.limits[0].met for day in days] == [False, True]
    what_if = faultcast.analyze(**options, ship_date=week(22), fix_pace=ship.paces[0].needed).ship.what_if
    assert what_if.open.median == 20 and what_if.chance_met == approx(0.5, abs=0.05)


def test_a_ship_date_in_the_past_is_told_and_judges_nothing(path):
    rule = {"metric": "open-faults", "above": 1e6, "on_ship_date": True}
    result = faultcast.analyze(**export(PHASE, 18, path), ship_date=week(10), alert=rule)
    assert (result.ship, result.status) == (None, "undetermined") and "has passed" in result.warnings[-1]


def test_a_bare_export_says_what_to_add_and_makes_nothing_up(path):
    PHASE[["Created", "Status"]].to_csv(path, index=False)
    result = faultcast.analyze(path, ship_date=week(90))
    assert (result.backlog.median, result.ship.open.median, result.segments.severe, result.glide) == (None,) * 4
    page = report_html(result, Branding())
    assert all(
        f"export {what}" in page
        for what in ("the day on which", "each record&#39;s severity", "each record&#39;s component")
    )
    assert "Open faults</h" not in page and "Components that matter" not in page


def sheet(path, hours, faults):
    rows = "".join(
        f"{number},{spent},{count}\n" for number, (spent, count) in enumerate(zip(hours, faults, strict=True), 1)
    )
    return write(path, "week,test hours,defects found\n" + rows)


def test_reports_that_fell_only_with_testing_meet_no_limit(path):
    hours = np.linspace(400, 20, 20).round()
    result = faultcast.analyze(sheet(path, hours, (hours / 20).round().astype(int)), limit=1e4)
    assert result.status == "undetermined" and any(
        "only because there was less testing" in warning for warning in result.warnings
    )


@pytest.mark.parametrize("release", [1, 2, 3, 4])
def test_the_rest_of_a_tandem_plan(path, release):
    _, hours, faults = np.loadtxt(outside(f"effort/tandem-{release}.csv"), delimiter=",", skiprows=1).T
    done = np.cumsum(hours) <= 0.6 * hours.sum()
    result = faultcast.analyze(sheet(path, hours[done], faults[done].astype(int)), planned_effort=hours.sum())
    print(release, result.test_plan.within, result.test_plan.after, faults[~done].sum(), result.estimate.basis)
    assert result.test_plan.spent == hours[done].sum() and holds(result.test_plan.within, faults[~done].sum())


@pytest.mark.parametrize("kind", ["tracker", "sheet"])
def test_every_new_figure_verifies(path, tmp_path, kind):
    rule = {"metric": "residual-plus-open-faults", "above": 3, "severe": True, "on_ship_date": True}
    options = export(PHASE, 18, path) | {"ship_date": week(30), "fix_pace": 9, "alert": rule}
    if kind == "sheet":
        options = {"path": sheet(path, [50] * 6, [20, 15, 9, 8, 4, 3]), "planned_effort": 500}
    case = case_for(**options, issued=date(2024, 1, 1))
    for name, content in render(case, evaluate(case), Branding()).items():
        write(tmp_path / "run" / name, content)
    assert verify(tmp_path / "run").outcome == "verified"


def test_a_versions_backlog_is_its_own_and_its_lines_stands_beside_it(tmp_path):
    table = synthetic.release_train(1, releases=6, size=40, fix_weeks=9)
    patch = table.head(30).assign(Status="Open", Resolution="", Resolved=pd.NaT, **{"Affects Version/s": "5.0.1"})
    table = pd.concat([table, patch.assign(**{"Issue key": [f"PATCH-{number}" for number in range(30)]})])
    options = synthetic.export(table, 140, tmp_path / "export.csv") | {"filter": {"versions": ["5.0"]}}
    result = faultcast.analyze(**options)
    assert result.backlog == faultcast.analyze(**options, forecast_method=3).backlog
    assert result.line_backlog.median > result.backlog.median + 15
