import itertools
import json
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orchestrator
from instances import load
from instances.gap.instance import from_arrays
from instances.mstc import write
from orchestrator.verification import verify
from solvers import solve
from solvers.certificates import gap
from solvers.certificates.arrays import CertificateError

METHODS = [{"name": name, "params": {"max_iterations": 60}} for name in ("nsbb", "volume")]
GROUPS = {
    "mstc": {"instances": ["mstc:seed=2"]},
    "steiner": {
        "instances": ["steiner:width=9,height=9,terminals=6,holes=1,hole_size=2"],
        "options": {"preprocess": ["none", "degree", "full"]},
    },
    "gap": {"instances": ["gap:type=c,machines=3,jobs=15"], "options": {"maximize": [False, True]}},
    "qap": {"instances": ["qap:size=6"]},
    "academic": {"instances": ["cb2"]},
}


@pytest.fixture(scope="module")
def original(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("verified")
    spec = {"algorithms": METHODS, "groups": [{"name": name, **group} for name, group in GROUPS.items()]}
    assert set(orchestrator.run(spec, out=folder, mlflow=False)["status"]) == {"ok"}
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "out")


def first_task(folder, problem):
    return pd.read_parquet(folder / "results.parquet").query("problem == @problem")["task_id"].iloc[0]


def change_row(folder, problem, column, change):
    rows = pd.read_parquet(folder / "results.parquet")
    at = rows["task_id"] == first_task(folder, problem)
    rows.loc[at, column] = rows.loc[at, column].map(change)
    rows.to_parquet(folder / "results.parquet")


def change_array(folder, problem, name, change):
    arrays = pd.read_parquet(folder / "solutions.parquet")
    (at,) = arrays.index[(arrays["task_id"] == first_task(folder, problem)) & (arrays["name"] == name)]
    arrays.at[at, "values"] = change(arrays.at[at, "values"].copy())
    arrays.to_parquet(folder / "solutions.parquet")


def test_true_results_pass_and_the_command_says_what_it_did_not_check(folder, dualrace):
    change_row(folder, "gap", "lower_bound", lambda bound: bound)  # Saving it again alone refutes nothing.
    assert dualrace("verify", folder).stdout.splitlines() == [
        "Confirmed: 12 bounds, 14 solutions, 0 proofs of infeasibility.",
        "Taken on trust in 4 of those results: steiner: the reductions keep an optimal tree.",
        "Not checked: 2 solutions of academic.",
        "Not checked: 2 bounds of qap.",
    ]


@pytest.mark.parametrize("problem", ["mstc", "steiner", "gap"])
@pytest.mark.parametrize(
    ("tamper", "name", "change"),
    [
        (change_row, "lower_bound", lambda bound: bound + 0.001),
        (change_row, "lower_bound", lambda bound: np.inf),
        (change_row, "objective", lambda cost: cost - 1),
        (change_row, "stop_reason", lambda _: "infeasible"),
        (change_array, "solution", lambda values: np.full_like(values, values[0])),
        (change_array, "solution", lambda values: values - 10**6),
        (change_array, "multipliers", lambda values: 0 * values),
        (change_array, "multipliers", lambda values: values * np.nan),
    ],
)
def test_tampering_is_refuted_in_that_task_alone(folder, problem, tamper, name, change):
    tamper(folder, problem, name, change)
    (refutation,) = verify(folder).refuted
    assert first_task(folder, problem) in refutation


def test_missing_or_damaged_certificates_fail_the_command(folder, dualrace):
    (folder / "solutions.parquet").write_bytes(b"no Parquet")
    assert "REFUTED" in dualrace("verify", folder, status=1).stdout
    (folder / "solutions.parquet").unlink()
    assert len(verify(folder).refuted) == 14


def test_a_damaged_part_hides_no_other_refutation(folder):
    change_row(folder, "gap", "lower_bound", lambda bound: bound + 1)
    (folder / "parts").mkdir(exist_ok=True)
    (folder / "parts" / "torn.parquet").write_bytes(b"no Parquet")
    audit = verify(folder)
    damage, tampering = audit.refuted
    assert "torn.parquet" in damage and first_task(folder, "gap") in tampering
    assert audit.checked["lower_bound"] == 11


def test_an_instance_file_may_move_but_not_change(cluster, tmp_path):
    write(load("mstc:seed=1"), tmp_path / "a.cms")
    orchestrator.run(
        {"instances": [str(tmp_path / "a.cms")], "algorithms": METHODS}, out=tmp_path / "out", mlflow=False
    )
    (tmp_path / "data").mkdir()
    (tmp_path / "a.cms").rename(tmp_path / "data/a.cms")
    assert verify(tmp_path / "out").unavailable and not verify(tmp_path / "out").checked
    assert verify(tmp_path / "out", tmp_path / "data").checked["lower_bound"] == 2
    write(load("mstc:seed=2"), tmp_path / "a.cms")
    assert "no longer the instance" in str(verify(tmp_path / "out").unavailable)


@pytest.mark.parametrize("scale", [1, 2 * gap.MAX_TABLE], ids=["table", "states"])
@given(st.integers(0, 10**6))
def test_the_gap_bound_is_that_of_brute_force(scale, seed):
    random = np.random.default_rng(seed)
    weights, capacities = scale * random.integers(0, 9, (2, 6)), scale * random.integers(0, 25, 2)
    instance = from_arrays(random.integers(1, 9, (2, 6)), weights, capacities)
    multipliers, subsets = random.uniform(-12, 2, 6), np.array(list(itertools.product([0, 1], repeat=6)))
    machines = zip(instance.costs, instance.weights, instance.capacities, strict=True)
    bound = sum((subsets @ (c + multipliers))[subsets @ w <= b].min() for c, w, b in machines) - multipliers.sum()
    gap.check(instance, {"options": "{}", "lower_bound": bound}, {"multipliers": multipliers})
    with pytest.raises(CertificateError):
        gap.check(instance, {"options": "{}", "lower_bound": bound + 1e-4}, {"multipliers": multipliers})


@pytest.mark.parametrize(("weights", "capacities"), [([[3, 3, 3], [3, 3, 3]], [5, 5]), ([[9, 1], [9, 1]], [8, 8])])
def test_a_true_proof_of_infeasibility_passes(weights, capacities):
    instance = from_arrays(np.ones_like(weights), weights, capacities)
    result = solve(instance, "volume")
    assert result.stop_reason == "infeasible"
    assert not gap.check(instance, {"options": json.dumps({}), "stop_reason": "infeasible"}, result.arrays).unchecked
