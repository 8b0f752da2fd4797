"""The ledger's columns that only some sources have. All data is synthetic."""

import json

import pandas as pd
import pytest
from support.files import write

from faultcast import InputError, inspect
from faultcast.evidence.records_csv import from_csv, to_csv
from faultcast.inputs.counting.observation import at_worst
from faultcast.inputs.from_argument import observed, product_of

HASH = "0123456789abcdef" * 2 + "01234567"


def log(size=4, **columns):
    days = pd.date_range("2024-03-04", periods=size).strftime("%Y-%m-%d")
    return pd.DataFrame({"Issue key": [f"A-{n}" for n in range(size)], "Issue Type": "Bug", "Created": days} | columns)


def seen(data, **options):
    return observed(data, product_of(data, options))


def column(name, data, **options):
    ledger = seen(data, **options).ledger
    return list(ledger[name]) if name in ledger else None


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Found By", "Customer,Test,QA"),
        ("Custom field (Detected In)", "Production,System Test,UAT"),
        ("Found in", "Field,Code review,Pre-production"),
        ("Phase", "Post-release,Integration,User acceptance testing"),
        ("Environment", "PROD,Staging,dev"),
        ("발견 단계", "운영,통합 테스트,인수 시험"),
        ("発見工程", "客先,結合テスト,受入試験"),
        ("发现阶段", "线上,系统测试,用户验收"),
    ],
)
def test_who_found_a_fault(header, cells):
    ledger = seen(log(**{header: [*cells.split(","), ""]})).ledger
    assert list(ledger["found_by"]) == ["user", "test", "test", ""]
    assert set(ledger["versions"]) == {""}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Environment", "Linux,Windows 11 with a test build,Three nodes in production,macOS"),
        ("Environment", "Client,Server,Client,Server"),
        ("Found By", "person1,person2,person3,person1"),
        ("Phase", "Design,Coding,Coding,Requirements"),
        ("Phase injected", "Design,Coding,Production,Coding"),
    ],
)
def test_a_column_about_something_else_names_no_finder(header, cells):
    assert column("found_by", log(**{header: cells.split(",")})) is None


def test_a_finder_column_that_was_taken_up_late_is_read():
    assert column("found_by", log(300, Environment=[""] * 298 + ["QA", "Production"]))[-2:] == ["test", "user"]


def test_an_unknown_finder_is_shown_and_is_a_user_at_worst():
    table = log(**{"Found By": ["Test", "Zorp", "Field test", "Customer"]})
    first = seen(table)
    assert list(first.ledger["found_by"]) == ["test", "unknown", "unknown", "user"]
    assert list(at_worst(first).ledger["found_by"]) == ["test", "user", "user", "user"]
    assert {r.word: r.known for r in first.tally.readings if r.field == "found_by"}["Zorp"] is False
    assert any('"Zorp" = "user"' in warning for warning in first.tally.warnings)
    values = {"Zorp": "test", "Field test": "user"}
    assert column("found_by", table, counting={"values": values}) == ["test", "test", "user", "user"]


def test_labels_name_finders_and_regressions():
    labels = ["customer,regression", "found-in-qa,regression-test", "test,user,env:dev", "env: prod", "ours"]
    table, options = log(5, Labels=labels), {"counting": {"labels": {"ours": "test"}}}
    assert column("found_by", table, **options) == ["user", "test", "", "user", "test"]
    assert column("regression", table) == [True, False, False, False, False]


def test_reopened_by_status_reason_or_count():
    table = log(Status=["Reopened", "Open", "Open", "Open"], Resolution=["", "reopened", "", ""])
    assert column("reopened", table.assign(**{"Reopen count": [0, 0, 2, 0]})) == [True, True, True, False]


def test_a_plain_export_has_no_optional_column():
    table = log(Summary="Secret", Status="Open", **{"Fixed by": "someone", "Target Milestone": "---"})
    assert not {"found_by", "regression", "reopened", "fix_versions", "title", "fixed_by"} & set(seen(table).ledger)


def test_the_columns_come_back_from_the_evidence():
    table = log(2, Summary=['=1+1, "so"\nthen', "plain"], Status=["Reopened", "Done"], Labels=["regression", ""])
    table = table.assign(**{"Fix Version/s": ["2.1, 3.0", ""], "Found By": ["Customer", ""], "fixed_by": ["", HASH]})
    ledger = seen(table, titles=True).ledger
    assert list(ledger["fixed_by"]) == ["", HASH]
    assert b"'=1+1" in (stored := to_csv(ledger))
    assert from_csv(stored).iloc[:, -5:].to_dict("list") == {
        "found_by": ["user", ""],
        "regression": [True, False],
        "reopened": [True, False],
        "fix_versions": ["2.1;3.0", ""],
        "title": ['=1+1, "so" then', "plain"],
    }


def test_a_title_that_tells_reused_ids_apart_stays_out_of_the_ledger():
    table = pd.DataFrame({"Bug ID": [1, 1], "Created": "2024-03-04", "Summary": ["Secret one", "Secret two"]})
    found = seen(table)
    assert found.tally.faults == 2
    assert "Secret" not in to_csv(found.ledger).decode() + found.tally.model_dump_json()
    with pytest.raises(InputError, match="titles = true"):
        inspect(table, columns={"title": "Summary"})


def test_githubs_priority_field_and_gitlabs_status(tmp_path):
    def read(name, *issues):
        dated = [{"id": n, "created_at": "2024-03-04T10:00:00Z"} | issue for n, issue in enumerate(issues)]
        return column(name, write(tmp_path / "issues.json", json.dumps(dated)))

    def priority(option):
        field = {"issue_field_name": "Priority", "value": 17, "single_select_option": {"id": 17, "name": option}}
        return {"node_id": "n", "state": "open", "issue_field_values": [field]}

    def status(name, category):
        return {"iid": name, "state": "closed", "status": {"name": name, "category": category}}

    assert read("severity", priority("Urgent"), priority("High")) == ["severe", "not severe"]
    states = read("state", status("Won't do", "canceled"), status("Shelved", "canceled"), status("Done", "done"))
    assert states == ["closed unfixed", "closed unfixed", "fixed"]
