"""Why a figure or a state is as it is: a named cause with its figures."""

from typing import Any, Self

from pydantic import model_validator

from faultcast.sentences import sentence
from faultcast.values import Value


class Cause(Value):
    name: str
    figures: dict[str, "int | float | str | Cause | None"] = {}

    @property
    def english(self) -> str:
        figures = {key: value.english if isinstance(value, Cause) else value for key, value in self.figures.items()}
        return sentence(self.name, figures)


def because(name: str, /, **figures: float | str | Cause | None) -> Cause:
    return Cause(name=name, figures=figures)


class Explained(Value):
    """A value with a cause. Its English `reason` is for result.json, and follows from the cause."""

    cause: Cause | None = None
    """Runs of release 0.1 have a reason alone."""
    reason: str = ""

    @model_validator(mode="before")
    @classmethod
    def _worded(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("cause"), Cause):
            return given | {"reason": given["cause"].english}
        return given

    def changed(self, **changes: Any) -> Self:
        return type(self)(**dict(self) | changes)
