"""A case as inputs.json, and back."""

import hashlib
import platform
from collections.abc import Mapping
from dataclasses import fields, replace
from datetime import date, datetime
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field

from faultcast.core.failure_data import Clock, Counts, FailureData, Times
from faultcast.core.text.causes import Cause
from faultcast.core.values import Value
from faultcast.evidence.processor import processor
from faultcast.inputs.cases.case import Case, Related
from faultcast.inputs.cases.changes import Changes
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.counting.observation import (
    AlsoOpen,
    Observation,
    OtherVersions,
    Tally,
    Testing,
    count_ledger,
    first_and_last,
    from_ledger,
)
from faultcast.inputs.counting.release_history import ReleaseHistory
from faultcast.inputs.repository.facts import CodeHistory, RepositoryFacts
from faultcast.inputs.test_files import MeasuredFile
from faultcast.report.branding import Branding
from faultcast.report.pdf.render import layout_versions
from faultcast.settings.product import Product
from faultcast.version import __version__


def numeric_versions() -> dict[str, str]:
    """List the versions that can move a figure. The others can move only the pages."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "pandas")}
    return {"faultcast": __version__, "faultcast source": _source_digest(), **libraries, "processor": processor()}


@cache
def _source_digest() -> str:
    """Hash faultcast's own source, since two installs from git can differ under one version number."""
    root, digest = Path(str(files("faultcast"))), hashlib.sha256()
    paths = [path for pattern in ("*.py", "*.html", "*.css", "*.po") for path in root.rglob(pattern)]
    for name in sorted(path.relative_to(root).as_posix() for path in paths):
        digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


@cache
def versions() -> dict[str, str]:
    return numeric_versions() | layout_versions() | {"python": platform.python_version()}


class StoredData(Value):
    unit: str | None
    origin: datetime | None
    end: float
    times: tuple[float, ...]
    """Period ends if there are counts, and failure times if not."""
    counts: tuple[int, ...] | None

    @classmethod
    def of(cls, data: FailureData) -> Self:
        times, counts = (data.ends, data.counts.tolist()) if isinstance(data, Counts) else (data.times, None)
        return cls(unit=data.clock.unit, origin=data.clock.origin, end=data.end, times=times.tolist(), counts=counts)

    def data(self) -> FailureData:
        clock = Clock(self.unit, self.origin)
        return Times(self.times, self.end, clock) if self.counts is None else Counts(self.times, self.counts, clock)


StoredTesting = tuple[StoredData, StoredData] | None


def _stored(testing: Testing | None) -> StoredTesting:
    return (StoredData.of(testing.by_time), StoredData.of(testing.by_effort)) if testing else None


def _testing(stored: StoredTesting) -> Testing | None:
    return Testing(*(axis.data() for axis in stored)) if stored else None


class StoredObservation(Value):
    tally: Tally
    faults: StoredData
    calendar: tuple[datetime, ...]
    other_versions: Annotated[OtherVersions | None, Field(alias="elsewhere")] = None
    silent_weeks: int = 0
    testing: StoredTesting = None
    released: dict[str, date] = {}
    repository: RepositoryFacts | None = None
    code: CodeHistory | None = None
    history: ReleaseHistory | None = None
    also_open: tuple[AlsoOpen, ...] = ()

    @classmethod
    def of(cls, seen: Observation) -> Self:
        kept = {name: getattr(seen, name) for name in cls.model_fields}
        return cls.model_validate(kept | {"faults": StoredData.of(seen.faults), "testing": _stored(seen.testing)})

    def observation(self, ledger: pd.DataFrame | None) -> Observation:
        """Rebuild the observation. Whatever follows from the records is counted again, not believed."""
        data = self.faults.data()
        if ledger is None or not isinstance(data, Counts):
            tally = self.tally.model_copy(update={"faults": data.found, "failures": data.found})
            return Observation(tally, data, data, testing=_testing(self.testing))
        counts = count_ledger(ledger, self.tally.open_faults is not None, self.other_versions)
        tally = self.tally.model_copy(update=counts | ({} if self.other_versions else first_and_last(ledger)))
        observation = from_ledger(tally, ledger, self.calendar, data.ends, data.clock)
        kept = ("other_versions", "silent_weeks", "released", "repository", "code", "history", "also_open")
        return replace(observation, **{name: getattr(self, name) for name in kept})


class StoredRelated(Value):
    label: str
    data: StoredData
    warnings: tuple[Cause, ...] = ()
    testing: StoredTesting = None

    @classmethod
    def of(cls, other: Related) -> Self:
        return cls.model_validate(vars(other) | {"data": StoredData.of(other.data), "testing": _stored(other.testing)})

    def related(self) -> Related:
        return Related(self.label, self.data.data(), self.warnings, _testing(self.testing))


class StoredCase(Value):
    format_version: Literal[1, 2, 3, 4] = 4
    versions: dict[str, str]
    method: int = 1
    product: Product
    context: Annotated[RunContext, Field(alias="occasion")]
    warnings: tuple[Cause | str, ...]
    branding: Branding
    observation: StoredObservation | None
    related: dict[str, StoredRelated]
    lines: LineCount | None = None
    changes: Changes | None = None
    test_files: tuple[MeasuredFile, ...] = ()

    @classmethod
    def of(cls, case: Case, branding: Branding) -> Self:
        observation = StoredObservation.of(case.observation) if case.observation else None
        related = {key: StoredRelated.of(other) for key, other in case.related.items()}
        made = {"versions": versions(), "branding": branding, "observation": observation, "related": related}
        return cls.model_validate(vars(case) | made)

    def other_versions(self, installed: Mapping[str, str]) -> str:
        """List in words the recorded versions that differ from the installed ones."""
        shown = {name: "".join(filter(str.isprintable, made))[:30] for name, made in self.versions.items()}
        moved = [name for name, now in installed.items() if self.versions.get(name) != now]
        named = [name for name in moved if name in shown] or moved  # An earlier release recorded fewer.
        return ", ".join(f"{name} {shown.get(name, 'unknown')} (now {installed[name]})" for name in named)

    def case(self, ledger: pd.DataFrame | None) -> Case:
        related = {key: other.related() for key, other in self.related.items()}
        observation = self.observation.observation(ledger) if self.observation else None
        kept = {field.name: getattr(self, field.name) for field in fields(Case)}
        return replace(Case(**kept), observation=observation, related=related)
