"""Everything that one product's result follows from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, Self

from faultcast.code_size.lines import LineCount
from faultcast.counting.observation import Observation
from faultcast.data import FailureData
from faultcast.forecast.estimate import Basis
from faultcast.settings.product import Product
from faultcast.values import Range, Value

State = Literal["ok", "firing", "undetermined"]
Kind = Literal["nightly", "evaluation"]
LATEST_METHOD = 2


class Snapshot(Value):
    """What later runs need to know of this one."""

    issued: date
    observed_until: datetime | None
    counted_as: str
    """A digest of the settings that decide the counts. Counts under different ones are not compared."""
    records: int
    failures: int
    faults: int
    open_faults: int | None
    residual: Range
    basis: Basis
    trend: str
    states: dict[str, State]


class Occasion(Value):
    issued: date
    as_of: date | None = None
    kind: Kind = "nightly"
    tracked: bool = False
    """Whether the run is one of a series with a history."""
    earlier_runs: tuple[Snapshot, ...] = ()
    """Oldest first."""


@dataclass(frozen=True, eq=False)
class Related:
    label: str
    data: FailureData

    @classmethod
    def of(cls, key: str, label: str, observation: Observation) -> Self:
        """A failure rate counts every failure. Everything else counts faults."""
        return cls(label, observation.failures if key == "failure_rate.prior" else observation.faults)


@dataclass(frozen=True, eq=False)
class Case:
    product: Product
    occasion: Occasion
    observation: Observation | None
    """None for a product that has not started testing."""
    related: Mapping[str, Related] = field(default_factory=dict)
    """By the keys of `Product.references`."""
    warnings: tuple[str, ...] = ()
    method: int = LATEST_METHOD
    """The version of the forecast method."""
    lines: LineCount | None = None
    """For a product whose size is counted."""

    @property
    def size_kloc(self) -> float | None:
        return self.lines.total / 1000 if self.lines else self.product.size_kloc
