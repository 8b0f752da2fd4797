"""GitHub and GitHub Enterprise."""

import re
from datetime import datetime

from faultcast.core.errors import InputError
from faultcast.inputs.trackers.http import Session
from faultcast.inputs.trackers.tracker import NAME, Pages, Releases, Token, Tracker, by_link, own_parameters, stamp


def _issues(session: Session, since: datetime | None) -> Pages:
    if not re.fullmatch(r"\w[\w.-]*/(?!\.+$)[\w.-]+", session.project) or session.url("").host == "github.com":
        raise InputError('GitHub needs project = "owner/repository", and its API as url: https://api.github.com.')
    order = {"state": "all", "sort": "created", "direction": "asc", "since": stamp(since)}
    return _list(session, "issues", own_parameters(session) | order)


def _list(session: Session, kind: str, parameters: dict[str, object]) -> Pages:
    return by_link(session, f"/repos/{session.project}/{kind}", parameters, session.follow)


def _api(site: str) -> str:
    return "https://api.github.com" if re.fullmatch(r"(?i)https://(www\.)?github\.com", site) else f"{site}/api/v3"


TRACKER = Tracker(
    "GitHub",
    _issues,
    address=rf"(?P<root>)/(?P<project>{NAME}/{NAME}?)(?:\.git)?"
    r"(?:/(?:issues|pulls|labels|milestones|tree)\b.*|/?(?:\?.*)?)",
    example="/owner/name",
    ticket="{site}/{project}/issues/{id}",
    hosts=("github.com", "www.github.com"),
    api=_api,
    site=lambda url, _: re.sub(r"(?<=//)api\.|/api/v3$", "", url),
    tokens=[Token(("GITHUB_TOKEN", "GH_TOKEN", "GH_ENTERPRISE_TOKEN"), ("GH_HOST", "GITHUB_SERVER_URL"))],
    releases=Releases(
        lambda session: _list(session, "releases", {}),
        "tag_name",
        "published_at",
        lambda release: not (release["draft"] or release["prerelease"]),
    ),
)
