"""R irace and dualrace read the same generated set-ups. Put the `Rscript` of irace 4 on the PATH to test that."""

import itertools
import os
import re

import numpy as np
import pytest

from orchestrator.tuning.scenarios.irace.parameters import read_space
from orchestrator.tuning.scenarios.loading import load_scenario
from orchestrator.tuning.search.ledger import Configuration
from tests.support.irace_setups import LOWER, UPPER, SetUp

COUNT = int(os.environ.get("DUALRACE_IRACE_SETUPS", 24))

ONE_RACE = """
say <- function(...) cat(..., sep = "\\t", fill = 100000)
for (folder in list.dirs(top, recursive = FALSE)) {
  setwd(folder)
  outcome <- try(silent = TRUE, {
    capture.output(scenario <- readScenario("scenario.txt"), scenario <- checkScenario(scenario))
    space <- if (version >= 4) scenario$parameters else readParameters(scenario$parameterFile, scenario$digits)
    sink("read")
    for (key in keys) say("key", key, format(scenario[[key]], digits = 15, scientific = FALSE))
    say("key", "instances", length(scenario$instances))
    for (name in space$names) {
      domain <- (if (version >= 4) space$domains else space$domain)[[name]]
      say("parameter", name, space$switches[name], space$types[name], if (is.character(domain)) domain, "")
    }
    sink()
    small <- list(maxExperiments = 48, nbIterations = 1, firstTest = 3, eachTest = 1, mu = 3,
                  minNbSurvival = 1, logFile = "race.Rdata", postselection = 0, execDir = folder)
    scenario[names(small)] <- small
    capture.output(if (version >= 4) irace(scenario) else irace(scenario, space))
    raced <- read_logfile("race.Rdata")$allConfigurations[space$names]
    write.table(format(raced, digits = 15, justify = "none", trim = TRUE), "raced", sep = "\\t", quote = FALSE)
  })
  if (inherits(outcome, "try-error")) writeLines(outcome, "refusal")
}
"""
KEYS = {
    "maxExperiments": lambda scenario: scenario.budget,
    "seed": lambda scenario: scenario.seed or "NA",
    "firstTest": lambda scenario: scenario.method.first_test,
    "eachTest": lambda scenario: scenario.method.each_test,
    "minNbSurvival": lambda scenario: scenario.method.survivors or 0,
    "elitistLimit": lambda scenario: scenario.method.patience,
    "confidence": lambda scenario: scenario.method.confidence,
    "testType": lambda scenario: scenario.method.test.replace("t-test-", "t.").replace("t-test", "t.none"),
    "softRestart": lambda scenario: scenario.method.soft_restart,
    "sampleInstances": lambda scenario: scenario.method.shuffle,
    "deterministic": lambda scenario: scenario.deterministic,
}


@pytest.fixture(scope="module")
def folders(irace, tmp_path_factory):
    """Each set-up starts with configurations that we drew, and irace adds its own."""
    top, version = tmp_path_factory.mktemp("set-ups"), int(irace('cat(format(packageVersion("irace")))')[0][0])
    for seed in range(COUNT):
        set_up = SetUp(seed, top / str(seed), version)
        if version >= 4:  # It takes the numbers of initial configurations for text when it checks their conditions.
            continue
        space = load_scenario(set_up.folder).space
        drawn = filter(None, map(space.decode, np.random.default_rng(seed).random((6, len(space.parameters))).tolist()))
        set_up.write_configurations(
            [each.name for each in space.parameters], {str(each): each for each in drawn}.values()
        )
    irace(f'top <- "{top}"; version <- {version}; keys <- c{tuple(KEYS)}\n{ONE_RACE}')
    return top


def table(path):
    return [line.split("\t") for line in path.read_text().splitlines()]


@pytest.mark.parametrize("seed", range(COUNT))
def test_a_set_up_means_what_it_does_to_irace(folders, seed):
    folder = folders / str(seed)
    assert not (folder / "refusal").exists(), (folder / "refusal").read_text()
    scenario, read = load_scenario(folder), table(folder / "read")
    ours = {key: value(scenario) for key, value in KEYS.items()} | {"instances": len(scenario.training)}
    assert {key: str(value).lower() for key, value in ours.items()} == {
        row[1]: row[2].lower() for row in read if row[0] == "key"
    }
    parameters = {each.name: each for each in scenario.space.parameters}
    assert [row[1:-1] for row in read if row[0] == "parameter"] == [
        [each.name, each.switch, each.kind[0], *(() if each.is_number else each.domain)] for each in parameters.values()
    ]

    names, *rows = table(folder / "raced")
    raced = {}
    for number, *cells in rows:
        active = {name: cell for name, cell in zip(names, cells, strict=True) if cell not in ("NA", "<NA>")}
        values = {name: float(cell) if parameters[name].is_number else cell for name, cell in active.items()}
        raced[int(number)] = scenario.space.checked(values)
    assert all(pytest.approx(each) in list(raced.values()) for each in scenario.initial)

    calls = [re.findall(r"\[(.*?)\]", line) for line in (folder / "calls").read_text().splitlines()]
    assert len(calls) > 20
    for call in calls:
        number, instance, run_seed = int(call[0]), scenario.training[int(call[1]) - 1], int(call[2])
        recipe = scenario.target.recipe(Configuration(number, raced[number]), instance, scenario.method.bound_max)
        words = recipe.algorithm.words(instance, run_seed)[1:]
        if scenario.target.quotes_instance:  # irace keeps the spaces at the end of a list's line.
            words[3], call[3] = words[3].rstrip(), call[3].rstrip()
        assert words == call


def test_dependent_bounds_are_those_of_irace(irace, tmp_path):
    cases = itertools.product("ir", LOWER, UPPER)
    lines = [f'p{at} "" {kind} ({low}, {high})' for at, (kind, low, high) in enumerate(cases)]
    (file := tmp_path / "parameters.txt").write_text("\n".join(['num "" i (3, 9)', *lines, ""]))
    theirs = irace(
        f'p <- readParameters("{file}")\nfor (name in p$names[-1]) for (n in 3:9) cat(if (is.null(p$get))'
        "irace:::getDependentBound(p, name, list(num = n)) else irace:::getDependentBound(p$get(name), list(num = n)),"
        '"\\n")'
    )
    ours = [each.bounds({"num": n}) for each in read_space(file).parameters[1:] for n in range(3, 10)]
    assert ours == [tuple(map(float, line.split())) for line in theirs]
