import math
import os

import pytest

from workers import cgroups
from workers.identity import available_cores

V1 = "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n3:cpuset:/\n0::/"


@pytest.mark.parametrize(
    ("membership", "files", "cores", "memory"),
    [
        ("0::/", {"cpu.max": "250000 100000", "memory.max": "8000"}, 2, 8000),
        ("0::/", {"cpu.max": "50000 100000"}, 1, math.inf),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64, math.inf),
        ("0::/", {"cpu.max": "12800000 100000"}, 64, math.inf),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "800000 100000", "a/memory.max": "5"}, 3, 5),
        ("0::/a", {"b/cpu.max": "300000 100000"}, 64, math.inf),
        (V1, {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4, math.inf),
        (V1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64, math.inf),
        (V1, {"memory/docker/a/memory.limit_in_bytes": "7", "memory/memory.limit_in_bytes": "9"}, 64, 7),
        (None, {}, 64, math.inf),
    ],
)
def test_the_tightest_limit_on_the_way_to_the_top_group_counts(tmp_path, monkeypatch, membership, files, cores, memory):
    for name, text in (files | ({"membership": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(cgroups, "MOUNT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (available_cores(), cgroups.memory_quota()) == (cores, memory)
