"""The age of each release line's code. A line is the releases that share their first two numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from faultcast.core.failure_data import Floats
from faultcast.core.version_names import line_of, version_order
from faultcast.inputs.counting.tickets import QUARTER

KnownBy = Literal["branched", "released", "tickets"]


@dataclass(frozen=True, eq=False)
class ReleaseLines:
    """What is known of when each release left the main line, in weeks ago."""

    branched: Mapping[str, float]
    released: Mapping[str, float]
    """A line's first release stands in for a branching that is not given."""
    weekly: Mapping[str, Floats]
    """Each version's faults by week, the latest first, which stand in for both."""
    least_faults: int

    @cached_property
    def by_line(self) -> dict[tuple[int, ...], Floats]:
        lines: dict[tuple[int, ...], Floats] = {}
        for name, weekly in self.weekly.items():
            line = line_of(name)
            lines[line] = lines[line] + weekly if line in lines else weekly
        return lines

    @cached_property
    def _known(self) -> dict[tuple[int, ...], dict[tuple[int, ...], tuple[float, KnownBy]]]:
        """The given ages by line, and in each by version."""
        lines: dict[tuple[int, ...], dict[tuple[int, ...], tuple[float, KnownBy]]] = {}
        for name, age in sorted(self.released.items(), key=lambda item: item[1]):
            lines[line_of(name)] = {line_of(name): (age, "released")}
        lines |= {line_of(name): {} for name in self.branched}
        for name, age in self.branched.items():
            lines[line_of(name)][version_order(name)] = age, "branched"
        return lines

    @cached_property
    def branches(self) -> Floats:
        return np.unique([age for line in self._known.values() for age, _ in line.values() if age >= 0])

    def age_of(self, version: str) -> tuple[float, KnownBy]:
        """Give a version's own age or, where that is not given, that of the nearest before it in its line."""
        if known := self._known.get(line_of(version)):
            order = version_order(version)
            return known[max((other for other in known if other <= order), default=min(known))]
        return self._by_tickets.get(line_of(version), 0.0), "tickets"

    def previous_age(self, version: str) -> float | None:
        """Give the age of the line before. A preview of the same line counts as one if it is a quarter older."""
        age, own = self.age_of(version)[0], line_of(version)
        ages = [
            other
            for line, known in self._known.items()
            for other, _ in known.values()
            if line <= own and other > age + (QUARTER if line == own else 0)
        ]
        newest_known = max((line for line in self._known if line < own), default=())
        ages += (other for line, other in self._sizeable.items() if newest_known < line < own and other > age)
        return min(ages, default=None)

    @cached_property
    def _sizeable(self) -> dict[tuple[int, ...], float]:
        sizes = self._table.sum(axis=1)
        return {
            line: age
            for (line, age), size in zip(self._by_tickets.items(), sizes, strict=True)
            if size >= self.least_faults
        }

    @cached_property
    def _table(self) -> Floats:
        return np.array(list(self.by_line.values()) or np.zeros((0, 1)))

    @cached_property
    def _by_tickets(self) -> dict[tuple[int, ...], float]:
        """The mean age of the older half of each line's faults, which a few early strays barely move."""
        found = np.cumsum(self._table[:, ::-1], axis=1)
        half = found[:, -1:] / 2
        # Summed by parts: each week adds the faults that are at least as old.
        ages = np.minimum(found, half, out=found).sum(axis=1) / np.maximum(half[:, 0], 1e-300) - 0.5
        return dict(zip(self.by_line, np.maximum(ages, 0).tolist(), strict=True))
