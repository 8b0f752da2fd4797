"""What an evaluation takes from its user: measurements, limits and identification."""

from datetime import date
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from faultcast.core.errors import suggest
from faultcast.settings.base import Block, Location, NotNegative, Positive, Prose, Text, Whole
from faultcast.settings.metric_catalogue import ALERTABLE, CATALOGUE, HAVE_A_USUAL
from faultcast.settings.source import OMIT_IF_UNSET

# Each part, and the whole that it cannot exceed.
PARTS = {
    "test_cases_passed": "test_cases_run",
    "failures_averted": "fault_pattern_cases",
    "misuses_averted": "misuse_pattern_cases",
    "successful_uses": "attempted_uses",
    "timely_restarts": "restarts",
    "successful_restorations": "restorations",
    "timely_restorations": "restorations",
    "compliance_items_missing": "compliance_items",
    "functions_exercised": "functions_in_test_suites",
    "redundant_components": "components",
    "items_backed_up": "items_needing_backup",
}


class Measurements(Block):
    """The measurements that no tracker knows."""

    since: Annotated[date | None, OMIT_IF_UNSET] = None
    until: Annotated[date | None, OMIT_IF_UNSET] = None
    """The period of the measurements. A formula that uses one of them counts only the failures within it."""
    junit: Annotated[Location | None, OMIT_IF_UNSET] = None
    """JUnit XML, or a glob of such files, for the test cases that were run and passed."""
    coverage: Annotated[Location | None, OMIT_IF_UNSET] = None
    """Cobertura or JaCoCo XML."""
    test_cases_run: Whole | None = None
    test_cases_passed: Whole | None = None
    test_cases_needed: Whole | None = None
    functions_exercised: Whole | None = None
    functions_in_test_suites: Whole | None = None
    operating_hours: Positive | None = None
    scheduled_hours: Positive | None = None
    down_hours: NotNegative | None = None
    recovery_hours: NotNegative | None = None
    notification_hours: NotNegative | None = None
    breakdowns: Whole | None = None
    recoveries: Whole | None = None
    faults_notified: Whole | None = None
    fault_pattern_cases: Whole | None = None
    failures_averted: Whole | None = None
    misuse_pattern_cases: Whole | None = None
    misuses_averted: Whole | None = None
    attempted_uses: Whole | None = None
    successful_uses: Whole | None = None
    restarts: Whole | None = None
    timely_restarts: Whole | None = None
    restorations: Whole | None = None
    successful_restorations: Whole | None = None
    timely_restorations: Whole | None = None
    compliance_items: Whole | None = None
    compliance_items_missing: Whole | None = None
    components: Whole | None = None
    redundant_components: Whole | None = None
    items_needing_backup: Whole | None = None
    items_backed_up: Whole | None = None

    @model_validator(mode="after")
    def _parts_within_wholes(self) -> Self:
        given = self.model_dump(exclude_none=True)
        for part, whole in PARTS.items():
            if given.get(part, 0) > given.get(whole, float("inf")):
                raise ValueError(f"{part} cannot be more than {whole}")
        if self.junit and given.keys() & {"test_cases_run", "test_cases_passed"}:
            raise ValueError("junit gives test_cases_run and test_cases_passed. Remove those, or remove it")
        if self.since and self.until and self.until < self.since:
            raise ValueError("until lies before since")
        return self


class Scoped(Block):
    """A figure, for all faults or the severe ones, today or on the ship date, and as a count or a multiple."""

    LIMIT_KEY: ClassVar[str] = "limit"

    metric: str
    severe: bool = False
    on_ship_date: bool = False
    times_usual: Annotated[Positive | None, OMIT_IF_UNSET] = None
    """A limit as a multiple of the product's usual release. The figure is then such a multiple too."""
    days: Annotated[Annotated[int, Field(ge=1, le=10_000)] | None, OMIT_IF_UNSET] = None
    """The last days in which a fault counts as new."""

    @model_validator(mode="before")
    @classmethod
    def _multiple_is_limit(cls, given: Any) -> Any:
        if not isinstance(given, dict) or (multiple := given.get("times_usual")) is None:
            return given
        if given.get(cls.LIMIT_KEY) not in (None, multiple):
            raise ValueError(f"give {cls.LIMIT_KEY} or times_usual, not both")
        return given | {cls.LIMIT_KEY: multiple}

    @model_validator(mode="after")
    def _can_be_scoped(self) -> Self:
        forecast = [name for name, metric in ALERTABLE.items() if metric.has_forecast]
        if self.on_ship_date and self.metric not in forecast:
            raise ValueError(f"{self.metric} has no forecast. on_ship_date goes with: {', '.join(forecast)}")
        if self.days and self.metric != "new-faults":
            raise ValueError("days goes with new-faults. Remove it")
        if self.times_usual and self.metric not in HAVE_A_USUAL:
            raise ValueError(f"times_usual goes with {' or '.join(HAVE_A_USUAL)}. Give {self.LIMIT_KEY} instead")
        if self.severe and not (self.metric in CATALOGUE and CATALOGUE[self.metric].counts_records):
            raise ValueError(f"{self.metric} is not kept by severity. Remove severe")
        return self

    @property
    def figure(self) -> str:
        """Give the figure's key among a result's metrics."""
        scopes = {"severe": self.severe, "ship-date": self.on_ship_date, "times-usual": self.times_usual}
        scopes[f"{self.days}-days"] = self.days
        return ":".join([self.metric, *(name for name, applies in scopes.items() if applies)])


class Requirement(Scoped):
    """A requirement, whose `limit` is the worst acceptable value. `target` and `exceeds` open the two better levels."""

    limit: NotNegative
    target: NotNegative | None = None
    exceeds: NotNegative | None = None

    @field_validator("metric")
    @classmethod
    def _known_metric(cls, metric: str) -> str:
        if metric not in CATALOGUE:
            raise ValueError(f"unknown metric '{metric}'. {suggest(metric, CATALOGUE)}")
        return metric

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        lower_is_better = CATALOGUE[self.metric].better == "lower"
        bounds = [bound for bound in (self.limit, self.target, self.exceeds) if bound is not None]
        if bounds != sorted(bounds, reverse=lower_is_better):
            raise ValueError(f"limit, target and exceeds must {'fall' if lower_is_better else 'rise'}, in that order")
        return self


class Evaluation(Block):
    evaluator: Text | None = None
    evaluator_address: Text | None = None
    place: Text | None = None
    """Where the evaluation was done."""
    requester: Text | None = None
    requester_contact: Text | None = None
    authorised_by: Text | None = None
    purpose: Prose | None = None
    started: date | None = None
    received: Annotated[date | None, OMIT_IF_UNSET] = None
    """The day on which the product was received for the evaluation."""
    conditions: Annotated[Prose | None, OMIT_IF_UNSET] = None
    deviations: Annotated[Prose | None, OMIT_IF_UNSET] = None
    test_plan: Annotated[Prose | None, OMIT_IF_UNSET] = None
    test_results: Annotated[Prose | None, OMIT_IF_UNSET] = None
    report_id: Text | None = None
    replaces: Text | None = None
    reissue_reason: Prose | None = None

    @model_validator(mode="after")
    def _new_id(self) -> Self:
        if self.replaces and self.replaces == self.report_id:
            raise ValueError("a reissue needs a report_id of its own")
        return self
