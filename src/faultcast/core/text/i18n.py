"""The language that reports and messages are written in. JSON, logs and the command line stay English."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import GNUTranslations, NullTranslations
from importlib.resources import files
from io import BytesIO

ENGLISH = "en"
# These carry their own white space, so none follows them.
FULL_WIDTH_STOPS = ("。", "、")
_current = ContextVar("language", default=ENGLISH)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


def current() -> str:
    return _current.get()


def languages() -> tuple[str, ...]:
    """List English and each language that has a catalogue."""
    names = sorted(path.name for path in (files("faultcast.templates") / "locale").iterdir())
    return ENGLISH, *(name.removesuffix(".po") for name in names if name.endswith(".po"))


@cache
def catalogue(language: str) -> NullTranslations:
    """Compile a language's catalogue when first needed, so that a language is one file, with nothing to build."""
    if language == ENGLISH:
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    write_mo(compiled, read_po(BytesIO((files("faultcast.templates") / "locale" / f"{language}.po").read_bytes())))
    compiled.seek(0)
    return GNUTranslations(compiled)


def _(message: str, /, **figures: object) -> str:
    return catalogue(current()).gettext(message).format(**figures)


def ngettext(one: str, many: str, count: int, /, **figures: object) -> str:
    return in_number(one, many, count).format(count=count, **figures)


def in_number(one: str, many: str, count: int) -> str:
    return catalogue(current()).ngettext(one, many, count)


def marked(message: str) -> str:
    """Mark a message in a table for extraction. It is translated where it is used."""
    return message


def term(english: str) -> str:
    """Translate a marked word or title that a result holds in English, and leave other text, such as a user's."""
    return english and catalogue(current()).gettext(english)


def series(parts: Iterable[str]) -> str:
    """Join items that may hold commas themselves."""
    return _("; ").join(parts)


def prose(*sentences: str) -> str:
    """Join the sentences that are not empty into one paragraph."""
    spaced = (text if text.endswith(FULL_WIDTH_STOPS) else f"{text} " for text in sentences if text)
    return "".join(spaced).rstrip(" ")
