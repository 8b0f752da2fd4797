"""The counting rules: which records are failures, which are faults, and why the others are neither."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from faultcast import vocabulary
from faultcast.exports.table import JOINT
from faultcast.settings.source import Counting, Filter
from faultcast.vocabulary import fold

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]

FAULT, DUPLICATE, REJECTED, OTHER_VERSION = "fault", "duplicate", "rejected", "other version"
UNDATED, TOO_EARLY, TOO_LATE = "no creation date", "before the observation starts", "after the observation ends"
OPEN, FIXED, NOT_FIXED = "open", "fixed", "closed unfixed"
SEVERE, MILD, UNKNOWN = "severe", "not severe", "unknown"
# Separates the names in a cell of the ledger.
LISTED = ";"


def values_of(cell: str) -> list[str]:
    """The values in a cell of labels, versions or components."""
    parts = cell.split(JOINT) if JOINT in cell else re.split(r"[,;]", cell)
    return [part.strip() for part in parts if part.strip()]


def _label_words(cell: str) -> list[str]:
    # Labels come with a scope: "type: bug", "kind/bug", "type::bug", "C-bug".
    return [
        word
        for label in values_of(cell)
        for word in (label, re.sub(r"^.*[:/]|^(?i:\w|type|kind|priority|severity)\W+", "", label))
    ]


def _severity_words(cell: str) -> list[str]:
    # A rank comes with its word, as in "1 - Critical", and the word decides.
    return [cell, re.sub(r"^(?i:[ps]|sev)?\W*\d\W+(?=\w)", "", cell)]


SPELLINGS = {"labels": _label_words, "severity": _severity_words}


class _Records:
    """Tests on a record table, each run once for a distinct value rather than once for a row."""

    def __init__(self, frame: pd.DataFrame, counting: Counting) -> None:
        self.frame = frame
        self.renamed = {fold(theirs): fold(ours) for theirs, ours in counting.values.items()}

    def where(self, column: str, test: Callable[[str], object]) -> Mask:
        values = self.frame[column].astype("category").cat
        return np.array([bool(test(value)) for value in values.categories], bool)[values.codes.to_numpy()]

    def says(self, column: str, words: Iterable[str]) -> Mask:
        wanted = {fold(word) for word in words}

        def test(cell: str) -> bool:
            said = map(fold, SPELLINGS[column](cell) if column in SPELLINGS else [cell])
            return any(word in wanted or self.renamed.get(word) in wanted for word in said)

        return self.where(column, test)

    def ended_as(self, words: Iterable[str]) -> Mask:
        """Trackers with no resolution put the outcome in the status or in a label."""
        said = self.says("resolution", words) | self.says("status", words)
        resolved_by_field = ~self.says("resolution", (*vocabulary.UNRESOLVED, "completed", "not planned"))
        return said | (self.says("labels", words) & ~resolved_by_field)

    def matches(self, column: str, patterns: Iterable[str]) -> Mask:
        return self.where(column, lambda cell: any(fits(value, patterns) for value in (cell.strip(), *values_of(cell))))


def fits(value: str, patterns: Iterable[str]) -> bool:
    return any(value.casefold() == p.casefold() or fnmatchcase(value.casefold(), p.casefold()) for p in patterns)


def _or(given: tuple[str, ...] | None, built_in: tuple[str, ...]) -> tuple[str, ...]:
    return built_in if given is None else given


def classify(
    frame: pd.DataFrame,
    counting: Counting,
    wanted: Filter,
    window: tuple[datetime | None, datetime],
    warnings: list[str],
) -> pd.DataFrame:
    """The ledger: each record's id, dates, class and state at the window's end, its components, severity and versions.

    `chosen` says whether it passes the filter on versions, and `class_in_tracker` gives its class without that filter.
    """
    records = _Records(frame, counting)
    start, end = window
    created = frame["created"]
    # What was decided after the end was not known at the end.
    decided = ~(frame["resolved"] > end).to_numpy()
    rejected = records.ended_as(_or(counting.rejected, vocabulary.REJECTED)) & decided
    duplicate = records.ended_as(_or(counting.duplicate, vocabulary.DUPLICATE)) | records.where("duplicate_of", bool)
    duplicate &= decided

    reasons = {
        UNDATED: created.isna().to_numpy(),
        "repeated row": _repeated(frame),
        "pull request": records.where("pull_request", bool),
        TOO_EARLY: (created < (start or datetime.min.replace(year=1900))).to_numpy(),
        TOO_LATE: (created > end).to_numpy(),
        **_filtered(records, wanted, warnings),
        "not a defect": ~_reports_defect(records, counting, warnings),
        REJECTED: rejected,
        DUPLICATE: duplicate,
    }
    status_closed = records.says("status", _or(counting.closed, vocabulary.CLOSED))
    has_resolution = ~records.says("resolution", vocabulary.UNRESOLVED)
    if counting.closed is not None:
        closed = status_closed
    else:
        # Reopened issues keep their closing date in some trackers, so a status outranks it.
        dated_only = frame["resolved"].notna().to_numpy() & ~records.where("status", bool)
        closed = status_closed | has_resolution | dated_only
    closed = (closed | rejected | duplicate) & decided
    warnings += _unknown_closings(frame[~closed & decided]) if counting.closed is None else []
    unfixed = records.ended_as(_or(counting.not_fixed, vocabulary.NOT_FIXED))
    return pd.DataFrame(
        {
            "id": frame["id"],
            "created": created,
            "resolved": frame["resolved"].where(closed),
            "class": _first_that_holds(reasons, FAULT),
            "state": _first_that_holds({OPEN: ~closed, NOT_FIXED: unfixed | rejected}, FIXED),
            "component": frame["components"].map(lambda cell: next(iter(values_of(cell)), "")).astype("category"),
            "components": frame["components"].map(_listed).astype("category"),
            "severity": _severities(records, counting),
            "versions": frame["versions"].map(_listed).astype("category"),
            "chosen": ~reasons.pop(OTHER_VERSION, np.zeros(len(frame), bool)),
            "class_in_tracker": _first_that_holds(reasons, FAULT),
        }
    )


def _severities(records: _Records, counting: Counting) -> "pd.Categorical[str]":
    """Trackers with no such field put it in a label. It is empty where nothing says."""
    words, stated = _or(counting.severe, vocabulary.SEVERE), ~records.says("severity", vocabulary.NO_VALUE)
    if not stated.any():
        # A label such as "a" or "crash" is a topic, not a severity.
        named = [word for word in words if counting.severe or (len(word) > 1 and word not in ("crash", "block"))]
        return _first_that_holds({SEVERE: records.says("labels", named)}, "")
    mild = stated if counting.severe else records.says("severity", vocabulary.MILD)
    return _first_that_holds({SEVERE: records.says("severity", words), MILD: mild, UNKNOWN: stated}, "")


def _listed(cell: str) -> str:
    return LISTED.join(value.replace(LISTED, ",") for value in values_of(cell))


def _unknown_closings(still_open: pd.DataFrame) -> list[str]:
    """A status whose every record has a closing date is probably a closed one."""
    dated = still_open.groupby("status", observed=True)["resolved"].agg(["count", "size"])
    return [
        f"{size:,} records with the status '{status}' have closing dates, but count as open. "
        "If they are closed, list the closed statuses in counting.closed."
        for status, size in dated["size"][(dated["count"] == dated["size"]) & (dated["size"] >= 5)].items()
    ]


def _first_that_holds(conditions: dict[str, Mask], otherwise: str) -> "pd.Categorical[str]":
    codes = np.select(list(conditions.values()), list(range(len(conditions))), len(conditions))
    return pd.Categorical.from_codes(codes, pd.Index([*conditions, otherwise]))


def _repeated(frame: pd.DataFrame) -> Mask:
    """Rows that a later or more recently updated row with the same id and creation time replaces."""
    repeated = np.zeros(len(frame), bool)
    if not frame["id"].is_unique:
        suspects = frame[frame["id"].duplicated(keep=False) & (frame["id"] != "")].sort_values("updated", kind="stable")
        repeated[suspects.index[suspects.duplicated(["id", "created"], keep="last")]] = True
    return repeated


def _filtered(records: _Records, wanted: Filter, warnings: list[str]) -> dict[str, Mask]:
    filters = {
        "version": ("versions", wanted.versions),
        "component": ("components", wanted.components),
        "label": ("labels", wanted.labels),
        "severity": ("severity", wanted.severities),
    }
    outside = {}
    for name, (column, patterns) in filters.items():
        if patterns:
            outside[f"other {name}"] = ~records.matches(column, patterns)
        for pattern in patterns:
            if not records.matches(column, [pattern]).any():
                seen = sorted({value for cell in records.frame[column].unique() for value in values_of(cell)})
                warnings.append(
                    f"No record has the {name} '{pattern}'. The source has: {', '.join(seen[:12]) or 'none'}."
                )
    return outside


def _reports_defect(records: _Records, counting: Counting, warnings: list[str]) -> Mask:
    typed = records.where("type", str.strip)
    by_type = records.says("type", _or(counting.defect_types, vocabulary.DEFECT))
    by_label = records.says("labels", _or(counting.defect_labels, vocabulary.DEFECT))
    rule: str = counting.defects_by
    if rule == "auto":
        rule = "type" if typed.any() else "label" if by_label.any() or counting.defect_labels else "all"
        if rule == "type" and (missed := int((by_label & ~typed).sum())):
            warnings.append(
                f"{missed:,} records have a bug label but no type, and were left out. "
                'To count them, set counting.defects_by = "type-or-label".'
            )
    if rule == "type" and not by_type.any():
        seen = ", ".join(sorted(filter(None, records.frame["type"].unique()))[:12])
        warnings.append(f"No record has a defect type (seen: {seen}). Name yours in counting.defect_types.")
    defect = {"type": by_type, "label": by_label, "type-or-label": by_type | by_label, "all": np.ones_like(typed)}[rule]
    return defect & ~records.says("severity", _or(counting.not_defect_severities, vocabulary.NOT_DEFECT_SEVERITY))
