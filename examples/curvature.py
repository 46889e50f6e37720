"""Plots a surface, coloured by its Gaussian curvature, with Matplotlib.

python examples/curvature.py examples/shell.json curvature.png
"""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm

import rsform

results = rsform.load(sys.argv[1]).grid(300, 60, quantities="point,curvature")
x, y, z, gaussian, _ = np.moveaxis(results, -1, 0)

scale = ScalarMappable(
    CenteredNorm(halfrange=float(np.nanpercentile(abs(gaussian), 60))), "coolwarm"
)
figure = plt.figure()
axes: Any = figure.add_subplot(projection="3d")
axes.plot_surface(x, y, z, facecolors=scale.to_rgba(gaussian), rstride=1, cstride=1, linewidth=0)
axes.set_aspect("equal")
figure.colorbar(scale, ax=axes, label="Gaussian curvature", pad=0.12)
figure.savefig(sys.argv[2], dpi=120)
