"""Makes shell.json, the bundled model: exact circles that grow along a conical spiral.

python examples/shell.py examples/shell.json
"""

import sys

import numpy as np

import rsform

TURNS, SECTIONS, GROWTH_PER_TURN = 4, 65, 1.9

circle = rsform.circle()
weights = circle.coefs[:, 2]
across, up = (circle.coefs[:, :2] / weights[:, None]).T

angle = np.linspace(-2 * np.pi * TURNS, 0, SECTIONS)[:, None]
size = GROWTH_PER_TURN ** (angle / (2 * np.pi))
distance = size * (1 + 0.85 * across)
points = np.stack([distance * np.cos(angle), distance * np.sin(angle), size * (up - 3)], axis=-1)

knots = [rsform.uniform_knots(4, SECTIONS), circle.knots[0]]
shell = rsform.Spline(knots, points.round(5), np.tile(weights, (SECTIONS, 1)), name="shell")
rsform.save(sys.argv[1], shell)
