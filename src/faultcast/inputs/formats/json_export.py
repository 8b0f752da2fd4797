"""JSON, JSON Lines, and pages of an API written back to back."""

import json
import re
from collections.abc import Iterator
from typing import Any

from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.formats.json_search import (
    MORE_FOLLOW,
    declared_total,
    find_records,
    is_dated,
    page_list,
    says_more_follow,
)
from faultcast.inputs.tables.documents import TOO_DEEP, Document, as_text, from_documents, member
from faultcast.inputs.tables.table import Table


def read_json(text: str, warnings: list[Cause]) -> Table:
    values = list(_json_values(text))
    _check_for_errors(values, warnings)
    pages = [value for value in values if page_list(value) is not None]
    root = values[0]
    if len(values) > 1 or isinstance(root, list):
        root = [record for value in values for record in _unpaged(value)]
    records, total = find_records(root, warnings)
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"record {number} is not a JSON object. Give a list of issues.")
    for page in pages:
        total = declared_total(page) or total
    if pages and says_more_follow(pages[-1]) and total is None and MORE_FOLLOW not in warnings:
        warnings.append(MORE_FOLLOW)
    names = {
        key: name
        for value in values
        if isinstance(found := member(value, "names"), dict)
        for key, name in found.items()
    }
    return from_documents([_with_names(record, names) for record in records], total)


def _check_for_errors(values: list[Any], warnings: list[Cause]) -> None:
    """Warn of or refuse a failure that GraphQL gives inside its answer, beside whatever it could still fetch."""
    answers = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    for answer in answers:
        errors = member(answer, "errors")
        is_answer = isinstance(errors, list) and errors and answer.keys() <= {"data", "errors", "extensions"}
        # A log of dated errors is data.
        if is_answer and (message := member(errors[0], "message")) and not is_dated(errors[0]):
            said = repr(as_text(message)[:200])
            if len(answers) == 1 and not answer.get("data"):
                raise InputError(
                    f"the server reported an error ({said}) in place of the records. Fix that, and export again."
                )
            warnings.append(because("server-error", message=said))
            return


def _unpaged(value: Any) -> Iterator[Any]:
    if (key := page_list(value)) is not None:
        value = value[key]
    for item in value if isinstance(value, list) else [value]:
        # `gh api --paginate --slurp` wraps its pages in one more list.
        yield from item if isinstance(item, list) else [item]


def _with_names(record: Document, names: Document) -> Document:
    """Add Jira's custom fields under their names too. They come last, so a field of Jira's own wins."""
    if not names or not isinstance(fields := record.get("fields"), dict):
        return record
    named = {
        names[key]: value
        for key, value in fields.items()
        if key.startswith("customfield_") and value is not None and isinstance(names.get(key), str)
    }
    return record | {name: value for name, value in named.items() if name not in fields and name not in record}


def _json_values(text: str) -> Iterator[Any]:
    """Yield every top-level value: one for JSON, many for JSON Lines or pages written back to back."""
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
