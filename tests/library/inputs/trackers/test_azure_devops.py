import pytest
from support.trackers.azure_devops import OUTCOMES, PROCESSES, bug
from support.trackers.project import days_ago

from faultcast.settings.source import Filter


@pytest.mark.parametrize(("process", "expected"), [("Agile", (18, 8, 4)), ("Scrum", (11, 9, 1)), ("CMMI", (15, 9, 2))])
def test_every_stock_state_and_reason(site, counts, process, expected):
    site.hold(*(bug(state, reason) for state, reasons in PROCESSES[process].items() for reason in reasons))
    warns = ["were closed on"] * (process == "Agile")  # It has so many reasons that their one day is a bulk closing.
    assert counts("azure-devops", warns=warns) == counts("azure-devops", warns=warns) == expected


def test_after_verified_the_outcome_is_the_resolved_reason(site, counts, tally):
    site.hold(*(bug("Closed", "Verified", outcome) for outcome in OUTCOMES))
    assert counts("azure-devops") == (4, 0, 1)
    assert tally("azure-devops").excluded == {"duplicate": 1, "rejected": 2}


def test_a_bug_is_open_until_the_date_in_whichever_field_has_it(site, counts):
    site.hold(bug("Resolved", "Fixed"), bug("Done", "Work finished"), bug("Removed", "Removed from the backlog"))
    assert counts("azure-devops", wanted=Filter(until=days_ago(20).date())) == (3, 3, 0)
    assert counts("azure-devops", wanted=Filter(until=days_ago(8).date())) == (3, 0, 2)


def test_the_link_to_a_type_is_not_the_type(site, counts):
    site.hold({}, {"System.WorkItemType": "Task"}, {"System.WorkItemType": "User Story"})
    assert counts("azure-devops") == (1, 1, 0)


def test_server_2022_is_asked_for_no_version_that_it_refuses(web, counts):
    assert counts("azure-devops") == (20, 20, 0)
    assert web.accepted == web.requests


@pytest.mark.parametrize(
    ("state", "expected", "warns"),
    [
        ("Inbox", (1, 1, 0), []),
        ("Deployed", (1, 1, 0), []),
        ("Ready for test", (1, 0, 1), []),
        ("Live", (1, 0, 1), ["'Live'"]),
        ("Binned", (1, 0, 0), ["'Binned'"]),  # It could as well mean a duplicate.
    ],
)
def test_a_custom_state_is_read_by_its_category(site, counts, state, expected, warns):
    site.hold(bug(state, f"Moved to state {state}"))
    assert counts("azure-devops", warns=warns) == expected


def test_without_the_categories_a_custom_state_is_open_with_a_warning(site, counts):
    def answer(request):
        return (403, {}) if request.path.endswith("/states") else site.azure_devops(request)

    site.hold(bug("Binned", "Moved to state Binned"), bug("Done", "Work finished"))
    assert counts("azure-devops", answer, warns=["'Binned'"]) == (2, 1, 1)


def test_an_unknown_reason_for_closing_gives_a_warning(site, tally):
    site.hold(bug("Closed", "Blamed on the supplier"))
    assert "Blamed on the supplier" in " ".join(tally("azure-devops").warnings)


def test_an_area_includes_those_under_it_and_an_iteration_can_be_the_version(site, tally):
    paths = (
        (r"App\Pay", r"App\2.1"),
        (r"App\Pay\Cards", r"App\2.1\Sprint 3"),
        (r"App\Payroll", r"App\2.1"),
        (r"App\Pay", "App"),
    )
    site.hold(*({"System.AreaPath": area, "System.IterationPath": iteration} for area, iteration in paths))
    wanted = Filter(components=r"App\Pay", versions=r"App\2.1")
    assert tally("azure-devops", wanted=wanted, columns={"versions": "System.IterationPath"}).faults == 2
