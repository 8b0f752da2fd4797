"""The figures that a limit can be set on, today or on a coming day, for all faults or for a group of them."""

from dataclasses import dataclass

from faultcast.forecast.backlog import Backlog
from faultcast.forecast.distribution import Distribution, Scatter
from faultcast.forecast.predictive import Predictive
from faultcast.values import Range


@dataclass(frozen=True, eq=False)
class Figure:
    """A known count plus one that may be uncertain, per `size`."""

    uncertain: Scatter | None
    known: float = 0
    size: float = 1

    def range(self) -> Range:
        ends = self.uncertain.range() if self.uncertain else Range(lower=0, median=0, upper=0)
        return Range(**{end: (value + self.known) / self.size for end, value in ends})

    def chance_above(self, limit: float) -> float:
        room = limit * self.size - self.known
        return self.uncertain.chance_above(room) if self.uncertain else float(room < 0)


@dataclass(frozen=True, eq=False)
class Rate:
    expected: Distribution

    def range(self) -> Range:
        return self.expected.mean_range()

    def chance_above(self, limit: float) -> float:
        return self.expected.chance_mean_above(limit)


@dataclass(frozen=True, eq=False)
class Prospect:
    """Times count from now, in the data's unit. What the data cannot give is None."""

    open: int | None
    remaining: Predictive | None
    arrivals: Predictive | None
    failures: Predictive | None
    backlog: Backlog | None
    horizon: float
    size_kloc: float | None
    takes_new_code: bool

    def _unfound(self, wait: float) -> Distribution | None:
        # New releases replace the faults that are found, so time alone does not lower a whole product's residual.
        return self.remaining.faults(0 if self.takes_new_code else wait) if self.remaining else None

    def figure(self, metric: str, wait: float = 0) -> Figure | Rate | None:
        if metric == "failure-intensity":
            if self.failures is None:
                return None
            return Rate(self.failures.faults(wait, wait + 1) if wait else self.failures.intensity())
        if metric == "expected-faults":
            return Figure(self.arrivals.faults(wait, wait + self.horizon)) if self.arrivals else None
        unfound = None if metric == "open-faults" else self._unfound(wait)
        if unfound is None and metric != "open-faults":
            return None
        if metric == "latent-fault-density":
            return Figure(unfound, size=self.size_kloc) if self.size_kloc else None
        if metric == "residual-faults":
            return Figure(unfound)
        if wait:
            return Figure(self.backlog.on(wait, unfound)) if self.backlog else None
        return None if self.open is None else Figure(unfound, self.open)

    def range(self, metric: str, wait: float = 0) -> Range:
        return figure.range() if (figure := self.figure(metric, wait)) else Range()
