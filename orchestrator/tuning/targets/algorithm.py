"""One of the product's algorithms as the target. Its parameters and its problem's options can be tuned."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from instances.errors import InputError, unknown
from instances.instance import Instance
from instances.parameters import SettingError
from orchestrator.planning.tasks import Recipe, Row
from orchestrator.tuning.scenario import FIXED_SEED
from orchestrator.tuning.search.ledger import Configuration
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Parameter, Value, Values
from orchestrator.tuning.targets.times import Reach, TimedRecipe, time_in
from orchestrator.tuning.targets.winner_text import as_spec
from solvers import registry
from solvers.algorithm import Algorithm
from solvers.outside.timed import TOTAL
from solvers.problem import Problem
from workers.orders import Limits


@dataclass
class AlgorithmTarget:
    algorithm: type[Algorithm]
    problem: type[Problem]
    params: Mapping[str, Any]
    """Those that are not tuned, and likewise `options`."""
    options: Mapping[str, Any]
    limits: Limits
    plugins: Sequence[str] = ()
    reach: Reach | None = None
    tuned_options: set[str] = field(default_factory=set)
    _recipes: dict[tuple[int, str], Recipe] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"{self.algorithm.name} on {self.problem.name}"

    def declare(self, parameter: Parameter, is_option: bool, instance: Instance) -> None:
        """Find what a tuned name belongs to, and check that its extreme values are allowed there."""
        name, params, options = parameter.name, self.algorithm.model_fields, self.problem.Options.model_fields
        if is_option or name not in params:
            if name not in options:
                known = list(options) if is_option else [*params, *options]
                raise InputError(unknown(f"parameter or option of {self.title}", name, known))
            self.tuned_options.add(name)
        if name in (self.options if name in self.tuned_options else self.params):
            raise InputError(f"{name} is both fixed and tuned.")
        given = [value for value in parameter.domain if not isinstance(value, Expression)]
        if parameter.kind == "real" and len(given) == 2:
            given.append(float(given[0]) + (float(given[1]) - float(given[0])) / 3.14159)  # An integer refuses it.
        for value in given:
            try:
                self.build({name: value}, instance)
            except SettingError as error:
                if error.key == name:
                    raise InputError(error.cause) from None

    def build(self, values: Values, instance: Instance) -> Recipe:
        params, options = self._split(values)
        defaults = self.problem.defaults_for(self.algorithm.name, instance)
        algorithm = self.algorithm.build({**defaults, **params}, f"parameter of {self.algorithm.name}")
        return Recipe(self.problem, registry.build_options(self.problem, options), algorithm, self.limits)

    def accepts(self, values: Values, instance: Instance) -> bool:
        try:
            self.build(values, instance)
        except InputError:
            return False
        return True

    def defaults(self, names: Sequence[str], instances: Sequence[Instance], given: Values) -> Values:
        """The untuned values, where none are given. One that is unset, or depends on the instance, is left out."""
        found = []
        for recipe in (self.build(given, instance) for instance in instances):
            params, options = recipe.algorithm.model_dump(mode="json"), recipe.options.model_dump(mode="json")
            found.append({name: (options if name in self.tuned_options else params).get(name) for name in names})
        shared = {name: value for name, value in found[0].items() if all(each[name] == value for each in found)}
        return {name: value for name, value in shared.items() if isinstance(value, Value)}

    def recipe(self, configuration: Configuration, instance: Instance, bound: float | None = None) -> Recipe:
        key = configuration.id, repr(self.problem.defaults_for(self.algorithm.name, instance))
        if key not in self._recipes:
            self._recipes[key] = self.build(configuration.values, instance)
        if bound is None and self.reach is None:
            return self._recipes[key]
        return TimedRecipe.of(self._recipes[key], instance, self.reach, bound)

    def seconds(self, row: Row) -> float | None:
        return time_in(row, TOTAL, "task_seconds")

    def winner_file(self, values: Values, instances: Sequence[Instance]) -> str:
        """A spec for `dualrace run`."""
        head = {"plugins": list(self.plugins) or None, "problem": self.problem.name, "seeds": [FIXED_SEED]}
        entry: dict[str, Any] = {"name": self.algorithm.name, "label": f"{self.algorithm.name} tuned"}
        for key, settings in zip(("params", "options"), self._split(values), strict=True):
            # In a spec, a list is a grid.
            entry[key] = {name: [each] if isinstance(each, list) else each for name, each in settings.items()} or None
        return as_spec(head | dataclasses.asdict(self.limits), instances, entry)

    def _split(self, values: Values) -> tuple[dict[str, Any], dict[str, Any]]:
        params, options = dict(self.params), dict(self.options)
        for name, value in values.items():
            (options if name in self.tuned_options else params)[name] = value
        return params, options
