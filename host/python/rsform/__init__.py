"""Rational splines (NURBS) and their derivatives, evaluated in bulk.

>>> torus = rsform.torus(3, 1)
>>> torus.grid(2000, 1000, derivs=1).shape
(2000, 1000, 3, 3)
"""

from ._c import Error, version
from ._context import Context, Device, devices
from ._files import SplineFile, load, load_all, plot, save
from ._fit import GrsWarning, grs, grs_epsilon, tpaps
from ._plan import Binding, Plan, Report, Validation
from ._scipy import from_scipy
from ._shapes import (
    arc,
    chord_length_knots,
    circle,
    cone,
    conic,
    cylinder,
    ellipse,
    sphere,
    torus,
    uniform_knots,
)
from ._spline import Spline

__version__ = version()

__all__ = [
    "Binding",
    "Context",
    "Device",
    "Error",
    "GrsWarning",
    "Plan",
    "Report",
    "Spline",
    "SplineFile",
    "Validation",
    "arc",
    "chord_length_knots",
    "circle",
    "cone",
    "conic",
    "cylinder",
    "devices",
    "ellipse",
    "from_scipy",
    "grs",
    "grs_epsilon",
    "load",
    "load_all",
    "plot",
    "save",
    "sphere",
    "torus",
    "tpaps",
    "uniform_knots",
]
