"""Azure DevOps Services and Server: a query for ids, then the work items in batches."""

from datetime import datetime
from functools import cache, partial
from urllib.parse import quote

from faultcast.core.errors import InputError
from faultcast.inputs.tables.documents import STATUS_CATEGORY, Document
from faultcast.inputs.trackers.http import RefusedError, Session, bearer_or_basic
from faultcast.inputs.trackers.tracker import NAME, Pages, Token, Tracker, stamp

# A server refuses any version newer than its own: 7.0 for Server 2022, 6.0 for 2020 and 5.0 for 2019.
API, STATES_API = "5.0", "5.0-preview.1"
MOST_IDS, BATCH, TOO_MANY = 19_999, 200, "VS402337"
CLOSED_DATE, STATE_DATE = "Microsoft.VSTS.Common.ClosedDate", "Microsoft.VSTS.Common.StateChangeDate"
# A team may follow the project. A repository that is named as its project stands for it, as in /organisation/_git/name.
COLLECTION = rf"(?:(?<=\.visualstudio\.com)(?:/DefaultCollection)?|(?<=/dev\.azure\.com)/{NAME}|/tfs/{NAME})(?:/_git)?"
CATEGORIES = {"Proposed": "open", "InProgress": "open", "Resolved": "done", "Completed": "done", "Removed": "removed"}


def _work_items(session: Session, since: datetime | None) -> Pages:
    root, version = f"/{session.quoted_project}/_apis/wit", {"api-version": API}
    own = session.source.query
    terms = (
        "[System.TeamProject] = @project",
        own and f"({own})",
        since and f"[System.ChangedDate] >= '{stamp(since)}'",
    )

    def ids(bounds: str) -> list[int]:
        query = f"SELECT [System.Id] FROM WorkItems WHERE {' AND '.join(map(str, filter(None, terms)))} AND {bounds}"
        url = session.url(f"{root}/wiql", version | {"timePrecision": "true", "$top": str(MOST_IDS)})
        return [item["id"] for item in session.json(url, {"query": f"{query} ORDER BY [System.Id]"})[0]["workItems"]]

    categories = cache(partial(_state_categories, session, root))

    def with_category(item: Document) -> Document:
        fields = item["fields"]
        category = categories(fields["System.WorkItemType"]).get(fields.get("System.State", ""))
        if category in ("done", "removed"):  # Scrum's Removed has no closing date, and would never have been open.
            fields.setdefault(CLOSED_DATE, fields.get(STATE_DATE))
        return {"id": item["id"], "fields": fields} | ({STATUS_CATEGORY: category} if category else {})

    last, more = 0, True
    while more:
        try:
            found = ids(f"[System.Id] > {last}")
            last, more = max(found, default=last), len(found) >= MOST_IDS
        except InputError as error:
            if TOO_MANY not in str(error):
                raise
            found = ids(f"[System.Id] > {last} AND [System.Id] <= {last + MOST_IDS}")
            last += MOST_IDS
        for start in range(0, len(found), BATCH):
            batch = {"ids": found[start : start + BATCH], "errorPolicy": "omit"}
            items = session.json(session.url(f"{root}/workitemsbatch", version), batch)[0]["value"]
            yield [with_category(item) for item in items if item]


def _state_categories(session: Session, root: str, item_type: str) -> dict[str, str | None]:
    """Fetch each state's category, which alone says whether a state of a process's own is open."""
    try:
        states = session.get(f"{root}/workitemtypes/{quote(item_type, safe='')}/states", {"api-version": STATES_API})
        return {state["name"]: CATEGORIES.get(state.get("category")) for state in states["value"]}
    except RefusedError:  # The names of the states decide then, and counting warns of those it does not know.
        return {}


TRACKER = Tracker(
    "Azure DevOps",
    _work_items,
    address=rf"(?P<root>{COLLECTION}|(?:/(?!_){NAME})+)/(?P<project>(?!_){NAME})"
    rf"(?:(?:/(?!_){NAME})?/_(?!apis).*|/?(?:\?.*)?)",
    api=lambda site: site.removesuffix("/_git"),
    example="/organisation/project",
    ticket="{site}/{project}/_workitems/edit/{id}",
    hosts=("dev.azure.com", "*.visualstudio.com"),
    tokens=[Token(("AZURE_DEVOPS_EXT_PAT", "SYSTEM_ACCESSTOKEN"), ("AZURE_DEVOPS_URL", "SYSTEM_COLLECTIONURI"))],
    auth=lambda user, token: bearer_or_basic(user or "", token),
)
