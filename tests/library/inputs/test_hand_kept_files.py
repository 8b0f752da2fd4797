"""Headers, rows and sheets as people really write them."""

import json
import random
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support.files import write

import faultcast
from faultcast import Counts, InputError, analyze, inspect, planning, read

DAYS = [f"2024-03-{day:02}" for day in (4, 6, 11, 13, 18, 25)]
LOG = {
    "id": ("Defect ID", [f"D-{n}" for n in range(6)]),
    "created": ("Created", DAYS),
    "status": ("Status", ["Closed", "Closed", "Open", "Closed", "Open", "In Progress"]),
    "resolved": ("Closed Date", ["2024-03-20", "2024-03-21", "", "2024-03-26", "", ""]),
    "severity": ("Severity", ["Minor", "Critical", "Critical", "Major", "Minor", "Major"]),
    "versions": ("Version", ["1.0", "1.0", "1.1", "1.1", "1.1", "2.0"]),
    "components": ("Module", ["login", "pay", "pay", "search", "pay", "login"]),
}


def log(**headers):
    return pd.DataFrame({headers.get(field, name): cells for field, (name, cells) in LOG.items()})


@pytest.mark.parametrize(
    ("field", "header"),
    [
        ("status", "Status(Open/Closed)"),
        ("status", "Stand"),
        ("severity", "importance"),
        ("severity", "How bad"),
        ("resolved", "Completed"),
        ("resolved", "Signed off"),
        ("created", "생성일시"),
        ("components", "Module name"),
        ("versions", "Detected in Release #"),
    ],
)
def test_a_column_is_known_by_a_part_of_its_header_or_by_its_cells(field, header):
    tally = inspect(log(**{field: header}))
    assert (tally.columns[field], tally.faults, tally.open_faults) == (header, 6, 3)


@pytest.mark.parametrize("seed", range(25))
def test_a_decorated_header_never_loses_its_field_in_silence(seed):
    rng = random.Random(seed)
    forms = (
        "{}",
        "{} (UTC)",
        "[{}]",
        "fields.{}",
        "Bug {}",
        "3. {}",
        "{}*",
        "{}:",
        "{} / 상태값",
        "the_{}_col",
        "{} [n/a]",
    )
    headers = {
        field: rng.choice(forms).format(name).replace(" ", rng.choice(" _-")) for field, (name, _) in LOG.items()
    }
    tally = inspect(log(**headers).sample(frac=1, axis=1, random_state=seed))
    lost = [name for field, name in headers.items() if field != "id" and tally.columns.get(field) != name]
    assert [name for name in lost if not any(name in warning for warning in tally.warnings)] == []


def test_a_plan_or_a_person_is_no_field():
    others = {"Fix Version": "9.9", "Due date": DAYS, "Created by": "someone", "Test Status": "Failed"}
    tally = inspect(log().drop(columns=["Version", "Status", "Closed Date"]).assign(**others))
    assert tally.columns.keys() == {"id", "created", "severity", "components", "fix_versions"}


def test_an_ignored_column_that_looks_like_a_field_is_named():
    tally = inspect(log(status="Status of fix").assign(**{"Status of fix": ["x1", "x2"] * 3}))
    assert any("'Status of fix' was ignored" in warning for warning in tally.warnings)


def test_pull_requests_are_known_by_their_addresses():
    addresses = [f"https://example.invalid/a/b/{kind}/{n}" for n, kind in enumerate(["issues", "pull"] * 3)]
    assert inspect(log().assign(where=addresses)).faults == 3
    assert inspect(log().assign(where=addresses).reindex(range(12))).faults == 3
    assert inspect(log().assign(where=[address.replace("issues", "pull") for address in addresses])).faults == 6


def test_an_empty_column_hides_no_filled_one():
    table = log(severity="Priority", status="State").assign(Severity="", Status="")
    assert inspect(table, filter={"severities": "Critical"}).open_faults == 1


def test_a_project_with_no_bug_type_has_no_defects():
    assert inspect(log(id="Key").assign(Type=["Story", "Task", "Task", "Vorhaben", "Story", "Vorhaben"])).faults == 0


def test_bugzillas_short_words():
    short = {
        "Status": ["RESO", "VERI", "ASSI", "CLOS", "UNCO", "RESO"],
        "Resolution": ["FIXE", "DUPL", "", "WONT", "", "WORK"],
    }
    tally = inspect(log().drop(columns="Closed Date").assign(**short))
    assert (tally.failures, tally.faults, tally.open_faults, tally.fixed_faults) == (5, 4, 2, 1)


def test_heading_rows_and_a_summary_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Severity", "Count"], ["Critical", 2], ["Major", 4]):
        book.active.append(row)
    sheet, rows = book.create_sheet("Log"), log().to_numpy().tolist()
    for row in (list(log()), ["Screen 1"], *rows[:3], ["Screen 2"], *rows[3:]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert inspect(tmp_path / "a.xlsx").records == 6


@pytest.mark.parametrize("wrapped", [[2, 4], range(7)])
def test_rows_that_are_quoted_whole(tmp_path, wrapped):
    lines = log().assign(Title='The "Send" button, again').to_csv(index=False).splitlines()
    text = "".join(
        '"{}"\n'.format(line.replace('"', '""')) if n in wrapped else f"{line}\n" for n, line in enumerate(lines)
    )
    assert inspect(write(tmp_path / "a.csv", text)).faults == 6


def test_a_running_total_with_no_header(tmp_path):
    path = write(tmp_path / "a.csv", "2,6\n4,11\n6,15\n8,18\n10,20\n")
    with pytest.raises(InputError, match="running total"):
        read(path)
    assert read(path, columns={"time": "column 1", "cumulative": "column 2"}).counts.tolist() == [6, 5, 4, 3, 2]


@pytest.mark.parametrize("title", ["Data Format: Time-Between-Failures data", "System X, time-between-failures data"])
def test_the_handbooks_time_to_failure_is_a_gap(tmp_path, title):
    head = f"{title}\nColumn1: Failure Number\nColumn2: Time-To-Failure\nColumn3: Severity class\nColumn4: Day\n"
    assert read(write(tmp_path / "a.dat", head + "1 3 1 1\n2 12 2 2\n3 8 1 4\n")).times.tolist() == [3, 15, 23]


@pytest.mark.parametrize("more", [{"total_size": 40}, {"next_collection_link": "https://example.invalid/2"}])
def test_a_first_page_gives_a_warning_and_meets_no_limit(tmp_path, more):
    page = write(tmp_path / "a.json", json.dumps(more | {"entries": log().to_dict("records")}))
    result = analyze(page, alert={"metric": "open-faults", "above": 9}, archived=True)
    assert result.warnings and result.alerts[0].state == "undetermined"


def test_a_log_of_five_days_is_counted_by_day():
    days = np.repeat([f"2024-03-0{day}" for day in range(4, 9)], [9, 8, 6, 4, 2])
    result = analyze(pd.DataFrame({"Bug ID": [f"B{n}" for n in range(29)], "Created": days, "Status": "Open"}))
    assert (result.timeline.unit, result.timeline.end) == ("day", 5) and result.residual.median is not None


def test_some_closing_dates_are_not_none():
    (first, *_) = analyze(log().assign(Status="Closed")).missing
    assert "only 3 of the 6" in first.english


def test_redmines_is_closed_outranks_its_closing_date(tmp_path):
    issues = [
        {"id": n, "tracker": {"name": "Bug"}, "status": {"name": "Rework", "is_closed": n == 0}, "done_ratio": 0}
        | {"created_on": day, "closed_on": "2024-04-01"}
        for n, day in enumerate(DAYS)
    ]
    assert inspect(write(tmp_path / "a.json", json.dumps({"issues": issues}))).open_faults == 5


def test_an_area_includes_those_under_it():
    areas = log(components="Area Path").assign(**{"Area Path": [r"App\Pay", r"App\Pay\Cards", r"App\Payroll"] * 2})
    assert inspect(areas, filter={"components": r"App\Pay"}).faults == 4


def test_the_library_takes_what_python_users_have():
    dated = log(id="Key").assign(Created=pd.to_datetime(DAYS), Labels=[["bug", "ui"], ["question"]] * 3)
    assert inspect(dated).faults == 3
    assert read(pd.DataFrame({"faults": [5, 3, 1]}, pd.date_range("2024-01-01", periods=3, freq="7D"))).found == 9
    clock = read(Counts([1, 2], [3, 1]), time_unit="day", start=date(2024, 1, 1)).clock
    assert (clock.unit, clock.origin.date()) == ("day", date(2024, 1, 1))
    assert planning.found_and_fixed(log()).median_days_to_fix == 15
    assert set(faultcast.__all__) <= set(dir(faultcast))
