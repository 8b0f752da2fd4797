"""The models by name."""

from collections.abc import Iterable, Iterator

from faultcast.errors import InputError, suggest
from faultcast.models import gaps, processes
from faultcast.models.declaration import Model

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        processes.GOEL_OKUMOTO,
        processes.SCHNEIDEWIND,
        processes.DELAYED_S,
        processes.GAMMA,
        processes.WEIBULL,
        processes.LOG_NORMAL,
        processes.LOG_LOGISTIC,
        processes.FRECHET,
        processes.PARETO,
        processes.INFLECTION_S,
        processes.TRUNCATED_NORMAL,
        processes.GOMPERTZ,
        processes.TRUNCATED_GUMBEL,
        processes.LOMAX,
        processes.POWER_LAW,
        gaps.JELINSKI_MORANDA,
        gaps.GEOMETRIC,
        gaps.LITTLEWOOD_VERRALL,
    )
}
ALIASES = {"musa-okumoto": "lomax"}


def model_named(name: str) -> Model:
    if (model := MODELS.get(ALIASES.get(name, name))) is None:
        raise InputError(f"unknown model '{name}'. {suggest(str(name), [*MODELS, *ALIASES])}")
    return model


def declared(name: str) -> Model:
    """A model, or one of the families that occur only as limits."""

    def with_limits(models: Iterable[Model]) -> Iterator[Model]:
        for model in models:
            yield model
            yield from with_limits(model.limits)

    return next(model for model in with_limits(MODELS.values()) if model.name == name)
