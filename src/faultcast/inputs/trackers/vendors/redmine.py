"""Redmine, with its REST API turned on."""

from datetime import datetime

from faultcast.inputs.trackers.http import Session
from faultcast.inputs.trackers.tracker import NAME, Pages, ReleaseEndpoint, Token, Tracker, by_offset, stamp


def _issues(session: Session, since: datetime | None) -> Pages:
    if session.token:  # A wrong key lists what an anonymous user may see.
        session.get("/users/current.json")
    search = {"project_id": session.project, "status_id": "*", "updated_on": stamp(since, ">=")}
    parameters = session.parameters | search | {"limit": 100, "sort": "id"}
    return by_offset(session, "/issues.json", parameters, "offset", "issues", "total_count")


def _versions(session: Session) -> Pages:
    root = f"/projects/{session.quoted_project}"
    own = session.get(f"{root}.json")["project"]["id"]
    # Another project can share a version of the same name. The last of a name counts.
    yield sorted(session.get(f"{root}/versions.json")["versions"], key=lambda version: version["project"]["id"] == own)


TRACKER = Tracker(
    "Redmine",
    _issues,
    address=rf"(?P<root>.*?)/projects/(?P<project>{NAME})(?:[/?].*)?",
    example="/projects/name",
    ticket="{site}/issues/{id}",
    tokens=[Token(("REDMINE_API_KEY",), ("REDMINE_URL",))],
    auth=lambda _, token: {"X-Redmine-API-Key": token},
    releases=ReleaseEndpoint(_versions, "name", "due_date", lambda version: version["status"] in ("closed", "locked")),
)
