"""JSON, JSON Lines and pages of an API written back to back, and where in them the records are."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import zip_longest
from typing import Any

from faultcast.core import size_limits
from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.formats.trello import cards_of, is_board
from faultcast.inputs.tables.column_names import COLUMNS
from faultcast.inputs.tables.documents import TOO_DEEP, TOTALS, Document, as_text, flatten, from_documents, member
from faultcast.inputs.tables.table import Table, from_rows
from faultcast.inputs.vocabulary import fold

KeyPath = tuple[str, ...]

# Where APIs put a page of records.
PAGE_LISTS = ("issues", "bugs", "value", "items", "workItems", "records", "results", "data", "nodes", "entries")
CONNECTION = ("nodes", "edges")
# Where GitHub's projects, Elasticsearch and JSON:API put the record inside each item.
WRAPPERS = ("content", "_source", "attributes")
MORE_FOLLOW = because("more-pages")
ISSUES = re.compile(r"(issue|bug|defect|ticket|fault|failure|incident|workitem|pullrequest)s(list)?$")
ASIDES = re.compile(
    r"(comment|log|event|attachment|change|note|journal|user|member|milestone|version|release|label|component"
    r"|sprint|commit|review|reaction|link|timelineitem)s?$|histor|activit"
)
ISSUE_FIELDS = ("status", "type", "severity", "resolution", "labels")
DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\w{1,4}[-/.]\d{4}|\d\d?/\w{1,4}/\d\d")
NEXT_PAGE = re.compile(r"(?i)(@odata\.)?next_?(page|collection)?_?(link|url|token|cursor)?|has_?(more|next)")
ERROR_KEYS = {"message", "error", "errorMessages", "error_description", "documentation_url", "status", "code"}
SERVER_ERROR = "the server reported an error ({}) in place of the records. Fix that, and export again."
SAMPLE = 20


def read_json(text: str, extra: Sequence[str], warnings: list[Cause]) -> Table:
    values = list(_json_values(text))
    _check_for_errors(values, warnings)
    if is_board(values[0]):
        return from_documents([card for board in values for card in cards_of(board)])
    if rows := _plain_rows(values if len(values) > 1 else values[0]):
        return from_rows(rows, extra)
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
    listed = (found for value in values if isinstance(found := member(value, "names"), dict))
    names = {key: name for found in listed for key, name in found.items()}
    return from_documents([_with_names(record, names) for record in records], total)


def _plain_rows(root: Any) -> list[list[str]]:
    """Give the rows of a document with no records in it: a list of values, a list of rows, or named columns."""
    if isinstance(root, dict):
        columns = {name: value for name, value in root.items() if isinstance(value, list) and len(value) > 1}
        if len(columns) < len(root) and (
            is_dated(root) or not all(isinstance(c[0], int | float) for c in columns.values())
        ):
            return []
        # "data" and "values" are no header.
        root = root[key] if (key := page_list(root)) else list(zip_longest(*([n, *c] for n, c in columns.items())))
    rows = [row if isinstance(row, list | tuple) else [row] for row in root] if isinstance(root, list) else []
    if any(isinstance(cell, dict | list) for row in rows for cell in row) or not any(rows):
        return []
    return [list(map(as_text, row)) for row in rows]


def _check_for_errors(values: list[Any], warnings: list[Cause]) -> None:
    """Warn of or refuse a saved error. GraphQL gives one inside its answer, beside whatever it could still fetch."""
    if isinstance(root := values[0], dict) and root and root.keys() <= ERROR_KEYS:
        raise InputError(SERVER_ERROR.format(repr(as_text(next(iter(root.values())))[:200])))
    answers = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    for answer in answers:
        errors = member(answer, "errors")
        is_answer = isinstance(errors, list) and errors and answer.keys() <= {"data", "errors", "extensions"}
        # A log of dated errors is data.
        if is_answer and (message := member(errors[0], "message")) and not is_dated(errors[0]):
            said = repr(as_text(message)[:200])
            if len(answers) == 1 and not answer.get("data"):
                raise InputError(SERVER_ERROR.format(said))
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


class Likeness(IntEnum):
    """How plainly a list is one of issues."""

    ASIDE = 0
    DATED = 1
    ISSUE_FIELDS = 2
    ISSUE_NAME = 3


@dataclass
class _Found:
    likeness: Likeness
    records: list[Any] = field(default_factory=list)
    total: int | None = None
    has_more: bool = False


def page_list(value: Any) -> str | None:
    """Return the key of the records, if `value` is a page of an API."""
    keys = () if not isinstance(value, dict) else (*PAGE_LISTS, "values") if "pagelen" in value else PAGE_LISTS
    return next((key for key in keys if isinstance(value.get(key), list)), None)


def declared_total(page: Document) -> int | None:
    names = (*TOTALS, "size") if "pagelen" in page else TOTALS
    return next((page[name] for name in names if isinstance(page.get(name), int)), None)


def says_more_follow(page: Document) -> bool:
    has_link = any(value and NEXT_PAGE.fullmatch(key) for key, value in page.items()) or member(page, "links", "next")
    return bool(has_link or page.get("isLast") is False or member(page, "pageInfo", "hasNextPage"))


def find_records(root: Any, warnings: list[Cause]) -> tuple[list[Any], int | None]:
    """Find the records, and how many the document says that there are in all."""
    found: dict[KeyPath, _Found] = {}
    page = page_list(root)
    is_issue = isinstance(root, dict) and page is None and _issue_fields([root]) > 1 and is_dated(root)
    _search(root, (), {}, found, by_name_only=is_issue, depth=0)
    # With nothing better, the document is read as it stands: plain counts have no dates.
    plain = root[page] if page else root if isinstance(root, list) else [root]
    best = max((each.likeness for each in found.values()), default=None)
    if best is None or (best is Likeness.ASIDE and (page or isinstance(root, list) or is_dated(root))):
        return plain, None
    if page and plain and best is Likeness.DATED and not any(path[:1] == (page,) for path in found):
        return plain, None
    paths = [path for path, each in found.items() if each.likeness is best]
    pulls = [path for path in paths if path[-1:] == ("pullRequests",)]
    paths = [path for path in paths if path not in pulls] or pulls
    if page and (page,) in paths:
        paths = [(page,)]
    if len(paths) > 1:
        raise InputError(
            f"several lists could be the records: {_listed(paths)}. "
            "Save each list of issues as a file of its own, and give the files as a glob."
        )
    others = [path for path, each in found.items() if path not in paths + pulls and each.records]
    if passed := [path for path in others if found[path].likeness >= min(best, Likeness.ISSUE_FIELDS)]:
        warnings.append(because("lists-passed", read=_listed(paths), passed=_listed(passed)))
    elif best is Likeness.ASIDE:
        warnings.append(because("list-doubtful", read=_listed(paths)))
    chosen = found[paths[0]]
    if chosen.has_more and (chosen.total or 0) <= len(chosen.records):
        warnings.append(MORE_FOLLOW)
    pull_requests = [
        record | {"pull_request": "yes"} for path in pulls for record in found[path].records if isinstance(record, dict)
    ]
    if paths == pulls:
        return pull_requests, chosen.total
    return chosen.records + pull_requests, chosen.total and chosen.total + len(pull_requests)


def _search(
    value: Any, path: KeyPath, holder: Document, found: dict[KeyPath, _Found], *, by_name_only: bool, depth: int
) -> None:
    """Add the lists of records in `value` to `found`. Inside a record, only a list named as issues counts."""
    if depth > size_limits.NESTING:
        raise InputError(TOO_DEEP)
    records = _records(value)
    if records is None:
        for key, inner in value.items():
            if isinstance(inner, dict | list):
                if key in CONNECTION and isinstance(inner, list):
                    if key == "edges" and isinstance(value.get("nodes"), list):
                        continue  # The same records again.
                    inner = [item for item in inner if item is not None]
                below = path if key in CONNECTION and path else (*path, key)
                _search(inner, below, value, found, by_name_only=by_name_only, depth=depth + 1)
        return
    sample = [record for record in records[:SAMPLE] if isinstance(record, dict)]
    has_dates = any(map(is_dated, sample))
    likeness = _likeness(path, sample)
    is_named = likeness is Likeness.ISSUE_NAME and bool(sample or not (records or by_name_only))
    if (is_named and (has_dates or not by_name_only)) or (has_dates and not by_name_only):
        entry = found.setdefault(path, _Found(likeness))
        entry.records += records
        # The lists may be pages of one search, or belong to several repositories.
        entry.total = max(declared_total(holder) or 0, entry.total or 0) or None
        entry.has_more = says_more_follow(holder)
    if likeness >= Likeness.ISSUE_FIELDS:
        return
    by_name_only = by_name_only or has_dates or _issue_fields(sample) > 0
    for record in records:
        if isinstance(record, dict | list):
            _search(record, path, holder, found, by_name_only=by_name_only, depth=depth + 1)


def _records(value: list[Any] | Document) -> list[Any] | None:
    """Return the items of a list, or of a map from ids to dated objects. None for any other object."""
    if isinstance(value, list):
        return [_unwrapped(item) if isinstance(item, dict) else item for item in value]
    if not value or not all(isinstance(item, dict) for item in value.values()):
        return None
    items = list(value.values())[:SAMPLE]
    are_ids = all(re.search(r"\d", key) for key in value) or (len(items) > 2 and items[0].keys() == items[1].keys())
    if not are_ids or 2 * sum(map(is_dated, items)) <= len(items):
        return None
    return [{"id": key} | item for key, item in value.items()]


def _unwrapped(item: Document) -> Document:
    if isinstance(item.get("node"), dict):
        item = item["node"]
    for key in item if len(item) == 1 else WRAPPERS:
        inner = item.get(key)
        # A project's item has a date of its own: the day on which the issue was added to it.
        if isinstance(inner, dict) and _names_creation(inner) and (key == "content" or not _names_creation(item)):
            return {"id": outer_id} | inner if (outer_id := item.get("id", item.get("_id"))) else inner
    return item


def _names_creation(record: Document) -> bool:
    return any(fold(key) in COLUMNS["created"] for key in record)


def _likeness(path: KeyPath, sample: list[Document]) -> Likeness:
    name = fold(path[-1]) if path else ""
    if ISSUES.search(name) and not name.endswith("defaults"):
        return Likeness.ISSUE_NAME
    if ASIDES.search(name) and "backlog" not in name:
        return Likeness.ASIDE
    return Likeness.ISSUE_FIELDS if _issue_fields(sample) > 1 else Likeness.DATED


def _issue_fields(sample: list[Document]) -> int:
    names = {fold(key) for record in sample for key in flatten(record)}
    return sum(not names.isdisjoint(COLUMNS[name]) for name in ISSUE_FIELDS)


def is_dated(record: Document) -> bool:
    return any(
        re.search(r"\d", str(value)) if fold(key) in COLUMNS["created"] else DATE.match(str(value))
        for key, value in flatten(record).items()
        if isinstance(value, str | int | float)
    )


def _listed(paths: list[KeyPath]) -> str:
    names = [f"'{'.'.join(path)}'" if path else "the top level" for path in paths]
    listed = ", ".join(names[:5]) + (", …" if len(names) > 5 else "")
    return listed.encode(errors="replace").decode()
