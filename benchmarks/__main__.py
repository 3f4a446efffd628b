"""`python -m benchmarks [ingest] [accumulator] [scaling] [fleet_view]` measures the embedded mode; by default, all."""

import importlib
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import missed

for name in sys.argv[1:] or ["ingest", "accumulator", "scaling", "fleet_view"]:
    with tempfile.TemporaryDirectory() as folder:
        importlib.import_module(f"benchmarks.{name}").measure(Path(folder))
sys.exit(bool(missed))
