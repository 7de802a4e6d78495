"""`dualrace list`."""

import inspect
import textwrap
import typing
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orchestrator.cli import options

if TYPE_CHECKING:
    from instances.parameters import Parameters


def list_(
    name: Annotated[str | None, typer.Argument(help="An algorithm or a problem, to see its parameters.")] = None,
    plugin: options.PluginFiles = None,
) -> None:
    """Show the algorithms, the problems and the built-in experiments, or the parameters of one."""
    from instances.errors import InputError, unknown
    from instances.spelling import spelled_as
    from orchestrator.plugins import using
    from solvers.registry import algorithms, problems

    with using(plugin or []):
        if name is None:
            return _print_all()
        if (known := spelled_as(name, algorithms() | problems())) not in algorithms() | problems():
            raise InputError(unknown("algorithm or problem", name, algorithms() | problems()))
        if known in algorithms():
            _print_algorithm(known)
        if known in problems():
            _print_problem(known)


def _print_all() -> None:
    from experiments.study import scenarios, studies
    from solvers.registry import algorithms, problems

    for title, classes in (("Algorithms", algorithms()), ("Problems", problems())):
        print(title)
        for name, described in classes.items():
            print(f"  {name:<18} {textwrap.shorten(_first_line(described).partition('. ')[0], 79).rstrip('.')}")
    print("Built in")
    print("  dualrace run       ", *(name for name, study in studies().items() if not study.is_paper))
    print("  dualrace reproduce ", *(name for name, study in studies().items() if study.is_paper), "all")
    print("  dualrace tune      ", *scenarios())
    print("\n`dualrace list NAME` shows the parameters of an algorithm or the options of a problem.")


def _print_algorithm(name: str) -> None:
    from solvers.registry import algorithms, problems

    algorithm = algorithms()[name]
    accepted = {key: problem for key, problem in problems().items() if issubclass(problem, algorithm.requires)}
    print(f"{name}: {_first_line(algorithm)}\nProblems: {', '.join(accepted)}\nParameters (-p KEY=VALUE):")
    _print_fields(algorithm)
    for key, problem in accepted.items():
        if defaults := problem.defaults_for(name, None):
            print(f"Defaults on {key}: {' '.join(f'{k}={_text(v)}' for k, v in defaults.items())}")


def _print_problem(name: str) -> None:
    from instances.family import families
    from solvers.registry import problems

    print(f"{name}: {_first_line(problems()[name])}\nOptions (-o KEY=VALUE):")
    _print_fields(problems()[name].Options)
    if name in families() and (generator := families()[name].generator):
        settings = ",".join(f"{key}={_text(field.default)}" for key, field in generator.model_fields.items())
        print(f"Generator: {name}:{settings}")


def _first_line(described: type) -> str:
    return " ".join(inspect.cleandoc(described.__doc__ or "").partition("\n\n")[0].split())


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else "unset" if value is None else str(value)


def _print_fields(model: "type[Parameters]") -> None:
    for key, field in model.model_fields.items():
        literal = typing.get_origin(field.annotation) is typing.Literal
        choices = f" ({' | '.join(map(str, typing.get_args(field.annotation)))})" if literal else ""
        default = "required" if field.is_required() else _text(field.get_default(call_default_factory=True))
        print(f"  {key} = {default}{choices}\n      {' '.join((field.description or '').split())}".rstrip())
