"""The relaxed solution x^k, and the three ways to bring it up to date at new multipliers."""

from instances.instance import Vector
from solvers.dual import Dual
from solvers.oracle import Evaluation, ImprovingOracle
from solvers.separable import SeparableOracle


class Relaxed:
    """Minimizes the Lagrangian fully each time, which satisfies (12) whenever anything does."""

    def __init__(self, dual: Dual, multipliers: Vector) -> None:
        self.dual = dual
        self.current = dual.evaluate(multipliers)
        """L̃(λ, x) of (10) and g̃(x) of (11)."""
        self.evaluated = True
        """`current` came from `Dual.evaluate`."""
        self.minimal = True
        """x is known to minimize the Lagrangian."""
        self.passes = 0.0
        """The effort after x⁰, in solutions of the whole relaxed problem."""

    def update(self, multipliers: Vector) -> None:
        self.current = self.dual.evaluate(multipliers)
        self.evaluated = self.minimal = True
        self.passes += 1


class Improved(Relaxed):
    """Takes the first better solution that the oracle finds. Each call counts as a pass."""

    def __init__(self, dual: Dual, multipliers: Vector, oracle: ImprovingOracle) -> None:
        super().__init__(dual, multipliers)
        self._oracle = oracle

    def update(self, multipliers: Vector) -> None:
        assert self.current.primal is not None
        better = self._oracle.improve(multipliers, self.current.primal)
        if better is None:
            return super().update(multipliers)
        self.current = better
        self.evaluated = self.minimal = False
        self.passes += 1


class Interleaved(Relaxed):
    """Solves `batch` subproblems in turn and, if `strict`, further ones until (12) holds (Corollary 2.4)."""

    def __init__(self, dual: Dual, multipliers: Vector, oracle: SeparableOracle, batch: int, strict: bool) -> None:
        super().__init__(dual, multipliers)
        self._oracle, self._batch, self._strict = oracle, batch, strict
        self._pieces = [oracle.solve_subproblem(index, multipliers) for index in range(oracle.subproblems)]
        self._cost, self._rows = oracle.totals(self._pieces)
        self._solves = 0
        self._point = multipliers
        self._solved_at_point = oracle.subproblems

    def update(self, multipliers: Vector) -> None:
        count = self._oracle.subproblems
        if multipliers is not self._point:
            self._point, self._solved_at_point = multipliers, 0
        improved = False
        for solved in range(1, count + 1):
            improved |= self._solve_next(multipliers)
            if solved >= self._batch and (improved or not self._strict):
                break
        rows = self._rows
        equalities = rows[: self._oracle.leading_equalities] if self._oracle.nonnegative else rows
        if rows.max(initial=0.0) <= 0 and not equalities.any():
            self._oracle.assemble(self._pieces)
        self.current = Evaluation(self._cost + float(multipliers @ rows), rows.copy())
        self.evaluated, self.minimal = False, self._solved_at_point >= count
        self.passes = self._solves / count

    def _solve_next(self, multipliers: Vector) -> bool:
        index = self._solves % self._oracle.subproblems
        old, new = self._pieces[index], self._oracle.solve_subproblem(index, multipliers)
        self._solves += 1
        self._solved_at_point += 1
        change = new.usage - old.usage
        self._pieces[index] = new
        self._cost += new.cost - old.cost
        self._rows += change
        return new.cost - old.cost + float(multipliers @ change) < 0
