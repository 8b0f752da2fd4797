"""What a column's header and its first cells say of the field that it holds."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from faultcast.core.failure_data import Mask
from faultcast.inputs import lexicon
from faultcast.inputs.lexicon import CLOSED, FIXED, OPEN, UNKNOWN, UNSTATED, Lexicon, answer, meaning_of_yes
from faultcast.inputs.tables.column_names import FINDERS, OTHER_DATES, Dialect
from faultcast.inputs.tables.dates import holds_dates
from faultcast.inputs.tables.table import Cells
from faultcast.inputs.vocabulary import fold, parts, words
from faultcast.settings.source import Counting

# Parts of a header that hint at a field, beside the field's own names.
STEMS = {
    "created": words(
        "create, creation, found, detected, raised, logged, reported, open,"
        "생성, 발견, 접수, 作成, 登録, 発見, 起票, 创建"
    ),
    "resolved": words(
        "completed, completion, fixed, done, finish, finished, close, closing, closure, resolution, canceled,"
        "cancelled, 완료, 종료, 完了, 关闭, 完成"
    ),
    "found_by": words("reported by, raised by, reporter type, origin, channel, 보고 경로, 報告元"),
    "versions": words("release, build, 릴리스, リリース"),
    "components": words("area, screen, 화면, 画面"),
}
# A header with one of these parts is about a plan, a person or another record.
ASIDES = words(
    "due, target, plan, planned, expected, estimated, by, previous, old, parent, linked, epic, test, os, browser, sla,"
    "목표, 예정, 予定"
)
NOT_OF = {
    "versions": words("fix, fixed, resolved, closed, milestone, notes, date"),
    "id": words("project, user, build, sprint, version, release, case, reporter, author, assignee"),
    "components": words("status, state, cause"),
    "created": OTHER_DATES,
    "found_by": words("injected, injection, introduced, cause, fix, fixed, target, current, 유입, 混入, 原因, 引入"),
}
WORDS = Lexicon(Counting())
# Cells are judged by the rules that will read them.
READERS: dict[str, Callable[[str], str]] = {
    "type": partial(WORDS.type, in_defect_log=False),
    "status": WORDS.status,
    "resolution": WORDS.outcome,
    "severity": WORDS.severity,
    "found_by": WORDS.finder,
}
DATED = ("created", "resolved", "updated")
VERSION = re.compile(r"[vV]?\d{1,3}(\.\d{1,3}){1,3}")
MOST_CHOICES, LONGEST_CHOICE = 20, 40


@dataclass(eq=False)
class Candidate:
    place: int
    name: str
    sample: Cells

    @cached_property
    def cells(self) -> Counter[str]:
        """The sampled cells that are filled."""
        return Counter(cell for cell in self.sample if cell)

    @cached_property
    def cores(self) -> set[str]:
        """The header without its brackets, its prefix or its numbering, and what stands in the brackets."""
        pieces = re.split(r"[()\[\]（）<>{}:.*|\n]|\s[-–/]\s", self.name[:200])
        return {fold(re.sub(r"^\W*\d+\b", "", piece)) for piece in pieces} - {""}

    @cached_property
    def is_dates(self) -> bool:
        return holds_dates(self.sample)

    @cached_property
    def is_flag(self) -> bool:
        """Tell whether the column answers yes or no to a header such as "Fixed?"."""
        return bool(meaning_of_yes(self.name)) and self.share(lambda cell: answer(cell) is not None) > 0.5

    @property
    def names_another_day(self) -> bool:
        """Tell whether the header is that of a plan, an edit or an ending, and so not of the day of the report."""
        return any(part in fold(self.name) for part in OTHER_DATES) or any(
            map(meaning_of_yes, parts(self.name) - {"open"})
        )

    @cached_property
    def statuses(self) -> list[str]:
        return [WORDS.status(word) for word in as_statuses(self.name, self.sample)]

    def says(self, *meanings: str) -> Mask:
        """Mark the sampled rows whose status has one of these meanings."""
        return np.isin(self.statuses, meanings)

    def has_part(self, names: tuple[str, ...]) -> bool:
        return not parts(self.name).isdisjoint(names)

    def share(self, test: Callable[[str], object]) -> float:
        return sum(size for cell, size in self.cells.items() if test(cell)) / max(self.cells.total(), 1)

    def meanings(self, field: str) -> set[str]:
        return {_read(field, cell) for cell in self.cells} - {UNKNOWN, UNSTATED}

    def known(self, field: str) -> float:
        """Give the share of the filled cells that are words of this field."""
        return self.share(lambda cell: _read(field, cell) not in (UNKNOWN, UNSTATED))

    def belies(self, field: str) -> bool:
        """Tell whether the cells show that the column is not the field that its header names."""
        if field in DATED:
            return self.is_flag or self.known("resolution") > 0.5
        if field == "introduced":  # It may name a phase or a version.
            return max(self.share(VERSION.fullmatch), self.known("found_by")) > 0.5 and not self.is_dates
        if field == "fixed_by":  # It is more often a person.
            return self.share(lambda cell: not re.search("[0-9a-fA-F]{40}", cell)) > 0
        return field == "versions" and fold(self.name) in FINDERS and self.known("found_by") > 0.5

    def is_named(self, field: str, dialect: Dialect) -> bool:
        return not self.cores.isdisjoint(dialect.names(field))

    def hints_at(self, field: str, dialect: Dialect) -> bool:
        names = (*dialect.names(field), *STEMS.get(field, ())) if dialect.names(field) else ()
        is_aside = self.has_part(ASIDES + NOT_OF.get(field, ())) or (
            field == "created" and any(part in fold(self.name) for part in OTHER_DATES[:7])
        )
        return self.is_named(field, dialect) or (self.has_part(names) and not is_aside)

    def could_be(self, field: str, dialect: Dialect) -> bool:
        """Tell whether the cells suit a field that the header hints at."""
        if field in DATED or (self.is_dates and field != "versions"):
            return self.is_dates and field in DATED
        if field == "id":
            return len(self.cells) == len(self.sample) and all(re.fullmatch(r"\S*\d\S*", cell) for cell in self.cells)
        if field == "versions" and self.is_dates:
            return self.share(VERSION.fullmatch) == 1
        if self.is_named(field, dialect):
            return True
        if field == "versions":
            return max(map(len, self.cells)) < LONGEST_CHOICE and self.share(re.compile(r"\d").search) > 0.5
        return self.known(field) >= 0.5 if field in READERS else max(map(len, self.cells)) < 2 * LONGEST_CHOICE

    def likeness(self, field: str) -> float:
        """Tell, from 0 to 1, how plainly the cells alone show a field. Numbers and single letters show none."""
        choices = {fold(cell) for cell in self.cells if not re.fullmatch(r"[\d.,]+|[A-Za-z]", cell)}
        if field == "status" and self.is_flag:
            return 1.0
        if not 0 < len(choices) <= MOST_CHOICES or self.cells.total() < 2 or self.has_part(ASIDES):
            return 0.0
        said, known = self.meanings(field), self.known(field)
        is_choice = len(choices) > 1 and 2 * self.cells.total() > len(self.sample)
        if field == "type":
            # Without a word for something else, the words that are not known may be kinds of defect.
            return 0.0 if lexicon.DEFECT not in said or len(said) == known == 1 else known * len(said) / 2
        if field == "resolution":
            return known if said & {lexicon.DUPLICATE, lexicon.REJECTED, lexicon.NOT_FIXED} else 0.0
        if field == "status" and said & {FIXED, CLOSED}:
            # A status that is not known is read as open, so a word for done beside one for not yet is proof enough.
            return min(1.5 * known, 1) if OPEN in said else known
        return self.known("resolution" if field == "status" else field) if is_choice else 0.0


def _read(field: str, cell: str) -> str:
    return READERS[field](cell) if len(cell) <= LONGEST_CHOICE else UNKNOWN


def as_statuses(header: str, cells: Cells) -> Cells:
    """Turn ticks and crosses into statuses, and under a header such as "Fixed?" yes and no too."""
    yes = meaning_of_yes(header)
    answers = {cell: said for cell in set(cells) if (yes or not fold(cell)) and (said := answer(cell)) is not None}
    if yes and True in answers.values():  # Beside a yes, an x is a no. Alone it may be a tick.
        answers |= dict.fromkeys("xXｘＸ", False)
    meant = {True: yes or CLOSED, False: CLOSED if yes == OPEN else OPEN}
    return np.array([meant[answers[cell]] if cell in answers else cell for cell in cells], object) if answers else cells
