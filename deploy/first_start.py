"""Makes the compose deployment's secrets and its first fleet file. What exists is left as it is.

Usage: first_start.py SECRETS_FOLDER PLANT_FOLDER
"""

import os
import secrets
import subprocess
import sys
from pathlib import Path

APP_USER = 10001
SECRETS = (
    "store/password",
    "owner/password",
    "reader/password",
    "web/read-token",
    "web/write-token",
    "grafana/admin-password",
    "grafana/secret-key",
)


def make_secrets(folder: Path) -> None:
    # Each image has a user of its own, so a secret is guarded by where its volume is mounted.
    for name in SECRETS:
        if not (folder / name).exists():
            _write(folder / name, secrets.token_hex(24), 0o444)
            print(f"Made the secret {name}.")
    for name, role in ("store", "axislife"), ("owner", "axislife_owner"):
        password = (folder / name / "password").read_text().strip().replace("\\", "\\\\").replace(":", "\\:")
        # libpq ignores a password file that others can read.
        _write(folder / name / "pgpass", f"*:*:*:{role}:{password}\n", 0o400, owner=APP_USER)


def make_fleet(folder: Path) -> None:
    fleet = folder / "fleet.yaml"
    if not fleet.exists():
        subprocess.run([sys.executable, "-m", "axislife", "simulate", "--write-fleet", str(fleet)], check=True)
        if os.geteuid() == 0:
            os.chown(fleet, folder.stat().st_uid, folder.stat().st_gid)  # So that the host's user can edit it.


def _write(path: Path, text: str, mode: int, owner: int | None = None) -> None:
    """Whole or not at all: a start that is cut short must not leave an empty password."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with draft.open("x") as file:
        draft.chmod(mode)
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    if owner and os.geteuid() == 0:
        os.chown(draft, owner, owner)
    draft.replace(path)


if __name__ == "__main__":
    make_secrets(Path(sys.argv[1]))
    make_fleet(Path(sys.argv[2]))
