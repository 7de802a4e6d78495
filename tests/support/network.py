"""A Ray cluster of `ray start` nodes, each in namespaces of its own, on a network that leads nowhere."""

import contextlib
import os
import secrets
import subprocess
import sys
import tempfile
from pathlib import Path
from subprocess import DEVNULL, PIPE

import psutil

from orchestrator.cluster.privacy import QUIET, ray_home

ADDRESS = "192.0.2.1:6379"
UNSHARE = ["unshare", "--net", "--uts", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]


class Node:
    """Ending its first process ends them all at once, as a power cut does."""

    def __init__(self, name):
        self.name = name
        script = 'echo "$0" > /proc/sys/kernel/hostname && ip link set lo up && echo && exec cat'
        self._holder = subprocess.Popen([*UNSHARE, "sh", "-c", script, name], stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
        assert self._holder.stdout.readline()
        (self.first,) = psutil.Process(self._holder.pid).children()
        self.enter = ["nsenter", f"--target={self.first.pid}", "--net", "--uts", "--mount", "--pid"]

    def shell(self, script, *arguments):
        subprocess.run([*self.enter, "sh", "-ec", script, *map(str, arguments)], check=True)

    def kill(self):
        if self._holder.poll() is None:
            self.first.kill()
            self._holder.stdin.close()
            self._holder.stdout.close()
            self._holder.wait()


class Network(contextlib.ExitStack):
    """The head has no CPUs. The other nodes find empty folders in place of the `hidden` ones."""

    def __init__(self, hidden):
        super().__init__()
        self._hidden, self._count = hidden, 1
        self.home = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="nodes-", dir="/tmp")))
        (self.home / "ray").mkdir()
        self.variables = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}

    def start_head(self):
        self.head = self._node("head")
        self.head.shell("ip link add net type bridge; ip address add 192.0.2.1/24 dev net; ip link set net up")
        self._start(
            self.head, 1, ["--head", "--include-dashboard=false", "--num-cpus=0", f"--temp-dir={self.home}/ray"]
        )

    def join(self, name, **variables):
        node, self._count = self._node(name), self._count + 1
        script = 'ip link add "to-$0" type veth peer name out netns "$1"; ip link set "to-$0" master net up'
        subprocess.run([*self.head.enter[:3], "sh", "-ec", script, name, str(node.first.pid)], check=True)
        node.shell(f"ip address add 192.0.2.{self._count}/24 dev out; ip link set out up")
        for folder in self._hidden:
            node.shell('mount -t tmpfs none "$0"', folder)
        self._start(node, self._count, [f"--address={ADDRESS}", "--num-cpus=1"], **variables)
        return node

    def _node(self, name):
        node = Node(name)
        self.callback(node.kill)
        node.shell('mount -t tmpfs none "$0"', self.home / "ray")
        return node

    def _start(self, node, number, arguments, **variables):
        environment = {key: value for key, value in os.environ.items() if not key.startswith("RAY_")}
        environment |= (
            {"RAY_worker_register_timeout_seconds": "300"} | QUIET | ray_home(self.home) | self.variables | variables
        )
        arguments += [f"--node-ip-address=192.0.2.{number}", "--object-store-memory=100000000"]
        arguments += ["--no-monitor", "--include-log-monitor=false"]  # They only cost time here.
        command, log = [*node.enter, sys.executable, "-m", "ray.scripts.scripts", "start"], self.home / "start.log"
        for _ in range(4):  # Ray gives a node 30 s to start, which a busy machine may not meet.
            with log.open("w") as stream:
                if not subprocess.run(command + arguments, env=environment, stdout=stream, stderr=stream).returncode:
                    return
            for process in node.first.children(recursive=True):
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
        raise AssertionError(log.read_text())
