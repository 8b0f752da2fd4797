"""Whether a report's pages depend on the fonts of the machine that renders it."""

import io
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from fontTools.ttLib import TTFont
from pypdf import PdfReader

from faultcast.report.pdf import FONTS


def needs_the_machines_fonts(html: str, pdf: bytes) -> bool:
    """`pdf` must be rendered here: a stored one could name any font."""
    pages: Any = PdfReader(io.BytesIO(pdf)).pages
    fonts = (font.get_object() for page in pages for font in page["/Resources"]["/Font"].values())
    families = tuple(face.partition(";")[0] for face, *_ in FONTS.values())
    if not all(font.get("/BaseFont", "").partition("+")[2].startswith(families) for font in fonts):
        return True
    # This machine may have no font for a letter that the other one had a font for.
    return any(letter.isprintable() and ord(letter) not in _bundled_letters() for letter in set(html))


@cache
def _bundled_letters() -> set[int]:
    letters: set[int] = set()
    for _, package, name in FONTS.values():
        if (spec := find_spec(package)) and spec.origin:
            with TTFont(Path(spec.origin).parent / name, lazy=True) as font:
                letters.update(font.getBestCmap())
    return letters
