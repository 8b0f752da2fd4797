import random
import string
import time
from collections import Counter
from datetime import date, timedelta

import openpyxl
import pytest
from support.files import write

import faultcast
from faultcast import InputError

FOUND = [6, 9, 4, 0, 3, 2]
SO_FAR = [6, 15, 19, 19, 22, 24]
FIXED = [1, 5, 7, 2, 4, 1]
OPEN = [5, 9, 6, 4, 3, 4]
TESTS = [30, 42, 35, 12, 40, 38]
WEEKS = [1, 2, 3, 4, 5, 6]
DAYS = [date(2024, 5, 13) + timedelta(days) for days in range(6)]


def sheet(header, *columns, separator=","):
    rows = "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    return f"{header}\n{rows}" if header else rows


@pytest.fixture
def read(tmp_path):
    return lambda text, **columns: faultcast.read(write(tmp_path / "sheet", text), columns=columns)


@pytest.fixture
def inspect(tmp_path):
    return lambda text, **columns: faultcast.inspect(write(tmp_path / "sheet", text), columns=columns)


@pytest.mark.parametrize(
    "header",
    [
        "Date,Tests run,Planned bugs,Bugs fixed,New bugs,Cumulative bugs,Open bugs",
        "Datum,Testfälle,Fehler geplant,Behobene Fehler,Gefundene Fehler,Fehler kumuliert,Offene Fehler",
        "Date,Tests exécutés,Anomalies prévues,Anomalies corrigées,Anomalies détectées,Cumul,Anomalies ouvertes",
        "Fecha,Casos ejecutados,Defectos previstos,Corregidos,Defectos encontrados,Acumulado,Abiertos",
        "Data,Testes executados,Defeitos previstos,Corrigidos,Defeitos encontrados,Acumulado,Em aberto",
        "Дата,Выполнено тестов,План,Исправлено ошибок,Найдено ошибок,Нарастающим итогом,Открыто",
        "일자,수행 케이스,계획,조치 결함,발견 결함,누적 결함,잔여 결함",
        "日付,消化項目数,予定件数,修正件数,不具合検出数,累積不具合数,残件数",
        "日期,执行用例数,计划缺陷数,修复缺陷数,新增缺陷数,累计缺陷数,遗留缺陷数",
    ],
)
def test_a_daily_sheet_is_read_by_its_column_of_faults_found(read, inspect, header):
    text = sheet(header, DAYS, TESTS, [5] * 6, FIXED, FOUND, SO_FAR, OPEN)
    names = header.split(",")
    assert read(text).counts.tolist() == FOUND
    assert inspect(text).columns == {"time": names[0], "count": names[4], "tests": names[1]}
    assert inspect(text).ignored_columns == (names[2], names[3], names[5], names[6])


def test_titles_hints_totals_and_future_days_are_left_out(read, inspect):
    rows = sheet("", DAYS, FOUND, SO_FAR).splitlines(keepends=True)
    text = (
        "Defects\nVersion,2.1\n\nDatum,Gevonden,Lopend\nyyyy-mm-dd,per day,formula\n"
        + "".join([*rows[:3], "Subtotal,19,\n", *rows[3:]])
        + "2024-05-19,,24\n2024-05-20,,24\nTotal,24,\n"
    )
    assert read(text).counts.tolist() == FOUND
    assert any("2 periods" in warning for warning in inspect(text).warnings)


def test_a_workbook_with_two_rows_of_headers(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Date", "Bugs", None], [None, "Fixed", "Found"], *zip(DAYS, FIXED, FOUND, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert faultcast.read(tmp_path / "a.xlsx").counts.tolist() == FOUND


@pytest.mark.parametrize(
    "text",
    [
        sheet("week,test hours,defects found", WEEKS, TESTS, FOUND),
        sheet("Week,Created,Resolved", WEEKS, FOUND, FIXED),
        sheet("Report date,Bugs found", DAYS, FOUND),
        sheet("Date,Bugs", DAYS[::-1], FOUND[::-1]),
        sheet("Date,Cumulative bugs", DAYS, SO_FAR),
        sheet("Date,Bugs", DAYS, [count or "" for count in FOUND]),
        sheet("Sprint,Bugs", [f"Sprint {week + 20}" for week in WEEKS], FOUND),
        sheet("Month,Bugs", [f"2023-0{week}" for week in WEEKS], FOUND),
        sheet("Day,Bugs", range(6), FOUND),
        sheet("Date,Bugs", DAYS, FOUND) + ",24\n",
        sheet("", ["Date", "Fixed", "Found"], *zip(DAYS, FIXED, FOUND, strict=True)),
        sheet("T,FC", [0, *WEEKS], [0, *FOUND]),
        sheet("week   bugs found", WEEKS, FOUND, separator="   "),
    ],
)
def test_counts_in_other_shapes(read, text):
    assert read(text).counts.tolist() == FOUND


def test_zeros_that_a_formula_gives_for_days_to_come_are_no_evidence(read):
    days = [date.today() + timedelta(weeks=week) for week in (-3, -2, -1, 1, 2)]
    assert read(sheet("Date,Bugs", days, [4, 2, 0, 0, 0])).counts.tolist() == [4, 2, 0]


def test_rows_of_one_date_are_added_up(read):
    text = sheet("Date,Tester,Bugs found", sorted(DAYS[:3] * 2), "ababab", FOUND)
    assert read(text).counts.tolist() == [6 + 9, 4 + 0, 3 + 2]


def test_a_log_with_a_column_of_numbers_is_still_records(inspect):
    assert inspect(sheet("Date,Summary,Severity,Points", DAYS, "abcdef", [1, 2, 1, 3, 2, 2], FIXED)).faults == 6
    assert inspect(sheet("Date,Bug,Area", DAYS, [101, 104, 105, 110, 112, 113], "abcdef")).faults == 6


def test_casre_counts_with_a_row_for_each_severity(read):
    data = read("Hours\n1 4.0 40.0 1\n1 2.0 40.0 2\n2 3.0 16.0 1\n")
    assert (data.counts.tolist(), data.ends.tolist(), data.clock.unit) == ([6, 3], [40, 56], "hour")


def test_casre_times_between_failures(read):
    data = read("Seconds\n  1   3  1\n  2  12  2\n  3   8  1\n")
    assert (data.times.tolist(), data.clock.unit) == ([3, 15, 23], "second")


def test_casre_rows_that_could_be_dates_are_none(read):
    assert read("Minutes\n1 5 1\n2 12 1\n3 2 1\n4 10 1\n").times.tolist() == [5, 17, 19, 29]


def test_the_handbook_names_its_columns_in_a_preamble(read):
    counts = "Data Format: Failure-count data\nColumn1: Time Interval\nColumn2: Number of Failures\n---\n\n"
    assert read(counts + sheet("", WEEKS, FOUND, separator="\t")).counts.tolist() == FOUND
    gaps = (
        "Data Format: Time-Between-Failures data\nColumn1: Failure Number\n"
        "Column2: Failure Interval Length (in CPU seconds)\nColumn3: Day of Failure\n---\n"
    )
    assert read(gaps + "1 3 1\n2 12 2\n3 8 4\n").times.tolist() == [3, 15, 23]


def test_srats_gives_lengths_and_marks_failures_at_their_ends(read):
    grouped = read("time,fault,indicator\n2,3,0\n5,1,1\n7,0,0\n")
    assert (grouped.ends.tolist(), grouped.counts.tolist()) == ([2, 7, 14], [3, 2, 0])
    exact = read("time,fault,indicator\n4,0,1\n0,0,1\n3,0,1\n9,0,0\n")
    assert (exact.times.tolist(), exact.end) == ([4, 4, 7], 16)
    assert read(sheet("time,fault", [2] * 6, FOUND)).ends.tolist() == [2, 4, 6, 8, 10, 12]


@pytest.mark.parametrize(
    ("text", "said", "fix", "found"),
    [
        (sheet("Date,Alpha,Beta", DAYS, FIXED, FOUND), "'Alpha', 'Beta'", {"count": "Beta"}, 24),
        (sheet("Date,UI bugs,API bugs", DAYS, FOUND, FIXED), "'UI bugs', 'API bugs'", {"count": "UI bugs"}, 24),
        (sheet("Date,Passed,Failed", DAYS, TESTS, FOUND), "'Failed'", {"count": "Failed"}, 24),
        (sheet("Date,Wie,Ernst", DAYS, "abcdef", FIXED), "'Ernst'", {"created": "Date"}, 6),
        (sheet("T,Y", WEEKS, FOUND), "'Y'", {"count": "Y"}, 24),
        (sheet("T,Y", WEEKS, TESTS), "'Y'", {"interval": "Y"}, 6),
        (sheet("T,Y", WEEKS, SO_FAR), "'Y'", {"time": "Y"}, 6),
        (sheet("T,FC", WEEKS, SO_FAR), "running total", {"count": "FC"}, sum(SO_FAR)),
        (sheet("time", TESTS), "gaps", {"interval": "time"}, 6),
        (sheet("", WEEKS, FOUND), "no header", {"time": "column 1", "count": "column 2"}, 24),
        (sheet("", WEEKS, TESTS, separator="  "), "no header", {"interval": "column 2"}, 6),
        (sheet("", DAYS, FOUND), "no header", {"time": "column 1", "count": "column 2"}, 24),
        (sheet("", SO_FAR), "no header", {"time": "column 1"}, 6),
        (sheet("", DAYS, "abcdef"), "no header", {"created": "column 1"}, 6),
    ],
)
def test_a_doubt_is_refused_with_a_mend_that_loses_no_row(inspect, text, said, fix, found):
    with pytest.raises(InputError) as refusal:
        inspect(text)
    assert said in str(refusal.value)
    assert all(f"source.columns.{key}" in str(refusal.value) for key in fix)
    assert inspect(text, **fix).faults == found


def test_periods_whose_counts_are_missing_are_not_taken_for_failures_in_silence(inspect):
    assert "source.columns.time" in inspect(sheet("time", range(7, 43, 7))).warnings[0]
    lengths = sheet("time,fault,indicator", [2] * 6, [""] * 6, [0] * 6)
    with pytest.raises(InputError, match="no column holds their faults"):
        inspect(lengths)
    assert inspect(lengths, time="time").faults == 6


def test_digits_typed_at_full_width(read):
    assert read("interval\n３．５\n１２\n4\n").times.tolist() == [3.5, 15.5, 19.5]
    data = read("日付,不具合検出数\n２０２４／５／１３,６\n2024/5/14,9\n２０２４年５月１５日,４\n")
    assert (data.counts.tolist(), data.clock.origin.date()) == ([6, 9, 4], date(2024, 5, 13))


def test_a_long_run_of_digits_is_refused_at_once(read):
    started = time.process_time()
    with pytest.raises(InputError, match="row 3"):
        read("date,count\n2024-01-15,4\n" + "2024" * 10_000 + "-01-22,2\n")
    assert time.process_time() - started < 5  # A pattern that backtracks takes over ten.


def test_a_running_total_is_read_once_it_is_renamed(read):
    with pytest.raises(InputError, match="--column cumulative"):
        read(sheet("week,bugs", WEEKS, SO_FAR))
    assert read(sheet("week,cumulative", WEEKS, SO_FAR)).counts.tolist() == FOUND


def test_unknown_words_never_change_the_counts_silently(inspect):
    chance = random.Random(14)
    beside = {"Bugs fixed": FIXED, "Open": OPEN, "Tests run": TESTS, "Cumulative": SO_FAR, "Tester": "abcdef"}
    beside["Status"] = ["on track"] * 6
    faults = [("Bugs found", FOUND), ("count", FOUND), ("발견 결함", FOUND), ("Cumulative bugs", SO_FAR)]
    outcomes = Counter()
    for _ in range(300):
        period = chance.choice([("Date", DAYS), ("Report date", DAYS), ("Week", WEEKS), ("time", WEEKS)])
        columns = [chance.choice(faults), *chance.sample(sorted(beside.items()), chance.randint(0, 4))]
        columns = [columns[0], *(other for other in columns[1:] if other[1] != columns[0][1])]
        chance.shuffle(columns)
        names, values = zip(period, *columns, strict=True)
        usual = inspect(sheet(",".join(names), *values))
        assert usual.faults == 24
        renamed = [chance.choice([name, "".join(chance.choices(string.ascii_lowercase, k=7))]) for name in names]
        try:
            tally = inspect(sheet(",".join(renamed), *values))
        except InputError:
            outcomes["refused"] += 1
            continue
        outcomes["count renamed" if tally.columns.get("count") not in (*names, None) else "read"] += 1
        assert tally.faults == 24 or any("source.columns.count" in warning for warning in tally.warnings), renamed
    assert len(outcomes) == 3
