"""Tables of tan up to 1.55, near its pole: rational pieces against cubic Hermite ones.

python examples/tan_table.py
"""

import numpy as np
from scipy.interpolate import CubicHermiteSpline

import rsform

x = np.linspace(0.1, 1.55, 100001)
print("| pieces | cubic Hermite | type (2, 1) | type (1, 2) |\n|---|---|---|---|")
for pieces in (4, 8, 16, 32, 64, 128):
    breaks = np.linspace(x[0], x[-1], pieces + 1)
    values, slopes = np.tan(breaks), 1 / np.cos(breaks) ** 2
    tables = [CubicHermiteSpline(breaks, values, slopes)(x)]
    for degrees in ((2, 1), (1, 2)):
        tables.append(rsform.grs(breaks, np.c_[values, slopes], degrees)(x)[:, 0])
    errors = (f"{abs(table / np.tan(x) - 1).max():.1e}" for table in tables)
    print(f"| {pieces} | {' | '.join(errors)} |")
