"""Sources that lack a part, or begin with an import. All data is synthetic."""

import numpy as np
import pandas as pd
import pytest

from faultcast import analyze, inspect
from faultcast.evidence.records_csv import from_csv, to_csv
from faultcast.inputs.counting.tickets import Tickets, TrackerTotals
from faultcast.inputs.from_argument import observed, product_of

END = pd.Timestamp("2024-06-28")


def tracker(weeks=120, seed=1):
    """Ten faults a week. A third stay open, and the others take about two weeks."""
    rng, size = np.random.default_rng(seed), 10 * weeks
    created = (END - pd.to_timedelta(np.sort(rng.random(size))[::-1] * weeks * 7, "D")).floor("min")
    resolved = (created + pd.to_timedelta(rng.exponential(14, size), "D")).floor("min")
    is_open = (rng.random(size) < 1 / 3) | (resolved > END)
    columns = {"Issue key": [f"A-{n}" for n in range(size)], "Issue Type": "Bug", "Created": created}
    return pd.DataFrame(columns | {"Status": np.where(is_open, "Open", "Done"), "Resolved": resolved.where(~is_open)})


def moved(table, weeks, days=1):
    day = END - pd.Timedelta(weeks=weeks)
    kept = table[~(table["Resolved"] <= day + pd.Timedelta(days=days))].copy()
    old = kept["Created"] < day
    kept.loc[old, "Created"] = day + pd.to_timedelta(np.arange(old.sum()) % days, "D")
    return kept, int(old.sum())


def gaps(table, **options):
    return {gap.cause.name: set(gap.affects) for gap in inspect(table, **options).gaps}


@pytest.mark.parametrize("days", [1, 3])
def test_an_import_is_found_and_open_but_is_no_arrival(days):
    table, size = moved(tracker(), 12, days)
    seen = observed(table, product_of(table, {}))
    imported = seen.ledger["imported"].sum()
    assert size <= imported <= size + 6 * days  # The tickets of those days cannot be told from it.
    assert (seen.tally.faults, seen.tally.open_faults) == (len(table), (table["Status"] == "Open").sum())
    totals = TrackerTotals.of(Tickets.of(from_csv(to_csv(seen.ledger)), seen.calendar[-1]))
    assert seen.faults.found == sum(totals.faults) == len(table) - imported
    assert gaps(table) == {"recent-import": {"residual", "arrivals", "escapes"}}
    assert gaps(table, counting={"imports": False}) == {}


def test_an_old_import_is_told_and_leaves_no_gap():
    tally = inspect(moved(tracker(), 40)[0])
    assert ([cause.name for cause in tally.warning_causes], tally.gaps) == (["begins-with-import"], ())


def test_an_import_does_not_look_like_a_test_that_has_ended():
    whole = tracker()
    assert analyze(moved(whole, 12)[0]).residual.median > analyze(whole).residual.median / 2


@pytest.mark.parametrize(
    "sizes", [[90, 60, 40, 25, 15, 9, 5, 2], [30, 28, 33], [12, 2, 1], [3] * 30 + [80, 2, 3], [40] * 12]
)
@pytest.mark.parametrize("step", ["D", "7D"])
def test_a_busy_test_or_a_later_flood_is_no_import(sizes, step):
    days = pd.date_range("2024-01-01", periods=len(sizes), freq=step)
    assert gaps(pd.DataFrame({"Created": days.repeat(sizes), "Summary": "x"})) == {}


def test_half_an_export():
    table = tracker()
    is_open, closed = table["Status"] == "Open", table[table["Status"] == "Done"]
    assert gaps(table) == gaps(table[is_open], complete=True) == gaps(table[is_open].tail(15)) == {}
    assert gaps(table[is_open]) == {"open-only": {"residual", "arrivals", "escapes"}}
    for half in (closed, closed.assign(Resolved=closed["Created"]), closed.drop(columns="Resolved")):
        assert "open" in gaps(half)["closed-only"]
    assert gaps(closed.tail(100).drop(columns="Resolved")) == {}


@pytest.mark.parametrize("status", ["Done", "Invalid"])
def test_a_mass_closing_of_any_kind_is_told(status):
    table = tracker()
    table.loc[table["Status"] == "Open", ["Status", "Resolved"]] = [status, END]
    assert "bulk-closing" in [cause.name for cause in inspect(table).warning_causes]


@pytest.mark.parametrize(
    "spell",
    [lambda days: (days - pd.Timestamp("1899-12-30")).dt.days, lambda days: days.dt.strftime("%m/%d/%Y")],
    ids=["serials", "month first"],
)
def test_the_spellings_of_introduced(spell):
    table = tracker(10)
    days = table["Created"].dt.normalize() - pd.Timedelta(days=100)
    table = table.assign(Introduced=spell(days))
    assert list(observed(table, product_of(table, {})).ledger["introduced"]) == list(days)


@pytest.mark.parametrize(
    ("cells", "is_gap"),
    [
        (["Q3 2019", "2019-03-04"], True),
        (["10234", "10301"], True),
        (["01/02/2019", "03/04/2019"], True),
        (["n/a", "2019-03-04"], False),
        (["Design", "Coding"], False),
        (["2.1", "2.2.1"], False),
    ],
)
def test_an_introduced_column_that_cannot_be_read_is_a_gap(cells, is_gap):
    assert gaps(tracker(10).assign(Introduced=cells * 50)) == ({"unreadable-origins": {"residual"}} if is_gap else {})
