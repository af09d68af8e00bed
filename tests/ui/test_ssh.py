"""The app through a real OpenSSH server on 127.0.0.1."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
from pathlib import Path

import psutil
import pytest

from tests.support.commands import (
    PROGRAM,
    assert_resumes_unbroken,
    count_in,
    has_ended,
    only_file,
    until,
)
from tests.support.terminal import Terminal

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")
pytestmark = pytest.mark.skipif(
    not (SSHD and shutil.which("ssh")), reason="there is no sshd (Debian: openssh-server)"
)


@pytest.fixture
def ssh(tmp_path):
    """The client's command line, for a server with throwaway keys."""
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    Path("config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {tmp_path}/host\nPidFile none\n"
        f"AuthorizedKeysFile {tmp_path}/user.pub\nStrictModes no\nAuthenticationMethods publickey\n"
    )
    Path("known").write_text(f"[127.0.0.1]:{port} {Path('host.pub').read_text()}")
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    server = subprocess.Popen([SSHD, "-D", "-e", "-f", tmp_path / "config"], stderr=subprocess.PIPE)
    try:
        assert b"Server listening" in server.stderr.readline()
        options = [f"UserKnownHostsFile={tmp_path}/known", "BatchMode=yes", "IdentitiesOnly=yes"]
        yield [
            *("ssh", "-tt", "-F", "none", "-i", "user", "-p", port),
            *(f"-o{option}" for option in options),
            f"{getpass.getuser()}@127.0.0.1",
        ]
    finally:
        server.terminate()
        server.communicate()


def test_a_client_killed_in_mid_race_loses_nothing_and_leaves_nothing(ssh, folder):
    remote = f"echo $$ > {shlex.quote(str(Path.cwd()))}/pid; exec "
    remote += shlex.join([PROGRAM, "new", "--start", "1", "--seed", "1", "--dir", str(folder)])
    with Terminal(*ssh, remote) as client:
        client.expect("LIVE 0 of 0")
        app = psutil.Process(int(Path("pid").read_text()))
        client.send("p")
        client.expect("LIVE 2 of 2")
        client.expect("Racing")
        client.process.kill()

    until(lambda: has_ended(app), "the remote app to end")
    assert count_in(only_file(folder)) >= 2
    assert_resumes_unbroken(only_file(folder))
