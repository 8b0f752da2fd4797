"""The counts of test cases and the coverage that a build's own files give.

Where a file states its own totals, our reading must agree with them. If it does not, nothing of that kind is counted.
"""

import hashlib
import re
from collections import Counter
from pathlib import Path
from typing import Annotated
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.core.user_files import from_disk, matching, naming, read_bytes
from faultcast.core.values import Value
from faultcast.settings.evaluation import Measurements
from faultcast.settings.source import OMIT_IF_UNSET

LINES, BRANCHES = ("lines_covered", "lines_coverable"), ("branches_covered", "branches")
PASSED = ("", "run", "pass", "passed", "success", "ok", "completed")
SKIPPED = ("skip", "skipped", "disabled", "ignored", "pending", "untested")
# How CTest and GoogleTest mark a test that was meant not to run, unlike one whose program is missing.
ON_PURPOSE = re.compile("SKIP_|DISABLED_|Disabled|suppressed")
RATE_ROUNDING = 0.01


class MeasuredFile(Value):
    name: str
    format: str
    sha256: str
    counts: dict[str, int]
    warning: Annotated[Cause | None, OMIT_IF_UNSET] = None


class _DisagreementError(Exception):
    """Its arguments are the name of a total, what the file states, and what it lists."""


def read_test_files(measurements: Measurements) -> tuple[MeasuredFile, ...]:
    junit = [_read(path, is_junit=True) for path in matching(measurements.junit)] if measurements.junit else []
    if not all(file.counts for file in junit):  # The others alone would look better than the whole.
        junit = [file.model_copy(update={"counts": {}}) for file in junit]
    return (*junit, _read(measurements.coverage, is_junit=False)) if measurements.coverage else tuple(junit)


def _read(path: Path, *, is_junit: bool) -> MeasuredFile:
    name, warning = from_disk(path.name), None
    with naming(path):
        content = read_bytes(path)
        try:
            root = _parse(content)
            kind, count = READERS.get(root.tag, ("", _test_cases))
            if not kind or is_junit != (kind == "JUnit"):
                raise ValueError(f"its root is <{root.tag}>")
            counts = count(root)
        except _DisagreementError as error:
            total, stated, listed = error.args
            counts, warning = {}, because("totals-disagree", file=name, total=total, stated=stated, listed=listed)
        except (ElementTree.ParseError, DefusedXmlException, ValueError, LookupError) as error:
            wanted = "JUnit" if is_junit else "Cobertura or JaCoCo"
            raise InputError(
                f"this is not {wanted} XML ({str(error)[:200]}). Write it again with the test tool."
            ) from None
        if not (is_junit or warning or counts.get("lines_coverable")):
            raise InputError("it measures no line. Check that the tests ran with coverage.")
    if root.get("name") == "jest tests" and root.get("errors", "0") == "0":
        warning = warning or because("jest-may-omit", file=name)
    digest = hashlib.sha256(content).hexdigest()
    return MeasuredFile(name=name, format=kind, sha256=digest, counts=counts, warning=warning)


def _parse(content: bytes) -> Element:
    # The parser knows no East Asian encoding. Only names can be lost in decoding, and they are not counted.
    declared = re.match(rb"""<\?xml[^>]*encoding=["']((?i:(?!utf))[\w-]+)""", content)
    encoding = declared and declared[1].decode().lower().replace("windows-31j", "cp932")
    root: Element = ElementTree.fromstring(content.decode(encoding, "replace") if encoding else content)
    return root


def _test_cases(root: Element) -> dict[str, int]:
    outcomes = Counter[str]()
    for suite in (each for each in root.iter() if each.tag in ("testsuites", "testsuite")):
        _check_totals(suite)
        outcomes += _own_outcomes(suite)
    return {"test_cases_run": outcomes["passed"] + outcomes["failed"], "test_cases_passed": outcomes["passed"]}


def _outcome(case: Element) -> str:
    status, tags = case.get("status", "").lower(), {child.tag for child in case}
    if tags & {"failure", "error"}:
        return "failed"
    if status == "notrun":
        return "skipped" if any(ON_PURPOSE.search(str(each.attrib)) for each in case.iter()) else "failed"
    if status not in PASSED + SKIPPED:
        return "failed"
    return "skipped" if status in SKIPPED or "skipped" in tags else "passed"


def _check_totals(suite: Element) -> None:
    """Refuse a suite that states more tests, failures or skips than its cases show."""
    cases = list(suite.iter("testcase"))
    failed = [case for case in cases if _outcome(case) == "failed"]
    listed = {
        "tests": len(cases),
        "failures+errors": sum(sum(child.tag in ("failure", "error") for child in case) or 1 for case in failed),
        "skipped": sum(_outcome(case) != "passed" for case in cases),
    }
    for total, shown in listed.items():
        if (stated := sum(int(suite.get(name) or 0) for name in total.split("+"))) > shown:
            raise _DisagreementError(total, stated, shown)


def _own_outcomes(suite: Element) -> Counter[str]:
    """Count the cases directly in a suite, and no more of them than it states."""
    cases = suite.findall("testcase")
    outcomes, stated = list(map(_outcome, cases)), int(suite.get("tests") or len(cases))
    if len(cases) > stated:  # pytest lists each rerun as a case that passed, and only the last with its outcome.
        worst_last = sorted(cases, key=lambda case: ("passed", "skipped", "failed").index(_outcome(case)))
        outcomes = list({(case.get("classname"), case.get("name")): _outcome(case) for case in worst_last}.values())
    own = Counter(outcomes) - Counter(passed=max(len(outcomes) - stated, 0))  # jest-junit lists a to-do as passed.
    # An error of the suite itself, as in its set-up, is on no case.
    return own + Counter(failed=sum(child.tag in ("failure", "error") for child in suite))


def _cobertura(root: Element) -> dict[str, int]:
    # A method repeats its class's lines.
    lines = [(each.get("filename"), line) for each in root.iter("class") for line in each.iterfind("lines/line")]
    hits = [(file, line.get("number"), int(float(line.attrib["hits"]) > 0), 1) for file, line in lines]
    branches = [
        (file, line.get("number"), int(found[1]), int(found[2]))
        for file, line in lines
        if (found := re.search(r"\((\d+)/(\d+)\)", line.get("condition-coverage", "")))
    ]
    counts: dict[str, int] = {}
    for names, plural, rate, listed in (
        (LINES, "lines", "line-rate", hits),
        (BRANCHES, "branches", "branch-rate", branches),
    ):
        covered, total = _coverage(root, plural, rate, listed)
        counts |= dict(zip(names, (covered, total), strict=True)) if total else {}
    return counts


def _coverage(
    root: Element, plural: str, rate: str, listed: list[tuple[str | None, str | None, int, int]]
) -> tuple[int, int]:
    """Take the root's totals, since the lines do not show every branch. Without them, add up the lines."""
    covered, total = sum(line[2] for line in listed), sum(line[3] for line in listed)
    if {f"{plural}-covered", f"{plural}-valid"} <= root.attrib.keys():
        covered, total = int(root.attrib[f"{plural}-covered"]), int(root.attrib[f"{plural}-valid"])
        # Classes may share a line, so only one that none of them covers is surely missed.
        missed = {line[:2] for line in listed} - {line[:2] for line in listed if line[2] == line[3]}
        if covered < 0 or len(missed) > total - covered:
            raise _DisagreementError(f"{plural} missed", total - covered, len(missed))
    elif total and rate in root.attrib:
        stated = float(root.attrib[rate].replace(",", "."))
        if not abs(stated - covered / total) <= RATE_ROUNDING:
            raise _DisagreementError(rate, root.attrib[rate][:20], round(covered / total, 3))
    return covered, total


def _jacoco(root: Element) -> dict[str, int]:
    counts: dict[str, int] = {}
    for counter in root.iterfind("counter"):
        if names := {"LINE": LINES, "BRANCH": BRANCHES}.get(counter.attrib["type"]):
            covered, missed = (int(counter.attrib[name]) for name in ("covered", "missed"))
            if min(covered, missed) < 0:
                raise ValueError("a counter is negative")
            counts |= dict(zip(names, (covered, covered + missed), strict=True))
    return counts


READERS = {
    "testsuites": ("JUnit", _test_cases),
    "testsuite": ("JUnit", _test_cases),
    "coverage": ("Cobertura", _cobertura),
    "report": ("JaCoCo", _jacoco),
}
