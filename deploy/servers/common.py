"""What both servers need: a cache folder, Debian packages, ports, and a process that outlives its starter."""

import contextlib
import fcntl
import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "axislife-servers"
LOOPBACK = "127.0.0.1"


class ServerProblem(Exception):
    """A server cannot be installed or started. The text says what to do."""


def run(command: Sequence[str | Path], **options: Any) -> str:
    done = subprocess.run([*map(str, command)], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    if done.returncode:
        raise ServerProblem(f"{' '.join(map(str, command))[:300]} failed:\n{done.stdout[-3000:]}")
    return str(done.stdout)


def require(program: str, debian_package: str) -> None:
    if shutil.which(program):
        return
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        raise ServerProblem(f"`{program}` is needed. On Debian or Ubuntu: sudo apt-get install {debian_package}")
    run(["apt-get", "update"])
    install = ["apt-get", "install", "--yes", "--no-install-recommends", debian_package]
    run(install, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"})


def install_once(folder: Path, build: Callable[[Path], None]) -> None:
    """Builds beside the folder and then renames, so that an interrupted build is never taken for a whole one."""
    CACHE.mkdir(parents=True, exist_ok=True)
    with _locked(folder.with_name(f"{folder.name}.lock")):
        if not folder.exists():
            print(f"Installing {folder.name} into {CACHE}. This happens once.", file=sys.stderr)
            partial = folder.with_name(f"{folder.name}.partial")
            shutil.rmtree(partial, ignore_errors=True)
            build(partial)
            partial.rename(folder)


def free_port() -> int:
    """From below the system's range for outgoing connections, any of which could take it while a server restarts."""
    while True:
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind((LOOPBACK, port := 10_000 + secrets.randbelow(22_000)))
            return port


class Server:
    """One instance, known by its name. Its data and ports last until `remove`."""

    stop_signal = signal.SIGTERM

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._child: subprocess.Popen[bytes] | None = None

    @property
    def settings(self) -> dict[str, Any]:
        return dict(json.loads((self.folder / "settings.json").read_text()))

    def install(self) -> None:
        raise NotImplementedError

    def create(self) -> dict[str, Any]:
        """Lays out the data folder, and returns the settings to keep."""
        raise NotImplementedError

    def command(self) -> list[str | Path]:
        raise NotImplementedError

    def answers(self) -> bool:
        raise NotImplementedError

    def prepare(self) -> None:
        """All that comes before the first start."""
        self.install()
        if not (self.folder / "settings.json").exists():
            shutil.rmtree(self.folder, ignore_errors=True)
            self.folder.mkdir(parents=True)
            settings = json.dumps(self.create())
            (self.folder / "settings.json").touch(0o600)
            (self.folder / "settings.json").write_text(settings)

    def start(self) -> None:
        if not self._pid():
            self.prepare()
            with (self.folder / "server.log").open("wb") as log:
                self._child = subprocess.Popen(
                    self.command(), stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
                )
            (self.folder / "process").write_text(f"{self._child.pid} {_birth(self._child.pid)}")
        deadline = time.monotonic() + 180
        while not self.answers():
            if not self._pid() or time.monotonic() > deadline:
                self.stop()
                raise ServerProblem(f"The server did not start:\n{(self.folder / 'server.log').read_text()[-3000:]}")
            time.sleep(0.2)

    def stop(self) -> None:
        for ending, patience in (self.stop_signal, 60), (signal.SIGKILL, 10):
            if pid := self._pid():
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, ending)
            deadline = time.monotonic() + patience
            while self._pid() and time.monotonic() < deadline:
                time.sleep(0.1)
        if self._child:
            self._child.poll()

    def remove(self) -> None:
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _pid(self) -> int | None:
        """The server's process. Its start time tells it from a stranger that got the same id later."""
        try:
            pid, birth = (self.folder / "process").read_text().split()
        except (OSError, ValueError):
            return None
        return int(pid) if _birth(int(pid)) == birth else None


def _birth(pid: int) -> str | None:
    try:
        state, *fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None
    return None if state == "Z" else f"{Path('/proc/sys/kernel/random/boot_id').read_text().strip()}:{fields[18]}"


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    with path.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
