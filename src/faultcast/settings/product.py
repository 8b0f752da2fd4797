"""One product: its source, its limits and the methods that apply to it."""

import re
from datetime import date
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from faultcast.settings.base import Block, Chance, Location, Names, NotNegative, OneOrMany, Positive, Text
from faultcast.settings.evaluation import Evaluation, Measurements, Requirement, Scoped
from faultcast.settings.methods import (
    Borrow,
    Cost,
    FailureRate,
    FieldValidation,
    ModelName,
    Phases,
    Riac217Plus,
    Schneidewind,
)
from faultcast.settings.metric_catalogue import ALERTABLE, CATALOGUE
from faultcast.settings.size import Size
from faultcast.settings.source import OMIT_IF_UNSET, Counting, Filter, Reference, Source

LATEST_METHOD = 4

if TYPE_CHECKING:
    AlertMetric = str
    MethodNumber = int
else:
    MethodNumber = Literal[*range(1, LATEST_METHOD + 1)]
    AlertMetric = Literal[*ALERTABLE, "decaying-trend"]


class Rule(Scoped):
    LIMIT_KEY: ClassVar[str] = "above"

    metric: AlertMetric
    above: NotNegative | None = None
    chance: Chance = 0.5
    """The rule fires when the limit is exceeded with more than this chance."""
    hysteresis: Annotated[float, Field(ge=0, lt=1)] = 0.3
    """The rule recovers only when the chance has fallen this share below `chance`."""

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if (self.above is None) != (self.metric == "decaying-trend"):
            raise ValueError("decaying-trend takes no limit, and every other metric needs one in above")
        return self

    @property
    def key(self) -> str:
        return self.metric if self.above is None else f"{self.figure}>{self.above:g}@{self.chance:g}"


class Split(Block):
    """The settings that make one product of each version in the source."""

    least_records: Annotated[int, Field(ge=1)] = 10
    like_earlier: bool = True
    dormant_after_weeks: Positive | None = None
    """A version with no ticket for this long keeps its last report."""


class Receivers(Block):
    urls: Names = Field(default=(), repr=False)
    report_urls: Names = Field(default=(), repr=False)
    """The receivers that get every night's reports, alert or not."""


class Product(Block):
    name: Text
    former_names: Annotated[tuple[Text, ...], OneOrMany, OMIT_IF_UNSET] = ()
    version: Text | None = None
    size_kloc: Annotated[float, Field(ge=1e-3, lt=1e15)] | None = None
    size: Annotated[Size | None, OMIT_IF_UNSET] = None
    source: Source | None = None
    counting: Counting = Field(default_factory=Counting)
    filter: Filter = Field(default_factory=Filter)
    split_by_version: Split | None = None

    development: Literal["auto", "releases", "continuous", "frozen"] = "auto"
    forecast_method: Annotated[MethodNumber | None, OMIT_IF_UNSET] = None
    """An earlier version of the forecast method, for a team that has yet to reset its limits."""
    branched: Annotated[dict[Text, date], OMIT_IF_UNSET] = {}
    """The day on which each version's code left the main line."""
    released: Annotated[dict[Text, date], OMIT_IF_UNSET] = {}
    """The day on which each version shipped, or is to ship."""
    repository: Annotated[Location | None, OMIT_IF_UNSET] = None
    """A clone of the product's code, from which its faults and releases are dated and its size is counted."""
    link_pattern: Annotated[str | None, OMIT_IF_UNSET] = None
    """A regular expression for a ticket's id in a commit's message, where the usual spellings do not find it."""
    main_line: Annotated[Text | None, OMIT_IF_UNSET] = None
    """The branch or other ref that is the repository's main line."""
    folders: Annotated[Names, OMIT_IF_UNSET] = ()
    tag_prefix: Annotated[Text | None, OMIT_IF_UNSET] = None
    """In a repository of several products, this one's folders, and how its tags begin."""
    new_since: Annotated[date | Text | None, OMIT_IF_UNSET] = None
    """The day, tag, branch or commit from which code counts as new."""
    model: ModelName | None = None
    horizon: Annotated[float, Field(ge=1e-9, lt=1e15)] | None = None
    mission: Positive | None = None
    like: Annotated[tuple[Reference, ...], OneOrMany] = ()
    alert: Annotated[tuple[Rule, ...], OneOrMany] = ()
    notify: Receivers | None = Field(default=None, exclude=True)
    """The product's own receivers, in place of the configuration's. A URL may hold a password, so none is stored."""
    ship_date: date | None = None
    fix_pace: Positive | None = None
    """A what-if: this many faults closed each week until the ship date."""
    record_drop: Annotated[float, Field(gt=0, le=1)] = 0.1
    """A fall in the records by this share is an alert."""

    schneidewind: Schneidewind = Field(default_factory=Schneidewind)
    borrow: Borrow | None = None
    phases: Phases | None = None
    riac_217plus: Riac217Plus | None = None
    field: FieldValidation | None = None
    cost: Cost | None = None
    failure_rate: FailureRate | None = None
    fixes: bool = False

    report: Literal["nightly", "evaluation"] | None = None
    measurements: Measurements = Field(default_factory=Measurements)
    requirement: Annotated[tuple[Requirement, ...], OneOrMany] = ()
    evaluation: Evaluation = Field(default_factory=Evaluation)

    @field_validator("new_since")
    @classmethod
    def _day_or_ref(cls, given: date | str | None) -> date | str | None:
        is_day = re.fullmatch(r"\d{4}-\d\d-\d\d", str(given))
        return date.fromisoformat(str(given)) if is_day else given

    @field_validator("link_pattern")
    @classmethod
    def _is_expression(cls, pattern: str | None) -> str | None:
        try:
            re.compile(pattern or "")
        except re.error as error:
            raise ValueError(f"it is not a regular expression ({error}). Write it as in 'CR(\\d+)'") from None
        return pattern

    @model_validator(mode="after")
    def _with_fix_links(self) -> Self:
        """Tell the source, whose pull does not know the product, that there is a repository to link to."""
        if self.repository and self.source and self.source.tracker and self.source.fix_links is None:
            object.__setattr__(self, "source", self.source.model_copy(update={"fix_links": True}))
        return self

    @model_validator(mode="after")
    def _complete(self) -> Self:
        sized = {"phases": self.phases, "riac_217plus": self.riac_217plus and not self.riac_217plus.ksloc}
        rules = () if self.repository else (rule for rule in self.alert if rule.above is not None)
        sized |= {f"an alert on {rule.metric}": ALERTABLE[rule.metric].is_per_kloc for rule in rules}
        if self.size and self.size_kloc:
            raise ValueError("give size (--size-of) or size_kloc (--size-kloc), not both")
        if not (self.size or self.size_kloc) and (key := next((key for key, used in sized.items() if used), None)):
            raise ValueError(f"{key} needs size_kloc or size. Add one")
        limits = (*self.alert, *self.requirement)
        if self.ship_date is None and (self.fix_pace or any(each.on_ship_date for each in limits)):
            raise ValueError(f"{'fix_pace' if self.fix_pace else 'on_ship_date'} needs ship_date (--ship-date). Add it")
        for wanted in self.requirement:
            if (method := CATALOGUE[wanted.metric].method) and not getattr(self, method):
                raise ValueError(f"a requirement on {wanted.metric} needs the method {method}. Add it")
        if len({rule.key for rule in self.alert}) < len(self.alert):
            raise ValueError("alert holds the same rule twice. Remove one")
        if self.source is None:
            self._check_without_data()
        return self

    def _check_without_data(self) -> None:
        rate = self.failure_rate
        if not (self.riac_217plus or self.phases or rate):
            raise ValueError('source is missing. Add source = { file = "export.csv" }')
        needs_data = {key: getattr(self, key) for key in ("like", "borrow", "cost", "fixes", "split_by_version")}
        needs_data["field"] = self.field and not (self.field.source and self.riac_217plus)
        needs_data["failure_rate"] = rate and (
            not rate.time or rate.from_components or (rate.failures is None and not rate.subdomain)
        )
        if key := next((key for key, used in needs_data.items() if used), None):
            raise ValueError(f"{key} needs failure data. Add a source")

    @property
    def required(self) -> tuple[Requirement, ...]:
        """Give the product's requirements or, with none stated, its alert limits as requirements."""
        limits = ((rule, rule.above) for rule in self.alert if rule.above is not None)
        return self.requirement or tuple(
            Requirement(**rule.model_dump(include=set(Scoped.model_fields)), limit=limit) for rule, limit in limits
        )

    @property
    def compares_releases(self) -> bool:
        return bool(self.released) or any(each.metric == "escaped-faults" for each in (*self.alert, *self.requirement))

    @property
    def references(self) -> dict[str, Reference]:
        """Give the other data that the product needs, by the key that asks for it."""
        found: dict[str, Reference | None] = {f"like[{i}]": other for i, other in enumerate(self.like, 1)}
        found["borrow.source"] = self.borrow.source if self.borrow else None
        found["field.source"] = self.field.source if self.field else None
        found["failure_rate.prior"] = self.failure_rate.prior if self.failure_rate else None
        return {key: reference for key, reference in found.items() if reference}
