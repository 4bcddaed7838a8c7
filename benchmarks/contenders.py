"""Who is compared, how each is installed, and how each is run within the caps."""

import contextlib
import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SCRIPTS = Path(__file__).with_name("peers")
START_SECONDS = 300
"""For imports and compiling, which are not timed."""


@dataclass(frozen=True)
class Contender:
    name: str
    script: str
    arguments: tuple[str, ...] = ()
    requirement: str | None = None
    """What pip installs for it. With none, it runs in ttc's own environment."""
    is_exact: bool = False
    has_site_rates: bool = True
    growth: int = 1
    """Its time grows about as this power of the length."""


_GILLESPY2: dict[str, Any] = {"requirement": "gillespy2==1.8.3", "has_site_rates": False}
_REBOP: dict[str, Any] = {"requirement": "rebop==0.9.2", "has_site_rates": False}

CONTENDERS = (
    Contender("ttc.simulate", "run_ttc.py"),
    Contender("numba loop", "run_numba.py", requirement="numba"),
    Contender("plain C", "run_plain.py", has_site_rates=False),
    Contender("GillesPy2, -O3", "run_gillespy2.py", ("--best",), **_GILLESPY2),
    Contender("GillesPy2, stock", "run_gillespy2.py", **_GILLESPY2),
    Contender("rebop, no xarray", "run_rebop.py", ("--best",), **_REBOP),
    Contender("rebop, stock", "run_rebop.py", **_REBOP),
    Contender("ttc.solve", "run_ttc.py", ("--exact",), is_exact=True),
    Contender("Storm", "run_storm.py", requirement="stormpy==2.0.0", is_exact=True, growth=2),
)


class NoResultError(Exception):
    """Why a cell has no time: a few words for the cell, and the details for a note."""

    def __init__(self, brief: str, details: str = "") -> None:
        super().__init__(brief, details)
        self.brief, self.details = brief, details


@dataclass(frozen=True)
class Environment:
    """The peers' own virtual environment."""

    folder: Path
    may_install: bool

    @property
    def python(self) -> str:
        return str(self.folder / "bin" / "python")

    def provide(self, requirement: str) -> str:
        """The package and its version. Each is installed alone, so one failure spoils no other."""
        package, _, wanted = requirement.partition("==")
        found = self._version(package)
        if self.may_install and (found is None or wanted not in ("", found)):
            print(f"installing {requirement} in {self.folder}", file=sys.stderr)
            if not Path(self.python).exists():
                _install([sys.executable, "-m", "venv", str(self.folder)])
            _install([self.python, "-m", "pip", "install", "--prefer-binary", requirement])
            found = self._version(package)
        if found is None:
            raise NoResultError("missing", f"{requirement} is not installed")
        return f"{package} {found}"

    def _version(self, package: str) -> str | None:
        if not Path(self.python).exists():
            return None
        code = f"import importlib.metadata as m; print(m.version({package!r}))"
        asked = subprocess.run([self.python, "-c", code], capture_output=True, text=True)
        return asked.stdout.strip() or None


def _install(command: list[str]) -> None:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise NoResultError("missing", f"it could not be installed: {_last_line(done.stderr)}")


def _last_line(text: str) -> str:
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("[notice]")]
    return lines[-1].strip()[:200] if lines else "no message"


class Runner:
    """A contender's process. It stays for the next request, so that it compiles only once."""

    def __init__(self, contender: Contender, python: str) -> None:
        self._command = [python, str(SCRIPTS / contender.script), *contender.arguments]
        self._process: subprocess.Popen[str] | None = None
        self._leftovers = contextlib.ExitStack()

    def ask(self, request: dict[str, Any], seconds: float) -> dict[str, Any]:
        try:
            process = self._process or self._start()
            assert process.stdin
            # A script that has died is reported below, with its last words.
            with contextlib.suppress(BrokenPipeError):
                print(json.dumps(request), file=process.stdin, flush=True)
            return self._reply(seconds)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._process:
            # The whole group, since a peer may have started a simulator of its own.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None
        with contextlib.suppress(BrokenPipeError):
            self._leftovers.close()

    def _start(self) -> subprocess.Popen[str]:
        scratch = self._leftovers.enter_context(tempfile.TemporaryDirectory())
        self._log = Path(scratch, "log")
        self._process = process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._leftovers.enter_context(self._log.open("w")),
            text=True,
            env=os.environ | {"TMPDIR": scratch, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self._leftovers.enter_context(process)
        self._reply(START_SECONDS)
        return process

    def _reply(self, seconds: float) -> dict[str, Any]:
        assert self._process and self._process.stdout
        stream, lines = self._process.stdout, queue.SimpleQueue[str]()
        threading.Thread(target=lambda: lines.put(stream.readline()), daemon=True).start()
        try:
            line = lines.get(timeout=seconds)
        except queue.Empty:
            raise NoResultError(f"stopped at {seconds:g} s") from None
        if not line:
            self._process.wait()
            said = self._log.read_text(errors="replace")
            if any(sign in said for sign in ("MemoryError", "bad_alloc", "memory allocation")):
                raise NoResultError("over the memory cap")
            raise NoResultError("failed", _last_line(said))
        reply: dict[str, Any] = json.loads(line)
        return reply
