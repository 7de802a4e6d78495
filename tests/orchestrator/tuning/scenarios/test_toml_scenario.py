import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.study import scenarios
from instances.errors import InputError
from orchestrator.tuning.scenarios.loading import load_scenario
from orchestrator.tuning.scenarios.toml_instances import read_reference

SCENARIO = """algorithm = "nsbb"  # für die Schranke
maximize = "lower_bound"
budget = 200
instances = ["mstc:seed=1", "mstc:seed=2", "mstc:seed=3", "mstc:seed=4"]
test_share = 0.5
params = { max_iterations = 30 }
forbidden = ["first_step > 5"]
[race]
first_test = 2
[space]
first_step = { real = [0.01, 10], log = true }
safeguard = { categorical = ["log", "none"] }
t_max = { real = [1, 100], when = "safeguard == 'none'" }
preprocess = { ordinal = ["none", "edges"] }
"""


def load(folder, text, encode=str.encode, **changes):
    (folder / "s.toml").write_bytes(encode(text))
    return load_scenario(folder / "s.toml", **changes)


def test_the_algorithms_defaults_are_raced_if_they_lie_in_the_space(tmp_path):
    scenario = load(tmp_path, SCENARIO)
    assert scenario.initial == [scenario.default] == [{"first_step": 0.2, "safeguard": "log", "preprocess": "edges"}]
    outside = load(tmp_path, SCENARIO.replace("0.01", "1"))
    assert (outside.initial, outside.default) == ([], scenario.default)


def test_no_seed_moves_an_instance_across_the_split(tmp_path):
    splits = [load(tmp_path, SCENARIO, seed=seed).describe() for seed in range(4)]
    assert all(each["test_instances"] == splits[0]["test_instances"] for each in splits)
    assert len({each["digest"] for each in splits[0]["instances"] + splits[0]["test_instances"]}) == 4


def test_test_instances_that_were_trained_on_are_pointed_out(tmp_path):
    scenario = load(tmp_path, SCENARIO.replace("test_share = 0.5", 'test_instances = ["mstc:seed=4", "mstc:seed=5"]'))
    assert "1 of the 2 test instances are training instances too" in scenario.cautions()[0]


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: gzip.compress(text.encode("utf-8-sig")),
        lambda text: text.replace("budget", "Budget").replace("real", "REAL").replace("nsbb", "NSBB").encode(),
    ],
)
def test_it_does_not_matter_how_the_file_was_saved(tmp_path, encode):
    assert load(tmp_path, SCENARIO, encode).describe() == load(tmp_path, SCENARIO).describe()


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("maximize", "minimize", 2, 'Write maximize = "lower_bound"'),
        ('"lower_bound"', '"objective"', 2, 'Write minimize = "objective"'),
        ('maximize = "lower_bound"', "", None, "say what is better"),
        ("budget = 200", "budget = 5", None, "needs at least"),
        ('"nsbb"', '""', 1, "at least 1 character"),
        ("budget", "budjet", 3, "Did you mean 'budget'"),
        ("0.5", "0.01", 5, "cannot split"),
        ("max_iterations = 30", "t_max = 30", 13, "both fixed and tuned"),
        ("first_step > 5", "first > 5", 7, "unknown parameter 'first'"),
        ("first_test = 2", 'sampling = "grid"', None, "grid cannot have the real"),
        ("[0.01, 10], log = true", "[0, 10]", 11, "greater than 0"),
        ("[0.01, 10]", "[0,01, 10]", 11, "TOML|decimal comma"),
        ('"log", "none"', '"log", "lin"', 12, "safeguard = 'lin'"),
        ("t_max =", "t_maxx =", 13, "Did you mean 't_max'"),
        ("t_max =", "max_iterations =", 13, "both fixed|integer"),
        ("safeguard == 'none'", "safeguard + 1 > 2", 10, "arithmetic needs"),
        ("safeguard == 'none'", "t_max > 2", 10, "cycle"),
        ('{ ordinal = ["none", "edges"] }', '["none", "edges"]', 14, "needs a table"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        load(tmp_path, SCENARIO.replace(old, new, 1))
    assert (caught.value.path, caught.value.line) == (tmp_path / "s.toml", line)


@settings(max_examples=60)
@given(
    st.integers(0, len(SCENARIO)), st.integers(0, 6), st.sampled_from(["", "0", "-", "true", "nan", "[]", '""', "\n"])
)
def test_damage_is_an_input_error_or_harmless(tmp_path, start, length, junk):
    try:
        scenario = load(tmp_path, SCENARIO[:start] + junk + SCENARIO[start + length :])
    except InputError as error:
        assert error.path
    else:
        assert scenario.training and scenario.space.dimension


@pytest.mark.parametrize("text", ["instance,best\na,1.5\nb,\n", "\ufeff\r\nBest; Instance\r\n1.5; a\r\n;;\r\n"])
def test_reference_values_as_spreadsheets_save_them(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    assert read_reference(tmp_path / "r.csv", "best") == {"a": 1.5}


@pytest.mark.parametrize("text", ["instance,best\na,1,5\n", "instance;best\na;1,5\n"])
def test_a_decimal_comma_in_the_reference_is_refused(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(InputError, match=r"line 2.*decimal comma"):
        read_reference(tmp_path / "r.csv", "best")


def test_built_in_scenarios_are_found_and_suggested():
    assert {"nsbb", "nsbb-wide"} <= scenarios().keys()
    with pytest.raises(InputError, match="Did you mean 'nsbb-wide'"):
        load_scenario("nsbb_wide")
