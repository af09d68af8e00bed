"""The app, and rsync, through a real OpenSSH server on 127.0.0.1."""

import getpass
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from tests.support.commands import (
    PATIENCE,
    PROGRAM,
    assert_resumes_unbroken,
    cli,
    count_in,
    has_ended,
    only_file,
    spawn,
    until,
)
from tests.support.reference import ROOT
from tests.support.terminal import Terminal

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")
pytestmark = pytest.mark.skipif(
    not (SSHD and shutil.which("ssh")), reason="there is no sshd (Debian: openssh-server)"
)


@pytest.fixture
def ssh(tmp_path, monkeypatch):
    """Start a server with throwaway keys. The PATH's `ssh` takes any host's name for it."""
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
    Path("config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {tmp_path}/host\nPidFile none\n"
        f"AuthorizedKeysFile {tmp_path}/user.pub\nStrictModes no\nAuthenticationMethods publickey\n"
        f"SetEnv PATH={path} XDG_CACHE_HOME={tmp_path}/cache\n"
    )
    Path("known").write_text(f"[127.0.0.1]:{port} {Path('host.pub').read_text()}")
    Path("client").write_text(
        f"HostName 127.0.0.1\nPort {port}\nUser {getpass.getuser()}\nIdentityFile {tmp_path}/user\n"
        f"UserKnownHostsFile {tmp_path}/known\nBatchMode yes\nIdentitiesOnly yes\n"
    )
    (client := tmp_path / "bin" / "ssh").parent.mkdir()
    client.write_text(f'#!/bin/sh\nexec {shutil.which("ssh")} -F {tmp_path}/client "$@"\n')
    client.chmod(0o755)
    monkeypatch.setenv("PATH", f"{client.parent}:{path}")
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    server = subprocess.Popen([SSHD, "-D", "-e", "-f", tmp_path / "config"], stderr=subprocess.PIPE)
    try:
        assert b"Server listening" in server.stderr.readline()
        yield
    finally:
        server.terminate()
        server.communicate()


def test_a_client_killed_in_mid_race_loses_nothing_and_leaves_nothing(ssh, folder):
    remote = f"echo $$ > {shlex.quote(str(Path.cwd()))}/pid; exec "
    remote += shlex.join([PROGRAM, "new", "--start", "1", "--seed", "1", "--dir", str(folder)])
    with Terminal("ssh", "-tt", "cluster", remote) as client:
        client.expect("LIVE 0 of 0")
        app = psutil.Process(int(Path("pid").read_text()))
        client.send("p")
        client.expect("LIVE 2 of 2")
        client.expect("Racing")
        client.process.kill()

    until(lambda: has_ended(app), "the remote app to end")
    assert count_in(only_file(folder)) >= 2
    assert_resumes_unbroken(only_file(folder))


def recipes(scratch):
    """The commands of the manual, with a folder of the test's in place of the cluster's."""
    manual = (ROOT / "docs" / "remote.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```bash\n(.*?)^```", manual, re.DOTALL | re.MULTILINE)
    return [block.replace("/scratch/me", str(scratch)) for block in blocks]


@contextmanager
def in_the_background(script):
    shell = subprocess.Popen(["bash", "-c", script], start_new_session=True)
    try:
        yield
    finally:
        os.killpg(shell.pid, signal.SIGKILL)
        shell.wait()


needs_rsync = pytest.mark.skipif(not shutil.which("rsync"), reason="there is no rsync")


@needs_rsync
def test_the_manuals_loop_of_rsync_is_followed(ssh, tmp_path):
    loop, watch, _ = recipes(tmp_path)
    cli("run", "-n", 100, "--comparisons", 5, "--dir", "runs")
    with in_the_background(loop.replace("sleep 5", "sleep 0.1")):
        only_file(Path("watched"))
        with Terminal(*shlex.split(watch)) as app:
            app.expect("FOLLOW 5 of 5")
            for count in (25, 45):
                cli("resume", "last", "--comparisons", 20, "--dir", "runs")
                app.expect(f"FOLLOW {count} of {count}")


@needs_rsync
def test_the_manuals_export_brings_whole_copies_of_a_job_that_never_rests(ssh, tmp_path):
    _, watch, fetch = recipes(tmp_path)

    def fetched():
        subprocess.run(["bash", "-ec", fetch], check=True)
        return count_in("watched/copy.db")

    job = spawn("run", "-n", "1e8", "--runs", 5, "--comparisons", "1e9", "--dir", "runs")
    try:
        until(lambda: count_in(only_file(Path("runs"))))
        first = fetched()
        with Terminal(*shlex.split(watch)) as app:
            app.expect(f"FOLLOW {first:,} of {first:,}")
            second = fetched()
            app.expect(f"FOLLOW {second:,} of {second:,}")
        assert first < second and job.poll() is None
    finally:
        job.terminate()
        job.communicate(timeout=PATIENCE)
    cli("resume", "watched/copy.db", "--comparisons", 1)
