"""Why a figure or a state is as it is: a named cause with its figures."""

import math
from collections.abc import Callable, Mapping, Sequence
from string import Formatter
from typing import Any, Self

from pydantic import model_validator

from faultcast.core.text.formatting import day, number, percent, rough, title, whole, with_noun
from faultcast.core.text.i18n import ENGLISH, current, prose, series, speaking, term
from faultcast.core.text.messages import REMEDIES, SENTENCES
from faultcast.core.values import Value

FORMATS: dict[str, Callable[[Any], str]] = {
    ",": whole,
    "percent": percent,
    "number": number,
    "rough": rough,
    "floor": lambda value: rough(value, math.floor),
    "ceiling": lambda value: rough(value, math.ceil),
    "days": lambda count: with_noun(count, "day"),
    "title": title,
    "term": term,
    "terms": lambda listed: ", ".join(map(term, listed.split(", "))),
    "day": lambda iso: iso if current() == ENGLISH else day(iso),
}


class _Figures(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return FORMATS[format_spec](value) if format_spec in FORMATS else format(value, format_spec)


def sentence(message: str, figures: Mapping[str, object]) -> str:
    return _Figures().vformat(term(message), (), figures)


class Cause(Value):
    name: str
    figures: dict[str, "int | float | str | Cause | tuple[Cause, ...] | None"] = {}

    @property
    def english(self) -> str:
        with speaking(ENGLISH):
            return self.worded

    @property
    def worded(self) -> str:
        """Word the cause in the current language, with its remedy."""
        return self._said(with_remedy=True)

    @property
    def fact(self) -> str:
        """Word the cause in the current language with no remedy, for a reader who does not run faultcast."""
        return self._said(with_remedy=False)

    @property
    def remedies(self) -> str:
        """Word only what to do about the cause and its parts."""
        parts = (part.remedies for part in self.figures.values() if isinstance(part, Cause))
        return prose(*parts, sentence(REMEDIES.get(self.name, ""), self.figures))

    def _said(self, *, with_remedy: bool) -> str:
        def text(figure: object) -> object:
            if isinstance(figure, tuple):
                return series(part._said(with_remedy=with_remedy) for part in figure)
            return figure._said(with_remedy=with_remedy) if isinstance(figure, Cause) else figure

        figures = {key: text(figure) for key, figure in self.figures.items()}
        remedy = REMEDIES.get(self.name, "") if with_remedy else ""
        return prose(sentence(SENTENCES[self.name], figures), sentence(remedy, figures))


def because(name: str, /, **figures: float | str | Cause | tuple[Cause, ...] | None) -> Cause:
    return Cause(name=name, figures=figures)


def first_few(items: Sequence[int | str], most: int = 5) -> Cause | str:
    listed = ", ".join(map(str, items[:most]))
    return because("and-more", listed=listed) if len(items) > most else listed


class Explained(Value):
    """A value with a cause. Its English `reason` is for result.json, and follows from the cause."""

    cause: Cause | None = None
    """The cause is None in runs of release 0.1, which have a reason alone."""
    reason: str = ""

    @model_validator(mode="before")
    @classmethod
    def _worded(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("cause"), Cause):
            return given | {"reason": given["cause"].english}
        return given

    def why(self, *, with_remedy: bool = True) -> str:
        """Give the reason in the current language."""
        if self.cause is None:
            return self.reason
        return self.cause.worded if with_remedy else self.cause.fact

    def changed(self, **changes: Any) -> Self:
        return type(self)(**dict(self) | changes)
