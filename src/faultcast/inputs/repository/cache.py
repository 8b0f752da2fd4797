"""What has been read from a repository. It holds no message and no person, and losing it only costs time."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

from faultcast.core.sqlite import checked, checksum, use_cache, with_checksum

MIGRATIONS = (
    "CREATE TABLE known (kind TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (kind, key))",
    "DELETE FROM known",  # Format 1 had no checksums, and took its days from committer dates.
)
SAVE_SECONDS = 5
Json = TypeVar("Json")


class Cache:
    """JSON values by kind and key. A key must name everything that its value follows from."""

    def __init__(self, path: Path) -> None:
        self._path, self._saved = path, time.monotonic()
        self._kinds: dict[str, dict[str, str]] = {}
        self._unsaved: list[tuple[str, str, str]] = []

    def _rows(self, kind: str) -> dict[str, str]:
        if kind not in self._kinds:
            query = "SELECT key, value FROM known WHERE kind = ?"
            rows = use_cache(self._path, MIGRATIONS, lambda connection: dict(connection.execute(query, (kind,))))
            self._kinds[kind] = rows or {}
        return self._kinds[kind]

    def get(self, kind: str, key: str) -> Any:
        return checked(f"{kind} {key}", self._rows(kind).get(key))

    def put(self, kind: str, key: str, value: object) -> None:
        self._rows(kind)[key] = stored = with_checksum(f"{kind} {key}", value)
        self._unsaved.append((kind, key, stored))
        if time.monotonic() > self._saved + SAVE_SECONDS:
            self.save()

    def once(self, kind: str, key: str, work: Callable[[], Json]) -> Json:
        """Give the stored value, or else work it out. Either way it has been through JSON, so tuples are lists."""
        if (value := self.get(kind, key)) is None:
            self.put(kind, key, work())
            value = self.get(kind, key)
        return cast("Json", value)

    def latest(self, kind: str, inputs: object, work: Callable[[], Json]) -> Json:
        """Like `once`, but keep only the value for the latest inputs, such as those of tonight's newest commit."""
        key, stored = checksum(repr(inputs)), self.get(kind, "latest")
        if not stored or stored[0] != key:
            self.put(kind, "latest", (key, work()))
            stored = self.get(kind, "latest")
        return cast("Json", stored[1])

    def save(self) -> None:
        rows, self._unsaved, self._saved = self._unsaved, [], time.monotonic()
        if rows:
            statement = "INSERT OR REPLACE INTO known VALUES (?, ?, ?)"
            use_cache(self._path, MIGRATIONS, lambda connection: connection.executemany(statement, rows))


@contextmanager
def open_cache(folder: Path, repository: Path, grafts: str = "") -> Iterator[Cache]:
    """Open a repository's cache. Other `grafts` give it another history, and so another cache."""
    name = f"repository-{hashlib.sha256(os.fsencode(repository.resolve()) + grafts.encode()).hexdigest()[:16]}.sqlite"
    cache = Cache(folder / name)
    try:
        yield cache
    finally:
        cache.save()
