"""GitLab.com and self-managed GitLab."""

from datetime import datetime
from urllib.parse import parse_qs

import httpx

from faultcast.core.text.causes import because
from faultcast.inputs.trackers.http import Session
from faultcast.inputs.trackers.tracker import NAME, Pages, Releases, Token, Tracker, by_link, own_parameters, stamp

DUPLICATE = "closed_as_duplicate_of"


def _issues(session: Session, since: datetime | None) -> Pages:
    if not session.token:
        session.warnings.append(because("no-duplicate-links"))
    order = {"scope": "all", "order_by": "created_at", "sort": "asc", "updated_after": stamp(since)}
    for page in _list(session, "issues", own_parameters(session) | order):
        # The link to the original is a URL, which the cache must not hold.
        yield [issue | {"_links": {DUPLICATE: bool(issue.get("_links", {}).get(DUPLICATE))}} for issue in page]


def _list(session: Session, kind: str, parameters: dict[str, object]) -> Pages:
    return by_link(session, f"/api/v4/projects/{session.quoted_project}/{kind}", parameters, _with_query_of)


def _with_query_of(current: httpx.URL, link: str) -> httpx.URL:
    """Take only a link's query: behind a proxy, GitLab names a scheme, host or port that only the proxy can reach."""
    return current.copy_with(params=parse_qs(link.partition("?")[2], keep_blank_values=True))


TRACKER = Tracker(
    "GitLab",
    _issues,
    address=rf"(?P<root>)/(?P<project>(?!api/|groups/)(?:(?!-/|uploads/){NAME}/)+(?!-$){NAME}?)(?:\.git)?"
    r"(?:/-/(?:issues|work_items|boards|tree)\b.*|/?(?:\?.*)?)",
    example="/group/name",
    ticket="{site}/{project}/-/issues/{id}",
    hosts=("gitlab.com",),
    site=lambda url, project: None if project.isdigit() else url,  # It has no page under a project's number.
    tokens=[Token(("GITLAB_TOKEN",), ("GITLAB_HOST", "CI_SERVER_URL"))],
    auth=lambda _, token: {"PRIVATE-TOKEN": token},
    releases=Releases(
        lambda session: _list(session, "releases", {}),
        "tag_name",
        "released_at",
        lambda release: not release.get("upcoming_release"),
    ),
)
