"""What was observed of a product: its failures and faults over time, and the tally of its records."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from pydantic import Field

from faultcast.core.failure_data import Clock, Counts, FailureData, Floats
from faultcast.core.text.causes import Cause
from faultcast.core.values import Value
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.fields import Reading
from faultcast.inputs.counting.release_history import ReleaseHistory
from faultcast.inputs.counting.tickets import TrackerTotals
from faultcast.inputs.repository.facts import CodeHistory, RepositoryFacts
from faultcast.inputs.tables.export import Export

FigureKind = Literal["residual", "arrivals", "open", "escapes"]
INCOMPLETE = ("export-cut", "export-partial", "more-pages", "server-error", "closed-only")
# For each warning that shows a gap, the kinds of figure that it could have lowered.
GAPS: dict[str, tuple[FigureKind, ...]] = {
    **dict.fromkeys(INCOMPLETE, get_args(FigureKind)),
    **dict.fromkeys(("open-only", "recent-import"), ("residual", "arrivals", "escapes")),
    **dict.fromkeys(("unreadable-origins", "no-dating", "repository-unusable", "no-fix-links"), ("residual",)),
}


class Gap(Value):
    """An input that the user named and that could not be used, or a part that the source lacks."""

    cause: Cause
    affects: tuple[FigureKind, ...]
    """The kinds of figure that it could have lowered."""


class Tally(Value):
    """What was read, counted and left out. `records` is `faults` plus everything in `excluded`."""

    source: str
    format: str
    records: int
    failures: int
    faults: int
    open_faults: int | None = None
    fixed_faults: int | None = None
    resolved_failures: int | None = None
    first: date | None = None
    last: date | None = None
    observed_until: datetime | None = None
    excluded: dict[str, int] = {}
    columns: dict[str, str] = {}
    ignored_columns: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()
    warnings: tuple[str, ...] = ()
    warning_causes: tuple[Cause, ...] = ()
    """The causes of the warnings. Runs of release 0.1 have the English warnings alone."""
    by_milestone: bool = False
    """Whether the versions say when faults will be fixed, and not where they were seen."""
    incomplete: Cause | None = None
    """The warning, if any, that shows the source to lack records."""
    gaps: tuple[Gap, ...] = ()


class OtherVersions(Value):
    """What stands in for the records of the versions that were not chosen."""

    excluded: dict[str, int]
    components: tuple[str, ...]
    maybe_faults: tuple[int, ...] = ()
    """The records of each week, the latest first, that a word which is not known kept from counting as faults."""
    totals: Annotated[TrackerTotals, Field(alias="traffic")]
    """The totals of all versions, the chosen ones too."""


class AlsoOpen(Value):
    """An open fault that is not the chosen version's own, but names its line as affected or as the one to fix it in."""

    id: str
    created: datetime
    severity: str
    is_doubtful: bool = False
    """Whether it is a fault only if a word that is not known means the worst."""

    def at_worst(self) -> "AlsoOpen":
        severity = rules.SEVERE if self.severity == rules.UNKNOWN else self.severity
        return AlsoOpen(id=self.id, created=self.created, severity=severity)


class Testing(NamedTuple):
    """The same faults by time and by effort."""

    by_time: FailureData
    by_effort: FailureData


@dataclass(frozen=True, eq=False)
class Observation:
    tally: Tally
    faults: FailureData
    failures: FailureData
    ledger: pd.DataFrame | None = None
    """Each record's id, dates, class and state, where the source has records."""
    calendar: tuple[datetime, ...] = ()
    """The bounds of the periods that the records were counted in."""
    other_versions: OtherVersions | None = None
    """The versions that a filter left out, since the ledger then holds the chosen ones alone."""
    silent_weeks: int = 0
    """The weeks at the end in which a busy tracker suddenly has no record, with no word that its export is complete."""
    testing: Testing | None = None
    released: Mapping[str, date] = field(default_factory=dict)
    """The day on which each version was released, where the tracker says."""
    repository: RepositoryFacts | None = None
    code: CodeHistory | None = None
    history: ReleaseHistory | None = None
    also_open: tuple[AlsoOpen, ...] = ()
    all_versions: pd.DataFrame | None = None
    """The ledger before any version was chosen. A case keeps the `history` that is counted from it instead."""

    @property
    def before_silence(self) -> FailureData:
        """Give the faults without the silent weeks at the end, which a trend test would take for growth."""
        data = self.faults
        end = data.clock.time(self.calendar[-1] - timedelta(weeks=self.silent_weeks)) if self.silent_weeks else None
        return data.until(end) if end and end >= 1 else data


def as_read(export: Export, label: str, warnings: Sequence[Cause]) -> dict[str, Any]:
    """Give what a Tally says of the reading."""
    shown = [(cause, name) for cause in warnings if (name := _name_for_the_whole(cause)) in GAPS]
    return {
        "source": label,
        "format": export.format,
        "columns": export.columns,
        "ignored_columns": export.ignored,
        "warnings": tuple(cause.english for cause in warnings),
        "warning_causes": tuple(warnings),
        "incomplete": next((cause for cause, name in shown if name in INCOMPLETE), None),
        "gaps": tuple(Gap(cause=cause, affects=GAPS[name]) for cause, name in shown),
    }


def _name_for_the_whole(cause: Cause) -> str:
    """Name a warning, or the one about a file of several. Such a file may well be a part, but may not be cut."""
    inner = cause.figures.get("warning")
    return inner.name if isinstance(inner, Cause) and inner.name not in ("export-partial", "more-pages") else cause.name


def count_ledger(ledger: pd.DataFrame, has_states: bool, other_versions: OtherVersions | None = None) -> dict[str, Any]:
    """Give the counts of a Tally."""
    sizes = Counter(rules.class_sizes(ledger["class"])) + Counter(other_versions.excluded if other_versions else {})
    classes = dict(sorted(sizes.items()))
    faults = classes.pop(rules.FAULT, 0)
    is_fault, state = ledger["class"] == rules.FAULT, ledger["state"]
    is_failure = is_fault | (ledger["class"] == rules.DUPLICATE)
    states = {
        "open_faults": is_fault & (state == rules.OPEN),
        "fixed_faults": is_fault & (state == rules.FIXED),
        "resolved_failures": is_failure & (state != rules.OPEN),
    }
    return {
        "records": faults + sum(classes.values()),
        "failures": int(is_failure.sum()),
        "faults": faults,
        "excluded": classes,
    } | {name: int(mask.sum()) if has_states else None for name, mask in states.items()}


def first_and_last(ledger: pd.DataFrame) -> dict[str, Any]:
    return {"first": ledger["created"].min().date(), "last": ledger["created"].max().date()}


def from_ledger(
    tally: Tally, ledger: pd.DataFrame, calendar: tuple[datetime, ...], ends: Floats, clock: Clock
) -> Observation:
    def series(*classes: str) -> Counts:
        # An import's dates say nothing of when its faults were found.
        rows = ledger["class"].isin(classes) & ~rules.is_imported(ledger)
        return Counts(ends, per_period(ledger["created"][rows], calendar), clock)

    faults, testing = series(rules.FAULT), None
    if clock.origin is None:
        weeks = [(bound - calendar[0]) / timedelta(weeks=1) for bound in calendar[1:]]
        testing = Testing(Counts(weeks, faults.counts, Clock("week", calendar[0])), faults)
    return Observation(tally, faults, series(rules.FAULT, rules.DUPLICATE), ledger, calendar, testing=testing)


def recounted(seen: Observation, ledger: pd.DataFrame) -> Observation:
    """Count an edited ledger in the periods of an observation."""
    assert isinstance(seen.faults, Counts)
    tally = seen.tally.model_copy(update=count_ledger(ledger, seen.tally.open_faults is not None, seen.other_versions))
    new = from_ledger(tally, ledger, seen.calendar, seen.faults.ends, seen.faults.clock)
    return replace(seen, tally=tally, faults=new.faults, failures=new.failures, ledger=ledger, testing=new.testing)


def per_period(moments: "pd.Series[pd.Timestamp]", calendar: tuple[datetime, ...]) -> Floats:
    inner = np.array(calendar[1:-1], "datetime64[s]")
    periods = np.searchsorted(inner, moments.to_numpy("datetime64[s]"), side="right")
    return np.bincount(periods, minlength=len(calendar) - 1).astype(float)


def at_worst(seen: Observation) -> Observation | None:
    """Recount as if every unknown word and empty cell meant the worst, or give None if that changes nothing."""
    if (ledger := seen.ledger) is None or "doubt" not in ledger or not isinstance(seen.faults, Counts):
        return None
    changes = {
        "class": (ledger["doubt"] == rules.MAYBE_DEFECT, rules.FAULT),
        "state": (ledger["doubt"] == rules.MAYBE_UNFIXED, rules.NOT_FIXED),
        "severity": (ledger["severity"] == rules.UNKNOWN, rules.SEVERE),
    }
    if "found_by" in ledger:
        changes["found_by"] = ledger["found_by"] == rules.UNKNOWN, rules.USER
    also_open = tuple(fault.at_worst() for fault in seen.also_open)
    changes_others = also_open != seen.also_open or (seen.history and seen.history.worst_lines)
    if (others := seen.other_versions) and others.maybe_faults:
        more = np.add(others.totals.faults, others.maybe_faults).tolist()
        others = others.model_copy(update={"totals": others.totals.model_copy(update={"faults": tuple(more)})})
    elif not (any(rows.any() for rows, _ in changes.values()) or changes_others):
        return None
    worst = ledger.assign(**{name: ledger[name].mask(rows, value) for name, (rows, value) in changes.items()})
    undated = worst["created"].isna() & (worst["class"] == rules.FAULT)
    worst["created"] = worst["created"].mask(undated, seen.calendar[-1] - timedelta(seconds=1))
    history = seen.history and seen.history.at_worst()
    return replace(recounted(seen, worst), other_versions=others, also_open=also_open, history=history)
