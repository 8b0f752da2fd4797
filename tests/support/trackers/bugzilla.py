"""Bugzilla's REST API. The stock one takes its key as a parameter only, and Red Hat's as a Bearer header only."""

from support.trackers.project import ADDRESS, PERSON, TEXT, TOKEN

CLOSED = ("RESOLVED", "VERIFIED", "CLOSED")


def stock(site, request):
    return _answer(site, request, "5.2", request.query.get("Bugzilla_api_key"))


def red_hat(site, request):
    if "Bugzilla_api_key" in request.query:
        return 400, {"error": True, "code": 32000, "message": "Use the 'Authorization' header to authenticate."}
    return _answer(site, request, "5.0.4.rh103", request.headers.get("Authorization", "").removeprefix("Bearer "))


def _answer(site, request, version, key):
    if key and key != TOKEN:
        return 400, {"error": True, "code": 306, "message": f"The API key {key} is invalid."}
    if request.path == "/rest/version":
        return 200, {"version": version}
    # An anonymous search leaves out the bugs of a group, and does not say so.
    issues = [i for i in site.since(request.query.get("last_change_time")) if key or not i.fields.get("groups")]
    return 200, {"bugs": site.page(issues, request.query["offset"], _shape)}


def _shape(issue):
    bug = {
        "id": issue.number,
        "status": "RESOLVED" if issue.invalid else "CONFIRMED",
        "resolution": "INVALID" * issue.invalid,
        "severity": "normal",
        "priority": "---",
        "dupe_of": None,
        "summary": TEXT,
        "creator": PERSON,
        "url": ADDRESS,
        **issue.dates("creation_time", "last_change_time"),
        **issue.fields,
    }
    return bug | {"is_open": bug["status"] not in CLOSED}
