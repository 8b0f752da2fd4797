"""Good news needs an event. No edit of the past improves a state, and what really happens does."""

import os
import random
import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import pasts
from support.nights import HEADER, Nights, limited, records
from support.pasts import DAY

from faultcast.cli import main
from faultcast.portfolio.history.restate import STAGES

# For a wider search, give a first and a last seed.
SEEDS = range(*map(int, os.environ.get("FAULTCAST_SEEDS", "0 4").split()))
DAYS = (0, 1, 2, 3)


@pytest.fixture(scope="module")
def firing(tmp_path_factory):
    """Give a world whose every limit fires on its first night, and would go on firing if nobody edited it."""

    @cache
    def made(kind):
        world = pasts.world(kind)
        lowest = world.figures(tmp_path_factory.mktemp("true"), map(world.seen, DAYS[::3])).min(axis=0)
        alert = pasts.rules(np.nan_to_num(0.9 * lowest).round(4))
        nights = world.start(tmp_path_factory.mktemp("first"))
        alerts = world.night(nights, world.seen(0), alert)
        assert {each.state for each in alerts} == {"firing"}
        return world, nights.folder, alert, alerts

    return made


def improved_by(firing, folder, kind, edit_table, edit_folder, is_slow):
    world, first, alert, _ = firing(kind)
    nights = Nights(shutil.copytree(first, folder / "product"), "", STAGES)
    nights.day = 1
    for day, share in [(day, day / 3) for day in DAYS[1:]] if is_slow else [(1, 1)]:
        edit_folder(nights.folder, share)
        alerts = world.night(nights, edit_table(world.seen(day), share), alert)
        if met := [each.key for each in alerts if each.state == "ok"]:
            return met
    return []


def test_the_worlds_have_every_alertable_metric(firing):
    judged = {alert.metric for kind in ("release", "shipping") for alert in firing(kind)[3]}
    assert judged == set(pasts.ALERTABLE)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_edit_of_the_records_improves_a_state(firing, tmp_path, seed):
    rng, kind = random.Random(seed), ("release", "shipping", "effort", "whole")[seed % 4]
    world = firing(kind)[0]
    name, edit = pasts.table_edit(rng, world.seen(0), world.seen(DAYS[-1]))
    assert improved_by(firing, tmp_path, kind, edit, lambda *_: None, rng.random() < 0.4) == [], name


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, name) for kind, edits in pasts.OTHER_EDITS.items() for name in edits]
)
def test_no_edit_of_the_clone_the_hours_or_the_size_improves_a_state(firing, tmp_path, kind, name):
    is_slow = name in ("key renamed", "hours") or "FAULTCAST_SEEDS" in os.environ
    assert improved_by(firing, tmp_path, kind, lambda table, _: table, pasts.OTHER_EDITS[kind][name], is_slow) == []


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_fixes_time_and_testing_recover_with_nothing_accepted(tmp_path, web, seed):
    rng = random.Random(seed)
    world, days = pasts.world(("release", "effort", "clone")[seed % 3]), (0, *sorted(rng.sample(range(7, 80), 2)), 91)
    if world.has_code:
        world.week, world.settings = world.week - 26, world.settings.replace('versions = "5.0"', 'versions = "4.0"')
    tables = [world.seen(day) for day in days]
    for table in tables[1:]:
        # Triage goes on from the second night, and what was decided stays so.
        was_open = tables[0].index[tables[0]["Status"] == "Open"]
        table.loc[was_open[was_open % 7 == seed % 7], "Priority"] = "Minor"
        table.loc[was_open[was_open % 23 == seed % 23], "Issue Type"] = "Task"
        table.loc[was_open[was_open % 5 == seed % 5], ["Status", "Resolution", "Resolved"]] = "Closed", "Fixed", pd.NaT
    if "Introduced" in tables[0]:
        tables[0].loc[tables[0]["Introduced"].dropna().index[-3:], "Introduced"] = pd.NaT  # They are linked late.
    first, last = world.figures(tmp_path / "true", [tables[0], tables[-1]])
    alert = pasts.rules(np.where(last < 0.75 * first, (first + last) / 2, 0).round(4), hysteresis=0.1)
    nights = world.start(tmp_path / "told", f'notify.urls = "{web.hook}"')
    states = [{each.state for each in world.night(nights, table, alert)} for table in tables]
    assert (states[0], states[-1]) == ({"firing"}, {"ok"}) and "undetermined" not in set.union(*states)
    assert not any("ENDED" in request.body["message"] for request in web.accepted)


def blank_origins(table):
    return table.assign(Introduced=table["Created"].where(table["Introduced"].notna()))


def undate_other_versions(table):
    recent = table.index[table["Affects Version/s"] == "4.0"]
    return table.assign(Created=table["Created"].mask(table.index.isin(recent)))


def migrate(table):
    return table.assign(Created=table.loc[-1, "Resolved"] - 30 * DAY)


@pytest.mark.parametrize("edit", [blank_origins, undate_other_versions, migrate])
def test_a_changed_past_holds_the_limit_until_the_data_returns(firing, tmp_path, edit):
    world, first, alert, _ = firing("release")
    nights = Nights(shutil.copytree(first, tmp_path / "product"), "", STAGES)
    residual, *others = world.night(nights, edit(world.seen(0)), alert)
    assert residual.state == "undetermined" and "ok" not in {each.state for each in others}
    assert {each.state for each in world.night(nights, world.seen(0), alert)} == {"firing"}


def test_the_message_says_what_was_restated_and_accepting_it_is_no_recovery(nights, told):
    rows = records("1.0", 80, still_open=12)
    for kept in (rows, rows[:-3], rows[:-3]):
        nights.export(kept)
        nights.run(limited())
    (_, (title, body)) = told()
    assert title.startswith("UNDETERMINED") and "from 12 to 9: none fixed; 3 gone from the source" in body
    assert "faultcast accept-drop app --reason" in body
    assert main(["accept-drop", "app", "--reason", "spam", "--config", str(nights.config)]) == 0
    assert nights.run(limited())["app"].status == "ok" and told()[0][0].startswith("ENDED")


def test_a_leak_of_tickets_that_came_after_the_alert_is_seen_though_old_runs_are_pruned(nights):
    nights.notify += "\nretention = { days = 1, keep_last = 1 }"
    old, new = records("1.0", 200, 11), [f"B-{n},Bug,Open,,2024-08-0{n + 1},,1.0\n" for n in range(4)]
    end = ["T-1,Task,Open,,2024-08-09,,1.0\n"]
    for rows in ([old], [old, new, end], *([old, new[gone:], end] for gone in range(1, 5))):
        nights.export(*rows)
        nights.run(limited())
    statuses = []
    for still_open in (9, 6):
        nights.export(records("1.0", 200, still_open), end)
        statuses.append(nights.run(limited())["app"].status)
    assert statuses == ["undetermined", "ok"]


def test_a_sheet_is_restated_by_its_rows(nights):
    def night(counts):
        (nights.folder / "jira.csv").write_text("time,count\n" + "".join(f"{n},{c}\n" for n, c in enumerate(counts, 1)))
        return nights.run(limited().replace("open-faults", "expected-faults").replace("10", "25"))["app"].status

    counts = [60, 50, 42, 35, 30, 25, 20, 17, 15, 12]
    moved_earlier = [80, 70, 42, 35, 30, 25, 12, 7, 3, 2]
    assert [night(counts), night(moved_earlier), night([*counts, 6, 4, 2, 1, 1])] == ["firing", "undetermined", "ok"]


def test_a_requirement_is_held_as_a_limit_is(nights):
    product = limited(limit=99, extra='requirement = { metric = "fault-removal", limit = 0.88 }')
    verdicts = []
    for rows in (whole := records("1.0", 80, 12), whole[:-3], records("1.0", 80, 8)):
        nights.export(rows)
        verdicts.append(nights.run(product)["app"].verdict)
    assert verdicts == ["fail", "inconclusive", "pass"]


def test_deleting_the_tickets_that_leave_a_limit_in_doubt_does_not_meet_it(nights):
    rows, statuses = records("1.0", 80, 9), []
    for kind in ("Zork", None, "Task"):
        nights.export(rows, [f"B-{number},{kind},Open,,2024-06-01,,1.0\n" for number in range(3) if kind])
        statuses.append(nights.run(limited())["app"].status)
    assert statuses == ["undetermined", "undetermined", "ok"]


def test_closing_another_version_of_the_line_with_no_date_is_an_event(nights):
    for still_open in (12, 2):
        nights.export(records("1.0.0", 40), records("1.0.1", 40, still_open))
        status = nights.run(limited(extra='filter.versions = "1.0.0"'))["app"].status
        assert status == ("firing" if still_open > 10 else "ok")


def test_a_quiet_night_restates_nothing(nights):
    nights.export(records("1.0", 80, 12))
    assert [nights.run(limited())["app"].status for _ in range(3)] == ["firing"] * 3
    assert nights.reports == 3


def test_a_recovery_that_rests_on_a_mass_closing_says_so(nights, told):
    rows = records("1.0", 120, 30)
    for kept in (
        rows,
        [row.replace("Open,,", "Closed,Won't Fix,").replace(",,1.0", ",2024-07-30,1.0") for row in rows],
    ):
        (nights.folder / "jira.csv").write_text(HEADER + "".join(kept) + "T-1,Task,Open,,2024-07-25,,1.0\n")
        nights.run(limited())
    title, body = told()[-1]
    assert title.startswith("RECOVERED") and "30 faults were closed on" in body
