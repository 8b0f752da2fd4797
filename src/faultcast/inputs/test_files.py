"""The counts of test cases and the coverage that a build's own files give."""

import hashlib
import re
from collections import Counter
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from faultcast.core.errors import InputError
from faultcast.core.user_files import from_disk, matching, naming, read_bytes
from faultcast.core.values import Value
from faultcast.settings.evaluation import Measurements

JACOCO = {"LINE": ("lines_covered", "lines_coverable"), "BRANCH": ("branches_covered", "branches")}


class MeasuredFile(Value):
    name: str
    format: str
    sha256: str
    counts: dict[str, int]


def read_test_files(measurements: Measurements) -> tuple[MeasuredFile, ...]:
    junit = matching(measurements.junit) if measurements.junit else []
    coverage = [measurements.coverage] if measurements.coverage else []
    return tuple(_read(path, is_junit=path in junit) for path in (*junit, *coverage))


def _read(path: Path, *, is_junit: bool) -> MeasuredFile:
    with naming(path):
        content = read_bytes(path)
        try:
            root = ElementTree.fromstring(content)
            if is_junit and root.tag in ("testsuites", "testsuite"):
                kind, counts = "JUnit", _test_cases(root)
            elif not is_junit and root.tag in ("coverage", "report"):
                kind, counts = ("Cobertura", _cobertura(root)) if root.tag == "coverage" else ("JaCoCo", _jacoco(root))
            else:
                raise ValueError(f"its root is <{root.tag}>")
        except (ElementTree.ParseError, DefusedXmlException, ValueError, LookupError) as error:
            wanted = "JUnit" if is_junit else "Cobertura or JaCoCo"
            raise InputError(
                f"this is not {wanted} XML ({str(error)[:200]}). Write it again with the test tool."
            ) from None
        if not is_junit and not counts.get("lines_coverable"):
            raise InputError("it measures no line. Check that the tests ran with coverage.")
    return MeasuredFile(
        name=from_disk(path.name), format=kind, sha256=hashlib.sha256(content).hexdigest(), counts=counts
    )


def _test_cases(root: Element) -> dict[str, int]:
    """Count the cases themselves, since nested suites repeat their totals. One that was skipped was not run."""
    outcomes = [{child.tag for child in case} | {case.get("status", "")} for case in root.iter("testcase")]
    run = [tags for tags in outcomes if tags.isdisjoint(("skipped", "notrun", "disabled"))]
    return {"test_cases_run": len(run), "test_cases_passed": sum(tags.isdisjoint(("failure", "error")) for tags in run)}


def _cobertura(root: Element) -> dict[str, int]:
    # A method repeats its class's lines, and two classes may share a file.
    lines = {
        (each.get("filename"), line.get("number")): line
        for each in root.iter("class")
        for line in each.iterfind("lines/line")
    }
    counts = Counter(
        lines_covered=sum(float(line.attrib["hits"]) > 0 for line in lines.values()), lines_coverable=len(lines)
    )
    for line in lines.values():
        if found := re.search(r"\((\d+)/(\d+)\)", line.get("condition-coverage", "")):
            counts.update(branches_covered=int(found[1]), branches=int(found[2]))
    return dict(counts)


def _jacoco(root: Element) -> dict[str, int]:
    counts: dict[str, int] = {}
    for counter in root.iterfind("counter"):
        if names := JACOCO.get(counter.attrib["type"]):
            covered, missed = (int(counter.attrib[name]) for name in ("covered", "missed"))
            if min(covered, missed) < 0:
                raise ValueError("a counter is negative")
            counts |= dict(zip(names, (covered, covered + missed), strict=True))
    return counts
