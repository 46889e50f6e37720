"""Each peer's public routes to a workload. A peer that is not installed offers none."""

from __future__ import annotations

import ctypes
import functools
import importlib.util
import itertools
import math
import os
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from workloads import Array, Workload

import rsform


@dataclass(frozen=True)
class Route:
    name: str
    # Sets up outside the timing, and returns a call that fills [spline][point][partial][component].
    prepare: Callable[[Workload, Array], Callable[[], object]]
    reverses_variables: bool = False


@functools.cache
def compiled(name: str) -> ctypes.CDLL | None:
    path = Path(os.environ["RSFORM_LIBRARY_DIR"]) / f"libbench_{name}.so"
    return ctypes.CDLL(str(path)) if path.exists() else None


def pointer(array: Array) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def compiled_call(
    module: ctypes.CDLL, route: int, work: Workload, out: Array
) -> Callable[[], object]:
    module.peer_create.restype = ctypes.c_void_p
    handles = [
        ctypes.c_void_p(module.peer_create(ctypes.byref(spline._desc))) for spline in work.splines
    ]
    array, spare = (ctypes.c_void_p * len(handles))(*handles), np.ones((work.shape[1], 3))
    counts = np.array([len(axis) for axis in work.axes])

    def call() -> None:
        if work.points is not None:
            module.peer_points(
                handles[0],
                route,
                work.derivs,
                ctypes.c_int64(len(work.points)),
                pointer(work.points),
                pointer(out),
            )
        else:
            module.peer_grid(
                array,
                ctypes.c_int64(len(handles)),
                route,
                work.derivs,
                *map(pointer, (counts, *work.axes, out, spare)),
            )

    weakref.finalize(call, lambda: [module.peer_destroy(handle) for handle in handles])
    return call


def partial_orders(variables: int, derivs: int) -> list[tuple[int, ...]]:
    orders = (a for a in itertools.product(range(derivs + 1), repeat=variables) if sum(a) <= derivs)
    return sorted(orders, key=lambda a: (sum(a), [-n for n in a]))


def divide_by_hand(
    spline: rsform.Spline, partials: dict[tuple[int, ...], Array], out: Array
) -> None:
    """Leibniz's rule on the homogeneous partials, as users of SciPy write it."""
    place = {a: i for i, a in enumerate(partials)}
    for a, homogeneous in partials.items():
        result = homogeneous[:, : spline.dim]
        if spline.form == "B":
            out[:, place[a]] = result
            continue
        for b in list(partials)[1:]:
            rest = tuple(x - y for x, y in zip(a, b, strict=True))
            if min(rest) >= 0:
                result = (
                    result
                    - math.prod(map(math.comb, a, b)) * partials[b][:, -1:] * out[:, place[rest]]
                )
        np.divide(result, next(iter(partials.values()))[:, -1:], out=out[:, place[a]])


def scipy_call(work: Workload, out: Array) -> Callable[[], object]:
    from scipy.interpolate import BSpline, NdBSpline

    orders = partial_orders(work.splines[0].variables, work.derivs)
    stored = [
        (spline, spline.knots, np.array(spline.coefs), [k - 1 for k in spline.order])
        for spline in work.splines
    ]

    def call() -> None:
        for (spline, knots, coefs, degrees), results in zip(stored, out, strict=True):
            if work.points is None:
                partials: dict[tuple[int, ...], Array] = {(): coefs}
                for v, axis in enumerate(work.axes):
                    lines = {
                        a: BSpline.construct_fast(
                            knots[v], np.ascontiguousarray(np.moveaxis(c, v, 0)), degrees[v], axis=v
                        )
                        for a, c in partials.items()
                    }
                    partials = {
                        (*a, d): line(axis, d)
                        for a, line in lines.items()
                        for d in range(work.derivs + 1 - sum(a))
                    }
            elif spline.variables == 1:
                partials = {
                    a: BSpline.construct_fast(knots[0], coefs, degrees[0])(work.points[:, 0], a[0])
                    for a in orders
                }
            else:
                tensor = NdBSpline(knots, coefs, tuple(degrees))
                partials = {a: tensor(work.points, nu=a) for a in orders}
            divide_by_hand(
                spline, {a: partials[a].reshape(len(results), -1) for a in orders}, results
            )

    return call


def rbf_call(work: Workload, out: Array) -> Callable[[], object]:
    from scipy.interpolate import RBFInterpolator

    spline = work.splines[0]
    assert spline.centers is not None
    # SciPy takes no coefficients, so it is given the data for which it finds these.
    smoothing = 1.0
    data = spline(spline.centers, backend="reference") + 2 * smoothing * spline.coefs[:-3]
    interpolator = RBFInterpolator(spline.centers, data, smoothing=smoothing)
    points = np.asarray(work.points)
    return lambda: np.copyto(out[0, :, 0], interpolator(points))


def splinepy_call(work: Workload, out: Array) -> Callable[[], object]:
    import splinepy

    def converted(spline: rsform.Spline) -> Any:
        # Its first variable runs fastest.
        coefs = spline.coefs.transpose(*range(spline.variables - 1, -1, -1), -1).reshape(
            -1, spline.coefs.shape[-1]
        )
        shape = {
            "degrees": [k - 1 for k in spline.order],
            "knot_vectors": [knots.tolist() for knots in spline.knots],
        }
        if spline.form == "B":
            return splinepy.BSpline(**shape, control_points=coefs.copy())
        return splinepy.NURBS(
            **shape, control_points=coefs[:, :-1] / coefs[:, -1:], weights=coefs[:, -1:].copy()
        )

    splines = [converted(spline) for spline in work.splines]
    orders = partial_orders(work.splines[0].variables, work.derivs)
    points = (
        np.stack(np.meshgrid(*work.axes, indexing="ij"), -1).reshape(work.shape[1], -1)
        if work.points is None
        else work.points
    )

    def call() -> None:
        for spline, results in zip(splines, out, strict=True):
            found = (
                spline.derivative(points, orders, nthreads=1)
                if work.derivs
                else spline.evaluate(points, nthreads=1)
            )
            results[...] = found.reshape(results.shape)

    return call


def routes_for(work: Workload) -> Iterator[Route]:
    spline = work.splines[0]
    sisl, occt = (
        compiled(name) if spline.form == "rB" and spline.variables <= 2 else None
        for name in ("sisl", "occt")
    )
    if sisl:
        name = "s1221" if spline.variables == 1 else "s1506" if work.points is None else "s1421"
        yield Route(
            f"SISL {name}", functools.partial(compiled_call, sisl, 0), reverses_variables=True
        )
        if name == "s1421" and not work.derivs:
            yield Route("SISL s1424", functools.partial(compiled_call, sisl, 1))
    if occt:
        yield Route("Open CASCADE GeomAdaptor", functools.partial(compiled_call, occt, 0))
        yield Route("Open CASCADE Geom_BSpline", functools.partial(compiled_call, occt, 1))
    if importlib.util.find_spec("scipy"):
        yield (
            Route("SciPy RBFInterpolator", rbf_call)
            if spline.form == "st"
            else Route("SciPy", scipy_call)
        )
    if importlib.util.find_spec("splinepy") and spline.form != "st":
        yield Route("splinepy", splinepy_call)
