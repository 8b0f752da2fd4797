"""A tracker's issues as of the last pull that finished."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from faultcast.database import database
from faultcast.exports.documents import Document

MIGRATIONS = (
    """
    CREATE TABLE issues (id TEXT PRIMARY KEY, fields TEXT NOT NULL);
    CREATE TABLE pulls (id INTEGER PRIMARY KEY CHECK (id = 1), latest TEXT NOT NULL, latest_full TEXT NOT NULL)
    """,
)
IF_DAMAGED = "Delete it: the next run pulls every issue again."


@dataclass(frozen=True)
class Cached:
    issues: Mapping[str, Document]
    pulled: datetime
    pulled_in_full: datetime


def load(path: Path) -> Cached | None:
    with database(path, MIGRATIONS, IF_DAMAGED) as connection:
        pulls = connection.execute("SELECT latest, latest_full FROM pulls").fetchone()
        issues = {key: json.loads(fields) for key, fields in connection.execute("SELECT id, fields FROM issues")}
    return Cached(issues, *map(datetime.fromisoformat, pulls)) if pulls else None


def save(path: Path, changed: Mapping[str, Document], started: datetime, full_pull_started: datetime) -> None:
    """One transaction, after the last page has come."""
    with database(path, MIGRATIONS, IF_DAMAGED) as connection, connection:
        if started == full_pull_started:
            connection.execute("DELETE FROM issues")
        rows = ((key, json.dumps(fields)) for key, fields in changed.items())
        connection.executemany("INSERT OR REPLACE INTO issues VALUES (?, ?)", rows)
        times = started.isoformat(), full_pull_started.isoformat()
        connection.execute("INSERT OR REPLACE INTO pulls VALUES (1, ?, ?)", times)
