"""Pull a live tracker: what changed since the last pull, and now and then everything."""

import hashlib
import json
import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from faultcast.core.errors import FaultcastError, InputError
from faultcast.core.sqlite import database
from faultcast.core.text.causes import because
from faultcast.inputs.lexicon import LONGEST_FINDER
from faultcast.inputs.records.read import read_records
from faultcast.inputs.tables.column_names import COLUMNS, DIALECTS, TITLES, Dialect
from faultcast.inputs.tables.documents import Document, as_text, flatten, from_documents
from faultcast.inputs.tables.export import Export
from faultcast.inputs.trackers.http import ATTEMPTS, BAD_CREDENTIALS, Session
from faultcast.inputs.trackers.tracker import Fixes, Pages, ReleaseEndpoint, Tracker
from faultcast.inputs.trackers.vendors import tracker_named
from faultcast.inputs.vocabulary import fold
from faultcast.settings.base import expand
from faultcast.settings.source import Source

MIGRATIONS = (
    """
    CREATE TABLE issues (id TEXT PRIMARY KEY, fields TEXT NOT NULL);
    CREATE TABLE pulls (id INTEGER PRIMARY KEY CHECK (id = 1), latest TEXT NOT NULL, latest_full TEXT NOT NULL)
    """,
    "ALTER TABLE pulls ADD COLUMN kept TEXT NOT NULL DEFAULT '[]'",
    "ALTER TABLE pulls ADD COLUMN digest TEXT NOT NULL DEFAULT ''",
)
# Covers a search index that lags, and a clock that is wrong.
OVERLAP = timedelta(days=1)
IDLE_PAGES = 20
# The trackers that page their releases give the newest first, 100 to a page.
RELEASE_PAGES = 5
NEVER_KEPT = ("title", "url", "fixed_by")
NO_ISSUES = (
    f"the tracker gave no issues, which is no evidence of few faults. Check project and query. {BAD_CREDENTIALS}"
)

progress = logging.getLogger("faultcast.progress")


@dataclass(frozen=True)
class Cached:
    issues: Mapping[str, Document]
    pulled: datetime
    pulled_in_full: datetime
    kept: frozenset[str]
    """The names of the fields that were kept. Empty where the cache does not say."""

    @property
    def digest(self) -> str:
        whole = self.issues, str(self.pulled), str(self.pulled_in_full), sorted(self.kept)
        return hashlib.sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()


def load(path: Path) -> Cached | None:
    """Load a cache, unless anything is wrong with it: the tracker still has everything."""
    with suppress(FaultcastError, OSError, ValueError, TypeError), database(path, MIGRATIONS, "") as connection:
        latest, full, kept, digest = connection.execute(
            "SELECT latest, latest_full, kept, digest FROM pulls"
        ).fetchone()
        issues = {key: json.loads(fields) for key, fields in connection.execute("SELECT id, fields FROM issues")}
        cached = Cached(
            issues, datetime.fromisoformat(latest), datetime.fromisoformat(full), frozenset(json.loads(kept))
        )
        if digest in (cached.digest, ""):  # Releases up to 0.3 wrote none.
            return cached
    return None


def save(path: Path, cached: Cached) -> None:
    """Replace a cache in one step, so that no process sees half of it. A failure only costs the next pull time."""
    with suppress(FaultcastError, OSError), TemporaryDirectory(dir=path.parent) as folder:
        with database(new := Path(folder, path.name), MIGRATIONS, "") as connection, connection:
            rows = ((key, json.dumps(fields)) for key, fields in cached.issues.items())
            connection.executemany("INSERT INTO issues VALUES (?, ?)", rows)
            pull = cached.pulled.isoformat(), cached.pulled_in_full.isoformat(), json.dumps(sorted(cached.kept))
            connection.execute("INSERT INTO pulls VALUES (1, ?, ?, ?, ?)", (*pull, cached.digest))
        new.replace(path)


class _Update:
    """One cache being brought up to date. `since` is None when everything must be fetched."""

    def __init__(self, source: Source, folder: Path | None, suffix: str, kept: frozenset[str]) -> None:
        self._path = folder and folder / f"{source.tracker}-{_identity(source)}{suffix}.sqlite"
        now, before = datetime.now(UTC), self._path and load(self._path)
        self.since, self._cached = None, Cached({}, now, now, kept)
        # With other fields kept, the issues that have not changed would lack the new ones.
        if before and before.kept == kept and 0 <= (now - before.pulled_in_full) / timedelta(1) < source.full_pull_days:
            self.since, self._cached = before.pulled - OVERLAP, replace(before, pulled=now)
        self.documents = dict(self._cached.issues)

    def save(self) -> None:
        if self._path:
            save(self._path, replace(self._cached, issues=self.documents))


def pull_tracker(source: Source, token: str | None, folder: Path | None) -> Export:
    """Pull a live tracker's issues. `folder` holds the caches, and without one every pull is full."""
    tracker = tracker_named(str(source.tracker))
    dialect = next((each for each in DIALECTS if each.name == tracker.title), Dialect(tracker.title))
    issues = _Update(source, folder, "", needed := _needed(source, dialect))
    with _session(source, token, tracker) as session:
        changed = _collect(tracker.pages(session, issues.since), needed, source.label)
        # A quiet night and a loss of access look alike, until one asks for everything.
        if not changed and not (issues.since and any(tracker.pages(session, None))):
            raise InputError(NO_ISSUES)
        issues.documents |= changed
        ordered = [issues.documents[key] for key in sorted(issues.documents, key=lambda key: (len(key), key))]
        released = _release_days(session, tracker.releases) if tracker.releases else {}
        if source.fix_links and tracker.fixes and (commits := _fixing_commits(session, tracker.fixes, folder)):
            # GitHub tells of closed issues alone, so only the cache would still have the fix of one that was reopened.
            numbers = ("" if each.get("state") == "open" else each.get("iid") or each["number"] for each in ordered)
            ordered = [each | {"fixed_by": commits.get(key)} for each, key in zip(ordered, numbers, strict=True)]
    warnings = list({cause.name: cause for cause in session.warnings}.values())
    export = read_records(from_documents(ordered, len(ordered)), source, warnings, dialect)
    issues.save()
    return replace(export, format=f"{dialect.name}, live", end=source.wall_clock(datetime.now(UTC)), released=released)


def _fixing_commits(session: Session, fixes: Fixes, folder: Path | None) -> dict[str, list[str]]:
    """Map issues' numbers to the commits that fixed them. Only the residual needs them, so a failure is a warning."""
    update = _Update(session.source, folder, "-fixes", frozenset())
    try:
        for key, numbers, hashes in fixes(session, update.since):
            update.documents[key] = {"issues": numbers, "commits": hashes}
        update.save()
    except (InputError, KeyError, TypeError, AttributeError) as error:
        why = str(error) if isinstance(error, InputError) else "its answer has an unknown form."
        session.warnings.append(because("no-fix-links", why=why))
    commits = defaultdict[str, list[str]](list)
    for _, fix in sorted(update.documents.items()):
        for number in fix["issues"]:
            commits[number] += fix["commits"]
    return commits


def probe_tracker(source: Source, token: str | None) -> int:
    """Ask once for the first page of issues, and return its size."""
    tracker = tracker_named(str(source.tracker))
    with _session(source, token, tracker, attempts=1) as session:
        if page := next(filter(None, tracker.pages(session, None)), None):
            return len(page)
    raise InputError(NO_ISSUES)


def _identity(source: Source) -> str:
    url = expand(source.url or "", "source.url")
    parts = url.rpartition("@")[2], source.project, source.query, source.columns.model_dump_json()
    return hashlib.sha256(repr((*parts, source.user, source.token, source.token_block)).encode()).hexdigest()[:16]


def _needed(source: Source, dialect: Dialect) -> frozenset[str]:
    """Name the fields to keep: only those that counting reads, so no text, URL or person is stored."""
    names = {name for field in COLUMNS if field not in NEVER_KEPT for name in dialect.names(field)}
    named = {fold(name) for name in source.columns.model_dump().values() if name}
    return frozenset(names | named).union(TITLES if source.titles else ())


def _collect(pages: Pages, needed: frozenset[str], label: str) -> dict[str, Document]:
    is_needed = cache(lambda key: fold(key) in needed)
    issues: dict[str, Document] = {}
    idle = 0
    for page in pages:
        size = len(issues)
        for issue in page:
            fields = {key: as_text(value) for key, value in flatten(issue).items() if is_needed(key)}
            # A field such as Environment may be a choice from a list, or free text.
            prose = [
                key for key, text in fields.items() if len(text) > LONGEST_FINDER and fold(key) in COLUMNS["found_by"]
            ]
            issues[str(issue["id"])] = fields | dict.fromkeys(prose, "(text)")
        if (idle := 0 if len(issues) > size else idle + 1) > IDLE_PAGES:
            raise InputError(
                "the tracker gives the same page again and again. Check for a proxy that drops parameters."
            )
        if len(issues) // 500 > size // 500:
            progress.info("%s: %s issues so far", label, f"{len(issues):,}")
    return issues


def _release_days(session: Session, releases: ReleaseEndpoint) -> dict[str, date]:
    """Ask when each version was released. The issues have come by now, so a failure here is only a warning."""
    versions: dict[str, Document] = {}
    try:
        for page in islice(releases.pages(session), RELEASE_PAGES):
            if not isinstance(page, list):  # An empty object would pass for a project with no releases.
                raise TypeError
            versions |= {str(version[releases.name]): version for version in page}
        stamps = {name: version.get(releases.day) for name, version in versions.items() if releases.is_out(version)}
    except (InputError, KeyError, TypeError):
        session.warnings.append(because("no-release-days"))
        return {}
    return {name: day for name, stamp in stamps.items() if (day := _day(str(stamp), session.source))}


def _day(stamp: str, source: Source) -> date | None:
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(stamp)
        return (source.wall_clock(moment) if moment.tzinfo else moment).date()
    return None


@contextmanager
def _session(source: Source, token: str | None, tracker: Tracker, attempts: int = ATTEMPTS) -> Iterator[Session]:
    try:
        with Session(source, token, tracker.auth, attempts) as session:
            yield session
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"the answer is not a list of issues from {tracker.title}. Check url and tracker.") from None
