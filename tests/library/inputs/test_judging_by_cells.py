"""A column is judged by its cells, and a reading must account for the file. All data is synthetic."""

import json
import random

import pandas as pd
import pytest
from support.files import write
from support.workbooks import workbook

from faultcast import InputError, inspect

DAYS = [f"2024-03-{day:02}" for day in (4, 6, 11, 13, 18, 25)]
DEFECTS = [
    ["Bug ID", "Summary", "Severity", "Status", "Date found"],
    *([f"D-{n}", f"Fault {n}", "Minor", "Open" if n % 3 else "Close", day] for n, day in enumerate(DAYS)),
]
REVISIONS = [["Version", "Date", "Description", "Status"], *([f"0.{n}", DAYS[n], "Draft", "Approved"] for n in (0, 1))]


def log(header, cells, **others):
    return pd.DataFrame({"Created": DAYS, "Title": list("abcdef"), header: cells.split(",")} | others)


def book(tmp_path, sheets):
    return write(tmp_path / "book.xlsx", workbook(sheets))


def warned(tally, name):
    return [cause.figures for cause in tally.warning_causes if cause.name == name]


@pytest.mark.parametrize("header", ["Category", "Module", "구분", "分類", "Tür", "Unnamed: 2"])
@pytest.mark.parametrize(
    "cells",
    [
        "Bug,Feature,bug,Task,Defect,Bug",
        "버그,개선,서버버그,기능개선,UI 버그,결함",
        "画面不具合,要望,バグ,追加要望,帳票バグ,不具合",
        "前端bug,产品需求,后端BUG,体验优化,功能缺陷,iOS端Bug",
        "Bugs,Features,Bug Report,Change Requests,Defects,Bugs",
        "Ошибка,Задача,Баг,Улучшение,Дефект,Ошибка",
    ],
)
def test_cells_that_say_bug_and_feature_are_the_type(header, cells):
    tally = inspect(log(header, cells))
    assert (tally.faults, tally.columns["type"], "components" in tally.columns) == (4, header, False)


def test_a_type_of_kinds_of_defect_gives_way_to_a_column_of_bugs_and_features():
    assert inspect(log("Class", "Bug,Bug,Idea,Bug,Idea,Bug", Type=["UI", "Logic"] * 3)).faults == 4


def test_components_stay_components():
    assert inspect(log("Category", "Docs,Tests,Support,Docs,Parser,Parser")).faults == 6
    mixed = inspect(log("Category", "Bug,Feature,Parser,GUI,Parser,Bug"))
    assert (mixed.faults, warned(mixed, "column-passed")) == (6, [{"column": "Category", "field": "type"}])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Resolved", "Yes,No,Yes,Yes,,Yes"),
        ("Resolved", "Fixed,Open,Fixed,Fixed,Open,Fixed"),
        ("Closed?", "TRUE,FALSE,TRUE,TRUE,FALSE,TRUE"),
        ("Fixed (Y/N)", "y,n,y,y,partly,y"),
        ("is_fixed", "1,0,1,1,0,1"),
        ("Done", "✓,,✓,✓,,✓"),
        ("Still open", "No,Yes,No,No,,No"),
        ("Behoben", "ja,nein,ja,ja,nein,ja"),
        ("Исправлено", "да,нет,да,да,нет,да"),
        ("是否已解决", "是,否,是,是,否,是"),
        ("조치 여부", "O,X,O,O,X,O"),
        ("Status", "✔,✘,✔,✔,,✔"),
        ("対応", "○,×,○,○,△,○"),
        ("進捗", "改修済,調査中,対処済み,完,未対処,済"),
        ("備考欄", "済,,済,済,,済"),
        ("結果", "已修復,尚未處理,已處理,已結案,待覆測,已關閉"),
        ("경과", "반영완료,분석중,조치됨,처리 완료,미반영,종료"),
        ("Where we are", "Done,Not done,Close,Done,Parked,Done"),
    ],
)
def test_cells_that_say_done_and_not_yet_are_the_status(header, cells):
    tally = inspect(log(header, cells))
    assert (tally.faults, tally.open_faults, tally.columns["status"]) == (6, 2, header)
    assert "resolved" not in tally.columns


@pytest.mark.parametrize("header", ["Reproducible", "Verified", "To be fixed", "Won't fix?", "是否复现"])
def test_a_yes_to_another_question_closes_nothing(header):
    assert inspect(log(header, "Yes,No,Yes,Yes,No,Yes")).open_faults is None


def test_a_word_for_done_closes_nothing_without_a_verb_for_fixing():
    assert inspect(log("状态", "已提交,已受理,受付済,접수완료,已指派,已处理")).open_faults == 5


def test_a_second_column_of_outcomes_is_read_or_named():
    assert inspect(log("Verdict", "Fixed,Duplicate,Fixed,Invalid,Fixed,Fixed", Status="Closed")).faults == 4
    tally = inspect(log("QA", "Closed,Reopened,Closed,Closed,Open,Closed", Status="Fixed"))
    assert warned(tally, "column-passed") == [{"column": "QA", "field": "status"}]


@pytest.mark.parametrize("header", ["Version", "Found in", "Reported against", "Sürüm"])
@pytest.mark.parametrize("cells", ["4.7.2,4.8.2,4.8.3,4.9.0,4.9.1,5.1.1", "10.2.1,10.2.3,10.3.0,10.3.1,11.0.0,11.0.2"])
def test_a_version_is_no_date(header, cells):
    with pytest.raises(InputError, match="no column gives a creation date"):
        inspect(log(header, cells, Status="Open").drop(columns="Created"))


@pytest.mark.parametrize("header", ["Finish date", "Finished on", "完成时间", "结束日", "Дата окончания", "Bitiş"])
@pytest.mark.parametrize("has_open", [False, True])
def test_the_day_on_which_work_ended_is_not_the_day_of_the_report(header, has_open):
    table = log("Status", "Done,Done,Done,Done,Done,Done").rename(columns={"Created": header})
    if has_open:
        table.loc[4:, [header, "Status"]] = ["", "Open"]
    with pytest.raises(InputError, match=f"no column is plainly the creation date.*{header}"):
        inspect(table)


@pytest.mark.parametrize("header", ["Delivered on", "解决日", "处理时间", "Date terminée"])
def test_a_word_for_done_in_its_header_marks_such_a_day(header):
    with pytest.raises(InputError, match="no column is plainly the creation date"):
        inspect(log("Owner", "a,b,c,a,b,c").rename(columns={"Created": header}))


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("Revision History", REVISIONS),
        (
            "改訂履歴",
            [
                ["版", "日付", "内容", "作成者"],
                ["1.0", "2024/02/01", "初版", "QA"],
                ["1.1", "2024/02/09", "追記", "QA"],
            ],
        ),
        ("Tests", [["Case", "Date", "Status", "Tester"], *([f"T-{n}", DAYS[0], "Passed", "QA"] for n in range(30))]),
    ],
)
def test_the_sheet_of_defects_is_read_and_any_other_with_records_is_named(tmp_path, name, other):
    tally = inspect(book(tmp_path, {name: other, "Sheet2": DEFECTS}))
    assert (tally.faults, tally.open_faults) == (6, 4)
    assert warned(tally, "sheets-passed") == ([{"read": "Sheet2", "passed": name}] if name == "Tests" else [])


def test_a_revision_history_never_stands_in_for_undated_defects(tmp_path):
    with pytest.raises(InputError, match="creation date"):
        inspect(book(tmp_path, {"History": REVISIONS, "Defects": [row[:-1] for row in DEFECTS]}))


def test_a_revision_history_never_stands_in_for_counts(tmp_path):
    assert inspect(book(tmp_path, {"History": REVISIONS, "Data": [["Week", "Count"], [1, 9], [2, 4]]})).faults == 13


def test_two_sheets_of_defects_are_refused(tmp_path):
    with pytest.raises(InputError, match="several sheets"):
        inspect(book(tmp_path, {"Open bugs": DEFECTS, "Archive": [row[-2:] for row in DEFECTS]}))


@pytest.mark.parametrize("seed", range(12))
def test_a_sheet_with_a_column_for_each_defect(tmp_path, seed):
    rng = random.Random(seed)
    names = rng.choice(
        [DEFECTS[0], ["番号", "件名", "重要度", "状態", "発見日"], ["No", "Text", "How bad", "Stand", "Seen on"]]
    )
    rows = [[""] * (seed % 2) + list(row) for row in zip(names, *DEFECTS[1:], strict=True)]
    rows = [["Defect report"], []][: seed % 3] + rng.sample(rows, len(rows))
    text = "\n".join(rng.choice(",;\t").join(row) for row in rows).translate({ord(s): ",;\t"[seed % 3] for s in ",;\t"})
    for path in (book(tmp_path, {"History": REVISIONS, "Log": rows}), write(tmp_path / "log.csv", text)):
        tally = inspect(path)
        assert (tally.faults, tally.open_faults, str(tally.last)) == (6, 4, DAYS[-1])


def test_a_moved_issue_is_one_record_also_across_exports(tmp_path):
    header = "Issue key,Issue id,Issue Type,Status,Created,Updated\n"
    old = "WEB-1,701,Bug,Open,2024-03-04,2024-03-04\nWEB-2,702,Bug,Open,2024-03-04,2024-03-05\n"
    new = "API-9,702,Bug,Done,2024-03-04,2024-03-08\n"
    write(tmp_path / "a.csv", header + old), write(tmp_path / "b.csv", header + new)
    for path in (write(tmp_path / "both.txt", header + new + old), tmp_path / "*.csv"):
        tally = inspect(path)
        assert (tally.faults, tally.open_faults, tally.excluded) == (2, 1, {"repeated row": 1})


def test_a_trello_board(tmp_path):
    def card(number, place, label="b", **more):
        made = int(pd.Timestamp(DAYS[number], tz="UTC").timestamp())
        return {"id": f"{made:08x}{number:016x}", "idShort": number, "idList": place, "idLabels": [label]} | more

    cards = [card(0, "d"), card(1, "t"), card(2, "t", "f"), card(3, "t", closed=True), card(4, "x")]
    board = {
        "cards": [*cards, card(5, "t", isTemplate=True)],
        "lists": [{"id": "t", "name": "To Do"}, {"id": "d", "name": "Done 🎉"}, {"id": "x", "name": "Icebox"}],
        "labels": [{"id": "b", "name": "Bug"}, {"id": "f", "name": "Feature"}],
        "actions": [],
    }
    tally = inspect(write(tmp_path / "board.json", json.dumps(board)))
    assert (tally.format, tally.records, tally.faults, tally.open_faults, tally.fixed_faults) == ("Trello", 5, 4, 2, 1)
    assert (str(tally.first), str(tally.last)) == (DAYS[0], DAYS[4])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "it has no header") for text in ("[6, 9, 4]", "[\n 1.5\n]\n", "[[1, 6], [2, 9]]", json.dumps(DAYS))),
        ('{"unit": "hour", "data": [6, 9, 4]}', "it has no header"),
        ("".join(f"B-{n},A fault,{day},Open\n" for n, day in enumerate(DAYS)), "it has no header"),
        ('{"message": "Bad credentials", "status": "401"}', "server reported an error .'Bad credentials"),
        ("version https://example.invalid/spec/v1\noid sha256:0a1b\nsize 9\n", "Git LFS pointer"),
    ],
)
def test_a_refusal_names_the_true_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        inspect(write(tmp_path / "export", text))


@pytest.mark.parametrize("data", [[["time", "count"], [1, 6], [2, 9]], {"time": [1, 2], "count": [6, 9]}])
def test_json_rows_and_columns(tmp_path, data):
    assert inspect(write(tmp_path / "counts.json", json.dumps(data))).faults == 15
