"""The settings of the race, with irace's defaults."""

from typing import Literal, TypeAlias

from pydantic import Field

from instances.parameters import Parameters

Test: TypeAlias = Literal["friedman", "t-test", "t-test-bonferroni", "t-test-holm"]


class Method(Parameters):
    sampling: Literal["model", "irace", "grid"] = "model"
    """New configurations are screened by a model of the ranks, drawn as by irace, or all raced at once."""
    test: Test = "friedman"
    confidence: float = Field(0.95, gt=0, lt=1)
    first_test: int = Field(5, ge=2, le=100_000)
    """Instances before the first test."""
    each_test: int = Field(1, ge=1, le=100_000)
    """Instances between tests."""
    mu: int = Field(5, ge=1, le=100_000)
    """μ: the runs that are planned for each configuration of the first race."""
    iterations: int | None = Field(None, ge=1, le=100_000)
    """I, by default ⌊2 + log₂ d⌋. More are added while budget remains."""
    survivors: int | None = Field(None, ge=1, le=1000)
    """The number of elites, with the same default."""
    race_size: int | None = Field(None, ge=2, le=100_000)
    """Configurations in each race, if not set by the budget."""
    race_budget: int | None = Field(None, ge=1)
    """Runs for each race, if not an equal share of what remains."""
    elitist: bool = True
    """Elites keep their results, and stay until the race has covered the instances that they have seen."""
    new_instances: int = Field(1, ge=0, le=100_000)
    """Unseen instances at the start of an elitist race."""
    patience: int = Field(2, ge=0)
    """So many tests in a row without a drop end an elitist race; 0 for no limit."""
    soft_restart: bool = True
    restart_distance: float = Field(1e-4, ge=0, lt=1)
    """Configurations this close, as a share of every range, are near-duplicates."""
    shuffle: bool = True
    """Take the instances in random order."""
    final_race: bool = True
    """Spend what is left of the budget on a race among the elites."""
