import io
import json
import logging
import re
import subprocess
from datetime import date

import pytest
from pypdf import PdfReader
from support.files import PAPERS, jira_csv, outside, tool, write
from support.pages import EVERY_METHOD, layout_faults, text_of

from faultcast import InputError
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.cli import main
from faultcast.core.text.i18n import speaking
from faultcast.evidence.bundle import PDF, RESULT, render
from faultcast.evidence.verify import verify
from faultcast.report.branding import Branding
from faultcast.report.pdf.render import to_pdf
from faultcast.report.typesetting import families, with_line_breaks
from faultcast.settings.base import checked
from faultcast.settings.configuration import Report

TRANSLATED = pytest.mark.parametrize("language", ["ko", "ja"])
DAY = date(2026, 1, 2)
# Names, files, symbols and settings, which no language translates.
NAMES = re.compile(
    r"faultcast( verify)?|\w+\.(json|csv)|"
    r"(abs|clip|ln|exp|max|mean)\(|repository|git(?![a-z])|"
    r"\w+ =( (true|own|pooled))?|Jira|217Plus|\bR[A-Z][a-z]-|Goel|Okumoto|Schneidewind|Lomax|Musa"
    r"|Jelinski|Moranda|Littlewood|Verrall|Crow|Lewis|Robinson|source\.[a-z]+|--\s?[a-z]+"
)
A_MEND = re.compile(r"--[a-z]|\b(source|counting|cost)\.[a-z]")


def lines_of(pdf, *options):
    return subprocess.run([tool("pdftotext"), *options, "-", "-"], input=pdf, capture_output=True).stdout.decode()


def english_in(pdf, export):
    """Each word in Latin letters that is neither a name nor the export's own."""
    theirs = set(re.findall("[A-Za-z]+", export.name + " " + export.read_text()))
    words = re.findall("[A-Za-z]{2,}", NAMES.sub(" ", " ".join(lines_of(pdf, "-raw").split())))
    return {word for word in words if not word.isupper()} - theirs


def files_of(export, language, **options):
    case = case_for(export, issued=DAY, **options)
    return render(case, evaluate(case), Branding(language=language))


@TRANSLATED
@pytest.mark.parametrize("export", ["storm", "synthetic"])
def test_an_evaluation_report_verifies_and_has_no_english(export, language, tmp_path, capsys):
    path = outside("trackers/storm.csv") if export == "storm" else PAPERS / "synthetic-releases.csv"
    flags = ["--audit", "--size-kloc", "300", "--limit", "50", "--language", language]
    assert main(["report", str(path), "--out", str(tmp_path), *flags]) == 0
    assert "Are the limits met?" in capsys.readouterr().out
    pdf = (tmp_path / PDF).read_bytes()
    assert english_in(pdf, path) == set()
    assert list(layout_faults(pdf)) == []
    assert verify(tmp_path).outcome == verify(tmp_path / PDF).outcome == "verified"
    assert max((tmp_path / RESULT).read_text("utf-8")) < "\u3000"


@TRANSLATED
def test_the_papers_methods_have_no_english(language, caplog):
    export = PAPERS / "synthetic-jira.csv"
    limits = [{"metric": "open-faults", "above": 0, "severe": True, "on_ship_date": True}, {"metric": "decaying-trend"}]
    with caplog.at_level(logging.WARNING):
        options = EVERY_METHOD | {"ship_date": date(2026, 4, 1), "alert": limits}
        pdf = files_of(export, language, kind="evaluation", **options)[PDF]
    assert caplog.messages == []
    assert english_in(pdf, export) == set()
    assert list(layout_faults(pdf)) == []


def test_the_search_for_english_finds_it():
    export = PAPERS / "synthetic-jira.csv"
    assert {"faults", "weeks", "Page"} <= english_in(files_of(export, "en")[PDF], export)


@pytest.mark.parametrize("language", ["en", "ko", "ja"])
@pytest.mark.parametrize("kind", ["nightly", "evaluation"])
def test_page_one_tells_of_trouble_but_names_no_flag(kind, language, tmp_path):
    rows = jira_csv([20, 14, 9, 6, 4, 2, 1]).replace("To Do", "Parked {0} %(x)s").replace("Done,Done", "Done,Binned")
    export = write(tmp_path / "export.csv", rows)
    files = files_of(export, language, kind=kind, limit=500)
    result, first = json.loads(files[RESULT]), lines_of(files[PDF], "-l", "1")
    assert A_MEND.search(result["warnings"][0]) and A_MEND.search(result["alerts"][1]["reason"])
    assert not A_MEND.search(first)
    assert {"en": "days ago", "ko": "일전인", "ja": "日前"}[language].replace(" ", "") in "".join(first.split())
    assert "Parked{0}%(x)s" in "".join(lines_of(files[PDF], "-raw").split())
    if kind == "nightly":
        assert len(PdfReader(io.BytesIO(files[PDF])).pages) <= 4
        assert language == "en" or english_in(files[PDF], export) == set()


def narrow_lines(text, language):
    with speaking(language):
        # Each width breaks the text elsewhere.
        boxes = "".join(f'<p style="width: {width}em">{text}</p>' for width in range(6, 13))
        html = with_line_breaks(f'<html lang="{language}" style="font-family: {families()}">{boxes}')
    return lines_of(to_pdf(html, {}, DAY), "-raw").split()


def test_korean_breaks_between_words():
    text = "신뢰도가 성장하고 있으며 잔존 결함은 360건으로 추정되었습니다"
    assert narrow_lines(text, "ko") == text.split() * 7
    assert narrow_lines(text, "en") != text.split() * 7


def test_no_japanese_line_starts_with_what_must_not():
    lines = narrow_lines("残存フォールトは、チェックしたコンポーネントに12件あります。\n  ショートです。", "ja")
    assert len(lines) > 21 and not [line for line in lines if line[0] in "ォェッョー、。件"]
    with speaking("ja"):
        assert with_line_breaks("<p>はい。\n  いいえ。</p>") == "<p>はい。いいえ。</p>"


@pytest.mark.parametrize(("language", "font"), [("ja", "Japanese"), ("ko", "Hangul")])
def test_shared_characters_take_the_languages_own_font(language, font):
    pages = PdfReader(io.BytesIO(files_of(PAPERS / "ace64.csv", language, name="直骨")[PDF])).pages
    fonts = {each.get_object()["/BaseFont"].partition("+")[2] for each in pages[0]["/Resources"]["/Font"].values()}
    assert {name for name in fonts if not name.startswith("Report")} == {font}


def test_a_character_with_no_glyph_gets_one_warning_with_the_mend(caplog):
    with caplog.at_level(logging.WARNING):
        files_of(PAPERS / "ace64.csv", "en", name="a\U00010c00b")
    assert len(caplog.messages) == 1 and "U+10C00" in caplog.text and "Install a font" in caplog.text


def test_a_users_text_stays_text_in_a_translation():
    name = "<b>결제</b> %(x)s {0}"
    case = case_for(PAPERS / "ace64.csv", kind="evaluation", version=name, evaluation={"report_id": name})
    assert f"버전 {name}" in text_of(render(case, evaluate(case), Branding(language="ko"))[PDF])


def test_an_unknown_language_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"language.*'kr'.*en, ja, ko"):
        checked(Report, {"language": "kr"})
