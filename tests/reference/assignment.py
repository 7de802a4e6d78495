"""Plain references for GAP and QAP by enumeration, which share no code with the solvers."""

import itertools

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

from instances.gap import from_arrays
from instances.qap import QapInstance

randoms = st.integers(0, 2**32).map(np.random.default_rng)


def all_vectors(values, length):
    return np.array(list(itertools.product(range(values), repeat=length)))


def hull_optimum(blocks, right_side, *, equal=True):
    """The optimum of a Lagrangian dual: the cheapest mixture of each block's (costs, rows) that meets the rows."""
    costs, rows = (np.concatenate(each) for each in zip(*blocks, strict=True))
    mixtures = np.repeat(np.eye(len(blocks)), [len(block[0]) for block in blocks], axis=1)
    if equal:
        return linprog(costs, A_eq=np.vstack([mixtures, rows.T]), b_eq=[1] * len(blocks) + list(right_side)).fun
    return linprog(costs, rows.T, right_side, mixtures, np.ones(len(blocks))).fun


@st.composite
def small_gaps(draw):
    """Some are infeasible, and some have negative or fractional costs, zero weights or jobs that fit nowhere."""
    random = draw(randoms)
    shape = machines, jobs = random.integers(1, 4), random.integers(1, 7)
    costs = random.integers(-5, 30, shape) + draw(st.booleans()) * random.random(shape)
    return from_arrays(costs, random.integers(0, 10, shape), random.integers(0, 4 + 9 * jobs // machines, machines))


def gap_costs(instance):
    """The cost of every feasible assignment."""
    machines, jobs = instance.costs.shape
    held = all_vectors(machines, jobs)[:, None, :] == np.arange(machines)[:, None]
    feasible = ((held * instance.weights).sum(axis=2) <= instance.capacities).all(axis=1)
    return (held * instance.costs).sum(axis=(1, 2))[feasible]


def gap_packings(instance):
    subsets = all_vectors(2, instance.costs.shape[1])
    fitting = (subsets[subsets @ w <= b] for w, b in zip(instance.weights, instance.capacities, strict=True))
    return [(packings @ costs, packings) for packings, costs in zip(fitting, instance.costs, strict=True)]


def gap_lagrangian(instance, multipliers):
    return sum((costs + rows @ multipliers).min() for costs, rows in gap_packings(instance)) - multipliers.sum()


def random_qap(random, size, forest, least=0):
    """Asymmetric matrices with nonzero diagonals."""
    first, second = random.integers(least, 10, (2, size, size)).astype(float)
    if forest:
        linked = np.eye(size, dtype=bool)
        for child in range(1, size):
            parent = random.integers(child)
            linked[parent, child] = linked[child, parent] = random.random() < 0.85
        order = random.permutation(size)
        first *= linked[np.ix_(order, order)]
    return QapInstance(name="random", first=first, second=second)


def qap_cost(instance, placement):
    pairs = itertools.product(enumerate(placement), repeat=2)
    return sum(instance.first[i, j] * instance.second[here, there] for (i, here), (j, there) in pairs)


def qap_placements(instance):
    """The cost of every map from facilities to locations, and how many it puts at each."""
    size = len(instance.first)
    placements = all_vectors(size, size)
    return np.array([qap_cost(instance, each) for each in placements]), np.eye(size)[placements].sum(axis=1)
