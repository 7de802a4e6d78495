"""The two example scripts, against enumeration."""

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog


def run_example(name, capsys):
    """The script's names, and what it printed after each colon."""
    names = runpy.run_path(str(Path(__file__).parents[3] / "examples" / name), run_name="__main__")
    return names, dict(line.split(": ") for line in capsys.readouterr().out.splitlines())


def test_the_binary_example_finds_one_of_the_few_feasible_choices(capsys):
    example, printed = run_example("binary_constraints.py", capsys)
    feasible = [
        np.flatnonzero(choice).tolist()
        for choice in itertools.product((0, 1), repeat=len(example["PROFITS"]))
        if (example["NEEDS"] @ choice <= example["BUDGETS"]).all() and example["PROFITS"] @ choice >= example["TARGET"]
    ]
    assert list(map(int, printed["projects"].split())) in feasible and len(feasible) < 2**8 / 20
    assert float(printed["largest u(1 - u)"]) <= 1e-4


def test_the_robust_example_finds_the_optimum(capsys):
    """Once a vertex z is fixed for each scenario, what is left is a linear program in x."""
    example, printed = run_example("robust_two_stage.py", capsys)

    def vertices(demand, capacities):
        found = set()
        for order in itertools.permutations(range(4)):
            bought = np.diff(np.minimum(np.cumsum([0, *np.take(capacities, order)]), demand))
            found.add(tuple(bought[np.argsort(order)]))
        return found

    def optimum(purchases):
        rows = [[*(-example["DISCOUNTS"] * bought), -1] for bought in purchases] + [[1, 1, 1, 1, 0]]
        limits = [*(-purchases @ example["PRICES"]), example["BUDGET"]]
        return linprog([0, 0, 0, 0, 1], rows, limits, bounds=[(0, 1)] * 4 + [(None, None)]).fun

    choices = itertools.product(*(vertices(*scenario) for scenario in example["SCENARIOS"]))
    assert float(printed["worst-case cost"]) == pytest.approx(min(map(optimum, map(np.array, choices))), abs=1e-3)
