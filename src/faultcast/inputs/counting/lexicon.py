"""The former place of `inputs.lexicon`."""

from faultcast.inputs.lexicon import DEFECT, MILD, NOT_DEFECT, OUTCOMES, SEVERE, values_of

__all__ = ["DEFECT", "MILD", "NOT_DEFECT", "OUTCOMES", "SEVERE", "values_of"]
