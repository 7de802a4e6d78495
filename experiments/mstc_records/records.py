"""The published bounds and trees that ours are compared with."""

from functools import cache
from pathlib import Path

import pandas as pd

from experiments.nsbb.published import METHODS, published


@cache
def open_instances() -> pd.DataFrame:
    """Those of Samer's collection (2022), with his `record_lb`.

    `opt` is the lighter of his best tree and the NSBB paper's, and `paper` that paper's best readable bound.
    """
    paper = published().assign(paper=published()[[f"{method}_lb" for method in METHODS]].max(axis="columns"))
    rows = pd.read_csv(Path(__file__).with_name("samer.csv"))
    rows = rows.merge(paper[["instance", "opt", "paper", "dual_optimum"]], how="left", on="instance")
    return rows.assign(opt=rows[["opt", "record_tree"]].min(axis="columns"))


def proved_instances() -> pd.DataFrame:
    return published()[published()["opt_proved"] == 1]
