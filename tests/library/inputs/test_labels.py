import json
from datetime import date, timedelta

import pytest
from support.files import write

from faultcast import analyze, inspect
from faultcast.inputs.counting.labels import named_by
from faultcast.report.text.page_one import answers


def github(path, *issues):
    """Each issue is its labels and any other fields."""
    rows = [
        {"number": number, "state": "open", "created_at": f"{date(2025, 1, 1) + timedelta(days=4 * number)}T09:00:00Z"}
        | {"labels": [{"name": name} for name in labels], "milestone": None, "type": None}
        | fields
        for number, (labels, fields) in enumerate(issues, 1)
    ]
    return write(path / "issues.json", json.dumps(rows))


@pytest.mark.parametrize(
    ("label", "read"),
    [
        ("severity::1", ("severity", "1")),
        ("P-high", ("priority", "high")),
        ("🔥 priority: critical", ("priority", "critical")),
        ("High Priority", ("priority", "High")),
        ("area/storage", ("component", "storage")),
        ("component: parser", ("component", "parser")),
        ("A-linker", ("component", "linker")),
        ("affects/2.1", ("version", "2.1")),
        ("Affects-Version: v2.1", ("version", "2.1")),
        *((label, None) for label in ("S-blocked", "P-needs-decision", "version control", "a-b testing", "io.fits")),
    ],
)
def test_a_labels_ordinary_spellings(label, read):
    assert named_by(label) == read


def test_labels_give_severities_and_a_severity_outranks_a_priority(tmp_path):
    levels = ["severity::1"], ["P-critical"], ["P-high"], ["severity::4", "priority::1"], []
    path = github(tmp_path, *((["bug", *labels], {}) for labels in levels))
    assert analyze(path).segments.severe.open == 2
    assert (
        inspect(path, filter={"severities": "severity::1"}).faults
        == inspect(path, filter={"severities": "high"}).faults
        == 1
    )


def test_a_setting_maps_the_rest_and_inspect_lists_what_is_not_read(tmp_path):
    path = github(tmp_path, (["bug", "io.fits"], {}), (["bug", "wcs"], {}), (["I-crash"], {}))
    plain = inspect(path)
    assert {r.word: r.read_as for r in plain.readings if r.field == "labels"}["I-crash"] == "not read"
    assert plain.faults == 2 and "I-crash" in plain.warnings[0]
    counting = {"labels": {"io.*": "component", "I-crash": "bug"}}
    assert inspect(path, counting=counting).faults == 3
    assert inspect(path, counting=counting, filter={"components": "io.fits"}).faults == 1


def test_a_type_and_a_label_both_count(tmp_path):
    issues = (["bug"], {}), ([], {"type": {"name": "Bug"}}), (["bug"], {"type": {"name": "Feature"}}), ([], {})
    assert inspect(github(tmp_path, *issues)).faults == 2


def test_a_version_label_is_preferred_and_a_milestone_is_called_one(tmp_path):
    planned = {"milestone": {"title": "2.2"}}
    path = github(tmp_path, *[(["bug", "affects/2.1"], planned)] * 3, (["bug"], {"milestone": {"title": "2.1"}}))
    seen, due = (analyze(path, filter={"versions": name}) for name in ("2.1", "2.2"))
    assert (seen.data.faults, seen.data.by_milestone, due.data.open_faults) == (3, False, 3)
    assert answers(due)[0].headline == "Not shown by a milestone"


@pytest.mark.parametrize(("complete", "state"), [(False, "undetermined"), (True, "ok")])
def test_no_limit_is_met_on_closed_issues_alone(tmp_path, complete, state):
    days = [(date(2024, 1, 1) + timedelta(days=n), timedelta(days=n * 7 % 60)) for n in range(200)]
    rows = [f"{n},closed,{day},{day + wait}\n" for n, (day, wait) in enumerate(days) if day + wait < date(2024, 7, 1)]
    path = write(tmp_path / "a.csv", "number,state,created_at,closed_at\n" + "".join(rows))
    result = analyze(path, alert={"metric": "open-faults", "above": 5}, archived=True, complete=complete)
    assert result.alerts[0].state == state
