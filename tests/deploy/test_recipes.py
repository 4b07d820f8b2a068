"""The recipes for systemd and Slurm, with neither of them running."""

import os
import re
import socket
import stat
import sys

import pytest
from programs import BUILD, RADCLOSURE, SOURCE, Server, needs_namespaces, radclosure, run


def install(root, prefix):
    run("cmake", "--install", BUILD, "--component", "systemd", "--prefix", prefix,
        env={"DESTDIR": root})


def test_the_unit_finds_its_file_and_others_can_read_its_address(tmp_path):
    install(tmp_path, "/usr")
    text = (tmp_path / "usr/lib/systemd/system/radclosure.service").read_text()
    unit = dict(re.findall(r"^(\w+)=(.*)", text, re.MULTILINE))
    config = tmp_path / unit["ExecStart"].partition("--config /")[2]
    assert f"address-file = /run/{unit['RuntimeDirectory']}/" in config.read_text()
    umask = os.umask(int(unit["UMask"], 8))
    try:
        with Server("--config", config) as server:
            assert stat.S_IMODE(server.address_file.stat().st_mode) == 0o644
            radclosure("ping", server.address)
    finally:
        os.umask(umask)

    config.write_text("threads = 1\n")
    install(tmp_path, "/usr")
    assert config.read_text() == "threads = 1\n"


def test_another_prefix_leaves_the_system_alone(tmp_path):
    install(tmp_path, "/opt/radclosure")
    assert not list(tmp_path.iterdir())


# Each runs what Slurm's would, as a single task.
SLURM = {
    "srun": """while [[ $1 == -* ]]; do
                 [[ $1 == --overlap || $1 == *=* ]] || shift
                 shift
               done
               SLURM_PROCID=0 SLURM_STEP_ID=$$ SLURMD_NODENAME=n1 exec "$@" """,
    "scancel": 'kill -"$2" "${3#*.}"',
    "scontrol": 'echo "$NODES"',
}
# SIOCSIFFLAGS with IFF_UP, since not every system has the command ip.
LOOPBACK_UP = """import fcntl, socket, struct
fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 1))"""


@pytest.mark.parametrize("nodes, host", [
    ("NodeName=n10 NodeAddr=127.0.0.3 State=IDLE\nNodeName=n1 NodeAddr=127.0.0.2 State=IDLE",
     "127.0.0.2"), ("", socket.gethostname())], ids=["address", "private"])
def test_a_jobs_server_is_reached_whatever_its_node_is_called(tmp_path, nodes, host):
    """In a network of its own, since the server listens on every address."""
    needs_namespaces("-rnm")
    for name, script in SLURM.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{script}\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "hosts").write_text(f"127.0.1.1 {socket.gethostname()}\n")
    rank = 'port=$(cut -d: -f2 "$RADCLOSURE_SERVER/0"); "$RADCLOSURE" ping "127.0.0.9:$port"'
    done = run("unshare", "-rnm", "sh", "-ec",
               '"$0" -c "$LOOPBACK_UP"; mount --bind hosts /etc/hosts; exec "$@"', sys.executable,
               SOURCE / "deploy/cluster/slurm_job.sh", "sh", "-c", rank, cwd=tmp_path,
               env={"PATH": f"{tmp_path}:{os.environ['PATH']}", "NODES": nodes,
                    "RADCLOSURE": RADCLOSURE, "SLURM_JOB_ID": 1, "SLURM_JOB_NUM_NODES": 1,
                    "SLURM_JOB_NODELIST": "n1", "LOOPBACK_UP": LOOPBACK_UP})
    assert re.findall(r"^(\S+):\d+: radclosure", done.stdout, re.MULTILINE) == [host, "127.0.0.9"]
    assert done.stderr.endswith("stopped\n") and not list(tmp_path.glob("radclosure-*"))
