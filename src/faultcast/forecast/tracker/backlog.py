"""How long faults stay open, and so how many will be open on a coming day."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from faultcast.core.failure_data import Floats
from faultcast.forecast.distribution import Distribution, Mixture, Predictive
from faultcast.forecast.tracker.constants import TrackerConstants
from faultcast.inputs.counting.tickets import AGES, Closings, Tickets

# The pace of closing and the level of arrivals are each tried at these normal scores.
NODES = np.linspace(-2.8, 2.8, 9)
WEIGHTS = softmax(-(NODES**2) / 2)
# Arrivals are taken as even between these weeks ahead. Each step is sampled at these shares of its length.
KNOTS = np.array([2, 4, 7, 10, 13, 16, 19, 22, 26, 32, 39, 46, 52, 65, 78, 91, 104, 130, 156, 208, 312])
SAMPLES = (np.arange(6) + 0.5) / 6


@dataclass(frozen=True, eq=False)
class Closing:
    hazards: Floats
    """The cumulative hazard of being closed, by each of AGES."""
    variance: float
    """The variance of the log of the hazards' level in the time ahead."""
    constants: TrackerConstants

    @classmethod
    def of(cls, closings: Closings, constants: TrackerConstants, weeks_ago: int = 0) -> Self:
        slowing, prior = constants.slowing, constants.band_prior
        weeks_open, closed, _ = closings.recent(constants.closing_half_life, weeks_ago)
        rate, rates = (closed.sum() + 0.5) / (weeks_open.sum() + 1) / slowing, []
        for exposure, count in zip(weeks_open, closed, strict=True):
            rates.append(rate := (count + prior) / (exposure + prior / (slowing * rate)))
        return cls(np.append(0, np.cumsum(rates * np.diff(AGES))), 1 / (closed.sum() + 1), constants)

    def by(self, ages: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(ages, float), AGES, self.hazards))

    def of_group(self, tickets: Tickets) -> Self:
        """Make the closing faster or slower, as these tickets have lately been closed."""
        c = self.constants
        lately = tickets.only(tickets.open | (tickets.closed < c.group_weeks))
        expected = (self.by(lately.age - np.nan_to_num(lately.closed)) - self.by(lately.age - c.group_weeks)).sum()
        closed = int((~lately.open).sum()) + c.group_prior
        hazards = self.hazards * closed / (expected + c.group_prior)
        return type(self)(hazards, self.variance + c.group_drift + 0.5 / closed, c)


@dataclass(frozen=True, eq=False)
class Backlog:
    """A forecast of the open faults, whose times count from now, in the data's unit."""

    ages: Floats
    """The ages of the open tickets, in weeks."""
    closing: Closing
    arrivals: Predictive
    """The tickets to come, faults or not, since each is open for a while whatever becomes of it."""
    week: float

    @classmethod
    def of(cls, tickets: Tickets, others: Closing, arrivals: Predictive, week: float) -> Self:
        """Build the backlog of these tickets. `others` is how the larger whole that they belong to is closed."""
        return cls(tickets.age[tickets.open & tickets.fault], others.of_group(tickets), arrivals, week)

    def on(self, wait: float, plus: Distribution | None = None) -> Mixture:
        """Predict the open faults after `wait`. `plus` adds a count that moves with arrivals, as unfound faults do."""
        weeks = wait / self.week
        spread, clear_out = np.sqrt(self.closing.variance), self.closing.constants.clear_out_spread
        paces = np.exp(spread * NODES)[:, None]
        slow = np.exp(np.hypot(spread, np.where(NODES > 0, clear_out, 0)) * NODES)[:, None]
        stay = np.exp(-slow * (self.closing.by(self.ages + weeks) - self.closing.by(self.ages)))
        edges = np.concatenate(([0], KNOTS[weeks > KNOTS + 0.5], [weeks]))
        come = [self.arrivals.until(edge * self.week) for edge in edges[1:]]
        steps = np.maximum(np.diff([each.mean_at(NODES) for each in come], axis=0, prepend=0), 0)
        ages = weeks - (edges[:-1, None] + np.diff(edges)[:, None] * SAMPLES)
        new = np.exp(-paces[..., None] * self.closing.by(ages)).mean(axis=2) @ steps
        # Bursts show in the backlog only as far as their tickets stay open.
        scatter = new * (1 + (come[-1].dispersion - 1) * new / (steps.sum(axis=0) + 1e-9))
        if plus:
            new, scatter = new + plus.mean_at(NODES), scatter + plus.dispersion * plus.mean_at(NODES)
        means = stay.sum(axis=1, keepdims=True) + new
        # Each node stands for a cell, or large counts would move in steps.
        cells = sum(slope**2 for slope in np.gradient(means)) / 12
        variances = (stay * (1 - stay)).sum(axis=1, keepdims=True) + scatter + cells
        return Mixture(np.outer(WEIGHTS, WEIGHTS).ravel(), means.ravel(), variances.ravel())
