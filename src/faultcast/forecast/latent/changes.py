"""A residual that follows the code: changes bring faults in, and time takes them out. Times are in weeks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from statistics import median
from typing import Literal, Self

import numpy as np

from faultcast.core.failure_data import FailureData, Floats
from faultcast.core.text.causes import because
from faultcast.core.version_names import line_of
from faultcast.forecast.distribution import Distribution, Predictive
from faultcast.forecast.estimate import CodeInputs, Forecast, LatentInputs
from faultcast.forecast.latent.cape_cod import CapeCod, CodeConstants, Hidden
from faultcast.forecast.latent.hiding import Latent, LatentFaults
from faultcast.forecast.latent.residual import FaultsInCode
from faultcast.inputs.counting.tickets import QUARTER
from faultcast.inputs.repository.facts import Code, Weekly
from faultcast.models.trend import Trend

EPOCH = date(1970, 1, 1)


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
class VersionChanges:
    """The changes that make up one version or the main line, and those among them that are new."""

    model: CapeCod
    version: str | None

    @cached_property
    def code(self) -> Code:
        """The version's own code, or its line's. One with no ref is the main line as it was when it branched."""
        history, version, lines, now = self.model.history, self.version, self.model.tickets.lines, self.model.now
        if version is None:
            return history.main
        if version == self.model.tickets.state.version and history.version in history.releases:
            return history.chosen
        if own := [code for name, code in history.releases.items() if line_of(name) == line_of(version)]:
            return own[-1]
        (age, known_by), previous, main = lines.age_of(version), lines.previous_age(version), history.main.exposure
        if (known_by == "tickets" or age <= 0) and all(line_of(name) < line_of(version) for name in history.releases):
            return history.main

        def until(oldest: float) -> Weekly:
            kept = np.where((age <= main.ages(now)) & (main.ages(now) < oldest), main.amounts, 0)
            return Weekly(first=main.first, amounts=kept.tolist())

        if previous is None:
            return Code(exposure=until(np.inf))
        since = str(EPOCH + timedelta(weeks=now - previous))
        return Code(exposure=until(np.inf), since=since, since_week=now - previous, new=until(previous))

    @property
    def is_main(self) -> bool:
        return self.code is self.model.history.main

    @property
    def _since_day(self) -> date | None:
        """The day that the user gave. It is about the chosen code, so the other lines keep their own new code."""
        state = self.model.tickets.state
        return state.new_since if isinstance(state.new_since, date) and self.version == state.version else None

    @property
    def _since_ref(self) -> str | None:
        return None if self._since_day else self.code.since

    @cached_property
    def stretch(self) -> float:
        """The weeks from the start of the new code to today."""
        if day := self._since_day:
            return self.model.now - (day - EPOCH) / timedelta(weeks=1)
        if self.is_main and not self.code.since:
            return self.model.constants.default_stretch
        return self.model.now - (self.code.since_week if self.code.since else self.code.exposure.first - 1)

    @cached_property
    def all(self) -> Hidden:
        return self._hidden(self.code.exposure)

    @cached_property
    def new(self) -> Hidden:
        return self._hidden(self.code.new) if self._since_ref else self.all.younger(self.stretch)

    def _hidden(self, exposure: Weekly) -> Hidden:
        hidden = self.model.hidden(exposure)
        return hidden.plus(self.model.unfetched) if self.is_main else hidden

    def predicted(self, by_tickets: LatentFaults) -> ChangedCode:
        scale = self.model.rate * self.model.level
        return ChangedCode(by_tickets.age, by_tickets, scale, self.all, self.new, self.version is None)

    def inputs(self) -> CodeInputs:
        model, code, c = self.model, self.code, self.model.constants
        by_default: Literal["default", "start"] = "default" if self.is_main else "start"
        return CodeInputs(
            rate=model.rate,
            hidden=self.all.after(),
            hidden_new=self.new.after(),
            level=model.level,
            hiding_weeks=model.hiding_weeks,
            curve_weeks=model.curve_weeks,
            factor=c.factor,
            power=c.level_power,
            since=self._since_ref or str(EPOCH + timedelta(weeks=model.now - self.stretch, seconds=1)),
            since_is="given" if model.tickets.state.new_since else "line" if code.since else by_default,
            stretch_weeks=self.stretch,
            is_scored=self.stretch >= c.least_scored,
            lines=code.new_lines if self._since_ref else round(model.hidden(code.lines).younger(self.stretch).total),
            stale_weeks=model.now - model.history.last_week if self.is_main and len(model.unfetched.ages) else 0,
        )

    def usual(self) -> float | None:
        """Give the faults that the new code would hold with the exposure that such a stretch has usually had."""
        model, stretch = self.model, max(self.stretch, self.model.constants.least_usual)
        if self.version and not self.is_main and not model.tickets.state.new_since:
            older = (code for name, code in model.history.releases.items() if line_of(name) < line_of(self.version))
            earlier = [sum(code.new.amounts) for code in older if code.since]
        else:
            main = model.hidden(model.history.main.exposure)
            ends = stretch + np.arange(0, min(main.window, main.ages.max(initial=0) - 2 * stretch), stretch / 2)
            earlier = [main.younger(end + stretch).total - main.younger(end).total for end in ends]
        new = self.new if self.new.total else replace(self.new, ages=np.zeros(1), amounts=np.ones(1))
        return model.rate * model.level * new.after() / new.total * median(earlier) if earlier else None

    def dilution(self) -> float:
        """Tell how many times as dense in faults the code is without its latest additions, at the most."""
        c, growth, hidden = self.model.constants, self.model.hidden(self.code.growth), self.all.each()
        factors = [1.0]
        for weeks in growth.ages[growth.ages < c.default_stretch] + 0.5:
            if (size := growth.amounts[growth.ages > weeks].sum()) > 0 and hidden.any():
                older = hidden[self.all.ages > weeks].sum() / hidden.sum()
                factors.append(older * (max(growth.total, size) / size) ** c.dilution_power)
        return float(max(factors))


@dataclass(frozen=True, eq=False)
class FaultsInChanges(FaultsInCode):
    """The faults in the code by its changes or, with no repository, by the tickets."""

    constants: CodeConstants

    @cached_property
    def model(self) -> CapeCod | None:
        if (history := self.state.code) is None or not history.written.amounts:
            return None
        model = CapeCod(self, history, self.constants)
        return model if model.now - history.written.first >= self.constants.least_history else None

    @cached_property
    def weight(self) -> float:
        if self.model is None or self.state.setting == "frozen" or not self.has_faults:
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
        return VersionChanges(self.model, version).predicted(by_tickets) if self.model else by_tickets

    def from_history(self) -> tuple[Latent, Predictive]:
        latent, coming = super().from_history()
        if self.model and self.model.pace and not self.state.chosen:
            coming = coming.scaled((self.model.pace / self.state.steady.pace) ** self.constants.pace_weight)
        return latent, coming

    def forecast(self, trend: Trend, horizon: float, like: Mapping[str, FailureData]) -> Forecast:
        made, state, model = super().forecast(trend, horizon, like), self.state, self.model
        if model is None and (state.code or state.new_since):
            unused = because("too-few-changes" if state.code else "new-since-needs-repository")
            made = replace(made, warnings=(*made.warnings, unused), new=None if state.new_since else made.new)
        elif isinstance(state.new_since, date) and (state.new_since - EPOCH).days > 7 * state.epoch_week:
            # No code can be seen to come after the data's end, and that must not read as code with no faults.
            made = replace(made, warnings=(*made.warnings, because("new-since-ahead")), new=None)
        if made.estimate.latent is None:
            return made
        if model is None:
            return _with_usual(made, self._usual_by_tickets())
        changes, history = VersionChanges(model, state.version), model.history
        inputs, last_commit = changes.inputs(), str(EPOCH + timedelta(weeks=history.last_week))
        stale = (because("stale-clone", day=last_commit, fixed=history.fixed_since),) if inputs.stale_weeks else ()
        made = replace(
            made,
            estimate=made.estimate.changed(code=inputs),
            warnings=made.warnings + stale,
            new_by_line={
                line_of(name): (each.new_lines if each.since else None, self.in_code(name).faults().range())
                for name, each in history.releases.items()
            },
            dilution=changes.dilution(),
            hidden_exposure=changes.all.after,
        )
        return _with_usual(made, changes.usual())

    def _usual_by_tickets(self) -> float | None:
        """Give the faults that a release would hold had it taken as long as the earlier ones."""
        if self.state.version is None:
            return None
        new = self.new_in(self.state.version)
        gaps = np.diff(self.lines.branches[self.lines.branches >= (new.previous_age or np.inf)])
        if new.code_age is None or not (gaps >= 1).any():
            return None
        return replace(new, previous_age=new.code_age + float(np.median(gaps[gaps >= 1]))).faults().mean_range().median


def _with_usual(made: Forecast, usual: float | None) -> Forecast:
    if not (made.new and usual):
        return made
    times = (made.new.faults().mean_range().median or 0) / usual
    return replace(made, usual_new=usual, estimate=made.estimate.changed(new_times_usual=times))
