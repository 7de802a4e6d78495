"""`race.json`: the course of a tuning. The report and the MLflow runs are made from it."""

from pathlib import Path

from pydantic import BaseModel, ValidationError

from instances.errors import InputError
from orchestrator.store.files import write_text
from orchestrator.tuning.scenario import Scenario
from orchestrator.tuning.search.race import Race
from orchestrator.tuning.space.expressions import Expression
from orchestrator.tuning.space.parameter import Kind

FILE = "race.json"
WINNER = "winner.toml"

Scalar = bool | int | float | str


class Axis(BaseModel):
    """A parameter. A bound that is an expression is its text."""

    name: str
    kind: Kind
    domain: list[Scalar]
    log: bool
    condition: str


class Tried(BaseModel):
    """A configuration, and its runs in the races."""

    values: dict[str, Scalar]
    race: int | None = None
    """The race that it first entered, from 1. None if it was only run afterwards."""
    parent: int | None = None
    runs: int = 0
    failed: int = 0
    capped: int = 0
    mean: float | None = None
    """Of the runs that neither failed nor were capped."""
    started: float
    finished: float


class Comparison(BaseModel):
    """Configurations on the same instances and seeds."""

    instances: list[str]
    held_out: bool
    results: dict[int, list[float | None]] = {}
    """By configuration. None is a run without a result."""
    capped: dict[int, list[int]] = {}
    """The places of the results that are only the penalties of capped runs."""
    references: list[float | None] = []


class Record(BaseModel):
    axes: list[Axis] = []
    configurations: dict[int, Tried] = {}
    races: list[Race] = []
    elites: list[int] = []
    evaluations: int = 0
    """The runs of the races."""
    seconds: float = 0.0
    """Their time together, as the target reports it."""
    restarts: int = 0
    finished: bool = False
    failure: str | None = None
    """Why there is no winner."""
    default: int | None = None
    test: Comparison | None = None
    ablation: Comparison | None = None
    """Its configurations are the steps from the default to the winner."""
    neighbours: Comparison | None = None
    """The winner of a grid, and those that differ from it in one parameter."""
    reference_name: str = ""
    paper_table: str | None = None
    winner_file: str = ""
    warnings: list[str] = []

    @classmethod
    def of(cls, scenario: Scenario) -> "Record":
        """Before the first race."""
        axes = [
            Axis(
                name=each.name,
                kind=each.kind,
                domain=[value.text if isinstance(value, Expression) else value for value in each.domain],
                log=each.log,
                condition=each.condition.text if each.condition else "",
            )
            for each in scenario.space.parameters
        ]
        return cls(
            axes=axes,
            warnings=scenario.cautions(),
            reference_name=scenario.reference_name,
            paper_table=scenario.paper_table,
        )

    @classmethod
    def read(cls, folder: Path) -> "Record":
        try:
            return cls.model_validate_json((folder / FILE).read_bytes())
        except FileNotFoundError:
            return cls()
        except ValidationError:
            raise InputError("this file is damaged. Run the tuning again to mend it.", folder / FILE) from None

    def write(self, folder: Path) -> None:
        write_text(folder / FILE, self.model_dump_json() + "\n")
        if self.winner_file:
            write_text(folder / WINNER, self.winner_file)
