"""Which open reports will stand, by what became of this tracker's open reports of the same age."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from faultcast.counting.reports import Reports
from faultcast.counting.traffic import AGES, Closings
from faultcast.data import Floats

# Half-lives in weeks: of the tracker's habits, of a group's own, and of the mix of a product's reports.
HABITS, GROUP_HABITS, MIX = 104, 52, 13
# A product's own share of standing reports leans on this many from the whole tracker.
PRIOR_REPORTS = 5


@dataclass(frozen=True, eq=False)
class Triage:
    dismissed: Floats
    """The chance that a report still open at each of AGES ends as a duplicate or rejected."""

    @classmethod
    def of(cls, closings: Closings, weeks_ago: int = 0) -> Self:
        """Competing risks. A report that is never closed stands, and so does one open for five years."""
        weeks_open, closed, dismissed = closings.recent(HABITS, weeks_ago)
        # One more report that stayed open all through each band, so that a single closing settles nothing.
        closing = -np.expm1(-closed / (weeks_open / np.diff(AGES) + 1))
        chances = np.zeros(len(AGES))
        for band in reversed(range(len(AGES) - 2)):
            share = dismissed[band] / closed[band] if closed[band] else 0
            chances[band] = closing[band] * share + (1 - closing[band]) * chances[band + 1]
        return cls(chances)

    def standing(self, reports: Reports) -> Floats:
        """Each report's chance of being a fault in the end."""
        return np.asarray(reports.fault * (1 - reports.open * np.interp(reports.age, AGES, self.dismissed)))

    def shares(self, reports: Reports) -> tuple[float, float]:
        """Of the reports to come: the share that are faults, and the share that are faults or duplicates."""
        weights = 0.5 ** (reports.age / MIX)
        standing = weights @ self.standing(reports) + PRIOR_REPORTS * (1 - self.dismissed[0])
        faults = max(float(standing / (weights.sum() + PRIOR_REPORTS)), 0.01)
        return faults, faults + (1 - faults) * int(reports.duplicate.sum()) / max(int((~reports.fault).sum()), 1)

    def correction(self, group: Reports, everything: Reports) -> Floats:
        """A factor for each report's chance of standing. A group may differ: crashes are often duplicates."""

        def stood(reports: Reports, prior: float) -> float:
            weights = ~reports.open * 0.5 ** (reports.age / GROUP_HABITS)
            return float((weights @ reports.fault + PRIOR_REPORTS * prior) / (weights.sum() + PRIOR_REPORTS))

        own = stood(group, usual := stood(everything, 0.5))
        odds_ratio = own / (1 - own) * (1 - usual) / usual
        return np.asarray(odds_ratio / (1 + (odds_ratio - 1) * self.standing(group)))
