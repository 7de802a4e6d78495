"""Starting a local Ray: twice in a process, and on a Ray that has lost the private names that we use."""

import ipaddress
import operator
import re
import subprocess
import sys

import pytest

from orchestrator.cluster import ray_private
from tests.support.harness import can

SCRIPT = """
import os, pathlib, psutil
from orchestrator.cluster import ray_private
from orchestrator.cluster.connection import Cluster
from orchestrator.cluster.nodes import Nodes

names, option = ray_private.NAMES, ray_private.MEMORY_OPTION
ray_private.NAMES = {role: name.replace(name.split(".")[-1 - len(role) % 2], "gone") for role, name in names.items()}
ray_private.MEMORY_OPTION = "_gone"
for second in (False, True):
    with Cluster(workers=1) as cluster:
        ray = cluster.ray
        seen = ray.get(ray.remote(lambda: dict(os.environ)).remote())
        assert ("RAY_AUTH_TOKEN" in seen) != second and "MLFLOW_TRACKING_URI" not in seen
        assert ray.nodes()[0]["NodeManagerAddress"] == "127.0.0.1"
        assert ("dashboard.py" in str([each.cmdline() for each in psutil.Process().children()])) != second
        Nodes(cluster).refresh()
    assert not psutil.Process().children() and not os.path.exists(seen["HOME"])
    ray_private.NAMES, ray_private.MEMORY_OPTION = names, option
    pathlib.Path("token").write_text("0123456789abcdef")
    os.environ["RAY_AUTH_TOKEN_PATH"] = "token"
"""
# With a default route that leads nowhere, so that Ray has an outward address to prefer.
NETWORK = """ip link set lo up && ip link add out type veth peer name end && ip address add 192.0.2.2/24 dev out &&
ip link set out up && ip link set end up && ip route add default via 192.0.2.1 && exec "$@" """
TRACED = ["unshare", "--net", "sh", "-c", NETWORK, "traced", "strace", "-f", "--seccomp-bpf", "-etrace=connect,bind"]


@pytest.fixture(scope="module")
def started(module_dualrace):
    """First the plain way and without a token of the user's, then the usual way and with one."""
    home = module_dualrace.folder
    environment = module_dualrace.environment | {"HOME": str(home), "MLFLOW_TRACKING_URI": "http://a:b@127.0.0.1"}
    tracing = [*TRACED, "-o", "calls.txt"] if can(*TRACED, "true") else []
    subprocess.run([*tracing, sys.executable, "-c", SCRIPT], cwd=home, env=environment, check=True)
    return home


def test_neither_start_writes_into_the_home_folder(started):
    assert not list(started.glob("*ray*"))


def test_neither_start_talks_to_anyone(started):
    if not (started / "calls.txt").exists():
        pytest.skip("tracing in a network namespace needs root, iproute2 and strace")
    found = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', (started / "calls.txt").read_text())
    addresses = {ipaddress.ip_address(text.removeprefix("::ffff:")) for text in found}
    assert addresses and all(address.is_loopback for address in addresses), addresses


@pytest.mark.parametrize("name", ray_private.NAMES.values())
def test_the_installed_ray_has_each_private_name(cluster, name):
    """Otherwise a loss would go unnoticed, since dualrace does without."""
    assert operator.attrgetter(name)(cluster.ray) is not None
