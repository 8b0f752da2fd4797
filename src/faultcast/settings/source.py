"""Where a product's records come from, and which of them count."""

import re
from datetime import date, datetime
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import ConfigDict, Field, field_serializer, field_validator, model_validator

from faultcast.core.user_files import from_disk
from faultcast.settings.base import ENVIRONMENT_NAME, Block, Location, Names, Positive, Unit, Zone
from faultcast.settings.trackers import TrackerName

# A digest of these settings decides which runs are compared, so a key that is added later must not show while unset.
OMIT_IF_UNSET = Field(exclude_if=lambda value: not value)
DateOrder = Literal["dmy", "mdy", "ymd"]


class Columns(Block):
    """The header of each column whose name faultcast does not know. An empty name ignores the field."""

    id: str | None = None
    created: str | None = None
    updated: str | None = None
    resolved: str | None = None
    introduced: Annotated[str | None, OMIT_IF_UNSET] = None
    type: str | None = None
    status: str | None = None
    resolution: str | None = None
    severity: str | None = None
    labels: str | None = None
    versions: str | None = None
    components: str | None = None
    fix_versions: Annotated[str | None, OMIT_IF_UNSET] = None
    found_by: Annotated[str | None, OMIT_IF_UNSET] = None
    regression: Annotated[str | None, OMIT_IF_UNSET] = None
    reopened: Annotated[str | None, OMIT_IF_UNSET] = None
    title: Annotated[str | None, OMIT_IF_UNSET] = None
    time: str | None = None
    count: str | None = None
    cumulative: Annotated[str | None, OMIT_IF_UNSET] = None
    interval: str | None = None
    effort: Annotated[str | None, OMIT_IF_UNSET] = None


class Source(Block):
    file: Location | None = None
    url: str | None = None
    tracker: TrackerName | None = None
    project: str | None = None
    query: str | None = None

    user: str | None = None
    token: str | None = None
    token_block: str | None = None
    ca_file: Location | None = None
    proxy: str | None = None
    timeout_seconds: Positive = 60
    full_pull_days: float = Field(default=7, ge=0)

    fix_links: bool | None = Field(default=None, exclude=True)
    """Whether to ask GitHub or GitLab which commits fixed each issue. By default, if the product has a repository."""
    link: Annotated[str | None, OMIT_IF_UNSET] = None
    """The address of a ticket's page, with {id} for its id. A live tracker needs none."""
    titles: Annotated[bool, OMIT_IF_UNSET] = False
    """Show the tickets' titles, and keep them in the cache and the evidence."""

    sheet: str | None = None
    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    columns: Columns = Field(default_factory=Columns)

    timezone: Zone | None = None
    time_unit: Unit | None = None
    start: date | None = None
    end: date | None = None
    effort: Location | None = None
    effort_unit: Unit = "test hour"
    planned_effort: Positive | None = None
    archived: bool = False
    complete: Annotated[bool, OMIT_IF_UNSET] = False
    """The source holds every record up to when it was saved, so a quiet end is real."""
    stale_after_days: Positive = 14

    @field_validator("token")
    @classmethod
    def _never_written_out(cls, token: str | None) -> str | None:
        if token is not None and not ENVIRONMENT_NAME.fullmatch(token):
            raise ValueError('a token does not belong in this file. Write "${NAME}" and set NAME in the environment')
        return token

    @field_validator("link")
    @classmethod
    def _names_a_ticket(cls, link: str | None) -> str | None:
        if link is not None and not re.fullmatch(r"https?://[^\s/@{]+/\S*\{id\}\S*", link):
            raise ValueError("write it as https://tracker.example.com/browse/{id}, with no password")
        return link

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "ascii")
        except LookupError:
            raise ValueError(f"unknown encoding '{encoding}'. Use a name such as utf-8, cp949 or cp1252") from None
        return encoding

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.need_one_of(*(key for key in ("product", "file", "url") if key in type(self).model_fields))
        if self.url and not self.url.startswith(("http://", "https://", "${")):
            raise ValueError("url must start with https:// or http://")
        if any(re.match(r"\w+://[^/]*:(?!\$\{)[^/]*@", address or "") for address in (self.url, self.proxy)):
            raise ValueError('a password does not belong in this file. Write "${NAME}" and set NAME in the environment')
        if self.tracker and not (self.url and self.project):
            raise ValueError("a live tracker needs url and project. For an export, give file alone")
        if (self.project or self.query) and not self.tracker:
            raise ValueError("project and query belong to a live tracker. Add tracker, or remove them")
        if self.token and self.token_block:
            raise ValueError("give token or token_block, not both")
        if self.columns.title and not self.titles:
            raise ValueError("columns.title needs titles = true, which stores the titles with each run")
        if self.start and self.end and self.end < self.start:
            raise ValueError("end lies before start")
        return self

    @field_serializer("url", "proxy", when_used="json-unless-none")
    def _host_only(self, url: str) -> str:
        return public_address(url)

    @field_serializer("user", when_used="json")
    def _no_people(self, _: str | None) -> None:
        return None

    @property
    def zone(self) -> str:
        return self.timezone or "UTC"

    def wall_clock(self, moment: datetime) -> datetime:
        """Give a moment as the source's own clock shows it, to the second."""
        return moment.astimezone(ZoneInfo(self.zone)).replace(tzinfo=None, microsecond=0)

    @property
    def label(self) -> str:
        """Give the name by which messages and reports call this source."""
        if self.file is not None:
            return from_disk(self.file.name)
        return f"{self.project} ({self.tracker})" if self.tracker else public_address(self.url or "")


def public_address(url: str) -> str:
    """Strip a URL of the parts that may hold a secret: user, password, path and query."""
    if ENVIRONMENT_NAME.match(url):
        return url.partition("}")[0] + "}"
    try:
        parts = urlsplit(url)
    except ValueError:
        return "https://(malformed)"
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"


class Counting(Block):
    """The counting rules. Each list, when given, replaces the built-in words for that meaning."""

    defects_by: Literal["auto", "type", "label", "type-or-label", "all"] = "auto"
    defect_types: Names | None = None
    defect_labels: Names | None = None
    not_defect_severities: Names | None = None
    rejected: Names | None = None
    duplicate: Names | None = None
    closed: Names | None = None
    not_fixed: Names | None = None
    severe: Annotated[Names | None, OMIT_IF_UNSET] = None
    values: dict[str, str] = Field(default_factory=dict)
    labels: Annotated[dict[str, str], OMIT_IF_UNSET] = {}
    """What the labels that match each pattern mean: another label, or the name of a field."""
    imports: Annotated[bool, Field(exclude_if=bool)] = True
    """Take a flood of tickets on the tracker's first days for an import, and leave it out of the pace."""
    period: Literal["day", "week", "month"] = "week"


class Filter(Block):
    """A filter that a record passes if it matches one entry of every list given. `*` and `?` are wildcards."""

    versions: Names = ()
    components: Names = ()
    labels: Names = ()
    severities: Names = ()
    since: date | None = None
    until: date | None = None


class Reference(Source):
    """Data that a product leans on: another product by name, or a source of its own."""

    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"]})

    product: str | None = None
    counting: Counting = Field(default_factory=Counting)
    filter: Filter = Field(default_factory=Filter)

    @model_validator(mode="before")
    @classmethod
    def _bare_name(cls, given: Any) -> Any:
        return {"product": given} if isinstance(given, str) else given

    @property
    def label(self) -> str:
        return self.product or super().label
