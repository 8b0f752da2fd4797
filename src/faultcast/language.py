"""The language that reports and messages are written in. JSON, logs and the command line stay English."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from gettext import GNUTranslations, NullTranslations
from importlib.resources import files
from io import BytesIO

ENGLISH = "en"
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


@cache
def catalogue(language: str) -> NullTranslations:
    """Compiled as it is first needed, so that a language is one file, with nothing to build."""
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


def plural(one: str, many: str, count: int, /, **figures: object) -> str:
    return catalogue(current()).ngettext(one, many, count).format(count=count, **figures)


def marked(message: str) -> str:
    """For a message in a table, which is translated where it is used."""
    return message
