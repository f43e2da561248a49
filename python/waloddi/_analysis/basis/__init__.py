"""Design values: one lower bound that allows for not knowing the family."""

from .pooling import pooled_basis_values
from .result import BasisValue
from .value import basis_value, basis_values

__all__ = ["BasisValue", "basis_value", "basis_values", "pooled_basis_values"]
