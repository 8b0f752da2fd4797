"""What a run knows of itself and of the runs before it."""

from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import Field

from faultcast.core.text.causes import Cause
from faultcast.core.values import Basis, Range, Value
from faultcast.settings.source import OMIT_IF_UNSET

State = Literal["ok", "firing", "undetermined"]
ReportKind = Literal["nightly", "evaluation"]
Excuse = Literal["settings", "accepted", "method", "upgrade", "left-use", "limit"]
"""What can turn a limit though nothing happened to the product."""


class RecordBaseline(Value):
    """The counts that the next run must reach."""

    records: int = 0
    failures: int = 0
    reported: int = 0
    """The product's own records, whatever became of them. New ones raise it, so they cannot hide a loss of old ones."""
    newest: datetime | None = None
    """When the latest of the product's own records was created, or where a dated table of counts ended."""
    end: float | None = None
    """Where undated data ended."""
    tolerated: int = 0
    """How many records were missing when last no alert stood. Trackers lose a few to deleted spam."""
    fields: Annotated[tuple[str, ...], OMIT_IF_UNSET] = ()
    """What the source has told of its records, such as their resolution."""


class Acceptance(Value):
    day: date
    reason: str


class Standing(Value):
    """How a limit stood on one run."""

    level: float | None
    """The number that was set against the limit, signed so that more is worse."""
    is_met: bool
    is_sound: bool
    """Whether the level rested on whole data."""
    judged_by: str
    """A digest of the release and of the settings that move the level. Levels compare only under the same."""
    is_held: Annotated[bool, OMIT_IF_UNSET] = False
    """Whether it looked met only because the past had changed."""
    was_broken: Annotated[bool, OMIT_IF_UNSET] = False
    """After an upgrade, whether the new release finds it broken on the run before too."""


class Restatement(Value):
    """A limit's level on an earlier night, as it was stored and as tonight's inputs give it."""

    key: str
    stored: float | None
    again: float | None
    cause: Cause


class Snapshot(Value):
    """What later runs need to know of a run."""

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
    source: str | None = None
    """A digest of where the records come from."""
    reported: int | None = None
    newest: datetime | None = None
    baseline: Annotated[RecordBaseline | None, Field(alias="marks")] = None
    accepted: Acceptance | None = None
    """Someone's statement that this run's counts are right, though they fell."""
    method: Annotated[int | None, OMIT_IF_UNSET] = None
    """The version of the forecast method, which releases before 0.3 did not note."""
    settings: Annotated[dict[str, str], OMIT_IF_UNSET] = {}
    figures: Annotated[dict[str, float], OMIT_IF_UNSET] = {}
    """The figures that have limits, and what the residual followed from."""
    blanked: Annotated[tuple[str, ...], OMIT_IF_UNSET] = ()
    fields: Annotated[tuple[str, ...], OMIT_IF_UNSET] = ()
    release: Annotated[str, OMIT_IF_UNSET] = ""
    limits: Annotated[dict[str, Standing], OMIT_IF_UNSET] = {}
    excuses: Annotated[dict[str, Excuse], OMIT_IF_UNSET] = {}
    extent: Annotated[tuple[float, int] | None, OMIT_IF_UNSET] = None
    """Where plain data ended, and how many periods or failure times it had."""

    @property
    def marks(self) -> RecordBaseline | None:
        """The baseline, under the name that result.json has for it."""
        return self.baseline

    @property
    def made_by(self) -> int:
        """The version of the forecast method. The release that brought method 2 also brought `source`."""
        return self.method or (2 if self.source else 1)


class RunContext(Value):
    issued: date
    as_of: date | None = None
    kind: ReportKind = "nightly"
    tracked: bool = False
    """Whether the run is one of a series with a history."""
    earlier_runs: tuple[Snapshot, ...] = ()
    """The product's earlier runs, oldest first."""
    source_records: Annotated[int, OMIT_IF_UNSET] = 0
    """The most records that any version of the product has seen in this source."""
    dormant_after_weeks: Annotated[float | None, OMIT_IF_UNSET] = None
    """For a version of a split product, the time with no ticket after which its residual is no longer judged."""
    settings: Annotated[dict[str, str], OMIT_IF_UNSET] = {}
    """A digest of each setting that can move a figure. It is made here, since the evidence keeps no whole path."""
    release: Annotated[str, OMIT_IF_UNSET] = ""
    """The release of faultcast without its last number, which releases before 0.4 did not note."""
    restated: Annotated[tuple[Restatement, ...], OMIT_IF_UNSET] = ()
    """Earlier nights as tonight's inputs give them, oldest first, where a state would otherwise have changed."""

    @property
    def last_states(self) -> dict[str, State]:
        return self.earlier_runs[-1].states if self.earlier_runs else {}

    @property
    def is_upgrade(self) -> bool:
        return bool(self.earlier_runs) and self.earlier_runs[-1].release != self.release
