"""What changed overnight, and that no loss of information is good news."""

import csv
import io
import random
from datetime import date, timedelta

import pytest
from support.files import write
from support.nights import Nights, limited, records
from support.synthetic import export, steady

from faultcast import InputError, analyze
from faultcast.cli import main

SEVERE = '{ metric = "open-faults", above = 3, severe = true }'
SOURCE = 'source = { file = "jira.csv", archived = true, link = "https://example.invalid/browse/{id}" }'


def tracker(size=60, still_open=7):
    """Synthetic rows, three days apart. The last few are open blockers, and every tenth was rejected."""
    rows = []
    for number in range(size):
        day, is_open = date(2024, 1, 1) + timedelta(days=3 * number), number >= size - still_open
        ending = "Invalid" if number % 10 == 0 else "Fixed"
        rows.append(
            {"Issue key": f"A-{number}", "Issue Type": "Bug", "Status": "Open" if is_open else "Closed"}
            | {"Priority": "Blocker" if is_open else "Major", "Resolution": "" if is_open else ending}
            | {"Created": str(day), "Resolved": "" if is_open else str(day), "Affects Version/s": "1.0"}
            | {"Component/s": "core"}
        )
    return rows


def as_csv(rows):
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def night(nights, rows, extra="", alert=SEVERE, source=SOURCE):
    write(nights.folder / "jira.csv", rows if isinstance(rows, str) else as_csv(rows))
    return nights.run(f'[[product]]\nname = "app"\n{source}\nalert = {alert}\n{extra}\n')


def changed(rows, places, **cells):
    cells = {name.replace("_", " "): value for name, value in cells.items()}
    return [row | cells if place in places else row for place, row in enumerate(rows)]


def test_each_kind_of_change_is_listed_and_the_counts_add_up(nights):
    night(nights, rows := tracker(still_open=10))
    closed = {"Status": "Closed", "Resolved": "2024-07-01"}
    edits = {
        1: {"Status": "Reopened", "Resolution": ""},
        2: {"Priority": "Critical"},
        3: {"Affects Version/s": "2.0"},
        10: {"Resolution": "Fixed"},
        52: closed | {"Resolution": "Fixed"},
        53: closed | {"Resolution": "Won't Fix"},
        54: closed | {"Resolution": "Duplicate"},
        55: {"Priority": "Minor"},
        56: {"Priority": ""},
    }
    tonight = [row | edits.get(place, {}) for place, row in enumerate(rows) if place != 57]
    night(nights, [*tonight, rows[-1] | {"Issue key": "A-99", "Created": "2024-07-01"}])
    groups = nights.results["app"].changes
    assert {group.kind: [record.id[2:] for record in group.records] for group in groups} == {
        "new": ["99"],
        "added": ["10"],
        "reopened": ["1"],
        "raised": ["2"],
        "fixed": ["52"],
        "closed unfixed": ["53"],
        "rejected": ["54"],
        "lowered": ["55"],
        "blanked": ["56"],
        "moved": ["3"],
        "gone": ["57"],
    }
    totals = {name: sum(group.effect[name] for group in groups) for name in ("faults", "open", "severe open")}
    assert totals == {"faults": 0, "open": -2, "severe open": -5}


def test_a_message_says_why_and_links_to_the_faults(nights, told, web):
    night(nights, rows := tracker())
    night(nights, changed(rows, range(53, 60), Status="Closed", Resolution="Won't Fix", Resolved="2024-07-01"))
    fields = {key: web.accepted[0].body[key] for key in ("product", "rule", "state", "figure", "limit")}
    assert fields == {"product": "app", "rule": "open-faults:severe", "state": "firing", "figure": 7, "limit": 3}
    why, body = "Open faults, severe went from 7 to 0: none fixed; 7 closed without a fix.", told()[1][1]
    assert why in body and "A-53 (severe) https://example.invalid/browse/A-53" in body and "A-59" in body
    assert nights.results["app"].moved["open-faults:severe"] == why
    page, index = ((nights.output / name).read_text() for name in ("products/app.html", "index.html"))
    assert why in page and 'href="https://example.invalid/browse/A-53"' in page and "7 closed without a fix" in index


def test_a_forecast_that_falls_with_silence_says_so(nights):
    for more in ([], ["T-1,Task,Open,,2024-09-01,,1.0\n"]):
        nights.export(records("1.0", 200), more)
        nights.run(limited())
    assert "days further, a time for which" in nights.results["app"].moved["residual-faults"]


def test_old_tickets_that_are_moved_into_a_version_are_not_new(nights):
    rows = changed(tracker(), range(30, 60), **{"Affects Version/s": "2.0"})
    for tonight in (rows, changed(rows, range(30, 33), **{"Affects Version/s": "1.0"})):
        night(nights, tonight, 'filter.versions = "1.0"')
    assert [group.kind for group in nights.results["app"].changes] == ["added"]


def test_one_more_severe_fault_is_told_once_with_its_ticket_though_snoozed(nights, told):
    night(nights, rows := tracker())
    assert main(["snooze", "app", "--until", "2099-01-01", "--reason", "known", "--config", str(nights.config)]) == 0
    fewer = changed(rows, [53, 54], Status="Closed", Resolution="Fixed", Resolved="2024-07-01")
    more = [*fewer, rows[-1] | {"Issue key": "A-99", "Created": "2024-07-02"}]
    for tonight in (fewer, more, more):
        night(nights, tonight)
    (_, (title, body)) = told()
    assert title == "WORSE: app: open faults, severe 6, limit 3"
    assert "A-99 (severe) https://example.invalid/browse/A-99" in body


def test_a_count_that_creeps_up_is_told_when_it_has_risen_by_a_quarter(nights, told):
    for more in range(8):
        nights.export(records("1.0", 80, 20), [f"B-{n},Bug,Open,,2024-08-0{n + 1},,1.0\n" for n in range(more)])
        nights.run(limited())
    assert [title for title, _ in told()[1:]] == ["WORSE: app: open faults 25, limit 10"]


@pytest.mark.parametrize(("version", "status"), [("1.1", "ok"), ("2.0", "ok"), ("7.3", "ok"), ("1.O", "firing")])
def test_a_version_with_no_ticket_yet_is_a_clean_start_unless_nothing_knows_it(tmp_path, version, status):
    options = {"filter": {"versions": [version]}, "released": {"7.3": date(2030, 1, 1)}, "archived": True}
    path = write(tmp_path / "a.csv", as_csv(tracker()))
    assert analyze(path, alert={"metric": "open-faults", "above": 0}, **options).status == status


def test_an_input_that_could_not_be_used_leaves_the_limits_on_it_undetermined(tmp_path):
    limits = [{"metric": metric, "above": 1e6} for metric in ("residual-faults", "open-faults")]
    options = export(steady(3, weeks=130, pace=2), 120, tmp_path / "a.csv") | {"alert": limits}
    assert analyze(**options).assessment.verdict == "pass"
    result = analyze(**options, repository=tmp_path / "no clone")
    assert [alert.state for alert in result.alerts[:2]] == ["undetermined", "ok"]
    assert result.assessment.verdict == "inconclusive" and "repository" in result.alerts[0].reason


def test_a_lost_column_is_an_alert(nights):
    night(nights, rows := tracker(still_open=0))
    notes = night(nights, [{k: v for k, v in row.items() if k != "Resolution"} for row in rows])["app"].notes
    assert "no longer gives these fields: resolution" in " ".join(notes)


def test_a_severity_label_that_is_lost_stands_until_the_fault_closes(nights):
    rows = [{"Labels" if k == "Priority" else k: v.replace("Major", "") for k, v in row.items()} for row in tracker()]
    blank = changed(rows, range(53, 59), Labels="")
    fixed = changed(blank, range(53, 59), Status="Closed", Resolution="Fixed")
    assert [night(nights, each)["app"].status for each in (rows, blank, blank, fixed)] == [
        "firing",
        *["undetermined"] * 2,
        "ok",
    ]


def test_one_severity_hides_no_label(tmp_path):
    rows = [row | {"Labels": row.pop("Priority"), "Severity": ""} for row in tracker()]
    path = write(tmp_path / "a.csv", as_csv(changed(rows, [1], Severity="Low")))
    assert analyze(path).segments.severe.open == 7


def test_a_source_in_another_folder_is_no_recovery(nights, told):
    for folder, still_open in (("a", 7), ("b", 0), ("b", 0)):
        write(nights.folder / folder / "jira.csv", as_csv(tracker(still_open=still_open)))
        status = night(nights, tracker(), source=SOURCE.replace("jira", f"{folder}/jira"))["app"].status
    (_, (title, body)) = told()
    assert (title[:5], status) == ("ENDED", "ok") and "source.file" in body


def test_a_small_version_with_open_blockers_is_reported(nights):
    rows = changed(tracker(still_open=9), range(51, 60), **{"Affects Version/s": "2.0"})
    assert night(nights, rows, "split_by_version = {}")["app 2.0"].status == "firing"


def test_a_renamed_version_keeps_its_history(nights, told):
    for name in ("2.0-beta", "2.0"):
        nights.export(records("1.0", 30), [row.replace(",2.0\n", f",{name}\n") for row in records("2.0", 30, 20)])
        summaries = nights.run(limited(extra="split_by_version = {}"))
    assert sorted(summaries) == ["app 1.0", "app 2.0"] and len(told()) == 1
    assert (len(nights.results["app 2.0"].earlier_runs), nights.results["app 2.0"].changed_settings) == (1, ())


def test_a_limit_is_added_to_the_rules(tmp_path):
    path, rule = write(tmp_path / "a.csv", as_csv(tracker())), {"metric": "open-faults", "above": 1}
    assert analyze(path, limit=1e9, alert=[rule], archived=True).status == "firing"


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        ({"Created": "1970-01-01"}, "creation dates are absurd"),
        ({"Created": "2062-01-01"}, "creation dates are absurd"),
        ({"Resolved": "2062-01-01"}, "resolved dates are absurd"),
        ({"Resolved": "2023-01-01"}, "closed before they were opened"),
    ],
)
def test_an_absurd_date_is_named_and_bends_nothing(tmp_path, cells, warning):
    plain, odd = (analyze(write(tmp_path / "a.csv", as_csv(r))) for r in (tracker(), changed(tracker(), [21], **cells)))
    assert any(warning in text and "A-21" in text for text in odd.warnings)
    assert (odd.timeline.end, odd.data.faults, odd.data.open_faults) == (plain.timeline.end, 54, 7)


def test_a_burst_and_a_bulk_closing_are_named(tmp_path):
    rows = changed(tracker(90), range(60, 90), Created="2024-07-01", Status="Closed", Resolved="2024-07-02")
    warnings = " ".join(analyze(write(tmp_path / "a.csv", as_csv(rows))).warnings)
    assert "faults were opened on 2024-07-01" in warnings and "faults were closed on 2024-07-02" in warnings


def damage(rng, rows):
    """Damage the rows or the settings, and say whether that can be seen with no history."""
    kind, column = rng.choice(["blank", "drop", "rename", "cut", "setting"]), rng.choice(list(rows[0])[1:])
    places = rng.choice([range(53, 60), range(60), rng.sample(range(60), 40)])
    if kind == "setting":
        settings = 'counting.severe = "Fatal"', 'counting.closed = ["Open", "Closed"]', "filter.until = 2024-05-01"
        return rows, rng.choice([*settings, "horizon = 1", 'filter.components = "ui"', 'model = "goel-okumoto"']), False
    if kind == "cut":
        text = as_csv(rows)[: rng.randrange(1000, 3000)]
        return text, "", len(last := text.rpartition("\n")[2]) > 0 and last.count(",") < 8
    if kind == "drop":
        return [{name: cell for name, cell in row.items() if name != column} for row in rows], "", True
    return changed(rows, places, **{column: "" if kind == "blank" else "Zork"}), "", True


@pytest.mark.parametrize("seed", range(12))
def test_losing_information_never_improves_a_state(tmp_path, web, seed):
    rng, nights = random.Random(seed), Nights(tmp_path, f'notify.urls = "{web.hook}"')
    rule = rng.choice([{"severe": True}, {}, {"metric": "expected-faults", "above": 20}])
    rule = {"metric": "open-faults", "above": 3} | rule
    alert = "{ " + ", ".join(f"{key} = {value!r}".replace("True", "true") for key, value in rule.items()) + " }"
    rows = tracker()
    assert night(nights, rows, alert=alert)["app"].status == "firing"
    rows, setting, is_visible = damage(rng, rows)
    assert night(nights, rows, setting, alert)["app"].status not in ("ok", "no limit")
    assert not any("RECOVERED" in request.body["message"] for request in web.accepted)
    try:
        alone = analyze(tmp_path / "jira.csv", alert=rule, archived=True).status
    except InputError:
        alone = "refused"
    assert alone != "ok" or not is_visible
