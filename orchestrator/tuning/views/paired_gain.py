"""How much better one configuration is than another on the same instances, and how sure that is."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from instances.instance import Vector
from orchestrator.tuning.record import Comparison
from orchestrator.tuning.search.statistics import signed_rank_p

NO_DIFFERENCE = "no measurable difference"


@dataclass(frozen=True)
class Difference:
    """Positive is better. The mean and its interval leave out the instances on which a run failed."""

    mean: float
    low: float
    high: float
    better: int
    equal: int
    worse: int
    p: float
    """Of Wilcoxon's signed-rank test, in which a failure is the largest loss."""
    finding: str


def interval(values: Vector, confidence: float) -> tuple[float, float, float]:
    """The mean of the finite values, and Student's interval around it."""
    values = values[np.isfinite(values)]
    mean = float(values.mean()) if len(values) else math.nan
    if len(values) < 2:
        return mean, math.nan, math.nan
    half = float(special.stdtrit(len(values) - 1, (1 + confidence) / 2) * values.std(ddof=1)) / math.sqrt(len(values))
    return mean, mean - half, mean + half


class Scale:
    """Differences are in points of the gap to a reference, else in percent if that makes sense, else plain."""

    def __init__(self, comparison: Comparison, maximize: bool, confidence: float, relative: bool) -> None:
        self.results = {key: np.array(values, dtype=np.float64) for key, values in comparison.results.items()}
        self.capped = comparison.capped
        self.confidence, self._sign = confidence, 1.0 if maximize else -1.0
        self._references = np.array(comparison.references, dtype=np.float64)
        positive = not any((values <= 0).any() for values in self.results.values())
        self.unit: Literal["gap points", "%", ""] = (
            "gap points" if len(self._references) else "%" if relative and positive else ""
        )

    def gaps(self, configuration: int) -> Vector:
        """By how many percent each result falls short of its reference."""
        return 100 * self._sign * (self._references - self.results[configuration]) / np.abs(self._references)

    def difference(self, configuration: int, baseline: int) -> Difference:
        ours, theirs = self.results[configuration], self.results[baseline]
        base = {"gap points": np.abs(self._references) / 100, "%": theirs / 100, "": np.ones_like(ours)}[self.unit]
        gains = self._sign * (ours - theirs) / base
        mean, low, high = interval(gains, self.confidence)
        failures = np.isnan(theirs).astype(float) - np.isnan(ours)
        gains = np.where(failures != 0, failures * (1 + np.abs(np.nan_to_num(gains)).max()), gains)
        gains = np.where(np.isnan(ours) & np.isnan(theirs), 0.0, gains)
        gains = gains[np.isfinite(gains)]
        better, worse = int((gains > 0).sum()), int((gains < 0).sum())
        p = signed_rank_p(gains)
        finding = NO_DIFFERENCE
        if p < 1 - self.confidence:
            ranks = np.abs(gains).argsort().argsort() - (gains == 0).sum() + 1
            finding = "better" if np.sign(gains) @ ranks > 0 else "worse"
        elif 0 < len(gains) < 1 - math.log2(1 - self.confidence):
            finding = "too few instances to tell"
        return Difference(mean, low, high, better, len(gains) - better - worse, worse, p, finding)
