"""This release beside the earlier ones at the same age, and what will reach its users."""

from collections.abc import Callable

from faultcast.analysis.comparison import Comparison, LineFigures
from faultcast.analysis.result import Result
from faultcast.core.text.formatting import NOTHING, day, number, percent, with_noun
from faultcast.core.text.i18n import _, marked, prose
from faultcast.report.text.blocks import Answer, TextTable, cell

ESCAPES, LINES_SHOWN = "escaped-faults", 5
GIVEN_BY = {
    "day": marked("A ticket counts for the newest release on its day."),
    "commit": marked("A ticket counts for the release that first shipped its fault, where that is known."),
}


def releases(result: Result) -> Answer | None:
    if (comparison := result.comparison) is None:
        return None
    question = _("How does {line} compare with earlier releases?", line=comparison.line)
    return Answer(question, _standing(comparison), "", table=_table(result, comparison), key="releases")


def _standing(comparison: Comparison) -> str:
    """Rank the release among those in the table, which holds the figures."""
    *before, this = comparison.releases[-LINES_SHOWN:]
    earlier = [line.escaped for line in before if line.weeks == this.weeks]
    if this.weeks is None:
        return _("It is not released yet.")
    if not earlier:
        return _("No earlier release can be compared at its age.")
    if this.escaped > max(earlier):
        return _("It has more escapes than any release below had at its age.")
    if this.escaped < min(earlier):
        return _("It has fewer escapes than any release below had at its age.")
    return _("Its escapes are within the range of the releases below.")


def _table(result: Result, comparison: Comparison) -> TextTable:
    def after_release(line: LineFigures, count: int | None) -> str:
        if line.weeks is None or line.weeks == comparison.weeks or count is None:
            return number(None if line.weeks is None else count)
        return _("{count} in {length}", count=number(count), length=with_noun(line.weeks, "week"))

    def unfound(line: LineFigures) -> str:
        if line.residual_new.median is None:
            return NOTHING
        is_headline = line.line == comparison.line and line.residual_new == result.residual_new
        return _("see below") if is_headline else cell(line.residual_new)

    columns: dict[str, Callable[[LineFigures], str]] = {
        _("Release"): lambda line: line.line,
        _("Released"): lambda line: (
            _("due {day}", day=day(line.released)) if line.released and line.weeks is None else day(line.released)
        ),
        _("Found before"): lambda line: number(line.found_before),
        _("Escapes"): lambda line: after_release(line, line.escaped),
        _("Severe"): lambda line: number(None if line.weeks is None else line.escaped_severe),
        _("Caught before"): lambda line: percent(line.removed_share),
        _("Regressions"): lambda line: number(line.regressions),
        _("Median days to fix"): lambda line: number(line.median_days_to_fix, 2),
        _("Test effort"): lambda line: number(line.test_effort),
        _("Lines changed"): lambda line: number(line.lines_changed),
        _("Unfound in new code"): unfound,
    }
    lines = comparison.releases[-LINES_SHOWN:][::-1]
    cells = {title: [text(line) for line in lines] for title, text in columns.items()}
    cells = {title: column for title, column in cells.items() if set(column) != {NOTHING}}
    age = with_noun(comparison.weeks, "week")
    note = prose(
        _("Escapes are faults that users reported in the first {age}.", age=age)
        if comparison.says_who
        else _("Escapes are faults reported in the first {age}.", age=age),
        _(GIVEN_BY[comparison.given_by]) if comparison.given_by in GIVEN_BY else "",
        _("More users bring more reports."),
    )
    return TextTable(list(cells), list(zip(*cells.values(), strict=True)), note, words=2)
