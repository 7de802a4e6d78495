"""GAP: the assignment, and the Lagrangian bound with every knapsack solved again by the textbook recursion."""

import json
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.gap import GapInstance
from instances.instance import Vector
from solvers.certificates.arrays import Arrays, CertificateError, numbers, stored
from solvers.certificates.finding import Finding, Row, require_bound, require_cost

MAX_TABLE = 100_000
"""The largest capacity for which a table is used, which is much faster than a list of states."""
MAX_STATES = 2_000_000
"""A knapsack with more undominated loads than this is left unchecked."""


def check(instance: GapInstance, row: Row, arrays: Arrays) -> Finding:
    costs = -instance.costs if json.loads(row["options"]).get("maximize") else instance.costs
    for column, negated in (("profit", "objective"), ("profit_upper_bound", "lower_bound")):
        if column in row and row[column] != -row.get(negated, math.nan):
            raise CertificateError(f"{column} is not the negated {negated}")
    if "objective" in row:
        require_cost(row["objective"], _cost(instance, costs, numbers(arrays, "solution", len(costs))))
    infeasible = row.get("stop_reason") == "infeasible" and not _plainly_infeasible(instance)
    if "lower_bound" in row or infeasible:
        bound = _bound(instance, costs, multipliers := stored(arrays, "multipliers"))
        if bound is None:
            return Finding(unchecked=("lower_bound", "infeasible"))
        if "lower_bound" in row:
            sizes = (np.abs(costs) + np.abs(multipliers))[costs + multipliers < 0]
            require_bound(row["lower_bound"], bound, math.fsum(sizes) + math.fsum(np.abs(multipliers)))
        fitting = np.where(instance.weights <= instance.capacities[:, None], costs, -np.inf)
        if infeasible and not bound > math.fsum(fitting.max(axis=0)):
            raise CertificateError("it is called infeasible, but the bound does not exceed the dearest assignment")
    return Finding()


def _cost(instance: GapInstance, costs: Vector, machines: NDArray[Any]) -> float:
    if len(machines) != costs.shape[1]:
        raise CertificateError("the solution does not give each job one machine")
    for machine, capacity in enumerate(instance.capacities):
        if math.fsum(instance.weights[machine, machines == machine]) > capacity:
            raise CertificateError(f"the solution overloads machine {machine}")
    return math.fsum(costs[machine, job] for job, machine in enumerate(machines))


def _plainly_infeasible(instance: GapInstance) -> bool:
    """The lightest weights that fit exceed all the capacities together, or a job fits nowhere."""
    fitting = np.where(instance.weights <= instance.capacities[:, None], instance.weights, np.inf)
    return math.fsum(fitting.min(axis=0)) > math.fsum(instance.capacities)


def _bound(instance: GapInstance, costs: Vector, multipliers: Vector) -> float | None:
    if multipliers.shape != costs.shape[1:]:
        raise CertificateError("there is not one multiplier for each job")
    total = -math.fsum(multipliers)
    for prices, weights, capacity in zip(costs + multipliers, instance.weights, instance.capacities, strict=True):
        if (cheapest := (_by_table if capacity <= MAX_TABLE else _by_states)(prices, weights, capacity)) is None:
            return None
        total += cheapest
    return total


def _by_table(prices: Vector, weights: Vector, capacity: float) -> float:
    """The least price of a load within the capacity, from that for each smaller capacity."""
    cheapest, useful = np.zeros(int(capacity) + 1), (prices < 0) & (weights <= capacity)
    for price, weight in zip(prices[useful], weights[useful].astype(int), strict=True):
        cheapest[weight:] = np.minimum(cheapest[weight:], cheapest[: len(cheapest) - weight] + price)
    return float(cheapest[-1])


def _by_states(prices: Vector, weights: Vector, capacity: float) -> float | None:
    """The same, from the loads that no lighter one undercuts."""
    loads, values = np.zeros(1), np.zeros(1)
    for price, weight in zip(prices[prices < 0], weights[prices < 0], strict=True):
        fits = loads + weight <= capacity
        loads, values = np.append(loads, loads[fits] + weight), np.append(values, values[fits] + price)
        order = np.argsort(loads, kind="stable")
        loads, values = loads[order], values[order]
        undominated = values < np.append(np.inf, np.minimum.accumulate(values)[:-1])
        loads, values = loads[undominated], values[undominated]
        if len(loads) > MAX_STATES:
            return None
    return float(values.min())
