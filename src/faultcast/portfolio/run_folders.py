"""The run folders of an output, each written whole or not at all."""

import json
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from faultcast.core.errors import FaultcastError, InputError
from faultcast.core.user_files import folder_name, from_disk, on_disk
from faultcast.evidence.bundle import MANIFEST, RECORDS, RESULT
from faultcast.settings.configuration import Retention

HISTORY = "history.sqlite"
STAMP = "%Y%m%dT%H%M%SZ"
TRACKED_RUN = re.compile(r"\d{8}T\d{6}Z")


def write_file(path: Path, content: bytes, *, synced: bool = True) -> None:
    """Replace a file whole, or leave it as it was. What every run writes anew need not be `synced`."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        _write(draft, content, synced=synced)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_report(folder: Path, files: Mapping[str, bytes]) -> None:
    """Put one report in a folder of the user's choice. It replaces an earlier report, and nothing else."""
    if (folder / MANIFEST).exists() and (folder.resolve().parent.parent / HISTORY).exists():
        raise InputError(f"{folder}: this is a stored run, which never changes. Give another folder with --out.")
    if not (_is_ours(folder / MANIFEST) or _is_ours(folder / RESULT)):
        for name in (*files, RECORDS):
            if (folder / name).exists():
                raise InputError(f"{folder / name}: faultcast did not write this. Move it, or give another --out.")
    for name, content in files.items():
        write_file(folder / name, content)
    if RECORDS not in files:
        (folder / RECORDS).unlink(missing_ok=True)


def _is_ours(path: Path) -> bool:
    try:
        stored = json.loads(path.read_bytes())
        return "faultcast_version" in stored.get("run", stored)
    except (OSError, ValueError, AttributeError, TypeError):
        return False


def _write(path: Path, content: bytes, *, synced: bool = True) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("wb") as file:
            file.write(content)
            file.flush()
            if synced:
                os.fsync(file.fileno())
    except OSError as error:
        error.filename = error.filename or str(path)
        raise


def _sync(folder: Path) -> None:
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


class Runs:
    def __init__(self, output: Path) -> None:
        self.output = output
        self.cache = output / ".cache"
        self._staging = output / ".staging"

    @contextmanager
    def locked(self, on_wait: Callable[[], None] = lambda: None, minutes: float = 360) -> Iterator[None]:
        """Lock the output folder for one run at a time. The system frees the lock of a run that is killed."""
        self.output.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.output / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            on_wait()
            try:
                lock.acquire(timeout=minutes * 60, poll_interval=0.2)
            except Timeout:
                raise FaultcastError(
                    f"{self.output}: another run has held this folder for {minutes:g} minutes. Stop that run."
                ) from None
        try:
            shutil.rmtree(self._staging, ignore_errors=True)
            yield
        finally:
            lock.release()

    def is_busy(self) -> bool:
        try:
            with FileLock(self.output / ".lock", timeout=0):
                return False
        except Timeout:
            return True

    def folder(self, product: str, run: str) -> Path:
        return self.output / on_disk(folder_name(product)) / run

    def folders(self) -> list[str]:
        """List the product folders. Each name is a safe one, and so leads back to its own folder."""
        return sorted(from_disk(path.name) for path in self.output.glob("[!.]*") if path.is_dir())

    def stored(self, product: str) -> list[str]:
        """List the ids of a product's runs, oldest first. Replays are not among them."""
        folders = self.folder(product, "").glob("*Z")
        return sorted(folder.name for folder in folders if TRACKED_RUN.fullmatch(folder.name))

    def publish(self, product: str, files: Mapping[str, bytes], started: datetime, as_of: date | None) -> str:
        """Store a run, whose folder appears whole or not at all, and return its id."""
        moment = started.astimezone(UTC)
        while self.folder(product, run := f"{moment:{STAMP}}" + (f"-as-of-{as_of}" if as_of else "")).exists():
            moment += timedelta(seconds=1)
        try:
            for name, content in files.items():
                _write(self._staging / name, content)
            for made in {(self._staging / name).parent for name in files}:
                _sync(made)
            self.folder(product, "").mkdir(exist_ok=True)
            _sync(self._staging.rename(self.folder(product, run)).parent)
        finally:
            shutil.rmtree(self._staging, ignore_errors=True)
        return run

    def rename(self, old: str, new: str) -> None:
        if not (former := self.folder(old, "")).is_dir():
            return
        if not (present := self.folder(new, "")).exists() or present.samefile(former):
            former.rename(present)
            return
        for run in former.iterdir():
            if not (present / run.name).exists():
                run.rename(present / run.name)
        with suppress(OSError):
            former.rmdir()

    def prune(self, product: str, retention: Retention, now: datetime, needed: Collection[str]) -> None:
        """Delete a product's old runs. `needed` names those that stay whatever their age, each as folder/run."""
        for run in self.stored(product)[: -retention.keep_last]:
            age = now - datetime.strptime(run, STAMP).replace(tzinfo=UTC)
            if age / timedelta(days=1) > retention.days and f"{folder_name(product)}/{run}" not in needed:
                # Moved first, so that a crash leaves no half-deleted run.
                self.folder(product, run).rename(self._staging)
                shutil.rmtree(self._staging)
