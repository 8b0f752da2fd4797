"""Requirements on measurements, on a build's own files, on a named model and on the papers' methods."""

import hashlib
import math
from datetime import date

import pytest
from support.files import PAPERS, jira_csv, write

import faultcast

JUNIT = """<testsuites tests="5"><testsuite tests="5"><testsuite tests="2">
<testcase name="a"/><testcase name="b"><system-out>x</system-out></testcase></testsuite>
<testcase name="c"><failure/></testcase><testcase name="d"><error/></testcase><testcase name="e"><skipped/></testcase>
</testsuite></testsuites>"""
LINES = """<lines><line number="1" hits="3"/><line number="2" hits="0"/>
<line number="3" hits="1" branch="true" condition-coverage="25% (1/4)"/><line number="4" hits="1"/></lines>"""
COBERTURA = f"""<?xml version="1.0"?><!DOCTYPE coverage SYSTEM "coverage-04.dtd">
<coverage><packages><package><classes><class filename="a.py">
<methods><method>{LINES}</method></methods>{LINES}</class></classes></package></packages></coverage>"""
JACOCO = """<!DOCTYPE report PUBLIC "-//JACOCO//DTD Report 1.1//EN" "report.dtd"><report>
<package><counter type="LINE" missed="7" covered="7"/></package><counter type="INSTRUCTION" missed="1" covered="99"/>
<counter type="BRANCH" missed="6" covered="2"/><counter type="LINE" missed="10" covered="30"/></report>"""


def measured(**measurements):
    return faultcast.analyze(PAPERS / "ntds.csv", measurements=measurements)


def test_junit_files_add_up_and_each_has_its_hash(tmp_path):
    for name in "ab":
        write(tmp_path / f"TEST-{name}.xml", JUNIT)
    result = measured(junit=tmp_path / "TEST-*.xml", test_cases_needed=10)
    assert (result.metrics["test-coverage"].value, result.metrics["test-maturity"].value) == (0.8, 0.4)
    assert [file.sha256 for file in result.test_files] == [hashlib.sha256(JUNIT.encode()).hexdigest()] * 2


@pytest.mark.parametrize("content", [COBERTURA, JACOCO], ids=["Cobertura", "JaCoCo"])
def test_coverage_counts_each_line_once(tmp_path, content):
    metrics = measured(coverage=write(tmp_path / "coverage.xml", content)).metrics
    assert (metrics["statement-coverage"].value, metrics["branch-coverage"].value) == (0.75, 0.25)


@pytest.mark.parametrize(
    ("key", "content"),
    [
        ("junit", JUNIT[:-20]),
        ("junit", JACOCO),
        ("junit", '<?xml version="1.0" encoding="unknown"?><testsuite/>'),
        ("junit", '<!DOCTYPE a [<!ENTITY b "c">]><testsuite>&b;</testsuite>'),
        ("coverage", "<coverage/>"),
        ("coverage", JACOCO.replace('"30"', '"many"')),
        ("coverage", JACOCO.replace('"10"', '"-10"')),
    ],
)
def test_a_file_that_measures_nothing_is_refused_by_name(tmp_path, key, content):
    with pytest.raises(faultcast.InputError, match=r"build\.xml"):
        measured(**{key: write(tmp_path / "build.xml", content)})


@pytest.mark.parametrize(
    ("period", "mtbf"),
    [
        ({}, 600 / 30),
        ({"since": date(2024, 1, 15), "until": date(2024, 1, 28)}, 600 / 10),
        ({"since": date(2024, 1, 15), "until": date(2025, 1, 1)}, None),
    ],
)
def test_operating_hours_are_set_against_the_failures_of_their_period(tmp_path, period, mtbf):
    export = write(tmp_path / "jira.csv", jira_csv([9, 8, 6, 4, 2, 1]))
    result = faultcast.analyze(export, size_kloc=1, measurements={"operating_hours": 600} | period)
    assert result.metrics["RMa-2-G"].value == mtbf
    assert result.metrics["failure-density"].value == 30
    assert any("no period" in warning for warning in result.warnings) == (not period)


def test_each_part_of_reliability_has_its_own_verdict():
    wanted = {"availability": 0.9, "mean-recovery-time": 1, "RFt-2-S": 0.5}
    result = faultcast.analyze(
        PAPERS / "ntds.csv",
        measurements={"operating_hours": 99, "down_hours": 1, "recovery_hours": 6, "recoveries": 2},
        requirement=[{"metric": metric, "limit": limit} for metric, limit in wanted.items()],
    )
    verdicts = {"Availability": "pass", "Recoverability": "fail", "Fault tolerance": "inconclusive"}
    assert result.assessment.characteristics == verdicts


def test_a_named_models_pass_says_when_the_calibrated_forecast_disagrees():
    def judged(limit, **options):
        required = {"metric": "residual-faults", "limit": limit}
        return faultcast.analyze(PAPERS / "ace64.csv", requirement=required, **options)

    named, calibrated = judged(0, model="goel-okumoto").residual, judged(0).residual
    assert named.upper < calibrated.upper
    between, beyond = (
        judged(limit, model="goel-okumoto").assessment for limit in (named.upper + 1, calibrated.upper + 1)
    )
    assert (between.verdict, len(between.dissent), beyond.verdict, beyond.dissent) == ("pass", 1, "pass", ())


@pytest.mark.parametrize(("factor", "passes"), [(1.01, True), (0.99, False)])
def test_a_bayesian_target_is_a_requirement(factor, passes):
    # With no failure and a Gamma(1, 1000) prior, the rate after 1,000 more is exponential: 90% is under ln(10) / 2000.
    settings = {"alpha": 1, "beta": 1000, "time": 1000, "failures": 0, "target": factor * math.log(10) / 2000}
    assert (faultcast.analyze(PAPERS / "ntds.csv", failure_rate=settings).verdict == "pass") == passes
