"""Render a report again from its evidence. Only equal bytes count as equal pages."""

import io
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

from fontTools.ttLib import TTFont
from pypdf import PdfReader

from faultcast.analysis.limits.requirements import Verdict
from faultcast.analysis.result import Result
from faultcast.core.errors import FaultcastError
from faultcast.core.text.i18n import _, speaking, term
from faultcast.evidence.bundle import PDF, RESULT, Files, attachments
from faultcast.evidence.findings import ChangedError, Verification
from faultcast.evidence.pdf_parts import foreign_parts
from faultcast.evidence.stored_case import StoredCase, numeric_versions
from faultcast.report.html import report_html
from faultcast.report.pdf.render import FONTS, font_file, layout_versions, to_pdf

# How release 0.2 wrote an inconclusive verdict.
FORMER = ("판정:판정보류", "判定:判定保留", "判定：判定保留")
FIGURES_FOLLOW = "Every figure in the attached result.json follows from the evidence."


def needs_the_machines_fonts(html: str, pdf: bytes) -> bool:
    """Tell whether the pages need a font that is not bundled. Render `pdf` afresh: a stored one could name any font."""
    pages: Any = PdfReader(io.BytesIO(pdf)).pages
    fonts = (font.get_object() for page in pages for font in page["/Resources"]["/Font"].values())
    families = tuple(face.partition(";")[0] for face, *_ in FONTS.values())
    if not all(font.get("/BaseFont", "").partition("+")[2].startswith(families) for font in fonts):
        return True
    # The verifying machine may have no font for a letter that the rendering one had a font for.
    return any(letter.isprintable() and ord(letter) not in _bundled_letters() for letter in set(html))


@cache
def _bundled_letters() -> set[int]:
    letters: set[int] = set()
    for url in FONTS:
        with TTFont(font_file(url), lazy=True) as font:
            letters.update(font.getBestCmap())
    return letters


def check_verdict(pdf: bytes, result: Result, language: str) -> None:
    try:
        text = _squeezed(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages))
    except Exception:
        raise ChangedError("it is damaged.") from None
    with speaking(language):
        said = {verdict: _squeezed(_("Verdict: {verdict}", verdict=term(verdict))) for verdict in get_args(Verdict)}
        all_met = _squeezed(_("Every limit is probably met"))
    for former in FORMER:
        text = text.replace(former, said["inconclusive"])
    # The user's own words, such as the evaluation's purpose, may hold any of these.
    own, right = _squeezed(result.product.name + result.evaluation.model_dump_json()), result.assessment.verdict
    others = [verdict for verdict, words in said.items() if verdict != right and words in text and words not in own]
    if others or (result.run.kind == "evaluation" and said[right] not in text):
        raise ChangedError(
            f"its pages give {f'the verdict {others[0]}' if others else 'no verdict'}, but the evidence gives {right}."
        )
    if result.status != "ok" and all_met in text and all_met not in own:
        raise ChangedError(f"its pages say that every limit is met, but by the evidence it is {result.status}.")


def _squeezed(text: str) -> str:
    return "".join(text.replace("\u200b", "").replace("\u2060", "").split())


def compare_pages(files: Files, inputs: StoredCase, result: Result, *, is_worded_alike: bool) -> Verification:
    """Compare the pages of a run whose figures hold. Recorded versions can excuse a difference, but prove no match."""
    try:
        moved = inputs.other_versions(numeric_versions() | layout_versions())
    except FaultcastError:
        return _not_compared(files, inputs, result, "the Pango library is not installed here")
    again = None
    for again in _renderings(files, inputs, result) if is_worded_alike else ():
        if again == files[PDF]:
            return _same(inputs, result)
    if moved:
        return _not_compared(files, inputs, result, f"the report says that it was made with {moved}")
    if again and needs_the_machines_fonts(report_html(result, inputs.branding), again):
        cause = "they need a font that faultcast does not carry, and machines differ in those"
        return _not_compared(files, inputs, result, cause)
    raise ChangedError("its pages differ from those that the evidence gives.")


def _renderings(files: Files, inputs: StoredCase, result: Result) -> Iterator[bytes]:
    try:
        html = report_html(result, inputs.branding)
        yield to_pdf(html, attachments(files), result.run.issued)
        # Another processor's figures agree with ours, yet may round to another last digit.
        if (theirs := report_html(Result.model_validate_json(files[RESULT]), inputs.branding)) != html:
            yield to_pdf(theirs, attachments(files), result.run.issued)
    except Exception:  # The look is part of the evidence, so it may be a stranger's, or a later release's.
        return


def _same(inputs: StoredCase, result: Result) -> Verification:
    look = inputs.branding
    if look.templates and report_html(result, look) != report_html(result, look.model_copy(update={"templates": {}})):
        limit = (
            "The pages are those that the author's own templates give, and a template can show anything. "
            f"Read the figures in {RESULT}, and the templates in inputs.json."
        )
        return Verification("verified", (limit, FIGURES_FOLLOW), "own templates")
    return Verification("verified", ("Every figure and every page follows from the evidence.",), "same")


def _not_compared(files: Files, inputs: StoredCase, result: Result, cause: str) -> Verification:
    links = [record.link for group in (inputs.changes.groups if inputs.changes else ()) for record in group.records]
    links += [ticket.link for group in (result.work.groups if result.work else ()) for ticket in group.tickets]
    if not inputs.branding.templates and (parts := foreign_parts(files[PDF], links)):
        raise ChangedError(f"it holds {' and '.join(parts)}, which faultcast did not write.")
    if not inputs.branding.templates:
        check_verdict(files[PDF], result, inputs.branding.language)
    limit = (
        f"The pages were not compared, so they may show anything: {cause}. "
        f"Verify it where it was made, or read the figures in {RESULT}."
    )
    return Verification("verified", (limit, FIGURES_FOLLOW), "not compared")
