"""Which of a table's columns holds each field of a record, and that field's cells."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.lexicon import CLOSED, FIXED, OPEN, TEST, UNSTATED, USER
from faultcast.inputs.records.candidates import (
    ASIDES,
    DATED,
    MOST_CHOICES,
    NOT_OF,
    STEMS,
    WORDS,
    Candidate,
    as_statuses,
)
from faultcast.inputs.tables.column_names import (
    BARE_DATE,
    COLUMNS,
    FIELD_NAMES,
    FINDERS,
    SEVERAL_VALUES,
    TABLE,
    Dialect,
    find,
)
from faultcast.inputs.tables.dates import holds_dates
from faultcast.inputs.tables.table import DAY, JOINT, SAMPLE_ROWS, Cells, Table
from faultcast.inputs.vocabulary import fold, words
from faultcast.settings.source import Source

ColumnPlaces = dict[str, list[int]]

NAME_CREATED = "Name the column with the day of each report in source.columns.created (--column created=HEADER)."
PULL_ADDRESS = r"/(?:pulls?|pull-requests|pullrequests|merge_requests)/\d"
TICKET_ADDRESS = re.compile(r"https?://\S+/(issues|pulls?|pull-requests|pullrequests|merge_requests)/\d+/?")
NO = words(", false, no, 0, none, null, nan, n/a")
# In this order, so that "Status date" is a date, and "Resolution status" no status.
GUESSED = (*DATED, "id", "resolution", "status", "severity", "type", "versions", "components", "labels")
WIDEST_SHEET, MOST_WARNED = 40, 3
# How like a field the cells must be for the column to be read as it, and to be worth a warning.
PLAINLY, PERHAPS = 0.75, 0.3


def find_columns(table: Table, dialect: Dialect, source: Source, warnings: list[Cause]) -> ColumnPlaces:
    choice = _Choice(table, dialect, source, warnings)
    choice.by_whole_header()
    # A tracker's own export has its own names for whatever it has, beside custom fields of any name.
    is_free_form = dialect is TABLE or choice.lacks("created") or len(table.header) <= WIDEST_SHEET
    if is_free_form:
        choice.by_part_of_header()
    choice.by_cells(choice.unread if is_free_form else [])
    choice.warn_of_unread()
    if "created" not in choice.places:
        choice.places["created"] = [_only_date_column(choice)]
    return {name: choice.places[name] for name in COLUMNS if name in choice.places}


class _Choice:
    """The columns chosen so far. The settings come first, then whole headers, parts of headers, and cells alone."""

    def __init__(self, table: Table, dialect: Dialect, source: Source, warnings: list[Cause]) -> None:
        self.table, self.dialect, self.warnings = table, dialect, warnings
        self.named = source.columns.model_dump(exclude_none=True)
        # YouTrack's "$type" is no type of issue.
        self.header = ["" if name.startswith("$") else name for name in table.header]
        sample = table.sample()
        # A blank row, a heading or a footer says nothing of a column.
        rows = np.sum([cells != "" for cells in sample], axis=0) >= min(len(sample), 2)
        self.columns = [Candidate(place, self.header[place], cells[rows]) for place, cells in enumerate(sample)]
        self.places: ColumnPlaces = {}
        self.doubts: list[tuple[str, Candidate]] = []

    def lacks(self, field: str) -> bool:
        return field not in self.places and field not in self.named

    def column(self, field: str) -> Candidate | None:
        return self.columns[self.places[field][0]] if field in self.places else None

    @property
    def unread(self) -> list[Candidate]:
        taken = {place for group in self.places.values() for place in group}
        return [column for column in self.columns if column.place not in taken and column.cells]

    def take(self, field: str, chosen: list[Candidate]) -> None:
        self.places[field] = [column.place for column in chosen]
        if field not in ("id", "updated") and not chosen[0].is_named(field, self.dialect):
            self.warnings.append(because("column-taken", column=chosen[0].name[:80], field=field))

    def by_whole_header(self) -> None:
        for field in COLUMNS:
            if field in self.named:
                found = self.table.named(self.named[field], field)[: None if field in SEVERAL_VALUES else 1]
            elif field == "found_by":
                found = self._finder()
            else:
                groups = [group for name in self.dialect.names(field) if (group := find(self.header, [name]))]
                groups = [group for group in groups if not self.columns[group[0]].belies(field)]
                found = _known_columns(field, groups, [column.sample for column in self.columns])
            if found:
                self.places[field] = found
        if self.dialect.name not in ("GitHub", "GitLab", TABLE.name):
            self.places.pop("url", None)
        if "id" in self.named or self.places.get("issue_id") == self.places.get("id"):
            self.places.pop("issue_id", None)
        if self.lacks("created") and (bare := find(self.header, BARE_DATE)[:1]):
            self.places["created"] = bare

    def by_part_of_header(self) -> None:
        for field in filter(self.lacks, GUESSED):
            hinted = [c for c in self.unread if fold(c.name) not in FIELD_NAMES and c.hints_at(field, self.dialect)]
            chosen = [column for column in hinted if column.could_be(field, self.dialect)]
            chosen.sort(key=lambda column: not column.is_named(field, self.dialect))
            if len(chosen) > 1 and field == "created" and not chosen[0].is_named(field, self.dialect):
                continue  # The refusal lists them all.
            if chosen:
                self.take(field, chosen if field == "resolved" else chosen[:1])
            elif field not in ("id", *DATED):
                self.doubts += [(field, column) for column in hinted[:1] if not column.is_dates]

    def by_cells(self, spare: list[Candidate]) -> None:
        """Find fields by their words, under any header. A "Category" of bugs and features is no component."""
        if "components" not in self.named and (category := self.column("components")):
            spare = [*spare, category]
        for field in ("type", "status", "resolution", "severity"):
            best = max(spare, key=lambda column: _rank(column, field), default=None)
            if best is None or field in self.named or (likeness := best.likeness(field)) < PERHAPS:
                continue
            read = self.column(field)
            is_wordless = read is None or not read.meanings(field)
            if likeness >= PLAINLY and (read is None or (field == "type" and is_wordless)):
                self.places = {name: group for name, group in self.places.items() if group[0] != best.place}
                self.take(field, [best])
                spare.remove(best)
            elif (is_wordless and field in ("type", "status")) or (likeness >= PLAINLY and _reopens(best, read, field)):
                self.doubts.append((field, best))
        self._closing_dates(spare)
        for column in spare if self.lacks("url") else ():
            kinds = {found[1] for cell in column.cells if (found := TICKET_ADDRESS.fullmatch(cell))}
            # A column of pull requests alone holds the fixes, and not the records' own addresses.
            if "issues" in kinds and len(kinds) > 1 and column.cells.total() >= PLAINLY * len(column.sample):
                self.places.setdefault("url", [column.place])

    def _closing_dates(self, spare: list[Candidate]) -> None:
        """Take a date that is filled where the status is closed, and nowhere else."""
        status = self.column("status")
        if self.lacks("resolved") and status and (is_open := status.says(OPEN)).any() and not is_open.all():
            fitting = [c for c in spare if np.mean((c.sample == "") == is_open) >= 0.95 and not c.has_part(ASIDES)]
            if dated := [column for column in fitting if column.is_dates]:
                self.take("resolved", dated[:1])

    def _finder(self) -> list[int]:
        """Find the column that says who found each fault. All its rows are judged, since teams take it up late."""
        names = COLUMNS["found_by"] + STEMS["found_by"]
        hinted = [c for c in self.columns if c.has_part(names) and not c.has_part(NOT_OF["found_by"])]
        loaded = self.table.load([column.place for column in hinted]) if hinted else {}
        for column in sorted(hinted, key=lambda column: not column.has_part(FINDERS)):
            sizes = pd.Series(loaded[column.place]).value_counts()
            meanings = sizes.iloc[:SAMPLE_ROWS].groupby(lambda cell: WORDS.finder(str(cell))).sum()
            users, tests, blank = (meanings.get(meaning, 0) for meaning in (USER, TEST, UNSTATED))
            is_mostly_known, is_choice = 2 * (users + tests) >= sizes.sum() - blank, len(sizes) <= MOST_CHOICES
            if column.has_part(FINDERS) and users + tests and (is_mostly_known or is_choice):
                return [column.place]
            # A phase with no user in it may be where the fault came in, and an environment may be free text.
            if users and tests and is_mostly_known and is_choice:
                return [column.place]
            if users and is_choice:
                self.doubts.append(("found_by", column))
        return []

    def warn_of_unread(self) -> None:
        """Name the columns that look like a field and were not read as it."""
        unread = [*self.unread, self.column("components")]
        doubts = dict.fromkeys((field, column.name[:80]) for field, column in self.doubts if column in unread)
        for field, name in list(doubts)[:MOST_WARNED]:
            self.warnings.append(because("column-passed", column=name, field=field))


def _rank(column: Candidate, field: str) -> tuple[bool, bool, float]:
    """Rank the columns that could hold a field. Of two with statuses, one that can say "open" is the status."""
    likeness = column.likeness(field)
    return likeness >= PLAINLY, field == "status" and likeness > 0 and bool(column.says(OPEN).any()), likeness


def _reopens(unread: Candidate, read: Candidate | None, field: str) -> bool:
    """Tell whether a second column of statuses says that a record is open, where the one that was read says closed."""
    return field == "status" and read is not None and bool((unread.says(OPEN) & read.says(FIXED, CLOSED)).any())


def _known_columns(field: str, groups: list[list[int]], sample: list[Cells]) -> list[int]:
    """Choose among the columns with a field's names, the best name first. An empty one never hides a filled one."""
    if field == "resolved":  # An issue may be closed without ever having been resolved.
        return list(dict.fromkeys(group[0] for group in groups))
    filled = next((place for place, group in enumerate(groups) if any(sample[column].any() for column in group)), 0)
    if field == "severity":
        return [group[0] for group in groups[: filled + 2]]
    # The first rows may be empty in a column that is filled further down.
    chosen = groups[: filled + 1]
    return [column for group in chosen for column in (group if field in SEVERAL_VALUES else group[:1])]


def load_cells(table: Table, columns: ColumnPlaces, *, with_titles: bool) -> dict[str, Cells]:
    wanted = {name: group for name, group in columns.items() if with_titles or name != "title"}
    uses = Counter(column for group in wanted.values() for column in group)
    dates = [group[0] for name in DATED if len(group := wanted.get(name, [])) == 1 == uses[group[0]]]
    # Dates in other scripts are longer as bytes, and could be cut.
    dates = [c for c in dates if all("".join(row[c : c + 1]).isascii() for row in table.head or ())]
    loaded = table.load_packed(sorted(uses), dates) if table.load_packed else table.load(sorted(uses))
    cells = {name: _combined(name, [loaded[column] for column in group]) for name, group in wanted.items()}
    for name in cells.keys() & {"pull_request", "duplicate_of", "moved_to"}:
        cells[name] = np.where(_says_no(cells[name]), "", cells[name])
    if "url" in cells:
        is_pull = _holds(cells["url"], PULL_ADDRESS)
        cells["pull_request"] = np.where(is_pull, "yes", cells.get("pull_request", "")).astype(object)
        cells["url"] = np.full(len(is_pull), "", object)
    if "status" in cells:
        cells["status"] = as_statuses(table.header[columns["status"][0]], cells["status"])
    if "status_category" in cells and (flag := table.header[columns["status_category"][0]]).lower().startswith("is"):
        # JSON's false is an empty cell.
        cells["status_category"] = as_statuses(
            flag, np.where(cells["status_category"] == "", "no", cells["status_category"])
        )
    # A hand-kept log may reuse an id. A tracker never does, and its titles are slow to load.
    if "title" in columns and "id" in cells and "updated" not in cells and not pd.Series(cells["id"]).is_unique:
        (cells["wording"],) = table.load(columns["title"][-1:]).values()
    return cells


def _holds(cells: Cells, pattern: str) -> Cells:
    return np.fromiter(map(bool, map(re.compile(pattern).search, cells)), bool, len(cells))


def _says_no(cells: Cells) -> Cells:
    codes, values = pd.factorize(cells)
    return np.array([fold(value) in NO for value in values], bool)[codes]


def _combined(field: str, columns: list[Cells]) -> Cells:
    """Make one column of several: a list takes all their values, and any other field the first that is filled."""
    result = columns[0]
    for cells in columns[1:]:
        result, filled = result.copy(), _holds(cells, r"\d\d") if field == "resolved" else cells != ""
        rows = filled if field in SEVERAL_VALUES else filled & (result == "")
        result[rows] = result[rows] + JOINT + cells[rows] if field in SEVERAL_VALUES else cells[rows]
    return result


def _only_date_column(choice: _Choice) -> int:
    table, dialect, status = choice.table, choice.dialect, choice.column("status")
    loaded = table.load(range(len(table.header)))
    versions = {column for name in ("versions", "fix_versions") for column in choice.places.get(name, ())}
    used = {column for group in choice.places.values() for column in group}
    dated = [column for column, cells in loaded.items() if column not in versions and holds_dates(cells)]
    free = [c for c in dated if c not in used and not choice.columns[c].names_another_day]
    if any(DAY.search(table.header[column]) for column in dated):
        raise InputError("it has no header. Add a first row that names the columns, such as ID, Created and Status.")
    if status:
        # A date that only finished records have may be the day on which they were finished.
        free = [c for c in free if choice.columns[c].sample[~status.says(FIXED, CLOSED)].any()]
    if dialect is TABLE and len(free) == 1:
        choice.warnings.append(because("created-taken", column=table.header[free[0]]))
        return free[0]
    listed = ", ".join(f"'{table.header[column]}'" for column in dated)[:400]
    offer = f"These columns hold dates: {listed}. {NAME_CREATED}"
    if dialect is not TABLE:
        raise InputError(
            f"this {dialect.name} export has no creation date, and the update date cannot stand in for it. "
            f"{dialect.add_created} {offer if set(dated) - used else ''}".strip()
        )
    if dated:
        raise InputError(f"no column is plainly the creation date. {offer}")
    raise InputError(
        f"no column gives a creation date or failure data (found: {', '.join(table.header)[:200]}). "
        "Add a column of dates named 'Created', or give its name in source.columns.created. "
        "Plain data needs the header 'time,count', 'interval' or 'time'."
    )
