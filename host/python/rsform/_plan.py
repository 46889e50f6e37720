"""Splines packed once and evaluated often."""

from __future__ import annotations

import ctypes
import math
import threading
from collections.abc import Iterable, Sequence
from ctypes import byref, c_int64, c_void_p
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _c
from ._arrays import Array, Points, address, gridded, layout_of, on_host, packed, scattered
from ._context import Context, context_for

if TYPE_CHECKING:
    from ._spline import Spline

QUANTITIES = ("", "point", "tangent", "normal", "curvature", "measure")


@dataclass(frozen=True)
class Report:
    """What an evaluation did: rsf_report."""

    rows: int
    outside: int
    nan: int
    backend: str
    device: str
    reason: str
    launches: int
    compile_seconds: float
    upload_seconds: float
    kernel_seconds: float
    download_seconds: float


@dataclass(frozen=True)
class Validation:
    rows_checked: int
    largest_error: float
    worst_fraction: float  # of the error bound


def spline_list(splines: Spline | Iterable[Spline]) -> tuple[list[Spline], Any]:
    """The splines, and a C array of their handles."""
    members = list(splines) if isinstance(splines, Iterable) else [splines]
    return members, (c_void_p * len(members))(*(spline._handle for spline in members))


def _rows_of(name: str, value: ArrayLike | None, variables: int) -> Array:
    array = on_host([] if value is None else value)
    if array.size and (array.ndim > 2 or (array.shape[-1:] != (variables,) and variables > 1)):
        raise _c.InputError(f"{name} must have {variables} numbers each, one for each variable")
    return array.reshape(-1, variables)


class Plan:
    """One spline, or a list of them, and what to compute at each point.

    Ask for one of: `derivs`, all partials up to that order; `partials`, such as [(2, 0), (0, 2)];
    `directions`, with derivatives up to `derivs` along each; or `quantities`, any of "point",
    "tangent", "normal", "curvature" and "measure". With `basis`, use the method of that name.

    Results are [spline][point, or grid axes][partial][component], without the first axis for a
    single spline or indexed points, and without the partial axis for a single partial.
    """

    def __init__(
        self,
        splines: Spline | Iterable[Spline],
        derivs: int = 0,
        backend: str | Context = "auto",
        *,
        partials: ArrayLike | None = None,
        directions: ArrayLike | None = None,
        quantities: str | Sequence[str] = (),
        basis: bool = False,
        precision: str = "f64",
        side: str = "right",
        outside: str | None = None,
    ) -> None:
        self._is_list = isinstance(splines, Iterable)
        members, handles = spline_list(splines)
        variables = members[0].variables if members else 1
        # Not the splines themselves: they keep their plans, and a cycle would delay freeing both.
        self._control_points = math.prod(members[0].coefs.shape[:-1]) if basis and members else 0
        orders = _rows_of("partials", partials, variables)
        orders = packed([_c.integer(order) for order in orders.flat], np.int32)
        along = packed(_rows_of("directions", directions, variables))
        names = quantities.split(",") if isinstance(quantities, str) else quantities
        kinds = packed([_c.choice("a quantity", name, QUANTITIES) for name in names], np.int32)
        options = _c.PlanOptions(
            precision=_c.choice("precision", precision, _c.PRECISIONS),
            side=_c.choice("side", side, ("right", "left")),
            outside=0 if outside is None else _c.choice("outside", outside, _c.OUTSIDE_RULES),
            derivatives=_c.integer(derivs or int(len(along) > 0)),
            basis=basis,
            partial_count=len(orders) // variables,
            direction_count=len(along),
            quantity_count=len(kinds),
            partials=address(orders),
            directions=address(along),
            quantities=address(kinds),
        )
        handle = c_void_p()
        context = context_for(backend)._handle
        _c.call(
            "rsf_plan_create_many",
            context,
            c_int64(len(handles)),
            handles,
            byref(options),
            byref(handle),
        )
        self._handle = _c.own(self, handle, "rsf_plan_destroy")
        self._info = _c.PlanInfo()
        _c.call("rsf_plan_get_info", handle, byref(self._info))
        self._last = threading.local()
        self.dtype = np.dtype(np.float32 if options.precision else np.float64)

    @property
    def report(self) -> Report | None:
        """Of this thread's last evaluation."""
        raw = getattr(self._last, "report", None)
        if raw is None:
            return None
        return Report(
            raw.rows,
            raw.outside,
            raw.nan,
            _c.BACKENDS[raw.backend],
            _c.text(raw.device),
            _c.text(raw.reason),
            raw.launches,
            raw.compile_seconds,
            raw.upload_seconds,
            raw.kernel_seconds,
            raw.download_seconds,
        )

    def __call__(
        self,
        points: ArrayLike,
        out: Array | None = None,
        *,
        spline_indices: ArrayLike | None = None,
    ) -> Array:
        """At points [..., variables]: on every spline, or each on the one that it names."""
        where = scattered(points, self._info.variables, spline_indices)
        return self._evaluate("rsf_eval", (self._handle, byref(where.struct)), where, out)

    def grid(self, *axes: int | ArrayLike, out: Array | None = None) -> Array:
        """On a tensor grid. An axis is its parameters, a row of them for each spline, or a number
        of even steps; a single number serves every variable."""
        where = gridded(axes, self._info.variables, self._info.splines)
        return self._evaluate("rsf_eval", (self._handle, byref(where.struct)), where, out)

    def bind(self, points: ArrayLike, *, spline_indices: ArrayLike | None = None) -> Binding:
        return Binding(self, scattered(points, self._info.variables, spline_indices))

    def bind_grid(self, *axes: int | ArrayLike) -> Binding:
        return Binding(self, gridded(axes, self._info.variables, self._info.splines))

    def set_coefs(self, coefs: ArrayLike, first_spline: int = 0) -> None:
        """Replaces the coefficients, laid out as `Spline.coefs`, of as many splines as they cover.
        No other thread may use the plan meanwhile."""
        numbers = packed(coefs)
        _c.call(
            "rsf_plan_set_coefs",
            self._handle,
            c_int64(_c.integer(first_spline)),
            c_int64(numbers.size),
            address(numbers),
        )

    def basis(self, points: ArrayLike) -> Any:
        """The basis functions as a SciPy CSR matrix, [point][control point], or a list of them
        with one for each partial. The plan has one spline, and was made with `basis=True`."""
        from scipy.sparse import csr_matrix

        if self._info.splines > 1:
            raise _c.InputError("a basis matrix is that of one spline")
        where = scattered(points, self._info.variables, None)
        rows, functions = where.struct.count, self._info.components
        indices = np.empty(rows * functions, np.int64)
        values = np.empty((self._info.partials, rows * functions), self.dtype)
        _c.call(
            "rsf_eval_basis",
            self._handle,
            byref(where.struct),
            address(indices),
            address(values),
            None,
        )
        starts = np.arange(rows + 1) * functions
        shape = (rows, self._control_points)
        matrices = [csr_matrix((partial, indices, starts), shape) for partial in values]
        return matrices if len(matrices) > 1 else matrices[0]

    def validate(
        self,
        results: Array,
        points: ArrayLike,
        *,
        spline_indices: ArrayLike | None = None,
        samples: int = 0,
    ) -> Validation:
        """Compares results with the reference, and raises beyond the documented bound."""
        return self._validate(
            results, scattered(points, self._info.variables, spline_indices), samples
        )

    def validate_grid(self, results: Array, *axes: int | ArrayLike, samples: int = 0) -> Validation:
        return self._validate(
            results, gridded(axes, self._info.variables, self._info.splines), samples
        )

    def _shape(self, where: Points) -> tuple[int, ...]:
        splines = (self._info.splines,) if self._is_list and not where.indexed else ()
        partials = (self._info.partials,) if self._info.partials > 1 else ()
        return (*splines, *where.shape, *partials, self._info.components)

    def _layout(self, results: Array, where: Points) -> _c.EvalOptions:
        on_host(results)
        if not isinstance(results, np.ndarray):
            raise TypeError("results must be a NumPy array")
        if results.shape != self._shape(where) or results.dtype != self.dtype:
            raise _c.InputError(
                f"results are {self.dtype} of shape {self._shape(where)}, "
                f"not {results.dtype} of {results.shape}"
            )
        splines = 1 if where.indexed else self._info.splines
        return layout_of(
            results, (splines, *where.levels, self._info.partials, self._info.components)
        )

    def _evaluate(
        self, function: str, subject: tuple[Any, ...], where: Points, out: Array | None
    ) -> Array:
        results = np.empty(self._shape(where), self.dtype) if out is None else out
        options = self._layout(results, where)
        if not results.flags.writeable:
            raise _c.InputError("out is read-only")
        if out is not None and any(np.shares_memory(out, array) for array in where.arrays):
            raise _c.InputError("out overlaps the points")
        report = _c.Report()
        options.report = ctypes.addressof(report)
        self._last.report = report
        _c.call(function, *subject, address(results), byref(options))
        return results

    def _validate(self, results: Array, where: Points, samples: int) -> Validation:
        found = _c.Validation()
        options = self._layout(results, where)
        _c.call(
            "rsf_validate",
            self._handle,
            byref(where.struct),
            address(results),
            byref(options),
            c_int64(_c.integer(samples, 64)),
            byref(found),
        )
        return Validation(found.rows_checked, found.largest_error, found.worst_fraction)


class Binding:
    """Points whose spans and basis values are kept. Calling it evaluates them with the plan's
    current coefficients. `Plan.bind` and `Plan.bind_grid` make one."""

    def __init__(self, plan: Plan, where: Points) -> None:
        handle = c_void_p()
        _c.call("rsf_binding_create", plan._handle, byref(where.struct), byref(handle))
        self._handle = _c.own(self, handle, "rsf_binding_destroy")
        self._plan = plan
        self._where = Points(where.struct, where.shape, ())  # the library has its own copy

    def __call__(self, out: Array | None = None) -> Array:
        return self._plan._evaluate("rsf_eval_bound", (self._handle,), self._where, out)
