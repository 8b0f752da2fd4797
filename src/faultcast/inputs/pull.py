"""Read a source, whatever its kind: a file, a glob of exports, a URL or a live tracker."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from faultcast.core.errors import InputError
from faultcast.core.failure_data import Counts, Times
from faultcast.core.text.causes import Cause, because
from faultcast.core.user_files import matching, naming, read_bytes
from faultcast.inputs.counting.labels import with_label_fields
from faultcast.inputs.counting.observation import Observation
from faultcast.inputs.counting.observe_records import observe_records
from faultcast.inputs.counting.observe_series import observe_plain
from faultcast.inputs.formats.detect import read_table
from faultcast.inputs.records.read import merge, read_records
from faultcast.inputs.sheets.columns import choose_columns
from faultcast.inputs.sheets.read import read_effort, read_plain
from faultcast.inputs.sheets.shape import upright
from faultcast.inputs.tables.column_names import MILESTONES, TABLE, recognise
from faultcast.inputs.tables.export import Effort, Export
from faultcast.inputs.tables.table import Table
from faultcast.inputs.vocabulary import fold
from faultcast.settings.base import expand
from faultcast.settings.source import Counting, Filter, Source

if TYPE_CHECKING:
    from faultcast.inputs.repository.dating import Repository

Made = TypeVar("Made")


def read_file(path: Path, source: Source) -> Export:
    with naming(path):
        return read_content(read_bytes(path), source)


def read_content(content: bytes, source: Source) -> Export:
    warnings: list[Cause] = []
    table = read_table(content, source, warnings)
    warnings += table.warnings
    if not table.header:
        raise InputError("it holds no records. Export it again, and check the export's filter.")
    if table.head == [] and not len(table.load([0])[0]):
        raise InputError("it has a header but no records. Export it again, and check the export's filter.")
    if not _from_tracker(table, source):
        sheet = upright(table)
        if columns := choose_columns(sheet, source, warnings):
            return read_plain(sheet, columns, source, warnings)
    return read_records(table, source, warnings)


def _from_tracker(table: Table, source: Source) -> bool:
    if source.columns.time or source.columns.interval or source.columns.count or source.columns.cumulative:
        return False
    dialect = recognise(table.header)
    # In a narrow table, "#" or "number" may only number the rows of plain data.
    is_tracker = dialect is not TABLE and (len(table.header) > 4 or dialect.name not in ("Redmine", "GitHub"))
    return is_tracker or bool(source.columns.created)


@dataclass(frozen=True, eq=False)
class Pulled:
    source: Source
    export: Export
    effort: Effort | None = None
    saved: datetime | None = None
    """When the file was last written. Undated data has nothing else to show that it has gone stale."""
    complete_until: datetime | None = None
    """When the export was made, which is where a source that is set as complete ends."""
    cache: Path | None = None
    _shared: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: object, make: Callable[[], Made]) -> Made:
        """Make something that all the products of this source share."""
        if key not in self._shared:
            self._shared[key] = make()
        made: Made = self._shared[key]
        return made

    def labelled(self, counting: Counting, versions: tuple[str, ...] = ()) -> Export:
        """Give the export with the fields that its labels name."""
        if isinstance(self.export.content, Counts | Times):
            return self.export
        key = "labels", tuple(counting.labels.items())
        export = self.once(key, lambda: with_label_fields(self.export, counting.labels, ()))
        # Only with milestones does it matter which versions are asked for.
        has_milestones = fold(export.columns.get("versions", "-")) in MILESTONES and not export.by_milestone
        return with_label_fields(self.export, counting.labels, versions) if versions and has_milestones else export

    def observe(
        self,
        source: Source,
        counting: Counting,
        wanted: Filter,
        as_of: date | None = None,
        repository: "Repository | None" = None,
    ) -> Observation:
        export = self.labelled(counting, wanted.versions)
        export = export if export.end or source.archived else replace(export, end=self.saved)
        if source.planned_effort and not (self.effort or export.effort):
            raise InputError(
                f"{source.label}: planned_effort needs the effort spent so far. "
                "Name its column in source.columns.effort (--column effort=HEADER), or its file in source.effort."
            )
        cut = min(filter(None, (wanted.until, as_of)), default=None)
        if not isinstance(export.content, Counts | Times):
            if source.complete and export.end and self.complete_until:
                export = replace(export, end=max(export.end, self.complete_until))
            return observe_records(export, source, counting, wanted, self.effort, cut, self._shared, repository)
        if wanted.model_copy(update={"until": None}) != Filter():
            raise InputError(f"{source.label}: plain failure data has no records to filter. Remove the filter.")
        if repository:
            unused = because("no-dating", why=because("repository-needs-records"))
            export = replace(export, warnings=(*export.warnings, unused))
        assert isinstance(export.content, Counts | Times)
        return observe_plain(export, export.content, source, self.effort, cut)


def pull(
    source: Source, *, cache: Path | None = None, secret_block: Callable[[str], str] | None = None, once: bool = False
) -> Pulled:
    """Read a source. `cache` is where a scheduled run keeps live trackers' issues.

    `secret_block` opens a token_block. With `once`, a download that fails is not tried again.
    """
    effort = read_effort(source.effort, source) if source.effort else None
    if source.file is not None:
        paths = matching(source.file)
        exports = {path: read_file(path, source) for path in paths}
        saved = [source.wall_clock(datetime.fromtimestamp(path.stat().st_mtime, UTC)) for path in paths]
        export = merge(exports) if len(exports) > 1 else exports[paths[0]]
        return Pulled(source, export, effort, saved[0] if cache else None, max(saved), cache)

    # Loaded here, so that reading a file does not wait for the HTTP stack.
    from faultcast.inputs.trackers.http import ATTEMPTS, Session
    from faultcast.inputs.trackers.sync import pull_tracker

    token = source.token and expand(source.token, "source.token")
    if source.token_block:
        if secret_block is None:
            raise InputError("source.token_block works inside the Prefect flow only. Use token instead.")
        token = secret_block(source.token_block)
    with naming(source.label):
        if source.tracker:
            return Pulled(source, pull_tracker(source, token, cache), effort, cache=cache)
        with Session(source, token, attempts=1 if once else ATTEMPTS) as session:
            content, written = session.download()
        made = written or source.wall_clock(datetime.now(UTC))
        return Pulled(source, read_content(content, source), effort, written if cache else None, made, cache)
