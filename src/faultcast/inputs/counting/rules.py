"""The counting rules: which records are failures, which are faults, and why the others are neither."""

import json
import re
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from faultcast.core.failure_data import Mask
from faultcast.core.text.causes import Cause, because, first_few
from faultcast.inputs.counting.fields import Field, Reading, first_that_holds, unknown_words_warning
from faultcast.inputs.counting.filters import Filtered
from faultcast.inputs.counting.labels import finder_named_by, named_by, renamed
from faultcast.inputs.lexicon import (
    CLOSED,
    DEFECT,
    DUPLICATE,
    FIXED,
    MILD,
    NOT_DEFECT,
    NOT_FIXED,
    OPEN,
    REJECTED,
    SEVERE,
    TEST,
    UNKNOWN,
    UNSTATED,
    USER,
    Lexicon,
    answer,
    values_of,
)
from faultcast.inputs.vocabulary import REGRESSION, REOPENED, fold, says
from faultcast.settings.source import Counting, Filter

__all__ = ["DUPLICATE", "FIXED", "NOT_DEFECT", "NOT_FIXED", "OPEN", "REJECTED", "SEVERE", "TEST", "UNKNOWN", "USER"]

Rows = NDArray[np.intp]

FAULT, OTHER_VERSION = "fault", "other version"
UNDATED, TOO_EARLY, TOO_LATE = "no creation date", "before the observation starts", "after the observation ends"
MAYBE_DEFECT, MAYBE_UNFIXED = "may be a defect", "may be unfixed"
UNMARKED, NOT_READ, LABELS_LISTED = "is not marked", "not read", 20
CRASH = re.compile(r"(?i)(^|[:/-]\s*)(crash|ice|panic|segfault|hang)\W*$")
COMMIT = re.compile(r"\b(?:[0-9a-f]{40}|[0-9a-f]{64})\b")
LONGEST_TITLE = 200
# Separates the names in a cell of the ledger.
LISTED = ";"


class Resolutions:
    """How each record ended. Closed and fixed need evidence: a known word, a closing date or a status category."""

    def __init__(self, frame: pd.DataFrame, words: Lexicon, labels: Field, decided: Mask) -> None:
        self.status = status = Field(frame["status"], words.status)
        self.resolution = resolution = Field(frame["resolution"], words.outcome)
        self.reason = reason = Field(frame["reason"], words.outcome)
        self.category = category = Field(frame["status_category"], words.outcome)
        ended = (DUPLICATE, REJECTED, NOT_FIXED, FIXED, CLOSED)
        # A reopened issue may keep its resolution and its closing date, so a known status outranks them.
        known_open = category.means(OPEN) | (status.means(OPEN) & ~category.means(*ended))
        # "Completed" and "not planned" leave it to a label to say more.
        vague = resolution.means(UNSTATED, OPEN) | resolution.where(
            lambda word: fold(word) in ("completed", "notplanned")
        )

        def ended_as(outcome: str) -> Mask:
            said = resolution.means(outcome) | reason.means(outcome) | category.means(outcome)
            return ((said & ~known_open) | status.means(outcome) | (labels.means(outcome) & vague)) & decided

        self.rejected = ended_as(REJECTED)
        self.duplicate = ended_as(DUPLICATE) | (Field(frame["duplicate_of"]).where(bool) & decided)
        resolved, dated = resolution.means(*ended), frame["resolved"].notna().to_numpy()
        evidence = category.means(*ended) | status.means(*ended) | resolved | dated
        self.closed = (evidence & ~known_open & decided) | self.rejected | self.duplicate
        unfixed = ended_as(NOT_FIXED) | self.rejected | Field(frame["moved_to"]).where(bool) | resolution.means(UNKNOWN)
        self.state = first_that_holds({OPEN: ~self.closed, NOT_FIXED: unfixed}, FIXED)
        self.by_unknown_resolution = decided & ~known_open & resolution.means(UNKNOWN)
        self.by_unknown_status = decided & ~known_open & status.means(UNKNOWN)
        self.by_unknown_reason = decided & ~known_open & status.means(CLOSED) & reason.means(UNKNOWN) & ~resolved
        unexplained = self.by_unknown_status | self.by_unknown_reason
        self.presumed_fixed = unexplained & self.closed & ~resolved & ~unfixed & ~self.duplicate
        self.status_read_as = first_that_holds({OPEN: ~self.closed, FIXED: self.presumed_fixed}, CLOSED)


class Classified:
    """Each record's class and state at the window's end. The versions of a source share it, so none is chosen yet."""

    def __init__(
        self,
        frame: pd.DataFrame,
        counting: Counting,
        wanted: Filter,
        window: tuple[datetime | None, datetime],
        *,
        is_defect_log: bool = False,
    ) -> None:
        words, (start, end), created = Lexicon(counting), window, frame["created"]
        self._versions_column = frame["versions"]
        self._warnings: list[Cause] = []
        types = Field(frame["type"], partial(words.type, in_defect_log=is_defect_log))
        labels = Field(frame["labels"], partial(_label, words), listed=True)
        severities = Field(frame["severity"], words.severity)
        # What was decided after the end was not known at the end.
        endings = Resolutions(frame, words, labels, decided=(decided := ~(frame["resolved"] > end).to_numpy()))
        defect, guessed_type = _reports_defect(types, labels, counting, self._warnings)
        self._unseen = {
            UNDATED: created.isna().to_numpy(),
            "repeated row": frame["repeated"].to_numpy(),
            "pull request": Field(frame["pull_request"]).where(bool),
            TOO_EARLY: (created < (start or datetime.min.replace(year=1900))).to_numpy(),
            TOO_LATE: (created > end).to_numpy(),
        }
        reasons = dict(self._unseen)
        for field, column, patterns in (
            ("component", "components", wanted.components),
            ("label", "labels", wanted.labels),
            ("severity", "severity_names", wanted.severities),
        ):
            if patterns:
                reasons[f"other {field}"] = ~Filtered(field, frame[column]).matching(patterns, self._warnings)
        # Only its empty date keeps such a record from counting.
        undated = reasons[UNDATED] & defect & ~np.any(list(reasons.values())[1:], axis=0) & ~endings.rejected
        in_scope = ~np.any(list(reasons.values()), axis=0) & ~endings.rejected
        guessed_type &= in_scope
        untyped = types.means(UNSTATED) & ~labels.means(NOT_DEFECT) & ~defect
        # Where no label says "bug", the type is all that could.
        lost_type = untyped & in_scope & (not labels.means(DEFECT).any())
        if (crashes := untyped & in_scope & labels.where(CRASH.search)).any():
            self._warnings.append(_uncounted_crashes(frame["labels"][crashes]))
        reasons[NOT_DEFECT] = ~defect | severities.means(NOT_DEFECT)
        reported = ~np.any(list(reasons.values()), axis=0)
        reasons |= {REJECTED: endings.rejected, DUPLICATE: endings.duplicate}
        fault = ~np.any(list(reasons.values()), axis=0)
        doubts = {
            MAYBE_DEFECT: ((guessed_type & ~defect) | lost_type | undated | crashes) & ~endings.duplicate,
            UNMARKED: untyped,
            MAYBE_UNFIXED: fault & endings.presumed_fixed,
        }
        self.ledger = pd.DataFrame(
            {
                "id": frame["id"],
                "created": created,
                "resolved": frame["resolved"].where(endings.closed),
                "class": first_that_holds(reasons, FAULT),
                "state": endings.state,
                "component": frame["components"].map(lambda cell: next(iter(values_of(cell)), "")).astype("category"),
                "components": frame["components"].map(_listed).astype("category"),
                "severity": _severity(severities, labels, fault, frame["rated_by_field"].to_numpy()),
                "versions": frame["versions"].map(_listed).astype("category"),
                "doubt": first_that_holds(doubts, ""),
            }
        )
        """`doubt` marks the records that an unknown word or an empty cell may have made look better than they are."""
        finders = Field(frame["found_by"], words.finder)
        finder_labels = Field(frame["labels"], lambda label: finder_named_by(label, words), listed=True)
        optional: dict[str, Any] = {
            # A fault is dated when it is fixed, and cannot have come in after it was reported.
            "introduced": frame["introduced"].where(decided & (frame["introduced"].dt.normalize() <= created)),
            "found_by": _found_by(finders, finder_labels),
            "regression": _flag(frame["regression"], (types, labels, endings.reason), partial(_is_regression, words)),
            "reopened": _flag(
                frame["reopened"],
                (endings.status, endings.resolution, endings.reason),
                lambda word: words.word(word) in REOPENED,
            ),
            "fix_versions": frame["fix_versions"].map(lambda cell: _listed(cell) if fold(cell) else ""),
            "fixed_by": frame["fixed_by"].map(lambda cell: LISTED.join(COMMIT.findall(cell.lower()))),
            "title": frame["title"].map(lambda cell: re.sub(r"[\s\0-\x1f]+", " ", cell).strip()[:LONGEST_TITLE]),
        }
        for name, values in optional.items():
            if any(pd.notna(value) and value for value in pd.unique(values)):
                self.ledger[name] = values
        as_user = first_that_holds({USER: fault}, "")
        self._deciding = (
            (types, first_that_holds({DEFECT: defect}, NOT_DEFECT), guessed_type),
            (endings.status, endings.status_read_as, reported & endings.by_unknown_status),
            (endings.resolution, endings.state, reported & endings.by_unknown_resolution),
            (endings.reason, endings.state, fault & endings.by_unknown_reason),
            (finders, as_user, fault & finders.means(UNKNOWN)),
        )
        unread = Field(frame["labels"], partial(_unread, words), listed=True)
        self._other_readings = [each for field in (endings.category, severities) for each in field.readings()]
        self._other_readings += islice(finder_labels.readings(), LABELS_LISTED)
        self._other_readings += [each for field in (labels, unread) for each in islice(field.readings(), LABELS_LISTED)]

    @cached_property
    def _versions(self) -> Filtered:
        return Filtered("version", self._versions_column)

    def choose(self, versions: Sequence[str], warnings: list[Cause]) -> tuple[Mask, tuple[Reading, ...]]:
        """Mark the records of these versions, or all if none is given, and say how each word was read."""
        warnings += self._warnings
        chosen = self._versions.matching(versions, warnings) if versions else np.ones(len(self.ledger), bool)
        deciding = (each for field, outcome, rows in self._deciding for each in field.readings(outcome, rows & chosen))
        readings = (*deciding, *self._other_readings)
        warnings += unknown_words_warning(readings)
        return chosen, readings

    def others(self, chosen: Mask) -> dict[str, int]:
        """Count the records that were not chosen, by the first reason for leaving them out."""
        return class_sizes(pd.Series(first_that_holds(self._unseen, OTHER_VERSION)[~chosen]))


def is_imported(ledger: pd.DataFrame) -> Mask:
    return ledger["imported"].to_numpy(bool) if "imported" in ledger else np.zeros(len(ledger), bool)


def class_sizes(classes: "pd.Series[str]") -> dict[str, int]:
    return {str(name): int(size) for name, size in sorted(classes.value_counts().items()) if size}


def _label(words: Lexicon, label: str) -> str:
    """Read a label as the field that it names, or else for what it says of the record."""
    meant = renamed(label, words.labels)
    return found[0] if (found := named_by(meant)) else words.label(meant)


def _unread(words: Lexicon, label: str) -> str:
    return "" if _label(words, label) or finder_named_by(label, words) else NOT_READ


def _found_by(field: Field, labels: Field) -> "pd.Categorical[str]":
    """Read who found each record, from its labels where its field is empty."""
    blank = field.means(UNSTATED)
    return first_that_holds({who: field.means(who) | (blank & labels.means(who)) for who in (USER, UNKNOWN, TEST)}, "")


def _is_regression(words: Lexicon, word: str) -> bool:
    return says(meant := renamed(word, words.labels), REGRESSION) or words.word(meant) == "regression"


def _flag(own: "pd.Series[str]", fields: Sequence[Field], says_so: Callable[[str], bool]) -> Mask:
    """Mark the records with a yes, a count or a date in a column of their own, or with a word that says so."""
    marked = Field(own).where(lambda cell: answer(cell) or says_so(cell) or re.search("[1-9]", cell))
    return np.asarray(np.any([marked, *(field.where(says_so) for field in fields)], axis=0))


def _uncounted_crashes(labels: "pd.Series[str]") -> Cause:
    names = sorted({name for cell in labels.unique() for name in values_of(cell) if CRASH.search(name)})
    label = json.dumps(names[0], ensure_ascii=False)
    return because("crashes-uncounted", count=len(labels), listed=first_few(names), label=label)


def _reports_defect(types: Field, labels: Field, counting: Counting, warnings: list[Cause]) -> tuple[Mask, Mask]:
    """Mark the records that are defects, and those for which a type that is not known decided it."""
    by_type, by_label, unknown = types.means(DEFECT), labels.means(DEFECT), types.means(UNKNOWN)
    rule: str = counting.defects_by
    if rule == "auto" and (by_type.any() or counting.defect_types is not None):
        # A repository that took up issue types late has older bugs with only the label.
        rule, by_type = "type", by_type | (by_label & types.means(UNSTATED))
    if rule == "type" and not by_type.any():
        seen = first_few([reading.word for reading in types.readings()], 12)
        warnings.append(because("no-defect-type", seen=seen))
    if rule == "auto":
        # No type says "bug", so the labels decide. With no bug label, all that is not plainly something else counts.
        labelled = by_label.any() or counting.defect_labels is not None
        # Among types that are mostly tasks and stories, one that is not known is no more likely a bug.
        among_tasks = unknown & (types.means(NOT_DEFECT).sum() > unknown.sum())
        defect = by_label if labelled else ~labels.means(NOT_DEFECT) & ~among_tasks
        return defect & ~types.means(NOT_DEFECT), unknown & ~by_label
    by_rule = {"type": by_type, "label": by_label, "type-or-label": by_type | by_label, "all": np.ones_like(by_type)}
    return by_rule[rule], unknown & ~by_rule[rule] & (rule != "label")


def _severity(severities: Field, labels: Field, fault: Mask, by_field: Mask) -> "pd.Categorical[str]":
    """Read each record's severity, from its labels where its field is empty. Where most have one, none is UNKNOWN."""
    blank, labelled = severities.means(UNSTATED), labels.means(SEVERE, MILD)
    goes_by_labels = not by_field[fault].any() or (
        (labelled | (~blank & ~by_field)).any() and by_field[fault].mean() < 0.5
    )
    found = {meaning: severities.means(meaning) | (blank & labels.means(meaning)) for meaning in (SEVERE, MILD)}
    return first_that_holds(
        found | {UNKNOWN: severities.means(UNKNOWN) | (blank & fault & (not goes_by_labels))}, UNSTATED
    )


def _listed(cell: str) -> str:
    return LISTED.join(value.replace(LISTED, ",") for value in values_of(cell))
