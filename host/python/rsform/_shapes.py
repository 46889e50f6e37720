"""Exact shapes, as rsform.h describes them, and knot vectors. Angles are in radians."""

from __future__ import annotations

from ctypes import c_double, c_int32, c_int64

import numpy as np
from numpy.typing import ArrayLike

from . import _c
from ._arrays import Array, address, packed
from ._spline import Spline


def _shape(name: str, dim: int, center: ArrayLike | None, *sizes: float) -> Spline:
    place = None if center is None else packed(center)
    if place is not None and place.shape != (dim,):
        raise _c.InputError(f"the centre must have {dim} coordinates")
    return Spline._made_by(f"rsf_spline_{name}", *map(c_double, sizes), address(place))


def circle(
    radius: float = 1, center: ArrayLike | None = None, *, two_pieces: bool = False
) -> Spline:
    return _shape("two_piece_circle" if two_pieces else "circle", 2, center, radius)


def arc(radius: float, start: float, end: float, center: ArrayLike | None = None) -> Spline:
    return _shape("arc", 2, center, radius, start, end)


def ellipse(radius_x: float, radius_y: float, center: ArrayLike | None = None) -> Spline:
    return _shape("ellipse", 2, center, radius_x, radius_y)


def conic(points: ArrayLike, weight: float) -> Spline:
    corners = packed(points)
    if corners.ndim != 2 or len(corners) != 3:
        raise _c.InputError("a conic has three points")
    return Spline._made_by(
        "rsf_spline_conic",
        c_int32(_c.integer(corners.shape[1])),
        address(corners),
        c_double(weight),
    )


def cylinder(radius: float = 1, height: float = 1, center: ArrayLike | None = None) -> Spline:
    return _shape("cylinder", 3, center, radius, height)


def cone(radius: float = 1, height: float = 1, center: ArrayLike | None = None) -> Spline:
    return _shape("cone", 3, center, radius, height)


def sphere(radius: float = 1, center: ArrayLike | None = None) -> Spline:
    return _shape("sphere", 3, center, radius)


def torus(
    major_radius: float = 2, minor_radius: float = 1, center: ArrayLike | None = None
) -> Spline:
    return _shape("torus", 3, center, major_radius, minor_radius)


def uniform_knots(order: int, count: int, *, periodic: bool = False) -> Array:
    """For `count` control points on [0, 1]."""
    knots = np.empty(max(_c.integer(count) + _c.integer(order), 1))
    _c.call("rsf_knots_uniform", c_int32(periodic), c_int32(order), c_int64(count), address(knots))
    return knots


def chord_length_knots(order: int, points: ArrayLike) -> Array:
    polygon = packed(points)
    polygon = polygon.reshape(len(polygon), -1)
    knots = np.empty(max(len(polygon) + _c.integer(order), 1))
    _c.call(
        "rsf_knots_chord_length",
        c_int32(order),
        c_int64(len(polygon)),
        c_int32(_c.integer(polygon.shape[1])),
        address(polygon),
        address(knots),
    )
    return knots
