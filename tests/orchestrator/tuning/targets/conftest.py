import pytest

from orchestrator.planning.tasks import Task
from orchestrator.tuning.scenarios.loading import load_scenario
from orchestrator.tuning.search.ledger import Configuration
from tests.support.programs import Project


class Tuning(Project):
    """A scenario in a folder, whose runs are carried out in this process as they would be on a worker."""

    def irace(self, lines, runner='echo "$@" >> calls; echo 1', instances="a\nb\n", **changes):
        self.script(runner, "target-runner")
        self.write("list.txt", instances)
        if not (self.folder / "parameters.txt").exists():
            self.write("parameters.txt", 'x "--x " r (0, 1)\n')
        head = 'trainInstancesFile = "list.txt"\n' + ("" if "maxTime" in lines else "maxExperiments = 100\n")
        return load_scenario(self.write("scenario.txt", head + lines), **changes)

    def toml(self, text, **changes):
        return load_scenario(self.write("s.toml", text), **changes)

    def task(self, scenario, values=None, bound=None, number=7):
        instance = scenario.training[0]
        return Task(scenario.target.recipe(Configuration(number, values or {"x": 0.5}), instance, bound), instance, 55)

    def row(self, *arguments, **options):
        task = self.task(*arguments, **options)
        return task.row(self.outcome(task))

    def calls(self):
        return (self.folder / "calls").read_text().splitlines()


@pytest.fixture
def tuning(tmp_path):
    return Tuning(tmp_path)
