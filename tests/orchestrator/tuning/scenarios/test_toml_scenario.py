import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.study import scenarios
from instances.errors import InputError
from orchestrator.tuning.scenarios.loading import load_scenario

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


FUNCTION = {"function": lambda values, instance, seed: 0, "budget": 100, "space": {"x": {"real": [0, 1]}}}


def test_reference_values_come_from_a_sheet_as_people_save_it(tmp_path, caplog):
    (tmp_path / "r.csv").write_text("sep=;\nBest known\nInstance;best\na.txt;1,5*\nb;n/a\nc;0\nstranger;4\n")
    reference = {"file": str(tmp_path / "r.csv"), "column": "best"}
    assert load_scenario(FUNCTION | {"instances": list("abc"), "reference": reference}).reference == {"a": 1.5}
    assert "stranger" in caplog.text and "1 instance(s) have the best 0" in caplog.text


@pytest.mark.parametrize(("column", "value"), [("profit", 7), ("objective", -7)])
def test_the_reference_of_a_maximization_gets_the_sign_of_the_goal(tmp_path, column, value):
    scenario = {"algorithm": "nsbb", "instances": ["gap:type=c,machines=3,jobs=15"], "options": {"maximize": True}}
    scenario |= {
        "budget": 100,
        "space": {"first_step": {"real": [0.1, 1]}},
        "maximize" if value > 0 else "minimize": column,
    }
    name = load_scenario(scenario).training[0].name
    (tmp_path / "r.csv").write_text(f'instance,best\n"{name}",7\n')
    scenario["reference"] = {"file": str(tmp_path / "r.csv"), "column": "best"}
    assert load_scenario(scenario).reference == {name: value}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([None, 3], "the value None is no number, text or truth value"),
        ([(64, 64), (32,)], r"the value \(64, 64\) is no number"),
        ([len, 1], "the value <built-in function len> is no number"),
        ([False, 0], "False and 0, which count as equal"),
        ([1, 2, 1.0], "1 and 1.0, which count as equal"),
        (["a", "a"], "lists the value 'a' twice"),
    ],
)
def test_a_category_that_cannot_be_one_is_named(values, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario(FUNCTION | {"space": {"x": {"categorical": values}}})


def test_built_in_scenarios_are_found_and_suggested():
    assert {"nsbb", "nsbb-wide"} <= scenarios().keys()
    with pytest.raises(InputError, match="Did you mean 'nsbb-wide'"):
        load_scenario("nsbb_wide")
