"""Jira Cloud, which pages its search by tokens."""

from dataclasses import replace
from functools import partial
from typing import Any

from faultcast.core.errors import InputError
from faultcast.inputs.trackers.http import Session
from faultcast.inputs.trackers.tracker import Pages
from faultcast.inputs.trackers.vendors import jira_server


def _by_token(session: Session, search: dict[str, Any]) -> Pages:
    token, said_last = None, False
    seen: set[str] = set()
    while True:
        answer = session.get("/rest/api/3/search/jql", search | {"nextPageToken": token})
        yield answer["issues"]
        token, is_last = answer.get("nextPageToken"), answer.get("isLast")
        new = {issue["id"] for issue in answer["issues"]} - seen
        if not token and is_last is False:
            raise InputError("Jira says that more issues follow, but gives no token for their page. Run again.")
        # isLast can come too early, so a token is followed until it brings nothing new.
        if not token or (said_last and not new):
            return
        seen |= new
        said_last = bool(is_last)


TRACKER = replace(
    jira_server.TRACKER,
    pages=partial(jira_server.search_issues, 3, _by_token),
    hosts=("*.atlassian.net",),
    users=("JIRA_EMAIL", "JIRA_USER_EMAIL"),
    # A scoped token's url names a cloud id, and not the site.
    site=lambda url, _: None if "/ex/jira/" in url else url,
    releases=jira_server.versions(3),
)
