"""Which of a table's columns holds each field of a record, and that field's cells."""

import re

import numpy as np
import pandas as pd

from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.records.guess_columns import MOST_BY_CONTENT, Candidate, finder_column, guess_columns
from faultcast.inputs.tables.column_names import (
    BARE_DATE,
    COLUMNS,
    FIELD_NAMES,
    OTHER_DATES,
    SEVERAL_VALUES,
    TABLE,
    Dialect,
    find,
)
from faultcast.inputs.tables.dates import holds_dates
from faultcast.inputs.tables.table import JOINT, Cells, Table
from faultcast.inputs.vocabulary import fold, words
from faultcast.settings.source import Source

ColumnPlaces = dict[str, list[int]]

NAME_CREATED = "Name the column with the day of each report in source.columns.created (--column created=HEADER)."
PULL_ADDRESS = r"/(?:pulls?|pull-requests|pullrequests|merge_requests)/\d"
NO = words(", false, no, 0, none, null, nan, n/a")


def find_columns(table: Table, dialect: Dialect, source: Source, warnings: list[Cause]) -> ColumnPlaces:
    # YouTrack's "$type" is no type of issue.
    header, columns = ["" if name.startswith("$") else name for name in table.header], {}
    sample = table.sample()
    every = [Candidate(place, name, sample[place]) for place, name in enumerate(header)]
    for name in COLUMNS:
        if (named := getattr(source.columns, name, None)) is not None:
            found = table.named(named, name)
            found = found if name in SEVERAL_VALUES else found[:1]
        elif name == "found_by":
            found = finder_column(table, every, warnings)
        else:
            groups = [group for known in dialect.names(name) if (group := find(header, [known]))]
            found = _known_columns(name, [group for group in groups if not every[group[0]].belies(name)], sample)
        if found:
            columns[name] = found
    if dialect.name not in ("GitHub", "GitLab", TABLE.name):
        columns.pop("url", None)
    taken = {place for group in columns.values() for place in group}
    free = [column for column in every if column.place not in taken and fold(column.name) not in FIELD_NAMES]
    lacking = [name for name in COLUMNS if name not in columns and getattr(source.columns, name, None) is None]
    if "created" in lacking and (bare := find(header, BARE_DATE)[:1]):
        columns["created"], free = bare, [column for column in free if column.place not in bare]
        lacking.remove("created")
    # A tracker's own export has its own names for whatever it has, beside custom fields of any name.
    if dialect is TABLE or "created" in lacking or len(header) <= MOST_BY_CONTENT:
        statuses = sample[columns["status"][0]] if "status" in columns else None
        columns = dict(guess_columns(free, lacking, dialect, statuses, warnings)) | columns
    if "created" not in columns:
        columns["created"] = [_only_date_column(table, dialect, columns, warnings)]
    return {name: columns[name] for name in COLUMNS if name in columns}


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
    loaded = table.load(sorted({column for group in wanted.values() for column in group}))
    cells = {name: _combined(name, [loaded[column] for column in group]) for name, group in wanted.items()}
    for name in cells.keys() & {"pull_request", "duplicate_of", "moved_to"}:
        cells[name] = np.where(_says_no(cells[name]), "", cells[name])
    if "url" in cells:
        is_pull = _holds(cells["url"], PULL_ADDRESS)
        cells["pull_request"] = np.where(is_pull, "yes", cells.get("pull_request", "")).astype(object)
        cells["url"] = np.full(len(is_pull), "", object)
    if "status_category" in cells and (flag := fold(table.header[columns["status_category"][0]])).startswith("is"):
        is_done = _says_no(cells["status_category"]) == (flag == "isopen")
        cells["status_category"] = np.where(is_done, "done", "open").astype(object)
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


def _only_date_column(table: Table, dialect: Dialect, taken: ColumnPlaces, warnings: list[Cause]) -> int:
    used = {column for name in ("updated", "resolved", "introduced") for column in taken.get(name, ())}
    dated = [column for column, cells in table.load(range(len(table.header))).items() if holds_dates(cells)]
    free = [c for c in dated if c not in used and not any(part in fold(table.header[c]) for part in OTHER_DATES)]
    if dialect is TABLE and len(free) == 1 and not re.search(r"\d[-/.]\w+[-/.]\d", name := table.header[free[0]]):
        warnings.append(because("created-taken", column=name))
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
