"""GitHub's REST API."""

from support.trackers.project import ADDRESS, PERSON, TEXT, TOKEN


def answer(site, request):
    if request.headers["Authorization"] != f"Bearer {TOKEN}":
        return 401, {"message": "Bad credentials"}
    assert (request.path, request.query["state"]) == ("/repos/team/app/issues", "all")
    return site.linked(request, site.since(request.query.get("since")), _shape)


def _shape(issue):
    return {
        "id": 900 + issue.number,
        "number": issue.number,
        "labels": [{"name": "bug"}, *[{"name": "invalid"}] * issue.invalid],
        "state": "closed" if issue.invalid else "open",
        "state_reason": "not_planned" if issue.invalid else None,
        "closed_at": None,
        "title": TEXT,
        "body": TEXT,
        "user": {"login": PERSON},
        "url": ADDRESS,
        "html_url": ADDRESS,
        **issue.dates("created_at", "updated_at"),
        **issue.fields,
    }
