"""Specs as people save, type and damage them."""

import gzip
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError
from orchestrator.planning.plan import plan
from orchestrator.planning.toml_file import TomlFile

SPEC = """\
# Sagastizábal
problem = "mstc"
instances = ["mstc:nodes=6,edges=9,conflicts=2"]
plugins = []
seeds = [1, 2]
time_limit = 1.5
options = { preprocess = "none" }

[[algorithms]]
name = "subgradient"
label = "Steps"
params = { rule = ["log", "sqrt"], normalize = true, scale = 0.5 }
options = { preprocess = "edges" }

[[groups]]
name = "First"

[[groups]]
seeds = 3
algorithms = ["nsbb"]
"""


@pytest.fixture
def planned(tmp_path):
    def tasks(content, name="spec.toml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        found = plan(TomlFile.read(tmp_path / name))
        return found.name, [(task.id, task.label, task.group) for task in found.tasks]

    return tasks


def with_upper_case_keys(text):
    return re.sub(r"\w+(?= = )|(?<=\[\[)\w+", lambda key: key[0].upper(), text)


@pytest.mark.parametrize(
    "content",
    [
        *(SPEC.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(SPEC.replace("\n", ending) for ending in ("\r\n", "\r", " \n\n\t")),
        SPEC.replace(" ", "\t"),
        SPEC.rstrip(),
        with_upper_case_keys(SPEC),
        re.sub(r'"(mstc|none|edges|subgradient|nsbb|log)"', lambda name: name[0].upper(), SPEC),
        SPEC.replace("seeds = 3", "Seeds = 3").replace('preprocess = "edges"', 'Preprocess = "edges"'),
    ],
    ids=range(12),
)
def test_a_spec_means_the_same_however_it_is_saved(planned, content):
    assert planned(content) == planned(SPEC)


def test_a_spec_may_be_gzipped(planned):
    assert planned(gzip.compress(SPEC.encode()), "spec.toml.gz") == planned(SPEC)


@pytest.mark.parametrize("spell", [str, with_upper_case_keys])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5", "1,5", "line 6: .*has a comma"),
        ("0.5", "0,5", "line 12: .*has a comma"),
        ("0.5", ".5", "line 12: .*digit before the decimal point"),
        ("0.5", "-1", "line 12: scale = -1"),
        ("true", "True", "line 12: .*in lower case"),
        ('"Steps"', "“Steps”", "line 11: .*straight quotes"),
        ('"Steps"', "Steps", "line 11: .*Put text in quotes"),
        ("= 1.5", "=\u00a01.5", "line 6: .*no-break space"),
        ("= []", r'= ["C:\Users\a.py"]', "line 4: .*forward slashes"),
        ("= []", '= ["absent.py"]', "line 4: there is no plugin file"),
        ("= []", "= [1]", "line 4: .*path of a Python file"),
        ("seeds = 3", 'seeds = 3\n"Seeds" = 4', "line 19: 'seeds' is set twice"),
        ("seeds = 3", "seeds = -3", "line 19: seeds"),
    ],
)
def test_a_slip_is_named_with_its_line(planned, spell, old, new, message):
    with pytest.raises(InputError, match=f"spec.toml, {message}"):
        planned(spell(SPEC.replace(old, new)))


def only_input_errors(planned, content):
    try:
        assert planned(content)[1]
    except InputError as error:
        assert error.path is not None


@settings(max_examples=150)
@given(
    st.integers(0, len(SPEC)), st.integers(0, 40), st.binary(max_size=4) | st.text("[]{}=,.\"'\n-e9").map(str.encode)
)
def test_damaged_bytes_only_raise_input_errors(planned, start, length, junk):
    data = SPEC.encode()
    only_input_errors(planned, data[:start] + junk + data[start + length :])


ODD_VALUES = [
    *("0", "-1", "1e999", "nan", "true", "9" * 400, "9" * 5000, "1979-05-27", "07:32:00", "[]", "{}", "[[]]", "[{}]"),
    *('""', '" "', r'"\u0000"', r'"~\u0000"', r'"a/\u0000*"', '"."', '"#1"', '"mstc:"', '"mstc:=,"', f'"{"a" * 5000}"'),
    *(f'"{"a" * 300}"', "{ a = { b = 1 } }", "[1, [2]]", "[" * 2000 + "]" * 2000, "{ name = 1 }"),
]


@pytest.mark.parametrize("value", ODD_VALUES, ids=lambda value: value[:12])
def test_any_value_in_any_place_only_raises_input_errors(planned, value):
    for pattern in (r'"[^"]*"|\b[\d.]+\b(?=[ ,\]\n])|true', r"(?<== ).*"):
        for found in re.finditer(pattern, SPEC):
            only_input_errors(planned, SPEC[: found.start()] + value + SPEC[found.end() :])
    for key in ("algorithms", "groups", "name"):
        only_input_errors(planned, f'instances = "lq"\n{key} = {value}')
