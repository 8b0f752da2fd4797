"""A residual that follows the code: changes bring faults in, and time takes them out (the Cape Cod method).

docs/forecast.md goes through it step by step. Times are in weeks.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from statistics import median
from typing import Self

import numpy as np
from scipy.special import exp1

from faultcast.core.failure_data import FailureData, Floats
from faultcast.core.text.causes import because
from faultcast.core.version_names import line_of, version_order
from faultcast.forecast.distribution import Distribution
from faultcast.forecast.estimate import CodeInputs, Forecast, LatentInputs
from faultcast.forecast.latent.hiding import Latent, LatentFaults
from faultcast.forecast.latent.residual import FaultsInCode
from faultcast.inputs.counting.tickets import QUARTER
from faultcast.inputs.repository.code_history import Code, CodeHistory, Weekly
from faultcast.models.trend import Trend

EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class CodeConstants:
    """benchmarks/tune_changes.py fits `factor` and the two spreads."""

    onset: float
    fading: float
    """At the age a, a change's faults are found at a rate of exp(−a / fading) / (a + onset)."""
    past_weeks: int
    rate_half_life: float
    settling_weeks: float
    """The latest tickets come to count in full over this time, as triage takes its course."""
    band: float
    """No quarter's rate counts as further than this factor from the median quarter's."""
    factor: float
    level_power: float
    """How far the product's own hiding times, and not the curve's, set the level."""
    widening: float
    new_spread: float
    least_history: float
    default_stretch: float
    least_scored: float
    stale_weeks: float
    stale_fixes: int
    dilution_power: float
    """Lines are counted a little otherwise for the size, so growth is taken to this power to be safe."""
    odd_quarter: float
    """Without a repository, the last quarter counts as within this factor of the year before."""

    def found_by(self, ages: Floats) -> Floats:
        """Integrate the rate of finding, from the age 0."""
        scaled = (np.maximum(ages, 0) + self.onset) / self.fading
        return np.asarray(np.exp(self.onset / self.fading) * (exp1(self.onset / self.fading) - exp1(scaled)))


@dataclass(frozen=True, eq=False)
class Hidden:
    """Exposure by its age. Its faults are those that the window ahead will bring to light."""

    ages: Floats
    amounts: Floats
    window: float
    constants: CodeConstants

    def each(self, wait: float = 0) -> Floats:
        ages = np.maximum(self.ages + wait, 0)
        return self.amounts * (self.constants.found_by(ages + self.window) - self.constants.found_by(ages))

    def after(self, wait: float = 0) -> float:
        return float(self.each(wait).sum())

    def younger(self, weeks: float) -> Self:
        return replace(self, amounts=self.amounts * np.clip(weeks + 0.5 - self.ages, 0, 1))

    def plus(self, other: Self) -> Self:
        """Add younger exposure, whose ages carry on from these."""
        return replace(self, ages=np.append(self.ages, other.ages), amounts=np.append(self.amounts, other.amounts))


@dataclass(frozen=True, eq=False)
class ChangedCode(Latent):
    """The faults in some of the code's changes."""

    age: float
    by_tickets: LatentFaults
    """The same by the tickets alone, which gives the spread."""
    scale: float
    all: Hidden
    part: Hidden
    is_growing: bool
    """Whether more changes will come, so that waiting does not lower the figure."""

    def faults(self, start: float = 0.0, end: float = np.inf) -> Distribution:
        c, wait = self.all.constants, 0 if self.is_growing else start / self.by_tickets.week
        part = self.part.after(wait)
        inherited = 1 - part / max(self.all.after(wait), 1e-9)
        variance = (c.widening * self.by_tickets.spread) ** 2 + (c.new_spread * inherited) ** 2
        return Distribution.log_normal(np.log(self.scale * part + 1e-9), variance)

    def intensity(self) -> Distribution:
        rate = self.scale * max(self.part.after(0) - self.part.after(1), 1e-9) / self.by_tickets.week
        return Distribution.log_normal(np.log(rate), self.by_tickets.spread**2)

    def scaled(self, factor: float) -> Self:
        return replace(self, scale=self.scale * factor)

    @property
    def whole(self) -> Self:
        return replace(self, part=self.all)

    def inputs(self) -> LatentInputs:
        weeks = self.scale / self.by_tickets.pace * np.array([self.all.after(), self.part.after()])
        return self.by_tickets.inputs().model_copy(update={"weeks": float(weeks[0]), "new_weeks": float(weeks[1])})


@dataclass(frozen=True, eq=False)
class FaultsInChanges(FaultsInCode):
    """The faults in the code by its changes or, with no repository, by the tickets."""

    constants: CodeConstants

    @cached_property
    def history(self) -> CodeHistory | None:
        history = self.state.code
        is_long = history and self._now - history.written.first >= self.constants.least_history
        return history if history and history.written.amounts and is_long else None

    @cached_property
    def weight(self) -> float:
        if self.history is None or self.state.setting == "frozen" or not self.has_faults:
            return super().weight
        # The repository shows whether development goes on, so a quiet tracker is no reason for a growth curve.
        c = self.latent
        grown = np.interp(self.busy_weeks + c.lines_weeks, (c.young_weeks, c.grown_weeks), (0, 1))
        return max(float(grown), super().weight)

    def paced(self, weekly: Floats) -> Floats:
        before, last = weekly[QUARTER : 5 * QUARTER], weekly[:QUARTER].sum()
        if len(before) < 4 * QUARTER or not last:
            return weekly
        # Any quarter of the year before is a precedent, so that a test phase is not taken for an odd quarter.
        quarters, odd = before.reshape(4, QUARTER).sum(axis=1), self.constants.odd_quarter
        usual = np.clip(last, quarters.min() / odd, quarters.max() * odd + 1)
        return np.append(weekly[:QUARTER] * usual / last, weekly[QUARTER:])

    def in_code(self, version: str | None) -> Latent:
        by_tickets = self.new_in(version) if version else self.main_line
        if self.history is None:
            return by_tickets
        code = self._code_of(version)
        whole, new = self._hidden(code.exposure), self._new(code)
        if code is self.history.main:
            whole, new = whole.plus(self._unfetched), new.plus(self._unfetched)
        return ChangedCode(by_tickets.age, by_tickets, self._rate * self._level, whole, new, version is None)

    def forecast(self, trend: Trend, horizon: float, like: Mapping[str, FailureData]) -> Forecast:
        made, state = super().forecast(trend, horizon, like), self.state
        if self.history is None and (state.code or state.new_since):
            unused = because("too-few-changes" if state.code else "new-since-needs-repository")
            made = replace(made, warnings=(*made.warnings, unused), new=None if state.new_since else made.new)
        if made.estimate.latent is None:
            return made
        latent = self.in_code(state.version)
        if not isinstance(latent, ChangedCode):
            return self._with_usual(made, self._usual_by_tickets()) if made.new else made
        assert self.history is not None
        c, code, stale = self.constants, self._code_of(state.version), len(self._unfetched.ages)
        stretch, lines = self._stretch(code), np.array(code.lines.amounts)
        last_commit = str(EPOCH + timedelta(weeks=self.history.last_week))
        inputs = CodeInputs(
            rate=self._rate,
            hidden=latent.all.after(),
            hidden_new=latent.part.after(),
            level=self._level,
            hiding_weeks=self.main_line.inputs().weeks,
            curve_weeks=self._curve_weeks,
            factor=c.factor,
            power=c.level_power,
            since=self._since(code),
            since_is="given" if state.new_since else "line" if code.since else "start" if state.version else "default",
            stretch_weeks=stretch,
            is_scored=stretch >= c.least_scored,
            lines=code.new_lines
            if self._by_ref(code)
            else round(lines @ np.clip(stretch + 0.5 - code.lines.ages(self._now), 0, 1)),
            stale_weeks=self._now - self.history.last_week if stale and code is self.history.main else 0,
        )
        made = replace(
            made,
            estimate=made.estimate.changed(code=inputs),
            new_by_line={
                line_of(name): (each.new_lines if each.since else None, self.in_code(name).faults().range())
                for name, each in sorted(self.history.releases.items(), key=lambda item: version_order(item[0]))
            },
            dilution=self._dilution(code, latent.all),
            hidden_exposure=latent.all.after,
        )
        if inputs.stale_weeks:
            warning = because("stale-clone", day=last_commit, fixed=self.history.fixed_since)
            made = replace(made, warnings=(*made.warnings, warning))
        return self._with_usual(made, self._usual(code, latent))

    @cached_property
    def _now(self) -> float:
        return self.state.epoch_week - self.state.weeks_ago

    def _hidden(self, exposure: Weekly) -> Hidden:
        ages = exposure.ages(self._now)
        known = ages > -1  # A backtest must not see later changes.
        return Hidden(ages[known], np.array(exposure.amounts)[known], self.latent.window, self.constants)

    def _expected(self, exposure: Hidden) -> Floats:
        """Give the faults that a rate of 1 would have had found in each of the tracker's weeks, the latest first."""
        c, weeks = self.constants, min(len(self.state.weeks.total), self.constants.past_weeks)
        # The ages are whole weeks apart, so each needs the curve at one more point than the one before.
        curve = c.found_by(
            exposure.ages[0] - self.state.skipped + self.state.weeks_ago - np.arange(len(exposure.ages) + weeks)
        )
        return np.asarray(-np.diff(np.correlate(curve, exposure.amounts, "valid")))

    @cached_property
    def _weights(self) -> Floats:
        c = self.constants
        ages = np.arange(min(len(self.state.weeks.total), c.past_weeks)) + 0.5
        return np.asarray(0.5 ** (ages / c.rate_half_life) * np.minimum(ages / c.settling_weeks, 1))

    @cached_property
    def _rate(self) -> float:
        """Average each quarter's faults over those expected, held near the median so that an odd one counts little."""
        assert self.history is not None
        c, weights = self.constants, self._weights
        expected = self._expected(self._hidden(self.history.written).plus(self._unfetched))
        # Each release's test brings a burst, so quarters are joined into the cycle that holds one.
        periods = np.arange(len(weights)) // int(np.clip(self.cycle or 0, QUARTER, 2 * QUARTER))
        found, due, weight = (
            np.bincount(periods, weights * each * (expected > 0))
            for each in (self.state.weeks.total[: len(weights)], expected, 1)
        )
        if not due.any():
            return 0.0
        # Half a fault more, since silence does not show that the rate is 0.
        rates, weight = ((found + 0.5 * weight / weight.sum()) / np.maximum(due, 1e-9))[due > 0], weight[due > 0]
        order = np.argsort(rates, kind="stable")
        middle = np.interp(weight.sum() / 2, np.cumsum(weight[order]) - weight[order] / 2, rates[order])
        return float(np.average(np.clip(rates, middle / c.band, middle * c.band), weights=weight))

    @cached_property
    def _curve_weeks(self) -> float:
        """The weeks of the pace that the curve would leave hidden, had the code always changed evenly."""
        assert self.history is not None
        written = self._hidden(self.history.written)
        ages = written.ages[0] - np.arange(int(written.ages[0]) + 1)
        even = replace(written, ages=ages, amounts=np.ones_like(ages))
        return even.after() / max(float(np.average(self._expected(even), weights=self._weights)), 1e-9)

    @cached_property
    def _level(self) -> float:
        c = self.constants
        return float(c.factor * (self.main_line.inputs().weeks / self._curve_weeks) ** c.level_power)

    @cached_property
    def _unfetched(self) -> Hidden:
        """Fill the weeks that a stale clone lacks with the usual exposure, or more if the figure would fall."""
        assert self.history is not None
        c, gap, main = self.constants, self._now - self.history.last_week, self._hidden(self.history.main.exposure)
        is_stale = gap >= c.stale_weeks and self.history.fixed_since >= c.stale_fixes
        ages = main.ages[-1:].sum() - np.arange(1, 1 + int(main.ages[-1:].sum() + 1))
        ages = ages[(ages <= gap) & is_stale]
        even = replace(main, ages=ages, amounts=np.ones_like(ages))
        usual = main.younger(gap + 4 * QUARTER).amounts.sum() / (4 * QUARTER)
        return replace(
            even, amounts=even.amounts * max(usual, (main.after(-gap) - main.after()) / max(even.after(), 1e-9))
        )

    def _code_of(self, version: str | None) -> Code:
        """Find a version's own code, or its line's. One with no ref is the main line as it was when it branched."""
        assert self.history is not None
        releases, main = self.history.releases, self.history.main
        if version is None:
            return main
        if self.history.version and version == self.state.version and self.history.version in releases:
            return self.history.chosen
        if own := releases.get(version) or next(
            (releases[name] for name in releases if line_of(name) == line_of(version)), None
        ):
            return own
        age, known_by = self.lines.age_of(version)
        if (known_by == "tickets" or age <= 0) and all(line_of(name) < line_of(version) for name in releases):
            return main
        older = np.array(main.exposure.amounts) * (main.exposure.ages(self._now) >= age)
        code, previous = (
            Code(exposure=Weekly(first=main.exposure.first, amounts=older.tolist())),
            self.lines.previous_age(version),
        )
        if previous is None:
            return code
        new = Weekly(first=main.exposure.first, amounts=(older * (main.exposure.ages(self._now) < previous)).tolist())
        since = str(EPOCH + timedelta(weeks=self._now - previous))
        return code.model_copy(update={"since": since, "since_week": self._now - previous, "new": new})

    def _by_ref(self, code: Code) -> bool:
        return code.since is not None and not isinstance(self.state.new_since, date)

    def _stretch(self, code: Code) -> float:
        """Give the weeks from the start of the new code to today."""
        assert self.history is not None
        if isinstance(self.state.new_since, date):
            return self._now - (self.state.new_since - EPOCH) / timedelta(weeks=1)
        if code.since:
            return self._now - code.since_week
        return self.constants.default_stretch if code is self.history.main else self._now - code.exposure.first + 1

    def _since(self, code: Code) -> str:
        day = EPOCH + timedelta(weeks=self._now - self._stretch(code), seconds=1)
        return code.since if code.since and self._by_ref(code) else str(day)

    def _new(self, code: Code) -> Hidden:
        return (
            self._hidden(code.new) if self._by_ref(code) else self._hidden(code.exposure).younger(self._stretch(code))
        )

    def _usual(self, code: Code, latent: ChangedCode) -> float | None:
        """Give the faults that the new code would hold with the exposure that such a stretch has usually had."""
        assert self.history is not None
        own, version = float(latent.part.amounts.sum()), self.state.version
        if code is not self.history.main and version and not self.state.new_since:
            lines = self.history.releases.items()
            earlier = [sum(each.new.amounts) for name, each in lines if each.since and line_of(name) < line_of(version)]
        else:
            main, stretch = self._hidden(self.history.main.exposure), max(self._stretch(code), 1)
            ends = stretch + np.arange(0, min(self.latent.window, main.ages[0] - 2 * stretch), max(stretch / 2, 1))
            earlier = [main.younger(end + stretch).amounts.sum() - main.younger(end).amounts.sum() for end in ends]
        for_each = (
            latent.part.after() / own if own else replace(latent.part, ages=np.zeros(1), amounts=np.ones(1)).after()
        )
        return latent.scale * for_each * median(earlier) if earlier else None

    def _usual_by_tickets(self) -> float | None:
        """Give the faults that a release would hold had it taken as long as the earlier ones."""
        if self.state.version is None:
            return None
        new = self.new_in(self.state.version)
        gaps = np.diff(self.lines.branches[self.lines.branches >= (new.previous_age or np.inf)])
        if new.code_age is None or not (gaps >= 1).any():
            return None
        return replace(new, previous_age=new.code_age + float(np.median(gaps[gaps >= 1]))).faults().mean_range().median

    def _with_usual(self, made: Forecast, usual: float | None) -> Forecast:
        if not (made.new and usual):
            return made
        times = (made.new.faults().mean_range().median or 0) / usual
        return replace(made, usual_new=usual, estimate=made.estimate.changed(new_times_usual=times))

    def _dilution(self, code: Code, hidden: Hidden) -> float:
        """Tell how many times as dense in faults the code is without its latest additions, at the most."""
        ages, growth, whole = code.growth.ages(self._now), np.array(code.growth.amounts), hidden.after()
        factors = [1.0]
        for weeks in ages[(ages > -1) & (ages < self.constants.default_stretch)]:
            if (size := growth[ages > weeks + 0.5].sum()) > 0 and whole:
                older = hidden.each()[hidden.ages > weeks + 0.5].sum() / whole
                factors.append(older * (max(growth.sum(), size) / size) ** self.constants.dilution_power)
        return float(max(factors))
