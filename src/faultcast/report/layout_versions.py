"""The versions that can change a PDF's bytes without changing a figure."""

import zlib
from functools import cache
from importlib.metadata import PackageNotFoundError, version

from faultcast.report.pdf import FONTS, weasyprint

LIBRARIES = ("weasyprint", "pydyf", "fonttools", "pillow", "tinycss2", "jinja2", "babel")


@cache
def layout_versions() -> dict[str, str]:
    text = weasyprint().text.ffi
    text.ffi.cdef("const char *hb_version_string(void);", override=True)
    pango = text.pango.pango_version()
    return {name: _installed(name) for name in (*LIBRARIES, *sorted({font[1] for font in FONTS.values()}))} | {
        "pango": f"{pango // 10000}.{pango // 100 % 100}.{pango % 100}",
        "harfbuzz": text.ffi.string(text.harfbuzz.hb_version_string()).decode(),
        "font subsetter": "harfbuzz" if text.harfbuzz_subset else "fonttools",
        "zlib": zlib.ZLIB_RUNTIME_VERSION,
    }


def _installed(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "none"
