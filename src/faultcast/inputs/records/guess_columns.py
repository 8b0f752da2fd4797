"""The columns whose whole header is not known: found by a part of the header, and by what their cells hold."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from faultcast.core.text.causes import Cause, because
from faultcast.inputs import vocabulary
from faultcast.inputs.lexicon import TEST, UNSTATED, USER, Lexicon
from faultcast.inputs.tables.column_names import COLUMNS, FINDERS, OTHER_DATES, Dialect
from faultcast.inputs.tables.dates import holds_dates
from faultcast.inputs.tables.table import SAMPLE_ROWS, Cells, Table
from faultcast.inputs.vocabulary import fold, parts, words
from faultcast.settings.source import Counting

# In this order, so that "Status date" is a date, and "Resolution status" no status.
FIELDS = (
    "created",
    "resolved",
    "updated",
    "id",
    "resolution",
    "status",
    "severity",
    "type",
    "versions",
    "components",
    "labels",
)
STEMS = {
    "created": words(
        "create, creation, found, detected, raised, logged,"
        "reported, open, 생성, 발견, 접수, 作成, 登録, 発見, 起票, 创建"
    ),
    "resolved": words(
        "completed, completion, fixed, done, finished, close, closing,"
        "closure, resolution, canceled, cancelled, 완료, 종료, 完了, 关闭"
    ),
    "found_by": words("reported by, raised by, reporter type, origin, channel, 보고 경로, 報告元"),
    "versions": words("release, build, 릴리스, リリース"),
    "components": words("area, screen, 화면, 画面"),
}
# A header with one of these parts is about a plan, a person or another record.
ASIDES = words(
    "due, target, plan, planned, expected, estimated, by, previous, old,"
    "parent, linked, epic, test, os, browser, sla, 목표, 예정, 予定"
)
NOT_OF = {
    "versions": words("fix, fixed, resolved, closed, milestone, notes, date"),
    "id": words("project, user, build, sprint, version, release, case, reporter, author, assignee"),
    "components": words("status, state, cause"),
    "created": OTHER_DATES,
    "found_by": words(
        "injected, injection, introduced, cause, fix, fixed, target, current, 유입, 混入, 作込, 原因, 引入"
    ),
}
OPEN_WORDS = frozenset(vocabulary.OPEN + vocabulary.UNRESOLVED[1:])
ENDINGS = frozenset(vocabulary.FIXED + vocabulary.NOT_FIXED + vocabulary.REJECTED + vocabulary.DUPLICATE)
KNOWN = {
    "status": OPEN_WORDS | ENDINGS | set(vocabulary.CLOSED),
    "resolution": ENDINGS | {"done", "unresolved", "open"},
    "severity": frozenset(vocabulary.SEVERE + vocabulary.MILD + vocabulary.NOT_DEFECT_SEVERITY),
    "type": frozenset(vocabulary.DEFECT + vocabulary.NOT_DEFECT),
}
TICKET_ADDRESS = re.compile(r"https?://\S+/(issues|pulls?|pull-requests|pullrequests|merge_requests)/\d+/?")
VERSION = re.compile(r"[vV]?\d{1,3}(\.\d{1,3}){1,3}")
MOST_BY_CONTENT, MOST_WARNED, MOST_CHOICES = 40, 3, 20
WORDS = Lexicon(Counting())


@dataclass(eq=False)
class Candidate:
    place: int
    name: str
    sample: Cells

    @cached_property
    def cells(self) -> list[str]:
        return [cell for cell in self.sample if cell]

    @cached_property
    def parts(self) -> frozenset[str]:
        return parts(self.name)

    @cached_property
    def cores(self) -> set[str]:
        """The header without its brackets, its prefix or its numbering, and what stands in the brackets."""
        pieces = re.split(r"[()\[\]（）<>{}:.*|\n]|\s[-–/]\s", self.name[:200])
        return {fold(re.sub(r"^\W*\d+\b", "", piece)) for piece in pieces} - {""}

    @cached_property
    def is_dates(self) -> bool:
        return holds_dates(self.sample)

    def share(self, known: Iterable[str]) -> float:
        return sum(fold(re.sub(r"^\W*\d\W+", "", cell)) in known for cell in self.cells) / max(len(self.cells), 1)

    def belies(self, field: str) -> bool:
        """Tell whether the cells show that the column is not the field that its header names."""
        if field == "fixed_by":  # It is more often a person.
            return not all(re.search("[0-9a-fA-F]{40}", cell) for cell in self.cells)
        if field == "introduced" and not self.is_dates:  # It may name a phase or a version.
            return 2 * sum(bool(VERSION.fullmatch(c)) or WORDS.finder(c) == TEST for c in self.cells) > len(self.cells)
        if field == "versions" and fold(self.name) in FINDERS:
            return 2 * sum(WORDS.finder(cell) in (USER, TEST) for cell in self.cells) > len(self.cells)
        return False

    def hints_at(self, field: str, dialect: Dialect) -> bool:
        names = (*dialect.names(field), *STEMS.get(field, ())) if dialect.names(field) else ()
        asides = (*ASIDES, *NOT_OF.get(field, ()))
        is_aside = not self.parts.isdisjoint(asides) or (
            field == "created" and any(part in fold(self.name) for part in OTHER_DATES[:7])
        )
        return not self.cores.isdisjoint(dialect.names(field)) or (not self.parts.isdisjoint(names) and not is_aside)

    def could_be(self, field: str, dialect: Dialect) -> bool:
        """Tell whether the cells suit a field that the header hints at."""
        if field in ("created", "resolved", "updated") or self.is_dates:
            return self.is_dates and field in ("created", "resolved", "updated")
        if field == "id":
            return len(set(self.cells)) == len(self.sample) and all(
                re.fullmatch(r"\S*\d\S*", cell) for cell in self.cells
            )
        if not self.cores.isdisjoint(dialect.names(field)):
            return True
        if field == "versions":
            return all(len(cell) < 40 for cell in self.cells) and 2 * sum(
                bool(re.search(r"\d", cell)) for cell in self.cells
            ) > len(self.cells)
        return self.share(KNOWN[field]) >= 0.5 if field in KNOWN else max(map(len, self.cells)) < 80

    def plainly_is(self, field: str) -> bool:
        """Tell a status or a severity by its words alone. Numbers and single letters could be anything."""
        has_words = len({fold(cell) for cell in self.cells if len(cell) > 1 and not cell.isdigit()}) > 1
        return has_words and 2 * len(self.cells) > len(self.sample) and self.share(KNOWN[field]) >= 0.8


def guess_columns(
    free: Sequence[Candidate], lacking: Iterable[str], dialect: Dialect, statuses: Cells | None, warnings: list[Cause]
) -> Iterator[tuple[str, list[int]]]:
    """Yield the fields that the free columns hold, with a warning for each that is a guess or is passed over."""
    left, doubts = [column for column in free if column.cells], []
    for field in (field for field in FIELDS if field in lacking):
        hinted = [column for column in left if column.hints_at(field, dialect)]
        chosen = sorted(
            (c for c in hinted if c.could_be(field, dialect)), key=lambda c: c.cores.isdisjoint(dialect.names(field))
        )
        if not chosen and len(free) <= MOST_BY_CONTENT:
            chosen = _by_content(left, field, statuses)
        if len(chosen) > 1 and field == "created" and chosen[0].cores.isdisjoint(COLUMNS[field]):
            continue  # The refusal lists them all.
        if chosen := chosen if field == "resolved" else chosen[:1]:
            left = [column for column in left if column not in chosen]
            statuses = chosen[0].sample if field == "status" else statuses
            if field not in ("id", "updated") and chosen[0].cores.isdisjoint(dialect.names(field)):
                warnings.append(because("column-taken", column=chosen[0].name[:80], field=field))
            yield field, [column.place for column in chosen]
        elif field not in ("id", "updated", "created", "resolved"):
            doubts += [(field, column) for column in hinted[:1] if not column.is_dates]
    passed = [(field, column) for field, column in doubts if column in left][:MOST_WARNED]
    warnings += (because("column-passed", column=column.name[:80], field=field) for field, column in passed)
    for column in left:
        kinds = {found[1] for cell in column.cells if (found := TICKET_ADDRESS.fullmatch(cell))}
        # A column of pull requests alone holds the fixes, and not the records' own addresses.
        if "issues" in kinds and len(kinds) > 1 and len(column.cells) == len(column.sample):
            yield "url", [column.place]
            break


def finder_column(table: Table, columns: Sequence[Candidate], warnings: list[Cause]) -> list[int]:
    """Find the column that says who found each fault. All its rows are judged, since teams take it up late."""
    names = COLUMNS["found_by"] + STEMS["found_by"]
    hinted = [c for c in columns if c.parts.intersection(names) and c.parts.isdisjoint(NOT_OF["found_by"])]
    loaded = table.load([column.place for column in hinted]) if hinted else {}
    passed = []
    for column in sorted(hinted, key=lambda column: column.parts.isdisjoint(FINDERS)):
        sizes = pd.Series(loaded[column.place]).value_counts()
        meanings = sizes.iloc[:SAMPLE_ROWS].groupby(lambda cell: WORDS.finder(str(cell))).sum()
        users, tests, blank = (meanings.get(meaning, 0) for meaning in (USER, TEST, UNSTATED))
        is_mostly_known, is_choice = 2 * (users + tests) >= sizes.sum() - blank, len(sizes) <= MOST_CHOICES
        if column.parts.isdisjoint(FINDERS):
            # A phase with no user in it may be where the fault came in, and an environment may be free text.
            is_finder = users and tests and is_mostly_known and is_choice
        else:
            is_finder = users + tests and (is_mostly_known or is_choice)
        if is_finder:
            return [column.place]
        if users and is_choice:
            passed.append(because("column-passed", column=column.name[:80], field="found_by"))
    warnings += passed[:1]
    return []


def _by_content(columns: Sequence[Candidate], field: str, statuses: Cells | None) -> list[Candidate]:
    columns = [column for column in columns if column.parts.isdisjoint(ASIDES)]
    if field in ("status", "severity"):
        return [column for column in columns if column.plainly_is(field)]
    if field != "resolved":
        return []
    if statuses is None:
        statuses = next((column.sample for column in columns if column.plainly_is("status")), None)
    is_open = None if statuses is None else np.array([fold(cell) in OPEN_WORDS for cell in statuses])
    if is_open is None or not is_open.any() or is_open.all():
        return []
    # A closing date is filled where the status is closed, and nowhere else.
    return [c for c in columns if c.is_dates and np.mean((c.sample == "") == is_open) >= 0.95][:1]
