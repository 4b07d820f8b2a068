"""Writes a snapshot for compare_closures.py: a star at 6000 K, in a bath and a gas at 1500 K.

    python3 make_snapshot.py star.h5
"""

import sys

import h5py
import numpy as np
import radclosure

C = 29979245800.0
RADIUS = 7e10

evaluator = radclosure.connect()
star, bath = (evaluator.initialize({"T": temperature}) for temperature in (6000, 1500))

# The star fills the directions whose cosine from the x axis is above mu. These are its shares of
# the first three angular moments.
x = RADIUS * np.geomspace(1, 30, 48)
mu = np.sqrt(1 - (RADIUS / x)**2)
share, first, second = ((1 - mu**power) / (2 * power) for power in (1, 2, 3))

fields = {name: bath[name] + 0 * x for name in bath if name != "status"}
for name in ("N", "E", "Q"):
    fields[name] += share * star[name]
fields["Fx"] += C * first * star["E"]
fields["Qx"] += C * first * star["Q"]
fields["Qxx"] += second * star["Q"]
fields["Qyy"] += (share - second) / 2 * star["Q"]

with h5py.File(sys.argv[1], "w") as snapshot:
    for column in evaluator.plan().inputs:
        if column.name in fields:
            snapshot[column.name] = fields[column.name]
            snapshot[column.name].attrs["units"] = column.units["cgs"]
    snapshot["x"], snapshot["T"] = x, np.full_like(x, 1500)
    snapshot["exact_Pxx"] = bath["E"] / 3 + second * star["E"]
