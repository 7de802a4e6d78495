"""A real Slurm of two nodes, each with a host name and an address of its own, on a network that leads nowhere."""

import contextlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psutil

from tests.support.harness import living, until
from tests.support.network import Node

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "salloc", "srun")

_CONFIGURATION = """
ClusterName=tests
SlurmctldHost=n1(192.0.2.1)
SlurmUser=root
AuthInfo=socket={0}/munge
StateSaveLocation={0}
SlurmctldPidFile={0}/controller.pid
SlurmdPidFile={0}/%n.pid
SlurmdSpoolDir={0}/%n
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
MessageTimeout=100
SlurmdParameters=config_overrides
NodeName=n1 NodeAddr=192.0.2.1 CPUs=4 RealMemory=8000
NodeName=n2 NodeAddr=192.0.2.2 CPUs=4 RealMemory=8000
PartitionName=all Nodes=n1,n2 Default=YES
"""
_DAEMONS = {"munged", "slurmctld", "slurmd", "slurmscriptd"}


def is_installed():
    return all(map(shutil.which, PROGRAMS))


class Slurm(contextlib.ExitStack):
    """Commands are given on `n1`, in `folder`. Jobs get `temporary` for their temporary files."""

    def __init__(self, folder, environment):
        super().__init__()
        self._folder, self._home, self.temporary = folder, self._new_folder(), self._new_folder()
        (self._home / "slurm.conf").write_text(_CONFIGURATION.format(self._home))
        self._environment = environment | {"SLURM_CONF": f"{self._home}/slurm.conf", "TMPDIR": str(self.temporary)}

    def start(self):
        first, second = self.nodes = Node("n1"), Node("n2")
        self.callback(first.kill)
        self.callback(second.kill)
        link = ["ip", "link", "add", "out", "type", "veth", "peer", "name", "out", "netns", str(second.first.pid)]
        subprocess.run([*first.enter[:3], *link], check=True)
        for number, node in enumerate(self.nodes, 1):
            node.shell(f"ip address add 192.0.2.{number}/24 dev out; ip link set out up")
        key = self._home / "key"
        key.touch(0o600)
        key.write_bytes(os.urandom(64))
        files = [f"--{name}-file={self._home / name}" for name in ("key", "pid", "seed")]
        self._daemon(first, "munged", "--foreground", "--force", f"--socket={self._home}/munge", *files)
        until((self._home / "munge").exists)
        self._daemon(first, "slurmctld", "-D")
        for node in self.nodes:
            self._daemon(node, "slurmd", "-D")
        until(lambda: self("sinfo", "--noheader", "--states=idle", "--format=%D", check=False) == "2")

    def __call__(self, *words, check=True):
        command = [*self.nodes[0].enter, "env", "-C", *map(str, [self._folder, *words])]
        done = subprocess.run(command, env=self._environment, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        assert not (check and done.returncode), done.stdout + done.stderr
        return done.stdout.strip()

    def submit(self, *options):
        return Job(self, self("sbatch", "--parsable", *options), self._folder)

    def processes(self):
        """All on both nodes, orphans too, but for Slurm's own daemons."""
        found = []
        for process in living(each for node in self.nodes for each in node.first.children(recursive=True)):
            with contextlib.suppress(psutil.NoSuchProcess):
                found += [] if process.name() in _DAEMONS else [process]
        return found

    def _new_folder(self):
        return Path(self.enter_context(tempfile.TemporaryDirectory(prefix="", dir="/tmp")))

    def _daemon(self, node, *words):
        """It is left to the node's first process, so that all that it starts descends from that."""
        node.shell('SLURM_CONF="$0/slurm.conf" "$@" >>"$0/log" 2>&1 &', self._home, *words)


class Job:
    """It looks enough like a process for `until`."""

    def __init__(self, slurm, number, folder):
        self._slurm, self.number, self._log = slurm, number, folder / f"slurm-{number}.out"

    def poll(self):
        state = self._slurm("squeue", "--noheader", "--states=all", "--format=%T", f"--jobs={self.number}")
        return None if state in ("PENDING", "RUNNING", "COMPLETING") else state

    def communicate(self):
        return self._log.read_text()

    def ends_as(self, state):
        """Its messages."""
        assert until(self.poll) == state and "Traceback" not in self.communicate(), self.communicate()
        return self.communicate()
