"""`python -m benchmarks [NAME…]`. Ends with status 1 if a target is missed.

By default it measures the embedded mode: ingest, accumulator, scaling, fleet_view and ranges. These need servers,
and run only when named: streaming, soak, busy_status, faults, storage and dashboards.
"""

import importlib
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import missed

for name in sys.argv[1:] or ["ingest", "accumulator", "scaling", "fleet_view", "ranges"]:
    with tempfile.TemporaryDirectory() as folder:
        importlib.import_module(f"benchmarks.{name}").measure(Path(folder))
sys.exit(bool(missed))
