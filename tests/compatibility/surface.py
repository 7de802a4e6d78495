"""The public surface as a set of lines, one for each thing that a user's program may rely on.

`python -m tests.compatibility.surface` prints it. A release saves that as a new `surface-N.txt`.
"""

import dataclasses
import importlib
import inspect
import tempfile
from pathlib import Path

import typer
from pydantic import BaseModel

from instances import load
from instances.family import families
from orchestrator.cli import build_app
from orchestrator.planning.spec import AlgorithmEntry, Group, Spec
from orchestrator.planning.tasks import COLUMNS
from orchestrator.tuning.driver import Tuned
from orchestrator.tuning.scenarios.irace.keys import Assignments
from orchestrator.tuning.scenarios.toml_keys import ParameterKeys, ReferenceKeys, ScenarioKeys
from orchestrator.tuning.search.method import Method
from solvers import InputError, registry, solve

MODULES = [
    "dualrace",
    "orchestrator",
    "solvers",
    "solvers.certificates",
    "solvers.problems.piecewise_concave",
    "instances",
    *(f"instances.{problem}" for problem in ("gap", "mstc", "piecewise_concave", "qap", "steiner")),
]
KEYS = {
    "spec": Spec,
    "spec groups": Group,
    "spec algorithms": AlgorithmEntry,
    "scenario": ScenarioKeys,
    "scenario space": ParameterKeys,
    "scenario reference": ReferenceKeys,
    "scenario race": Method,
}
IRACE_KEYS = """testType confidence firstTest eachTest mu nbIterations minNbSurvival nbConfigurations
    nbExperimentsPerIteration elitist elitistNewInstances elitistLimit softRestart softRestartThreshold sampleInstances
    postselection parameterFile forbiddenFile configurationsFile digits execDir maxExperiments seed deterministic
    parallel instances trainInstancesDir trainInstancesFile testInstances testInstancesDir testInstancesFile
    testNbElites targetRunner targetRunnerLauncher targetRunnerLauncherArgs targetCmdline targetRunnerRetries
    targetRunnerTimeout scenarioFile logFile quiet debugLevel loadBalancing mpi budgetEstimation minMeasurableTime
    cappingType cappingAfterFirstTest boundType boundDigits boundPar boundAsTimeout maxTime minExperiments capping
    boundMax targetEvaluator batchmode recoveryFile blockSize testIterationElites forbiddenExps initConfigurations
    parameters repairConfiguration targetRunnerParallel targetRunnerData aclib"""
SOLVED = [
    ("cb2", "nsbb", {}),
    ("mstc:seed=2", "volume", {"cuts": "strong"}),
    ("steiner:width=9,height=9,terminals=6,holes=1,hole_size=2", "rva", {"preprocess": "degree"}),
    ("gap:type=c,machines=3,jobs=15", "surrogate", {"maximize": True}),
    ("qap:size=6", "nsbb", {}),
    ("piecewise-concave:seed=1", "pclm", {}),
]


def signature(name, function):
    """A new argument is no break if it is optional and moves no other."""
    parameters = inspect.signature(function).parameters.values()
    needed = [each.name for each in parameters if each.default is each.empty and "VAR" not in each.kind.name]
    yield f"{name} needs ({', '.join(needed)})"
    for position, each in enumerate(parameters):
        place = f"at {position}" if "POSITIONAL" in each.kind.name else each.kind.name.lower()
        plain = isinstance(each.default, bool | int | float | str | tuple | None)
        yield f"{name} takes {each.name} {place}" + (f" = {each.default!r}" if plain else "")


def members(name, kind):
    yield f"{name} is abstract in ({', '.join(sorted(getattr(kind, '__abstractmethods__', ())))})"
    ours = [base for base in kind.__mro__ if base.__module__.startswith(("instances", "orchestrator", "solvers"))]
    yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-1] if not base.__name__.startswith("_"))
    if issubclass(kind, BaseModel):
        yield from keys(name, kind)
    elif dataclasses.is_dataclass(kind) or any("__init__" in vars(base) for base in ours):
        yield from signature(name, kind)
    for member in {each for base in ours for each in (*vars(base), *inspect.get_annotations(base))}:
        if not member.startswith(("_", "model_")):
            yield f"{name}.{member}"
            if inspect.isfunction(value := getattr(kind, member, None)) or inspect.ismethod(value):
                yield from signature(f"{name}.{member}", value)


def keys(name, model):
    yield f"{name} needs ({', '.join(key for key, field in model.model_fields.items() if field.is_required())})"
    yield from (f"{name} has {key}" for key in model.model_fields)


def names():
    for module in map(importlib.import_module, MODULES):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield name
            if inspect.isclass(value):
                yield from members(name, value)
            elif callable(value) and not value.__module__.startswith("pydantic"):
                yield from signature(name, value)
    yield from (f"the result of tune has {field.name}" for field in dataclasses.fields(Tuned))


def commands(name, command):
    yield name
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    yield f"{name} needs ({', '.join(each.name for each in command.params if each.required)})"
    yield from (f"{name} takes {each.name} at {position}" for position, each in enumerate(arguments))
    for each in command.params:
        if each not in arguments:
            form = "alone" if each.is_flag else "with values" if each.multiple else "with a value"
            yield from (f"{name} {flag} {form}" for flag in each.opts)
    for key, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {key}", inner)


def settings():
    for name, model in KEYS.items():
        yield from (f"{name} has {key}" for key in model.model_fields)
    for name, algorithm in registry.algorithms().items():
        yield from keys(f"algorithm {name}", algorithm)
    for name, problem in registry.problems().items():
        yield from keys(f"problem {name}", problem.Options)
    for name, family in families().items():
        yield from keys(f"generator {name}", family.generator) if family.generator else ()
        yield from (f"built-in instance {each}" for each in family.built_in)
    with tempfile.TemporaryDirectory() as folder:
        for key in IRACE_KEYS.split():
            (path := Path(folder) / "scenario.txt").write_text(f"{key} = NULL\n")
            try:
                Assignments(path)
            except InputError:
                continue
            yield f"scenario.txt has {key}"


def columns():
    yield from (f"column {name} of {kind.__name__}" for name, kind in COLUMNS.items())
    for reference, algorithm, options in SOLVED:
        instance = load(reference)
        result = solve(instance, algorithm, {"max_iterations": 20}, options)
        for kind, found in (("column", result.metrics), ("array", result.arrays), ("series", result.trace)):
            yield from (f"{algorithm} on {instance.problem} gives the {kind} {name}" for name in found)


def surface():
    return {*names(), *commands("dualrace", typer.main.get_command(build_app())), *settings(), *columns()}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
