"""A one-node Slurm cluster of real daemons, on loopback and in a scratch folder."""

import contextlib
import getpass
import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from conftest import BINARY, give_up, need

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=3
NodeName={host} NodeAddr=127.0.0.1 CPUs=3
PartitionName=all Nodes={host} Default=YES State=UP
"""


class Cluster:
    def __init__(self, folder):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM", "SBATCH"))}
        self.environment = inherited | {
            "SLURM_CONF": str(folder / "slurm.conf"),
            "PATH": os.environ["PATH"] + ":/usr/sbin",
            "EPISWEEP": str(BINARY),
        }

    def __call__(self, *command, check=True, **options):
        words = list(map(str, command))
        done = subprocess.run(
            words, env=self.environment, capture_output=True, text=True, **options
        )
        assert done.returncode == 0 or not check, done.stderr
        return done.stdout.strip()

    def queue(self):
        """The state of each job and task that has not ended."""
        return dict(map(str.split, self("squeue", "-h", "-r", "-o", "%i %T").splitlines()))


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


def loopback_prefix():
    """The daemons listen where their host name leads, so that must be loopback, or be changed."""
    with contextlib.suppress(OSError):
        if socket.gethostbyname(socket.gethostname()) == "127.0.0.1":
            return [], socket.gethostname().split(".")[0]
    return ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"], "localhost"


def await_start(condition, folder):
    deadline = time.monotonic() + 30
    while not condition():
        if time.monotonic() > deadline:
            give_up(
                "Slurm cannot be started here:\n" + (folder / "daemons.log").read_text()[-2000:]
            )
        time.sleep(0.1)


def stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(timeout=10)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


def drain(cluster):
    cluster("scancel", "--partition=all", check=False)
    for _ in range(100):
        if not cluster("squeue", "-h", check=False):
            return
        time.sleep(0.1)


@contextlib.contextmanager
def running_cluster():
    need("munged", "slurmctld", "slurmd", "sbatch")
    with contextlib.ExitStack() as stack:
        # A short path, since the daemons make sockets there.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        folder.chmod(0o755)
        log = stack.enter_context(open(folder / "daemons.log", "w"))
        cluster, (prefix, host), ports = Cluster(folder), loopback_prefix(), free_ports()
        settings = dict(host=host, user=getpass.getuser(), folder=folder)
        text = CONFIGURATION.format(controller_port=ports[0], node_port=ports[1], **settings)
        (folder / "slurm.conf").write_text(text)
        (folder / "munge.key").touch(mode=0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        for name in ("state", "spool"):
            (folder / name).mkdir()

        def start(*command):
            options = dict(env=cluster.environment, cwd=folder, stdout=log, stderr=log)
            stack.callback(stop, subprocess.Popen([*prefix, *command], **options))

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        await_start((folder / "munge.socket").exists, folder)
        start("slurmctld", "-D", "-i")
        start("slurmd", "-D")
        await_start(lambda: cluster("sinfo", "-h", "-o", "%T", check=False) == "idle", folder)
        stack.callback(drain, cluster)
        yield cluster
