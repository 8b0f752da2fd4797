"""Counts that set a release beside the earlier ones at the same age, and a quarter beside the earlier quarters."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from faultcast.core.failure_data import Floats, Mask
from faultcast.core.values import Range, Value
from faultcast.core.version_names import line_of
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.observation import Observation
from faultcast.inputs.counting.release_history import (
    Faults,
    GivenBy,
    Line,
    LineCounts,
    LineHistory,
    ReleaseHistory,
    first_days,
    median_of,
    number_of,
)

MOST_QUARTERS = 12


class LineFigures(LineCounts):
    removed_share: float | None
    """The share of its faults that were found before its release: the defect removal efficiency."""
    test_effort: float | None
    lines_changed: int | None = None
    residual_new: Range = Range()


class Comparison(Value):
    weeks: float
    """The age at which the lines are compared."""
    line: str
    """The line that is asked about, which is the last of `releases`."""
    given_by: GivenBy
    """Whether a ticket goes to the version that it names, to the newest release on its day, or by its dated commit."""
    says_who: bool
    """Whether the source says who found a fault. If not, all that are reported after the release count as escapes."""
    releases: tuple[LineFigures, ...]


class Quarter(Value):
    """A calendar quarter's faults. What the source cannot tell is None."""

    name: str
    is_complete: bool
    faults: int
    escaped: int | None
    removed_share: float | None
    median_days_to_fix: float | None
    """The median time to fix of the faults that were fixed in the quarter."""
    regressions: int | None
    open_severe: int | None
    """The severe faults that were open at its end."""


def compare(history: ReleaseHistory, new_code: Mapping[Line, tuple[int | None, Range]]) -> Comparison:
    """Set the lines side by side. `new_code` has the lines of code that each changed, and its new residual."""
    has_tests = any(line.found_before for line in history.lines)

    def figures(line: LineHistory) -> dict[str, object]:
        changed, residual = new_code.get(line_of(line.line), (None, Range()))
        return dict(line) | {
            "removed_share": _share(line.found_before, line.escaped) if has_tests and line.weeks else None,
            "test_effort": sum(line.test_effort) if line.test_effort else None,
            "lines_changed": changed,
            "residual_new": residual,
        }

    releases = list(map(figures, history.lines))
    return Comparison.model_validate(dict(history) | {"line": history.lines[-1].line, "releases": releases})


def _share(removed: int, escaped: int) -> float | None:
    return removed / (removed + escaped) if removed + escaped else None


def quarters(seen: Observation) -> tuple[Quarter, ...]:
    """Count the product's own faults in each of the last calendar quarters."""
    if seen.ledger is None or (until := seen.tally.observed_until) is None:
        return ()
    faults, has_closings = Faults.of(seen.ledger), "resolved" in seen.tally.columns
    released, created, closed = _release_days(faults, seen.history), faults.created, faults.days("resolved")
    escaped = faults.escaped(released)
    removed = ~escaped & (faults.in_test | (created < released))
    reported, is_open, found = faults.days("created"), faults.where("state", rules.OPEN), []
    for period in pd.period_range(seen.calendar[0], until, freq="Q")[-MOST_QUARTERS:]:
        start, end = number_of(period.start_time.date()), number_of(period.end_time.date()) + 1
        new, left_open = (created >= start) & (created < end), (reported < end) & (is_open | (closed >= end))
        found.append(
            Quarter(
                name=f"{period.year}-Q{period.quarter}",
                is_complete=until.date() >= period.end_time.date(),
                faults=new.sum(),
                escaped=_among(new, escaped if seen.history or faults.says_who else None),
                removed_share=_share((new & removed).sum(), (new & escaped).sum()) if removed.any() else None,
                median_days_to_fix=median_of(faults.days_to_fix[(closed >= start) & (closed < end)]),
                regressions=_among(new, faults.regression),
                open_severe=_among(left_open, faults.severe if has_closings else None),
            )
        )
    return tuple(found)


def _among(rows: Mask, kind: Mask | None) -> int | None:
    return None if kind is None else int((rows & kind).sum())


def _release_days(faults: Faults, history: ReleaseHistory | None) -> Floats:
    """Give the day from which users could meet each fault, or NaN if that is not known."""
    days = np.full(len(faults.rows), np.nan)
    if history is None:
        return days
    released = first_days(history.days)
    if history.given_by != "version":
        return np.where(faults.created >= (first := number_of(min(released.values()))), first, days)
    for line, rows in faults.by_line.items():
        if line in released or line > max(released):
            days[rows] = np.fmin(days[rows], number_of(released.get(line)))
    return days
