import json
import re
import zipfile
from datetime import date, datetime

import pytest
from support.files import outside, write
from support.workbooks import workbook

import faultcast
from faultcast import InputError

JIRA = """Summary,Issue key,Issue Type,Status,Resolution,Created,Resolved
Größe,S-1,Bug,Done,Fixed,2024-01-15 09:00,2024-01-16 09:00
"two
lines",S-2,Bug,Done,Duplicate,2024-01-20 10:00,2024-01-21 09:00
c,S-3,Bug,Done,Cannot Reproduce,2024-02-03 11:00,2024-02-04 09:00
d,S-4,Story,To Do,,2024-02-10 12:00,
e,S-5,Bug,To Do,,2024-02-25 13:00,
f,S-6,Bug,Done,Won't Fix,2024-03-01 14:00,2024-03-02 09:00
"""
TALLY = {"records": 6, "failures": 4, "faults": 3, "first": "2024-01-15", "last": "2024-03-01"}


def tally(tmp_path, content, encoding="utf-8", **options):
    return faultcast.inspect(write(tmp_path / "export", content, encoding), **options).to_dict()


def redated(spelling):
    return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", lambda m: datetime.fromisoformat(m[0]).strftime(spelling), JIRA)


def test_every_record_is_counted_or_left_out_under_a_reason(tmp_path):
    found = tally(tmp_path, JIRA)
    assert found.items() >= TALLY.items()
    assert (found["excluded"], found["open_faults"]) == ({"duplicate": 1, "rejected": 1, "not a defect": 1}, 1)


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (JIRA, "utf-8-sig"),
        (JIRA, "utf-16"),
        (JIRA, "latin-1"),
        (JIRA.replace("\n", "\r\n"), "utf-8"),
        (JIRA.replace(",", ";"), "utf-8"),
        (JIRA.replace(",", "\t"), "utf-16-le"),
        (JIRA.upper(), "utf-8"),
        ("Bugs of the quarter\n\n" + JIRA + "Generated at 5 March\n", "utf-8"),
        (redated("%d/%b/%y %I:%M %p"), "utf-8"),
        (redated("%d.%m.%Y %H:%M"), "utf-8"),
        (redated("%m/%d/%Y %I:%M:%S %p"), "utf-8"),
        (
            redated("%Y년 %m월 %d일 %H:%M")
            .replace("Größe", "크기")
            .replace("Created", "생성일")
            .replace("Bug", "버그"),
            "cp949",
        ),
        (JIRA.replace("Größe", "大きさ").replace("Created", "作成日").replace("Bug", "バグ"), "cp932"),
        (JIRA.replace("Größe", "Размер").replace("Created", "Создано").replace("Bug", "Ошибка"), "cp1251"),
        (redated("%d/%b/%y %H:%M").replace("Jan", "janv.").replace("Feb", "févr.").replace("Mar", "mars"), "utf-8"),
    ],
    ids=range(15),
)
def test_files_as_people_save_them(tmp_path, content, encoding):
    assert tally(tmp_path, content, encoding).items() >= TALLY.items()


def test_github_json_and_json_lines(tmp_path):
    base = {"state": "closed", "created_at": "2024-01-15T23:30:00Z", "labels": [{"name": "type: bug"}]}
    extras = [{}, {"state_reason": "duplicate"}, {"pull_request": {"url": "x"}}, {"labels": []}]
    issues = [base | {"number": number} | extra for number, extra in enumerate(extras)]
    for content in (json.dumps(issues), "\n".join(map(json.dumps, issues))):
        found = tally(tmp_path, content, timezone="Asia/Seoul")
        assert (found["failures"], found["faults"], found["first"]) == (2, 1, "2024-01-16")


def test_a_workbook_with_sfrat_sheets(tmp_path):
    sheets = {"times": [["FT", "FN", "IF"], [3, 1, 3], [8, 2, 5]], "counts": [["CFC", "T", "FC"], [4, 1, 4], [6, 2, 2]]}
    path = write(tmp_path / "book.xlsx", workbook(sheets))
    assert faultcast.read(path, sheet="times").times.tolist() == [3, 8]
    assert faultcast.read(path, sheet="counts").counts.tolist() == [4, 2]
    with pytest.raises(InputError, match="sheet"):
        faultcast.read(path)


def test_plain_formats(tmp_path):
    gaps = faultcast.read(write(tmp_path / "a", "interval\n3\n0\n2\n-4\n"))
    assert (gaps.times.tolist(), gaps.end) == ([3, 3, 5], 9)
    assert faultcast.read(write(tmp_path / "b", "time;count\n0,5;3\n1,5;2\n")).ends.tolist() == [0.5, 1.5]


def test_an_ambiguous_day_order_names_the_setting(tmp_path):
    content = "id,created\n1,01/02/2024\n2,03/04/2024\n"
    with pytest.raises(InputError, match="date_order"):
        tally(tmp_path, content)
    assert [tally(tmp_path, content, date_order=order)["first"] for order in ("dmy", "mdy")] == [
        "2024-02-01",
        "2024-01-02",
    ]


def test_any_column_and_value_can_be_mapped(tmp_path):
    content = "Nr,Logged,Shipped,Sort\n1,2024-01-01,2024-02-01,oops\n2,2024-01-02,2024-02-01,wish\n"
    options = {"columns": {"created": "Logged", "type": "Sort"}, "counting": {"values": {"oops": "bug"}}}
    assert tally(tmp_path, content, **options)["faults"] == 1


def test_overlapping_exports_merge_and_the_newest_wins(tmp_path):
    header = "Issue key,Resolution,Created,Updated\n"
    write(tmp_path / "b.csv", header + "S-1,,2024-01-01,2024-01-01\nS-2,,2024-01-02,2024-01-02\n")
    write(tmp_path / "a.csv", header + "S-2,Invalid,2024-01-02,2024-02-01\nS-3,,2024-01-03,2024-01-03\n")
    found = faultcast.inspect(tmp_path / "*.csv")
    assert (found.records, found.faults) == (3, 2)


def test_a_row_count_at_the_export_cap_warns(tmp_path):
    rows = "".join(f"S-{number},2024-01-01\n" for number in range(1000))
    assert "1,000" in tally(tmp_path, "Issue key,Created\n" + rows)["warnings"][0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Issue key,Created\n", "no records"),
        ("[]", "no records"),
        ("bug_id,bug_status,changeddate\n1,NEW,2024-01-01\n", "Opened"),
        ("Issue key,Created\nS-1,2024-01-01\nS-2,soon\nS-3,2024-01-03\n", "3.*soon"),
        ("time,count\n1,3\n2,-1\n", "3"),
        ("time,count\n2,3\n1,1\n", "3"),
        ('[{"number": 1, "created_at": "2024', "not valid JSON"),
        ("[" * 100_000, "nests"),
        ('<!DOCTYPE r [<!ENTITY a "aa">]><r>&a;</r>', "entities"),
        ("<!doctype html><html>Sign in</html>", "sign-in"),
        ("id,created\n1,1924-01-01\n2,2024-01-01\n", "60 years"),
        (b"PK\x03\x04broken", "workbook"),
    ],
    ids=range(13),
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"export: .*{message}"):
        tally(tmp_path, content)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2 * 1024**3)
    with pytest.raises(InputError, match="1,024 MB"):
        faultcast.read(tmp_path / "huge.csv")


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(257 * 1024**2))
    with pytest.raises(InputError, match="256 MB"):
        faultcast.read(tmp_path / "a.xlsx")


def test_an_old_export_does_not_read_as_quiet_weeks(tmp_path):
    path = write(tmp_path / "jira.csv", JIRA)
    assert faultcast.read(path).end == pytest.approx((47 + 9 / 24) / 7, abs=1e-4)
    assert faultcast.read(path, end=date(2024, 3, 24)).end == 10


def test_real_exports():
    for name, expected in json.loads(outside("exports/expected.json").read_text()).items():
        if "records" in expected:
            found = faultcast.inspect(outside(f"exports/{name}")).to_dict()
            assert {key: found[key] for key in expected.keys() & TALLY.keys()}.items() <= expected.items(), name


def test_a_lone_header_may_run_over_two_lines(tmp_path):
    assert tally(tmp_path, '"Time\n(hours)"\n1\n5\n9\n20\n')["failures"] == 4


def test_a_quoted_heading_may_hold_a_carriage_return(tmp_path):
    content = b'Id,Created,Status\n1,2024-01-01,Open\n"Second\rround"\n2,2024-02-01,Open\n'
    (export := tmp_path / "export").write_bytes(content)
    assert faultcast.inspect(export).faults == 2
