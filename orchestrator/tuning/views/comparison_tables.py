"""The tables of what follows the races: the test, the ablation, and the effect of each parameter of a grid."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from experiments.document import Cause, Claim, Table
from experiments.verdicts import judge
from orchestrator.tuning.record import Comparison, Record
from orchestrator.tuning.search.ablation import differences
from orchestrator.tuning.space.parameter import spelled
from orchestrator.tuning.views.paired_gain import Difference, Scale, interval

_FORMATS = dict.fromkeys(["mean", "from", "to"], ".4g") | {"p": ".2g"}


class ComparisonTables:
    def __init__(self, record: Record, spec: Mapping[str, Any]) -> None:
        self._record, self._spec = record, spec
        self._column = spec.get("maximize") or spec["minimize"]
        self._values = {key: each.values for key, each in record.configurations.items()}

    def scale(self, comparison: Comparison) -> Scale:
        spec = self._spec
        return Scale(comparison, "maximize" in spec, spec["race"]["confidence"], relative=self._column != "cost")

    def tables(self) -> Iterator[Table]:
        record = self._record
        if record.neighbours and record.paper_table and record.default:
            yield self._paper_table(record.neighbours, self._values[record.default])
        if record.test:
            yield self._test(record.test)
        if record.ablation:
            yield self._ablation(record.ablation)
        if record.neighbours:
            yield self._effects(record.neighbours)
        if record.test:
            yield self._test_runs(record.test)

    def _test(self, test: Comparison) -> Table:
        scale, default, rows = self.scale(test), self._record.default, []
        for key in test.results:
            row = {"configuration": self._role(key), **self._level(scale, key)}
            rows.append(row | (_cells(scale, scale.difference(key, default)) if default not in (None, key) else {}))
        title = f"Test on {len(test.instances)} instances" + ", against the default" * (default is not None)
        return _table("test", title, rows, self._note(test))

    def _ablation(self, path: Comparison) -> Table:
        scale, steps = self.scale(path), list(path.results)
        rows: list[dict[str, Any]] = [{"step": "the default", **self._level(scale, steps[0])}]
        for before, after in itertools.pairwise(steps):
            old, new = self._values[before], self._values[after]
            step = ", ".join(f"{n}: {old.get(n, 'unset')} → {new.get(n, 'unset')}" for n in differences(old, new))
            rows.append({"step": step, **self._level(scale, after), **_cells(scale, scale.difference(after, before))})
        title = f"Ablation on {len(path.instances)} {'test' if path.held_out else 'training'} instances"
        return _table("ablation", title, rows, f"Each step is compared with the one before. {self._note(path)}")

    def _changes(self, neighbours: Comparison) -> Iterator[tuple[str, Any, Difference]]:
        scale, (winner, *others) = self.scale(neighbours), neighbours.results
        for axis, key in itertools.product(self._record.axes, others):
            if differences(self._values[key], self._values[winner]) == [axis.name]:
                yield axis.name, self._values[key].get(axis.name), scale.difference(key, winner)

    def _effects(self, neighbours: Comparison) -> Table:
        scale = self.scale(neighbours)
        rows = [{"change": f"{name} = {value}", **_cells(scale, d)} for name, value, d in self._changes(neighbours)]
        title = f"The winner with one parameter changed, on {len(neighbours.instances)} test instances"
        return _table("effects", title, rows, self._note(neighbours))

    def _paper_table(self, neighbours: Comparison, paper: Mapping[str, Any]) -> Table:
        winner, changes, rows = self._values[self._record.elites[0]], list(self._changes(neighbours)), []
        claims = []
        for axis in self._record.axes:
            name, found = axis.name, {value: each for changed, value, each in changes if changed == axis.name}
            measurable = [f"{v} is {each.finding}" for v, each in found.items() if each.finding in ("better", "worse")]
            effect = ", ".join(measurable) or next((each.finding for each in found.values()), "not tested")
            considered = ", ".join(map(str, axis.domain))
            cells = {"parameter": name, "considered": considered, "ours": winner.get(name), "paper": paper.get(name)}
            rows.append(cells | {"other values": effect})
            findings = {value: each.finding for value, each in found.items()}
            claims.append(_paper_claim(name, winner.get(name), paper.get(name), findings))
        note = (
            "Ours is the winner of a race of all combinations. The last column changes that one parameter of the "
            f"winner, on {len(neighbours.instances)} instances that the race did not see, and is the finding of "
            "Wilcoxon's signed-rank test. The table matches if each of the paper's values is ours and the "
            "others are measurably worse."
        )
        key, verdict = self._record.paper_table, judge(claims)
        title = f"Table {key}: the tuned parameters"
        return Table(f"table-{key}", title, pd.DataFrame(rows, dtype=object), note, verdict, printed=True)

    def _test_runs(self, test: Comparison) -> Table:
        columns: dict[str, Any] = {"instance": test.instances}
        if test.references:
            columns[self._record.reference_name] = test.references
        for key, values in test.results.items():
            cells = ("capped" if at in test.capped.get(key, ()) else value for at, value in enumerate(values))
            columns[self._role(key)] = ["failed" if cell is None else cell for cell in cells]
        frame = pd.DataFrame(columns, dtype=object).sort_values("instance", kind="stable", ignore_index=True)
        return Table("test-runs", f"The {self._column} on each test instance", frame)

    def _level(self, scale: Scale, key: int) -> dict[str, Any]:
        """The interval of a level is shown only where there is no difference to show one for."""
        values, name = scale.results[key], self._column
        if scale.unit == "gap points":
            values, name = scale.gaps(key), f"% from {self._record.reference_name}"
        mean, low, high = interval(values, scale.confidence)
        alone = self._record.default in (None, self._record.elites[0])
        bounds = {f"{name} / from": low, f"{name} / to": high} if alone else {}
        capped = {"capped": len(scale.capped.get(key, ()))} if scale.capped else {}
        return {f"{name} / mean": mean, **bounds, "failed": int(pd.isna(scale.results[key]).sum()), **capped}

    def _role(self, key: int) -> str:
        record = self._record
        roles = ["winner" if key == record.elites[0] else "elite"] * (key in record.elites)
        if not roles and key != record.default:
            races = [str(number) for number, race in enumerate(record.races, 1) if key in race.elites]
            roles = [f"elite of race {' and '.join(races)}"] * bool(races)
        return f"{key} ({', '.join(roles + ['default'] * (key == record.default))})"

    def _note(self, comparison: Comparison) -> str:
        note = (
            f"From and to are Student's {self._spec['race']['confidence']:.0%} interval of the mean, without failed "
            "runs. A positive gain is better. The finding and p are those of Wilcoxon's signed-rank test, in which "
            "a failed run loses."
        )
        if comparison.capped:
            method = self._spec["race"]
            note += f" A run that was capped at {method['bound_max']:g} counts as {method['bound_par']:g} times that."
        if missing := comparison.references.count(None):
            note += f" {missing} instances have no {self._record.reference_name} and are left out."
        if self._record.default:
            note += f" The default is {spelled(self._values[self._record.default])}."
        return note


def _paper_claim(name: str, ours: Any, paper: Any, findings: Mapping[Any, str]) -> Claim:
    """`findings` compare each other value with the winner's. A tie confirms nothing."""
    text = f"The best {name} is {paper}."
    found = ", ".join(f"{value}: {finding}" for value, finding in findings.items())
    evidence = f"The race picks {ours}; against it, {found or 'nothing was tested'}."
    if ours == paper and set(findings.values()) == {"worse"}:
        return Claim(text, True, evidence)
    beaten = any(finding == "better" for value, finding in findings.items() if value != paper)
    if beaten or findings.get(paper) == "worse" or paper not in (ours, *findings):
        return Claim(text, False, evidence)
    return Claim(text, None, evidence, Cause.CANNOT_DECIDE)


def _cells(scale: Scale, difference: Difference) -> dict[str, Any]:
    gain = f"gain in {scale.unit}" if scale.unit else "gain"
    return {
        f"{gain} / mean": difference.mean,
        f"{gain} / from": difference.low,
        f"{gain} / to": difference.high,
        **{f"instances / {key}": getattr(difference, key) for key in ("better", "equal", "worse")},
        "p": difference.p,
        "finding": difference.finding,
    }


def _table(key: str, title: str, rows: list[dict[str, Any]], note: str) -> Table:
    return Table(key, title, pd.DataFrame(rows, dtype=object), note, formats=_FORMATS, printed=True)
