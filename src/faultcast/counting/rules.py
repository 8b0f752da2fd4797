"""The counting rules: which records are failures, which are faults, and why the others are neither."""

from collections.abc import Iterable
from datetime import datetime
from fnmatch import fnmatchcase
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from faultcast.causes import Cause, because
from faultcast.counting.endings import Endings
from faultcast.counting.fields import Field, Mask, first_that_holds
from faultcast.counting.lexicon import (
    DEFECT,
    DUPLICATE,
    FIXED,
    MILD,
    NOT_DEFECT,
    NOT_FIXED,
    OPEN,
    REJECTED,
    SEVERE,
    UNKNOWN,
    UNSTATED,
    Lexicon,
    values_of,
)
from faultcast.counting.readings import Reading, unknown_words_warning
from faultcast.settings.source import Counting, Filter

__all__ = ["DUPLICATE", "FIXED", "NOT_FIXED", "OPEN", "REJECTED", "SEVERE", "UNKNOWN", "Mask", "values_of"]

Rows = NDArray[np.intp]

FAULT, OTHER_VERSION = "fault", "other version"
UNDATED, TOO_EARLY, TOO_LATE = "no creation date", "before the observation starts", "after the observation ends"
MAYBE_DEFECT, MAYBE_UNFIXED = "may be a defect", "may be unfixed"
# Separates the names in a cell of the ledger.
LISTED = ";"


def fits(value: str, patterns: Iterable[str]) -> bool:
    return any(value.casefold() == p.casefold() or fnmatchcase(value.casefold(), p.casefold()) for p in patterns)


def classify(
    frame: pd.DataFrame,
    counting: Counting,
    wanted: Filter,
    window: tuple[datetime | None, datetime],
    warnings: list[Cause],
    *,
    is_defect_log: bool = False,
) -> tuple[pd.DataFrame, tuple[Reading, ...]]:
    """The ledger, with each record's class and state at the window's end; and how each word was read.

    `chosen` says whether a record passes the filter on versions, and `class_in_tracker` gives its class without that
    filter. `doubt` marks those that an unknown word may have made look better than they are.
    """
    words, (start, end), created = Lexicon(counting), window, frame["created"]
    types = Field(frame["type"], partial(words.type, in_defect_log=is_defect_log))
    labels, severities = Field(frame["labels"], words.label, listed=True), Field(frame["severity"], words.severity)
    # What was decided after the end was not known at the end.
    endings = Endings(frame, words, labels, decided=~(frame["resolved"] > end).to_numpy())
    defect, guessed_type = _reports_defect(types, labels, counting, warnings)
    reasons = {
        UNDATED: created.isna().to_numpy(),
        "repeated row": _repeated(frame),
        "pull request": Field(frame["pull_request"]).where(bool),
        TOO_EARLY: (created < (start or datetime.min.replace(year=1900))).to_numpy(),
        TOO_LATE: (created > end).to_numpy(),
        **_filtered(frame, wanted, warnings),
    }
    guessed_type &= ~np.any(list(reasons.values()), axis=0) & ~endings.rejected
    reasons[NOT_DEFECT] = ~defect | severities.means(NOT_DEFECT)
    reported = ~np.any(list(reasons.values()), axis=0)
    reasons |= {REJECTED: endings.rejected, DUPLICATE: endings.duplicate}
    fault = ~np.any(list(reasons.values()), axis=0)
    doubts = {MAYBE_DEFECT: guessed_type & ~defect & ~endings.duplicate, MAYBE_UNFIXED: fault & endings.presumed_fixed}
    ledger = pd.DataFrame(
        {
            "id": frame["id"],
            "created": created,
            "resolved": frame["resolved"].where(endings.closed),
            "class": first_that_holds(reasons, FAULT),
            "state": endings.state,
            "component": frame["components"].map(lambda cell: next(iter(values_of(cell)), "")).astype("category"),
            "components": frame["components"].map(_listed).astype("category"),
            "severity": _severity(severities, labels),
            "versions": frame["versions"].map(_listed).astype("category"),
            "doubt": first_that_holds(doubts, ""),
            "chosen": ~reasons.pop(OTHER_VERSION, np.zeros(len(frame), bool)),
            "class_in_tracker": first_that_holds(reasons, FAULT),
        }
    )
    readings = (
        *types.readings(first_that_holds({DEFECT: defect}, NOT_DEFECT), guessed_type),
        *endings.status.readings(endings.status_read_as, reported & endings.by_unknown_status),
        *endings.resolution.readings(endings.state, reported & endings.by_unknown_resolution),
        *endings.reason.readings(endings.state, fault & endings.by_unknown_reason),
        *(reading for field in (endings.category, severities, labels) for reading in field.readings()),
    )
    warnings += unknown_words_warning(readings)
    return ledger, readings


def _reports_defect(types: Field, labels: Field, counting: Counting, warnings: list[Cause]) -> tuple[Mask, Mask]:
    """Which records do, and for which a type that is not known decided it."""
    by_type, by_label, unknown = types.means(DEFECT), labels.means(DEFECT), types.means(UNKNOWN)
    rule: str = counting.defects_by
    if rule == "auto" and (by_type.any() or counting.defect_types is not None):
        rule = "type"
        if missed := int((by_label & types.means(UNSTATED)).sum()):
            warnings.append(because("label-without-type", count=missed))
    if rule == "type" and not by_type.any():
        seen = ", ".join(reading.word for reading in list(types.readings())[:12])
        warnings.append(because("no-defect-type", seen=seen))
    if rule == "auto":
        # No type says "bug", so the labels decide. With no bug label, all that is not plainly something else counts.
        labelled = by_label.any() or counting.defect_labels is not None
        return (by_label if labelled else ~labels.means(NOT_DEFECT)) & ~types.means(NOT_DEFECT), unknown & ~by_label
    defect = {"type": by_type, "label": by_label, "type-or-label": by_type | by_label, "all": np.ones_like(by_type)}[
        rule
    ]
    return defect, unknown & ~defect & (rule != "label")


def _severity(severities: Field, labels: Field) -> "pd.Categorical[str]":
    """Trackers with no such field put it in a label. It is empty where nothing says."""
    if severities.means(UNSTATED).all():
        return first_that_holds({SEVERE: labels.means(SEVERE)}, UNSTATED)
    return first_that_holds({meaning: severities.means(meaning) for meaning in (SEVERE, MILD, UNKNOWN)}, UNSTATED)


def _listed(cell: str) -> str:
    return LISTED.join(value.replace(LISTED, ",") for value in values_of(cell))


def _repeated(frame: pd.DataFrame) -> Mask:
    """Rows that a later or more recently updated row with the same id, creation time and title replaces."""
    repeated = np.zeros(len(frame), bool)
    if not frame["id"].is_unique:
        suspects = frame[frame["id"].duplicated(keep=False) & (frame["id"] != "")].sort_values("updated", kind="stable")
        repeated[suspects.index[suspects.duplicated(["id", "created", "title"], keep="last")]] = True
    return repeated


def _filtered(frame: pd.DataFrame, wanted: Filter, warnings: list[Cause]) -> dict[str, Mask]:
    def matches(column: str, patterns: Iterable[str]) -> Mask:
        return Field(frame[column]).where(lambda cell: any(fits(v, patterns) for v in (cell.strip(), *values_of(cell))))

    filters = {
        "version": ("versions", wanted.versions),
        "component": ("components", wanted.components),
        "label": ("labels", wanted.labels),
        "severity": ("severity", wanted.severities),
    }
    outside = {}
    for name, (column, patterns) in filters.items():
        if patterns:
            outside[f"other {name}"] = ~matches(column, patterns)
        for pattern in patterns:
            if not matches(column, [pattern]).any():
                seen = sorted({value for cell in frame[column].unique() for value in values_of(cell)})
                warnings.append(
                    because(
                        "filter-unmatched", field=name, pattern=pattern, seen=", ".join(seen[:12]) or because("none")
                    )
                )
    return outside
