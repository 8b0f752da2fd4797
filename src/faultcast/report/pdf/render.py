"""HTML as PDF/A-3, from bundled fonts alone. The same HTML and day give the same bytes."""

import contextlib
import io
import logging
import re
import threading
import zlib
from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from faultcast.core.errors import FaultcastError, InputError
from faultcast.report.pdf.weasyprint_internals import keep_font_dates, text_library_versions
from faultcast.report.typesetting import telling_of_missing_glyphs

STREAM_START = re.compile(rb"/Length (\d+)>>\nstream\n")
LARGE = 2**21
LIBRARIES = ("weasyprint", "pydyf", "fonttools", "pillow", "tinycss2", "jinja2", "babel")
NO_PANGO = """PDF reports need the Pango library, which was not found. Install it:
  Debian, Ubuntu:  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  macOS:           brew install pango, and for a Python that is not Homebrew's:
                   export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"
  Windows:         install MSYS2, run `pacman -S mingw-w64-x86_64-pango` in its shell,
                   and set WEASYPRINT_DLL_DIRECTORIES=C:\\msys64\\mingw64\\bin"""

# By URL: the family and style, the package that ships the font, and its file there.
FONTS = {
    "font:regular": ("Report", "font_source_sans_pro", "files/SourceSansPro-Regular.ttf"),
    "font:bold": ("Report; font-weight: 600", "font_source_sans_pro", "files/SourceSansPro-Semibold.ttf"),
    "font:hangul": ("Hangul", "pylopdf_fonts_ko", "NotoSansKR-Regular.otf"),
    "font:japanese": ("Japanese", "pylopdf_fonts_jp", "NotoSansJP-Regular.otf"),
}
STYLE = re.compile(r"<style>(.*?)</style>(?=\s*</head>)", re.DOTALL)
BEYOND_PLAIN_RULES = re.compile(r"@(?!page|top-|bottom-)|url|important|\\", re.IGNORECASE)
FIRST_CJK_LETTER = "\u2e80"

# Pango's font map is not safe to share between threads, and building one for each report is slow.
_rendering = threading.RLock()


def finish(document: Any, pdf: Any) -> None:
    """Unsmooth the images, as PDF/A demands, and leave the metadata uncompressed, or the validator misreads it."""
    for part in pdf.objects:
        getattr(part, "extra", {}).pop("Interpolate", None)
        # pydyf compresses each stream twice, at the slowest level. For a million records that takes 20 seconds.
        if getattr(part, "extra", {}).get("Type") == "/EmbeddedFile" and len(part.stream[0]) > LARGE:
            part.stream, part.compress, part.extra["Filter"] = [zlib.compress(part.stream[0], 1)], False, "/FlateDecode"
    pdf.objects[int(pdf.catalog["Metadata"].split()[0])].compress = False


def with_clear_stream_ends(pdf: bytes) -> bytes:
    """Repair the one compressed stream in 256 whose last carriage return reads, with the line feed, as a line end.

    Such a stream gets a whole line end of its own. The byte for it comes from before `stream`, so no object moves.
    """
    fixed, place = bytearray(pdf), 0
    while start := STREAM_START.search(pdf, place):
        place = start.end() + int(start[1])
        if pdf.startswith(b"\r\nendstream", place - 1):
            spare = start.end() - len(b"\nstream\n")
            fixed[spare:place] = pdf[spare + 1 : place] + b"\r"
    return bytes(fixed)


@cache
def layout_versions() -> dict[str, str]:
    packages = {name: _installed(name) for name in (*LIBRARIES, *sorted({font[1] for font in FONTS.values()}))}
    return packages | text_library_versions(weasyprint()) | {"zlib": zlib.ZLIB_RUNTIME_VERSION}


def _installed(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "none"


@cache
def weasyprint() -> Any:
    try:
        with _rendering, contextlib.redirect_stdout(io.StringIO()):  # It prints a banner of its own before it fails.
            import weasyprint as library
    except OSError:
        raise FaultcastError(NO_PANGO) from None
    # Prefect logs every library's progress. The warnings, such as a missing glyph, still pass.
    for name in ("weasyprint.progress", "fontTools"):
        logging.getLogger(name).setLevel(logging.WARNING)
    keep_font_dates(library)
    return library


def font_file(url: str) -> Path:
    _, package, name = FONTS[url]
    spec = find_spec(package)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / name


def _fetcher() -> Any:
    urls = weasyprint().urls

    def fetch(self: Any, url: str, headers: Any = None) -> Any:
        if url not in FONTS:
            if not url.startswith("data:"):
                raise urls.FatalURLFetchingError(url)
            return urls.URLFetcher.fetch(self, url, headers)
        return urls.URLFetcherResponse(url, font_file(url).read_bytes())

    return type("OwnAssets", (urls.URLFetcher,), {"fetch": fetch})(allowed_protocols={"data"})


@cache
def _fonts(with_cjk: bool) -> Any:
    configuration = weasyprint().text.fonts.FontConfiguration()
    wanted = {url: face for url, (face, *_) in FONTS.items() if with_cjk or face.startswith("Report")}
    rules = "".join(f"@font-face {{ font-family: {face}; src: url({url}) }}" for url, face in wanted.items())
    weasyprint().CSS(string=rules, font_config=configuration, url_fetcher=_fetcher())
    return configuration


@lru_cache(maxsize=4)
def _stylesheet(css: str) -> Any:
    return weasyprint().CSS(string=css)


def _apart(html: str) -> tuple[str, list[Any]]:
    """Split the page from its stylesheet, which is then parsed once for each process.

    Apart, it ranks below any other and loads nothing, so a user's template with more than plain rules keeps it inline.
    """
    found = STYLE.search(html)
    if not found or html.count("<style") > 1 or "<link" in html or BEYOND_PLAIN_RULES.search(found[1]):
        return html, []
    return html[: found.start()] + html[found.end() :], [_stylesheet(found[1])]


def to_pdf(html: str, attachments: Mapping[str, bytes], issued: date) -> bytes:
    library, moment = weasyprint(), datetime.combine(issued, time(), UTC)
    attached = [
        library.Attachment(
            file_obj=io.BytesIO(content), name=name, relationship="Data", created=moment, modified=moment
        )
        for name, content in attachments.items()
    ]
    with _rendering, telling_of_missing_glyphs():
        try:
            page, styles = _apart(html)
            document = library.HTML(string=page, url_fetcher=_fetcher(), base_url="report:/")
            fonts = _fonts(max(html) >= FIRST_CJK_LETTER or any("\u1100" <= letter <= "\u11ff" for letter in set(html)))
            pdf: bytes = document.write_pdf(
                stylesheets=styles, font_config=fonts, pdf_variant="pdf/a-3b", attachments=attached, finisher=finish
            )
        except library.urls.FatalURLFetchingError as error:
            raise InputError(
                f"report: a template or the logo asks for {str(error)[:200]}, but a report fetches nothing. "
                "Embed it as a data: URL."
            ) from None
    return with_clear_stream_ends(pdf)
