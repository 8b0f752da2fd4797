"""Rendering gives the same bytes at any time, and leaves the other threads of its process alone."""

import os
from datetime import date

from faultcast.report.pdf.render import to_pdf, weasyprint

PAGE = '<p style="font-family: Report">A page'


def test_rendering_leaves_the_environment_alone(monkeypatch):
    # Prefect's threads copy the environment at any moment, and fail with KeyError if a variable goes meanwhile.
    weasyprint()
    changed = []
    with monkeypatch.context() as patch:
        patch.setattr(os, "putenv", lambda name, _: changed.append(name))
        patch.setattr(os, "unsetenv", changed.append)
        to_pdf(PAGE, {}, date(2024, 1, 1))
    assert changed == []


def test_without_harfbuzz_subset_nothing_is_logged_and_the_bytes_do_not_depend_on_the_time(monkeypatch, caplog):
    def rendered_at(seconds):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(seconds))  # It is fontTools' clock.
        return to_pdf(PAGE, {}, date(2024, 1, 1))

    monkeypatch.setattr(weasyprint().pdf.fonts, "harfbuzz_subset", None)
    assert rendered_at(1_000_000_000) == rendered_at(1_700_000_000)
    assert caplog.messages == []
