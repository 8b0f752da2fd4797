"""How each tracker lists a project's issues. They are judged locally, so that a reclassified bug comes back."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from urllib.parse import parse_qs, quote

import httpx

from faultcast.errors import InputError
from faultcast.exports.documents import Document
from faultcast.trackers.http import Auth, Session, bearer_or_basic

Pages = Iterator[list[Document]]
JIRA_FIELDS = "created,updated,resolutiondate,issuetype,status,resolution,priority,versions,components,labels"
AZURE_MOST_IDS, AZURE_BATCH, AZURE_TOO_MANY = 19_999, 200, "VS402337"


@dataclass(frozen=True)
class Tracker:
    dialect: str
    pages: Callable[[Session, str, datetime | None], Pages]
    """From a project, and a time in UTC, to its issues that changed since then."""
    auth: Auth = bearer_or_basic


def _stamp(moment: datetime | None, prefix: str = "") -> str | None:
    return f"{prefix}{moment:%Y-%m-%dT%H:%M:%SZ}" if moment else None


def _query(session: Session) -> dict[str, Any]:
    return parse_qs(session.source.query or "")


def _by_link(session: Session, path: str, parameters: Mapping[str, Any]) -> Pages:
    url: httpx.URL | None = session.url(path, {**_query(session), **parameters})
    while url:
        page, url = session.json(url)
        yield page


def _by_offset(
    session: Session, path: str, parameters: Mapping[str, Any], offset: str, items: str, total: str
) -> Pages:
    """Servers cut pages short, so it advances by what came."""
    start, known = 0, None
    while True:
        answer, _ = session.json(session.url(path, {**parameters, offset: start}))
        deleted, known = (known or 0) - answer.get(total, 0), answer.get(total)
        if deleted > 0:  # The rest has moved up, past the start of this page.
            start = max(start - deleted, 0)
            continue
        yield answer[items]
        start += len(answer[items])
        if known is not None and start < known and not answer[items]:
            raise InputError(f"the tracker counts {known:,} issues but gave {start:,}. Run again.")
        if not answer[items] or (known is not None and start >= known):
            return


def _github(session: Session, project: str, since: datetime | None) -> Pages:
    if not re.fullmatch(r"\w[\w.-]*/(?!\.+$)[\w.-]+", project) or session.url("").host == "github.com":
        raise InputError('GitHub needs project = "owner/repository", and its API as url: https://api.github.com.')
    order = {"state": "all", "per_page": 100, "sort": "created", "direction": "asc", "since": _stamp(since)}
    return _by_link(session, f"/repos/{project}/issues", order)


def _gitlab(session: Session, project: str, since: datetime | None) -> Pages:
    order = {"scope": "all", "per_page": 100, "order_by": "created_at", "sort": "asc", "updated_after": _stamp(since)}
    return _by_link(session, f"/api/v4/projects/{quote(project, safe='')}/issues", order)


def _jira_search(session: Session, project: str, since: datetime | None, version: int) -> dict[str, Any]:
    if session.token:  # A search takes a wrong token for an anonymous user, and finds nothing.
        session.json(session.url(f"/rest/api/{version}/myself"))
    escaped = re.sub(r'["\\]', r"\\\g<0>", project)
    own = re.sub(r"(?i)\border\s+by\b[^\"']*$", "", session.source.query or "").strip()
    # A relative time, since Jira reads a written one in the account's own time zone.
    minutes = since and math.ceil((datetime.now(UTC) - since).total_seconds() / 60)
    terms = f'project = "{escaped}"', own and f"({own})", minutes and f'updated >= "-{minutes}m"'
    fields = ",".join([JIRA_FIELDS, *filter(None, session.source.columns.model_dump().values())])
    return {
        "jql": " AND ".join(map(str, filter(None, terms))) + " ORDER BY key ASC",
        "fields": fields,
        "maxResults": 100,
    }


def _jira_cloud(session: Session, project: str, since: datetime | None) -> Pages:
    search = _jira_search(session, project, since, 3)
    while True:
        answer, _ = session.json(session.url("/rest/api/3/search/jql", search))
        yield answer["issues"]
        if answer.get("isLast") or not answer.get("nextPageToken"):
            return
        search["nextPageToken"] = answer["nextPageToken"]


def _jira_server(session: Session, project: str, since: datetime | None) -> Pages:
    return _by_offset(
        session, "/rest/api/2/search", _jira_search(session, project, since, 2), "startAt", "issues", "total"
    )


def _bugzilla(session: Session, project: str, since: datetime | None) -> Pages:
    # Stock Bugzilla takes its key as a parameter only.
    search = {"product": project, "limit": 500, "order": "bug_id", "Bugzilla_api_key": session.token}
    return _by_offset(
        session, "/rest/bug", _query(session) | search | {"last_change_time": _stamp(since)}, "offset", "bugs", ""
    )


def _redmine(session: Session, project: str, since: datetime | None) -> Pages:
    if session.token:  # A wrong key lists what an anonymous user may see.
        session.json(session.url("/users/current.json"))
    search = {"project_id": project, "status_id": "*", "limit": 100, "sort": "id", "updated_on": _stamp(since, ">=")}
    return _by_offset(session, "/issues.json", _query(session) | search, "offset", "issues", "total_count")


def _azure_devops(session: Session, project: str, since: datetime | None) -> Pages:
    root, version = f"/{quote(project, safe='')}/_apis/wit", {"api-version": "7.1"}
    own = session.source.query
    terms = (
        "[System.TeamProject] = @project",
        own and f"({own})",
        since and f"[System.ChangedDate] >= '{_stamp(since)}'",
    )

    def ids(bounds: str) -> list[int]:
        query = f"SELECT [System.Id] FROM WorkItems WHERE {' AND '.join(map(str, filter(None, terms)))} AND {bounds}"
        url = session.url(f"{root}/wiql", version | {"timePrecision": "true", "$top": str(AZURE_MOST_IDS)})
        return [item["id"] for item in session.json(url, {"query": f"{query} ORDER BY [System.Id]"})[0]["workItems"]]

    last, more = 0, True
    while more:
        try:
            found = ids(f"[System.Id] > {last}")
            last, more = max(found, default=last), len(found) >= AZURE_MOST_IDS
        except InputError as error:
            if AZURE_TOO_MANY not in str(error):
                raise
            found = ids(f"[System.Id] > {last} AND [System.Id] <= {last + AZURE_MOST_IDS}")
            last += AZURE_MOST_IDS
        for start in range(0, len(found), AZURE_BATCH):
            batch = {"ids": found[start : start + AZURE_BATCH], "errorPolicy": "omit"}
            yield [
                item for item in session.json(session.url(f"{root}/workitemsbatch", version), batch)[0]["value"] if item
            ]


TRACKERS = {
    "jira-cloud": Tracker("Jira", _jira_cloud),
    "jira-server": Tracker("Jira", _jira_server),
    "github": Tracker("GitHub", _github),
    "gitlab": Tracker("GitLab", _gitlab, lambda _, token: {"PRIVATE-TOKEN": token}),
    "bugzilla": Tracker("Bugzilla", _bugzilla, lambda *_: {}),
    "redmine": Tracker("Redmine", _redmine, lambda _, token: {"X-Redmine-API-Key": token}),
    "azure-devops": Tracker("Azure DevOps", _azure_devops, lambda user, token: bearer_or_basic(user or "", token)),
}
