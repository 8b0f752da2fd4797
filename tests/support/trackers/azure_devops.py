"""Azure DevOps Server 2022, with the states and reasons of a bug in Microsoft's process templates."""

import re

from support.trackers.project import ADDRESS, PERSON, TEXT, basic, days_ago, stamp

NEWEST_API = 7.0
COMMON = "Microsoft.VSTS.Common."
OUTCOMES = ("Fixed", "Deferred", "Duplicate", "As Designed", "Cannot Reproduce", "Obsolete", "Copied to Backlog")
PROCESSES = {
    "Agile": {
        "New": ("New", "Build Failure"),
        "Active": ("Approved", "Investigate", "Not fixed", "Test Failed", "Reactivated", "Regression"),
        "Resolved": (*OUTCOMES, "Resolved in error"),
        "Closed": ("Verified", "Fixed and verified", *OUTCOMES[1:]),
    },
    "Scrum": {
        "New": ("New defect reported", "Build Failure", "Reconsidering backlog item", "Moved to the backlog"),
        "Approved": ("Approved by the Product Owner", "Work stopped", "Additional work found"),
        "Committed": ("Commitment made by the team", "Additional work found"),
        "Done": ("Work finished",),
        "Removed": ("Not a Bug", "Duplicate", "Removed from the backlog"),
    },
    "CMMI": {
        "Proposed": ("New", "Build Failure", "Investigation Complete"),
        "Active": ("Approved", "Investigate", "Not fixed", "Test Failed", "Regression", "Closed in Error"),
        "Resolved": OUTCOMES,
        "Closed": ("Verified", "Deferred", "Duplicate", "Rejected"),
    },
}
# The last of each is no stock state.
CATEGORIES = {
    "Proposed": ("New", "Proposed", "Approved", "Inbox"),
    "InProgress": ("Active", "Committed", "Deployed"),
    "Resolved": ("Resolved", "Ready for test"),
    "Completed": ("Closed", "Done", "Live"),
    "Removed": ("Removed", "Binned"),
}


def bug(state, reason, resolved_as=None):
    """Closed after Resolved has both dates, Done has the closing date alone, and Removed has neither."""
    if reason in ("Verified", "Fixed and verified", "Resolved in error"):
        resolved_as = resolved_as or "Fixed"
    elif state == "Resolved":
        resolved_as = reason
    day = stamp(days_ago(10))
    fields = {"System.State": state, "System.Reason": reason, f"{COMMON}StateChangeDate": day}
    if resolved_as:
        fields |= {f"{COMMON}ResolvedReason": resolved_as, f"{COMMON}ResolvedDate": day}
    return fields | ({f"{COMMON}ClosedDate": day} if state in CATEGORIES["Completed"] else {})


def answer(site, request):
    if request.headers["Authorization"] != basic(""):
        return 203, b"<html>Sign in</html>"
    if float(version := request.query["api-version"].partition("-")[0]) > NEWEST_API:
        return 400, {"message": f"The requested REST API version of {version} is out of range for this server."}
    if request.path.endswith("/states"):
        states = [{"name": name, "category": category} for category, names in CATEGORIES.items() for name in names]
        return 200, {"count": len(states), "value": states}
    if request.path.endswith("/wiql"):
        return _query(site, request.body["query"])
    ids = set(request.body["ids"])
    assert len(ids) <= 200
    site.served += len(ids)
    return 200, {"value": [None, *(_shape(issue) for issue in site.issues if issue.number in ids)]}


def _query(site, query):
    changed, most = re.search(r"ChangedDate\] >= '(.*?)'", query), re.search(r"<= (\d+)", query)
    last = int(re.search(r"\] > (\d+)", query)[1])
    ids = [i.number for i in site.since(changed and changed[1]) if last < i.number <= int(most[1] if most else 1e9)]
    if len(ids) > site.window:
        return 400, {"message": f"VS402337: The number of work items returned exceeds the size limit of {site.window}."}
    return 200, {"workItems": [{"id": number} for number in ids]}


def _shape(issue):
    fields = {
        "System.WorkItemType": "Bug",
        "System.Title": TEXT,
        "System.CreatedBy": {"displayName": PERSON},
        f"{COMMON}Severity": "3 - Medium",
        f"{COMMON}Priority": 2,
        **issue.dates("System.CreatedDate", "System.ChangedDate"),
        **(bug("Resolved", "As Designed") if issue.invalid else bug("New", "New")),
        **issue.fields,
    }
    links = {name: {"href": ADDRESS} for name in ("self", "html", "workItemType", "fields")}
    return {"id": issue.number, "rev": 1, "fields": fields, "_links": links, "url": ADDRESS}
