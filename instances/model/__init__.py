"""Any mixed-integer linear model, from an MPS or LP file or from arrays, with the rows that stay in blocks."""

from instances.family import Family
from instances.model.files import read
from instances.model.instance import ModelInstance, from_arrays

__all__ = ["ModelInstance", "from_arrays", "read"]

FAMILY = Family("model", read, suffixes=(".mps", ".lp"), companions=(".dec",))
