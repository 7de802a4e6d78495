"""The dual function as far as its planes show it, and what their weights say about the primal problem."""

import math
from typing import Any, NamedTuple

import numpy as np

from instances.instance import Vector
from solvers.dual import padded
from solvers.methods.bundle.planes import Planes
from solvers.oracle import Evaluation, Oracle
from solvers.proximal import WALL, proximal_step
from solvers.rounding import margin
from solvers.separable import Piece, SeparableOracle

FEASIBLE = 1e-10
"""An average satisfies a row if it misses it by no more than this share of the size of the row's terms."""


class Step(NamedTuple):
    point: Vector
    value: float
    """What the planes promise there."""


class CuttingModel:
    """One model for each subproblem of a separable oracle, and otherwise one for the whole function."""

    def __init__(self, oracle: Oracle, width: int) -> None:
        self._oracle, self.planes = oracle, Planes(width)
        self._separable = oracle if isinstance(oracle, SeparableOracle) and oracle.last_pieces() else None
        self.count = self._separable.subproblems if self._separable else 1
        self._constant = self._separable.constant if self._separable else 0.0
        self._shift = np.array(self._separable.right_side, np.float64) if self._separable else np.zeros(width)
        self._lower, self._upper = self._floor(0, width), np.full(width, np.inf)
        self._rays = 0
        self.is_exact = oracle.relaxation_is_fixed
        """Every plane and wall holds for one and the same function."""

    def add(self, point: Vector, evaluation: Evaluation) -> float:
        """Take in the oracle's answer. Returns the value of its planes at the point."""
        if self._separable:
            is_first, pieces = not len(self.planes.costs), self._separable.last_pieces()
            costs, slopes = (
                np.array([piece.cost for piece in pieces]),
                np.array([piece.usage for piece in pieces], np.float64),
            )
            self.planes.add(
                np.arange(self.count), costs, slopes, [(index, piece.choice) for index, piece in enumerate(pieces)]
            )
            if is_first and self._separable.mixtures:
                self._add_pieces(self._separable.mixtures)
            return self._constant + float(costs.sum() + point @ (slopes.sum(axis=0) - self._shift))
        slope = np.asarray(evaluation.subgradient, dtype=np.float64)
        self._widen(len(slope))
        known = slope[: len(point)]
        cost = evaluation.value - float(known @ point) + margin(float(np.abs(known) @ np.abs(point)), 8)
        primal = None if evaluation.primal is None else np.asarray(evaluation.primal, dtype=np.float64)
        self._add_pieces([(0, Piece(cost, slope, primal))])
        return evaluation.value

    def step(self, center: Vector, length: float, accuracy: float, weights: Vector | None = None) -> Step:
        """The proximal step from the center with the parameter t = `length`. It updates the planes' weights."""
        planes, center = self.planes, padded(center, len(self._shift))
        weights = planes.weights if weights is None else weights
        values = planes.costs + planes.slopes @ center
        least = np.full(self.count + 1, np.inf)
        np.minimum.at(least, planes.models, values)
        least[WALL] = 0.0
        heights, low, high = values - least[planes.models], self._lower - center, self._upper - center
        move = proximal_step(planes.slopes, heights, planes.models, self._shift, low, high, length, weights, accuracy)
        gain = weights @ heights + (weights @ planes.slopes - self._shift) @ move
        point = np.clip(center + move, self._lower, self._upper)
        return Step(point, float(self._constant + least.sum() - self._shift @ center + gain))

    def admit(self, point: Vector) -> tuple[Vector, bool]:
        """The nearest valid multipliers, and whether the way there has shown new limits for them."""
        valid = self._oracle.project(point.copy())
        if self._separable and self._separable.rays:
            new, self._rays = self._separable.rays[self._rays :], len(self._separable.rays)
            return valid, bool(new and self._add_pieces(new, are_walls=True))
        normal = point - valid
        if not np.abs(normal).max(initial=0.0) > 1e-12 * np.abs(point).max(initial=0.0):
            return valid, False
        # The oracle has limits of its own. Mostly they are bounds, which a projection undoes one by one.
        learned = False
        for row in np.flatnonzero(normal):
            probe = valid.copy()
            probe[row] = point[row]
            if (self._oracle.project(probe) == valid).all():
                (self._upper if normal[row] > 0 else self._lower)[row], learned = valid[row], True
        if not learned:
            self.is_exact, normal = False, normal / np.abs(normal).max()
            learned = bool(self._add_pieces([(0, Piece(float(normal @ valid), -normal, None))], are_walls=True))
        return valid, learned

    def forget_below(self, point: Vector, value: float) -> None:
        """Drop the planes that lie below a value of the function, as they do once the relaxation has been tightened."""
        planes = self.planes
        values = planes.costs + planes.slopes @ padded(point, len(self._shift))
        keep = (values >= value - 1e-9 * (abs(value) + np.abs(planes.costs))) | (planes.models == WALL)
        if not self._separable and keep[planes.models == 0].any() and not keep.all():
            lowest = np.where(keep & (planes.models == 0), values, np.inf).argmin()
            planes.weights[lowest] += planes.weights[~keep].sum()
            planes.retain(keep)

    def upper_bound(self, weights: Vector, center: Vector) -> float:
        """The cost of the average with these weights if it satisfies the relaxed rows, and otherwise ∞.

        By weak duality no multipliers give more. What it misses the rows by is charged at the center's prices.
        """
        planes, used = self.planes, np.flatnonzero(weights)
        shares, slopes, costs = weights[used], planes.slopes[used], planes.costs[used]
        rows = shares @ slopes - self._shift
        ends = np.where(rows > 0, self._upper, self._lower)
        missed = np.abs(rows) * np.isinf(ends)
        if not (missed <= FEASIBLE * (np.abs(slopes).max(axis=0) + np.abs(self._shift))).all():
            return math.inf
        charge = missed @ np.abs(padded(center, len(rows))) + rows @ np.where(np.isinf(ends), 0.0, ends)
        error = margin(abs(self._constant) + float(shares @ np.abs(costs)), len(used))
        return float(self._constant + shares @ costs + charge + error)

    def primal(self, weights: Vector) -> Vector | None:
        """The average of the planes' solutions."""
        totals: list[Any] = [0.0] * self.count
        for plane in np.flatnonzero(weights):
            index, choice = self.planes.choices[plane]
            if choice is None:
                return None
            totals[index] = totals[index] + weights[plane] * np.asarray(choice)
        return self._separable.join(totals) if self._separable else totals[0]

    def _add_pieces(self, pieces: list[tuple[int, Piece]], *, are_walls: bool = False) -> int:
        models = np.array([WALL if are_walls else index for index, _ in pieces])
        costs, slopes = np.array([piece.cost for _, piece in pieces]), np.array([piece.usage for _, piece in pieces])
        return self.planes.add(models, costs, slopes, [(index, piece.choice) for index, piece in pieces])

    def _widen(self, width: int) -> None:
        """Without the oracle's help a new row gets zeros. No earlier solution violated it, so the planes stay valid."""
        if (known := len(self._shift)) < width:
            entries = np.zeros((len(self.planes.costs), width - known))
            for plane, (_, choice) in enumerate(self.planes.choices):
                if choice is not None and (residual := self._oracle.residual(choice)) is not None:
                    entries[plane] = residual[known:width]
            self.planes.widen(entries)
            self._shift, self._lower = np.zeros(width), np.append(self._lower, self._floor(known, width))
            self._upper = np.append(self._upper, np.full(width - known, np.inf))

    def _floor(self, first: int, end: int) -> Vector:
        signed = bool(self._oracle.nonnegative) & (np.arange(first, end) >= self._oracle.leading_equalities)
        return np.where(signed, 0.0, -np.inf)
