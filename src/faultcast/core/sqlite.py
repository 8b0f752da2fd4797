"""SQLite files with a format version, and caches that can cost time but never change a result."""

import hashlib
import json
import logging
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from faultcast.core.deadline import uninterrupted
from faultcast.core.errors import FaultcastError

Fetched = TypeVar("Fetched")
# A plain SQLITE_ERROR is a table or a column that is gone.
DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")

log = logging.getLogger("faultcast.progress")


class DamagedError(FaultcastError):
    """The file is not a valid database, or not one that this release can read."""


@contextmanager
def database(path: Path, migrations: Sequence[str], if_damaged: str) -> Iterator[sqlite3.Connection]:
    """Open and migrate a database. Migration n takes it from version n to n + 1, so a new format only adds one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with uninterrupted(), closing(sqlite3.connect(path, timeout=60)) as connection:
            if _version(connection) > len(migrations):
                newer = f"its format {_version(connection)} is newer than this faultcast"
                raise DamagedError(f"{path}: {newer}. Upgrade faultcast.")
            while _version(connection) < len(migrations):
                _migrate(connection, migrations)
            yield connection
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith(DAMAGE):
            raise DamagedError(f"{path}: {error}. {if_damaged}") from None
        raise FaultcastError(f"{path}: {error}. Check its permissions and the free space.") from None


def _version(connection: sqlite3.Connection) -> int:
    return max(int(connection.execute("PRAGMA user_version").fetchone()[0]), 0)


def _migrate(connection: sqlite3.Connection, migrations: Sequence[str]) -> None:
    """Apply the next migration, unless another process has done so while this one waited for the lock."""
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        if (version := _version(connection)) < len(migrations):
            statement = ""
            for part in migrations[version].split(";"):  # executescript would give up the lock first.
                if sqlite3.complete_statement(statement := f"{statement}{part};"):
                    connection.execute(statement)
                    statement = ""
            connection.execute(f"PRAGMA user_version = {version + 1}")


def use_cache(path: Path, migrations: Sequence[str], work: Callable[[sqlite3.Connection], Fetched]) -> Fetched | None:
    """Run `work` on a cache in one transaction. Give None if the cache cannot be used, and delete a damaged one."""
    try:
        with database(path, migrations, "It will be rebuilt.") as connection, connection:
            connection.text_factory = bytes.decode  # SQLite's own error for invalid UTF-8 does not call it damage.
            return work(connection)
    except (DamagedError, ValueError, TypeError):
        with suppress(OSError):
            path.unlink()
    except (FaultcastError, OSError) as error:
        log.debug("The cache is not used: %s", error)
    return None


def with_checksum(key: str, value: object) -> str:
    """Write a value as JSON, behind a checksum that also ties it to its key."""
    text = json.dumps(value)
    return checksum(key, text) + text


def checked(key: str, stored: object) -> Any:
    """Read what `with_checksum` wrote under this key, or give None if it is anything else."""
    is_intact = isinstance(stored, str) and stored[:16] == checksum(key, stored[16:])
    return json.loads(str(stored)[16:]) if is_intact else None


def checksum(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="surrogatepass")).hexdigest()[:16]
