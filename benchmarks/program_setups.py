"""The same two experiments for dualrace and for its peers. Each writes its files and returns its command."""

import subprocess
import sys
from pathlib import Path

STEPS, SEEDS, WORKERS = [1, 2, 3, 4], 10, 2

_PROGRAM = r"""
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int count, char **words) {
    int size;
    FILE *file = fopen(words[1], "r");
    if (count != 4 || !file || fscanf(file, "%d", &size) != 1) return 1;
    while (clock() < CLOCKS_PER_SEC / 100) {}
    printf("bound: %d\nbest: %d\n", size - atoi(words[2]), size + atoi(words[2]) + atoi(words[3]));
    return 0;
}
"""

_LAB = r"""
from pathlib import Path

from downward.reports.absolute import AbsoluteReport
from lab.environments import LocalEnvironment
from lab.experiment import Experiment
from lab.parser import Parser


class Table(AbsoluteReport):
    INFO_ATTRIBUTES = []
    ERROR_ATTRIBUTES = ["domain", "problem", "algorithm", "unexplained_errors", "error"]


experiment = Experiment("out", LocalEnvironment(processes=WORKERS))
experiment.add_resource("solver", "solver")
parser = Parser()
parser.add_pattern("bound", r"bound: (\S+)", type=float, required=True)
parser.add_pattern("best", r"best: (\S+)", type=float, required=True)
experiment.add_parser(parser)
for path in sorted(Path("instances").resolve().iterdir()):
    for step in STEPS:
        for seed in range(SEEDS):
            run = experiment.add_run()
            run.add_resource("task", str(path), symlink=True)
            # With a time limit, Lab 8.10 waits a second for its monitor after each call.
            run.add_command("solve", ["{solver}", "{task}", str(step), str(seed)])
            names = {"algorithm": f"step-{step}", "domain": path.stem, "problem": str(seed)}
            for key, value in {**names, "id": list(names.values()), "error": "none"}.items():
                run.set_property(key, value)
experiment.add_step("build", experiment.build)
experiment.add_step("start", experiment.start_runs)
experiment.add_step("parse", experiment.parse)
experiment.add_fetcher(name="fetch")
experiment.add_report(Table(attributes=["bound", "best"]), outfile="report.html")
experiment.run_steps()
"""

_WORK = """
import time


def work(size, step):
    end = time.thread_time() + 0.01
    while time.thread_time() < end:
        pass
    return size + step
"""

_PLUGIN = """
from dataclasses import dataclass

import numpy as np

from solvers import Algorithm, Family, Instance, Problem


@dataclass(frozen=True, eq=False, kw_only=True)
class Sized(Instance):
    problem = "sized"
    number: int


FAMILY = Family("sized", lambda path: Sized(name=path.stem, number=int(path.read_text())))


class Identity(Problem):
    name = "sized"

    def cost(self, solution):
        return float(solution[0])


class Work(Algorithm):
    name = "work"
    step: int = 1

    def solve(self, problem, run):
        run.offer(np.array([work(problem.instance.number, self.step)]))
        run.record(run.objective)
        return "done"
"""

_BENCHOPT = {
    "objective.py": """
from benchopt import BaseObjective


class Objective(BaseObjective):
    name = "identity"

    def set_data(self, size):
        self.size = size

    def get_objective(self):
        return {"size": self.size}

    def evaluate_result(self, solution):
        return {"value": float(solution)}

    def get_one_result(self):
        return {"solution": 0}
""",
    "datasets/sized.py": """
from benchopt import BaseDataset


class Dataset(BaseDataset):
    name = "sized"
    parameters = {"size": SIZES}

    def get_data(self):
        return {"size": self.size}
""",
    "solvers/work.py": f"""
from benchopt import BaseSolver
{_WORK}

class Solver(BaseSolver):
    name = "work"
    parameters = {{"step": STEPS}}
    sampling_strategy = "run_once"

    def set_objective(self, size):
        self.size = size

    def run(self, _):
        self.solution = work(self.size, self.step)

    def get_result(self):
        return {{"solution": self.solution}}
""",
}


def prepare(folder: Path, sizes: list[int]) -> None:
    """The instances and the compiled program."""
    for size in sizes:
        _write(folder / f"instances/{size}.txt", f"{size}\n")
    _write(folder / "solver.c", _PROGRAM)
    subprocess.run(["cc", "-O2", "-o", "solver", "solver.c"], cwd=folder, check=True)


def our_program(folder: Path) -> list[str]:
    entry = r"""command = ["./solver", "{instance}", "{step}", "{seed}"]
parse = { lower_bound = 'bound: (\S+)', objective = 'best: (\S+)' }"""
    return _spec(folder, 'problem = "file"', entry)


def our_python(folder: Path) -> list[str]:
    _write(folder / "work.py", _WORK + _PLUGIN)
    return _spec(folder, 'problem = "sized"\nplugins = ["work.py"]', 'name = "work"')


def lab(folder: Path, peers: Path) -> list[str]:
    _write(folder / "experiment.py", f"{WORKERS = }\n{STEPS = }\n{SEEDS = }\n{_LAB}")
    return [str(peers / "bin/python"), "experiment.py", "--all"]


def benchopt(folder: Path, peers: Path, sizes: list[int]) -> list[str]:
    for name, text in _BENCHOPT.items():
        _write(folder / "benchmark" / name, f"SIZES = {sizes}\n{STEPS = }\n{text}")
    return [str(peers / "bin/benchopt"), "run", "benchmark", "-j", str(WORKERS), "-r", str(SEEDS), "--no-display"]


def _spec(folder: Path, head: str, entry: str) -> list[str]:
    shared = f'instances = ["instances"]\nseeds = {list(range(SEEDS))}\ntime_limit = 60'
    _write(folder / "spec.toml", f"{head}\n{shared}\n[[algorithms]]\nparams = {{ step = {STEPS} }}\n{entry}\n")
    return [str(Path(sys.executable).with_name("dualrace")), "run", "spec.toml", "--out", "out", f"--workers={WORKERS}"]


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
