"""A tracker's table as the one record table that counting works on."""

import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from faultcast.errors import InputError
from faultcast.exports.dates import NEVER, DateColumn, Moments, decide_order, from_utc
from faultcast.exports.export import Export
from faultcast.exports.names import BARE_DATE, COLUMNS, OTHER_DATES, SEVERAL_VALUES, TABLE, Dialect, find, recognise
from faultcast.exports.table import JOINT, Cells, Table
from faultcast.settings.source import Source
from faultcast.vocabulary import fold

DATES = ("created", "updated", "resolved")


def read_records(table: Table, source: Source, warnings: list[str], dialect: Dialect | None = None) -> Export:
    dialect = dialect or recognise(table.header)
    columns = _columns(table, dialect, source, warnings)
    loaded = table.load(sorted({column for group in columns.values() for column in group}))
    cells = {name: _joined([loaded[column] for column in group]) for name, group in columns.items()}

    moments, has_clock = _dates(table, columns, cells, source)
    is_record = _record_rows(table, columns, cells, moments["created"], warnings)
    size = int(is_record.sum())
    if not size:
        raise InputError("it has a header but no records. Export it again, and check the export's filter.")
    kept = slice(None) if size == len(is_record) else is_record
    frame = pd.DataFrame({name: moments[name][kept] if name in moments else NEVER for name in DATES})
    for name in COLUMNS.keys() - DATES:
        values = cells[name][kept] if name in cells else None
        frame[name] = pd.Series(values, dtype=object) if name == "id" and name in cells else _categories(values, size)
    if frame["created"].isna().all():
        raise InputError(f"column '{table.header[columns['created'][0]]}' holds no dates. {dialect.add_created}")

    for name in sorted(moments.keys() - {"created"}):
        filled = np.flatnonzero(np.isnat(moments[name]) & is_record & (cells[name] != "")).tolist()
        if unread := [row for row in filled if re.search(r"\w", cells[name][row])]:
            place = table.place(unread[0], columns[name][0])
            warnings.append(f"{len(unread):,} {name} dates are unreadable and were ignored, the first at {place}.")
    _warn_if_cut(table, dialect, size, warnings)
    latest = frame[list(DATES)].max().max().to_pydatetime()
    # A date with no time of day speaks for the whole day.
    end = latest if has_clock and latest.time() != datetime.min.time() else latest + timedelta(days=1, seconds=-1)
    read = {name: table.header[group[0]] for name, group in columns.items()}
    return Export(dialect.name, frame, end, tuple(warnings), read)


def _columns(table: Table, dialect: Dialect, source: Source, warnings: list[str]) -> dict[str, list[int]]:
    columns = {}
    for name in COLUMNS:
        named = getattr(source.columns, name, None)
        found = find(table.header, dialect.names(name)) if named is None else table.named(named, name)
        if found:
            columns[name] = found if name in SEVERAL_VALUES else found[:1]
    if "created" not in columns:
        columns["created"] = find(table.header, BARE_DATE)[:1] or [_only_date_column(table, dialect, columns, warnings)]
    return columns


def _only_date_column(table: Table, dialect: Dialect, taken: dict[str, list[int]], warnings: list[str]) -> int:
    used = {column for group in taken.values() for column in group}
    free = [
        column
        for column, name in enumerate(table.header)
        if dialect is TABLE and column not in used and not any(part in fold(name) for part in OTHER_DATES)
    ]
    dated = [
        column
        for column, cells in (table.load(free) if free else {}).items()
        if 2 * sum(len(s.rows) for s in DateColumn(cells[:200], numbers_are_dates=False).spellings) > len(cells[:200])
    ]
    names = [table.header[column] for column in dated]
    if len(dated) == 1 and not re.search(r"\d[-/.]\w+[-/.]\d", names[0]):
        warnings.append(f"Column '{names[0]}' was taken as the creation date. Confirm it with source.columns.created.")
        return dated[0]
    if len(dated) > 1:
        raise InputError(
            f"the columns {', '.join(names)} all hold dates. Name the right one in source.columns.created."
        )
    if dialect is not TABLE:
        raise InputError(
            f"this {dialect.name} export has no creation date, and the update date cannot stand in for it. "
            f"{dialect.add_created}"
        )
    raise InputError(
        f"no column gives a creation date or failure data (found: {', '.join(table.header)[:200]}). "
        f"{dialect.add_created} Plain data needs the header 'time,count', 'interval' or 'time'."
    )


def _joined(columns: list[Cells]) -> Cells:
    joined = columns[0]
    for cells in columns[1:]:
        filled = cells != ""
        joined = joined.copy()
        joined[filled] = joined[filled] + JOINT + cells[filled]
    return joined


def _categories(cells: Cells | None, size: int) -> "pd.Categorical":
    codes, values = pd.factorize(cells) if cells is not None else (np.zeros(size, np.int8), np.array([""], object))
    return pd.Categorical.from_codes(codes, pd.Index(values, dtype=object))


def _dates(
    table: Table, columns: dict[str, list[int]], cells: dict[str, Cells], source: Source
) -> tuple[dict[str, Moments], bool]:
    parsed = {name: DateColumn(cells[name]) for name in DATES if name in cells}
    headers = {name: table.header[columns[name][0]] for name in parsed}
    order = source.date_order or decide_order({headers[name]: column for name, column in parsed.items()})
    zone = source.zone
    moments = {
        # GitLab states the zone in the header instead of in each value.
        name: from_utc(column.moments(order, "UTC"), zone) if "UTC" in headers[name] else column.moments(order, zone)
        for name, column in parsed.items()
    }
    return moments, parsed["created"].has_clock


def _record_rows(
    table: Table, columns: dict[str, list[int]], cells: dict[str, Cells], created: Moments, warnings: list[str]
) -> Cells:
    """Which rows are records. Blank rows, repeated headers and a footer are not; an unreadable date is refused."""
    is_record = ~np.isnat(created)
    column = columns["created"][0]
    last_dated = len(created) - 1 - int(np.argmax(is_record[::-1])) if is_record.any() else -1
    notes = []
    for row in np.flatnonzero(~is_record):
        filled = [text for values in cells.values() if (text := values[row].strip())]
        text = cells["created"][row].strip()
        is_footer = row > last_dated >= 0 and len(filled) <= 2 and not re.match(r"\d+[-/.]", text)
        if is_footer or fold(text) == fold(table.header[column]):
            notes += [table.first_row + int(row)] if filled else []
        elif text:
            raise InputError(
                f"{table.place(int(row), column)}: '{text[:60]}' is not a date that faultcast can read. "
                "Write it as 2024-01-31 or 2024-01-31 14:05, or check source.date_order."
            )
        else:
            is_record[row] = bool(filled)
    if notes:
        listed = ", ".join(map(str, notes[:5])) + (" and more" if len(notes) > 5 else "")
        warnings.append(f"Skipped as a footer or a repeated header, not a record: {table.row_word} {listed}.")
    return is_record


def _warn_if_cut(table: Table, dialect: Dialect, size: int, warnings: list[str]) -> None:
    if table.declared_total is not None:
        if table.declared_total > size:
            warnings.append(
                f"The export holds {size:,} of the {table.declared_total:,} records that its search found. "
                "Export the rest too, and give all the files as a glob."
            )
    elif size in dialect.caps:
        warnings.append(
            f"The export has exactly {size:,} rows, a size at which {dialect.name} cuts exports short. "
            "If records are missing, export in parts and give the files as a glob."
        )
