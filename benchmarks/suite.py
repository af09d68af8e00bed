"""The README's test command in a fresh clone, set-up included, against that of release 1.1."""

import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter

from benchmarks.measure import RELEASES, ROOT, Row, side_by_side


def _seconds(commit, folder):
    with tempfile.TemporaryDirectory(dir=folder) as clone:
        subprocess.run(["git", "clone", "-q", ROOT, clone], check=True)
        subprocess.run(["git", "-C", clone, "checkout", "-q", commit], check=True)
        readme = Path(clone, "README.md").read_text(encoding="utf-8")
        command = re.search(r"^python3 -m venv .*pytest$", readme, re.MULTILINE)[0]
        began = perf_counter()
        result = subprocess.run(
            ["bash", "-c", command], cwd=clone, capture_output=True, text=True, check=False
        )
        seconds = perf_counter() - began
    # With AVX-512, two of release 1.1's tests fail.
    if " passed" not in result.stdout or (result.returncode and commit != RELEASES[2]):
        raise RuntimeError(f"the tests of {commit} failed:\n{result.stdout}{result.stderr}")
    return seconds


def rows(folder):
    both = (partial(_seconds, commit, folder) for commit in ("HEAD", RELEASES[2]))
    ours, theirs = side_by_side(*both, rounds=3)
    detail = f"{ours:.0f} s against {theirs:.0f} s"
    yield Row(
        "The README's test command, against release 1.1", ours / theirs, "×", 0.7, None, detail
    )
