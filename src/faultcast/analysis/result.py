"""The one result that feeds result.json, the PDF, the artifacts and the alerts."""

from datetime import date, datetime
from typing import Any, Literal

from faultcast.analysis.comparison import Comparison, Quarter
from faultcast.analysis.limits.requirements import Assessment, Verdict
from faultcast.analysis.limits.rules import Alert, Status
from faultcast.analysis.limits.ship_date import ShipDay
from faultcast.analysis.metrics import Metric
from faultcast.analysis.work_list import WorkList
from faultcast.core.failure_data import Clock
from faultcast.core.text.causes import Cause
from faultcast.core.values import Range, Series, Value
from faultcast.forecast.backtest import Backtest
from faultcast.forecast.escapes.predict import EscapeBasis
from faultcast.forecast.estimate import Estimate, Origins
from faultcast.forecast.projection.burndown import Burndown
from faultcast.forecast.projection.planned_testing import MoreTesting, PlannedTesting
from faultcast.forecast.projection.segments import Segments
from faultcast.forecast.tracker.release_table import Lane, Release
from faultcast.inputs.cases.changes import ChangeGroup
from faultcast.inputs.cases.earlier_runs import ReportKind, Snapshot
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.counting.observation import Tally
from faultcast.inputs.repository.facts import RepositoryFacts
from faultcast.inputs.test_files import MeasuredFile
from faultcast.models.comparison import ModelRow, Outlook
from faultcast.models.trend import Trend
from faultcast.planning.borrowed_rate import BorrowedRate
from faultcast.planning.cost import ReleaseCost
from faultcast.planning.failure_rate import BayesianRate
from faultcast.planning.field import FieldComparison
from faultcast.planning.fixes import FoundAndFixed
from faultcast.planning.phases import PhaseModel
from faultcast.planning.riac import Prediction217Plus
from faultcast.settings.evaluation import Evaluation
from faultcast.settings.source import Filter


class Identity(Value):
    name: str
    version: str | None
    size_kloc: float | None
    lines: LineCount | None = None
    """The count of lines that the size follows from, where the size was counted."""
    filter: Filter = Filter()


class Run(Value):
    report_id: str
    kind: ReportKind
    issued: date
    as_of: date | None
    tracked: bool
    faultcast_version: str
    method: int = 1
    """The version of the forecast method."""


class Timeline(Value):
    unit: str | None
    origin: datetime | None
    """The date of time 0."""
    end: float
    cumulative: Series
    rate: Series
    """Faults per time unit, in the period that ends at each time."""
    lanes: tuple[Lane, ...] = ()


class PlanningResults(Value):
    """The results of the planning methods, each None unless the product configures it."""

    borrow: BorrowedRate | None = None
    phases: PhaseModel | None = None
    riac_217plus: Prediction217Plus | None = None
    field: FieldComparison | None = None
    cost: tuple[ReleaseCost, ...] | None = None
    failure_rate: BayesianRate | None = None
    fixes: FoundAndFixed | None = None


class Result(Value):
    format_version: Literal[1] = 1
    product: Identity
    run: Run
    status: Status
    residual: Range
    """Faults not yet found."""
    residual_new: Range = Range()
    """The part of the residual that came in since `new_since`, or else since the release line before."""
    origins: Origins = Origins()
    repository: RepositoryFacts | None = None
    forecast: Range
    """Faults in the next `estimate.horizon` time units."""
    estimate: Estimate | None
    releases: tuple[Release, ...] = ()
    """The live releases, in a tracker of many with none chosen."""
    escapes: Range = Range()
    """The faults that users report in a release's first horizon, with those so far."""
    escape_basis: EscapeBasis | None = None
    more_testing: MoreTesting | None = None
    comparison: Comparison | None = None
    quarters: tuple[Quarter, ...] = ()
    backlog: Range = Range()
    """The counted faults that are open at the horizon's end, as `data.open_faults` are now."""
    line_backlog: Range = Range()
    """The same with the open faults of the rest of a release's line, as `open-faults` and its limits count them."""
    glide: Burndown | None = None
    segments: Segments = Segments()
    ship: ShipDay | None = None
    test_plan: PlannedTesting | None = None
    missing: tuple[Cause, ...] = ()
    """What the source lacks, and so what is not forecast."""
    alerts: tuple[Alert, ...]
    work: WorkList | None = None
    left_use: Cause | None = None
    """Why the limits on a release's forecast are no longer among the alerts."""
    warnings: tuple[str, ...]
    warning_causes: tuple[Cause, ...] = ()
    data: Tally | None
    timeline: Timeline | None
    trend: Trend | None
    fits: dict[str, ModelRow]
    outlook: Outlook | None
    backtest: Backtest | None
    metrics: dict[str, Metric]
    assessment: Assessment
    evaluation: Evaluation
    methods: PlanningResults
    snapshot: Snapshot | None
    earlier_runs: tuple[Snapshot, ...]
    changes: tuple[ChangeGroup, ...] | None = None
    """What happened to the faults since the last run, or None where the two runs' records do not compare."""
    moves: dict[str, Cause] = {}
    """Why each watched figure moved, by its key among the metrics."""
    moved: dict[str, str] = {}
    """The same in English."""
    changed_settings: tuple[str, ...] = ()
    measured_from: date | None = None
    measured_to: date | None = None
    test_files: tuple[MeasuredFile, ...] = ()
    method_inputs: dict[str, dict[str, Any]] = {}
    """The settings of each of the papers' methods that the product configures."""

    @property
    def verdict(self) -> Verdict | None:
        """Give the verdict that every page shows. A nightly report has one only on stated requirements."""
        return self.assessment.verdict if self.assessment.is_stated or self.run.kind == "evaluation" else None

    @property
    def is_doubtful(self) -> bool:
        return any(alert.about_source and alert.state != "ok" for alert in self.alerts)

    @property
    def clock(self) -> Clock:
        return Clock(self.timeline.unit, self.timeline.origin) if self.timeline else Clock()
