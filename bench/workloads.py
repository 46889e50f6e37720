"""The benchmark's splines and points. All are seeded, and have at least 96 MB of results."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import rsform

Array = NDArray[Any]
RESULT_BYTES = 96 << 20


@dataclass(frozen=True)
class Workload:
    splines: list[rsform.Spline]
    derivs: int
    points: Array | None = None  # or else a grid
    axes: tuple[Array, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        """[spline][point][partial][component]"""
        first = self.splines[0]
        count = math.prod(map(len, self.axes)) if self.points is None else len(self.points)
        return (
            len(self.splines),
            count,
            math.comb(self.derivs + first.variables, self.derivs),
            first.dim,
        )

    @property
    def rows(self) -> int:
        return math.prod(self.shape[:2])

    def part(self, share: float) -> Workload:
        """Its first splines, points or grid rows."""
        if len(self.splines) > 1:
            return replace(self, splines=self.splines[: math.ceil(share * len(self.splines))])
        if self.points is not None:
            return replace(self, points=self.points[: math.ceil(share * len(self.points))])
        return replace(
            self, axes=(self.axes[0][: math.ceil(share * len(self.axes[0]))], *self.axes[1:])
        )

    def runner(self, plan: rsform.Plan, memory: Array) -> Callable[[], Array]:
        """A call that evaluates into `memory`, which is bytes."""
        splines, _, partials, dim = self.shape
        where = tuple(map(len, self.axes)) if self.points is None else (len(self.points),)
        out = np.ndarray(
            (splines, *where, *([partials] if partials > 1 else []), dim), plan.dtype, memory
        )
        points = self.points
        return (
            (lambda: plan.grid(*self.axes, out=out))
            if points is None
            else (lambda: plan(points, out))
        )


def random_spline(
    rng: np.random.Generator,
    sizes: Sequence[int],
    orders: Sequence[int],
    dim: int = 3,
    rational: bool = True,
    spacing: str = "uneven",
) -> rsform.Spline:
    knots = []
    for size, order in zip(sizes, orders, strict=True):
        even = np.linspace(0, 1, size - order + 2)[1:-1]
        inner = {
            "uneven": np.sort(rng.random(size - order)),
            "even": even,
            "graded": 1e-12 ** even[::-1],
        }[spacing]
        knots.append(np.r_[np.zeros(order), inner, np.ones(order)])
    return rsform.Spline(
        knots, rng.uniform(-1, 1, (*sizes, dim)), rng.uniform(0.5, 1.5, sizes) if rational else None
    )


def scattered(
    rng: np.random.Generator, spline: rsform.Spline, derivs: int, ordered: bool = False
) -> Workload:
    row_bytes = 8 * spline.dim * math.comb(derivs + spline.variables, derivs)
    points = rng.random((-(-RESULT_BYTES // row_bytes), spline.variables))
    return Workload([spline], derivs, np.sort(points, axis=0) if ordered else points)


def gridded(splines: list[rsform.Spline], derivs: int, steps: int) -> Workload:
    return Workload(splines, derivs, axes=(np.linspace(0, 1, steps),) * splines[0].variables)


@dataclass(frozen=True)
class Row:
    name: str
    make: Callable[[np.random.Generator], Workload]
    peer_target: float
    limit_target: float | None = None


def curve(rng: np.random.Generator) -> rsform.Spline:
    return random_spline(rng, [1000], [4])


def surface(rng: np.random.Generator) -> rsform.Spline:
    return random_spline(rng, [64, 64], [4, 4])


def volume(rng: np.random.Generator) -> rsform.Spline:
    return random_spline(rng, [32] * 3, [3] * 3)


def table(rng: np.random.Generator) -> rsform.Spline:
    return random_spline(rng, [29, 30, 14], [6, 6, 4], dim=1, rational=False)


def patches(rng: np.random.Generator) -> Workload:
    return gridded([random_spline(rng, [6, 6], [4, 4]) for _ in range(10000)], 1, 16)


def thin_plate(rng: np.random.Generator) -> Workload:
    spline = rsform.tpaps(rng.random((1000, 2)), rng.uniform(-1, 1, (1000, 3)), 0.9)
    return Workload([spline], 0, rng.random((50000, 2)))


ROWS = (
    Row("curve, sorted", lambda rng: scattered(rng, curve(rng), 0, ordered=True), 5),
    Row("curve, sorted, order 2", lambda rng: scattered(rng, curve(rng), 2, ordered=True), 4),
    Row("curve, random", lambda rng: scattered(rng, curve(rng), 0), 12),
    Row("surface, grid", lambda rng: gridded([surface(rng)], 0, 2048), 6, 0.7),
    Row("surface, grid, order 2", lambda rng: gridded([surface(rng)], 2, 2048), 8, 0.55),
    Row("surface, random", lambda rng: scattered(rng, surface(rng), 0), 12),
    Row("surface, random, order 2", lambda rng: scattered(rng, surface(rng), 2), 10),
    Row("volume, grid, order 1", lambda rng: gridded([volume(rng)], 1, 160), 8, 0.55),
    Row("volume, random, order 1", lambda rng: scattered(rng, volume(rng), 1), 10),
    Row("table, random, order 2", lambda rng: scattered(rng, table(rng), 2), 10),
    Row("patches, grid, order 1", patches, 10, 0.4),
    Row("thin plate", thin_plate, 10),
)
