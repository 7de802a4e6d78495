"""Random instances with the sizes and sparsities of the test set TS2 of Gaudioso, Giallombardo and Miglionico."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from instances.family import Generator
from instances.piecewise_concave.instance import PiecewiseConcaveInstance, from_quadratics
from instances.piecewise_concave.quadratics import MAX_COEFFICIENTS

MAX_DENSE_ENTRIES = 100_000_000
SPARSE_FACTOR_ENTRIES = 2
"""Nonzeros in each row of a sparse B, which gives Q about five in each row."""


class PiecewiseConcaveGenerator(Generator):
    """Q = −(D + B Bᵀ / k) on a box, with b and c uniform in [−1, 1].

    D is diagonal and uniform in [0.1, 1]. Each row of B has k entries ±1: all n if Q is dense, two if it is sparse
    and none if it is diagonal. B Bᵀ is exact, so a seed gives the same bits with every BLAS.
    """

    variables: int = Field(20, ge=1, le=10_000)
    components: int = Field(5, ge=1, le=10_000)
    sparsity: Literal["dense", "sparse", "diagonal"] = "dense"
    seed: int = Field(1, ge=0)
    box: Literal["symmetric", "unit"] = "symmetric"
    """[−1, 1]ⁿ or [0, 1]ⁿ. The functions are the same in both."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.components * self.variables > MAX_COEFFICIENTS:
            raise ValueError(f"components × variables may be at most {MAX_COEFFICIENTS:,}")
        if self.sparsity == "dense" and self.components * self.variables**2 > MAX_DENSE_ENTRIES:
            raise ValueError(f"dense matrices may have at most {MAX_DENSE_ENTRIES:,} entries together")
        return self

    @property
    def name(self) -> str:
        return f"generated-{self.variables}-{self.components}-{self.sparsity}-{self.seed}" + "-unit" * (
            self.box == "unit"
        )

    def generate(self) -> PiecewiseConcaveInstance:
        random, size = np.random.default_rng(self.seed), self.variables
        components = [
            (self._matrix(random), random.uniform(-1, 1, size), random.uniform(-1, 1)) for _ in range(self.components)
        ]
        lower = np.zeros(size) if self.box == "unit" else -np.ones(size)
        return from_quadratics(components, lower, np.ones(size), name=self.name, generated=True)

    def _matrix(self, random: np.random.Generator) -> Any:
        from scipy.sparse import csr_array, diags_array

        size = self.variables
        diagonal = random.uniform(0.1, 1, size)
        if self.sparsity == "diagonal":
            return -diagonal
        count = size if self.sparsity == "dense" else min(SPARSE_FACTOR_ENTRIES, size)
        signs = random.choice([-1.0, 1.0], (size, count))
        if self.sparsity == "dense":
            return -(np.diag(diagonal) + signs @ signs.T / count)
        columns = np.concatenate([random.choice(size, count, replace=False) for _ in range(size)])
        factor = csr_array((signs.ravel(), columns, count * np.arange(size + 1)), shape=(size, size))
        return -(diags_array(diagonal) + factor @ factor.T / count)
