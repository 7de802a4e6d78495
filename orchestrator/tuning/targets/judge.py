"""irace's `targetEvaluator`: a program that gives the costs once all configurations have run on an instance."""

import contextlib
import json
import logging
import math
from collections.abc import Sequence
from pathlib import Path

from instances.errors import InputError
from instances.instance import Instance
from orchestrator.planning.tasks import fingerprint
from orchestrator.tuning.targets.arguments import file_digest
from orchestrator.tuning.targets.runner import RunnerTarget
from solvers.outside.black_box import Argument
from solvers.outside.runner import numbers_in, output_of, refusal

log = logging.getLogger("dualrace")

ANSWERS = "evaluator.jsonl"


class EvaluatorProgram:
    """Its answers depend on files that come and go, so they are kept, and a resumed tuning does not ask again."""

    def __init__(self, program: str, runner: RunnerTarget, folder: Path) -> None:
        self._program, self._runner, self._file = program, runner, folder / ANSWERS
        self._code = file_digest(Path(program))
        self._stored: dict[str, float] = {}
        self._latest: dict[str, float] = {}
        for line in self._file.read_text(errors="replace").splitlines() if self._file.exists() else ():
            with contextlib.suppress(ValueError, TypeError, KeyError):  # A kill may have cut it short.
                answer = json.loads(line)
                self._stored[answer["question"]] = float(answer["cost"])

    def __call__(self, ids: Sequence[int], instance: Instance, seed: int) -> list[float]:
        assert isinstance(instance, Argument)
        field = fingerprint(self._code, [self._runner.known[each] for each in ids])
        costs, failures = [], {}
        for each in ids:
            run = fingerprint(self._runner.known[each], instance.digest, seed)
            if (question := fingerprint(field, run)) not in self._stored:
                try:
                    self._keep(question, each, instance, self._ask([each, instance.number, seed, *instance.words], ids))
                except InputError as error:
                    if run not in self._latest:
                        failures[question] = each, error
                    else:  # Like irace's template, many an evaluator deletes the output that it has read.
                        self._keep(question, each, instance, self._latest[run])
            costs.append(self._stored.get(question, math.nan))
            self._latest[run] = costs[-1]
        if failures and not any(map(math.isfinite, self._latest.values())):
            raise next(iter(failures.values()))[1]
        for question, (each, failure) in failures.items():
            log.warning("Configuration %d ranks last on %s: %s", each, instance.name, failure)
            self._keep(question, each, instance, math.nan)
        return costs

    def _ask(self, run: Sequence[object], ids: Sequence[int]) -> float:
        words = [self._program, *map(str, [*run, len(ids), *ids])]
        output = output_of("evaluator", words, self._runner.folder)
        if not 1 <= len(numbers := numbers_in(output)) <= 2 or math.isnan(numbers[0]):
            raise refusal("evaluator", output, "a cost", words)
        return numbers[0]

    def _keep(self, question: str, configuration: int, instance: Instance, cost: float) -> None:
        self._stored[question] = cost
        answer = {"question": question, "configuration": configuration, "instance": instance.name, "cost": cost}
        with self._file.open("a") as stream:
            stream.write(f"\n{json.dumps(answer)}")
