"""JUnit and coverage files. Those in build_files were written by the real tools, for synthetic code."""

from pathlib import Path

import pytest
from support.files import PAPERS, write

import faultcast
from faultcast.inputs.test_files import read_test_files
from faultcast.settings.evaluation import Measurements

REAL = Path(__file__).with_name("build_files")
GOOD = '<testcase name="good"/>'


def read(key, path):
    (file,) = read_test_files(Measurements(**{key: path}))
    return tuple(file.counts.values()), file.warning and file.warning.name


def classes(*hits):
    line = '<class filename="a.py"><lines><line number="1" hits="{}"/></lines></class>'
    return "".join(map(line.format, hits))


# The counts are those that each tool printed.
@pytest.mark.parametrize(
    ("key", "name", "counts", "warning"),
    [
        ("junit", "pytest-reruns", (3, 2), None),  # pytest 9.2, pytest-rerunfailures 16.7
        ("junit", "pytest-teardown", (5, 1), None),  # One failure, three errors, and one test with neither.
        ("junit", "ctest", (4, 1), None),  # Three failed, two were skipped and one is disabled.
        ("junit", "jest", (1, 1), "jest-may-omit"),  # Nothing shows the file that failed to load.
        ("junit", "jest-errors", (2, 1), None),
        ("coverage", "gcovr", (9, 14, 3, 6), None),  # gcovr 8.9, which lists a template's line for each instance.
        ("coverage", "istanbul", (2, 5, 2, 7), None),
    ],
)
def test_a_real_tools_file_gives_the_tools_own_counts(key, name, counts, warning):
    assert read(key, REAL / f"{name}.xml") == (counts, warning)


@pytest.mark.parametrize(
    ("other", "counts"),
    [
        ('<testcase name="b" status="failed"/>', (2, 1)),
        ('<testcase name="b" status="panicked"/>', (2, 1)),
        ('<testcase name="b" status="notrun"/>', (2, 1)),
        ('<testcase name="DISABLED_b" status="notrun" result="suppressed"/>', (1, 1)),
        ('<testcase name="b"><flakyFailure/></testcase>', (2, 2)),
        ('<error message="set-up failed"/>', (2, 1)),
        (GOOD, (2, 2)),
    ],
)
def test_a_case_passes_only_on_evidence(tmp_path, other, counts):
    assert read("junit", write(tmp_path / "a.xml", f"<testsuite>{GOOD}{other}</testsuite>")) == (counts, None)


@pytest.mark.parametrize("encoding", ["Shift_JIS", "EUC-JP", "EUC-KR", "GB2312", "ISO-8859-1", "UTF-16"])
def test_a_file_is_read_in_its_declared_encoding(tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?><testsuite><testcase name="表示"/></testsuite>'
    (tmp_path / "a.xml").write_bytes(text.encode(encoding, "replace"))
    assert read("junit", tmp_path / "a.xml") == ((1, 1), None)


def test_two_files_of_one_name_both_count(tmp_path):
    assert read("coverage", write(tmp_path / "a.xml", f"<coverage>{classes(0, 1)}</coverage>")) == ((1, 2), None)


@pytest.mark.parametrize(
    ("key", "content"),
    [
        ("junit", f'<testsuite tests="1" errors="1">{GOOD}</testsuite>'),
        ("junit", f'<testsuite tests="1" skipped="1">{GOOD}</testsuite>'),
        ("junit", f'<testsuites tests="9"><testsuite tests="1">{GOOD}</testsuite></testsuites>'),
        ("junit", f'<testsuites><testsuite>{GOOD}</testsuite><testsuite tests="0" errors="1"/></testsuites>'),
        ("coverage", f'<coverage lines-covered="1" lines-valid="1">{classes(0)}</coverage>'),
        ("coverage", f'<coverage lines-covered="2" lines-valid="1">{classes(1)}</coverage>'),
        ("coverage", f'<coverage line-rate="0.5">{classes(1)}</coverage>'),
    ],
)
def test_a_file_at_odds_with_its_totals_counts_nothing(tmp_path, key, content):
    assert read(key, write(tmp_path / "a.xml", content)) == ((), "totals-disagree")


def test_one_doubtful_file_lets_no_requirement_pass(tmp_path):
    def judged():
        measurements = {"junit": tmp_path / "*.xml", "test_cases_needed": 1}
        required = {"metric": "test-maturity", "limit": 0.9}
        return faultcast.analyze(PAPERS / "ntds.csv", measurements=measurements, requirement=required)

    write(tmp_path / "a.xml", f"<testsuite>{GOOD}</testsuite>")
    assert judged().verdict == "pass"
    write(tmp_path / "b.xml", '<testsuite errors="1"/>')
    result = judged()
    assert result.verdict == "inconclusive"
    assert any("b.xml states failures+errors = 1 but lists 0" in warning for warning in result.warnings)
