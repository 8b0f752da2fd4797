"""GitLab's REST API, which shows the link to a duplicate's original to a signed-in user only."""

from datetime import datetime

from support.trackers.project import ADDRESS, PERSON, TEXT, TOKEN, stamp


def answer(site, request):
    if (token := request.headers["PRIVATE-TOKEN"]) not in (TOKEN, None):
        return 401, {"message": "401 Unauthorized"}
    if request.path == "/api/v4/projects/team%2Fapp/releases":
        return site.linked_releases(request, _release, 20)
    if request.path == "/api/graphql":
        return 200, _statuses(site, **request.body["variables"])
    if request.path == "/api/v4/projects/team%2Fapp/merge_requests":
        assert request.query["state"] == "merged"
        since = request.query.get("updated_after")
        merged = [fix for fix in site.fixes if not since or fix.updated >= datetime.fromisoformat(since)]
        return site.linked(request, merged, _merge_request)
    assert (request.path, request.query["scope"]) == ("/api/v4/projects/team%2Fapp/issues", "all")

    def shape(issue):
        fields = dict(issue.fields)
        fields.pop("status", None)
        original = fields.pop("closed_as_duplicate_of", None)
        return {
            "id": 900 + issue.number,
            "iid": issue.number,
            "references": {"short": f"#{issue.number}", "full": f"team/app#{issue.number}"},
            "type": "ISSUE",
            "issue_type": "issue",
            "severity": "UNKNOWN",
            "labels": ["bug", *["invalid"] * issue.invalid],
            "state": "closed" if issue.invalid else "opened",
            "closed_at": None,
            "moved_to_id": None,
            "title": TEXT,
            "description": TEXT,
            "author": {"name": PERSON},
            "web_url": ADDRESS,
            "_links": {"self": ADDRESS, "closed_as_duplicate_of": original if token else None},
            **issue.dates("created_at", "updated_at"),
            **fields,
        }

    return site.linked(request, site.since(request.query.get("updated_after")), shape)


def _statuses(site, project, numbers):
    """The free tier has no such widget, and refuses the whole query."""
    if not any("status" in issue.fields for issue in site.issues):
        return {"errors": [{"message": "No such type WorkItemWidgetStatus, so it can't be a fragment condition"}]}
    asked = [issue for issue in site.issues if str(issue.number) in numbers and project == "team/app"]
    nodes = [{"iid": str(issue.number), "widgets": [{}, {"status": issue.fields.get("status")}]} for issue in asked]
    return {"data": {"project": {"workItems": {"nodes": nodes}}}}


def _merge_request(fix):
    return {
        "id": 7000 + fix.number,
        "iid": fix.number,
        "state": "merged",
        "title": TEXT,
        "description": fix.description,
        "updated_at": stamp(fix.updated),
        "sha": "1" * 40,  # The head of its branch, which a squash leaves out of the history.
        "merge_commit_sha": None,
        "squash_commit_sha": fix.commit,
        "web_url": f"https://gitlab.example/team/app/-/merge_requests/{fix.number}",
    }


def _release(fields):
    return {
        "name": TEXT,
        "description": TEXT,
        "created_at": "2019-01-03T01:56:19.539Z",
        "upcoming_release": False,
        "author": {"name": PERSON},
        "_links": {"self": ADDRESS},
        **fields,
    }
