"""The second yardstick for ingest: the least that gives four blocks and a screw their damage, from a force."""

import sys

import numpy as np
import pandas as pd

table = pd.read_csv(sys.argv[1], parse_dates=["time"])
seconds = (table["time"] - table["time"].iloc[0]).dt.total_seconds().to_numpy()
metres, force = table["x"].to_numpy() / 1000, table["force"].to_numpy()
load_factor = np.interp(np.abs(np.gradient(metres, seconds)), [0, 0.25, 1, 2], [1, 1.2, 1.5, 2])
travel = np.abs(np.gradient(metres)) * load_factor**3
for lever, weight in (0.3, 285), (0.3, 205), (-0.3, 285), (-0.3, 205):
    print(np.sum(travel * ((np.abs(weight + lever * force) + np.abs(0.05 * force)) / 40e3) ** 3) / 50e3)
print(np.sum(travel * (np.abs(force) / 20e3) ** 3) / 10e3)
