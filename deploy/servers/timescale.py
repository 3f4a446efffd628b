"""PostgreSQL 17 with TimescaleDB's Apache edition, from Debian 13's packages in a tree of their own."""

import os
import secrets
import signal
import subprocess
from pathlib import Path
from typing import Any

from .common import CACHE, LOOPBACK, Server, ServerProblem, free_port, install_once, require, run

TREE = CACHE / "timescaledb-pg17"
PROGRAMS = "/usr/lib/postgresql/17/bin"
IN_TREE = ["chroot", "--userspec=postgres:postgres", str(TREE)]


class Timescale(Server):
    stop_signal = signal.SIGINT  # PostgreSQL's fast shutdown, which does not wait for clients.

    def __init__(self, name: str) -> None:
        self._inside = f"/instances/{name}"
        super().__init__(TREE / "instances" / name)

    @property
    def address(self) -> str:
        settings = self.settings
        return f"postgresql://postgres:{settings['password']}@{LOOPBACK}:{settings['port']}/postgres"

    def install(self) -> None:
        if os.geteuid() != 0:
            raise ServerProblem("Without Docker, TimescaleDB runs in a chroot, which needs root: use sudo.")
        install_once(TREE, _build_tree)

    def create(self) -> dict[str, Any]:
        password = secrets.token_hex(16)
        self.folder.chmod(0o700)
        (self.folder / "password").write_text(password)
        run(["chroot", TREE, "chmod", "755", "/instances"])
        run(["chroot", TREE, "chown", "-R", "postgres:postgres", self._inside])
        options = ["--auth=scram-sha-256", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
        where = [f"--pgdata={self._inside}/data", f"--pwfile={self._inside}/password"]
        run([*IN_TREE, f"{PROGRAMS}/initdb", *options, *where])
        (self.folder / "password").unlink()
        return {"port": free_port(), "password": password}

    def command(self) -> list[str | Path]:
        # A lock file from before a crash may name a process id that now belongs to someone else.
        (self.folder / "data" / "postmaster.pid").unlink(missing_ok=True)
        settings = {
            "listen_addresses": LOOPBACK,
            "port": self.settings["port"],
            "unix_socket_directories": "",
            "shared_preload_libraries": "timescaledb",
            "dynamic_shared_memory_type": "mmap",
            "shared_buffers": "512MB",
            "max_locks_per_transaction": 256,
        }
        options = [f"--{name}={value}" for name, value in settings.items()]
        return [*IN_TREE, f"{PROGRAMS}/postgres", "-D", f"{self._inside}/data", *options]

    def answers(self) -> bool:
        probe = [*IN_TREE, f"{PROGRAMS}/pg_isready", "-h", LOOPBACK, "-p", str(self.settings["port"])]
        return subprocess.run(probe, capture_output=True).returncode == 0


def _build_tree(folder: Path) -> None:
    require("mmdebstrap", "mmdebstrap")
    packages = "--include=postgresql-17,postgresql-17-timescaledb"
    run(["mmdebstrap", "--variant=essential", packages, "trixie", folder, *_debian_mirror()])


def _debian_mirror() -> list[str]:
    """The mirror that this machine uses. With none, mmdebstrap takes its own default."""
    sites = run(["apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)"]).split()
    return [site for site in sites if site.rstrip("/").endswith("/debian")][:1]
