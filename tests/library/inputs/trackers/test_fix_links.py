"""Issues that only the tracker can link to their fixes, since a squash merge's message names the pull request."""

from datetime import UTC, datetime

import pytest
from support.files import write
from support.repository import commit, git
from support.trackers.project import Fix, Issue, days_ago, stamp

from faultcast.api import case_for
from faultcast.inputs.counting.rules import LISTED

CLOSED = {"state": "closed", "closed_at": stamp(days_ago(10))}
A, B = "a" * 40, "b" * 40


@pytest.fixture
def linked(observe):
    def commits(tracker, answer=None, **options):
        seen = observe(tracker, answer, **{"fix_links": True} | options)
        cells = seen.ledger.get("fixed_by", ())
        return [cell.split(LISTED) if cell else [] for cell in cells], " ".join(seen.tally.warnings)

    return commits


@pytest.mark.parametrize("tracker", ["github", "gitlab"])
def test_squash_merges_date_every_fault(tracker, site, web, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    code, faults = tmp_path / "code", range(1, 11)
    for number in faults:
        write(code / f"part{number}.py", "a = 1\nb = 1\n")
    git(code, "init", "--initial-branch=main")
    commit(code, "Start", born := days_ago(200).date())
    site.hold(*[CLOSED] * len(faults))
    for number in faults:
        write(code / f"part{number}.py", "a = 1\nb = 2\n")
        squashed = commit(code, f"Correct b (#{100 + number})", days_ago(10).date())
        site.fixes.append(Fix(100 + number, squashed, f"Closes #{number}", [number]))
    web.answer, source = (
        getattr(site, tracker),
        {"tracker": tracker, "project": "team/app", "token": "${TRACKER_TOKEN}"},
    )
    case_for(web.url, **source)
    assert not any(request.path == "/graphql" or "merge_requests" in request.path for request in web.requests)
    ledger = case_for(web.url, **source, repository=code, size_kloc=1).observation.ledger
    assert list(ledger["introduced"].dt.date) == [born] * len(faults)


def test_github_links_50_issues_for_each_point_and_then_only_the_changed(site, linked):
    old = days_ago(20)
    site.page_size = 100
    site.issues = [Issue(number, old, old, fields=CLOSED) for number in range(1, 501)]
    site.fixes = [Fix(20_000 + number, f"{number:040x}", "", [number]) for number in range(1, 501)]
    assert linked("github")[0] == [[fix.commit] for fix in site.fixes]
    assert site.points == 10  # So 10,000 issues take 200 of the 1,000 that a job has in an hour.
    site.issues[0].updated, site.fixes[0].commit = datetime.now(UTC), A
    assert linked("github")[0] == [[fix.commit] for fix in site.fixes]
    assert site.points == 11


def test_github_gives_closing_commits_and_pull_requests_linked_by_hand(site, linked):
    site.hold(CLOSED, CLOSED, CLOSED, CLOSED)
    site.fixes = [Fix(None, A, "", [1]), Fix(8, B, "", [2], by_hand=True), Fix(9, None, "", [3], by_hand=True)]
    assert linked("github")[0] == [[A], [B], [], []]


def test_a_reopened_github_issue_has_no_fix_with_or_without_the_cache(site, linked):
    site.hold(CLOSED, CLOSED)
    site.fixes = [Fix(8, A, "", [1]), Fix(9, B, "", [2])]
    linked("github")
    site.issues[0].fields, site.issues[0].updated = {"state": "open"}, datetime.now(UTC)
    assert linked("github")[0] == linked("github", full_pull_days=0)[0] == [[], [B]]


def test_github_enterprise_has_its_own_graphql_address(site, web):
    site.hold(CLOSED)
    web.answer = site.github_enterprise
    keys = {"tracker": "github", "project": "team/app", "token": "${TRACKER_TOKEN}", "fix_links": True}
    case_for(f"{web.url}/api/v3", **keys)
    assert web.accepted[-1].path == "/api/graphql"


def test_github_without_a_token_says_that_it_needs_one(site, linked):
    site.hold(CLOSED)
    site.is_public = True
    commits, warnings = linked("github", token=None)
    assert not any(commits) and "only with a token" in warnings


def test_a_refusal_warns_every_time_and_keeps_what_was_known(site, linked):
    site.hold(CLOSED, CLOSED)
    site.fixes = [Fix(8, A, "", [1])]
    linked("github")
    refusal = {"errors": [{"type": "RATE_LIMITED", "message": "API rate limit exceeded"}]}
    for _ in range(2):
        commits, warnings = linked("github", lambda it: (200, refusal) if it.body else site.github(it))
        assert commits == [[A], []] and "API rate limit exceeded" in warnings


@pytest.mark.parametrize(
    ("description", "closed"),
    [
        ("Closes #1", [1]),
        ("Text.\n\nfixes: #1, #2 and team/app#3. Related to #4", [1, 2, 3]),
        ("Resolves issue app#2", [2]),
        ("Implements https://gitlab.example/team/app/-/work_items/4", [4]),
        ("Closes other/app#1, https://gitlab.example/other/app/-/issues/2 and #3", [3]),
        ("See #1, which prefixes #2", []),
        (None, []),
    ],
)
def test_gitlab_closes_by_its_pattern_even_without_a_token(site, linked, description, closed):
    site.hold(*[CLOSED] * 4)
    site.fixes = [Fix(1, A, description, [])]
    commits, _ = linked("gitlab", token=None)
    assert [number for number, each in enumerate(commits, 1) if each] == closed


def test_gitlab_adds_a_later_merge_to_the_cached_ones(site, linked):
    site.hold(CLOSED)
    site.fixes = [Fix(1, A, "Closes #1", [1])]
    linked("gitlab")
    site.fixes.append(Fix(2, B, "Closes #1", [1], datetime.now(UTC)))
    assert linked("gitlab") == linked("gitlab", full_pull_days=0) == ([[A, B]], "")


def test_lost_links_are_a_gap_in_the_residual(site, tally):
    refused = tally("gitlab", lambda it: (403, {}) if "merge" in it.path else site.gitlab(it), fix_links=True)
    assert ("residual",) in [gap.affects for gap in refused.gaps]
