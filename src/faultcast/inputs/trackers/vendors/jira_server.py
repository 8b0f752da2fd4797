"""Jira Server and Data Center, and the search that Jira Cloud shares with them."""

import json
import math
import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import partial
from typing import Any

from faultcast.core.text.causes import because
from faultcast.inputs.tables.column_names import COLUMNS
from faultcast.inputs.tables.documents import Document
from faultcast.inputs.trackers.http import RefusedError, Session
from faultcast.inputs.trackers.tracker import Pages, ReleaseEndpoint, Token, Tracker, by_offset
from faultcast.inputs.vocabulary import fold

FIELDS = "created,updated,resolutiondate,issuetype,status,resolution,priority,versions,fixVersions,components,labels"
SEVERITY, CHOICES = "Severity", {*COLUMNS["found_by"], *COLUMNS["regression"], *COLUMNS["reopened"]}
# A quoted text is kept whatever it holds, and an ordering is cut off with any that it has.
ORDER = re.compile(r"""(?is)("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\border\s+by\b.*""")
# Data Center refuses an offset beyond its search window, which is 10,000 by default.
DEEPEST_OFFSET = 5000


def search_issues(
    version: int, paged: Callable[[Session, dict[str, Any]], Pages], session: Session, since: datetime | None
) -> Pages:
    if session.token:  # A search takes a wrong token for an anonymous user, and finds nothing.
        session.get(f"/rest/api/{version}/myself")
    named = [name for name in session.source.columns.model_dump().values() if name]
    by_name = [name for name in named if not re.fullmatch(r"customfield_\d+", name)]
    by_name += [SEVERITY] if session.source.columns.severity is None else []
    ids = _field_ids(session, version, by_name)
    asked = [FIELDS, *(name for name in named if name not in ids), *(key for keys in ids.values() for key in keys)]
    asked += ["summary"] if session.source.titles else []
    search = {"jql": _jql(session.project, session.source.query, since), "fields": ",".join(asked), "maxResults": 100}
    for page in paged(session, search):
        yield [issue | _by_name(issue["fields"], ids, named) for issue in page]


def _jql(project: str, query: str | None, since: datetime | None) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", project)
    own = ORDER.sub(r"\1", query or "").strip()
    # A relative time, since Jira reads a written one in the account's own time zone.
    minutes = since and math.ceil((datetime.now(UTC) - since).total_seconds() / 60)
    terms = f'project = "{escaped}"', own and f"({own})", minutes and f'updated >= "-{minutes}m"'
    return " AND ".join(map(str, filter(None, terms))) + " ORDER BY key ASC"


def _field_ids(session: Session, version: int, names: list[str]) -> dict[str, list[str]]:
    """Look up the ids that a search needs for named fields. Several fields can share a name, one for each project."""
    try:
        fields = session.get(f"/rest/api/{version}/field")
    except RefusedError:
        session.warnings += [because("no-field-list")] if names else []
        return {}
    ids: dict[str, list[str]] = {}
    for field in fields:
        # Only a list of choices: a field of free text or of users may bear the same name.
        if fold(field["name"]) in CHOICES and "option" in map((field.get("schema") or {}).get, ("type", "items")):
            ids.setdefault(field["name"], []).append(field["id"])
        for name in names:
            # The second spelling is the header in Jira's CSV export.
            if fold(name) in {fold(field["name"]), fold(f"Custom field ({field['name']})")}:
                ids.setdefault(name, []).append(field["id"])
    return ids


def _by_name(fields: Document, ids: Mapping[str, list[str]], named: list[str]) -> Document:
    values = {
        name: next(filter(None, map(fields.get, keys)), None)
        for name, keys in ids.items()
        if fold(name) not in map(fold, keys)  # "Fix Version/s" is there already, as fixVersions.
    }
    # A Severity that only other projects use must not become an empty column.
    return {name: value for name, value in values.items() if value or name in named}


def _by_start(session: Session, search: dict[str, Any]) -> Pages:
    """Page by offset, and start again after the last key whenever the offset has grown large."""
    (terms, order, key), after = search["jql"].rpartition(" ORDER BY "), ""
    while True:
        given = 0
        for page in by_offset(
            session, "/rest/api/2/search", search | {"jql": terms + after + order + key}, "startAt", "issues", "total"
        ):
            yield page
            if (given := given + len(page)) >= DEEPEST_OFFSET:
                after = f" AND key > {json.dumps(page[-1]['key'])}"
                break
        else:
            return


def versions(api: int) -> ReleaseEndpoint:
    def pages(session: Session) -> Pages:
        yield session.get(f"/rest/api/{api}/project/{session.quoted_project}/versions")

    return ReleaseEndpoint(pages, "name", "releaseDate", lambda version: version["released"])


TRACKER = Tracker(
    "Jira",
    partial(search_issues, 2, _by_start),
    address=r"(?P<root>.*?)(?:/jira/(?:software|core|servicedesk)(?:/c)?)?"
    r"/(?:projects|browse)/(?P<project>[A-Za-z]\w*)(?:-\d+)?(?:[/?].*)?",
    example="/browse/KEY",
    ticket="{site}/browse/{id}",
    tokens=[Token(("JIRA_API_TOKEN", "JIRA_TOKEN"), ("JIRA_URL", "JIRA_BASE_URL"))],
    releases=versions(2),
)
