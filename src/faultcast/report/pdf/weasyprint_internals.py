"""All that is used of WeasyPrint beyond its public API. pyproject.toml caps its version for the sake of this file."""

import logging
from functools import partial
from typing import Any


def keep_font_dates(weasyprint: Any) -> None:
    """Keep each embedded font's date, which without harfbuzz-subset would become the present time.

    SOURCE_DATE_EPOCH would fix that too, but taking it out of the environment again breaks a thread that is reading it.
    """
    weasyprint.pdf.fonts.TTFont = partial(weasyprint.pdf.fonts.TTFont, recalcTimestamp=False)
    # It warns, for each font, that a later version will need that library. Ours is capped, and the PDF is as good.
    logging.getLogger("weasyprint").addFilter(lambda record: "instead of HarfBuzz-Subset" not in str(record.msg))


def text_library_versions(weasyprint: Any) -> dict[str, str]:
    text = weasyprint.text.ffi
    text.ffi.cdef("const char *hb_version_string(void);", override=True)
    pango = text.pango.pango_version()
    return {
        "pango": f"{pango // 10000}.{pango // 100 % 100}.{pango % 100}",
        "harfbuzz": text.ffi.string(text.harfbuzz.hb_version_string()).decode(),
        "font subsetter": "harfbuzz" if text.harfbuzz_subset else "fonttools",
    }
