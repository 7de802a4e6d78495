"""Any mixed-integer linear model, from an MPS or LP file or from arrays, with the rows that stay in blocks."""

from instances.family import Family
from instances.model.files import read
from instances.model.instance import ModelInstance, from_arrays
from instances.model.writing import write

__all__ = ["ModelInstance", "from_arrays", "read", "write"]

FAMILY = Family("model", read, write, (".mps", ".lp"), companions=(".dec",))
