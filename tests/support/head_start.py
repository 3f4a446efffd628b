"""Shares out the first minute of a fresh checkout among the workers of pytest-xdist.

The server of `forking` compiles the loops for all, since two compilations may round differently. Meanwhile one worker
collects first, so that the others find Python's bytecode made, and the tests that need no accumulator go ahead.
"""

import os
import tempfile
import threading
import time
from pathlib import Path

import pytest

from support import forking
from support.servers import LOCAL

NEED_NO_ACCUMULATOR = "tests/streams/sources/files/", "tests/streams/fleet/", "tests/streams/wire/"
_FOLDER = "PYTEST_AXISLIFE_HEAD_START"
"""The variable that names a folder with a file for each step that is done."""


@pytest.hookimpl(wrapper=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores fills the time in which tests wait. Servers do that too."""
    return (yield) + (not LOCAL)


def pytest_xdist_setupnodes(config):
    folder = tempfile.TemporaryDirectory()
    os.environ[_FOLDER], server = folder.name, forking.start_server()

    def tell_when_ready():
        server.stdout.readline()
        Path(folder.name, "compiled").touch()

    compiling = threading.Thread(target=tell_when_ready)
    compiling.start()
    config.add_cleanup(folder.cleanup)
    config.add_cleanup(compiling.join)


def _wait_for_any(*steps):
    while _FOLDER in os.environ and not any(Path(os.environ[_FOLDER], step).exists() for step in steps):
        time.sleep(0.1)


@pytest.hookimpl(tryfirst=True)
def pytest_collection():
    if os.environ.get("PYTEST_XDIST_WORKER", "gw0") != "gw0":
        _wait_for_any("collected", "compiled")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(NEED_NO_ACCUMULATOR))
    if _FOLDER in os.environ:
        Path(os.environ[_FOLDER], "collected").touch()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item):
    if not item.nodeid.startswith(NEED_NO_ACCUMULATOR):
        _wait_for_any("compiled")
