"""The severities, components and affected versions that labels name."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from faultcast.inputs import vocabulary
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.lexicon import EMOJI, TEST, UNSTATED, USER, Lexicon, values_of
from faultcast.inputs.tables.column_names import MILESTONES
from faultcast.inputs.tables.export import Export
from faultcast.inputs.tables.table import JOINT
from faultcast.inputs.vocabulary import fold

SCOPE = r"\s*(?:::|[:/=_ -])\s*"
# The first that fits wins. A one-letter scope counts only with a word that is known, since S-blocked is a status.
SPELLINGS = {
    "severity": rf"(?:severity|sev|impact){SCOPE}(.+)|(.+){SCOPE}severity|sev(\d)|(s[0-4])",
    "priority": rf"(?:priority|prio|pri|importance|urgency){SCOPE}(.+)|(.+){SCOPE}priority|p-(\w+)|(p[0-5])(?:\W.*)?",
    "component": r"(?:area|component|comp|module|subsystem|package|pkg|(?-i:A)(?=-))\s*(?:::|[:/=-])\s*(.+)",
    "version": rf"(?:affect(?:s|ed)|(?:found|seen|reported).in|version)(?:.versions?)?{SCOPE}(?:v(?=\d))?(.*\d.*)",
}
FINDER = r"(?:found|detected|discovered|reported)\W*(?:by|in|on|during)?\W+(\D+)|(\D+)\W(?:found|reported)"
# "env: test" may be where the work is now, so these can name a user alone.
USER_LABEL = (
    rf"(?:env|environment|source|origin){SCOPE}.+|(?:customers?|production|prod|escaped?)(?:\W(?:bug|defect|issue|report))?"
    r"|(?:user|field)\W(?:bug|defect|issue|report)|고객|顧客|本番|客户|线上"
)
LEVELS = frozenset(vocabulary.SEVERE + vocabulary.MILD)


def named_by(label: str) -> tuple[str, str] | None:
    """Give the field and the value that a label names, as ("component", "storage") for area/storage."""
    bare = re.sub(r"^\W+|\W+$", "", EMOJI.sub("", label[:200]))
    for field, pattern in SPELLINGS.items():
        if found := re.fullmatch(pattern, bare, re.IGNORECASE):
            value = found[found.lastindex or 0]
            is_sure = not re.match(r"(?i)p-", bare) or fold(value) in LEVELS
            return (field, value) if is_sure else None
    return None


def renamed(label: str, mapping: Mapping[str, str]) -> str:
    """Apply `counting.labels`. The name of a field alone makes the label a value of that field."""
    meant = next((meant for pattern, meant in mapping.items() if fits(label, [pattern])), label)
    return f"{meant}: {label}" if meant in SPELLINGS and meant != label else meant


def finder_named_by(label: str, words: Lexicon) -> str:
    """Read who found a fault from a label such as customer or found-in-qa. Most labels do not say."""
    meant = renamed(label, words.labels)[:200]
    if found := re.fullmatch(FINDER, meant.replace("_", " "), re.IGNORECASE):
        return words.finder(found[found.lastindex or 0])
    # A bare "user" or "test" is a topic, unless it is the meaning that the settings give.
    if (word := words.word(meant)) != fold(label) and word in (USER, TEST):
        return word
    return USER if re.fullmatch(USER_LABEL, meant, re.IGNORECASE) and words.finder(meant) == USER else UNSTATED


def with_label_fields(export: Export, mapping: Mapping[str, str], versions: tuple[str, ...]) -> Export:
    """Fill the records' fields from their labels. `versions` are those that are asked for, if any."""
    frame = export.content
    assert isinstance(frame, pd.DataFrame)
    read = cache(lambda label: named_by(renamed(label, mapping)))
    cells = frame["labels"].astype("category")

    def column(*fields: str, with_label: bool = False, most: int | None = None) -> "pd.Series[Any]":
        def values(cell: str) -> str:
            named = [(found, label) for label in values_of(cell) if (found := read(label))]
            field = next((field for field in fields if any(found[0] == field for found, _ in named)), None)
            own = [(found[1], label) for found, label in named if found[0] == field]
            own.sort(key=lambda pair: fold(pair[0]) not in vocabulary.SEVERE)
            return JOINT.join(text for pair in own[:most] for text in pair[: 1 + with_label])

        return cells.map(values).astype("category")

    def filled(own: "pd.Series[Any]", others: "pd.Series[Any]", empty: "pd.Series[bool]") -> "pd.Series[Any]":
        return own.astype(object).mask(empty, others.astype(object)).astype("category") if (others != "").any() else own

    severity = frame["severity"].astype("category")
    unstated = severity.map(lambda cell: fold(cell) in vocabulary.NO_VALUE).astype(bool)
    seen_in, is_milestone = column("version"), fold(export.columns.get("versions", "-")) in MILESTONES
    names = {name for cell in seen_in.cat.categories for name in values_of(cell)}
    # A milestone says when a fault will be fixed, so it stands in only where no label says where it was seen.
    by_labels = is_milestone and any(not versions or fits(name, versions) for name in names)
    own = frame["versions"] if is_milestone else filled(frame["versions"], seen_in, frame["versions"] == "")
    changes = {
        "severity": filled(severity, column("severity", "priority", most=1), unstated),
        "severity_names": filled(severity, column("severity", "priority", with_label=True), unstated),
        "components": filled(frame["components"], column("component"), frame["components"] == ""),
        "versions": seen_in if by_labels else own,
        "rated_by_field": ~unstated,
    }
    return replace(export, content=frame.assign(**changes), by_milestone=is_milestone and not by_labels)
