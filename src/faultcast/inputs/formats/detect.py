"""Tell a file's encoding and format from its content, and read it."""

import re

from faultcast.core import size_limits
from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.core.user_files import marked_encoding
from faultcast.inputs import vocabulary
from faultcast.inputs.formats.archives import is_archive, unpack
from faultcast.inputs.formats.delimited import read_delimited
from faultcast.inputs.formats.html_export import is_html, read_html
from faultcast.inputs.formats.json_export import read_json
from faultcast.inputs.formats.workbook import SIGNATURES, read_workbook
from faultcast.inputs.formats.xml_export import read_xml
from faultcast.inputs.tables.column_names import KNOWN_HEADERS
from faultcast.inputs.tables.dates import month_numbers
from faultcast.inputs.tables.table import Table
from faultcast.settings.source import Source

CODE_PAGES = ("cp1252", "cp949", "cp932", "cp1251", "gb18030", "latin-1")
BAD_ESCAPE = re.compile(r'[^\0-\x7f]\\[^"\\/bfnrtu]')
SAMPLE_BYTES = 200_000
BROWSER_PROSE = b"This XML file does not appear"
OTHER_ARCHIVES = (b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"BZh91AY", b"\x28\xb5\x2f\xfd")


def to_utf8(content: bytes, encoding: str | None, warnings: list[Cause]) -> bytes:
    """Convert `content` to UTF-8 with no byte-order mark."""
    encoding = marked_encoding(content) or encoding
    if encoding is None:
        if _decodes(content, "utf-8"):
            return content
        declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", content)
        encoding = declared[1].decode() if declared else _page_charset(content) or _code_page(content, warnings)
    try:
        return content.decode(encoding).lstrip("\ufeff").encode()
    except (UnicodeError, LookupError) as error:
        line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(
            f"line {line} is not valid {encoding}. Save the file as UTF-8, or set source.encoding (--encoding)."
        ) from None


def _page_charset(content: bytes) -> str | None:
    """Return the encoding that an HTML page declares, unless it was saved again in another."""
    declared = re.search(rb"""<meta[^<>]*charset=["']?([\w-]+)""", content[:4096], re.IGNORECASE)
    return declared[1].decode() if declared and _decodes(content, declared[1].decode()) else None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        return content.isascii() or bool(content.decode(encoding))
    except (UnicodeError, LookupError):
        return False


def _code_page(content: bytes, warnings: list[Cause]) -> str:
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:SAMPLE_BYTES]
    possible = [page for page in CODE_PAGES if _decodes(content, page)]
    if re.match(rb"\s*[\[{]", content):
        # A Japanese letter can end in the byte of a backslash, which a wrong code page leaves as a bad escape.
        possible = [page for page in possible if not BAD_ESCAPE.search(sample.decode(page, "ignore"))] or possible
    best = max(possible, key=lambda page: _known_words(sample.decode(page, "ignore")))
    if _known_words(sample.decode(best, "ignore")):
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(sample.rpartition(b"\n")[0] or sample, cp_isolation=possible).best()
    best = guess.encoding if guess else possible[0]
    warnings.append(because("not-utf-8", encoding=best))
    return best


def _known_words(text: str) -> int:
    known = KNOWN_HEADERS.union(
        month_numbers(), vocabulary.DEFECT, vocabulary.REJECTED, vocabulary.DUPLICATE, vocabulary.CLOSED
    )
    cells = {cell for cell in re.split(r'[,;\t|"/<>\r\n]', text) if not cell.isascii()}
    # A wrong code page can turn letters into signs, which folding would drop to leave a known word.
    return sum(vocabulary.fold(cell) in known for cell in cells if re.fullmatch(r"[\w\s.()'’-]+", cell))


def read_table(content: bytes, source: Source, warnings: list[Cause]) -> Table:
    named = [name for name in source.columns.model_dump().values() if name]
    if is_archive(content):
        content = unpack(content)
    if content.startswith(SIGNATURES):
        return read_workbook(content, source.sheet, named)
    if content.startswith(b"%PDF"):
        raise InputError("this is a PDF. Give the export itself: CSV, JSON, XML or xlsx.")
    if re.match(rb"version \S+\noid sha256:", content):
        raise InputError("this is a Git LFS pointer. Fetch the file itself with `git lfs pull`.")
    if content.startswith(OTHER_ARCHIVES) or content[257:263] in (b"ustar\0", b"ustar "):
        raise InputError("this archive is neither a zip nor a gzip of one file. Unpack it, and give the export itself.")
    content = to_utf8(content, source.encoding, warnings).removesuffix(b"\x1a")
    if content.startswith(BROWSER_PROSE):
        content = content[max(content.find(b"<"), 0) :]
    if not re.search(rb"[^\s,;]", content):
        raise InputError("the file is empty. Export it again; an empty export is no evidence of few faults.")
    if re.match(rb"\s*(```|(//|/\*).*(\n\s*)?[\[{])", content):
        raise InputError("line 1 is a comment or a code fence, not data. Remove it, and any like it.")
    if opening := re.match(rb'\s*(<[?!\w]|\{\s*["}]|\[\s*[\[\]{]|\[\s*[-\d"](?s:.*)\]\s*$)', content):
        if len(content) > size_limits.DOCUMENT_BYTES:
            raise InputError(
                f"JSON, XML and HTML may be {size_limits.DOCUMENT_BYTES >> 20} MB at most. Export as CSV, or in parts."
            )
        text = content.decode()
        if not opening[1].startswith(b"<"):
            return read_json(text, named, warnings)
        return read_html(text, source.sheet, named) if is_html(text) else read_xml(text, source.sheet, named)
    return read_delimited(content, named, warnings)
