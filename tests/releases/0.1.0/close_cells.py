"""Closes three cells: on the server that RADCLOSURE_SERVER names, or else in-process."""

import numpy as np
import radclosure

cells = {"E": np.array([3, 1, 1]), "Fx": np.array([0, 0.5, 1]), "Fy": 0, "Fz": 0}
result = radclosure.connect().evaluate(cells, closure="m1", units="natural")
for pxx in result["Pxx"]:
    print(f"{pxx:f}")
