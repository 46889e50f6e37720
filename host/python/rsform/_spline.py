"""The immutable spline."""

from __future__ import annotations

from collections.abc import Sequence
from ctypes import byref, c_int32, c_int64, c_void_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _c
from ._arrays import Array, address, copied, packed
from ._context import Context
from ._plan import Plan

Knots = ArrayLike | Sequence[ArrayLike]
Outside = str | Sequence[str] | None


def _per_variable(knots: Any) -> list[Array]:
    vectors = [
        packed(vector) for vector in (knots if len(knots) and np.ndim(knots[0]) else [knots])
    ]
    if len(vectors) > _c.MAX_VARIABLES:
        raise _c.InputError(
            f"{len(vectors)} variables are past the limit of {_c.MAX_VARIABLES}", "limit"
        )
    if any(vector.ndim != 1 for vector in vectors):
        raise _c.InputError("knots must be a vector, or one vector for each variable")
    return vectors


def _with_components(coefs: ArrayLike, axes: int) -> Array:
    """A scalar function may leave out its axis of components."""
    array = packed(coefs)
    if array.ndim not in (axes, axes + 1):
        raise _c.InputError(
            f"coefficients of shape {array.shape} need {axes} axes, and one more for components"
        )
    return array if array.ndim > axes else array[..., None]


def _tensor_desc(
    form: str, knots: list[Array], coefs: Array, orders: Sequence[int], cartesian: bool = False
) -> _c.SplineDesc:
    weight = form.startswith("r") and not cartesian
    desc = _c.SplineDesc(
        form=_c.FORMS.index(form),
        variables=len(knots),
        dim=_c.integer(coefs.shape[-1] - weight),
        coef_count=coefs.size,
        coefs=address(coefs),
    )
    for v, vector in enumerate(knots):
        desc.order[v], desc.knot_count[v], desc.knots[v] = (
            _c.integer(orders[v]),
            len(vector),
            address(vector),
        )
    return desc


def _b_form_orders(knots: list[Array], coefs: Array) -> list[int]:
    return [len(vector) - count for vector, count in zip(knots, coefs.shape, strict=False)]


def _create(
    desc: _c.SplineDesc, domain: ArrayLike | None, outside: Outside, name: str | None
) -> c_void_p:
    box = None if domain is None else packed(domain)
    rules = (
        [outside] * desc.variables
        if isinstance(outside, str)
        else list(outside or ["extrapolate"] * desc.variables)
    )
    if (box is not None and box.size != 2 * desc.variables) or len(rules) != desc.variables:
        raise _c.InputError("domain needs [low, high], and outside a rule, for each variable")
    desc.outside[: len(rules)] = [_c.choice("outside", rule, _c.OUTSIDE_RULES) for rule in rules]
    desc.domain = address(box)
    desc.name = None if name is None else name.encode()
    handle = c_void_p()
    _c.call("rsf_spline_create", byref(desc), byref(handle))
    return handle


class Spline:
    """A B-spline or, with `weights`, a NURBS.

    `knots` is a vector, or one for each variable. `points` are Cartesian, [n1]...[nm][component],
    and `weights` [n1]...[nm]. Each order is the number of knots less the number of points.
    """

    def __init__(
        self,
        knots: Knots,
        points: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        domain: ArrayLike | None = None,
        outside: Outside = None,
        name: str | None = None,
    ) -> None:
        vectors = _per_variable(knots)
        coefs = _with_components(points, len(vectors))
        scales = None if weights is None else packed(weights)
        if scales is not None and scales.shape != coefs.shape[:-1]:
            raise _c.InputError(
                f"weights have shape {scales.shape}, but the points {coefs.shape[:-1]}"
            )
        desc = _tensor_desc(
            "B" if scales is None else "rB", vectors, coefs, _b_form_orders(vectors, coefs), True
        )
        desc.weights = address(scales)
        self._adopt(_create(desc, domain, outside, name))

    def _adopt(self, handle: c_void_p) -> None:
        self._handle = _c.own(self, handle, "rsf_spline_destroy")
        self._desc = _c.view(_c.SplineDesc, _c.pointer_from("rsf_spline_describe", handle))
        self._plans: dict[tuple[Any, ...], Plan] = {}

    @staticmethod
    def _of(handle: c_void_p) -> Spline:
        spline = Spline.__new__(Spline)
        spline._adopt(handle)
        return spline

    @staticmethod
    def _made_by(function: str, *arguments: Any) -> Spline:
        handle = c_void_p()
        _c.call(function, *arguments, byref(handle))
        return Spline._of(handle)

    @staticmethod
    def from_homogeneous(
        knots: Knots,
        coefs: ArrayLike,
        *,
        domain: ArrayLike | None = None,
        outside: Outside = None,
        name: str | None = None,
    ) -> Spline:
        """The rB form from coefficients (w x, w y, ..., w)."""
        vectors = _per_variable(knots)
        array = _with_components(coefs, len(vectors))
        return Spline._of(
            _create(
                _tensor_desc("rB", vectors, array, _b_form_orders(vectors, array)),
                domain,
                outside,
                name,
            )
        )

    @staticmethod
    def piecewise(
        breaks: Knots,
        coefs: ArrayLike,
        *,
        rational: bool = False,
        domain: ArrayLike | None = None,
        outside: Outside = None,
        name: str | None = None,
    ) -> Spline:
        """The pp or rp form. `coefs` is [piece1][power1]...[component], the highest power first."""
        vectors = _per_variable(breaks)
        array = _with_components(coefs, 2 * len(vectors))
        if array.shape[:-1:2] != tuple(len(vector) - 1 for vector in vectors):
            raise _c.InputError(
                f"coefficients of shape {array.shape} do not have one piece between each two breaks"
            )
        return Spline._of(
            _create(
                _tensor_desc("rp" if rational else "pp", vectors, array, array.shape[1::2]),
                domain,
                outside,
                name,
            )
        )

    @staticmethod
    def thin_plate(
        centers: ArrayLike,
        coefs: ArrayLike,
        polynomial: ArrayLike,
        *,
        domain: ArrayLike | None = None,
        name: str | None = None,
    ) -> Spline:
        """The st form: `coefs` has a row for each centre, and `polynomial` those of x, y and 1."""
        sites, rough, linear = (
            packed(centers),
            _with_components(coefs, 1),
            _with_components(polynomial, 1),
        )
        if sites.shape != (len(rough), 2) or linear.shape != (3, rough.shape[1]):
            raise _c.InputError("expected centers [n][2], coefs [n][dim] and polynomial [3][dim]")
        array = np.concatenate([rough, linear])
        desc = _c.SplineDesc(
            form=_c.FORMS.index("st"),
            variables=2,
            dim=_c.integer(array.shape[1]),
            coef_count=array.size,
            coefs=address(array),
            center_count=len(sites),
            centers=address(sites),
        )
        return Spline._of(_create(desc, domain, None, name))

    @property
    def form(self) -> str:
        return _c.FORMS[int(self._desc.form)]

    @property
    def variables(self) -> int:
        return int(self._desc.variables)

    @property
    def dim(self) -> int:
        """Components, without the weight."""
        return int(self._desc.dim)

    @property
    def order(self) -> tuple[int, ...]:
        """Degree + 1 for each variable; empty for a thin plate."""
        return tuple(filter(None, self._desc.order))

    @property
    def knots(self) -> tuple[Array, ...]:
        """Or the breaks of a pp or rp form."""
        return tuple(
            copied(self._desc.knots[v], [self._desc.knot_count[v]]) for v in range(len(self.order))
        )

    @property
    def centers(self) -> Array | None:
        return (
            copied(self._desc.centers, [self._desc.center_count, 2]) if self.form == "st" else None
        )

    @property
    def coefs(self) -> Array:
        """As stored: homogeneous if rational, and with a thin plate's polynomial last."""
        shape = [self._desc.center_count + 3] if self.form == "st" else []
        for count, order in zip(self._desc.knot_count, self.order, strict=False):
            shape += [count - order] if self.form.endswith("B") else [count - 1, order]
        return copied(self._desc.coefs, [*shape, self.dim + self.form.startswith("r")])

    @property
    def domain(self) -> Array:
        return copied(self._desc.domain, [self.variables, 2])

    @property
    def outside(self) -> tuple[str, ...]:
        return tuple(_c.OUTSIDE_RULES[rule] for rule in self._desc.outside[: self.variables])

    @property
    def name(self) -> str | None:
        return None if self._desc.name is None else _c.text(self._desc.name)

    def __repr__(self) -> str:
        shape = f"{self.form}, order {self.order}, dim {self.dim}"
        return f"<rsform.Spline {shape}, domain {self.domain.tolist()}>"

    def __getstate__(self) -> dict[str, Any]:
        keys = ("form", "knots", "centers", "coefs", "domain", "outside", "name")
        return {"version": 1, **{key: getattr(self, key) for key in keys}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise _c.InputError(
                f"a spline pickled in version {state['version']} needs a later rsform", "format"
            )
        form, knots, coefs = state["form"], state["knots"], state["coefs"]
        options = {key: state[key] for key in ("domain", "name")}
        if form == "st":
            twin = Spline.thin_plate(state["centers"], coefs[:-3], coefs[-3:], **options)
        elif form.endswith("B"):
            twin = (Spline if form == "B" else Spline.from_homogeneous)(
                knots, coefs, outside=state["outside"], **options
            )
        else:
            twin = Spline.piecewise(
                knots, coefs, rational=form == "rp", outside=state["outside"], **options
            )
        self._adopt(c_void_p(_c.pointer_from("rsf_spline_share", twin._handle)))

    def _plan(self, derivs: int, backend: str | Context, options: dict[str, Any]) -> Plan:
        """Keeps the last few plans, so that a loop of calls packs the spline once."""
        key = (derivs, backend, *sorted(options.items()))
        try:
            plan = self._plans.get(key)
        except TypeError:
            return Plan(self, derivs, backend, **options)
        if plan is None:
            plan = Plan(self, derivs, backend, **options)
            self._plans = {**dict(list(self._plans.items())[-3:]), key: plan}
        return plan

    def __call__(
        self,
        points: ArrayLike,
        derivs: int = 0,
        backend: str | Context = "auto",
        out: Array | None = None,
        **options: Any,
    ) -> Array:
        """At points [..., variables]; for a curve also [...]. `options` are those of `Plan`."""
        return self._plan(derivs, backend, options)(points, out)

    def grid(
        self,
        *axes: int | ArrayLike,
        derivs: int = 0,
        backend: str | Context = "auto",
        out: Array | None = None,
        **options: Any,
    ) -> Array:
        """On a tensor grid, as `Plan.grid`."""
        return self._plan(derivs, backend, options).grid(*axes, out=out)

    def basis(
        self, points: ArrayLike, derivs: int = 0, backend: str | Context = "auto", **options: Any
    ) -> Any:
        """The basis functions as SciPy CSR matrices, as `Plan.basis`."""
        return self._plan(derivs, backend, {**options, "basis": True}).basis(points)

    def convert(self, form: str) -> Spline:
        return Spline._made_by(
            "rsf_spline_convert", self._handle, c_int32(_c.choice("form", form, _c.FORMS))
        )

    def homogeneous(self) -> Spline:
        return Spline._made_by("rsf_spline_homogeneous", self._handle)

    def rational(self) -> Spline:
        """The rational spline whose homogeneous one this is."""
        return Spline._made_by("rsf_spline_from_homogeneous", self._handle)

    def numerator(self) -> Spline:
        return Spline._made_by("rsf_spline_numerator", self._handle)

    def denominator(self) -> Spline:
        return Spline._made_by("rsf_spline_denominator", self._handle)

    def insert_knots(self, knots: ArrayLike, variable: int = 0) -> Spline:
        added = packed(knots)
        return Spline._made_by(
            "rsf_spline_insert_knots",
            self._handle,
            c_int32(_c.integer(variable)),
            c_int64(added.size),
            address(added),
        )

    def restrict(self, box: ArrayLike) -> Spline:
        ends = packed(box)
        if ends.size != 2 * self.variables:
            raise _c.InputError("the box needs [low, high] for each variable")
        return Spline._made_by("rsf_spline_restrict", self._handle, address(ends))

    def derivative(self, variable: int = 0) -> Spline:
        return Spline._made_by("rsf_spline_derivative", self._handle, c_int32(_c.integer(variable)))

    def antiderivative(self, variable: int = 0) -> Spline:
        return Spline._made_by(
            "rsf_spline_antiderivative", self._handle, c_int32(_c.integer(variable))
        )
