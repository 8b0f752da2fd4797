"""GitHub's REST API, and the part of its GraphQL API that tells what closed an issue."""

import re
from collections import defaultdict
from dataclasses import replace

from support.trackers.project import ADDRESS, PERSON, TEXT, TOKEN

POINTS_AN_HOUR = 1000  # Of a job's token.


def enterprise(site, request):
    path = "/graphql" if request.path == "/api/graphql" else request.path.partition("/api/v3")[2]
    if request.path == "/api/v3/graphql" or not path:
        return 404, {"message": "Not Found"}
    return answer(site, replace(request, path=path), "/api/v3")


def answer(site, request, root=""):
    is_open = site.is_public and request.path != "/graphql"
    if request.headers["Authorization"] != f"Bearer {TOKEN}" and not is_open:
        return 401, {"message": "Bad credentials"}
    if request.path == "/graphql":
        return 200, _closers(site, request.body["query"], **request.body["variables"])
    if request.path == "/repos/team/app/releases":
        return site.linked_releases(request, _release, 30)
    assert (request.path, request.query["state"]) == ("/repos/team/app/issues", "all")
    return site.linked(replace(request, path=root + request.path), site.since(request.query.get("since")), _shape)


def _closers(site, query, owner, name, since, after):
    size, *inner = map(int, re.findall(r"(?:first|last): (\d+)", query))
    assert (owner, name) == ("team", "app") and max(size, *inner) <= 100
    site.points += max(round((1 + size * len(inner)) / 100), 1)
    if site.points > POINTS_AN_HOUR:
        return {"errors": [{"type": "RATE_LIMITED", "message": "API rate limit exceeded"}]}
    closed = [issue for issue in site.since(since) if issue.fields.get("state") == "closed"]
    end, fixes = int(after or 0) + size, defaultdict(list)
    shown = closed[end - size : end]
    numbers = {issue.number for issue in shown}
    for fix in (fix for fix in site.fixes if not numbers.isdisjoint(fix.closes)):
        for number in fix.closes:
            fixes[number].append(fix)

    def closer(fix):
        return {"mergeCommit": fix.commit and {"oid": fix.commit}} if fix.number else {"oid": fix.commit}

    def node(number):
        automatic = next((closer(fix) for fix in fixes[number] if not fix.by_hand), None)
        return {
            "number": number,
            "closedByPullRequestsReferences": {"nodes": [closer(fix) for fix in fixes[number] if fix.number]},
            "timelineItems": {"nodes": [{"closer": automatic}]},
        }

    page = {"hasNextPage": end < len(closed), "endCursor": str(end) if shown else None}
    return {"data": {"repository": {"issues": {"pageInfo": page, "nodes": [node(each.number) for each in shown]}}}}


def _release(fields):
    return {
        "id": 1,
        "name": TEXT,
        "body": TEXT,
        "draft": False,
        "prerelease": False,
        "created_at": "2013-02-27T19:35:32Z",  # The commit's date, not the release's.
        "published_at": None,
        "author": {"login": PERSON},
        "html_url": ADDRESS,
        "assets": [],
        **fields,
    }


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
