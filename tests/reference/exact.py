"""Optima in exact arithmetic, and costs at every scale to try them on."""

import itertools
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from tests.reference.mstc import feasible_trees

SCALES = (1e-9, 1e-4, 1.0, 1e6, 1e12, 1e14, 4e13 + 1)
KINDS = {
    "whole multiples": lambda r, shape, scale: r.integers(0, 10, shape) * scale,
    "decimals": lambda r, shape, scale: np.array([float(f"{x * scale:.2g}") for x in r.uniform(0, 9, shape).flat]),
    "all digits": lambda r, shape, scale: r.uniform(-2, 9, shape) * scale,
    "offset, whole": lambda r, shape, scale: max(scale, 1) * 9 + r.integers(0, 9, shape),
    "offset, all digits": lambda r, shape, scale: scale + r.random(shape),
    "cancelling": lambda r, shape, scale: r.choice([-scale, scale], shape) + r.integers(0, 30, shape) / 10,
    "big M": lambda r, shape, scale: np.where(r.random(shape) < 0.25, scale, r.integers(1, 30, shape) / 10),
    "mixed": lambda r, shape, scale: r.random(shape) * r.choice([1e-9, 1, scale, 1e15], shape),
}
scales = st.sampled_from(SCALES)


def costs(kind, random, shape, scale):
    return np.reshape(KINDS[kind](random, shape, scale), shape).astype(float)


def total(values):
    return sum(map(Fraction, np.ravel(values).tolist()), Fraction(0))


def mstc_costs(instance):
    return {tuple(sorted(tree)): total(instance.weights[list(tree)]) for tree in feasible_trees(instance)}


def gap_costs(instance):
    machines, jobs = instance.costs.shape
    return {
        chosen: total(instance.costs[chosen, range(jobs)])
        for chosen in itertools.product(range(machines), repeat=jobs)
        if (np.bincount(chosen, instance.weights[chosen, range(jobs)], machines) <= instance.capacities).all()
    }


def qap_costs(instance):
    first, second = ([list(map(Fraction, row)) for row in each.tolist()] for each in (instance.first, instance.second))
    places = range(len(first))
    return {
        order: sum(first[i][j] * second[order[i]][order[j]] for i in places for j in places)
        for order in itertools.permutations(places)
    }
