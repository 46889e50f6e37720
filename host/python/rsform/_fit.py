"""Splines from data."""

from __future__ import annotations

import warnings
from ctypes import byref, c_double, c_int32, c_int64, c_void_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _c
from ._arrays import Array, address, packed
from ._spline import Spline

_SPLIT = ("thiele", "reciprocal-thiele", "determinants", "qd")
METHODS = (
    "robust",
    *_SPLIT,
    "direct",
    *(f"{side}-{method}" for method in _SPLIT for side in ("left", "right")),
)
_NOTES = ("fell back", "pole", "lowered", "clustered")


def tpaps(sites: ArrayLike, values: ArrayLike, p: float | None = None) -> Spline:
    """The thin-plate smoothing spline for `values`, [n] or [n][dim], at `sites`, [n][2].
    p = 1 interpolates, p = 0 gives the least-squares plane, and the default balances the two."""
    where, data = packed(sites), packed(values)
    if data.ndim not in (1, 2) or where.shape != (len(data), 2):
        raise _c.InputError(
            f"expected sites [n][2] and n values, not {where.shape} and {data.shape}"
        )
    if p is not None and p < 0:
        raise _c.InputError(f"p is {p}, but must be within [0, 1]")
    handle = c_void_p()
    _c.call(
        "rsf_fit_tpaps",
        c_int64(len(where)),
        address(where),
        c_int32(_c.integer(data.shape[1]) if data.ndim > 1 else 1),
        address(data),
        c_double(-1 if p is None else p),
        byref(handle),
        None,
        part="rsform_fit",
    )
    return Spline._of(handle)


class GrsWarning(UserWarning):
    """`kind` is "fell back", "pole", "lowered" or "clustered", and `where` lists the pieces, or
    for `grs_epsilon` the points."""

    def __init__(self, kind: str, where: list[int]) -> None:
        super().__init__(kind, where)
        self.kind = kind
        self.where = where

    def __str__(self) -> str:
        return f"{self.kind} at {self.where}"


def _warn_of(notes: Array) -> None:
    for bit, kind in enumerate(_NOTES):
        where = np.flatnonzero(notes >> bit & 1).tolist()
        if where:
            warnings.warn(GrsWarning(kind, where), stacklevel=3)


def _problem(
    breaks: ArrayLike,
    data: ArrayLike,
    degrees: tuple[int, int],
    sites: ArrayLike | None,
    **options: Any,
) -> tuple[_c.GrsProblem, list[Array]]:
    """The struct, and the arrays that it points into."""
    arrays = [packed(breaks), packed(data), *([] if sites is None else [packed(sites)])]
    shape = arrays[1].shape
    if (
        arrays[0].ndim != 1
        or shape[:1] != arrays[0].shape
        or len(shape) > 2
        or arrays[-1].shape != shape
    ):
        raise _c.InputError("expected breaks [n], and data and any sites [n][k]")
    problem = _c.GrsProblem(
        break_count=shape[0],
        breaks=address(arrays[0]),
        data=address(arrays[1]),
        sites=None if sites is None else address(arrays[2]),
        sites_per_break=_c.integer(shape[1]) if len(shape) > 1 else 1,
        numerator_degree=_c.integer(degrees[0]),
        denominator_degree=_c.integer(degrees[1]),
        **options,
    )
    return problem, arrays


def grs(
    breaks: ArrayLike,
    data: ArrayLike,
    type: tuple[int, int],
    *,
    sites: ArrayLike | None = None,
    method: str = "robust",
    strict: bool = False,
    accept_poles: bool = False,
    lower_degree: bool = False,
) -> Spline:
    """The generalized rational spline whose pieces have the degrees in `type`. Without `sites`,
    each row of `data` is f, f', ... at its break. See rsf_grs_problem."""
    problem, arrays = _problem(
        breaks,
        data,
        type,
        sites,
        method=_c.choice("method", method, METHODS),
        strict=strict,
        accept_poles=accept_poles,
        lower_degree=lower_degree,
    )
    notes = np.zeros(len(arrays[0]), np.int32)
    handle = c_void_p()
    _c.call("rsf_fit_grs", byref(problem), byref(handle), address(notes), part="rsform_fit")
    spline = Spline._of(handle)
    _warn_of(notes)
    return spline


def grs_epsilon(
    breaks: ArrayLike,
    data: ArrayLike,
    type: tuple[int, int],
    x: ArrayLike,
    *,
    sites: ArrayLike | None = None,
    strict: bool = False,
) -> Array:
    """The same spline's values at `x`, by the generalized epsilon algorithm."""
    problem, _arrays = _problem(breaks, data, type, sites, strict=strict)
    at = packed(x)
    values, notes = np.empty(at.shape), np.zeros(at.size, np.int32)
    _c.call(
        "rsf_fit_grs_epsilon",
        byref(problem),
        c_int64(at.size),
        address(at),
        address(values),
        address(notes),
        part="rsform_fit",
    )
    _warn_of(notes)
    return values
