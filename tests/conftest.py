import gc
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support import forking

pytest_plugins = ["support.servers"]

# As the command line does. Idle BLAS threads spin on the other worker's core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    report_multiple_bugs=False,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

NEED_NO_ACCUMULATOR = "tests/streams/sources/files/", "tests/streams/fleet/", "tests/streams/wire/"
_COMPILING = "PYTEST_AXISLIFE_COMPILING"
"""Names a folder that is there until the loops are compiled."""


def pytest_xdist_setupnodes():
    """Compiles the loops once for all workers. Two compilations may round differently."""
    folder = os.environ[_COMPILING] = tempfile.mkdtemp()

    def compile_loops():
        subprocess.run([sys.executable, "-P", forking.__file__], stdin=subprocess.DEVNULL)
        Path(folder).rmdir()

    threading.Thread(target=compile_loops).start()


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(NEED_NO_ACCUMULATOR))


def pytest_runtest_protocol(item):
    if _COMPILING in os.environ and not item.nodeid.startswith(NEED_NO_ACCUMULATOR):
        while Path(os.environ[_COMPILING]).exists():
            time.sleep(0.1)


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings, catalogues and schemas that stands beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs other people's files, which are kept in ../shared and not in this project")
    return folder
