"""The optional methods of a product, a block each. docs/methods.md describes them."""

import math
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from faultcast.settings.base import Block, Chance, NotNegative, OneOrMany, Positive, Share, Text, Unit, Whole
from faultcast.settings.source import Reference


def _known_model(name: str) -> str:
    from faultcast.models.catalogue import known_model

    return known_model(name)


ModelName = Annotated[str, AfterValidator(_known_model)]


class Schneidewind(Block):
    method: Literal[1, 2, 3] = 1
    first_period: Annotated[int, Field(ge=1)] | None = None
    """The first period of the fit, by default the one with the least mean square error."""
    min_window: Annotated[int, Field(ge=3)] | None = None


class Borrow(Block):
    """A Goel-Okumoto detection rate: given as `b` per `time_unit`, or fitted to `source`."""

    b: Positive | None = None
    time_unit: Unit | None = None
    source: Reference | None = None
    level: Chance = 0.95

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        self.need_one_of("b", "source")
        if self.time_unit and self.source:
            raise ValueError("time_unit is the unit of b. For a file, set it inside source")
        return self


class Phases(Block):
    """The phase-based model, fitted to `faults` by phase, or given by E (lifetime faults per KLOC) and B."""

    faults: Annotated[tuple[NotNegative, ...], Field(min_length=3, max_length=12)] | None = None
    E: Positive | None = None
    B: Positive | None = None
    through: Annotated[int, Field(ge=1, le=12)] | None = None
    """The last phase completed."""

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        self.need_one_of("faults", "E")
        if (self.E is None) != (self.B is None) or (self.E and not self.through):
            raise ValueError("give faults, or all of E, B and through")
        if self.faults is not None and not any(self.faults):
            raise ValueError("faults must hold at least one fault")
        return self


class Riac217Plus(Block):
    ksloc: Positive | None = None
    cmm_level: Literal[1, 2, 3, 4, 5] | None = None
    fault_density: Positive | None = None
    dsl: Annotated[float, Field(gt=0, le=1)] | None = None
    """The defect stabilisation level: the share of faults left when the product has stabilised."""
    first_release: bool = True
    months_to_stabilise: Positive | None = None
    duty_cycle: Annotated[float, Field(gt=0, le=1)] = 1
    fault_latency: Positive = 2
    fault_activation: Share = 1
    average_severity: Share = 0.5
    correction: Positive = 1
    months: Annotated[int, Field(ge=1, le=120)] = 24

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.cmm_level is None and None in (self.fault_density, self.dsl):
            raise ValueError("give cmm_level, or both fault_density and dsl")
        return self


class FieldValidation(Block):
    """Where testing ended in the product's own data, or a source whose time 0 is the release."""

    release_date: date | None = None
    release_time: Positive | None = None
    source: Reference | None = None

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        self.need_one_of("release_date", "release_time", "source")
        return self


class Cost(Block):
    fixed: NotNegative = 0
    per_time: NotNegative
    fix_in_test: NotNegative
    fix_in_field: NotNegative
    service_time: Positive
    model: ModelName | None = None
    lomax_shapes: Annotated[tuple[Positive, ...], Field(max_length=5)] = ()
    reliability: Chance | None = None
    mission: Positive | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.reliability is None) != (self.mission is None):
            raise ValueError("a reliability target needs both reliability and mission")
        return self


class Subdomain(Block):
    name: Text
    share: Annotated[float, Field(gt=0, le=1)] | None = None
    """The subdomain's share of the testing, for which test_cases may be given instead."""
    test_cases: Annotated[int, Field(gt=0)] | None = None
    usage: Share | None = None
    failures: Whole | None = None
    alpha: Positive | None = None
    beta: NotNegative | None = None


class FailureRate(Block):
    """A Bayesian failure rate. The prior defaults to Jeffreys's, and `failures` and `time` to the product's data."""

    alpha: Positive = 0.5
    beta: NotNegative = 0
    prior: Reference | None = None
    failures: Whole | None = None
    time: Positive | None = None
    level: Chance = 0.9
    target: Positive | None = None
    subdomain: Annotated[tuple[Subdomain, ...], OneOrMany] = ()
    from_components: bool = False
    priors: Literal["pooled", "separate"] = "pooled"
    exposure: Literal["own", "whole"] = "own"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        parts = self.subdomain
        if len({part.name for part in parts}) < len(parts):
            raise ValueError("two subdomains have the same name. Rename one")
        if not (all(p.share and not p.test_cases for p in parts) or all(p.test_cases and not p.share for p in parts)):
            raise ValueError("give every subdomain a share, or every subdomain test_cases")
        for key in ("share", "usage"):
            given = [value for part in parts if (value := getattr(part, key)) is not None]
            if given and (len(given) < len(parts) or not math.isclose(sum(given), 1, abs_tol=1e-3)):
                raise ValueError(f"subdomain.{key} adds up to {sum(given):g}. Give one for each, with a sum of 1")
        if any((part.failures is None) != self.from_components for part in parts):
            raise ValueError("give every subdomain its failures, or set from_components and give none")
        if self.failures is not None and (parts or self.from_components):
            raise ValueError("failures is the sum over the subdomains. Remove it")
        if self.priors == "pooled" and any(part.alpha or part.beta is not None for part in parts):
            raise ValueError('a subdomain\'s own alpha and beta need priors = "separate"')
        return self
