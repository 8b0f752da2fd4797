"""GitLab.com and self-managed GitLab."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from urllib.parse import parse_qs

import httpx

from faultcast.core.text.causes import because
from faultcast.inputs.tables.documents import Document, member
from faultcast.inputs.trackers.http import RefusedError, Session
from faultcast.inputs.trackers.tracker import NAME, Pages, ReleaseEndpoint, Token, Tracker, by_link, stamp

DUPLICATE = "closed_as_duplicate_of"
STATUSES = """query($project: ID!, $numbers: [String!]) { project(fullPath: $project) {
  workItems(iids: $numbers, first: 100) {
    nodes { iid widgets { ... on WorkItemWidgetStatus { status { name category } } } }
  }
} }"""
# GitLab's default closing pattern. A reference is #12, group/name#12 or the issue's address.
REFERENCE = r"([\w./-]*)#(\d+)|https?://([^\s,]+?)(?:/-)?/(?:issues|work_items)/(\d+)"
CLOSING = re.compile(
    r"\b(?:[Cc]los(?:e[sd]?|ing)|[Ff]ix(?:e[sd]|ing)?|[Rr]esolv(?:e[sd]?|ing)|[Ii]mplement(?:s|ed|ing)?):? +"
    rf"(?:(?:issues? +)?(?:{REFERENCE})(?: *,? +and +| *,? *))++"
)


def _issues(session: Session, since: datetime | None) -> Pages:
    if not session.token:
        session.warnings.append(because("no-duplicate-links"))
    order = {"scope": "all", "order_by": "created_at", "sort": "asc", "updated_after": stamp(since)}
    for page in _list(session, "issues", session.parameters | order):
        statuses = _statuses(session, [issue for issue in page if issue["state"] == "closed"])
        for issue in page:
            # The link to the original is a URL, which the cache must not hold.
            issue["_links"] = {DUPLICATE: bool(member(issue, "_links", DUPLICATE))}
            if status := statuses.get(str(issue["iid"])):
                issue["status"] = status
        yield page


def _statuses(session: Session, closed: list[Document]) -> dict[str, Document]:
    """Fetch what alone tells "Won't do" from "Done". Only GraphQL has it, and only in the paid tiers from 18.2."""
    if not (closed and (reference := member(closed[0], "references", "full"))):
        return {}
    project, numbers, data = reference.partition("#")[0], [str(issue["iid"]) for issue in closed], None
    with suppress(RefusedError):
        data, _ = session.graphql(session.url("/api/graphql"), STATUSES, project=project, numbers=numbers)
    items = member(data, "project", "workItems", "nodes") or ()
    return {item["iid"]: widget["status"] for item in items for widget in item["widgets"] if "status" in widget}


def _fixes(session: Session, since: datetime | None) -> Iterator[tuple[str, list[str], list[str]]]:
    """Read what each merged request closes as GitLab does, since its own list takes one call for each issue."""
    merged = {"state": "merged", "order_by": "created_at", "sort": "asc", "updated_after": stamp(since)}
    for request in (request for page in _list(session, "merge_requests", merged) for request in page):
        home = request["web_url"].partition("://")[2].partition("/-/")[0]
        numbers = [
            number or linked
            for closing in CLOSING.finditer(f"{request['title']}\n{request['description']}")
            for project, number, address, linked in re.findall(REFERENCE, closing[0])
            if address == home or (number and (not project or home.endswith(f"/{project}")))
        ]
        commit = request.get("squash_commit_sha") or request["merge_commit_sha"] or request["sha"]
        yield str(request["iid"]), numbers, [commit]


def _list(session: Session, kind: str, parameters: Mapping[str, object]) -> Pages:
    return by_link(session, f"/api/v4/projects/{session.quoted_project}/{kind}", parameters, _with_query_of)


def _with_query_of(current: httpx.URL, link: str) -> httpx.URL:
    """Take only a link's query: behind a proxy, GitLab names a scheme, host or port that only the proxy can reach."""
    return current.copy_with(params=parse_qs(link.partition("?")[2], keep_blank_values=True))


TRACKER = Tracker(
    "GitLab",
    _issues,
    address=rf"/(?P<project>(?!api/|groups/)(?:(?!-/|uploads/){NAME}/)+(?!-$){NAME}?)(?:\.git)?"
    r"(?:/-/(?:issues|work_items|boards|tree)\b.*|/?(?:\?.*)?)",
    example="/group/name",
    ticket="{site}/{project}/-/issues/{id}",
    hosts=("gitlab.com",),
    site=lambda url, project: None if project.isdigit() else url,  # It has no page under a project's number.
    tokens=[Token(("GITLAB_TOKEN",), ("GITLAB_HOST", "CI_SERVER_URL"))],
    auth=lambda _, token: {"PRIVATE-TOKEN": token},
    fixes=_fixes,
    releases=ReleaseEndpoint(
        lambda session: _list(session, "releases", {}),
        "tag_name",
        "released_at",
        lambda release: not release.get("upcoming_release"),
    ),
)
