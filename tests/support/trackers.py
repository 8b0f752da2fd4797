"""Loopback stand-ins that follow each tracker's documented paging, filtering and errors."""

import base64
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

TOKEN = "s3cret-token"
PAGE = 7


@dataclass
class Issue:
    number: int
    created: datetime
    updated: datetime
    invalid: bool = False

    def dates(self, created, updated):
        return {created: f"{self.created:%Y-%m-%dT%H:%M:%SZ}", updated: f"{self.updated:%Y-%m-%dT%H:%M:%SZ}"}


def some_issues():
    days = [datetime.now(UTC) - timedelta(days=100 - 3 * number) for number in range(1, 21)]
    return [Issue(number, day, day) for number, day in enumerate(days, 1)]


def basic(user):
    return "Basic " + base64.b64encode(f"{user}:{TOKEN}".encode()).decode()


@dataclass
class Site:
    """Its methods are named after the trackers."""

    url: str
    issues: list = field(default_factory=some_issues)
    served: int = 0

    def since(self, moment):
        moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
        return [issue for issue in self.issues if moment is None or issue.updated >= moment]

    def page(self, issues, start, shape):
        shown = issues[int(start) : int(start) + PAGE]
        self.served += len(shown)
        return [shape(issue) | {"title": "a private title"} for issue in shown]

    def linked(self, request, issues, shape):
        start = int(request.query.get("after", 0))
        link = f'<{self.url}{request.path}?{urlencode(request.query | {"after": start + PAGE})}>; rel="next"'
        return 200, self.page(issues, start, shape), {"Link": link} if start + PAGE < len(issues) else {}

    def github(self, request):
        if request.headers["Authorization"] != f"Bearer {TOKEN}":
            return 401, {"message": "Bad credentials"}
        assert (request.path, request.query["state"]) == ("/repos/team/app/issues", "all")

        def shape(issue):
            labels = [{"name": "bug"}, *[{"name": "invalid"}] * issue.invalid]
            return {"id": 900 + issue.number, "number": issue.number, "labels": labels} | issue.dates(
                "created_at", "updated_at"
            )

        return self.linked(request, self.since(request.query.get("since")), shape)

    def gitlab(self, request):
        if request.headers["PRIVATE-TOKEN"] != TOKEN:
            return 401, {"message": "401 Unauthorized"}
        assert (request.path, request.query["scope"]) == ("/api/v4/projects/team%2Fapp/issues", "all")

        def shape(issue):
            fields = {"id": 900 + issue.number, "iid": issue.number, "type": "ISSUE"}
            return fields | {"labels": ["bug", *["invalid"] * issue.invalid]} | issue.dates("created_at", "updated_at")

        return self.linked(request, self.since(request.query.get("updated_after")), shape)

    def _jira(self, request, authorization):
        signed_in = request.headers["Authorization"] == authorization
        if request.path.endswith("/myself"):
            return (200, {}) if signed_in else (401, b"Client must be authenticated")
        minutes = re.search(r'updated >= "-(\d+)m"', request.query["jql"])
        issues = self.since(minutes and datetime.now(UTC) - timedelta(minutes=int(minutes[1]))) * signed_in

        def shape(issue):
            fields = {"issuetype": {"name": "Bug"}, "resolution": {"name": "Invalid"} if issue.invalid else None}
            fields |= issue.dates("created", "updated")
            asked = {name: value for name, value in fields.items() if name in request.query["fields"].split(",")}
            return {"id": str(issue.number), "key": f"APP-{issue.number}", "fields": asked}

        if request.path == "/rest/api/2/search":
            return 200, {"total": len(issues), "issues": self.page(issues, request.query["startAt"], shape)}
        start = int(request.query.get("nextPageToken", 0))
        more = {"nextPageToken": str(start + PAGE)} if start + PAGE < len(issues) else {"isLast": True}
        return 200, {"issues": self.page(issues, start, shape), **more}

    def jira_cloud(self, request):
        return (
            self._jira(request, basic("me"))
            if request.path in ("/rest/api/3/myself", "/rest/api/3/search/jql")
            else (410, {})
        )

    def jira_server(self, request):
        return self._jira(request, f"Bearer {TOKEN}")

    def bugzilla(self, request):
        if (key := request.query["Bugzilla_api_key"]) != TOKEN:
            return 200, {"error": True, "message": f"The API key {key} is invalid."}

        def shape(issue):
            fields = {"id": issue.number, "resolution": "INVALID" * issue.invalid}
            return fields | issue.dates("creation_time", "last_change_time")

        return 200, {
            "bugs": self.page(self.since(request.query.get("last_change_time")), request.query["offset"], shape)
        }

    def azure_devops(self, request):
        if request.headers["Authorization"] != basic(""):
            return 203, b"<html>Sign in</html>"
        if request.path.endswith("/wiql"):
            query = request.body["query"]
            changed, most = re.search(r"ChangedDate\] >= '(.*?)'", query), re.search(r"<= (\d+)", query)
            last = int(re.search(r"\] > (\d+)", query)[1])
            ids = [
                i.number for i in self.since(changed and changed[1]) if last < i.number <= int(most[1] if most else 1e9)
            ]
            if len(ids) > 20_000:
                return 400, {"message": "VS402337: The number of work items returned exceeds the size limit of 20000."}
            return 200, {"workItems": [{"id": number} for number in ids]}
        ids = set(request.body["ids"])
        assert len(ids) <= 200
        self.served += len(ids)

        def shape(issue):
            fields = {"System.WorkItemType": "Bug", "System.Reason": "As Designed" if issue.invalid else "New"}
            return {"id": issue.number, "fields": fields | issue.dates("System.CreatedDate", "System.ChangedDate")}

        return 200, {"value": [None, *(shape(issue) for issue in self.issues if issue.number in ids)]}
