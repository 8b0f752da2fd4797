"""SQLite files with a format version."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from faultcast.core.deadline import uninterrupted
from faultcast.core.errors import FaultcastError


class DamagedError(FaultcastError):
    """The file is not a valid database."""


@contextmanager
def database(path: Path, migrations: Sequence[str], if_damaged: str) -> Iterator[sqlite3.Connection]:
    """Open and migrate a database. Migration n takes it from version n to n + 1, so a new format only adds one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with uninterrupted(), closing(sqlite3.connect(path, timeout=60)) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > len(migrations):
                raise FaultcastError(f"{path}: its format {version} is newer than this faultcast. Upgrade faultcast.")
            for number, script in enumerate(migrations[version:], version + 1):
                connection.executescript(f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {number}; COMMIT;")
            yield connection
    except sqlite3.Error as error:
        # A plain SQLITE_ERROR is a table or a column that is gone.
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
            raise DamagedError(f"{path}: {error}. {if_damaged}") from None
        raise FaultcastError(f"{path}: {error}. Check its permissions and the free space.") from None
