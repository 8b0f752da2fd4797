import io
import json
import sys
from datetime import date, datetime, timedelta

import pytest
from cryptography import x509
from pyhanko.sign.fields import SigFieldSpec
from pypdf import PdfWriter
from support import forgeries
from support.certificates import authority, identity
from support.files import PAPERS, ROOT, write
from support.forgeries import EDITS, appended, rewritten, signed_with, stored
from support.reports import CASE

from faultcast import InputError
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.cli import main
from faultcast.core.text.i18n import languages
from faultcast.evidence import certificates, compare_pages, stored_case
from faultcast.evidence.bundle import INPUTS, PDF, RESULT, attachments, render
from faultcast.evidence.signing import signed
from faultcast.evidence.verify import verify
from faultcast.report.branding import Branding
from faultcast.report.html import report_html
from faultcast.report.pdf.render import to_pdf

(RELEASED,) = ROOT.glob("tests/stored/v1/output/synthetic/*")
AUTHORITY = authority("Test root")
TEAM = identity("Quality team", authority("Test issuer", AUTHORITY))
COVER = "body::before { content: 'PASS'; position: absolute; background: white; padding: 3cm }"
every_edit = pytest.mark.parametrize("edit", EDITS)


@pytest.fixture(scope="module")
def signer(tmp_path_factory):
    return TEAM.signer(tmp_path_factory.mktemp("key"))


@pytest.fixture(scope="module")
def signed_files(files, signer):
    return signed(files, signer)


@pytest.fixture(scope="module", autouse=True)
def render_each_report_once():
    """Most forgeries leave the evidence alone, so each would wait for the same pages."""
    pdfs = {}

    def remembered(html, attached, issued):
        if (key := (html, *attached.items(), issued)) not in pdfs:
            pdfs[key] = to_pdf(html, attached, issued)
        return pdfs[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compare_pages, "to_pdf", remembered)
        yield


@pytest.fixture(params=["folder", "PDF alone"])
def given(request, tmp_path):
    """Stores a run, and gives what a recipient would pass to `verify`."""

    def path(files, pdf=None):
        if request.param == "folder":
            return stored(tmp_path / "run", files, pdf)
        return write(tmp_path / "received.pdf", pdf or files[PDF])

    return path


def said(capsys, *arguments):
    status = main(["verify", *map(str, arguments)])
    headline, *findings = capsys.readouterr().out.splitlines()
    return status, headline.removeprefix(f"{arguments[0]}: "), " ".join(findings)


def released_files():
    return {path.relative_to(RELEASED).as_posix(): path.read_bytes() for path in RELEASED.rglob("*.*")}


def covered(files, result, **versions):
    """Rendered afresh with a box over page one, which the evidence does not mention."""
    evidence = json.loads(files[INPUTS])
    evidence["versions"] |= versions
    html = report_html(result, Branding(templates={"custom.css": COVER}))
    return to_pdf(html, attachments(files | {INPUTS: json.dumps(evidence).encode()}), result.run.issued)


def test_an_untouched_report_is_verified(given, files, capsys):
    status, headline, findings = said(capsys, given(files), "--strict")
    assert (status, headline) == (0, "Verified") and "not signed" in findings


@every_edit
@pytest.mark.parametrize("saved", [appended, rewritten])
def test_a_changed_pdf_fails_even_with_a_new_manifest(given, files, saved, edit):
    found = verify(given(files, saved(files[PDF], edit)))
    words = "was added to it" if saved is appended else "its pages differ"
    assert found.outcome == "changed" and words in found.findings[0]


@every_edit
def test_an_update_after_signing_fails(given, signed_files, edit):
    found = verify(given(signed_files, appended(signed_files[PDF], edit)))
    assert found.outcome == "changed" and "after it was signed" in found.findings[0]


@every_edit
def test_a_change_that_comes_with_a_sound_signature_fails(given, files, signer, edit):
    found = verify(given(files, signed_with(files[PDF], edit, signer)))
    assert found.outcome == "changed" and "more than a signature" in found.findings[0]


def test_a_signature_passes_only_if_it_cannot_be_seen(given, files, signer):
    assert verify(given(files, signed_with(files[PDF], id, signer))).outcome == "verified"
    box = SigFieldSpec("Signature", box=(40, 640, 540, 760))
    assert verify(given(files, signed_with(files[PDF], id, signer, new_field_spec=box))).outcome == "changed"


def test_a_changed_byte_breaks_the_signature(given, signed_files):
    found = verify(given(signed_files, signed_files[PDF].replace(b"/T (Signature", b"/T (Signatory")))
    assert found.outcome == "changed" and "does not match its signature" in found.findings[0]


def test_signing_a_forgery_does_not_help_it(given, files, result, signer):
    assert verify(given(files, signed(files | {PDF: covered(files, result)}, signer)[PDF])).outcome == "changed"


@pytest.mark.parametrize("name", ["faultcast source", "weasyprint"])
def test_edited_versions_never_give_a_clean_verified(given, files, result, capsys, name):
    path = given(files, covered(files, result, **{name: "1"}))
    found = verify(path)
    assert found.pages == "not compared" and found.findings[0].startswith("The pages were not compared")
    assert said(capsys, path, "--strict")[:2] == (1, "Pages not compared; only the figures are verified")


@pytest.mark.parametrize(("language", "fail", "passed"), [("en", "fail", "pass"), ("ko", "부적합", "적합")])
def test_another_pango_does_not_pass_off_another_verdict(tmp_path, monkeypatch, capsys, language, fail, passed):
    case = case_for(
        PAPERS / "ace64.csv", kind="evaluation", size_kloc=1, requirement={"metric": "fault-density", "limit": 1}
    )
    other, result, branding = stored_case.versions() | {"pango": "1.0.0"}, evaluate(case), Branding(language=language)
    monkeypatch.setattr(stored_case, "versions", lambda: other)
    files, page = render(case, result, branding), report_html(result, branding)
    shifted = to_pdf(page.replace("<h1", "<br><h1"), attachments(files), result.run.issued)
    status, _, findings = said(capsys, write(tmp_path / "true.pdf", shifted))
    assert status == 0 and "ace64" in findings and "Verdict: fail" in findings and "Residual faults:" in findings
    forged = to_pdf(
        page.replace("\u2060", "").replace(f": {fail}", f": {passed}", 1), attachments(files), result.run.issued
    )
    status, _, findings = said(capsys, write(tmp_path / "forged.pdf", forged))
    assert status == 1 and "the verdict pass, but the evidence gives fail" in findings


def test_pages_that_match_are_verified_whatever_versions_made_them(tmp_path, result, monkeypatch):
    other = stored_case.versions() | {"pango": "1.0.0"}
    monkeypatch.setattr(stored_case, "versions", lambda: other)
    assert verify(stored(tmp_path, render(CASE, result, Branding()))).pages == "same"


def test_edited_versions_do_not_pass_off_other_words(tmp_path, result, monkeypatch):
    other = stored_case.versions() | {"numpy": "1.0"}
    monkeypatch.setattr(stored_case, "versions", lambda: other)
    reworded = result.model_copy(update={"estimate": result.estimate.model_copy(update={"reason": "All is well."})})
    assert verify(stored(tmp_path, render(CASE, reworded, Branding()))).pages == "not compared"


def test_pages_from_a_processor_that_rounds_otherwise_are_verified(tmp_path, result):
    fits = {
        name: fit.model_copy(update={"parameters": {k: v * 1.0004 for k, v in fit.parameters.items()}})
        for name, fit in result.fits.items()
    }
    theirs = result.model_copy(update={"fits": fits})
    assert report_html(theirs, Branding()) != report_html(result, Branding())
    assert verify(stored(tmp_path, render(CASE, theirs, Branding()))).pages == "same"


@pytest.mark.parametrize("language", languages())
def test_other_pages_fail_in_every_language(tmp_path, result, language):
    files = render(CASE, result, Branding(language=language))
    assert verify(stored(tmp_path, files, rewritten(files[PDF], forgeries.replaced_page))).outcome == "changed"


def test_a_letter_that_another_machine_draws_otherwise_is_not_called_a_change(tmp_path, result):
    look = Branding(organisation="Շ")
    files = render(CASE, result, look)
    theirs = to_pdf(report_html(result, look).replace("Շ", "?"), attachments(files), result.run.issued)
    found = verify(stored(tmp_path, files, theirs))
    assert (found.outcome, found.pages) == ("verified", "not compared") and "a font" in found.findings[0]


def test_a_cover_in_the_recorded_templates_is_not_a_clean_verified(tmp_path, result, capsys):
    folder = stored(tmp_path, render(CASE, result, Branding(templates={"custom.css": COVER})))
    assert said(capsys, folder)[:2] == (0, "Pages drawn by the author's own templates; only the figures are verified")


@pytest.mark.filterwarnings("ignore:Pydantic serializer")
def test_a_cover_in_the_recorded_paper_size_fails(tmp_path, result):
    look = Branding().model_copy(update={"paper": "A4 } h1 { opacity: 0"})
    assert verify(stored(tmp_path, render(CASE, result, look))).outcome == "changed"


def test_a_released_report_passes_and_says_first_what_was_not_compared(given, capsys):
    path = given(released_files())
    assert (verify(path).outcome, verify(path).pages) == ("verified", "not compared")
    assert said(capsys, path)[:2] == (0, "Pages not compared; only the figures are verified")


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (forgeries.overlay, "a layer over a page"),
        (forgeries.annotation, "an annotation"),
        (forgeries.cropped_page, "a cropped page"),
        (forgeries.optional_content, "optional content"),
        (forgeries.open_action, "an action on opening"),
    ],
)
def test_what_no_release_writes_fails_without_comparing_pages(given, edit, words):
    files = released_files()
    found = verify(given(files, rewritten(files[PDF], edit)))
    assert found.outcome == "changed" and words in found.findings[0]


def test_a_released_report_that_another_program_saved_fails(given):
    files = released_files()
    PdfWriter(clone_from=io.BytesIO(appended(files[PDF], forgeries.replaced_page))).write(out := io.BytesIO())
    found = verify(given(files, out.getvalue()))
    assert found.outcome == "changed" and "another program" in found.findings[0]


def test_a_file_with_no_evidence_is_not_called_changed(tmp_path, files):
    with pytest.raises(InputError, match="carries no evidence"):
        verify(write(tmp_path / "a.pdf", to_pdf("<p>Pages alone", {}, date(2026, 1, 2))))
    with pytest.raises(InputError, match="is not a PDF"):
        verify(write(tmp_path / "a.json", files[RESULT]))
    with pytest.raises(InputError, match="no such file"):
        verify(tmp_path / "absent.pdf")
    assert verify(write(tmp_path / "cut.pdf", files[PDF][:30_000])).findings == ("cut.pdf: it is damaged.",)


def test_the_signer_is_named_with_what_vouches_for_them(given, signed_files, tmp_path, capsys):
    path, ours = given(signed_files), AUTHORITY.pem(tmp_path / "ours.pem")
    namesake = authority("Test root").pem(tmp_path / "namesake.pem")
    for flags, expected, words in (
        ((), (0, "Verified"), "Quality team”, not checked against a trusted"),
        (("--trust", namesake, "--trust", ours), (0, "Verified"), "Quality team”, checked against a trusted"),
        (("--trust", namesake), (1, "Not verified: no trusted signature"), "Quality team”, but no trusted"),
    ):
        status, headline, findings = said(capsys, path, *flags)
        assert (status, headline) == expected and words in findings


def test_a_removed_signature_fails_where_one_is_demanded(given, files, tmp_path):
    found = verify(given(files), trust=[AUTHORITY.pem(tmp_path / "root.pem")])
    assert found.outcome == "untrusted" and "not signed" in found.findings[0]


def test_a_self_signed_certificate_can_be_trusted(files, tmp_path):
    own = identity("A small team", use=None)
    path = write(tmp_path / "a.pdf", signed(files, own.signer(tmp_path))[PDF])
    assert verify(path, trust=[own.pem(tmp_path / "own.pem")]).signature.trusted is True


@pytest.mark.parametrize(("days_ago", "trusted"), [(5, True), (0, False)])
def test_a_certificate_is_judged_on_the_day_of_signing(files, tmp_path, monkeypatch, days_ago, trusted):
    class Then(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) - timedelta(days=days_ago)

    monkeypatch.setattr("pyhanko.sign.signers.pdf_signer.datetime", Then)
    monkeypatch.setattr(certificates, "refuse_out_of_date", id)
    pdf = signed(files, identity("Old", AUTHORITY, days=(-9, -2)).signer(tmp_path))[PDF]
    found = verify(write(tmp_path / "a.pdf", pdf), trust=[AUTHORITY.pem(tmp_path / "root.pem")])
    assert found.signature.trusted is trusted and "has since expired" in " ".join(found.findings)


def test_no_address_in_a_certificate_is_visited(files, tmp_path, monkeypatch):
    contacts = []
    monkeypatch.setattr("socket.getaddrinfo", lambda *address, **_: contacts.append(address) or [])
    monkeypatch.setattr("socket.socket.connect", lambda _, address: contacts.append(address))
    place = x509.UniformResourceIdentifier("http://revocation.invalid/")
    kinds = x509.AuthorityInformationAccessOID
    extensions = (
        x509.CRLDistributionPoints([x509.DistributionPoint([place], None, None, None)]),
        x509.AuthorityInformationAccess([x509.AccessDescription(k, place) for k in (kinds.OCSP, kinds.CA_ISSUERS)]),
    )
    pdf = signed(files, identity("Team", AUTHORITY, extensions=extensions).signer(tmp_path))[PDF]
    found = verify(write(tmp_path / "a.pdf", pdf), trust=[AUTHORITY.pem(tmp_path / "root.pem")])
    assert (found.signature.trusted, contacts) == (True, [])


def test_without_the_extra_only_a_signed_report_is_refused(given, files, signed_files, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyhanko", None)
    assert verify(given(files)).outcome == "verified"
    with pytest.raises(InputError, match=r"is signed.*extra `sign`"):
        verify(given(signed_files))
