import pytest

from faultcast.inputs.repository.history import spelling
from faultcast.inputs.repository.links import LinkRules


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
    ],
)
def test_what_is_no_tickets_number_links_nothing(message):
    assert LinkRules.of(["45"], "Bugzilla", None).tickets(message) == []


def test_a_ticket_that_the_body_only_mentions_is_not_fixed():
    rules = LinkRules.of(["app-1"], "Jira", None)
    assert rules.tickets("APP-2: fix it\n\nAPP-1 brought this in.\nCloses APP-3") == ["app-2", "app-3"]


def test_on_github_a_number_in_brackets_may_be_a_ticket():
    assert LinkRules.of(["45"], "GitHub", None).tickets("Stop the crash (#45)\n\nFor #7") == ["45", "7"]


@pytest.mark.parametrize("tag", ["v2.1", "release-2.1.0", "CDT_2_1", "rel/2.1", "2.1.0.Final", "app-2.1.x"])
def test_tags_are_matched_in_their_ordinary_spellings(tag):
    assert spelling(tag) == spelling("2.1") not in map(spelling, ("2.1.1", "2.1-rc1", "2.10"))
