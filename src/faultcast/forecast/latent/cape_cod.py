"""The faults for each unit of change, by the Cape Cod method. docs/forecast.md has the steps. Times are in weeks."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import exp1

from faultcast.core.failure_data import Floats
from faultcast.forecast.latent.residual import FaultsInCode
from faultcast.inputs.counting.tickets import QUARTER
from faultcast.inputs.repository.facts import CodeHistory, Weekly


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
    least_usual: float
    """A stretch is set against the usual for at least this long, since a few days' changes are mostly chance."""
    stale_weeks: float
    stale_fixes: int
    dilution_power: float
    """Lines are counted a little otherwise for the size, so growth is taken to this power to be safe."""
    pace_weight: float
    """The weight of the changes in the main line's pace ahead, beside that of the latest tickets."""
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

    @property
    def total(self) -> float:
        return float(self.amounts.sum())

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
class CapeCod:
    """The main line's changes, set against the tracker's faults."""

    tickets: FaultsInCode
    history: CodeHistory
    constants: CodeConstants

    @cached_property
    def now(self) -> float:
        return self.tickets.state.epoch_week - self.tickets.state.weeks_ago

    def hidden(self, exposure: Weekly) -> Hidden:
        ages = exposure.ages(self.now)
        known = ages > -1  # A backtest must not see later changes.
        return Hidden(ages[known], np.array(exposure.amounts)[known], self.tickets.latent.window, self.constants)

    def _expected(self, exposure: Hidden) -> Floats:
        """Give the faults that a rate of 1 would have had found in each of the tracker's weeks, the latest first."""
        c, weeks = self.constants, min(len(self.tickets.state.weeks.total), self.constants.past_weeks)
        # The ages are whole weeks apart, so each needs the curve at one more point than the one before.
        oldest = exposure.ages[0] - self.tickets.state.skipped + self.tickets.state.weeks_ago
        curve = c.found_by(oldest - np.arange(len(exposure.ages) + weeks))
        return np.asarray(-np.diff(np.correlate(curve, exposure.amounts, "valid")))

    @cached_property
    def _weights(self) -> Floats:
        c = self.constants
        ages = np.arange(min(len(self.tickets.state.weeks.total), c.past_weeks)) + 0.5
        return np.asarray(0.5 ** (ages / c.rate_half_life) * np.minimum(ages / c.settling_weeks, 1))

    @cached_property
    def rate(self) -> float:
        """Average each quarter's faults over those expected, held near the median so that an odd one counts little."""
        c, weights = self.constants, self._weights
        expected = self._expected(self.hidden(self.history.written).plus(self.unfetched))
        faults = self.tickets.state.weeks.total[: len(weights)]
        weekly = [np.where(expected > 0, each, 0) for each in (faults, expected, 1)]
        # Each release's test brings a burst, so each week stands for the release cycle that ends with it.
        cycle, quarters = np.ones(self.tickets.cycle or 1), np.arange(len(weights)) // QUARTER
        found, due, weight = (
            np.bincount(quarters, weights * np.convolve(each, cycle)[len(cycle) - 1 :] / len(cycle)) for each in weekly
        )
        if not due.any():
            return 0.0
        # Half a fault more, since silence does not show that the rate is 0.
        rates, weight = ((found + 0.5 * weight / weight.sum()) / np.maximum(due, 1e-9))[due > 0], weight[due > 0]
        order = np.argsort(rates, kind="stable")
        middle = np.interp(weight.sum() / 2, np.cumsum(weight[order]) - weight[order] / 2, rates[order])
        return float(np.average(np.clip(rates, middle / c.band, middle * c.band), weights=weight))

    @cached_property
    def pace(self) -> float:
        """The faults a week in the next quarter, if the code goes on changing as in the last half-year."""
        c, written = self.constants, self.hidden(self.history.written).plus(self.unfetched)
        coming = written.younger(2 * QUARTER).total / (2 * QUARTER) * c.found_by(np.arange(QUARTER) + 0.5).sum()
        return float(self.rate * (replace(written, window=QUARTER).after() + coming) / QUARTER)

    @cached_property
    def curve_weeks(self) -> float:
        """The weeks of the pace that the curve would leave hidden, had the code always changed evenly."""
        written = self.hidden(self.history.written)
        ages = written.ages[0] - np.arange(int(written.ages[0]) + 1)
        even = replace(written, ages=ages, amounts=np.ones_like(ages))
        return even.after() / max(float(np.average(self._expected(even), weights=self._weights)), 1e-9)

    @cached_property
    def hiding_weeks(self) -> float:
        """The product's own weeks of hiding. In a freeze only old faults are left to fix, so new fixes settle too."""
        main = self.tickets.main_line.hiding
        return replace(main, settled=np.minimum(main.closed / self.constants.settling_weeks, 1) ** 2).weeks(0)

    @cached_property
    def level(self) -> float:
        c = self.constants
        return float(c.factor * (self.hiding_weeks / self.curve_weeks) ** c.level_power)

    @cached_property
    def unfetched(self) -> Hidden:
        """Fill the weeks that a stale clone lacks with the usual exposure, or more if the figure would fall."""
        c, gap, main = self.constants, self.now - self.history.last_week, self.hidden(self.history.main.exposure)
        is_stale = gap >= c.stale_weeks and self.history.fixed_since >= c.stale_fixes
        ages = main.ages[-1:].sum() - np.arange(1, 1 + int(main.ages[-1:].sum() + 1))
        ages = ages[(ages <= gap) & is_stale]
        even = replace(main, ages=ages, amounts=np.ones_like(ages))
        usual = main.younger(gap + 4 * QUARTER).total / (4 * QUARTER)
        steady = (main.after(-gap) - main.after()) / max(even.after(), 1e-9)
        return replace(even, amounts=even.amounts * max(usual, steady))
