"""Issues as nested objects, flattened to a table with one row for each."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from faultcast.core import size_limits
from faultcast.core.errors import InputError
from faultcast.inputs.tables.table import JOINT, Cells, Table

Document = dict[str, Any]

TOTALS = ("total", "total_count", "totalCount", "issueCount", "total_size")
# Lists of names and values, as Redmine, MantisBT and YouTrack give their fields.
FIELD_LISTS = ("custom_fields", "customFields", "fields", "field")
# YouTrack's "$type" is the class of the object, and would pass for the type of the issue.
NO_COLUMNS = frozenset(("fields", "_links", "custom_fields", "$type"))
NAMES = ("name", "title", "value", "label", "nodes", "edges", "node", "presentation")
STATUS_CATEGORY = "statusCategory"
STATUS_CATEGORIES = ("new", "indeterminate", "done")
TOO_DEEP = f"it nests more than {size_limits.NESTING} levels deep, as no tracker's export does. Check the file."


def from_documents(documents: Sequence[Document], total: int | None = None) -> Table:
    rows = [flatten(document) for document in documents]
    header = list(dict.fromkeys(key for row in rows for key in row))

    def load(columns: Sequence[int]) -> dict[int, Cells]:
        return {c: np.array([as_text(row.get(header[c])) for row in rows], object) for c in columns}

    return Table(list(map(as_text, header)), load, row_word="record", declared_total=total)


def flatten(document: Document) -> Document:
    row = {key: value for key, value in document.items() if key not in NO_COLUMNS}
    if isinstance(document.get("fields"), dict):
        row = document["fields"] | row
    states = []
    for key in FIELD_LISTS:
        for entry in document[key] if isinstance(document.get(key), list) else ():
            if isinstance(entry, dict):
                name = entry.get("field") or entry.get("name") or member(entry, "projectCustomField", "field")
                row.setdefault(as_text(name), entry.get("value"))
                if _is_youtrack_state(entry):
                    states.append(entry.get("value"))
    if states:
        _add_youtrack_state(row, states)
    for name, value in _github_fields(document):
        row.setdefault(name, value)
    links = document.get("_links")
    if isinstance(links, dict) and "closed_as_duplicate_of" in links:
        row.setdefault("closed_as_duplicate_of", links["closed_as_duplicate_of"])
    category = member(row, "status", STATUS_CATEGORY, "key") or member(row, STATUS_CATEGORY, "key")
    if category in STATUS_CATEGORIES:
        row[STATUS_CATEGORY] = category
    if isinstance(category := member(row, "status", "category"), str):
        row[STATUS_CATEGORY] = category  # GitLab's "canceled" says that a status of any name is no fix.
    if isinstance(is_closed := member(row, "status", "is_closed"), bool):
        row[STATUS_CATEGORY] = "done" if is_closed else "indeterminate"  # Redmine keeps closed_on after a reopening.
    if row.get("__typename") == "PullRequest":
        row["pull_request"] = "yes"
    if row.get("type") == "issue" and "kind" in row:
        del row["type"]  # Bitbucket says so of bugs and proposals alike.
    if "local_id" in row and isinstance(row.get("metadata"), dict):
        row = row["metadata"] | row  # Where Bitbucket's first API keeps the kind.
    if isinstance(row.get("closed"), bool):
        # GitHub's flag would pass for a closing date.
        row.setdefault("state", "closed" if row.pop("closed") else "open")
    return row


def _github_fields(document: Document) -> Iterator[tuple[str, Any]]:
    """Yield the name and value of each of GitHub's issue fields, from its REST or its GraphQL API."""
    entries = document.get("issue_field_values") or member(document, "issueFieldValues", "nodes")
    for entry in entries if isinstance(entries, list) else ():
        # Beside an option, the value may be the option's id.
        value = member(entry, "single_select_option", "name") or member(entry, "name") or member(entry, "value")
        name = member(entry, "issue_field_name") or member(entry, "field", "name")
        # Older servers give the field's id alone. Of the default fields, only Priority has this option.
        if name := name or (value == "Urgent" and "Priority"):
            yield as_text(name), value


def _is_youtrack_state(entry: Document) -> bool:
    return entry.get("$type") == "StateIssueCustomField" or member(entry, "value", "$type") == "StateBundleElement"


def _add_youtrack_state(row: Document, states: list[Any]) -> None:
    """Add an issue's state from fields of any name. With several, the issue is resolved once all of them say so."""
    row.setdefault("State", states[0])
    if flags := [flag for state in states if isinstance(flag := member(state, "isResolved"), bool)]:
        row[STATUS_CATEGORY] = "done" if all(flags) else "indeterminate"


def member(value: Any, *keys: str) -> Any:
    """Return the value at a path of keys, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def as_text(value: Any, depth: int = 0) -> str:
    if depth > size_limits.NESTING:
        raise InputError(TOO_DEEP)
    if isinstance(value, list):
        return JOINT.join(as_text(item, depth + 1) for item in value)
    if isinstance(value, dict):
        inner = next((value[key] for key in NAMES if key in value), "yes" if value else None)
        return as_text(inner, depth + 1)
    return "" if value is None or value is False else str(value).encode(errors="replace").decode()
