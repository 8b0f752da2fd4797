"""The expected counts are worked out by hand from the small tracker here."""

import pandas as pd
import pytest

import faultcast
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.cli.options import _rule
from faultcast.evidence import records_csv
from faultcast.evidence.stored_case import StoredCase
from faultcast.report.branding import Branding

COLUMNS = ["Issue key", "Created", "Resolved", "Affects Version/s", "Fix Version/s", "Priority"]
TICKETS = [
    ("A-1", "2024-01-01", "", "1.9", "", "Major"),
    ("A-2", "2024-02-01", "", "1.9", "2.0.1", "Blocker"),
    ("A-3", "2024-02-10", "2024-02-20", "2.0.0", "2.0.1", "Blocker"),
    ("A-4", "2024-03-01", "", "2.0.0", "", "Critical"),
    ("A-5", "2024-03-24", "", "2.0.1", "", "Minor"),
    ("A-6", "2024-03-25", "2024-03-27", "2.0.1", "", "Major"),
    ("A-7", "2024-03-28", "", "sdk-2.0", "", "Blocker"),
]
TABLE = pd.DataFrame(TICKETS, columns=COLUMNS).assign(**{"Issue Type": "Bug"})
TABLE["Status"] = ["Fixed" if day else "Open" for day in TABLE["Resolved"]]


def case(*rules, table=TABLE, version=None, **options):
    wanted = {"versions": [version]} if version else {}
    return case_for(table, end="2024-03-31", filter=wanted, alert=list(map(_rule, rules)), **options)


def judged(rule, **options):
    alert = evaluate(case(rule, **options)).alerts[0]
    return alert.state, alert.figure.median


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("oldest-open-fault=90", ("firing", 91)),
        ("oldest-open-fault:severe=60", ("ok", 60)),
        ("new-faults=1", ("firing", 2)),
        ("new-faults:8-days=3", ("ok", 3)),
        ("new-faults:severe:31-days=1", ("firing", 2)),
    ],
)
def test_limits_on_the_oldest_and_the_newest_faults(rule, expected):
    assert judged(rule) == expected


def test_with_no_states_no_age_is_met():
    assert judged("oldest-open-fault=9", table=TABLE.drop(columns=["Status", "Resolved"])) == ("undetermined", None)


@pytest.mark.parametrize(("version", "count"), [("2.0.1", 2), ("2.0.2", 2), ("1.9", 1), ("sdk-2.0", 1)])
def test_a_releases_open_faults_are_its_lines_and_those_to_be_fixed_in_it(version, count):
    assert judged("open-faults:severe=0", version=version) == ("firing", count)


def test_method_3_counts_the_version_alone():
    assert judged("open-faults:severe=0", version="2.0.1", forecast_method=3) == ("ok", 0)


def test_an_unknown_severity_elsewhere_in_the_line_leaves_the_limit_undetermined():
    table = TABLE.replace({"Priority": {"Blocker": "Minor", "Critical": "Zork"}})
    assert judged("open-faults:severe=0", table=table, version="2.0.1") == ("undetermined", 0)


def test_the_lines_faults_are_listed_and_follow_from_the_evidence():
    made = case("open-faults=0", version="2.0.1")
    stored = StoredCase.model_validate_json(StoredCase.of(made, Branding()).model_dump_json())
    result = evaluate(stored.case(records_csv.from_csv(records_csv.to_csv(made.observation.ledger))))
    assert (result.alerts[0].figure.median, result.data.open_faults) == (3, 1)
    assert [ticket.id for ticket in result.work.groups[0].tickets] == ["A-2", "A-4"]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"metric": "open-faults", "times_usual": 2}, "times_usual goes with"),
        ({"metric": "escaped-faults", "times_usual": 2, "above": 9}, "not both"),
        ({"metric": "open-faults", "above": 2, "days": 3}, "days goes with"),
        ({"metric": "new-faults", "above": 2, "on_ship_date": True}, "has no forecast"),
    ],
)
def test_a_key_that_does_not_go_with_its_metric_is_refused(rule, message):
    with pytest.raises(faultcast.InputError, match=message):
        case_for(TABLE, alert=rule)
