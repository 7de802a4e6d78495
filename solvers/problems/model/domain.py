"""The multipliers at which the Lagrangian is finite.

Along a ray r of a subproblem, the priced cost (c + Aᵀλ) · r must not fall. Each ray is thus a wall for λ. They are
collected as multipliers run into them. The wall of a slack, which is in one row only, is a mere bound.
"""

import numpy as np

from instances.instance import Vector
from solvers.problems.model import kernels
from solvers.problems.model.decomposition import Decomposition
from solvers.proximal import WALL, proximal_step
from solvers.separable import Piece

_MAX_ROUNDS = 500
_MAX_REPEATS = 4
_NEW_PER_ROUND = 50
_DUST = 1e-14


class Domain:
    def __init__(self, decomposition: Decomposition) -> None:
        self._decomposition, program, loose = decomposition, decomposition.program, decomposition.loose
        width = len(decomposition.rows.origins)
        self.rays: list[tuple[int, Piece]] = []
        """Each with the number of its subproblem."""
        self._known: set[tuple[float, bytes]] = set()
        self._slopes, self._costs, self._weights = np.zeros((0, width)), np.zeros(0), np.zeros(0)
        self._open_blocks = [index for index, block in enumerate(decomposition.blocks) if block.is_open]
        self._bounds = np.array([np.full(width, -np.inf), np.full(width, np.inf)])
        self._bounds[0, decomposition.rows.equalities :] = 0.0
        self._slacks = np.zeros((2, width), np.int64)
        """For a bound that no point has run into yet: 1 + its slack's place in `loose`, with the sign of the ray."""
        places = np.flatnonzero(np.isinf(program.lower[loose]) | np.isinf(program.upper[loose]))
        is_slack = np.diff(decomposition.rows.matrix[0])[loose[places]] == 1
        self._open_places = places[~is_slack]
        for place in places[is_slack]:
            self._bound_by(int(place))
        self.has_walls = bool(len(places) or self._open_blocks)

    def project(self, target: Vector) -> Vector:
        """The nearest multipliers behind all walls. If there are none, any."""
        low, high = self._bounds
        point, repeats, pressed = np.clip(target, low, high), 0, target
        for number in range(_MAX_ROUNDS if np.isfinite(target).all() and (low <= high).all() else 0):
            if not (violated := self._violated(point)):
                break
            if not self._add(violated) and number:
                # Rounding follows the length of the move, so a short second move gets rid of it.
                target, repeats = point, repeats + 1
                if repeats > _MAX_REPEATS:
                    break
            heights, walls = self._costs + self._slopes @ target, np.full(len(self._costs), WALL)
            weights = np.zeros(len(heights)) if repeats else self._weights
            move = proximal_step(
                self._slopes, heights, walls, 0 * target, low - target, high - target, 1.0, weights, 0.0
            )
            point, pressed = target + move, target + weights @ self._slopes
            point[np.abs(point) <= _DUST * np.abs(move).max(initial=0.0)] = 0.0
            point = np.clip(point, low, high)
        if (met := np.array([pressed < low, pressed > high]) & (self._slacks != 0)).any():
            self.rays += [self._loose_ray(abs(code) - 1, np.sign(code)) for code in self._slacks[met]]
            self._slacks[met] = 0
        return np.asarray(point)

    def _bound_by(self, place: int) -> None:
        decomposition = self._decomposition
        (starts, rows, values), column = decomposition.rows.matrix, decomposition.loose[place]
        row, entry = rows[starts[column]], values[starts[column]]
        for sign, end in ((-1, decomposition.program.lower[column]), (1, decomposition.program.upper[column])):
            side, limit = int(sign * entry < 0), -decomposition.costs[column] / entry
            if np.isinf(end) and (limit < self._bounds[1, row] if side else limit > self._bounds[0, row]):
                self._bounds[side, row], self._slacks[side, row] = limit, sign * (place + 1)

    def _violated(self, point: Vector) -> list[tuple[int, Piece]]:
        decomposition, found = self._decomposition, []
        if len(self._open_places):
            program, columns = decomposition.program, decomposition.loose[self._open_places]
            priced, sizes = decomposition.price(columns, point)
            endless = np.isinf(np.where(priced > 0, program.lower[columns], program.upper[columns]))
            falling = np.flatnonzero(endless & (np.abs(priced) > kernels.FLAT * sizes))
            worst = falling[np.argsort(-np.abs(priced[falling]) / sizes[falling], kind="stable")[:_NEW_PER_ROUND]]
            found = [self._loose_ray(self._open_places[each], -np.sign(priced[each])) for each in worst]
        for index in self._open_blocks:
            block = decomposition.blocks[index]
            if (ray := block.ray(*decomposition.price(block.columns, point))) is not None:
                found.append((index, decomposition.piece(index, ray)))
        return found

    def _loose_ray(self, place: int, sign: float) -> tuple[int, Piece]:
        decomposition = self._decomposition
        position, part = divmod(place, len(decomposition.parts))
        index, direction = len(decomposition.blocks) + int(part), np.zeros(len(decomposition.parts[part]))
        direction[position] = sign
        return index, decomposition.piece(index, direction)

    def _add(self, rays: list[tuple[int, Piece]]) -> bool:
        added = []
        for index, ray in rays:
            if (key := (ray.cost, ray.usage.tobytes())) not in self._known:
                self._known.add(key)
                self.rays.append((index, ray))
                added.append(ray)
        if added:
            self._slopes = np.vstack([self._slopes, *(ray.usage for ray in added)])
            self._costs = np.append(self._costs, [ray.cost for ray in added])
            self._weights = np.append(self._weights, np.zeros(len(added)))
        return bool(added)
