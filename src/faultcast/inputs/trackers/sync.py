"""Pull a live tracker: what changed since the last pull, and now and then everything."""

import hashlib
import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import islice
from pathlib import Path

from faultcast.core.errors import InputError
from faultcast.core.sqlite import DamagedError, database
from faultcast.core.text.causes import because
from faultcast.inputs.records.read import read_records
from faultcast.inputs.tables.column_names import COLUMNS, DIALECTS, Dialect
from faultcast.inputs.tables.documents import Document, as_text, flatten, from_documents
from faultcast.inputs.tables.export import Export
from faultcast.inputs.trackers.http import ATTEMPTS, BAD_CREDENTIALS, Session
from faultcast.inputs.trackers.tracker import Pages, Releases, Tracker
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
)
IF_DAMAGED = "Delete it: the next run pulls every issue again."
# Covers a search index that lags, and a clock that is wrong.
OVERLAP = timedelta(days=1)
IDLE_PAGES = 20
# The trackers that page their releases give the newest first, 100 to a page.
RELEASE_PAGES = 5
NEVER_KEPT = ("title", "url")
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


def load(path: Path) -> Cached | None:
    """Load a cache, and throw it away if it is damaged, since the tracker still has everything."""
    try:
        return _load(path)
    except (DamagedError, ValueError, TypeError):
        path.unlink(missing_ok=True)
        return None


def _load(path: Path) -> Cached | None:
    with database(path, MIGRATIONS, IF_DAMAGED) as connection:
        if connection.execute("PRAGMA quick_check").fetchall() != [("ok",)]:
            raise DamagedError
        # Not as text, since SQLite's own error for bytes that are not UTF-8 does not say that the file is damaged.
        connection.text_factory = bytes.decode
        pulls = connection.execute("SELECT latest, latest_full, kept FROM pulls").fetchone()
        issues = {key: json.loads(fields) for key, fields in connection.execute("SELECT id, fields FROM issues")}
    if not pulls:
        return None
    latest, latest_full, kept = pulls
    return Cached(
        issues, datetime.fromisoformat(latest), datetime.fromisoformat(latest_full), frozenset(json.loads(kept))
    )


def save(
    path: Path, changed: Mapping[str, Document], started: datetime, full_pull_started: datetime, kept: frozenset[str]
) -> None:
    """Save a pull in one transaction, after its last page has come."""
    with database(path, MIGRATIONS, IF_DAMAGED) as connection, connection:
        if started == full_pull_started:
            connection.execute("DELETE FROM issues")
        rows = ((key, json.dumps(fields)) for key, fields in changed.items())
        connection.executemany("INSERT OR REPLACE INTO issues VALUES (?, ?)", rows)
        pull = started.isoformat(), full_pull_started.isoformat(), json.dumps(sorted(kept))
        connection.execute("INSERT OR REPLACE INTO pulls VALUES (1, ?, ?, ?)", pull)


def pull_tracker(source: Source, token: str | None, folder: Path | None) -> Export:
    """Pull a live tracker's issues. `folder` holds the caches, and without one every pull is full."""
    tracker, started = tracker_named(str(source.tracker)), datetime.now(UTC)
    dialect = next((each for each in DIALECTS if each.name == tracker.title), Dialect(tracker.title))
    path = folder and folder / f"{source.tracker}-{_identity(source)}.sqlite"
    before, needed = load(path) if path else None, _needed(source, dialect)
    if before and before.kept != needed:  # Issues that have not changed would lack the new fields.
        before = None
    if before and not 0 <= (started - before.pulled_in_full) / timedelta(days=1) < source.full_pull_days:
        before = None
    with _session(source, token, tracker) as session:
        since = before.pulled - OVERLAP if before else None
        changed = _collect(tracker.pages(session, since), needed, source.label)
        # A quiet night and a loss of access look alike, until one asks for everything.
        if not changed and not (before and any(tracker.pages(session, None))):
            raise InputError(NO_ISSUES)
        released = _release_days(session, tracker.releases) if tracker.releases else {}
    issues = {**before.issues, **changed} if before else changed
    ordered = [issues[key] for key in sorted(issues, key=lambda key: (len(key), key))]
    warnings = list({cause.name: cause for cause in session.warnings}.values())
    export = read_records(from_documents(ordered, len(ordered)), source, warnings, dialect)
    if path:
        save(path, changed, started, before.pulled_in_full if before else started, needed)
    return replace(export, format=f"{dialect.name}, live", end=source.wall_clock(datetime.now(UTC)), released=released)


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
    """Name the fields to keep: only those that counting reads, so no title, text, URL or person is stored."""
    names = {name for field in COLUMNS if field not in NEVER_KEPT for name in dialect.names(field)}
    named = {fold(name) for name in source.columns.model_dump().values() if name}
    return frozenset(names | named)


def _collect(pages: Pages, needed: frozenset[str], label: str) -> dict[str, Document]:
    is_needed = cache(lambda key: fold(key) in needed)
    issues: dict[str, Document] = {}
    idle = 0
    for page in pages:
        size = len(issues)
        for issue in page:
            issues[str(issue["id"])] = {key: as_text(value) for key, value in flatten(issue).items() if is_needed(key)}
        if (idle := 0 if len(issues) > size else idle + 1) > IDLE_PAGES:
            raise InputError(
                "the tracker gives the same page again and again. Check for a proxy that drops parameters."
            )
        if len(issues) // 500 > size // 500:
            progress.info("%s: %s issues so far", label, f"{len(issues):,}")
    return issues


def _release_days(session: Session, releases: Releases) -> dict[str, date]:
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
