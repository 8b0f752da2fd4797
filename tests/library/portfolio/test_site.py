"""The index, the products' pages and the view by quarter, after nights on synthetic exports."""

import csv
import html
import json
import re
import sqlite3
from contextlib import closing
from datetime import date

import pytest
from support.files import ROOT, write
from support.nights import Nights, limited, records

from faultcast.analysis.comparison import Quarter
from faultcast.portfolio.history.database import open_history
from faultcast.portfolio.run_folders import Runs
from faultcast.portfolio.site import quarters
from faultcast.portfolio.site.pages import write_site
from faultcast.portfolio.summary import Check, Summary, worst_first
from faultcast.report.branding import Branding
from faultcast.settings.configuration import load

HEADER = "Issue key,Issue Type,Priority,Status,Resolution,Created,Resolved,Affects Version/s,Summary\n"
TICKETS = """\
A-1,Bug,Major,Closed,Fixed,2024-01-10,2024-01-12,1.0,
A-2,Bug,Major,Closed,Fixed,2024-02-10,2024-02-14,1.0,
A-3,Bug,Major,Closed,Fixed,2024-03-01,2024-03-11,,
A-4,Bug,Blocker,Open,,2024-03-20,,"1.0, 2.0.0, 2.0.1",<b>Old</b>
A-5,Bug,Major,Closed,Fixed,2024-04-10,2024-04-11,2.0.0,
A-6,Bug,Major,Closed,Fixed,2024-05-10,2024-05-13,2.0.1,
A-7,Bug,Critical,Open,,2024-05-20,,2.0.1,New
"""
LINKED = ', archived = true, titles = true, link = "https://example.org/browse/{id}"'
RELEASED = 'released = { "1.0" = 2024-02-01, "2.0" = 2024-05-01 }\n'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """One night of the same tickets as a whole product, and split by version."""
    nights = Nights(folder := tmp_path_factory.mktemp("site"), "")
    write(folder / "jira.csv", HEADER + TICKETS)
    split = limited("app", 0, f"{RELEASED}split_by_version.least_records = 1", source=LINKED)
    nights.run(limited("=whole", 1, RELEASED, source=LINKED) + split)
    return nights


def words(page):
    return " ".join(html.unescape(re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]*>", " ", page)).split())


def cards(nights):
    found = re.findall(r"(?s)<article.*?</article>", (nights.output / "index.html").read_text())
    return {html.unescape(re.search(r"<h3><a[^>]*>(.*?)</a>", card)[1]): card for card in found}


def rewrite_site(nights, change=lambda summary: summary, **look):
    """Write the site again, after a change to each stored summary."""
    runs = Runs((portfolio := load(nights.config)).output)
    with closing(sqlite3.connect(nights.output / "history.sqlite")) as connection, connection:
        for name, text in connection.execute("SELECT product, summary FROM latest").fetchall():
            changed = json.dumps(change(json.loads(text)))
            connection.execute("UPDATE latest SET summary = ? WHERE product = ?", (changed, name))
    with open_history(runs, portfolio) as history:
        write_site(runs, history, [], portfolio.now(), Branding(**look), [each.product for each in history.latest()])


def test_the_index_and_a_products_page_follow_page_one(site):
    for page in (cards(site)["app 1.0"], (site.output / "products/app 1.0.html").read_text()):
        parts = "a limit is broken", "What needs someone today?", "compare with earlier", "How many faults remain?"
        places = [words(page).index(part) for part in parts]
        assert places == sorted(places)
        assert 'href="https://example.org/browse/A-4"' in page and "&lt;b&gt;Old" in page and "<b>Old" not in page


def test_a_lines_versions_share_a_card_that_says_each_thing_once(site):
    assert set(cards(site)) == {"=whole", "app 1.0", "app 2.0"}
    card = cards(site)["app 2.0"]
    assert re.findall(r">(A-\d)</a>", card) == ["A-7", "A-4"]
    # In its first 20 days 2.0 drew, and 1.0 drew A-2.
    assert "Release 2.0 1.0 Escapes 2 1" in words(card)
    assert card.count("How many faults remain?") == 1
    assert all(f"products/app%20{version}.html" in card for version in ("2.0.0", "2.0.1"))


def test_a_products_page_has_a_chart_from_the_first_run(site):
    assert "<svg" in (site.output / "products/app 1.0.html").read_text()


def test_a_split_product_counts_once_by_quarter_and_its_name_is_no_formula(site):
    rows = list(csv.DictReader((site.output / "quarters.csv").read_text("utf-8-sig").splitlines()))
    shown = ("quarter", "faults", "median_days_to_fix", "regressions", "open_severe", "is_complete")
    # The first quarter's fixes took 2, 4 and 10 days, and the second's 1 and 3. The export marks no regressions.
    expected = [("2024-Q2", "3", "2.0", "", "2", "false"), ("2024-Q1", "4", "4.0", "", "1", "true")]
    for name in ("'=whole", "app"):
        assert [tuple(row[key] for key in shown) for row in rows if row["product"] == name] == expected
    page = words((site.output / "quarters.html").read_text())
    assert len(rows) == 4 and "2024-Q2, in part app 3" in page and "Regressions" not in page


def test_a_quarter_in_which_no_fault_was_caught_before_release_reads_as_none():
    counts = dict.fromkeys(quarters.COLUMNS) | {"faults": 2, "removed_share": 0}
    row = quarters.ProductQuarter("app", date(2024, 4, 1), Quarter(name="2024-Q1", is_complete=True, **counts))
    assert quarters.table([row]).rows == [["2024-Q1", "app", "2", "0%"]]


def test_a_users_templates_keep_the_names_of_release_0_3(site):
    row = "{{ p.product }} {{ p.status }} {{ p.faults }} {{ p.page }} {{ p.earlier }} {{ p.chart and 1 }}"
    index = "{{ troubled }}{% for g in groups if g.name %}{% for p in g.shown[:1] %} ROW{% endfor %}{% endfor %}"
    product = "{{ product.status }} {{ reported.answers[0].tone }} {{ runs[0].faults }} {{ chart }} {{ older }}"
    rewrite_site(site, templates={"index.html": index.replace("ROW", row), "product.html": product})
    pages = [(site.output / name).read_text() for name in ("index.html", "products/app 1.0.html")]
    rewrite_site(site)
    assert re.fullmatch(r"4 app ([\d.]+) firing \d products/app%20\1.html \[\] 1", pages[0])
    assert pages[1] == "firing bad 3 None []"


def test_a_resting_version_stands_apart_and_is_neither_green_nor_recovered(tmp_path):
    nights = Nights(tmp_path, "")
    nights.export(records("1.0", 40, 25), records("2.0", 40, 2), records("3.0", 40, 2, date(2024, 6, 1)))
    nights.run(limited(extra="split_by_version = {}"))
    rewrite_site(nights, lambda summary: summary | {"dormant": summary["product"] != "app 3.0"})
    index = (nights.output / "index.html").read_text()
    assert list(cards(nights)) == ["app 3.0"] and "0 of 1 need attention" in words(index)
    resting = words(index.partition('<details class="resting">')[2])
    assert "no longer judged: 2" in resting and "when last judged: 1" in resting and "a limit is broken" in resting
    assert not re.search(r'class="[^"]*good', (nights.output / "products/app 2.0.html").read_text())
    assert 'faultcast_dormant{product="app 1.0"} 1.0' in (nights.output / "metrics.prom").read_text()


def test_a_close_limit_is_never_green_and_comes_before_the_others_that_are_met():
    def met(name, close):
        check = Check(kind="limit", key="", name="", outcome="pass", text="", close=close)
        return Summary(product=name, issued=date(2024, 1, 1), status="ok", headline="", notes=(), checks=[check])

    ordered = worst_first([met("a", False), met("b", True)])
    assert [(each.product, each.tone) for each in ordered] == [("b", "unsure"), ("a", "good")]


def test_a_summary_that_an_earlier_release_stored_is_shown(tmp_path):
    with closing(sqlite3.connect(f"file:{ROOT}/tests/stored/v3/output/history.sqlite?immutable=1", uri=True)) as old:
        stored = json.loads(old.execute("SELECT summary FROM latest").fetchone()[0])
    nights = Nights(tmp_path, "")
    nights.export(records("1.0", 40))
    nights.run(limited(stored["product"]))
    rewrite_site(nights, lambda _: stored)
    assert f"Residual faults {stored['residual']}" in words(cards(nights)[stored["product"]])
    page = words((nights.output / f"products/{stored['product']}.html").read_text())
    assert all(answer["headline"] in page for answer in stored["answers"])
    assert not (nights.output / "quarters.csv").exists()
