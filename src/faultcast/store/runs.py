"""The run folders of an output folder."""

import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from faultcast.errors import FaultcastError
from faultcast.folder_names import folder_name
from faultcast.settings.configuration import Retention
from faultcast.store.files import write_folder

STAMP = "%Y%m%dT%H%M%SZ"
TRACKED_RUN = re.compile(r"\d{8}T\d{6}Z")
LONGEST_WAIT_HOURS = 6


class Runs:
    def __init__(self, output: Path) -> None:
        self.output = output
        self.cache = output / ".cache"
        self._staging = output / ".staging"

    @contextmanager
    def locked(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """One run at a time. The system frees the lock of a run that is killed."""
        self.output.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.output / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            on_wait()
            try:
                lock.acquire(timeout=LONGEST_WAIT_HOURS * 3600, poll_interval=0.2)
            except Timeout:
                raise FaultcastError(
                    f"{self.output}: another run has held this folder for {LONGEST_WAIT_HOURS} hours. Stop that run."
                ) from None
        try:
            shutil.rmtree(self._staging, ignore_errors=True)
            yield
        finally:
            lock.release()

    def folder(self, product: str, run: str) -> Path:
        return self.output / folder_name(product) / run

    def stored(self, product: str) -> list[str]:
        """The ids of a product's runs, oldest first. Replays are not among them."""
        folders = self.folder(product, "").glob("*Z")
        return sorted(folder.name for folder in folders if TRACKED_RUN.fullmatch(folder.name))

    def publish(self, product: str, files: Mapping[str, bytes], started: datetime, as_of: date | None) -> str:
        """Store a run, and return its id."""
        moment = started.astimezone(UTC)
        while self.folder(product, run := f"{moment:{STAMP}}" + (f"-as-of-{as_of}" if as_of else "")).exists():
            moment += timedelta(seconds=1)
        write_folder(self.folder(product, run), files, self._staging)
        return run

    def prune(self, product: str, retention: Retention, now: datetime) -> None:
        for run in self.stored(product)[: -retention.keep_last]:
            age = now - datetime.strptime(run, STAMP).replace(tzinfo=UTC)
            if age / timedelta(days=1) > retention.days:
                # Moved first, so that a crash leaves no half-deleted run.
                self.folder(product, run).rename(self._staging)
                shutil.rmtree(self._staging)
