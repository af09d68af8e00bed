"""The R package irace, on the position of a value in the grid.

A profile can change anything in R, and not all of it can be undone. So the user's R only says
where its libraries are. An R without a profile loads irace from there, reports its version and runs
the races of this process.
"""

import atexit
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tuitune.errors import SettingsError, TuituneError, TunerError
from tuitune.text import clean, shorten
from tuitune.tuning.tuners.tuner import Cost, Tuner

_INSTALL = (
    "--tuner irace needs R and its package irace. Install them with: apt install r-cran-irace "
    '(or, in R: install.packages("irace"))'
)
# It runs after the profile, and so looks past the names that the profile defined. The blank lines
# are for a profile that prompts, since R's stdin() is the script. A traceback is left by an error
# that options(error=) let pass.
_FIND_LIBRARIES = (
    "\n" * 100
    + """base::evalq({
  if (length(.traceback())) quit(save = "no", status = 1, runLast = FALSE)
  found <- list(paths = .libPaths(), irace = find.package("irace", quiet = TRUE))
  saveRDS(found, commandArgs(trailingOnly = TRUE))
  quit(save = "no", runLast = FALSE)
}, base::new.env(parent = base::baseenv()))
"""
)
# R's usual ones, whatever the environment says.
_PACKAGES = "--default-packages=datasets,utils,grDevices,graphics,stats,methods"
# Without the ./, irace looks for a file on the PATH first.
_SCENARIO = """
parameterFile = "./parameters.txt"
trainInstancesDir = ""
trainInstancesFile = "./instances.txt"
logFile = ""
maxExperiments = {budget}
seed = {seed}
targetRunner = globalenv()$ask_for_cost
"""
_CAUSE_WIDTH = 300
_TRACE_LINES = 60


class _R:
    """The R that races. It is started when needed, and has no folder while it waits."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._version: str | None = None
        self._output: deque[bytes] = deque(maxlen=_TRACE_LINES)

    def start(self) -> str:
        """The version of irace that it has loaded, which is the same every time."""
        if self._version and self._process and self._process.poll() is None:
            return self._version
        self.stop()
        if not (rscript := shutil.which("Rscript")):
            raise TuituneError(_INSTALL)
        with self.in_new_folder() as folder:
            # Compiling a few lines takes R longer than running them.
            environment = os.environ | {"TMPDIR": str(folder), "R_ENABLE_JIT": "0"}
            _find_libraries(rscript, folder, environment)
            self._process = subprocess.Popen(
                [rscript, "--vanilla", _PACKAGES, Path(__file__).with_suffix(".R")],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
            what, text = next(self.replies(folder))
            if what == "missing":
                raise TuituneError(_INSTALL)
            if what != "version":
                raise self.fault("R cannot load irace", text)
            if self._version not in (None, text):
                raise TunerError(
                    f"irace has changed from '{self._version}' to '{text}' while tuitune was "
                    "running; they would choose differently"
                )
        self._version = text
        return text

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            with process:
                process.kill()

    @contextmanager
    def in_new_folder(self) -> Iterator[Path]:
        """After any exception, R is stopped before the folder goes."""
        with tempfile.TemporaryDirectory(prefix="tuitune-", ignore_cleanup_errors=True) as folder:
            try:
                yield Path(folder).absolute()
            except BaseException:
                self.stop()
                raise

    def replies(self, folder: Path) -> Iterator[tuple[str, str]]:
        """Sets R to work in the folder. If R ends, the last reply is an error."""
        assert self._process and self._process.stdout
        self._output.clear()
        path, done = folder / "replies", 0
        path.touch()
        self.tell(str(folder))
        while line := self._process.stdout.readline():
            self._output.append(line)
            if path.stat().st_size > done and (reply := _tail(path, done)).endswith(b"\n"):
                done += len(reply)
                what, _, text = reply.decode(errors="replace").partition(" ")
                yield what, text.strip()
        yield "error", _last_words(self._trace(), self._process.wait())

    def tell(self, line: str) -> None:
        assert self._process and self._process.stdin
        with suppress(OSError):  # `replies` will say how it ended
            os.write(self._process.stdin.fileno(), os.fsencode(line) + b"\n")

    def fault(self, what: str, cause: str) -> TunerError:
        return _fault(what, cause, self._trace())

    def _trace(self) -> str:
        return b"".join(self._output).decode(errors="replace")


_r = _R()
atexit.register(_r.stop)


def version() -> str:
    return _r.start()


def tune(cost: Cost, values: list[float], budget: int, seed: int, start: float | None) -> float:
    if len(values) < 2:
        raise SettingsError("irace needs a grid of at least two values", "tuner")
    files = {
        "scenario.txt": _SCENARIO.format(budget=budget, seed=seed),
        "parameters.txt": f'z "" i (1, {len(values)})\n',
        "instances.txt": "only\n",
    }
    if start is not None:
        files["scenario.txt"] += 'configurationsFile = "./start.txt"\n'
        files["start.txt"] = f"z\n{values.index(start) + 1}\n"
    major = int(_r.start().partition(".")[0])
    # Version 4 cannot race two values if both must survive. Version 3 can, and its seeds stand.
    if major >= 4 and len(values) == 2:
        files["scenario.txt"] += "minNbSurvival = 1\n"
    with _r.in_new_folder() as folder:
        for name, text in files.items():
            (folder / name).write_text(text)
        for what, text in _r.replies(folder):
            if what == "answer":
                return values[int(text) - 1]
            if what != "asks":
                break
            _r.tell(repr(cost(values[int(text) - 1])))
        if "Insufficient budget" in text:
            least = re.search(r"at least '?(\d+)", text)
            advice = f"at least {least[1]}" if least else "more"
            raise SettingsError(
                f"irace cannot race with {budget:,} runs; give it {advice}", "budget"
            )
        raise _r.fault("irace stopped without an answer", text)


def _find_libraries(rscript: str, folder: Path, environment: dict[str, str]) -> None:
    """R starts in the working folder, where a project has its profile and its library."""
    script, found, log = folder / "libraries.R", folder / "libraries", folder / "errors"
    script.write_text(_FIND_LIBRARIES)
    # Not a pipe, which something that the profile started could hold open.
    with log.open("wb") as errors:
        process = subprocess.Popen(
            # The other packages come only after the profile, and would double the time.
            [rscript, "--default-packages=methods", script, found],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
        )
    try:
        # If interrupted, `wait` would use up the time that there is for clearing up.
        while (code := process.poll()) is None:
            time.sleep(0.005)
    finally:
        process.kill()
        process.wait()
    if not found.exists():
        trace = "".join(log.read_text(errors="replace").splitlines(True)[-_TRACE_LINES:])
        cause = _last_words(trace, code) if code else "it quit, or read all of stdin()"
        raise _fault("R stopped while starting; check its profile", cause, trace)


def _tail(path: Path, offset: int) -> bytes:
    with path.open("rb") as file:
        file.seek(offset)
        return file.read()


def _last_words(output: str, code: int) -> str:
    """The end of it, since a profile may have printed much before the error."""
    words = " ".join([*output.split(), f"(exit code {code})"])
    return words if len(words) <= _CAUSE_WIDTH else "..." + words[3 - _CAUSE_WIDTH :]


def _fault(what: str, cause: str, trace: str) -> TunerError:
    error = TunerError(f"{what}: {shorten(clean(cause), _CAUSE_WIDTH)}")
    error.trace = trace or None
    return error


_ABOUT = "It races candidates, and drops those that fall behind."
TUNER = Tuner("irace", "irace", _ABOUT, tune, version, own_process=True)
