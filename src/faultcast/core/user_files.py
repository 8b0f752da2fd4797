"""A user's files and folders: reading them, and naming them safely on any disk."""

import codecs
import glob
import hashlib
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from faultcast.core import size_limits
from faultcast.core.errors import InputError

LONGEST_BYTES = 80
WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
OWN_FILES = re.compile(r"index\.html|metrics\.prom|quarters\.(html|csv)|history\.sqlite.*", re.IGNORECASE)
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def folder_name(name: str) -> str:
    """Keep a safe name as its folder's name, and add a digest to any other, so that no two names share a folder."""
    name = unicodedata.normalize("NFC", name)
    safe = re.sub(r"[^\w. -]+", "-", name).encode()[:LONGEST_BYTES].decode(errors="ignore").strip(" .-")
    if safe == name and not WINDOWS_DEVICES.fullmatch(safe) and not OWN_FILES.fullmatch(safe):
        return safe
    return f"{re.sub(r'[-. ]+', '-', safe) or 'product'}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def on_disk(name: str) -> str:
    """Encode a name as UTF-8 if the locale cannot spell it, as any modern locale would."""
    try:
        os.fsencode(name)
    except UnicodeError:
        return os.fsdecode(name.encode())
    return name


def from_disk(name: str) -> str:
    """Return the text that a file's name or an argument stands for, whatever the locale."""
    try:
        return os.fsencode(name).decode()
    except UnicodeError:
        return name.encode(errors="replace").decode()


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Put the file's name before the message of any refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder. Give a file, or a glob such as exports/*.csv.")
        with path.open("rb") as file:
            # A read reserves as much as it is asked for, so only a pipe, which has no size, is asked for the most.
            most = path.stat().st_size if path.is_file() else size_limits.FILE_BYTES
            content = b"" if most > size_limits.FILE_BYTES else file.read(-1 if path.is_file() else most + 1)
        if max(path.stat().st_size, len(content)) > size_limits.FILE_BYTES:
            raise InputError(
                f"the file is over {size_limits.FILE_BYTES >> 20:,} MB. Export fewer columns, or in parts."
            )
    except FileNotFoundError:
        raise InputError("there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror}). Check its permissions.") from None
    return content


def marked_encoding(content: bytes) -> str | None:
    """Name the Unicode encoding that the first bytes give away."""
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > len(content[:200]) // 6 > min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def user_cache() -> Path:
    """Give the folder for the caches of a command that has no output folder."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "faultcast")


def matching(pattern: Path) -> list[Path]:
    """List the files that a path or a glob names."""
    if pattern.exists() or not glob.has_magic(str(pattern)):
        return [pattern]
    # A folder that exists is no pattern, whatever signs its name holds.
    root = next(folder for folder in pattern.absolute().parents if folder.exists())
    paths = sorted(path for path in root.glob(str(pattern.absolute().relative_to(root))) if path.is_file())
    if not paths:
        raise InputError(f"{pattern}: no file matches this pattern. Check the path.")
    return paths
