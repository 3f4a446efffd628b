"""Runs the `axislife` command as a user would."""

import json
import subprocess
import sys

COMMAND = [sys.executable, "-m", "axislife"]


def axislife(*arguments, expect=0, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr
    assert "fault of its own" not in done.stderr
    return done


def axislife_json(*arguments, **options):
    return json.loads(axislife(*arguments, "--json", **options).stdout, parse_constant=_refuse)


def _refuse(constant):
    raise AssertionError(f"{constant} in the JSON")
