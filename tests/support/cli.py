"""Runs the `axislife` command as a user would."""

import json
import os
import subprocess
import sys

from support.forking import Forked

COMMAND = [sys.executable, "-m", "axislife"]


def axislife(*arguments, expect=0, **options):
    command = [*COMMAND, *map(str, arguments)]
    if (
        hasattr(os, "fork")
        and options.keys() <= {"cwd", "env", "input"}
        and "PYTHONIOENCODING" not in options.get("env", ())
    ):
        with Forked(arguments, **options) as process:
            done = subprocess.CompletedProcess(command, *process.result())
    else:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode in (expect if isinstance(expect, tuple) else [expect]), done.stderr
    assert "Traceback" not in done.stderr
    assert "fault of its own" not in done.stderr
    return done


def axislife_json(*arguments, **options):
    return json.loads(axislife(*arguments, "--json", **options).stdout, parse_constant=_refuse)


def _refuse(constant):
    raise AssertionError(f"{constant} in the JSON")
