import gzip
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances.errors import InputError
from orchestrator.tuning.scenarios.irace.parameters import read_space
from orchestrator.tuning.scenarios.irace.text import read_configurations
from orchestrator.tuning.scenarios.loading import load_scenario
from orchestrator.tuning.search.ledger import Configuration

PARAMETERS = """# name switch type values condition (größer)
method  "--"       c (plain, "two words", 'a#b')
tiny    "--tiny="  r,log (1e-6, 0.01)
size    "-n "      i (2, 50) | method %in% c("plain", "a#b")  # a comment
part    "-p "      i (1, "min(size, 10)")
level   "-l "      o (1, 2, 3)
fixed   ""         c (--quiet)
"""
OLD = {
    "scenario.txt": 'maxExperiments = 400\nforbiddenFile <- "forbidden.txt"\ndigits = 2\ntrainInstancesDir = ""\n'
    'trainInstancesFile = "instances.txt"\nconfigurationsFile = "./start.txt"\ntestType = "t-test"\nseed = 7\n'
    'capping = 0\nlogFile = ""\nnbIterations = 0\nfirstTest = 2 * 2\nsoftRestart = FALSE\nparallel = 2\n',
    "parameters.txt": PARAMETERS,
    "forbidden.txt": "# Zwei Regeln für später\nlevel == 3 & size > 40\n",
    "start.txt": 'method tiny size part level\n"two words" 0.000001 NA NA 2\nplain 1e-3 5 5 1\n',
    "instances.txt": "one --optimum 3\n\ntwo # the second\n",
    "target-runner": "#!/bin/sh\necho 1\n",
}
NEW = OLD | {
    "scenario.txt": OLD["scenario.txt"].replace(
        'forbiddenFile <- "forbidden.txt"\ndigits = 2\ntrainInstancesDir = ""', ""
    ),
    "parameters.txt": f"{PARAMETERS}\n[forbidden]\nlevel == 3 & size > 40\n[global]\ndigits = 2\n",
}


def load(folder, files, encode=str.encode):
    for name, text in files.items():
        (folder / name).write_bytes(text.encode() if name == "target-runner" else encode(text))
    (folder / "target-runner").chmod(0o755)
    return load_scenario(folder / "scenario.txt")


def meaning(scenario):
    samples = [
        scenario.space.decode([step * factor % 1 for factor in (0.11, 0.23, 0.37, 0.41, 0.53, 0)]) for step in range(60)
    ]
    return scenario.describe(), samples, scenario.initial, scenario.target.recipe(Configuration(1, {}), None).digest


def call(scenario, values):
    instance = scenario.training[0]
    return scenario.target.recipe(Configuration(9, values), instance).algorithm.words(instance, 55)


def test_both_dialects_give_the_same_scenario(tmp_path):
    scenario = load(tmp_path, OLD)
    assert meaning(scenario) == meaning(load(tmp_path, NEW)) and None in meaning(scenario)[1]
    assert (scenario.budget, scenario.seed, scenario.workers) == (400, 7, 2)
    assert (scenario.method.test, scenario.method.first_test, scenario.method.soft_restart) == ("t-test", 4, False)
    assert scenario.default == {"method": "two words", "tiny": 1e-6, "level": "2", "fixed": "--quiet"}
    arguments = "9 1 55 one --optimum 3 --two words --tiny=0.000001 -l 2 --quiet"
    assert call(scenario, scenario.default) == [str(tmp_path / "target-runner"), *arguments.split()]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ('targetRunnerLauncher = "sh"', "sh RUNNER 9 1 55 one --optimum 3 -l 1"),
        (
            'targetRunnerLauncher = "sh"; targetRunnerLauncherArgs = "-e {targetRunner} {targetRunnerArgs}"',
            "sh -e RUNNER 9 1 55 one --optimum 3 -l 1",
        ),
        ('targetCmdline = "--seed={seed} {bound} {targetRunnerArgs}"', "RUNNER --seed=55 -l 1"),
        ('.names <- c("x y",\n  "z")\ninstances = .names', "RUNNER 9 1 55 x y -l 1"),
    ],
)
def test_launchers_and_command_lines(tmp_path, lines, expected):
    scenario = load(tmp_path, NEW | {"scenario.txt": NEW["scenario.txt"] + lines})
    assert " ".join(call(scenario, {"level": "1"})) == expected.replace("RUNNER", str(tmp_path / "target-runner"))


def test_a_folder_of_instances_and_their_contents_count(tmp_path):
    (tmp_path / "Instances/more").mkdir(parents=True)
    for name in ("more/b.tsp", "a b.tsp", ".hidden"):
        (tmp_path / "Instances" / name).write_text("1")
    files = NEW | {"scenario.txt": "maxExperiments = 400"}
    before = load(tmp_path, files).training
    assert [each.words for each in before] == [(f"{tmp_path}/Instances/{name}",) for name in ("a b.tsp", "more/b.tsp")]
    (tmp_path / "Instances/a b.tsp").write_text("2")
    assert [old.digest == new.digest for old, new in zip(before, load(tmp_path, files).training, strict=True)] == [
        False,
        True,
    ]


def test_the_examples_that_come_with_irace_are_read_as_irace_reads_them(irace):
    (folder,) = map(Path, irace('cat(system.file("examples", package = "irace"))'))
    files = sorted(folder.rglob("parameters*.txt"))
    theirs = irace(
        f"for (file in c({', '.join(repr(str(file)) for file in files)})) {{ p <- readParameters(file, digits = 15)\n"
        'for (name in p$names) cat(name, p$switches[name], p$types[name], p$domain[[name]], "\\n", sep = "|") }'
    )
    ours = [each for file in files for each in read_space(file).parameters]
    assert len(ours) == len(theirs) > 60
    for parameter, line in zip(ours, theirs, strict=True):
        name, switch, kind, *domain, _ = line.split("|")
        assert (parameter.name, parameter.switch, parameter.kind[0]) == (name, switch, kind)
        assert list(parameter.domain) == [float(each) if parameter.is_number else each for each in domain]
    space = read_space(folder / "acotsp/parameters-acotsp.txt", folder / "acotsp/forbidden.txt")
    default, theirs = folder / "acotsp/default.txt", f"readParameters('{folder}/acotsp/parameters-acotsp.txt')"
    refusal = irace(f"cat(tryCatch(readConfigurationsFile('{default}', {theirs}), error = conditionMessage))")
    assert '"q0" is not enabled' in refusal[-1]  # irace 3.5 refuses this example of its own.
    with pytest.raises(InputError, match="line 15: q0 is set"):
        read_configurations(default, space)


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", " \r\n\r\n").rstrip().encode(),
        lambda text: text.replace("  ", "\t").replace(" = ", "\t=\t").encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("maxExperiments", "MAXEXPERIMENTS").replace("r,log", "R,LOG").encode(),
    ],
)
def test_it_does_not_matter_how_the_files_were_saved(tmp_path, encode):
    assert meaning(load(tmp_path, OLD, encode)) == meaning(load(tmp_path, OLD))


@pytest.mark.parametrize(
    ("file", "line", "cause"),
    [
        ("scenario.txt", "capping = 1", "capping needs bound_max"),
        ("scenario.txt", "maxTime = -1", "not negative"),
        ("scenario.txt", 'targetEvaluator = "./evaluate"', "the evaluator .* does not exist"),
        ("scenario.txt", 'batchmode = "slurm"', "targetEvaluator must be set"),
        ("scenario.txt", 'batchmode = "slurn"', "Did you mean 'slurm'"),
        ("scenario.txt", 'targetCmdline = "{targetRunnerArgs} | tail -1"', "has '[|]', which needs a shell"),
        ("scenario.txt", 'targetCmdline = "{targetRunnerArgs} $(date)"', "needs a shell"),
        ("scenario.txt", 'targetCmdline = "{targetRunnerArgs}"; boundMax = 5', "needs {bound}"),
        ("scenario.txt", 'seed = "1\nmaxTime = 4', "out of place"),
        ("scenario.txt", "logFile = paste0(date()\nseed = 4", "does not end"),
        ("scenario.txt", ".now = Sys.time(); seed = .now", "R code is not run"),
        ("scenario.txt", 'source("scenario.txt")', "includes itself"),
        ("scenario.txt", "repairConfiguration = function(x) {\n x }", "repairConfiguration holds R code"),
        ("instances.txt", "$NO_SUCH_VARIABLE/a", "NO_SUCH_VARIABLE, which is not set"),
        ("instances.txt", "a > log", "needs a shell"),
        ("scenario.txt", "targetRunner = function(experiment, scenario) 1", "R code is not run"),
        ("scenario.txt", "library(stats)", "R code is not run"),
        ("scenario.txt", "maxExperiment = 5", "Did you mean 'maxExperiments'"),
        ("scenario.txt", "maxExperiments = 1e12", "whole number from 0 to"),
        ("scenario.txt", "confidence = 0,9", "decimal comma"),
        ("scenario.txt", "firstTest = 1", "firstTest = 1"),
        ("scenario.txt", 'targetRunner = "forbidden.txt"', "not executable"),
        ("scenario.txt", 'execDir = "nowhere"', "does not exist"),
        ("parameters.txt", 'y "" r (0,1, 0,5)', "decimal comma"),
        ("parameters.txt", 'y "" r,log (0, 1)', "positive bounds"),
        ("parameters.txt", 'y "" i (5, 1)', "lower bound above"),
        ("parameters.txt", 'y "" c (a) | method == plain', "unknown parameter 'plain'"),
        ("parameters.txt", 'size "" c (a)', "defined twice"),
        ("forbidden.txt", "sise > 3", "Did you mean 'size'"),
        ("start.txt", "plain 0.5 5 5 1", "outside its real domain"),
        ("start.txt", "plain 0,001 5 5 1", "decimal comma"),
        ("start.txt", "plain 0.001 NA NA 1", "size is active"),
        ("start.txt", "plain 0.001 45 5 3", "forbidden by"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, file, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        load(tmp_path, OLD | {file: f"{OLD[file]}{line}\n"})
    assert (caught.value.path, caught.value.line) == (tmp_path / file, OLD[file].count("\n") + 1)


@settings(max_examples=150)
@given(st.sampled_from(sorted(NEW.keys() - {"target-runner", "forbidden.txt"})), st.data())
def test_damage_is_an_input_error_or_harmless(tmp_path, file, data):
    text = NEW[file]
    start = data.draw(st.integers(0, len(text)))
    junk = data.draw(st.text("\"'()#|,=\n -0e.\\{", max_size=3) | st.sampled_from(["1e999", "NA", "c(1,2)", "TRUE"]))
    try:
        scenario = load(tmp_path, NEW | {file: text[:start] + junk + text[start + data.draw(st.integers(0, 8)) :]})
    except InputError as error:
        assert error.path
    else:
        assert scenario.training and scenario.space.dimension
