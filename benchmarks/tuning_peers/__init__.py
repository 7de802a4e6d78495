"""Other tuners, each in a process and an environment of its own.

A peer gets the task as one argument. It prints `run INSTANCE SEED NAME=VALUE...` and reads the cost, and at the end of
each tuning it prints `winner NAME=VALUE...`.
"""

import json
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.tuning_targets import Target, Values

_HERE = Path(__file__).parent


def irace_winners(rscript: str, target: Target, budget: int, seeds: Sequence[int]) -> Iterator[Values]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters.txt").write_text("".join(_irace_line(*each) for each in target.space.items()))
        Path(folder, "instances.txt").write_text("\n".join([*target.instances(), ""]))
        numbers = map(str, [budget, int(target.deterministic), int(target.t_test), *seeds])
        yield from _serve([rscript, str(_HERE / "irace.R"), folder, *numbers], target, budget)


def python_winners(python: str, script: str, target: Target, budget: int, seeds: Sequence[int]) -> Iterator[Values]:
    task = {"space": target.space, "instances": target.instances(), "deterministic": target.deterministic}
    argument = json.dumps(task | {"budget": budget, "seeds": seeds})
    yield from _serve([python, str(_HERE / script), argument], target, budget)


def _serve(command: list[str], target: Target, budget: int) -> Iterator[Values]:
    runs = 0
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:
        assert peer.stdin and peer.stdout
        for verb, *words in (line.split() for line in peer.stdout if line.startswith(("run ", "winner "))):
            if verb == "run":
                runs += 1
                print(
                    repr(target.cost(_values(target, words[2:]), words[0], int(words[1]))), file=peer.stdin, flush=True
                )
            else:
                if runs > budget:
                    raise SystemExit(f"{command[1]} made {runs} runs, with a budget of {budget}.")
                runs = 0
                yield _values(target, words)
    if peer.returncode:
        raise SystemExit(f"{command[1]} ended with status {peer.returncode}.")


def _values(target: Target, words: Sequence[str]) -> Values:
    pairs = (word.split("=") for word in words)
    kinds = {
        name: float if "real" in keys else int if "integer" in keys else str for name, keys in target.space.items()
    }
    return {name: kinds[name](value) for name, value in pairs}


def _irace_line(name: str, keys: Values) -> str:
    kind = next(iter(keys))
    condition = f" | {keys['when']}" if "when" in keys else ""
    return f'{name} "" {kind[0]}{",log" * keys.get("log", False)} ({", ".join(map(str, keys[kind]))}){condition}\n'
