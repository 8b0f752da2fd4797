"""The expected counts are worked out by hand from the small trackers here."""

import json
from datetime import date

import pandas as pd
from support.files import outside

import faultcast
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.evidence import records_csv
from faultcast.evidence.stored_case import StoredCase
from faultcast.inputs.counting.release_history import first_days
from faultcast.report.branding import Branding

DAYS = {"1.0.0": "2024-02-01", "1.0.1": "2024-02-20", "1.1.0-rc1": "2024-03-20", "1.1.0": "2024-04-01"}
COLUMNS = ["Issue key", "Created", "Resolved", "Affects Version/s", "Priority"]
TICKETS = [
    ("A-1", "2024-01-10", "2024-01-12", "1.0.0", "Major"),
    ("A-2", "2024-01-31", "2024-02-04", "1.0.0", "Blocker"),
    ("A-3", "2024-02-01", "2024-04-10", "1.0.0", "Critical"),
    ("A-4", "2024-02-14", "", "1.0.1", "Major"),
    ("A-5", "2024-02-15", "", "1.0.1", "Major"),
    ("A-6", "2024-03-25", "2024-03-26", "1.1.0-rc1", "Major"),
    ("A-7", "2024-04-02", "", "1.1.0", "Blocker"),
    ("A-8", "2024-04-03", "", "", "Major"),
]


def tracker(**columns):
    table = pd.DataFrame(TICKETS, columns=COLUMNS).assign(**{"Issue Type": "Bug"}, **columns)
    return table.assign(Status=["Fixed" if day else "Open" for day in table["Resolved"]])


def compared(table, end="2024-04-14", **options):
    return faultcast.analyze(table, released=DAYS, end=end, **options).comparison


def test_lines_are_compared_at_the_age_of_the_newest():
    found = compared(tracker())
    old, new = found.releases
    assert (found.weeks, found.line, found.given_by) == (2, "1.1", "version")
    assert old.tickets == {"found_before": ("A-1", "A-2"), "escaped": ("A-3", "A-4"), "escaped_severe": ("A-3",)}
    assert (old.escaped, old.removed_share, old.median_days_to_fix, old.by_week[:4]) == (2, 0.5, 4, (1, 2, 3, 3))
    assert (new.released, new.found_before, new.escaped, new.by_week) == (date(2024, 4, 1), 1, 1, (1, 1))


def test_a_past_day_sees_no_later_ticket():
    old, new = compared(tracker(), end="2024-03-24").releases
    assert (old.escaped, old.median_days_to_fix, new.weeks, new.found_before) == (3, 3, None, 0)


def test_a_chosen_version_is_set_beside_the_others_and_its_evidence_gives_the_same():
    case = case_for(tracker(), released=DAYS, end="2024-04-14", filter={"versions": ["1.1.0"]})
    stored = StoredCase.model_validate_json(StoredCase.of(case, Branding()).model_dump_json())
    again = evaluate(stored.case(records_csv.from_csv(records_csv.to_csv(case.observation.ledger))))
    assert again.comparison == compared(tracker())
    assert again.quarters == evaluate(case).quarters


def test_with_no_versions_a_ticket_goes_to_the_newest_release_on_its_day():
    found = compared(tracker().drop(columns="Affects Version/s"))
    assert (found.given_by, found.releases[-1].tickets["escaped"]) == ("day", ("A-7", "A-8"))
    assert [(line.by_week[-1], line.removed_share) for line in found.releases] == [(4, None), (2, None)]


def test_a_dated_fault_goes_to_the_release_that_first_shipped_it():
    came_in = ["2024-01-05"] * 5 + ["2024-03-01", "2024-01-20", "2024-03-01"]
    found = compared(tracker(Introduced=came_in).drop(columns="Affects Version/s"))
    assert (found.given_by, found.releases[0].by_week[-1]) == ("commit", 4)
    assert found.releases[1].tickets == {"found_before": ("A-6",), "escaped": ("A-8",), "escaped_severe": ()}


def test_a_line_from_before_the_tracker_is_not_shown_as_flawless():
    found = faultcast.analyze(tracker(), released=DAYS | {"0.9": "2023-06-01"}, end="2024-04-14").comparison
    assert [line.line for line in found.releases] == ["1.0", "1.1"]


def test_the_users_own_day_outranks_a_tag_and_a_preview_is_no_release():
    tags = {"v2.1.0": date(2024, 1, 1), "v2.1.1": date(2024, 3, 1), "v2.2.dev": date(2024, 1, 2)}
    assert first_days(tags, {"2.1": date(2024, 2, 1)}) == {(2, 1): date(2024, 2, 1)}


def test_quarters_count_what_stood_at_their_end():
    first, second = faultcast.analyze(tracker(), released=DAYS, end="2024-04-14").quarters
    assert tuple(dict(first).values()) == ("2024-Q1", True, 6, 3, 0.5, 2, None, 1)
    assert tuple(dict(second).values()) == ("2024-Q2", False, 2, 1, 0, 69, None, 1)
    assert faultcast.analyze(tracker()).quarters[0].escaped is None


def test_storms_worst_line_shows():
    days = {
        name: day["released"] for name, day in json.loads(outside("origins/releases.json").read_text())["storm"].items()
    }
    history = case_for(outside("origins/storm.csv"), released=days, horizon=13).observation.history
    counts = {line.line: (line.escaped, line.escaped_severe) for line in history.lines}
    assert counts == {"0.10": (15, 0), "1.0": (61, 14), "1.1": (22, 2), "1.2": (18, 2)}
