"""A report as data. All text in it is plain text; whoever renders it does the escaping."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal, NamedTuple

import pandas as pd


class Cause(StrEnum):
    """Why a result is no plain match. A part with several is counted under the one that comes first here."""

    UNEXPLAINED = "unexplained"
    NOT_PUBLIC = "the inputs are not public"
    CANNOT_DECIDE = "the measure cannot decide"
    OWN_TABLES = "the paper disagrees with its own tables"
    OPEN_CHOICE = "within the range of an unstated choice"


class Verdict(NamedTuple):
    """How a table or figure stands to the paper's. `verdicts.judge` makes one from claims."""

    status: Literal["matches", "differs", "undecided", "stand-in", "left out", "data missing"]
    evidence: str
    shown_cause: Cause | None = None
    """Only a cause that the evidence shows."""

    @property
    def cause(self) -> Cause | None:
        """None for a plain match, and where results are missing."""
        if self.shown_cause or self.status in ("matches", "data missing"):
            return self.shown_cause
        return Cause.NOT_PUBLIC if self.status == "stand-in" else Cause.UNEXPLAINED

    @property
    def summary(self) -> str:
        return f"{self.status} ({self.cause})" if self.cause else self.status


class Claim(NamedTuple):
    text: str
    holds: bool | None
    """None if the results cannot tell. Without a cause, that means that they are missing."""
    evidence: str
    shown_cause: Cause | None = None
    """Only a cause that the evidence shows. A claim that holds has one if it might as well have failed."""

    @property
    def status(self) -> str:
        if self.holds is None:
            return "undecided" if self.shown_cause else "not tested"
        return "holds" if self.holds else "does not hold"

    @property
    def cause(self) -> Cause | None:
        return self.shown_cause or (None if self.holds or self.holds is None else Cause.UNEXPLAINED)

    @property
    def summary(self) -> str:
        return f"{self.status} ({self.cause})" if self.cause else self.status


@dataclass(frozen=True)
class Table:
    key: str
    """The name of its files, such as `table-7.1`."""
    title: str
    frame: pd.DataFrame
    """Numbers stay numbers. Columns named `A / B` that follow one another share the heading A."""
    note: str = ""
    verdict: Verdict | None = None
    formats: Mapping[str, str] = field(default_factory=dict)
    """A format spec such as `.2f` by column, or by the part of its name after ` / `."""
    marked: pd.DataFrame | None = None
    """True for the cells to stress, in some of the frame's columns."""
    printed: bool = False
    """Whether the command also shows it on standard output."""
    footer: int = 0
    """The number of closing rows, such as means. They are ruled off, and stay last when the page sorts."""
    naming: int | None = None
    """The number of first columns that name a row. LaTeX repeats them where it splits a wide table."""
    alarming: pd.DataFrame | None = None
    """Like `marked`, for the cells that tell of a failure."""
    stand_in: bool = False
    """Whether stand-in instances went into it. Its exports then say so, as they do for that verdict."""


@dataclass(frozen=True)
class Figure:
    key: str
    title: str
    figure: Any
    """A matplotlib figure from `plotting.new_figure`."""
    note: str = ""
    verdict: Verdict | None = None
    frame: pd.DataFrame | None = None
    """The plotted numbers, which are saved as CSV."""
    stand_in: bool = False
    """As for a table."""


@dataclass(frozen=True)
class Listing:
    """Text to be copied, such as a TOML block."""

    key: str
    title: str
    text: str
    note: str = ""


@dataclass(frozen=True)
class Report:
    title: str
    sections: Sequence[Table | Figure | Listing]
    introduction: Sequence[str] = ()
    warnings: Sequence[str] = ()
    """Shown first: stand-in instances, missing data, left-out runs."""
    claims: Sequence[Claim] = ()
    departures: Sequence[str] = ()
    """Where the experiment leaves the paper's text."""
