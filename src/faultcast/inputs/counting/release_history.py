"""Each release line's faults: those found before it shipped, and those that reached its users."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from faultcast.core.failure_data import Floats, Mask
from faultcast.core.values import Value
from faultcast.core.version_names import line_of, releases_among, version_order
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.counting.tickets import rows_by_name
from faultcast.inputs.tables.export import Effort

MOST_EARLIER, MOST_IDS, LONGEST_TEST_WEEKS = 8, 500, 104
# Tickets go by their versions if this share names one, and else by their commits if this share is dated.
LEAST_NAMED, LEAST_DATED = 0.2, 0.5
# A table of hours speaks for a test if it spans this share of the test's finds.
LEAST_SPANNED = 0.8
PREVIEW = re.compile(r"(?i)\d[\W_]*(alpha|beta|rc|pre|dev|snapshot|milestone|[abm]\d)")

GivenBy = Literal["version", "day", "commit"]
Line = tuple[int, ...]


class LineCounts(Value):
    """One line's faults, counted up to the age at which the lines are compared."""

    line: str
    released: date | None
    weeks: float | None
    """The age that the counts stand at, or None if the line is not out yet."""
    found_before: int
    escaped: int
    escaped_severe: int | None
    regressions: int | None
    median_days_to_fix: float | None
    by_week: tuple[int, ...]
    """The escapes by the end of each week since the release, up to today or the horizon."""
    tickets: dict[str, tuple[str, ...]] = {}
    """The ids behind each of the counts."""


class LineHistory(LineCounts):
    age: float | None
    """The weeks since the release, which are negative before its day."""
    severe_so_far: int
    test_finds: tuple[int, ...]
    test_effort: tuple[float, ...]
    """Like the finds, by week up to the release or today. It is empty where the hours are not known."""

    @property
    def so_far(self) -> int:
        return self.by_week[-1] if self.by_week else self.escaped


class ReleaseHistory(Value):
    """A release and the lines before it, oldest first. The evidence keeps this in place of their records."""

    horizon: float
    weeks: float
    """Like the horizon in weeks, the age at which the lines are compared."""
    given_by: GivenBy
    says_who: bool
    days: dict[str, date]
    """The first release day of every line."""
    lines: tuple[LineHistory, ...]
    worst_lines: tuple[LineHistory, ...] = ()
    """The lines if every unknown word means the worst, where that changes them."""

    def at_worst(self) -> Self:
        return self.model_copy(update={"lines": self.worst_lines or self.lines})


def first_days(*sources: Mapping[str, date]) -> dict[Line, date]:
    """Find each line's first release day. A later source outranks an earlier one, and a preview is no release."""
    by_version = {
        version_order(name)[:-1]: days[name]
        for days in sources
        for name in releases_among(days)
        if not PREVIEW.search(name)
    }
    return {version[:2]: day for version, day in sorted(by_version.items(), key=lambda pair: pair[1], reverse=True)}


def name_of(line: Line) -> str:
    return ".".join(map(str, line))


@dataclass(frozen=True, eq=False)
class Faults:
    """A ledger's faults as arrays. Days count from 1970, and what the source does not give is NaN."""

    rows: pd.DataFrame

    @classmethod
    def of(cls, ledger: pd.DataFrame) -> Self:
        return cls(ledger[ledger["class"] == rules.FAULT])

    @classmethod
    def at_worst(cls, ledger: pd.DataFrame) -> Self:
        """Take every unknown word and empty cell to mean the worst."""
        rows = ledger[(ledger["class"] == rules.FAULT) | (ledger["doubt"] == rules.MAYBE_DEFECT)]
        worst = {name: word for name, word in (("severity", rules.SEVERE), ("found_by", rules.USER)) if name in rows}
        return cls(rows.assign(**{n: np.where(rows[n] == rules.UNKNOWN, word, rows[n]) for n, word in worst.items()}))

    def where(self, column: str, value: object = True) -> Mask:
        return (self.rows[column] == value).to_numpy() if column in self.rows else np.zeros(len(self.rows), bool)

    def days(self, column: str) -> Floats:
        if column not in self.rows:
            return np.full(len(self.rows), np.nan)
        since = self.rows[column].to_numpy("datetime64[s]") - np.datetime64(0, "s")
        return np.asarray(since / np.timedelta64(1, "D"))

    @cached_property
    def created(self) -> Floats:
        """The day of each report. An import's day is none."""
        return np.where(self.where("imported"), np.nan, self.days("created"))

    @cached_property
    def days_to_fix(self) -> Floats:
        return np.where(self.where("state", rules.FIXED), np.maximum(self.days("resolved") - self.created, 0), np.nan)

    @cached_property
    def by_user(self) -> Mask:
        return self.where("found_by", rules.USER)

    @cached_property
    def in_test(self) -> Mask:
        return self.where("found_by", rules.TEST)

    @property
    def says_who(self) -> bool:
        return bool(self.by_user.any() or self.in_test.any())

    @cached_property
    def severe(self) -> Mask | None:
        is_rated = "severity" in self.rows and not self.where("severity", "").all()
        return self.where("severity", rules.SEVERE) if is_rated else None

    @cached_property
    def regression(self) -> Mask | None:
        return self.where("regression") if "regression" in self.rows else None

    @cached_property
    def by_name(self) -> dict[str, rules.Rows]:
        return rows_by_name(pd.Categorical(self.rows["versions"]))

    @cached_property
    def by_line(self) -> dict[Line, Mask]:
        """Mark the faults that name a version of each line."""
        lines: dict[Line, Mask] = {}
        for name in releases_among(self.by_name):
            lines.setdefault(line_of(name), np.zeros(len(self.rows), bool))[self.by_name[name]] = True
        return lines

    @cached_property
    def named(self) -> Mask:
        return np.asarray(np.any([np.zeros(len(self.rows), bool), *self.by_line.values()], axis=0))

    def escaped(self, released: Floats | float) -> Mask:
        """Mark what a user found or, where the source does not say, what was reported from the release day on."""
        return np.asarray(self.by_user | (~self.in_test & (self.created >= released)))


def number_of(day: date | None) -> float:
    """Count a day from 1970. One that is not known is still to come."""
    return np.inf if day is None else float((day - date(1970, 1, 1)).days)


def median_of(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return round(float(np.median(known)), 1) if len(known) else None


@dataclass(frozen=True, eq=False)
class Releases:
    """A tracker's faults, given to its release lines. Every version of a split product shares one."""

    ledger: pd.DataFrame
    released: Mapping[Line, date]
    branched: Mapping[Line, date]
    effort: Effort | None
    today: date
    horizon: float
    by_milestone: bool
    is_worst: bool = False
    _histories: dict[Line, ReleaseHistory | None] = field(default_factory=dict, init=False)

    @cached_property
    def faults(self) -> Faults:
        return Faults.at_worst(self.ledger) if self.is_worst else Faults.of(self.ledger)

    def history_for(self, patterns: Sequence[str]) -> ReleaseHistory | None:
        if (line := self._line_for(patterns)) and line not in self._histories:
            self._histories[line] = self._history(line)
        return self._histories[line] if line else None

    def _line_for(self, patterns: Sequence[str]) -> Line | None:
        """Choose the line that a filter on versions asks about, or else the nearer of the last release and the next."""
        if patterns:
            chosen = releases_among([name for name in self.faults.by_name if fits(name, patterns)] or patterns)
            return max(map(line_of, chosen), default=None)
        out = [line for line, day in self.released.items() if day <= self.today]
        coming = min(self.released.keys() - set(out), key=self.released.__getitem__, default=None)
        if coming and out and self.released[coming] - self.today >= self.today - self.released[max(out)]:
            return max(out)
        return coming or max(out)

    def _history(self, line: Line) -> ReleaseHistory | None:
        day, start = self.released.get(line), np.nanmin(self.faults.created, initial=np.inf)
        if day is None and line < max(self.released):
            return None  # It is out, but nothing says since when.
        until = min(day or self.today, self.today)
        # A line from before the tracker, or one that no ticket names, would read as flawless.
        earlier = [
            other
            for other, released in sorted(self.released.items())
            if other < line and start <= number_of(released) and released <= until and self._rows_of(other).any()
        ]
        lines, age = [*earlier[-MOST_EARLIER:], line], self._age(line)
        weeks = min(age, self.horizon) if age and age > 0 else self.horizon
        counted = tuple(self._counts(each, weeks) for each in lines)
        worst = tuple(self._at_worst._counts(each, weeks) for each in lines)
        return ReleaseHistory(
            horizon=self.horizon,
            weeks=weeks,
            given_by=self.given_by,
            says_who=self.faults.says_who,
            days={name_of(each): day for each, day in sorted(self.released.items())},
            lines=counted,
            worst_lines=() if worst == counted else tuple(each.model_copy(update={"tickets": {}}) for each in worst),
        )

    @cached_property
    def _at_worst(self) -> "Releases":
        return replace(self, is_worst=True)

    @cached_property
    def given_by(self) -> GivenBy:
        faults = self.faults
        lately = faults.created >= number_of(sorted(self.released.values())[-MOST_EARLIER - 1 :][0]) - 365
        if not self.by_milestone and faults.named[lately].sum() >= LEAST_NAMED * lately.sum():
            return "version"
        is_dated = ~np.isnan(faults.days("introduced")[lately])
        return "commit" if is_dated.sum() >= LEAST_DATED * lately.sum() else "day"

    @cached_property
    def _in_order(self) -> list[Line]:
        return sorted(self.released, key=lambda line: (self.released[line], line))

    @cached_property
    def _places(self) -> Floats:
        """Give each fault that names no version its place in `_in_order`. One past the end is the next release."""
        faults, order = self.faults, self._in_order
        newest = np.searchsorted([number_of(self.released[line]) for line in order], faults.created, "right") - 1.0
        places = np.where(faults.in_test, newest + 1, newest)
        if self.given_by == "version":
            return np.where(~faults.named & (faults.by_user | faults.in_test), places, np.nan)
        if self.given_by == "commit":
            cuts = np.maximum.accumulate([number_of(self.branched.get(line) or self.released[line]) for line in order])
            came_in = np.floor(faults.days("introduced"))
            return np.where(np.isnan(came_in), places, np.searchsorted(cuts, came_in))
        return places

    def _rows_of(self, line: Line) -> Mask:
        order, faults = self._in_order, self.faults
        rows = self._places == (order.index(line) if line in order else len(order))
        if self.given_by == "version" and line in faults.by_line:
            rows |= faults.by_line[line]
        return np.asarray(rows & ~np.isnan(faults.created))

    def _age(self, line: Line) -> float | None:
        return (self.today + timedelta(days=1) - self.released[line]).days / 7 if line in self.released else None

    def _counts(self, line: Line, weeks: float) -> LineHistory:
        faults, rows, day, age = self.faults, self._rows_of(line), number_of(self.released.get(line)), self._age(line)
        since = np.maximum(faults.created - day, 0) / 7
        escapes = rows & faults.escaped(day) & (since < self.horizon)
        before, escaped = rows & ~faults.by_user & (faults.created < day), escapes & (since < weeks)
        severe, regression, both = faults.severe, faults.regression, before | escaped
        kinds = {
            "found_before": before,
            "escaped": escaped,
            "escaped_severe": None if severe is None else escaped & severe,
            "regressions": None if regression is None else both & regression,
        }
        weeks_out = int(np.ceil(np.clip(age or 0, 0, self.horizon)))
        finds, effort = self._test(line, faults.created[before])
        ids = faults.rows["id"]
        counts: dict[str, Any] = {name: None if kind is None else kind.sum() for name, kind in kinds.items()}
        return LineHistory(
            **counts,
            tickets={name: tuple(ids[kind][:MOST_IDS]) for name, kind in kinds.items() if kind is not None},
            line=name_of(line),
            released=self.released.get(line),
            weeks=min(age, weeks) if age and age > 0 else None,
            median_days_to_fix=median_of(faults.days_to_fix[both]),
            by_week=np.bincount(since[escapes].astype(int), minlength=weeks_out)[:weeks_out].cumsum().tolist(),
            age=age,
            severe_so_far=0 if severe is None else int((escapes & severe).sum()),
            test_finds=finds,
            test_effort=effort,
        )

    def _test(self, line: Line, finds: Floats) -> tuple[tuple[int, ...], tuple[float, ...]]:
        """Count a test's finds and hours by week. Hours go to the line that shipped next after they were spent."""
        end = min(number_of(self.released.get(line)), number_of(self.today) + 1)
        previous = max((day for day in map(number_of, self.released.values()) if day < end), default=None)
        start = finds.min(initial=end) if previous is None else finds.min(initial=previous)
        edges = end - 7 * np.arange(np.clip(np.ceil((end - start) / 7), 1, LONGEST_TEST_WEEKS), -1, -1)
        counts = tuple(np.histogram(np.maximum(finds, edges[0]), edges)[0].tolist())
        if self.effort is None:
            return counts, ()
        bounds = self.effort.edges.astype("datetime64[s]").astype(float) / 86_400
        if ((finds >= bounds[0]) & (finds < bounds[-1])).sum() < LEAST_SPANNED * len(finds):
            return counts, ()
        # A table may leave out the weeks with no testing, so a row does not reach across a gap.
        lengths = np.minimum(np.diff(bounds), np.median(np.diff(bounds)))
        shares = np.clip((np.maximum(edges, previous or edges[0])[:, None] - bounds[:-1]) / lengths, 0, 1)
        return counts, tuple(np.diff(shares @ self.effort.amounts).round(3).tolist())
