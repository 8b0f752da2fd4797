"""The work list, on a synthetic export whose data ends on 30 June 2025."""

from dataclasses import replace
from datetime import date, datetime

import pytest
from support.files import PAPERS, write

from faultcast.analysis.work_list import work_list
from faultcast.api import case_for
from faultcast.evidence import records_csv
from faultcast.evidence.stored_case import StoredCase
from faultcast.inputs.cases.changes import ChangedRecord, ChangeGroup, Changes
from faultcast.inputs.cases.earlier_runs import RunContext, Snapshot
from faultcast.inputs.cases.from_product import count
from faultcast.inputs.pull import pull
from faultcast.report.branding import Branding
from faultcast.settings.product import Product
from faultcast.settings.source import Source

HEADER = "Issue key,Issue Type,Priority,Status,Resolution,Created,Labels,Summary\n"
ROWS = [
    *(f"A-{day},Bug,Blocker,Open,,2025-01-0{day},,Crash {day}" for day in range(7, 0, -1)),
    "A-10,Bug,Blocker,Closed,Fixed,2024-12-01,,Fixed long ago",
    "A-11,Task,Blocker,Open,,2024-12-02,,No fault",
    "A-12,Bug,Minor,Open,,2024-12-03,,Mild",
    "A-13,Bug,Minor,Reopened,,2025-02-01,regression,Back again",
    "A-14,Bug,Minor,Open,,2025-03-01,regression,Worked before",
    'A-20,Bug,Critical,Open,,2025-06-25,regression,"Data\nloss"',
    "A-21,Bug,Critical,Closed,Fixed,2025-06-27,,Fixed at once",
    "A-22,Bug,Blocker,Open,,2025-06-29,,Hang",
    "A-23,Bug,Minor,Open,,2025-06-30,,Typo",
]


@pytest.fixture
def case_of(tmp_path):
    def made(**keys):
        file = write(tmp_path / "jira.csv", HEADER + "\n".join(ROWS))
        source = Source(file=file, end=date(2025, 6, 30), **keys)
        return count(pull(source), Product(name="app", source=source))

    return made


def listed(case):
    return {group.kind: (group.total, [each.id for each in group.tickets]) for group in work_list(case).groups}


def after_a_run(case, moment, new=()):
    last = Snapshot.model_construct(observed_until=moment)
    records = [ChangedRecord(id=key, severe=True) for key in new]
    changes = Changes(groups=[ChangeGroup(kind="new", count=len(new), effect={}, records=records)])
    return replace(case, context=RunContext.model_construct(earlier_runs=(last,)), changes=changes)


def test_each_list_has_its_total_and_no_ticket_comes_twice(case_of):
    assert listed(case_of()) == {
        "new severe": (2, ["A-20", "A-22"]),
        "oldest severe": (9, ["A-1", "A-2", "A-3", "A-4", "A-5"]),
        "reopened": (1, ["A-13"]),
        "regression": (3, ["A-14"]),
    }


def test_a_kind_keeps_its_total_where_another_lists_all_its_tickets(tmp_path):
    file = write(tmp_path / "jira.csv", HEADER + "A-1,Bug,Blocker,Open,,2025-01-01,regression,Crash")
    case = case_for(file, end=date(2025, 6, 30))
    assert listed(case) == {"oldest severe": (1, ["A-1"]), "regression": (1, [])}


def test_new_means_reported_since_the_last_run(case_of):
    case = case_of()
    assert listed(after_a_run(case, datetime(2025, 6, 26)))["new severe"] == (1, ["A-22"])
    assert "new severe" not in listed(after_a_run(case, datetime(2025, 6, 29, 2)))
    # A-22 has a day and no time, and A-1 was moved into the version.
    assert listed(after_a_run(case, datetime(2025, 6, 29, 2), new=["A-1", "A-22"]))["new severe"] == (1, ["A-22"])


def test_a_title_is_shown_only_if_it_was_asked_for(case_of):
    plain, titled = (work_list(case_of(titles=titles)).groups[0].tickets[0] for titles in (False, True))
    assert (plain.title, plain.link, plain.created, plain.age_days) == (None, None, date(2025, 6, 25), 5)
    assert titled.title == "Data loss"


@pytest.mark.parametrize(
    ("url", "link"),
    [
        ("https://example.org/our jira", "https://example.org/our%20jira/browse/A-20"),
        ("https://example.org/${SECRET}", None),
    ],
)
def test_the_evidence_gives_the_same_links(case_of, url, link):
    live = Source(tracker="jira-server", url=url, project="A", end=date(2025, 6, 30))
    case = count(pull(case_of().product.source), Product(name="app", source=live))
    stored = StoredCase.model_validate_json(StoredCase.of(case, Branding()).model_dump_json())
    again = stored.case(records_csv.from_csv(records_csv.to_csv(case.observation.ledger)))
    assert work_list(case).groups[0].tickets[0].link == link
    assert work_list(again) == work_list(case)


def test_a_sheet_of_counts_has_no_work_list():
    assert work_list(case_for(PAPERS / "ace64.csv")) is None
