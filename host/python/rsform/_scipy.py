"""SciPy's splines as ours."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._spline import Spline


def from_scipy(spline: Any) -> Spline:
    """Converts a BSpline, NdBSpline or PPoly, with its way of extrapolating. Any axes of its
    values become one axis of components."""
    from scipy import interpolate

    extrapolate = getattr(spline, "extrapolate", True)
    outside = "periodic" if extrapolate == "periodic" else "extrapolate" if extrapolate else "nan"
    if isinstance(spline, interpolate.PPoly):
        if spline.x[0] > spline.x[-1]:
            raise ValueError("a PPoly with falling breakpoints cannot be converted")
        # PPoly.from_spline leaves empty pieces at repeated knots.
        kept = np.diff(spline.x) > 0
        coefs = np.moveaxis(spline.c, 0, 1)[kept]
        return Spline.piecewise(
            np.unique(spline.x), coefs.reshape(*coefs.shape[:2], -1), outside=outside
        )
    if isinstance(spline, interpolate.BSpline):
        knots, degrees = [spline.t], [spline.k]
    elif hasattr(interpolate, "NdBSpline") and isinstance(spline, interpolate.NdBSpline):
        knots, degrees = list(spline.t), list(map(int, spline.k))
    else:
        raise TypeError(f"expected a BSpline, NdBSpline or PPoly, not {type(spline).__name__}")
    # FITPACK pads the coefficients to the length of the knots.
    counts = [len(vector) - degree - 1 for vector, degree in zip(knots, degrees, strict=True)]
    coefs = spline.c[tuple(slice(count) for count in counts)]
    return Spline(knots, coefs.reshape(*counts, -1), outside=outside)
