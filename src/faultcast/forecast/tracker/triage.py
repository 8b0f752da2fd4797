"""Which open tickets will stand, by what became of this tracker's open tickets of the same age."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from faultcast.core.failure_data import Floats
from faultcast.forecast.tracker.constants import TrackerConstants
from faultcast.inputs.counting.tickets import AGES, Closings, Tickets


@dataclass(frozen=True, eq=False)
class Triage:
    dismissed: Floats
    """The chance that a ticket still open at each of AGES ends as a duplicate or rejected."""
    constants: TrackerConstants

    @classmethod
    def of(cls, closings: Closings, constants: TrackerConstants, weeks_ago: int = 0) -> Self:
        """Estimate triage as competing risks. A ticket never closed stands, and so does one open for five years."""
        weeks_open, closed, dismissed = closings.recent(constants.triage_half_life, weeks_ago)
        # One more ticket that stayed open all through each band, so that a single closing settles nothing.
        closing = -np.expm1(-closed / (weeks_open / np.diff(AGES) + 1))
        chances = np.zeros(len(AGES))
        for band in reversed(range(len(AGES) - 2)):
            share = dismissed[band] / closed[band] if closed[band] else 0
            chances[band] = closing[band] * share + (1 - closing[band]) * chances[band + 1]
        return cls(chances, constants)

    def standing(self, tickets: Tickets) -> Floats:
        """Give each ticket's chance of being a fault in the end."""
        dismissed = np.where(tickets.open, np.interp(tickets.age, AGES, self.dismissed), 0)
        return np.where(tickets.fault, 1 - dismissed, 0)

    def shares(self, tickets: Tickets) -> tuple[float, float]:
        """Give the share of the tickets to come that are faults, and the share that are faults or duplicates."""
        weights, prior = 0.5 ** (tickets.age / self.constants.mix_half_life), self.constants.prior_tickets
        standing = weights @ self.standing(tickets) + prior * (1 - self.dismissed[0])
        faults = max(float(standing / (weights.sum() + prior)), 0.01)
        return faults, faults + (1 - faults) * int(tickets.duplicate.sum()) / max(int((~tickets.fault).sum()), 1)

    def correction(self, group: Tickets, everything: Tickets) -> Floats:
        """Give a factor for each ticket's chance of standing. A group may differ: crashes are often duplicates."""
        lean = self.constants.prior_tickets

        def stood(tickets: Tickets, prior: float) -> float:
            weights = np.where(tickets.open, 0, 0.5 ** (tickets.age / self.constants.group_triage_half_life))
            return float((weights @ tickets.fault + lean * prior) / (weights.sum() + lean))

        own = stood(group, usual := stood(everything, 0.5))
        odds_ratio = own / (1 - own) * (1 - usual) / usual
        return np.asarray(odds_ratio / (1 + (odds_ratio - 1) * self.standing(group)))
