"""What all blocks of the configuration share."""

import os
import re
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    PlainSerializer,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import CoreSchema, ErrorDetails

from faultcast.core.errors import InputError, suggest
from faultcast.core.failure_data import HOURS
from faultcast.core.user_files import from_disk, on_disk

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

ENVIRONMENT_NAME = re.compile(r"\$\{(\w+)\}")


class _RefusingInWords(ModelMetaclass):
    """A metaclass that words refusals. pydantic would call an __init__ for nested blocks too, without their context."""

    def __call__(cls, **given: Any) -> Any:
        return checked(cls, given, cls.__name__)  # type: ignore[arg-type]


class Block(BaseModel, metaclass=_RefusingInWords):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            known = list(cls.model_fields)
            for key in given:
                if key not in known:
                    raise ValueError(f"unknown key '{key}'. {suggest(str(key), known)}")
        return given

    def need_one_of(self, *keys: str) -> None:
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise ValueError(f"give exactly one of {', '.join(keys)}")


AnyBlock = TypeVar("AnyBlock", bound=Block)


def checked(kind: type[AnyBlock], given: dict[str, Any], where: str = "", folder: Path | None = None) -> AnyBlock:
    """Validate `given`, or raise an InputError that names each wrong key. Relative paths start at `folder`."""
    try:
        return kind.model_validate(given, context={"folder": folder})
    except ValidationError as error:
        # A list whose items were all refused is also reported as too short, which would mislead.
        problems = [problem for problem in error.errors() if problem["type"] != "too_short"] or error.errors()
        raise InputError("\n".join(_explain(problem, given, where) for problem in problems)) from None


def _explain(problem: ErrorDetails, given: Any, where: str) -> str:
    place, name = "", None
    for part in problem["loc"]:
        given = given[part] if isinstance(given, list) and isinstance(part, int) else _member(given, part)
        place += f"[{part + 1}]" if isinstance(part, int) else f".{part}"
        name = name or (_member(given, "name") if isinstance(part, int) else None)
    cause = "this key is missing. Add it" if problem["type"] == "missing" else problem["msg"]
    if problem["type"] in ("model_type", "tuple_type"):
        cause = "it must be a table, as in { key = value }" if problem["type"] == "model_type" else "it must be a list"
    cause = re.sub(r"^(Input|String|Tuple) should", "it must", cause.removeprefix("Value error, "))
    cause = cause.replace(" after validation", "")
    place = place.lstrip(".") + (f" ({name})" if name else "")
    return ": ".join(filter(None, (where, place, cause if cause[-1] in ".?" else f"{cause}.")))


def _member(block: Any, key: str | int) -> Any:
    return block.get(key) if isinstance(block, dict) else None


def expand(text: str, key: str) -> str:
    """Replace each ${NAME} from the environment. Done at the point of use, so no setting ever holds a secret."""

    def value(match: re.Match[str]) -> str:
        if not (found := os.environ.get(match[1], "").strip()):
            raise InputError(f"{key} needs the environment variable {match[1]}, which is not set. Set it.")
        return found

    return ENVIRONMENT_NAME.sub(value, text)


def _from_configuration_folder(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder")
    path = Path(on_disk(str(path)))
    return Path(folder, path.expanduser()) if folder else path


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggest(name, sorted(available_timezones()))
        hint = hint if hint.startswith("Did") else "Use a name such as Asia/Seoul."
        raise ValueError(f"unknown time zone '{name}'. {hint}") from None
    return name


def _singular(unit: str) -> str:
    name = unit.strip().lower().removesuffix("s")
    return name if name in HOURS else unit.strip()


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | dict) else value


class _ListOrItem(BeforeValidator):
    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        listed = handler(schema)
        return {"anyOf": [listed, listed["items"]]}


def _one_line(text: str) -> str:
    if not text.strip() or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise ValueError("it must be one line of visible text")
    return text.strip()


OneOrMany = _ListOrItem(_listed)
Positive = Annotated[float, Field(gt=0, lt=1e15)]
NotNegative = Annotated[float, Field(ge=0, lt=1e15)]
Whole = Annotated[int, Field(ge=0, lt=10**15)]
Share = Annotated[float, Field(ge=0, le=1)]
Chance = Annotated[float, Field(gt=0, lt=1)]
Text = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_one_line)]
Prose = Annotated[str, Field(min_length=1, max_length=4000)]
Names = Annotated[tuple[str, ...], OneOrMany]
Zone = Annotated[str, AfterValidator(_known_zone)]
Unit = Annotated[str, Field(min_length=1, max_length=40), AfterValidator(_singular)]
# Stored settings keep a file's name alone: the folders of one machine are no part of the evidence.
Location = Annotated[
    Path,
    AfterValidator(_from_configuration_folder),
    PlainSerializer(lambda path: from_disk(path.name), when_used="json"),
]
