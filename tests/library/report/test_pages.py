import io
import logging
from datetime import date

import pytest
from pypdf import PdfReader
from support.files import PAPERS, goel_okumoto_times, jira_csv, write
from support.pages import EVERY_METHOD, layout_faults, text_of

from faultcast import InputError, Times
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.evidence.bundle import PDF, RECORDS, RESULT, render
from faultcast.report.branding import Branding, read_branding
from faultcast.report.html import report_html
from faultcast.settings.configuration import Report

ACE64 = PAPERS / "ace64.csv"
SYNTHETIC, RELEASES = PAPERS / "synthetic-jira.csv", PAPERS / "synthetic-releases.csv"
CASES = {
    "three failures": (Times([1, 5, 20]), {}),
    "100,000 failures": (goel_okumoto_times(1, 105_000, 0.1, 30), {"size_kloc": 12_345.678}),
    "a long name": (ACE64, {"name": "W" * 120, "version": "W" * 120}),
    "Korean": (
        ACE64,
        {"name": "결제 시스템 신뢰성 평가", "evaluation": {"evaluator": "품질보증팀", "purpose": "출시 전 평가"}},
    ),
    "every method": (SYNTHETIC, EVERY_METHOD),
}


def files_of(data, branding=None, **options):
    case = case_for(data, issued=date(2026, 1, 2), **options)
    return render(case, evaluate(case), branding or Branding())


def page_one(data, **options):
    return " ".join(PdfReader(io.BytesIO(files_of(data, **options)[PDF])).pages[0].extract_text().split())


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *((name, "evaluation") for name in CASES),
        *((name, "nightly") for name in ("three failures", "a long name", "every method")),
    ],
)
def test_no_page_is_spoilt(name, kind, caplog):
    data, options = CASES[name]
    with caplog.at_level(logging.WARNING):
        pdf = files_of(data, kind=kind, limit=10, **options)[PDF]
    assert caplog.messages == []  # A missing glyph is logged.
    assert list(layout_faults(pdf)) == []
    if kind == "nightly" and name != "every method":
        assert len(PdfReader(io.BytesIO(pdf)).pages) == 2


def test_the_layout_check_can_fail():
    spoilt = Branding(templates={"custom.css": "h1 { margin-top: -9mm; margin-left: -9mm }"})
    faults = " ".join(layout_faults(files_of(ACE64, spoilt, name="A wide name")[PDF]))
    assert "margin" in faults and "overlaps" in faults


def test_the_evaluation_report_shows_the_papers_density():
    about = {"report_id": "QA-2", "replaces": "QA-1"}
    files = files_of(PAPERS / "iso9126.csv", kind="evaluation", size_kloc=10, model="goel-okumoto", evaluation=about)
    text, reader = text_of(files[PDF]), PdfReader(io.BytesIO(files[PDF]))
    assert "abs(predicted faults − faults found) / size in KLOC 0.11 " in text
    for words in (
        "predicted faults = 56.1114",
        "Replaces QA-1",
        f"Page 1 of {len(reader.pages)}",
        "End of report QA-2",
    ):
        assert words in text
    assert reader.attachments["result.json"] == [files[RESULT]]
    assert reader.outline
    assert reader.xmp_metadata.pdfaid_part == "3"


def test_page_one_says_which_records_count():
    wanted = {"components": ["invoices", "pay*"], "since": date(2025, 2, 1)}
    assert "Only: component invoices, pay*; created from 1 Feb 2025" in page_one(SYNTHETIC, filter=wanted)
    assert "Only:" not in page_one(SYNTHETIC)


@pytest.mark.parametrize(("limit", "said"), [(5, True), (1, False)])
def test_the_report_says_when_the_forecast_outruns_the_latest_pace(limit, said):
    rule = {"metric": "open-faults", "above": limit, "severe": True, "on_ship_date": True}
    text = text_of(files_of(RELEASES, ship_date=date(2024, 2, 29), alert=rule, archived=True)[PDF])
    assert ("in which closing was faster" in text) is said


def test_only_configured_methods_have_a_section():
    assert "217Plus" not in text_of(files_of(ACE64)[PDF])


def test_markup_and_formulas_stay_text(tmp_path):
    export = write(tmp_path / "jira.csv", jira_csv([6, 3, 2]).replace("S-1,", "=1+1,").replace("c2", "<i>c</i>"))
    files = files_of(export, name='<b>x</b> {{ 7*7 }} "</style>', failure_rate={"from_components": True})
    assert '<b>x</b> {{ 7*7 }} "</style>' in text_of(files[PDF])
    assert "<i>c</i>" in text_of(files[PDF])
    assert b"\n'=1+1," in files[RECORDS]
    assert b"a-reporter" not in b"".join(files.values())


def test_a_users_own_look(tmp_path):
    logo = write(
        tmp_path / "logo.svg",
        '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="20"><text y="15">LOGO</text></svg>',
    )
    write(tmp_path / "own" / "parts" / "data.html", "<p>Ours: {{ result.data.faults }}</p>")
    settings = Report(organisation="Example Org", paper="Letter", logo=logo, templates=tmp_path / "own")
    pdf = files_of(ACE64, read_branding(settings))[PDF]
    assert all(words in text_of(pdf) for words in ("Example Org", "Ours: 312", "LOGO"))
    assert PdfReader(io.BytesIO(pdf)).pages[0].mediabox.width == 612


def test_a_template_cannot_leave_its_sandbox():
    with pytest.raises(InputError, match="SecurityError"):
        report_html(evaluate(case_for(ACE64)), Branding(templates={"nightly.html": "{{ span.__globals__.math }}"}))


def test_the_renderer_fetches_nothing(tmp_path, web):
    secret = write(tmp_path / "private.txt", "private")
    for markup in (f'<link rel="attachment" href="{secret.as_uri()}">', f'<img src="{web.url}/a.png">'):
        with pytest.raises(InputError, match="fetches nothing"):
            files_of(ACE64, Branding(templates={"nightly.html": markup}))
    assert web.requests == []
