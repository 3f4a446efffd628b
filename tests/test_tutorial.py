"""The tutorial and the README's first screen, typed as they stand. This holds the pages to the product."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from support.cli import axislife

ROOT = Path(__file__).parents[1]


def shows(output, line):
    pattern = ".*".join(re.escape(" ".join(piece.split())) for piece in line.split("…"))
    return any(re.search(pattern, " ".join(printed.split())) for printed in output.splitlines())


@pytest.mark.parametrize("page", ["docs/tutorial.md", "README.md"])
def test_each_command_prints_what_the_page_shows(page, tmp_path):
    shutil.copytree(ROOT / "examples" / "tutorial", tmp_path, dirs_exist_ok=True)
    fleet, commands = tmp_path / "fleet.yaml", 0
    for language, block in re.findall(r"```(yaml|diff|console)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        if language == "yaml":
            fleet.write_text(block)
        elif language == "diff":
            old, new = (line[1:] for line in block.splitlines())
            assert old in fleet.read_text()
            fleet.write_text(fleet.read_text().replace(old, new))
        for command, *lines in (part.splitlines() for part in re.split(r"(?m)^\$ axislife ", block)[1:]):
            done, commands = axislife(*shlex.split(command), cwd=tmp_path), commands + 1
            output = done.stderr + done.stdout
            assert [line for line in lines if not shows(output, line)] == [], output
    assert commands
