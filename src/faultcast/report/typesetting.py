"""What Korean and Japanese ask of a page, and WeasyPrint does not do by itself."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

from faultcast.core.text.i18n import FULL_WIDTH_STOPS, current

WORD_JOINER = "\u2060"
MOST_NAMED = 8
_AFTER_STOP = re.compile(rf"([{''.join(FULL_WIDTH_STOPS)}](?:</b>)?) *\n\s*")
_TEXT = re.compile(r"<(svg|style|title)\b.*?</\1>|<[^>]*>|(?P<text>[^<]+)", re.DOTALL)
# Where Pango would break a line and must not: within a Korean word, and between a number and its Japanese counter.
_UNBROKEN = {
    "ko": re.compile(r"(?<=[가-힣])(?=[가-힣0-9A-Za-z(])|(?<=[0-9A-Za-z%)])(?=[가-힣])"),
    "ja": re.compile(r"(?<=[0-9])(?=[年月日週件回～])|(?<=～)"),
}


def families() -> str:
    """List the fonts with the language's own first, as Korean and Japanese draw their shared characters differently."""
    return "Report, Japanese, Hangul" if current() == "ja" else "Report, Hangul, Japanese"


def with_line_breaks(html: str) -> str:
    """Mark line breaks, as WeasyPrint lacks `word-break: keep-all` and sets a template's line end as a space."""
    if (unbroken := _UNBROKEN.get(current())) is None:
        return html
    html = _AFTER_STOP.sub(r"\1", html)
    return _TEXT.sub(lambda found: unbroken.sub(WORD_JOINER, found[0]) if found["text"] else found[0], html)


@contextmanager
def telling_of_missing_glyphs() -> Iterator[None]:
    """Give one warning with the remedy for missing glyphs, in place of WeasyPrint's one for each character drawn."""
    missing: dict[str, None] = {}

    def note(record: logging.LogRecord) -> bool:
        found = re.match(r'\.notdef glyph .*?: (".*)', record.getMessage(), re.DOTALL)
        missing.update({found[1]: None} if found else {})
        return not found

    library = logging.getLogger("weasyprint")
    library.addFilter(note)
    try:
        yield
    finally:
        library.removeFilter(note)
    if missing:
        logging.getLogger("faultcast").warning(
            "No font has %s, so the PDF shows empty boxes there. Install a font that does, such as Debian's "
            "fonts-noto-core, fonts-noto-cjk or fonts-symbola, and write the report again.",
            ", ".join(list(missing)[:MOST_NAMED]) + (" and more" if len(missing) > MOST_NAMED else ""),
        )
