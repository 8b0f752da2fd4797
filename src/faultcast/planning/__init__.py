"""The methods of the five papers. docs/methods.md says when to use each, and what it assumes."""

from faultcast.planning.borrowed_rate import borrowed_rate
from faultcast.planning.cost import release_cost
from faultcast.planning.failure_rate import failure_rate
from faultcast.planning.field import validate_in_field
from faultcast.planning.fixes import found_and_fixed
from faultcast.planning.phases import phase_model
from faultcast.planning.riac import predict_217plus

__all__ = [
    "borrowed_rate",
    "failure_rate",
    "found_and_fixed",
    "phase_model",
    "predict_217plus",
    "release_cost",
    "validate_in_field",
]
