"""The paper's tables, as far as our copy is readable."""

from functools import cache
from pathlib import Path

import pandas as pd

TABLES = ("7.1", "7.2", "7.3")
METHODS = {"subgradient": "Subgradient", "polyak": "Polyak", "nsbb": "NSBB"}


@cache
def published() -> pd.DataFrame:
    """One row for each instance. A blank bound or time is unreadable in our copy of the paper."""
    return pd.read_csv(Path(__file__).with_name("mstc.csv"), dtype={"table": str})


def published_averages() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("averages.csv"), dtype={"table": str}).set_index("table")


def published_counts() -> pd.DataFrame:
    """Table 3.3, as text."""
    return pd.read_csv(Path(__file__).with_name("academic.csv"), dtype=str, index_col="instance")
