"""What page one says, and that each sentence is true of the figure beside it."""

import html
import io
import math
import re
from datetime import date
from functools import cache
from pathlib import Path

import pytest
from pypdf import PdfReader
from support import synthetic
from support.files import PAPERS
from support.nights import Nights
from support.pages import EVERY_METHOD

from faultcast.analysis.pipeline import BRIEF, evaluate
from faultcast.api import case_for
from faultcast.core.text.formatting import number
from faultcast.portfolio.summary import Summary
from faultcast.report import context
from faultcast.report.branding import Branding, read_branding
from faultcast.report.charts.data import data_charts
from faultcast.report.html import report_html
from faultcast.report.pdf.render import to_pdf
from faultcast.report.text.actions import what_to_do
from faultcast.report.text.calculation import calculation
from faultcast.report.text.page_one import as_lines, page_one
from faultcast.report.text.shipping import ahead, more_testing
from faultcast.settings.configuration import Report

RELEASES, ACE64 = PAPERS / "synthetic-releases.csv", PAPERS / "ace64.csv"
SEVERE = {"metric": "open-faults", "above": 2, "severe": True}
DAYS = {"3.0": date(2022, 3, 1), "4.0": date(2022, 9, 1), "5.0": date(2023, 3, 1), "6.0": date(2023, 9, 1)}
TRACKER = {"limit": 100, "alert": [SEVERE], "released": DAYS, "size_kloc": 100}
CASES = {
    "tracker": (RELEASES, TRACKER | {"ship_date": date(2024, 2, 29), "archived": True}),
    "stale tracker": (RELEASES, TRACKER),
    "release": (RELEASES, TRACKER | {"filter": {"versions": ["6.0"]}, "archived": True}),
    "method 2": (RELEASES, {"limit": 200, "forecast_method": 2, "archived": True}),
    "series": (ACE64, {"limit": 5}),
    "times": (PAPERS / "ntds.csv", {"limit": 5}),
    "methods": (PAPERS / "synthetic-jira.csv", EVERY_METHOD),
    "named": (PAPERS / "iso9126.csv", {"model": "goel-okumoto", "size_kloc": 10}),
    "audit": (ACE64, {"limit": 60, "kind": "evaluation"}),
}


@cache
def result_of(name):
    data, options = CASES[name]
    return evaluate(case_for(data, issued=date(2026, 1, 2), **options))


def as_kind(result, kind):
    return result.model_copy(update={"run": result.run.model_copy(update={"kind": kind})})


def words(page, without="style|title|svg"):
    page = re.sub(rf"<({without})\b.*?</\1>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def first_page(name):
    return report_html(result_of(name), Branding()).partition('<div class="new-page')[0]


def lines(name):
    return "\n".join(line for part in page_one(result_of(name)) for line in as_lines(part))


@pytest.mark.parametrize("name", [name for name in CASES if name != "audit"])
def test_page_one_has_under_200_words_outside_its_tables_and_no_estimate_twice(name):
    assert 20 < len(words(first_page(name), "style|title|table").split()) < 200
    estimates = re.findall(r"([\d,.]+) \((?:90% range )?([\d,.]+ to [\d,.]+)\)", words(first_page(name)))
    assert len(estimates) == len(set(estimates))


def test_the_parts_come_in_the_order_of_a_leads_questions():
    assert [part.key for part in page_one(result_of("release"))] == ["limits", "today", "releases", "remaining"]
    assert re.search(r"in new code\n.*Unfound in all the code: ", lines("release"))


def test_testing_is_advised_only_where_it_lowers_the_figure():
    assert "keep testing" in lines("series")
    assert all("keep testing" not in lines(name) for name in ("tracker", "release"))


def test_a_shipped_release_is_not_held_and_its_curve_says_what_it_assumes():
    rule = {"metric": "escaped-faults", "above": 0}
    result = evaluate(case_for(RELEASES, released=DAYS, development="frozen", alert=rule, archived=True), BRIEF)
    assert result.status == "firing" and not result.escape_basis.doubt and not what_to_do(result)
    assumed = result.model_copy(update={"estimate": result.estimate.changed(basis="assumptions")})
    assert more_testing(assumed).table.note == "These figures rest on assumptions."


def test_a_multiple_of_the_usual_never_reads_as_a_count():
    rule = {"metric": "escaped-faults", "times_usual": 1.5}
    options = CASES["tracker"][1] | {"alert": rule, "requirement": rule}
    result = evaluate(case_for(RELEASES, **options), BRIEF)
    checks = [check for check in Summary.of(result, "").checks if check.limit == 1.5]
    said = [ahead(result)[1].detail, *(text for check in checks for text in (check.name, check.text))]
    assert len(checks) == 2 and all("1.5 times the usual" in text for text in said)


def test_a_limit_with_no_forecast_is_undetermined_on_the_ship_date_and_not_absent():
    rule = {"metric": "new-faults", "above": 0}
    result = evaluate(case_for(RELEASES, ship_date=date(2024, 2, 29), alert=rule, archived=True), BRIEF)
    assert ahead(result)[1].headline == "Undetermined"


def test_a_requirement_exports_no_residual_that_the_data_does_not_support():
    rule = {"metric": "residual-faults", "limit": 5}
    result = evaluate(case_for(ACE64, requirement=rule), BRIEF)
    assumed = result.model_copy(update={"estimate": result.estimate.changed(basis="assumptions")})
    assert ["residual-faults" in Summary.of(each, "").figures for each in (result, assumed)] == [True, False]


def test_a_tracker_has_no_growth_or_decay_and_failure_times_have_no_tickets():
    for kind in ("nightly", "evaluation"):
        tracker, times = (
            words(report_html(as_kind(result_of(name), kind), Branding())) for name in ("tracker", "times")
        )
        assert not re.search("growth|decay|floor|last run", tracker)
        assert kind == "evaluation" or "ticket" not in times


def test_an_inconclusive_audit_gives_no_good_news():
    text = words(report_html(result_of("audit"), Branding()))
    assert result_of("audit").status == "ok" and "Verdict: inconclusive" in text
    assert "Do not accept" in text and not re.search("(?i)probably(,| met)", text)


def test_a_papers_own_answer_comes_before_the_forecast():
    # The paper's data gives a = 56.1114, so (56.1114 - 55) / 10 faults in each KLOC.
    assert re.search(r"56\.11 faults in all.*density: 0\.11 .*faults remain", lines("named"), re.DOTALL)


@pytest.mark.parametrize("name", ["series", "times", "methods"])
def test_a_calculator_reaches_a_series_residual_from_the_printed_steps(name):
    result = result_of(name)
    given = {symbol: float(value.replace(",", "")) for _step, symbol, value in calculation(result).rows}
    residual = given["λ"] * given["T"] / (-given["k"] * math.log(1 - given["p"]))
    assert residual == pytest.approx(result.residual.median, rel=0.02)
    assert calculation(result).header == ("Step", "Formula", "Value")


def test_the_record_counts_only_replays_that_had_an_estimate():
    past = result_of("series").backtest
    # ACE64's faults came in a second wave from week 20 to 40, during which they showed no fall.
    assert [replay.time for replay in past.replays if not replay.supported] == [25, 32, 40]
    assert "held 2 of 3 times. That does not test" in words(report_html(result_of("series"), Branding()))


@pytest.mark.parametrize("name", ["tracker", "series", "times"])
def test_the_trends_line_ends_outside_its_band_just_where_the_table_shows_a_trend(name):
    result = result_of(name)
    band, line = (
        [float(point.split()[1]) for point in path.split("L")]
        for path in re.findall(r'<path d="M([\d. L]+)Z?"', data_charts(result)["trend"]().svg)
    )
    assert (min(band) <= line[-1] <= max(band)) == (result.trend.verdict == "none")


def test_a_figure_beside_its_limit_has_the_same_digits_everywhere():
    expected = result_of("method 2").residual.median
    rules = [{"metric": "residual-faults", "above": 110}]
    result = evaluate(case_for(RELEASES, forecast_method=2, archived=True, alert=rules, kind="evaluation"))
    text = words(report_html(result, Branding()))
    assert 105 <= expected < 110 and f"About {number(expected)} (" in text and "110 (" not in text


@pytest.mark.parametrize("kind", ["nightly", "evaluation"])
@pytest.mark.parametrize("kept", ["", "parts/", "nightly.html evaluation.html"])
def test_the_templates_of_release_0_3_work_as_a_users_own(kept, kind):
    released = read_branding(Report(templates=Path(__file__).with_name("released_templates"))).templates
    own = {name: text for name, text in released.items() if name.startswith(tuple(kept.split()) or "")}
    for name in ("tracker", "release", "methods"):
        result = as_kind(result_of(name), kind)
        assert f"{number(result.data.faults)} faults" in words(report_html(result, Branding(templates=own)))


def test_a_nightly_report_works_out_only_the_names_that_it_shows(monkeypatch):
    for name in ("answers", "identification", "figures", "calculation", "model_table"):
        monkeypatch.setitem(context.NAMES, name, pytest.fail)
    assert "How many faults remain?" in report_html(result_of("tracker"), Branding())


@pytest.mark.parametrize(("blind", "said"), [(False, "is under-tested"), (True, "Supply the test hours")])
def test_page_one_tells_of_a_weak_test_and_asks_for_missing_hours(blind, said, tmp_path):
    options, _escapes = synthetic.near_release(synthetic.shipping(1, hours=0.15), -1, tmp_path, blind)
    rule = {"metric": "escaped-faults", "times_usual": 1.5}
    result = evaluate(case_for(**options, alert=rule, archived=True, issued=options["end"]))
    first, _, second = report_html(result, Branding()).partition('<div class="new-page')
    assert said in words(first) and "1.5 times the usual " in words(first) and "status good" not in first
    assert len(words(first, "style|title|table|svg").split()) < 200
    assert "What would more testing bring?" in second


def test_a_close_limit_is_not_green_and_a_pass_by_the_calendar_says_what_it_assumes():
    close, clear = (evaluate(case_for(ACE64, limit=limit)) for limit in (20, 200))
    assert close.status == "ok" and 0.2 < close.alerts[0].chance < 0.5
    for result, tone in ((close, "unsure"), (clear, "good")):
        assert page_one(result)[0].tone == page_one(result)[0].table.tones[0] == tone
    assert "assumes steady testing" in page_one(clear)[0].table.rows[0][-1]


def test_a_crowded_night_fits_on_two_pages_with_its_tickets_linked_and_their_titles_as_text(tmp_path):
    table = synthetic.release_train(1, severe=0.5, fix_weeks=10).assign(Summary="<b>Fails</b> " + "on start " * 20)
    days = ", ".join(f'"{n}.0" = {(synthetic.START + 26 * n * synthetic.WEEK).date()}' for n in range(1, 7))
    limits = ("residual-faults", "open-faults", "expected-faults", "residual-plus-open-faults")
    nights = Nights(tmp_path, "")
    for week in (170, 174):
        synthetic.export(table, week, tmp_path / "x.csv")
        nights.run(f"""[[product]]
            name = "app"
            source = {{ file = "x.csv", archived = true, titles = true, link = "https://example.org/{{id}}" }}
            released = {{ {days} }}
            ship_date = 2024-09-01
            alert = [{", ".join(f'{{ metric = "{name}", above = 5 }}' for name in limits)}]""")
    result = nights.results["app"]
    page, ticket = report_html(result, Branding(paper="Letter")), result.work.groups[0].tickets[0].id
    assert f'<a href="https://example.org/{ticket}">{ticket}</a>' in page and "&lt;b&gt;Fails" in page
    assert len(words(page.partition('<div class="new-page')[0], "style|title|table|svg").split()) < 200
    assert len(PdfReader(io.BytesIO(to_pdf(page, {}, result.run.issued))).pages) == 2
