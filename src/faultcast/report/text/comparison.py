"""This release beside the earlier ones at the same age, and what will reach its users."""

from collections.abc import Callable, Iterator

from faultcast.analysis.comparison import Comparison, LineFigures
from faultcast.analysis.result import Result
from faultcast.core.text.formatting import NOTHING, counted, day, exact_percent, number, with_noun
from faultcast.core.text.i18n import _, marked, prose, term
from faultcast.report.text.blocks import Answer, TextTable, Tone, cell, faults, tabulated
from faultcast.report.text.wording import bounds_on, is_limited, times_usual

ESCAPES, LINES_SHOWN = "escaped-faults", 5
GIVEN_BY = {
    "day": marked("Tickets go to their day's newest release."),
    "commit": marked("Dated faults go to the release that first shipped them."),
}


def releases(result: Result) -> Answer | None:
    if (comparison := result.comparison) is None:
        return None
    said, basis = list(filter(None, _outlook(result, comparison))), result.escape_basis
    question = _("How does {line} compare with earlier releases?", line=comparison.line)
    tone: Tone = "unsure" if basis and basis.is_weak else "plain"
    return Answer(question, said[0], prose(*said[1:]), tone, _table(result, comparison), "releases")


def forecasts_escapes(result: Result) -> bool:
    basis = result.escape_basis
    return bool(result.comparison and basis and basis.basis != "counted" and result.escapes.median is not None)


def _outlook(result: Result, comparison: Comparison) -> Iterator[str]:
    basis, is_out = result.escape_basis, comparison.releases[-1].weeks is not None
    if basis and basis.warning:
        yield basis.warning.fact
        yield _("The test hours would tell.") if basis.wants_effort and not basis.doubt else ""
    elif is_out or not forecasts_escapes(result):
        yield _standing(comparison)
    if basis and forecasts_escapes(result):
        said = {"faults": faults(result.escapes, bounds_on(result, ESCAPES)), "length": with_noun(basis.weeks, "week")}
        if basis.doubt:
            yield _("Escapes in its first {length}, at face value: {faults}.", **said)
        else:
            yield _("Escapes expected in its first {length}: {faults}.", **said)
        yield "" if is_limited(result, f"{ESCAPES}:times-usual") else times_usual(basis.times_usual)
        if weeks := round(basis.test_weeks_left):
            yield counted("It assumes {n} more week of testing.", "It assumes {n} more weeks of testing.", weeks)


def _standing(comparison: Comparison) -> str:
    """Rank the release among those in the table, which holds the figures."""
    *before, this = comparison.releases[-LINES_SHOWN:]
    earlier = [line.escaped for line in before if line.weeks == this.weeks]
    if this.weeks is None:
        return _("It is not released yet.")
    if not earlier:
        return _("No earlier release can be compared at its age.")
    if this.escaped > max(earlier):
        return _("It has the most escapes for its age.")
    if this.escaped < min(earlier):
        return _("It has the fewest escapes for its age.")
    return _("Its escapes are within the earlier range.")


def _table(result: Result, comparison: Comparison) -> TextTable:
    def escaped(line: LineFigures) -> str:
        if line.weeks is None or line.weeks == comparison.weeks:
            return NOTHING if line.weeks is None else number(line.escaped)
        return _("{count} in {length}", count=number(line.escaped), length=with_noun(line.weeks, "week"))

    def unfound(line: LineFigures) -> str:
        if line.residual_new.median is None:
            return NOTHING
        is_headline = line.line == comparison.line and line.residual_new == result.residual_new
        return _("see below") if is_headline else cell(line.residual_new)

    has_tests = any(line.found_before for line in comparison.releases)
    columns: dict[str, Callable[[LineFigures], str]] = {
        _("Release"): lambda line: line.line,
        _("Released"): lambda line: (
            _("due {day}", day=day(line.released)) if line.released and line.weeks is None else day(line.released)
        ),
        _("Found before"): lambda line: number(line.found_before if has_tests else None),
        _("Escapes in {length}", length=with_noun(comparison.weeks, "week")): escaped,
        _("Severe"): lambda line: number(None if line.weeks is None else line.escaped_severe),
        _("Caught before"): lambda line: exact_percent(line.removed_share),
        _("Regressions"): lambda line: number(line.regressions),
        _("Median days to fix"): lambda line: number(line.median_days_to_fix, 2),
        _("Test effort"): lambda line: number(line.test_effort, 2),
        _("Lines changed"): lambda line: number(line.lines_changed),
        _("Unfound in new code"): unfound,
    }
    by_who, by_day = _("Escapes are faults that users reported."), _("Escapes are faults reported after release.")
    given_by = term(GIVEN_BY.get(comparison.given_by, ""))
    note = prose(by_who if comparison.says_who else by_day, _("More users report more."), given_by)
    return tabulated(columns, comparison.releases[-LINES_SHOWN:][::-1], note)
