"""A command as a build's gate: its checks in the terminal, as JUnit XML and as Markdown, and its exit status."""

import re
from argparse import Namespace
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree

from faultcast.cli.parser import ALERTING, DONE, FAILED
from faultcast.cli.terminal import say, text, warn
from faultcast.core.text.formatting import printable
from faultcast.portfolio.summary import Check, Summary, worst_first
from faultcast.report.text.blocks import TextTable

NO_LIMIT = "No limit is set, so nothing was judged."
NO_VERDICT = "No requirement is stated, so there is no verdict that could pass."
TONES = {"pass": "good", "close": "unsure", "fail": "bad", "undetermined": "unsure", "dormant": "plain"}
MARKS = {"good": "✅", "bad": "❌", "unsure": "⚠️", "plain": "💤"}
JUNIT_TAGS = {"fail": "failure", "undetermined": "error", "dormant": "skipped"}


def close_gate(arguments: Namespace, summaries: Sequence[Summary], *, needs_limit: bool) -> int:
    """Return the exit status. With `needs_limit`, having nothing to judge counts as undetermined."""
    verdicts = {summary.verdict for summary in summaries} - {None}
    if arguments.fail_on_verdict and not verdicts and not all(summary.status == "failed" for summary in summaries):
        warn([NO_VERDICT])
        summaries = [each.model_copy(update={"warnings": (*each.warnings, NO_VERDICT)}) for each in summaries]
    _write({"junit": arguments.junit, "markdown": arguments.markdown}, summaries)
    unjudged = [summary.product for summary in summaries if has_no_limit(summary)]
    if arguments.fail_on_alert or arguments.fail_on_undetermined or arguments.fail_on_verdict:
        warn(
            f"{product}: {NO_LIMIT} Give --limit or --alert, or an alert in the configuration." for product in unjudged
        )
        if not arguments.json:
            _show(summaries)
    # A version at rest keeps its last status, but is no longer shipped.
    statuses = {summary.status for summary in summaries if not summary.dormant}
    if "failed" in statuses:
        return FAILED
    fails = (
        arguments.fail_on_alert and "firing" in statuses,
        arguments.fail_on_undetermined and (statuses & {"firing", "undetermined"} or (needs_limit and unjudged)),
        arguments.fail_on_verdict and verdicts != {"pass"},
    )
    return ALERTING if any(fails) else DONE


def write_failure(files: Mapping[str, Path], message: str) -> None:
    _write(files, [Summary.of_failure("faultcast", date.today(), message)])


def _write(files: Mapping[str, Path | None], summaries: Sequence[Summary]) -> None:
    for flag, write in (("junit", junit), ("markdown", markdown)):
        if path := files.get(flag):
            # Written in place, since a job's summary is a file that the runner has made.
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(write(summaries))


def _show(summaries: Sequence[Summary]) -> None:
    say()
    for summary in summaries:
        for check in (check for check in summary.all_checks if check.kind != "source" or check.outcome != "pass"):
            outcome, product = _outcome(check, summary), f"{summary.product}: " if len(summaries) > 1 else ""
            say(text(outcome.upper(), TONES[outcome]), product + check.text)


def _outcome(check: Check, summary: Summary) -> str:
    if summary.dormant and check.outcome != "pass":
        return "dormant"
    return "close" if check.close else check.outcome


def has_no_limit(summary: Summary) -> bool:
    return summary.status != "failed" and all(check.kind == "source" for check in summary.checks)


def junit(summaries: Sequence[Summary]) -> bytes:
    """Write a test case for each check. What cannot be judged is an error, since a skipped test reads as harmless."""
    root = ElementTree.Element("testsuites", name="faultcast")
    for summary in summaries:
        product = printable(summary.product)
        suite = ElementTree.SubElement(root, "testsuite", name=product)
        for check in summary.all_checks:
            name = printable(f"{check.kind}: {check.name}")
            case = ElementTree.SubElement(suite, "testcase", classname=product, name=name, time="0")
            tag = JUNIT_TAGS.get(outcome := _outcome(check, summary))
            about = {"message": printable(check.text), "type": outcome} if tag else {}
            ElementTree.SubElement(case, tag or "system-out", about).text = printable(check.text)
        if has_no_limit(summary):
            case = ElementTree.SubElement(suite, "testcase", classname=product, name="limits", time="0")
            ElementTree.SubElement(case, "skipped", message=NO_LIMIT)
        if summary.warnings:
            ElementTree.SubElement(suite, "system-err").text = "\n".join(map(printable, summary.warnings))
    for group in (*root, root):
        for key, tag in {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}.items():
            group.set(key, str(len(list(group.iter(tag)))))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def markdown(summaries: Sequence[Summary]) -> bytes:
    """Write each product's page one. The checks stand for its limits, since they also say what to do."""
    blocks = []
    for summary in worst_first(summaries):
        outcomes = [(_outcome(check, summary), check.text) for check in summary.all_checks]
        checks = TextTable(("Outcome", "Check"), [(f"{MARKS[TONES[it]]} {it}", said) for it, said in outcomes], words=2)
        blocks += [f"### {_escaped(summary.product)}: {_escaped(summary.headline)}", _table(checks)]
        blocks += [NO_LIMIT] if has_no_limit(summary) else []
        for answer in (each for each in summary.answers if each.key != "limits" and not summary.dormant):
            blocks += [f"#### {_escaped(f'{answer.question} {answer.headline}')}", _escaped(answer.detail)]
            blocks += [_table(answer.table), _escaped(answer.table.note)] if answer.table else []
        blocks.append("\n".join(f"- {_escaped(warning)}" for warning in summary.warnings))
    return "".join(f"{block}\n\n" for block in blocks if block).encode(errors="replace")


def _table(table: TextTable) -> str:
    header, *rows = (list(map(_escaped, row)) for row in (table.header, *table.rows))
    for row, link in zip(rows, table.links, strict=False):
        row[0] = f"[{row[0]}]({quote(link, safe=':/?#&=%+,')})" if link else row[0]
    rule = ["---" if column < table.words else "--:" for column in range(len(header))]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows)) if rows else ""


def _escaped(text: str) -> str:
    """Escape every sign, and break each mention and issue number, since a pull request would act on them."""
    escaped = re.sub(r"[!#-&*+/:<=>@\[-`{-~]|\.(?=\w\w)", r"\\\g<0>", printable(text).strip())
    return re.sub(r"[@#]", "\\g<0>\u200b", escaped)
