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
# R's usual packages, whatever the environment says.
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
_POLL_SECONDS = 0.005


class _R:
    """The R process that races. It is started when needed, and has no folder while it waits."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._version: str | None = None
        self._output: deque[bytes] = deque(maxlen=_TRACE_LINES)

    def start(self) -> str:
        """Start R unless it is running, and return the version of irace that it has loaded."""
        if self._version and self._process and self._process.poll() is None:
            return self._version
        self.stop()
        rscript = shutil.which("Rscript")
        if not rscript:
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
            kind, text = next(self.replies(folder))
            if kind == "missing":
                raise TuituneError(_INSTALL)
            if kind != "version":
                raise self.fault("R cannot load irace", text)
            if self._version not in (None, text):
                raise TunerError(
                    f"irace has changed from '{self._version}' to '{text}' while tuitune was "
                    "running; they would choose differently"
                )
        self._version = text
        return text

    def stop(self) -> None:
        process = self._process
        if process:
            self._process = None
            with process:  # closes its pipes, and waits for it
                process.kill()

    @contextmanager
    def in_new_folder(self) -> Iterator[Path]:
        """Provide a temporary folder. After any exception, stop R before the folder is deleted."""
        with tempfile.TemporaryDirectory(prefix="tuitune-", ignore_cleanup_errors=True) as folder:
            try:
                yield Path(folder).absolute()
            except BaseException:
                self.stop()
                raise

    def replies(self, folder: Path) -> Iterator[tuple[str, str]]:
        """Set R to work in the folder, and yield the kind and the text of each reply.

        If R ends, the last reply is an error.
        """
        assert self._process and self._process.stdout
        self._output.clear()
        path = folder / "replies"
        path.touch()
        bytes_read = 0
        self.tell(str(folder))
        # R prints a line after each reply, but not every line means a reply.
        while line := self._process.stdout.readline():
            self._output.append(line)
            if path.stat().st_size <= bytes_read:
                continue
            reply = _read_from(path, bytes_read)
            if reply.endswith(b"\n"):
                bytes_read += len(reply)
                kind, _, text = reply.decode(errors="replace").partition(" ")
                yield kind, text.strip()
        yield "error", _end_of_output(self._trace(), self._process.wait())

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
    major_version = int(_r.start().partition(".")[0])
    files = _input_files(values, budget=budget, seed=seed, start=start, major_version=major_version)
    with _r.in_new_folder() as folder:
        for name, content in files.items():
            (folder / name).write_text(content)
        for kind, text in _r.replies(folder):
            if kind not in ("asks", "answer"):
                break
            chi = values[int(text) - 1]
            if kind == "answer":
                return chi
            _r.tell(repr(cost(chi)))
        if "Insufficient budget" in text:
            raise _too_small_a_budget(budget, text)
        raise _r.fault("irace stopped without an answer", text)


def _input_files(
    values: list[float], *, budget: int, seed: int, start: float | None, major_version: int
) -> dict[str, str]:
    """Return the text of each file that irace reads, by its name."""
    files = {
        "scenario.txt": _SCENARIO.format(budget=budget, seed=seed),
        "parameters.txt": f'z "" i (1, {len(values)})\n',
        "instances.txt": "only\n",
    }
    if start is not None:
        files["scenario.txt"] += 'configurationsFile = "./start.txt"\n'
        files["start.txt"] = f"z\n{values.index(start) + 1}\n"
    # Version 4 cannot race two values if both must survive. Version 3 can, and its seeds stand.
    if major_version >= 4 and len(values) == 2:
        files["scenario.txt"] += "minNbSurvival = 1\n"
    return files


def _too_small_a_budget(budget: int, complaint: str) -> SettingsError:
    least = re.search(r"at least '?(\d+)", complaint)
    advice = f"at least {least[1]}" if least else "more"
    return SettingsError(f"irace cannot race with {budget:,} runs; give it {advice}", "budget")


def _find_libraries(rscript: str, folder: Path, environment: dict[str, str]) -> None:
    """Have the user's R write where its libraries are to the file `libraries` in the folder.

    R starts in the working folder, where a project has its profile and its library.
    """
    script = folder / "libraries.R"
    found = folder / "libraries"
    log = folder / "errors"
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
        while (exit_code := process.poll()) is None:
            time.sleep(_POLL_SECONDS)
    finally:
        process.kill()
        process.wait()
    if not found.exists():
        lines = log.read_text(errors="replace").splitlines(keepends=True)
        trace = "".join(lines[-_TRACE_LINES:])
        cause = _end_of_output(trace, exit_code) if exit_code else "it quit, or read all of stdin()"
        raise _fault("R stopped while starting; check its profile", cause, trace)


def _read_from(path: Path, offset: int) -> bytes:
    with path.open("rb") as file:
        file.seek(offset)
        return file.read()


def _end_of_output(output: str, exit_code: int) -> str:
    """Return the end of R's output on one line. A profile may print much before the error."""
    line = " ".join([*output.split(), f"(exit code {exit_code})"])
    if len(line) <= _CAUSE_WIDTH:
        return line
    kept = _CAUSE_WIDTH - len("...")
    return f"...{line[-kept:]}"


def _fault(what: str, cause: str, trace: str) -> TunerError:
    error = TunerError(f"{what}: {shorten(clean(cause), _CAUSE_WIDTH)}")
    error.trace = trace or None
    return error


TUNER = Tuner(
    name="irace",
    title="irace",
    about="It races candidates, and drops those that fall behind.",
    tune=tune,
    version=version,
    own_process=True,
)
