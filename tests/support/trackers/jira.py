"""Jira Cloud and Jira Data Center. A search gives the fields that it was asked for, and knows them by id only."""

import re
from datetime import UTC, datetime, timedelta

from support.trackers.project import ADDRESS, PAGE, PERSON, TEXT, TOKEN, basic

CATEGORY_NAMES = {"new": "To Do", "indeterminate": "In Progress", "done": "Done"}
SEVERITY, OTHER_SEVERITY, IMPACT = "customfield_10050", "customfield_10051", "customfield_10060"
FOUND_BY, TESTER = "customfield_10070", "customfield_10071"
FIELDS = {
    "priority": "Priority",
    "components": "Component/s",
    "fixVersions": "Fix Version/s",
    OTHER_SEVERITY: "Severity",
    SEVERITY: "Severity",
    IMPACT: "Customer harm",
    FOUND_BY: "Found By",
    TESTER: "Detected By",
    "environment": "Environment",
}


def state(status, category, resolution=None):
    return {
        "status": {"name": status, "statusCategory": {"key": category, "name": CATEGORY_NAMES[category]}},
        "resolution": resolution and {"name": resolution, "description": TEXT},
    }


def cloud(site, request):
    return _answer(site, request, basic("me")) if request.path.startswith("/rest/api/3/") else (410, {})


def server(site, request):
    return _answer(site, request, f"Bearer {TOKEN}")


def _answer(site, request, authorization):
    signed_in = request.headers["Authorization"] == authorization
    if request.path.endswith("/myself"):
        return (200, {}) if signed_in else (401, b"Client must be authenticated")
    if request.path.endswith("/field"):
        types = {TESTER: "user", "environment": "string"}
        return 200, [
            {"id": key, "name": name, "custom": key.startswith("custom"), "schema": {"type": types.get(key, "option")}}
            for key, name in FIELDS.items()
        ]
    if re.fullmatch(r"/rest/api/[23]/project/team%2Fapp/versions", request.path):
        # It has no pages, and a version with no day has no releaseDate.
        version = {"self": ADDRESS, "id": "10000", "description": TEXT, "archived": False, "projectId": 10000}
        return (200, [version | fields for fields in reversed(site.releases)]) if signed_in else (404, {})
    minutes = re.search(r'updated >= "-(\d+)m"', request.query["jql"])
    issues = site.since(minutes and datetime.now(UTC) - timedelta(minutes=int(minutes[1]))) * signed_in

    def shape(issue):
        fields = {
            **dict.fromkeys(FIELDS),
            "issuetype": {"name": "Bug"},
            "priority": {"name": "Medium"},
            "summary": TEXT,
            "reporter": {"displayName": PERSON},
            **(state("Closed", "done", "Invalid") if issue.invalid else state("To Do", "new")),
            **issue.dates("created", "updated"),
            **issue.fields,
        }
        asked = {name: value for name, value in fields.items() if name in request.query["fields"].split(",")}
        return {"id": str(issue.number), "key": f"APP-{issue.number}", "self": ADDRESS, "fields": asked}

    if request.path == "/rest/api/2/search":
        if int(request.query["startAt"]) >= site.window:
            return 500, {"errorMessages": ["Result window is too large"]}
        after = re.search(r'key > "APP-(\d+)"', request.query["jql"])
        issues = [issue for issue in issues if not after or issue.number > int(after[1])]
        return 200, {"total": len(issues), "issues": site.page(issues, request.query["startAt"], shape)}
    start = int(request.query.get("nextPageToken", 0))
    more = {"nextPageToken": str(start + PAGE), "isLast": False} if start + PAGE < len(issues) else {"isLast": True}
    return 200, {"issues": site.page(issues, start, shape), **more}
