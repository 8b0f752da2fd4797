"""Bugzilla, stock and as Red Hat runs it."""

from contextlib import suppress
from datetime import datetime

from faultcast.inputs.trackers.http import RefusedError, Session, bearer_or_basic
from faultcast.inputs.trackers.tracker import Pages, Token, Tracker, by_offset, stamp


def _issues(session: Session, since: datetime | None) -> Pages:
    search = {"product": session.project, "limit": 500, "order": "bug_id", "last_change_time": stamp(since)}
    # Stock Bugzilla ignores a header, and answers as to an anonymous user. Red Hat's refuses the parameter.
    if session.token and _is_red_hats(session):
        session.add_headers(bearer_or_basic(None, session.token))
    else:
        search["Bugzilla_api_key"] = session.token
    return by_offset(session, "/rest/bug", session.parameters | search, "offset", "bugs", "")


def _is_red_hats(session: Session) -> bool:
    """Tell whether a Bugzilla is Red Hat's, whose version reads like 5.0.4.rh103."""
    with suppress(RefusedError):
        return ".rh" in session.get("/rest/version").get("version", "")
    return False


TRACKER = Tracker(
    "Bugzilla",
    _issues,
    address=r"(?P<root>.*)/\w+\.cgi\?(?:.*&)?product=(?P<project>[^&]+).*",
    example="/buglist.cgi?product=Name",
    ticket="{site}/show_bug.cgi?id={id}",
    tokens=[Token(("BUGZILLA_API_KEY",), ("BUGZILLA_URL",))],
    auth=lambda *_: {},
)
