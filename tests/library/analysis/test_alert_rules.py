from dataclasses import replace
from datetime import date
from itertools import pairwise

import pytest
from pytest import approx
from support.files import PAPERS, goel_okumoto_counts, jira_csv, weekly, write

import faultcast
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.inputs.cases.earlier_runs import RunContext

EXPORT = PAPERS / "synthetic-jira.csv"


def tonight(data, earlier=(), **options):
    context = RunContext(issued=date(2026, 1, 1), tracked=True, earlier_runs=tuple(run.snapshot for run in earlier))
    return evaluate(replace(case_for(data, **options), context=context))


def test_a_rule_does_not_flap():
    ace64, runs = faultcast.read(PAPERS / "ace64.csv"), []
    for week in range(36, 74):
        runs.append(tonight(ace64.until(week), runs[-1:], limit=30))
    states = [run.alerts[0].state for run in runs[4:]]
    assert 1 <= sum(one != other for one, other in pairwise(states)) <= 3
    assert states[-1] == "ok"


def test_hysteresis_holds_a_rule_that_is_only_just_under_its_limit():
    path = PAPERS / "ace64.csv"
    fresh = tonight(path, limit=faultcast.analyze(path).residual.median + 1)
    firing = fresh.model_copy(
        update={"snapshot": fresh.snapshot.model_copy(update={"states": {fresh.alerts[0].key: "firing"}})}
    )
    assert (fresh.status, tonight(path, [firing], limit=fresh.alerts[0].limit).status) == ("ok", "firing")


@pytest.mark.parametrize(
    "metric", ["residual-faults", "residual-plus-open-faults", "latent-fault-density", "failure-intensity"]
)
def test_each_rule_turns_at_its_own_median(metric):
    options = {"size_kloc": 10, "archived": True}
    value = faultcast.analyze(EXPORT, **options).metrics[metric].value
    rules = [{"metric": metric, "above": value * factor} for factor in (0.9, 1.1)]
    assert [alert.state for alert in faultcast.analyze(EXPORT, alert=rules, **options).alerts[:2]] == ["firing", "ok"]


def test_rising_reports_fire_the_trend_rule():
    rule = {"metric": "decaying-trend"}
    assert faultcast.analyze(weekly(range(1, 60, 2)), alert=rule).status == "firing"
    assert faultcast.analyze(weekly(range(60, 1, -2)), alert=rule).status == "ok"


def test_a_stale_export_cannot_meet_a_limit():
    stale, final = (faultcast.analyze(EXPORT, limit=1e5, archived=archived) for archived in (False, True))
    assert [alert.state for alert in stale.alerts] == ["undetermined", "firing"]
    assert (stale.assessment.verdict, final.assessment.verdict) == ("inconclusive", "pass")
    assert "age is not checked" in final.alerts[1].reason


def test_a_sudden_fall_in_the_records_alerts(tmp_path):
    counts, path = goel_okumoto_counts(1), tmp_path / "jira.csv"
    before = tonight(write(path, jira_csv(counts)), limit=1e5, archived=True)
    after = tonight(write(path, jira_csv(counts // 2)), [before], limit=1e5, archived=True)
    assert before.status == "ok"
    assert [alert.state for alert in after.alerts] == ["undetermined", "ok", "firing"]


@pytest.mark.parametrize(("limit", "verdict"), [(1e4, "pass"), (40, "inconclusive"), (1, "fail")])
def test_a_range_that_straddles_its_limit_is_inconclusive(limit, verdict):
    wanted = {"metric": "residual-faults", "limit": limit}
    assert faultcast.analyze(EXPORT, archived=True, requirement=wanted).assessment.verdict == verdict


def test_metrics_show_their_inputs_or_what_they_need():
    given = {"operating_hours": 990, "down_hours": 10, "breakdowns": 4}
    metrics = faultcast.analyze(PAPERS / "iso9126.csv", measurements=given).metrics
    assert [metrics[name].value for name in ("availability", "RAv-2-G", "RMa-2-G")] == approx([0.99, 2.5, 18])
    assert (metrics["fault-density"].status, metrics["fault-density"].needs) == ("not measured", ("size_kloc",))
    assert faultcast.analyze(EXPORT).metrics["mean-recovery-time"].value is None


def test_a_named_model_that_meets_a_limit_shows_the_calibrated_chance():
    result = faultcast.analyze(PAPERS / "iso9126.csv", model="goel-okumoto", limit=5)
    calibrated = faultcast.analyze(PAPERS / "iso9126.csv", limit=5).alerts[0]
    assert (result.status, calibrated.state) == ("ok", "firing")
    assert f"{calibrated.chance:.0%}" in result.alerts[0].reason
