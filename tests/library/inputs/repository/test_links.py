import pytest

from faultcast.inputs.repository.links import LinkRules
from faultcast.inputs.repository.releases import spelling


@pytest.mark.parametrize(
    "message",
    [
        "Stop the crash (#45)",
        "Merge pull request #45 from team/tidy",
        "Follow up PR #45",
        "See other/project#45",
        "Closes #45 from team/tidy",
        "See https://example.invalid/a/b/pull/45 and !45",
        'Revert "Fix #45"',
        "Merge branch 'main' into 45-crash",
        "Support bug 45.1",
        "Bump lib from 1.2 to 1.3 (#9)\n\nRelease notes\nFixes #45",
        "Merge pull request #9 from team/dependabot/pip/lib-1.3\n\nchore: lib 1.3\n\n<li>Closes #45</li>",
        'Merge pull request #9 from team/revert-8-fix/45-crash\n\nRevert "Fix #45"',
        "Merge branch 'undo' into 'main'\n\nRevert \"Fix #45\"\n\nSee merge request team/app!9",
        'Merged PR 9: Revert "Fix #45"\n\nRelated work items: #45',
    ],
)
def test_what_is_no_tickets_number_links_nothing(message):
    assert LinkRules.of(["45"], "Bugzilla", None).tickets(message) == []


@pytest.mark.parametrize(
    ("tracker", "message"),
    [
        ("Jira", "Fix it, fixes #45"),
        ("Jira", "Fix it AB#45"),
        ("Jira", "Update the timeout to 30 s\n\nFixes #45"),
        ("Jira", "Fix it (#12)\n\n* Fixes #45"),
        ("Jira", "Merge pull request #12 from team/fix/45-crash"),
        ("Jira", "Merge pull request #12 from team/b\n\nFixes #45"),
        ("Jira", "Merge branch '45-crash' into 'main'"),
        ("GitHub", "Fix it\n\nSee https://example.invalid/Team/App/issues/45"),
        ("GitHub", "Fixes team/app#45"),
        ("GitLab", "Closes https://example.invalid/group/team/app/-/work_items/45"),
        ("Azure DevOps", "Merged PR 9: Load rows into the cache, #45"),
        ("Azure DevOps", "Merged PR 9: Load rows into memory\n\nRelated work items: #45"),
        ("Azure DevOps", "Merge pull request 9 from bugfix/45-crash into main"),
        ("Redmine", "Fix the crash (#45)"),
    ],
)
def test_a_ticket_is_named_by_its_number(tracker, message):
    assert LinkRules.of(["45"], tracker, None, ["https://user:secret@example.invalid/team/app.git"]).tickets(
        message
    ) == ["45"]


@pytest.mark.parametrize(
    "message", ["Fix it\n\nhttps://example.invalid/browse/APP-7", "Merge branch 'bugfix/app-7-crash'"]
)
def test_a_ticket_is_named_by_its_key(message):
    assert LinkRules.of(["app-1"], "Jira", None).tickets(message) == ["app-7"]


@pytest.mark.parametrize(
    "named",
    ["other/lib#45", "other/lib/issues/45", "[#45](https://example.invalid/other/lib/issues/45)", "other/lib.js#45"],
)
def test_another_projects_ticket_is_not_ours(named):
    assert "45" not in LinkRules.of(["45"], "GitHub", None, ["team/app"]).tickets(f"Fixes {named}")


def test_with_no_address_of_our_own_only_a_closed_ticket_is_ours():
    rules, address = LinkRules.of(["45"], "GitHub", None), "https://example.invalid/a/b/issues/45"
    assert "45" in rules.tickets(f"Closes {address}") and "45" not in rules.tickets(f"Work around {address}")


def test_a_ticket_that_the_body_only_mentions_is_not_fixed():
    rules = LinkRules.of(["app-1"], "Jira", None)
    assert rules.tickets("APP-2: fix it\n\nAPP-1 brought this in.\nCloses APP-3") == ["app-2", "app-3"]


def test_on_github_a_number_in_brackets_may_be_a_ticket():
    assert LinkRules.of(["45"], "GitHub", None).tickets("Stop the crash (#45)\n\nFor #7") == ["45", "7"]


@pytest.mark.parametrize("tag", ["v2.1", "release-2.1.0", "CDT_2_1", "rel/2.1", "2.1.0.Final", "app-2.1.x"])
def test_tags_are_matched_in_their_ordinary_spellings(tag):
    assert spelling(tag) == spelling("2.1") not in map(spelling, ("2.1.1", "2.1-rc1", "2.10"))
