"""GitHub and GitHub Enterprise."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime

from faultcast.core.errors import InputError
from faultcast.core.text.causes import because
from faultcast.inputs.tables.documents import member
from faultcast.inputs.trackers.http import Session
from faultcast.inputs.trackers.tracker import NAME, Pages, ReleaseEndpoint, Token, Tracker, by_link, stamp

# A page costs one of the 1,000 points an hour that a job's token has. A larger one risks the timeout of 10 seconds.
FIXES = """query($owner: String!, $name: String!, $since: DateTime, $after: String) {
  repository(owner: $owner, name: $name) {
    issues(first: 50, after: $after, states: CLOSED, filterBy: {since: $since}) {
      pageInfo { hasNextPage endCursor }
      nodes {
        number
        closedByPullRequestsReferences(first: 10, includeClosedPrs: true) { nodes { mergeCommit { oid } } }
        timelineItems(last: 1, itemTypes: CLOSED_EVENT) {
          nodes { ... on ClosedEvent { closer { ... on Commit { oid } ... on PullRequest { mergeCommit { oid } } } } }
        }
} } } }"""


def _issues(session: Session, since: datetime | None) -> Pages:
    if not re.fullmatch(r"\w[\w.-]*/(?!\.+$)[\w.-]+", session.project) or session.url("").host == "github.com":
        raise InputError('GitHub needs project = "owner/repository", and its API as url: https://api.github.com.')
    order = {"state": "all", "sort": "created", "direction": "asc", "since": stamp(since)}
    return _list(session, "issues", session.parameters | order)


def _list(session: Session, kind: str, parameters: Mapping[str, object]) -> Pages:
    return by_link(session, f"/repos/{session.project}/{kind}", parameters, session.follow)


def _fixes(session: Session, since: datetime | None) -> Iterator[tuple[str, list[str], list[str]]]:
    if not session.token:
        session.warnings.append(because("fix-links-need-token"))
        return
    url, (owner, name) = session.url("/graphql"), session.project.split("/")
    url = url.copy_with(path=url.path.replace("/api/v3/", "/api/"))
    cursors: list[str | None] = [None]
    refused = ""
    while len(cursors) == len(set(cursors)):
        data, error = session.graphql(url, FIXES, owner=owner, name=name, since=stamp(since), after=cursors[-1])
        # A pull request that the token may not read is null, and the rest of the page still holds.
        refused, page = error or refused, member(data, "repository", "issues")
        if error and not page:
            break
        for issue in filter(None, page["nodes"]):
            closers = [member(event, "closer") for event in member(issue, "timelineItems", "nodes") or ()]
            closers += member(issue, "closedByPullRequestsReferences", "nodes") or ()
            hashes = {member(closer, "oid") or member(closer, "mergeCommit", "oid") for closer in closers}
            yield str(issue["number"]), [str(issue["number"])], sorted(hashes - {None})
        if not page["pageInfo"]["hasNextPage"]:
            break
        cursors.append(page["pageInfo"]["endCursor"])
    if refused:
        raise InputError(f"GitHub refused ({refused}). The token needs to read pull requests and contents.")


def _api(site: str) -> str:
    found = re.fullmatch(r"https://(?:www\.)?(github\.com|[\w-]+\.ghe\.com)", site.lower())
    return f"https://api.{found[1]}" if found else f"{site}/api/v3"


TRACKER = Tracker(
    "GitHub",
    _issues,
    address=rf"/(?P<project>{NAME}/{NAME}?)(?:\.git)?"
    r"(?:/(?:issues|pulls|labels|milestones|tree)\b.*|/?(?:\?.*)?)",
    example="/owner/name",
    ticket="{site}/{project}/issues/{id}",
    hosts=("github.com", "www.github.com"),
    api=_api,
    site=lambda url, _: url.removesuffix("/api/v3") if url.endswith("/api/v3") else url.replace("//api.", "//"),
    tokens=[
        Token(("GITHUB_TOKEN",), ("GITHUB_SERVER_URL",)),  # A job's token is for the server that runs the job.
        Token(("GH_TOKEN",), ()),
        Token(("GH_ENTERPRISE_TOKEN", "GITHUB_ENTERPRISE_TOKEN"), ("GH_HOST", "GITHUB_SERVER_URL"), self_hosted=True),
    ],
    fixes=_fixes,
    releases=ReleaseEndpoint(
        lambda session: _list(session, "releases", {}),
        "tag_name",
        "published_at",
        lambda release: not (release["draft"] or release["prerelease"]),
    ),
)
