"""Reliability growth models: short declarations over one fitting engine."""

from faultcast.models.catalogue import MODELS, fit
from faultcast.models.result import Fit

__all__ = ["MODELS", "Fit", "fit"]
