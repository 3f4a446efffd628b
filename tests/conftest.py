import gc
import os
import subprocess
import sys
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
_compiling = []


def pytest_xdist_setupnodes():
    """Compiles the loops once for all workers, while they collect. Two compilations may round differently."""
    _compiling.append(subprocess.Popen([sys.executable, "-P", forking.__file__], stdin=subprocess.DEVNULL))


def pytest_xdist_node_collection_finished():
    assert all(process.wait() == 0 for process in _compiling)


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings, catalogues and schemas that stands beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs other people's files, which are kept in ../shared and not in this project")
    return folder
