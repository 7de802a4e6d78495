"""The tasks of the reproduction, with a range of each choice that the paper leaves open."""

from pathlib import Path
from typing import Any

from experiments.nsbb.published import TABLES, published
from experiments.study import Size, read_spec

FIRST_STEPS = (0.05, 0.1, 0.2, 0.5, 1.0)
"""The paper does not give NSBB's second starting point."""
MSTC_STEP, ACADEMIC_STEP = 0.2, 0.1
"""NSBB's defaults, which were fitted to the paper's tables."""
RAW = "raw"
"""Ends the label of a run without preprocessing, which the paper does not mention."""

_QUICK_STRIDE = 10


def step_label(step: float, default: float) -> str:
    return "nsbb" if step == default else f"nsbb {step:g}"


def defaults() -> dict[str, Any]:
    """The spec without ranges or MSTC instances. Its first group is Table 3.3."""
    return read_spec(Path(__file__).with_name("spec.toml"))


def spec(size: Size) -> dict[str, Any]:
    values = defaults()
    for group in values["groups"]:
        if group["name"] not in TABLES:
            group["algorithms"] += _other_steps(ACADEMIC_STEP)
            continue
        names = published()["instance"][published()["table"] == group["name"]].tolist()
        group["instances"] = names[::_QUICK_STRIDE] if size == "quick" else names
        group["algorithms"] = entries = [*values["algorithms"], *_other_steps(MSTC_STEP)]
        if group["name"] == "7.1":
            entries += [_raw(entry) for entry in entries if entry["name"] != "polyak"]
    return values


def _other_steps(default: float) -> list[dict[str, Any]]:
    return [
        {"name": "nsbb", "label": step_label(step, default), "params": {"first_step": step}}
        for step in FIRST_STEPS
        if step != default
    ]


def _raw(entry: dict[str, Any]) -> dict[str, Any]:
    return entry | {"label": f"{entry.get('label', entry['name'])} {RAW}", "options": {"preprocess": "none"}}
