"""The forecast of a release's escapes, and what it rests on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from faultcast.core.failure_data import Floats
from faultcast.core.text.causes import Cause, because
from faultcast.core.values import Range, Value
from faultcast.core.version_names import line_of
from faultcast.forecast.distribution import NORMAL_BELOW, NORMAL_EDGES, Distribution, Predictive
from faultcast.forecast.escapes.link import EscapeConstants, Level, Link, Test, common_level
from faultcast.forecast.tracker.state import TrackerState
from faultcast.inputs.counting.observation import Observation
from faultcast.inputs.counting.release_history import LineHistory, ReleaseHistory

EscapeGrounds = Literal["counted", "test", "tickets", "usual"]


class EscapeBasis(Value):
    line: str
    weeks: float
    """The horizon."""
    basis: EscapeGrounds
    """The horizon is over, or else the figure follows from the test, from the release's tickets, or from neither."""
    so_far: int
    usual: float | None
    """The median of the earlier lines' escapes."""
    times_usual: float | None
    learnt_from: tuple[str, ...]
    found: int
    usual_found: float | None = None
    """What the earlier tests had found by the same stage."""
    effort: float | None = None
    usual_effort: float | None = None
    is_weak: bool = False
    """Whether the test was much weaker than usual: by its hours or, without them, by its finds."""
    wants_effort: bool = False
    test_weeks_left: float
    """The forecast assumes that the test goes on this long, at its recent pace."""
    warning: Cause | None = None
    doubt: Cause | None
    """Why no limit on the figure is met."""


@dataclass(frozen=True, eq=False)
class Escapes:
    """The escapes of the last line of a history. All times are in weeks."""

    history: ReleaseHistory
    constants: EscapeConstants
    tickets: Callable[[float], Distribution] | None
    """The forecast of the line's tickets in the coming weeks, where there is one."""
    ships_in: float | None
    """The time to the ship date, which stands in for a release day that is not known."""
    silent_weeks: int
    week: float
    """A week in the data's own unit."""

    @property
    def line(self) -> LineHistory:
        return self.history.lines[-1]

    @property
    def is_out(self) -> bool:
        return (self.line.age or 0) > 0

    @property
    def test_weeks_left(self) -> float:
        return (self.ships_in or 0) if self.line.age is None else max(-self.line.age, 0)

    def _age(self, line: LineHistory) -> float:
        """Give the weeks for which a line's users have been heard. An export's sudden silence does not count."""
        return max((line.age or 0) - self.silent_weeks, 0)

    @cached_property
    def _timing(self) -> tuple[Floats, Floats]:
        """Give the ends of the horizon's weeks, and the share of the escapes that has usually come by each."""
        horizon = self.history.horizon
        ends = np.minimum(np.arange(1, np.ceil(horizon) + 1), horizon)
        complete = [line.by_week for line in self.history.lines[:-1] if self._age(line) >= horizon]
        counts = self.constants.flat_faults * ends / horizon + np.sum(complete, axis=0)
        return np.append(0, ends), np.append(0, counts / counts[-1])

    def _seen(self, line: LineHistory) -> float:
        return float(np.interp(self._age(line), *self._timing))

    @cached_property
    def _earlier(self) -> list[LineHistory]:
        known = [line for line in self.history.lines[:-1] if self._seen(line) >= self.constants.least_seen]
        return known if len(known) >= self.constants.least_earlier else []

    def _totals(self, lines: list[LineHistory]) -> tuple[Floats, Floats]:
        """Give the log of each line's escapes over the whole horizon, and its variance."""
        counts, seen = np.array([[line.so_far + 0.5, self._seen(line)] for line in lines]).T
        return np.log(counts / seen), 1 / counts + self.constants.timing_spread**2 * (1 - seen)

    def usual(self, *, severe: bool = False) -> float | None:
        if not self._earlier:
            return None
        usual = float(np.median([line.so_far / self._seen(line) for line in self._earlier]))
        # Severe escapes are too few for a median of their own.
        return (usual * self._severe_share(self._earlier)[0] if severe else usual) or None

    def _severe_share(self, lines: list[LineHistory]) -> tuple[float, float]:
        """Give the share of the escapes that are severe, and the variance of its log."""
        severe, escaped = sum(line.severe_so_far for line in lines) + 0.5, sum(line.so_far for line in lines) + 1
        return severe / escaped, (1 - severe / escaped) * (1 / severe + self.constants.share_drift)

    @cached_property
    def _tested(self) -> list[LineHistory]:
        """List the earlier lines whose tests there are to learn from: those with hours, if there are enough."""
        c, earlier = self.constants, self._earlier
        tested = [line for line in earlier if line.found_before >= c.least_finds]
        timed = [line for line in tested if any(line.test_effort)]
        if len(timed) >= c.least_earlier and any(self.line.test_effort):
            return timed
        found, escaped = sum(line.found_before for line in earlier), sum(line.so_far for line in earlier)
        has_phase = self.history.says_who or timed or found >= c.least_removed * (found + escaped)
        return tested if has_phase and len(tested) >= max(c.least_earlier, len(earlier) / 2) else []

    @cached_property
    def has_hours(self) -> bool:
        return bool(self._tested) and all(any(line.test_effort) for line in (*self._tested, self.line))

    @cached_property
    def link(self) -> Link | None:
        if not self._tested or not self.line.found_before:
            return None
        tests = [Test.of(line, self.has_hours, self.constants) for line in (*self._tested, self.line)]
        return Link(tests, *self._totals(self._tested), self.has_hours, self.constants)

    @cached_property
    def basis(self) -> EscapeGrounds | None:
        if self._age(self.line) >= self.history.horizon:
            return "counted"
        if self.link:
            return "test"
        return "tickets" if self.is_out and self.tickets else "usual" if self._earlier else None

    def to_come(self, more_weeks: float | None = None, *, severe: bool = False) -> Distribution | None:
        """Predict the escapes that have yet to be reported. `more_weeks` of testing replace those that are planned."""
        coming = self._planned if more_weeks is None or self.is_out else self._after(more_weeks)
        return coming.part(*self._severe_share([*self._earlier, self.line])) if coming and severe else coming

    @cached_property
    def _planned(self) -> Distribution | None:
        return None if self.basis == "counted" else self._after(self.test_weeks_left)

    def _after(self, more_weeks: float) -> Distribution | None:
        c, level = self.constants, self.link.escapes(more_weeks) if self.link else None
        if level is None and self._earlier:
            level = Level.of(*common_level(*self._totals(self._earlier), c))
        by_earlier = level.rest(self.line.so_far, self._seen(self.line), c).count(c.dispersion) if level else None
        if self.basis != "tickets" or self.tickets is None:
            return by_earlier
        by_tickets = self.tickets(self.history.horizon - self._age(self.line))
        if by_earlier is None:
            return by_tickets
        # On open trackers, the two together forecast better than either.
        log_means = [np.log(each.mean_at(NORMAL_EDGES)) for each in (by_tickets, by_earlier)]
        return Distribution(np.mean(log_means, axis=0), NORMAL_BELOW, c.dispersion)

    def range(self, more_weeks: float | None = None) -> Range:
        coming, known = self.to_come(more_weeks), self.line.so_far
        if self.basis == "counted":
            return Range(lower=known, median=known, upper=known)
        return coming.range().plus(known) if coming else Range()

    def _usual_by_now(self, weekly: Callable[[LineHistory], tuple[float, ...]]) -> float:
        """Give the median of the earlier tests' totals, when they had as long to go as this one has."""
        totals = (np.cumsum(weekly(line))[::-1] for line in self._tested)
        return float(np.median([np.interp(self.test_weeks_left, np.arange(len(t)), t, right=0) for t in totals]))

    @cached_property
    def facts(self) -> EscapeBasis | None:
        if self.basis is None:
            return None
        line, usual, effort, usual_effort = self.line, self.usual(), None, None
        if self.has_hours:
            effort, usual_effort = sum(line.test_effort), self._usual_by_now(lambda each: each.test_effort)
        usual_found = self._usual_by_now(lambda each: each.test_finds) if self._tested else None
        own, expected = (effort, usual_effort) if self.has_hours else (line.found_before, usual_found)
        warning = None
        if own is not None and expected and own < self.constants.weak * expected:
            name = "few-hours" if self.has_hours else "few-finds"
            warning = because(name, line=line.line, own=round(own), usual=round(expected))
        return EscapeBasis(
            line=line.line,
            weeks=self.history.horizon,
            basis=self.basis,
            so_far=line.so_far,
            usual=usual,
            times_usual=usual and (self.range().median or 0) / usual,
            learnt_from=tuple(each.line for each in (self._tested if self.link else self._earlier)),
            found=line.found_before,
            usual_found=usual_found,
            effort=effort,
            usual_effort=usual_effort,
            is_weak=warning is not None,
            wants_effort=warning is not None and not self.has_hours,
            test_weeks_left=self.test_weeks_left,
            warning=warning,
            doubt=self._doubt(warning),
        )

    @property
    def assumes_steady_testing(self) -> bool:
        return self.basis == "test" and not self.is_out and (not self.has_hours or self.test_weeks_left > 0)

    @property
    def weakness(self) -> Cause | None:
        """Tell of a weak test, until the release's users have shown how it did."""
        return self.facts.warning if self.facts and self._seen(self.line) < self.constants.least_seen else None

    def _doubt(self, weakness: Cause | None) -> Cause | None:
        line = self.line
        if not (line.found_before or line.so_far):
            return because("no-tickets-yet", line=line.line)
        if self._seen(line) >= self.constants.least_seen:
            return None
        if self.basis == "usual":
            return because("only-the-usual", line=line.line)
        if self._tested and line.found_before < self.constants.least_finds:
            return because("test-just-begun", line=line.line)
        return None if self.has_hours or (self.link and self.link.ran_as_usual) else weakness


def escapes_of(
    seen: Observation, constants: EscapeConstants | None, state: TrackerState | None, ship_wait: float | None
) -> Escapes | Cause:
    if (history := seen.history) is None or constants is None:
        return because("escapes-need-method" if history else "no-release-day")
    # On an axis of effort there is no state, and no ship date to wait for.
    week = state.week if state else 1.0
    tickets = _tickets_of(state, history) if state else None
    return Escapes(history, constants, tickets, ship_wait and ship_wait / week, seen.silent_weeks, week)


def _tickets_of(state: TrackerState, history: ReleaseHistory) -> Callable[[float], Distribution] | None:
    """Forecast the tickets of all the versions of the history's last line, which rise and fall together."""
    line = line_of(history.lines[-1].line)
    if history.given_by == "version":
        parts: list[Predictive] = [state.release(i) for i, name in enumerate(state.by_release) if line_of(name) == line]
    elif state.chosen:
        parts = []
    else:
        parts = [state.residual.predictives()[1] if state.setting == "frozen" else state.steady]

    def within(weeks: float) -> Distribution:
        means = sum(part.faults(0, weeks * state.week).mean_at(NORMAL_EDGES) for part in parts)
        return Distribution(np.log(means), NORMAL_BELOW, 1.0)

    return within if parts else None
