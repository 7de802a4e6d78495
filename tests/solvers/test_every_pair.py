"""Every dual method on every problem with an oracle, with its defaults, against an optimum found without it."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pytest
from scipy.optimize import linprog

from instances import InputError, load
from solvers import DualMethod, OracleProblem, solve
from solvers.registry import algorithms, problems
from tests.reference.assignment import gap_packings, hull_optimum, qap_placements, random_qap
from tests.reference.mstc import spanning_trees
from tests.support.models import assignment_model

METHODS = [name for name, method in algorithms().items() if issubclass(method, DualMethod)]
PROBLEMS = [name for name, problem in problems().items() if issubclass(problem, OracleProblem)]
REFUSED = {("incremental", name) for name in ("academic", "mstc", "qap", "steiner")}

CLOSED = 0.9
"""The share of the distance from its first value to the optimum that a method must cover."""


class Case(NamedTuple):
    instance: Any
    options: dict
    optimum: float


def gap():
    instance = load("gap:type=d,machines=3,jobs=12")
    return Case(instance, {"heuristic_effort": 0}, hull_optimum(gap_packings(instance), np.ones(12)))


def qap():
    instance = random_qap(np.random.default_rng(3), 4, forest=True, least=1)
    return Case(instance, {"heuristic_moves": 50}, hull_optimum([qap_placements(instance)], np.ones(4)))


def mstc():
    instance = load("mstc:nodes=6,edges=12,conflicts=22,seed=2")
    trees = np.array([np.isin(np.arange(12), list(tree)) for tree in spanning_trees(instance)])
    block = trees @ instance.weights, trees[:, instance.conflicts].sum(axis=2)
    return Case(instance, {"preprocess": "none"}, hull_optimum([block], np.ones(22), equal=False))


def steiner():
    """The LP of one unit of flow from the first terminal to each other, on arcs bought once."""
    instance = load("steiner:width=4,height=4,holes=0,terminals=4")
    arcs, (root, *others) = np.concatenate([instance.edges, instance.edges[:, ::-1]]), instance.terminals
    nodes, each = np.eye(instance.nodes), np.eye(len(others))
    flows = np.kron(each, (nodes[arcs[:, 1]] - nodes[arcs[:, 0]]).T)
    optimum = linprog(
        np.concatenate([instance.weights, instance.weights, np.zeros(flows.shape[1])]),
        np.hstack([-np.tile(np.eye(len(arcs)), (len(others), 1)), np.eye(flows.shape[1])]),
        np.zeros(flows.shape[1]),
        np.hstack([np.zeros((len(flows), len(arcs))), flows]),
        (nodes[others] - nodes[root]).ravel(),
    ).fun
    return Case(instance, {"preprocess": "none", "start": "zero"}, optimum)


def model():
    """The assignment problem again, as a model whose jobs may also be left undone at a price."""
    instance = load("gap:type=d,machines=3,jobs=12")
    undone = [(np.array([0.0, 90.0]), np.array([0 * unit, unit])) for unit in np.eye(12)]
    optimum = hull_optimum([*gap_packings(instance), *undone], np.ones(12))
    return Case(assignment_model(instance, penalty=90), {"start": "zero"}, optimum)


CASES = {
    "academic": lambda: Case(load("lq"), {}, -math.sqrt(2)),
    "gap": cache(gap),
    "integer-quadratic": lambda: Case(load("example-3.1"), {}, 417),
    "model": cache(model),
    "mstc": cache(mstc),
    "qap": cache(qap),
    "steiner": cache(steiner),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_method_approaches_the_optimum_and_never_passes_it(problem, method):
    instance, options, optimum = CASES[problem]()
    if (method, problem) in REFUSED:
        with pytest.raises(InputError, match=f"{method} cannot run on {problem}: it needs"):
            solve(instance, method, options=options)
        return
    params = {"integer_gap": False} if "integer_gap" in algorithms()[method].model_fields else {}
    params |= {"max_iterations": 300} if (method, problem) == ("incremental", "model") else {}
    result = solve(instance, method, params, options)
    first, best = result.trace["value"][0], result.objective if problem == "academic" else result.lower_bound
    assert abs(optimum - first) > 0.5, "the start must leave the method something to do"
    assert CLOSED <= (best - first) / (optimum - first) <= 1 + 1e-8
    assert result.objective >= optimum - 1e-8
