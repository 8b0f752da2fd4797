import pytest
from support.trackers.jira import FOUND_BY, IMPACT, SEVERITY, TESTER, state

from faultcast import InputError
from faultcast.inputs.counting.rules import SEVERE
from faultcast.inputs.trackers.vendors import jira_server as jira_api
from faultcast.settings.source import Filter

both = pytest.mark.parametrize("tracker", ["jira-cloud", "jira-server"])


@both
def test_stock_statuses_and_resolutions(site, counts, tracker):
    resolutions = ("Done", "Fixed", "Won't Do", "Won't Fix", "Duplicate", "Cannot Reproduce", "Incomplete")
    site.hold(
        *(state(status, "new") for status in ("Open", "To Do", "Backlog", "Reopened", "Selected for Development")),
        *(state(status, "indeterminate") for status in ("In Progress", "In Review")),
        *(state("Closed", "done", resolution) for resolution in resolutions),
    )
    assert counts(tracker) == (11, 7, 2)


@both
def test_the_status_category_outranks_the_name_and_a_stale_resolution(site, counts, tracker):
    site.hold(
        state("Resolved", "indeterminate", "Fixed"), state("Icebox", "new"), state("Ready for launch", "done", "Done")
    )
    assert counts(tracker) == counts(tracker) == (3, 2, 1)


def test_an_unknown_done_status_with_no_resolution_gives_a_warning(site, counts):
    site.hold(state("Binned", "done"))
    assert counts("jira-cloud", warns=["'Binned'"])[:2] == (1, 0)


def test_a_wait_of_zero_seconds_does_not_use_up_the_tries(site, counts, waits):
    def answer(request):
        return (429, b"", {"Retry-After": "0"}) if sum(waits) < 10 else site.jira_server(request)

    assert counts("jira-server", answer) == (20, 20, 0)


@both
@pytest.mark.parametrize("name", ["Customer harm", "Custom field (Customer harm)", IMPACT])
def test_a_custom_field_is_named_as_the_severity(site, counts, tracker, name):
    site.hold({IMPACT: {"id": "1", "value": "Critical"}}, {IMPACT: {"id": "2", "value": "Minor"}}, {})
    assert counts(tracker, columns={"severity": name}, wanted=Filter(severities=["Critical"])) == (1, 1, 0)


def test_a_field_called_severity_is_found_and_priority_fills_its_gaps(site, observe):
    highest = {"priority": {"name": "Highest"}}
    site.hold({SEVERITY: {"value": "Critical"}}, {SEVERITY: {"value": "Minor"}} | highest, highest, {})
    for _ in ("full", "from the cache"):
        assert list(observe("jira-cloud").ledger["severity"] == SEVERE) == [True, False, True, False]


def test_a_system_field_is_named_as_jira_shows_it(site, counts):
    site.hold({"fixVersions": [{"name": "2.0"}]}, {})
    assert counts("jira-server", columns={"versions": "Fix Version/s"}, wanted=Filter(versions=["2.0"])) == (1, 1, 0)


def test_a_refused_list_of_fields_gives_a_warning_whose_fix_works(site, counts):
    def answer(request):
        return (403, {}) if request.path.endswith("/field") else site.jira_cloud(request)

    assert counts("jira-cloud", answer, warns=["source.columns.severity"]) == (20, 20, 0)
    assert counts("jira-cloud", answer, columns={"severity": SEVERITY}) == (20, 20, 0)


@pytest.mark.parametrize(
    "quirk",
    [
        pytest.param(lambda page: page | {"isLast": True}, id="more issues follow"),
        pytest.param(lambda page: {"nextPageToken": "21"} | page, id="an empty page follows"),
        pytest.param(lambda page: {"nextPageToken": "0"} | page, id="the first page follows"),
    ],
)
def test_a_last_page_that_also_gives_a_token(site, counts, quirk):
    def answer(request):
        status, body = site.jira_cloud(request)
        return status, quirk(body) if "issues" in body else body

    assert counts("jira-cloud", answer) == (20, 20, 0)


def test_more_issues_with_no_token_for_them_is_an_error(site, tally):
    def answer(request):
        status, body = site.jira_cloud(request)
        return status, body | {"nextPageToken": None} if "issues" in body else body

    with pytest.raises(InputError, match="more issues follow"):
        tally("jira-cloud", answer)


def test_a_project_beyond_the_search_window_is_pulled_whole(tally, site, monkeypatch):
    site.window = 14
    monkeypatch.setattr(jira_api, "DEEPEST_OFFSET", 7)
    assert tally("jira-server").records == 20


@pytest.mark.parametrize("query", ['labels = "order by x"', 'labels = "order by x" ORDER BY "Story Points" DESC'])
def test_an_ordering_is_cut_from_a_query_and_a_quoted_one_is_kept(tally, web, query):
    tally("jira-server", query=query)
    asked = next(request.query["jql"] for request in web.requests if "jql" in request.query)
    assert asked == 'project = "team/app" AND (labels = "order by x") ORDER BY key ASC'


def test_who_found_it_and_fix_versions_are_kept_but_no_person_or_free_text(site, observe, tmp_path):
    private = {TESTER: {"name": "private"}, "environment": "a private host"}
    site.hold(*({FOUND_BY: {"value": who}, "fixVersions": [{"name": "2.1"}]} | private for who in ("Customer", "QA")))
    for _ in ("full", "from the cache"):
        ledger = observe("jira-cloud").ledger
        assert (list(ledger["found_by"]), list(ledger["fix_versions"])) == (["user", "test"], ["2.1", "2.1"])
    assert not any(b"private" in path.read_bytes() for path in tmp_path.iterdir())
