"""The product runs from a wheel and from a git address, with no checkout in sight."""

import json
import os
import shutil
import site
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet"]


def git(*arguments, cwd):
    return subprocess.run(["git", *arguments], cwd=cwd, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the working tree's files."""
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    folder = tmp_path_factory.mktemp("source")
    for name in git("ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git("init", cwd=folder)
    git("add", ".", cwd=folder)
    git("-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "All", cwd=folder)
    return folder


def test_a_wheel_from_a_git_address_holds_every_file_and_runs_the_demo(source, tmp_path):
    """pip installs from a git address in these same two steps."""
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, f"git+{source.as_uri()}"], check=True)
    target, (wheel,) = tmp_path / "wheel", tmp_path.glob("*.whl")
    subprocess.run([*PIP, "install", "--no-deps", "--no-compile", "--target", target, wheel], check=True)
    installed = {file.relative_to(target) for file in (target / "axislife").rglob("*.*")}
    code = git("ls-files", "package", "models", "streams", "services", "dashboards", cwd=source).splitlines()
    assert installed == {Path("axislife", name.removeprefix("package/")) for name in code}

    # Without `site`, the editable install cannot step in for a missing file.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), *site.getsitepackages()])}
    demo = [sys.executable, "-S", "-m", "axislife", "demo", "--json", "--store", "demo.db", "--fleet", "fleet.yaml"]
    done = subprocess.run(demo, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    parts = json.loads(done.stdout)["components"]
    assert [part["attention"] for part in parts[:2]] == ["overdue", "due_soon"]
    assert {part["end_of_life"]["basis"] for part in parts if part["life_used"] is not None} == {"observed"}
