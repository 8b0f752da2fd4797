"""No loss of data may read as good news, and whatever was firing ends with a message that says why."""

import os
import sqlite3
from contextlib import closing
from datetime import date, datetime, timedelta

import pytest
from support.files import counts_csv, write
from support.nights import Nights, limited, records

from faultcast import analyze
from faultcast.cli import main
from faultcast.report.branding import Branding
from faultcast.report.html import report_html

WHOLE = records("1.0", 80, still_open=20)
OLD, NEW = records("1.0", 60, still_open=2), records("2.0", 40, still_open=20, first=date(2024, 9, 1))
SPLIT = limited(extra="split_by_version = {}")


def subjects(messages):
    return [subject for subject, _ in messages]


def accept(nights, name):
    return main(["accept-drop", name, "--reason", "moved to the archive", "--by", "QA", "--config", str(nights.config)])


def test_a_drop_stands_until_the_records_return(nights, told):
    nights.export(WHOLE)
    nights.run(limited())
    nights.export(WHOLE[:20])
    assert {nights.run(limited())["app"].status for _ in range(35)} == {"firing"}
    nights.export(WHOLE)
    nights.run(limited())
    first, drop, back = told()
    assert (first[0], drop[0]) == ("ALERT: app: open faults 20, limit 10", "ALERT: app: record count")
    assert "fell from 80 to 20" in drop[1] and "accept-drop app --reason" in drop[1]
    assert (
        back[0].startswith("ALERT: app: open faults 20") and "RECOVERED: Record count: The records are back" in back[1]
    )


def test_new_records_do_not_hide_the_loss_of_old_ones(nights):
    nights.export(WHOLE)
    nights.run(limited())
    nights.export(WHOLE[:20], records("1.1", 70, first=date(2025, 1, 1)))
    assert "Of the 150 records seen so far, only 90 are left" in " ".join(nights.run(limited())["app"].notes)


def test_a_report_does_not_show_lost_records_as_progress(nights):
    def report_on(rows):
        nights.export(rows)
        nights.run(limited())
        return report_html(nights.results["app"], Branding())

    whole, chart = records("1.0", 200, still_open=20), "as each run reported them"
    report_on(whole)
    lost = report_on(whole[::2])
    assert "100 gone from the source" in lost and "fell from 200 to 100" in lost
    assert [words for words in (chart, "Residual faults went from") if words in lost] == []
    assert chart in report_on(whole)


def test_another_filter_does_not_end_a_drop(nights):
    nights.export(WHOLE)
    nights.run(limited())
    nights.export(WHOLE[:20])
    assert nights.run(limited(extra='filter.versions = "1.0"'))["app"].status == "firing"


def test_a_small_loss_does_not_bring_a_recovery(nights):
    nights.export(WHOLE)
    nights.run(limited(limit=18))
    nights.export(WHOLE[:-3])
    assert [nights.run(limited(limit=18))["app"].status for _ in range(2)] == ["undetermined"] * 2
    assert accept(nights, "app") == 0
    assert nights.run(limited(limit=18))["app"].status == "ok"


def test_an_accepted_drop_is_recorded_and_is_no_recovery(nights, told, capsys):
    nights.export(WHOLE)
    nights.run(limited())
    assert (accept(nights, "app"), accept(nights, "ap")) == (2, 2)
    assert "nothing to accept" in (said := capsys.readouterr().err) and "Did you mean 'app'" in said
    nights.export(WHOLE[:20])
    nights.run(limited())
    told()
    assert accept(nights, "app") == 0
    assert [nights.run(limited())["app"].status for _ in range(3)] == ["ok"] * 3
    ((subject, body),) = told()
    assert subject.startswith("ENDED") and "RECOVERED" not in body and "moved to the archive" in body
    with closing(sqlite3.connect(nights.output / "history.sqlite")) as connection:
        stored = connection.execute("SELECT product, person, reason FROM accepted_drops").fetchall()
    assert stored == [("app", "QA", "moved to the archive")]
    assert "QA: moved to the archive" in (nights.output / "products/app.html").read_text()


def test_a_version_that_vanishes_keeps_its_place_and_its_alert(nights, told):
    nights.export(OLD, NEW)
    nights.run(SPLIT)
    nights.export(OLD, [row.replace(",2.0\n", ",\n") for row in NEW])
    assert [nights.run(SPLIT)["app 2.0"].status for _ in range(2)] == ["failed"] * 2
    assert "no longer has this version" in (nights.output / "index.html").read_text()
    assert subjects(told()) == ["ALERT: app 2.0: open faults 20, limit 10", "ALERT: app 2.0: no report"]
    assert accept(nights, "app") == 0
    assert list(nights.run(SPLIT)) == ["app 1.0"]
    ((subject, body),) = told()
    assert subject.startswith("ENDED: app 2.0") and "its loss from the source was accepted" in body


def test_a_version_that_shrinks_below_the_least_does_not_drop_out(nights):
    nights.export(OLD, NEW)
    nights.run(SPLIT)
    nights.export(OLD, NEW[:3], [row.replace(",2.0\n", ",\n") for row in NEW[3:]])
    assert "fell from 40 to 3" in " ".join(nights.run(SPLIT)["app 2.0"].notes)


@pytest.mark.parametrize(
    ("before", "after", "why"),
    [
        (limited(), limited(limit=30), "The limit went from 10 to 30"),
        (limited(), limited(extra='filter.versions = "1.0"'), "so this is not a recovery"),
        (limited(), limited("other", 30), "it has left the configuration"),
        (limited(), limited(limit=30, extra="split_by_version = {}"), "now split by version"),
        (SPLIT, limited(limit=30), "the settings now leave this version out"),
        (SPLIT, limited(extra='split_by_version = {}\nfilter.versions = "1.*"'), "now leave this version out"),
        (SPLIT, limited("other", 30), "it has left the configuration"),
    ],
)
def test_an_alert_ends_with_its_reason(nights, told, before, after, why):
    nights.export(OLD, NEW)
    for products in (before, after, after):
        nights.run(products)
    (first, _), (last, body) = told()
    assert (first[:6], last[:6]) == ("ALERT:", "ENDED:")
    assert why in body and "against a limit of 10" in body


def test_a_run_of_one_product_retires_no_other(nights, told):
    nights.export(OLD, NEW)
    nights.run(SPLIT + limited("lib"))
    told()
    assert list(nights.run(SPLIT + limited("lib"), "app 1.0")) == ["app 1.0"]
    assert "Did you mean 'app 1.0'" in nights.run(SPLIT + limited("lib"), "app 1.O")["app 1.O"].notes[0]
    assert told() == []
    page = (nights.output / "index.html").read_text()
    assert "app 2.0" in page and "lib" in page and "1.O" not in page


def test_a_renamed_product_keeps_its_history_and_its_alert(nights, told):
    nights.export(OLD, NEW)
    nights.run(SPLIT + limited("lib"))
    told()
    renamed = limited("shop", extra='split_by_version = {}\nformer_names = "app"') + limited(
        "core", extra='former_names = "lib"'
    )
    for runs in (1, 2):
        nights.run(renamed)
        earlier = {name: len(result.earlier_runs) for name, result in nights.results.items()}
        assert earlier == {"shop 1.0": runs, "shop 2.0": runs, "core": runs}
    assert told() == []
    assert sorted(path.stem for path in nights.output.glob("products/*")) == ["core", "shop 1.0", "shop 2.0"]
    (nights.output / "history.sqlite").unlink()
    nights.run(renamed)
    assert len(nights.results["core"].earlier_runs) == 3


def test_a_complete_export_runs_until_it_was_saved(nights):
    today = date.today()
    nights.export(records("1.0", 80, first=today - timedelta(days=100, weeks=29)))
    path = nights.folder / "jira.csv"
    stale = analyze(path, limit=5)
    assert stale.status == "firing" and "source.complete" in stale.alerts[-1].reason
    complete = analyze(path, limit=5, complete=True)
    assert (complete.alerts[-1].state, complete.data.observed_until.date()) == ("ok", today)
    assert complete.residual.median < analyze(path, archived=True).residual.median
    # An export that is no longer renewed is stale all the same.
    os.utime(path, (0, (datetime.now() - timedelta(days=30)).timestamp()))
    assert "30 days ago" in analyze(path, complete=True).alerts[-1].reason


def closed(version, total):
    """Reports that come after all the others."""
    return records(version, total, first=date(2025, 6, 1), weeks=4)


def statuses(summaries):
    return {name: summary.status for name, summary in summaries.items()}


@pytest.mark.parametrize("later", [[*WHOLE[:68], *closed("1.1", 45)], WHOLE[:75]], ids=["growth", "a part returns"])
def test_a_drop_does_not_end_by_coming_to_look_small(nights, told, later):
    for rows in (WHOLE, WHOLE[:68], later):
        nights.export(rows)
        status = nights.run(limited())["app"].status
    assert status == "firing" and not any("RECOVERED" in body for _, body in told())


def test_records_that_were_long_missing_do_not_keep_a_drop_standing(nights):
    for rows in (WHOLE, WHOLE[2:], WHOLE[:20], WHOLE[2:]):
        nights.export(rows)
        status = nights.run(limited(limit=30))["app"].status
    assert status == "ok"


def test_new_weeks_do_not_hide_what_a_sheet_has_lost(nights):
    states = []
    for counts in ([40, 30, 20, 10, 5], [40, 30, 0, 10, 5], [40, 30, 0, 10, 5, 15, 10], [40, 30, 20, 10, 5, 15, 10]):
        write(nights.folder / "jira.csv", counts_csv(counts))
        nights.run(limited())
        states.append(nights.results["app"].alerts[-1].state)
    assert states == ["ok", "firing", "firing", "ok"]


def test_a_few_records_that_leave_a_version_bring_no_recovery_while_they_decide_it(nights):
    products, found = limited(limit=18, extra="split_by_version = {}"), []
    for still_open, moved in ((20, 0), (20, 3), (10, 3)):
        rows = records("2.0", 40, still_open, first=date(2024, 9, 1))
        nights.export(OLD, rows[: 40 - moved], [row.replace(",2.0\n", ",\n") for row in rows[40 - moved :]])
        found.append(nights.run(products)["app 2.0"].status)
    assert found == ["firing", "undetermined", "ok"]


@pytest.mark.parametrize(("before", "after"), [(limited(), SPLIT), (SPLIT, limited())])
def test_splitting_or_joining_a_product_does_not_end_a_drop(nights, before, after):
    nights.export(OLD, NEW)
    nights.run(before)
    nights.export(OLD, NEW[:20])
    nights.run(before)
    assert set(statuses(nights.run(after)).values()) == {"firing"}
    assert accept(nights, "app") == 0
    assert set(statuses(nights.run(after)).values()) == {"ok"}


def test_dormant_versions_still_watch_their_source(nights):
    products, others = limited(extra="split_by_version.dormant_after_weeks = 4"), closed("", 100)
    for rows in (others[:1], others, others[:5]):
        nights.export(OLD, rows)
        summary = nights.run(products)["app 1.0"]
    assert "fell from 160 to 65" in " ".join(summary.notes)


def test_a_rebuilt_history_rests_no_version_and_forgets_none(nights):
    products = limited(extra="split_by_version.dormant_after_weeks = 4")
    nights.export(OLD, NEW)
    nights.run(products)
    (nights.output / "history.sqlite").unlink()
    nights.export(OLD, [row.replace(",2.0\n", ",\n") for row in NEW])
    assert statuses(nights.run(products.replace("above = 10", "above = 1"))) == {
        "app 1.0": "firing",
        "app 2.0": "failed",
    }


def test_a_filter_that_changes_on_an_undetermined_night_is_no_recovery(nights, told):
    nights.export(OLD, NEW)
    narrow = 'filter.versions = "1.0"'
    for products in (limited(), limited(extra=narrow, source=""), limited(extra=narrow)):
        nights.run(products)
    assert "ENDED: A setting changed" in (body := told()[-1][1]) and "RECOVERED" not in body


def test_a_version_keeps_its_history_through_a_change_of_case_or_a_lower_least(nights, told):
    nights.export(OLD, [row.replace("2.0\n", "2.0-RC\n") for row in NEW])
    nights.run(SPLIT)
    nights.export(OLD, [row.replace("2.0\n", "2.0-rc\n" if n < 3 else "\n") for n, row in enumerate(NEW)])
    summaries = nights.run(limited(extra="split_by_version.least_records = 5"))
    assert "fell from 40 to 3" in " ".join(summaries["app 2.0-RC"].notes)


def test_a_version_that_release_one_dropped_while_firing_is_missed(nights):
    nights.export(OLD, NEW)
    nights.run(SPLIT)
    with closing(sqlite3.connect(nights.output / "history.sqlite")) as connection, connection:
        connection.execute("DELETE FROM latest WHERE product = 'app 2.0'")
    nights.export(OLD, [row.replace(",2.0\n", ",\n") for row in NEW])
    assert statuses(nights.run(SPLIT)) == {"app 1.0": "ok", "app 2.0": "failed"}
    (nights.folder / "jira.csv").unlink()
    nights.run(SPLIT)
    assert accept(nights, "app 2.0") == 0


def test_a_versions_report_is_the_same_whether_or_not_another_finished_first(tmp_path):
    def result_of(folder, *names):
        nights = Nights(tmp_path, f'output = "{folder}"')
        nights.export(OLD, NEW)
        nights.run(SPLIT, *names)
        return nights.results["app 2.0"].to_dict()

    assert result_of("after-another") == result_of("alone", "app 2.0")
