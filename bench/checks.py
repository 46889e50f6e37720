"""The targets beside the main table. Each is a ratio of two calls that take turns."""

from __future__ import annotations

import ctypes
import functools
import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import workloads
from measure import Call, checked_peer, checked_runner, mapped_memory, take_turns
from peers import compiled, pointer, routes_for
from workloads import Workload, random_spline, scattered

import rsform


@dataclass(frozen=True)
class Check:
    what: str
    ratio: float
    at_most: float | None = None


def time_ratio(first: Call, second: Call, rounds: int) -> float:
    times = take_turns({"first": first, "second": second}, rounds)
    return statistics.median(times["first"]) / statistics.median(times["second"])


def on_one_thread(work: Workload) -> tuple[Call, rsform.Plan]:
    return checked_runner(work, rsform.Context("cpu", threads=1), mapped_memory(work))


def cost_ratio(first: Workload, second: Workload, rounds: int) -> float:
    """Per point."""
    calls = on_one_thread(first)[0], on_one_thread(second)[0]
    return time_ratio(*calls, rounds) * second.rows / first.rows


def from_c(work: Workload, batch: int) -> Call:
    loops, plan, memory = compiled("loops"), on_one_thread(work)[1], mapped_memory(work)
    assert loops
    assert work.points is not None
    points, sizes = work.points, (ctypes.c_int64(work.rows), ctypes.c_int64(batch))

    def call() -> None:
        if loops.eval_in_batches(plan._handle, *sizes, pointer(points), pointer(memory)):
            raise RuntimeError("the evaluation failed")

    call()
    plan.validate(
        np.ndarray((1, work.rows, work.shape[3]), np.float64, memory), points, samples=500
    )
    return call


def call_costs(rng: np.random.Generator, rounds: int) -> Iterator[Check]:
    for name, make in (("curve", workloads.curve), ("surface", workloads.surface)):
        work = scattered(rng, make(rng), 0).part(1 / 16)
        for route in routes_for(work):
            if route.name in ("SISL s1221", "SISL s1421"):
                peer = checked_peer(route, work, mapped_memory(work))
                ratio = time_ratio(from_c(work, 1), peer, rounds)
                yield Check(f"one point a call, {name}: time over {route.name}'s", ratio, 1)
    work = scattered(rng, workloads.surface(rng), 0).part(1 / 4)
    ratio = time_ratio(on_one_thread(work)[0], from_c(work, work.rows), 3 * rounds)
    yield Check("a million surface points: time from Python over time from C", ratio, 1.05)


def multiplications(spline: rsform.Spline) -> int:
    """For one value: the basis in each variable, and then the contraction."""
    sizes = [math.prod(spline.order[: i + 1]) for i in range(spline.variables)]
    return sum(3 * k * (k - 1) // 2 for k in spline.order) + (spline.dim + 1) * sum(sizes)


def cliffs(rng: np.random.Generator, rounds: int) -> Iterator[Check]:
    base = scattered(rng, workloads.surface(rng), 0)
    yield Check("ten times the points: time per point", cost_ratio(base, base.part(0.1), rounds))
    base = base.part(1 / 4)
    for orders, dim in (
        ([3, 3], 3),
        ([4, 5], 3),
        ([5, 5], 3),
        ([6, 6], 3),
        ([4, 4], 2),
        ([4, 4], 4),
    ):
        other = replace(base, splines=[random_spline(rng, [64, 64], orders, dim)])
        explained = multiplications(other.splines[0]) / multiplications(base.splines[0])
        what = f"orders {orders}, dim {dim}: time per multiplication over the bicubic's"
        yield Check(what, cost_ratio(other, base, rounds) / explained, 2)
    for name, sizes in (("curve", [1000]), ("surface", [64, 64])):
        graded, even = (
            scattered(rng, random_spline(rng, sizes, [4] * len(sizes), spacing=spacing), 0)
            for spacing in ("graded", "even")
        )
        assert graded.points is not None
        # The points are graded as the knots are, so that they fall in every span.
        graded = replace(graded, points=1e-12**graded.points)
        yield Check(
            f"graded knots and points, {name}: time over even ones'",
            cost_ratio(graded, even, rounds),
            2,
        )


def bound_points(rng: np.random.Generator, rounds: int) -> Iterator[Check]:
    for name, work in (
        (
            "20,000 random surface points, order 1",
            scattered(rng, workloads.surface(rng), 1).part(1 / 70),
        ),
        (
            "20,000 random volume points, order 1",
            scattered(rng, workloads.volume(rng), 1).part(1 / 52),
        ),
        ("a 128² surface grid, order 1", workloads.gridded([workloads.surface(rng)], 1, 128)),
    ):
        free, plan = on_one_thread(work)
        binding = plan.bind_grid(*work.axes) if work.points is None else plan.bind(work.points)
        out = binding()
        if not np.array_equal(out, np.asarray(free())):
            raise ArithmeticError("bound points give other results")
        ratio = time_ratio(functools.partial(binding, out), free, 20 * rounds)
        yield Check(f"{name}: time bound over time unbound", ratio)


def all_checks(rounds: int) -> list[Check]:
    rng = np.random.default_rng(1)
    return [check for group in (call_costs, cliffs, bound_points) for check in group(rng, rounds)]
