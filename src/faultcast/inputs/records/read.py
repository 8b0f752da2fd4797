"""A tracker's table, or several overlapping ones, as the one table of records that counting works on."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because, first_few
from faultcast.inputs.records.columns import NAME_CREATED, WIDEST_SHEET, find_columns, load_cells
from faultcast.inputs.tables.column_names import COLUMNS, TABLE, Dialect, recognise
from faultcast.inputs.tables.dates import NEVER, DateColumn, Moments, decide_order, from_utc
from faultcast.inputs.tables.export import Export
from faultcast.inputs.tables.table import Cells, Table, unpacked
from faultcast.inputs.vocabulary import NO_VALUE, fold, words
from faultcast.settings.source import DateOrder, Source

IDENTITY = ["issue_id", "created", "wording"]
LONGEST_HEADER, MOST_HINTS = 80, 3
DEFECT_LOG = words("bug, defect, 결함, 不具合, 障害, バグ, 缺陷, дефект")
EVENTS = ("created", "updated", "resolved")
DATES = (*EVENTS, "introduced")
# Read as a spreadsheet's day, a build number such as 10234 would lie before this.
EARLIEST_ORIGIN, MOST_UNREAD = np.datetime64("1975-01-01"), 0.05
LONGEST_GAP, SLACK, MOST_ABSURD = np.timedelta64(3653, "D"), np.timedelta64(2, "D"), 0.05


def _repeated(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """Mark the rows that a later or more recently updated row with the same id, creation time and title replaces."""
    replaced = np.zeros(len(frame), bool)
    if not (ids := frame["issue_id"]).is_unique:
        suspects = frame[ids.duplicated(keep=False) & (ids != "")].sort_values("updated", kind="stable")
        replaced[suspects.index[suspects.duplicated(IDENTITY, keep="last")]] = True
    return replaced


def _unlike_copies(frame: pd.DataFrame, columns: Iterable[Cells]) -> list[int]:
    """List the repeated rows that say something which the row kept in their place does not."""
    replaced = frame["repeated"].to_numpy()
    record = frame.groupby(IDENTITY, observed=True, dropna=False).ngroup().to_numpy()
    kept = np.zeros(record.max() + 1, np.intp)
    kept[record[~replaced]] = np.flatnonzero(~replaced)
    rows = np.flatnonzero(replaced)
    differs = np.any([cells[rows] != cells[kept[record[rows]]] for cells in columns], axis=0)
    return [int(row) for row in rows[differs]]


def read_records(table: Table, source: Source, warnings: list[Cause], dialect: Dialect | None = None) -> Export:
    dialect = dialect or recognise(table.header)
    columns = find_columns(table, dialect, source, warnings)
    cells = load_cells(table, columns, with_titles=source.titles)
    moments, created = _dates(table, columns, cells, source)
    as_loaded = list(cells.values())
    cells |= {name: _where_unread(cells[name], found, moments["created"]) for name, found in moments.items()}
    is_record = _record_rows(table, columns, cells, moments["created"], warnings)
    size = int(is_record.sum())
    if not size:
        raise InputError("it has a header but no records. Export it again, and check the export's filter.")
    kept = slice(None) if size == len(is_record) else is_record
    frame = pd.DataFrame({name: moments[name][kept] if name in moments else NEVER for name in DATES})
    for name in {*COLUMNS, "wording"}.difference(DATES, ["issue_id"]):
        values = cells[name][kept] if name in cells else None
        frame[name] = pd.Series(values, dtype=object) if name == "id" and name in cells else _categories(values, size)
    ids = cells["issue_id"][kept] if "issue_id" in cells else None
    frame["issue_id"] = frame["id"] if ids is None or not ids.all() else pd.Series(ids, dtype=object)
    if frame["created"].isna().all():
        raise InputError(f"column '{table.header[columns['created'][0]]}' holds no dates. {NAME_CREATED}")

    for name in sorted(moments.keys() - {"created"}):
        place = partial(table.cell, column=columns[name][0])
        warnings += _unreadable_dates(name, np.where(is_record, cells[name], ""), moments[name], place)
    _warn_if_cut(table, dialect, size, warnings)
    frame["repeated"] = "id" in cells and _repeated(frame)
    if frame["repeated"].any():
        # A tracker never reuses an id, so its hundreds of other columns need not be loaded.
        compared = table.load(range(len(table.header))).values() if dialect is TABLE else as_loaded
        if unlike := _unlike_copies(frame, (column[kept] for column in compared)):
            listed = first_few((table.first_row + np.flatnonzero(is_record)[unlike]).tolist())
            warnings.append(because("unlike-copies", row=table.row_word, listed=listed))
    _fix_absurd_dates(frame, warnings)
    latest = frame[list(EVENTS)].max().max().to_pydatetime()
    # A date with no time of day speaks for the whole day.
    end = latest if created.has_clock and latest.time() != time.min else latest + timedelta(days=1, seconds=-1)
    if created.by_month:
        warnings.append(because("by-month"))
        end = max(end, (frame["created"].max() + pd.offsets.MonthBegin()).to_pydatetime() - timedelta(seconds=1))
    read = {name: table.header[group[0]] for name, group in columns.items() if name in cells}
    used = {table.header[column] for name in read for column in columns[name]}
    ignored = tuple(dict.fromkeys(name[:LONGEST_HEADER] for name in table.header if name and name not in used))
    is_defect_log = any(word in fold(read.get(name, "")) for name in ("id", "type") for word in DEFECT_LOG)
    return Export(
        dialect.name, frame, end, tuple(warnings), read, ignored, is_defect_log=is_defect_log, by_month=created.by_month
    )


def _categories(cells: Cells | None, size: int) -> "pd.Categorical":
    codes, values = pd.factorize(cells) if cells is not None else (np.zeros(size, np.int8), np.array([""], object))
    return pd.Categorical.from_codes(codes, pd.Index(values, dtype=object))


def _dates(
    table: Table, columns: dict[str, list[int]], cells: dict[str, Cells], source: Source
) -> tuple[dict[str, Moments], DateColumn]:
    parsed = {name: DateColumn(cells[name], months_are_dates=True) for name in EVENTS if name in cells}
    headers = {name: table.header[columns[name][0]] for name in parsed}
    order = source.date_order or decide_order({headers[name]: column for name, column in parsed.items()})
    zone = source.zone
    moments = {
        # GitLab states the zone in the header instead of in each value.
        name: from_utc(column.moments(order, "UTC"), zone) if "UTC" in headers[name] else column.moments(order, zone)
        for name, column in parsed.items()
    }
    if "introduced" in cells:
        is_settled = source.date_order or any(s.unordered for column in parsed.values() for s in column.spellings)
        moments["introduced"] = _origins(cells["introduced"], order if is_settled else None, zone)
    return moments, parsed["created"]


def _where_unread(cells: Cells, moments: Moments, created: Moments) -> Cells:
    """Unpack only the dates that a message or the search for footers may need, and leave the others empty."""
    if cells.dtype.kind != "S":
        return cells
    rows = (cells != b"") & (np.isnat(moments) | np.isnat(created))
    texts = np.full(len(cells), "", object)
    texts[rows] = unpacked(cells[rows])
    return texts


def _unreadable_dates(field: str, cells: Cells, moments: Moments, place: Callable[[int], Cause]) -> Iterator[Cause]:
    unread = [row for row in np.flatnonzero(np.isnat(moments) & (cells != "")).tolist() if fold(cells[row])]
    if field == "introduced":
        read = int((~np.isnat(moments)).sum())
        # Among dates, "n/a" is as good as an empty cell.
        lost = [row for row in unread if not read or fold(cells[row]) not in NO_VALUE]
        if len(lost) > MOST_UNREAD * read:
            yield because("unreadable-origins", count=len(lost), filled=read + len(lost), place=place(lost[0]))
            return
    if unread:
        yield because("unreadable-dates", count=len(unread), field=field, place=place(unread[0]))


def _origins(cells: Cells, order: DateOrder | None, zone: str) -> Moments:
    """Read the days on which faults came in. The column may hold other things, so it decides no other's order."""
    column = DateColumn(cells)
    try:
        moments = column.moments(order or decide_order({"": column}), zone)
    except InputError:
        return np.full(len(cells), NEVER)
    return np.where((moments > EARLIEST_ORIGIN) & (moments < np.datetime64("now") + SLACK), moments, NEVER)


def _record_rows(
    table: Table, columns: dict[str, list[int]], cells: dict[str, Cells], created: Moments, warnings: list[Cause]
) -> Cells:
    """Mark the rows that are records: not blank rows, repeated headers or a footer. An unreadable date is refused."""
    is_record = ~np.isnat(created)
    if not len(is_record):
        return is_record
    column = columns["created"][0]
    last_dated = len(created) - 1 - int(np.argmax(is_record[::-1])) if is_record.any() else -1
    first_dated, notes = int(np.argmax(is_record)), []
    undated = np.flatnonzero(~is_record)
    # A row with one cell heads a group. Only all the columns can show that, and a tracker writes no such row.
    may_have_headings = len(undated) and 2 < len(table.header) <= WIDEST_SHEET
    whole = list(table.load(range(len(table.header))).values()) if may_have_headings else []
    for row in undated:
        filled = [text for values in cells.values() if (text := values[row].strip())]
        text = cells["created"][row].strip()
        is_footer = row > last_dated >= 0 and len(filled) <= 2 and not re.match(r"\d+[-/.]", text)
        is_hint = row < min(first_dated, MOST_HINTS) and _is_hint(text, cells["id"][row] if "id" in cells else "")
        is_heading = sum(bool(values[row].strip()) for values in whole) == 1 and not re.match(r"\d+[-/.]", text)
        if is_heading and last_dated >= 0:
            notes.append(table.first_row + int(row))
        elif is_footer or is_hint or fold(text) == fold(table.header[column]):
            notes += [table.first_row + int(row)] if filled else []
        elif text:
            raise InputError(
                f"{table.place(int(row), column)}: '{text[:60]}' is not a date that faultcast can read. "
                "Write it as 2024-01-31 or 2024-01-31 14:05, or check source.date_order."
            )
        else:
            is_record[row] = bool(filled)
    if notes:
        warnings.append(because("skipped-not-record", row=table.row_word, listed=first_few(notes)))
    return is_record


def _is_hint(date: str, key: str) -> bool:
    """Tell whether a row under the header is a template's guidance, as in "<date found>" or "dd/mm/yyyy"."""
    guides = re.search(r"(?i)^[<\[(（]|e\.g|\bex\b|example|yy|예시|예\)|例", date)
    return bool(guides or (date and not re.search(r"\d", date + key) and key.strip()))


def _warn_if_cut(table: Table, dialect: Dialect, size: int, warnings: list[Cause]) -> None:
    if table.declared_total is not None:
        if table.declared_total > size:
            warnings.append(because("export-partial", size=size, total=table.declared_total))
    elif size in dialect.caps:
        warnings.append(because("export-at-cap", size=size, tracker=dialect.name))


def _fix_absurd_dates(frame: pd.DataFrame, warnings: list[Cause]) -> None:
    """Take out the few dates in the future, or ten years before all others. One of them would bend the trend."""
    created = frame["created"].dropna()
    allowed = min(max(int(MOST_ABSURD * len(created)), 1), (len(created) - 1) // 3)
    seconds = created.to_numpy("datetime64[s]").view(np.int64)
    oldest = np.sort(np.partition(seconds, allowed)[: allowed + 1]).view("datetime64[s]")
    first = oldest[np.flatnonzero(np.diff(oldest) > LONGEST_GAP).max(initial=-1) + 1]
    # Where many dates lie in the future, it is the source that is wrong, and its own alert says so.
    last = np.datetime64(datetime.now(), "s") + SLACK
    last = last if (created > last).sum() <= allowed else np.datetime64("9999", "s")
    for field in ("created", "updated", "resolved"):
        floor = first if field == "created" else first - LONGEST_GAP
        if (absurd := (frame[field] < floor) | (frame[field] > last)).any():
            day = f"{frame[field][absurd].iloc[0]:%Y-%m-%d}"
            kept = frame[field].mask(absurd)
            # The record still counts. Exports are in order, so its neighbour's day is the best guess.
            frame[field] = kept.mask(absurd, kept.ffill().bfill()) if field == "created" else kept
            cause = "absurd-creation" if field == "created" else "absurd-date"
            warnings.append(because(cause, field=field, day=day, listed=named(frame[absurd])))
    if (backwards := frame["resolved"] < frame["created"] - SLACK).any():
        frame["resolved"] = frame["resolved"].mask(backwards, frame["created"])
        warnings.append(because("closed-before-opened", listed=named(frame[backwards])))


def named(records: pd.DataFrame) -> Cause | str:
    """Name the first few records by their ids or, with none, by their places."""
    return first_few(
        [str(key)[:40] or f"#{row + 1}" for row, key in zip(records.index[:6], records["id"].iloc[:6], strict=True)]
    )


def merge(exports: Mapping[Path, Export]) -> Export:
    """Keep one row for each id: the one updated last or, without update dates, the one from the newest export."""
    ordered = sorted(exports.items(), key=lambda item: (item[1].end or datetime.min, item[0].stat().st_mtime))
    frames, warnings = [], []
    for path, export in ordered:
        if not isinstance(export.content, pd.DataFrame) or "id" not in export.columns:
            raise InputError(
                f"{path}: it has no id column to merge on. Name one in source.columns.id, or give one file."
            )
        ids = export.content["id"].str.strip()
        frames.append(
            export.content.assign(id=ids, seen=export.content["updated"].fillna(pd.Timestamp(export.end or 0)))
        )
        warnings += [because("in-file", file=path.name, warning=warning) for warning in export.warnings]
    newest = ordered[-1][1]
    if len({export.columns["id"].casefold() for export in exports.values()} & {"issue id", "issue key"}) > 1:
        raise InputError(
            f"{ordered[-1][0].parent}: some exports lack 'Issue key'. Set source.columns.id to a shared one."
        )
    rows = pd.concat(frames, ignore_index=True).sort_values("seen", kind="stable").drop(columns="seen")
    merged = rows[~rows["id"].duplicated(keep="last") | (rows["id"] == "")].reset_index(drop=True)
    merged = merged.astype({name: "category" for name in merged if name not in (*DATES, "id", "issue_id")})
    merged["repeated"] = _repeated(merged)
    if overlap := len(rows) - len(merged):
        warnings.append(because("merged", rows=overlap, files=len(exports)))
    return replace(newest, content=merged, warnings=tuple(warnings))
