"""JSON, JSON Lines and XML exports, flattened to a table with one row for each issue."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from faultcast import size_limits
from faultcast.errors import InputError
from faultcast.exports.table import JOINT, Cells, Table

Document = dict[str, Any]

LISTS = ("issues", "bugs", "value", "items", "workItems", "records", "results", "data", "nodes")
TOTALS = ("total", "total_count", "totalCount")
# Objects whose members are fields of the issue itself.
HOISTED = ("fields", "_links")
NAMES = ("name", "title", "value", "label")
XML_RECORDS = ("item", "bug", "issue")
TOO_DEEP = f"it nests more than {size_limits.NESTING} levels deep, as no tracker's export does. Check the file."


def read_json(text: str) -> Table:
    documents: list[Any] = []
    total = None
    for value in _json_values(text):
        if isinstance(value, dict):
            key = next((key for key in LISTS if isinstance(value.get(key), list)), None)
            total = next((value[name] for name in TOTALS if key and isinstance(value.get(name), int)), total)
            value = value[key] if key else [value]
        # `gh api --paginate --slurp` wraps its pages in one more list.
        for item in value if isinstance(value, list) else [value]:
            documents.extend(item if isinstance(item, list) else [item])
    for number, document in enumerate(documents, 1):
        if not isinstance(document, dict):
            raise InputError(f"record {number} is not a JSON object. Give a list of issues.")
    return from_documents(documents, total)


def _json_values(text: str) -> Iterator[Any]:
    """Every top-level value: one for JSON, many for JSON Lines or pages written back to back."""
    decoder, content, position = json.JSONDecoder(), re.compile(r"[^\s\x1a]"), 0
    while start := content.search(text, position):
        try:
            value, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
                "If the file is cut short or was edited, export it again."
            ) from None
        except ValueError:
            raise InputError("it holds a number that is too long to read. Check the file.") from None
        except RecursionError:
            raise InputError(TOO_DEEP) from None
        yield value


def read_xml(text: str) -> Table:
    if re.match(r"\s*<(!doctype html|html)", text, re.IGNORECASE):
        raise InputError("this is a web page, perhaps a sign-in page, not an export. Export as CSV, JSON or XML.")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(
            f"the XML is malformed ({error}). Save the export itself, not a copy from the browser's window."
        ) from None
    except DefusedXmlException:
        raise InputError("the XML declares entities, which faultcast does not expand. Export it again.") from None
    parent = root.find("channel") if root.tag == "rss" else root
    children = [] if parent is None else [child for child in parent if child.tag in XML_RECORDS]
    total = next((e.get(name, "") for e in (root, *children) for name in TOTALS if e.get(name)), "")
    return from_documents([_fields(child) for child in children if len(child)], int(total) if total.isdigit() else None)


def _fields(element: Element) -> Document:
    fields: dict[str, list[str]] = {}
    for child in element:
        texts = [inner.get("name") or (inner.text or "").strip() for inner in list(child) or [child]]
        # Jira translates the word "Unresolved", but not its id.
        fields.setdefault(child.tag, []).extend([] if child.get("id") == "-1" else filter(None, texts))
    return dict(fields)


def from_documents(documents: Sequence[Document], total: int | None = None) -> Table:
    rows = [flatten(document) for document in documents]
    header = list(dict.fromkeys(key for row in rows for key in row))

    def load(columns: Sequence[int]) -> dict[int, Cells]:
        return {c: np.array([as_text(row.get(header[c])) for row in rows], object) for c in columns}

    return Table(header, load, row_word="record", declared_total=total)


def flatten(document: Document) -> Document:
    row = {key: value for key, value in document.items() if key not in HOISTED}
    for key in HOISTED:
        if isinstance(document.get(key), dict):
            row = document[key] | row
    custom = row.pop("custom_fields", None)
    for entry in custom if isinstance(custom, list) else ():
        if isinstance(entry, dict):
            row.setdefault(as_text(entry.get("field") or entry.get("name")), entry.get("value"))
    return row


def as_text(value: Any, depth: int = 0) -> str:
    if depth > size_limits.NESTING:
        raise InputError(TOO_DEEP)
    if isinstance(value, list):
        return JOINT.join(as_text(item, depth + 1) for item in value)
    if isinstance(value, dict):
        inner = next((value[key] for key in (*NAMES, "nodes") if key in value), "yes" if value else None)
        return as_text(inner, depth + 1)
    return "" if value is None or value is False else str(value).encode(errors="replace").decode()
