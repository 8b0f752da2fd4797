"""Everything that one product's result follows from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from faultcast.core.failure_data import FailureData
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.cases.changes import Changes
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.counting.observation import Observation, Testing
from faultcast.inputs.test_files import MeasuredFile
from faultcast.settings.product import LATEST_METHOD, Product


@dataclass(frozen=True, eq=False)
class Related:
    label: str
    data: FailureData
    warnings: tuple[Cause, ...] = ()
    """The warnings that reading this data gave."""
    testing: Testing | None = None

    @classmethod
    def of(cls, key: str, label: str, observation: Observation) -> Self:
        """Take an observation's failures for a failure rate's prior, and its faults for anything else."""
        data = observation.failures if key == "failure_rate.prior" else observation.faults
        return cls(label, data, observation.tally.warning_causes, observation.testing)


@dataclass(frozen=True, eq=False)
class Case:
    product: Product
    context: RunContext
    observation: Observation | None
    """What was observed of the product, or None if it has not started testing."""
    related: Mapping[str, Related] = field(default_factory=dict)
    """The other data that the product leans on, by the keys of `Product.references`."""
    warnings: tuple[Cause | str, ...] = ()
    method: int = LATEST_METHOD
    """The version of the forecast method."""
    lines: LineCount | None = None
    """The count of lines, for a product whose size is counted."""
    changes: Changes | None = None
    """What happened to the records since the last run, where the two compare."""
    test_files: tuple[MeasuredFile, ...] = ()

    @property
    def reading_warnings(self) -> tuple[Cause, ...]:
        """List the warnings of every source that was read for this product. Another product tells of its own."""
        products = {key for key, reference in self.product.references.items() if reference.product}
        others = (other for key, other in self.related.items() if key not in products)
        theirs = (because("in-source", source=other.label, warning=each) for other in others for each in other.warnings)
        tally = self.observation and self.observation.tally
        own = tally.warning_causes or [because("as-written", text=text) for text in tally.warnings] if tally else ()
        return (*own, *theirs, *(file.warning for file in self.test_files if file.warning))

    @property
    def size_kloc(self) -> float | None:
        return self.lines.total / 1000 if self.lines else self.product.size_kloc
