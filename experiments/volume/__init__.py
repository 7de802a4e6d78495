"""Bahiense, Maculan and Sagastizábal: the volume algorithm revisited."""

from pathlib import Path
from typing import Any

from experiments.study import Size, Study, read_spec
from experiments.volume.report import report
from experiments.volume.runs import ITERATIONS, METHODS, SET_B, published
from solvers.problems.steiner.defaults import CONTROLS

_QUICK = ("dmxa0848", "dmxa0903", "taq0023", "taq0741", "alue2087", "gap3036", "gap3100", "msm1477", "diw0473")
_HEURISTICS = {"heuristic_interval": 1, "heuristic_null_steps": 50}
"""They run after every serious step, as in section 7.3."""


def spec(size: Size) -> dict[str, Any]:
    values = read_spec(Path(__file__).with_name("spec.toml"))
    sizes, *others = values["groups"]
    params = _HEURISTICS | {"max_iterations": ITERATIONS[size]}
    algorithms = {method: [{"name": method, "params": params}] for method in METHODS}
    algorithms["controls"] = [
        {"name": method, "label": f"{method}-under-{owner}", "params": params | CONTROLS[owner]}
        for owner in METHODS
        for method in METHODS
        if method != owner
    ]
    methods = [{"name": name, "options": sizes["options"], "algorithms": each} for name, each in algorithms.items()]
    vlsi, set_b = (_QUICK, SET_B[::6]) if size == "quick" else (published().index, SET_B)
    shorter = [
        name for name in vlsi if size == "full" or published().loc[name, "volume_seconds"] < values["time_limit"]
    ]
    instances = {"b": set_b, "controls": shorter}
    groups = [each | {"instances": list(instances.get(each["name"], vlsi))} for each in (sizes, *methods, *others)]
    return values | {"groups": groups}


STUDY = Study(
    "volume",
    "the volume algorithm and two revisions, on Steiner trees in 50 VLSI graphs",
    spec,
    report,
    parts={
        "table-1": ["sizes"],
        **{f"table-{number}": [method] for first in (2, 5) for number, method in enumerate(METHODS, first)},
        "table-8": ["sizes"],
        "table-controls": [*METHODS, "controls"],
        "table-defaults": ["defaults"],
        "table-b": ["b"],
    },
    ours=("table-controls", "table-defaults", "table-b"),
    illustrations=("figure-1", "figure-2"),
)
