"""Timing one row of the table: every contender is checked first, and then they take turns."""

from __future__ import annotations

import ctypes
import functools
import math
import os
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from peers import Route, compiled, partial_orders, pointer, routes_for
from workloads import Array, Workload

import rsform

THREADS = len(os.sched_getaffinity(0))
FILL_METHODS = range(3)
LONGEST_PEER_SECONDS = 10
Call = Callable[[], object]


def seconds(call: Call) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def take_turns(calls: Mapping[str, Call], rounds: int) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            times[name].append(seconds(call))
    return times


def mapped_memory(work: Workload) -> Array:
    return np.ones(8 * math.prod(work.shape), np.uint8)


def checked_runner(
    work: Workload, context: rsform.Context, memory: Array, precision: str = "f64"
) -> tuple[Call, rsform.Plan]:
    plan = rsform.Plan(work.splines, work.derivs, context, precision=precision)
    run = work.runner(plan, memory)
    if work.points is None:
        plan.validate_grid(run(), *work.axes, samples=500)
    else:
        plan.validate(run(), work.points, samples=500)
    return run, plan


def checked_peer(route: Route, work: Workload, memory: Array) -> Call:
    """Peers state no error bound, so they are held to seven digits of each partial's size."""
    out = np.ndarray(work.shape, np.float64, memory)
    out[...] = np.nan
    call = route.prepare(work, out)
    call()
    rng = np.random.default_rng(0)
    spline, rows = int(rng.integers(len(work.splines))), rng.integers(work.shape[1], size=200)
    if work.points is None:
        indices = np.unravel_index(rows, [len(axis) for axis in work.axes])
        points = np.stack([axis[index] for axis, index in zip(work.axes, indices, strict=True)], -1)
    else:
        points = work.points[rows]
    expected = work.splines[spline](points, work.derivs, "reference").reshape(
        len(rows), *work.shape[2:]
    )
    orders = partial_orders(points.shape[1], work.derivs)
    found = out[spline, rows][
        :, [orders.index(a[::-1] if route.reverses_variables else a) for a in orders]
    ]
    if not (abs(found - expected) <= 1e-7 * abs(expected).max(axis=(0, 2), keepdims=True)).all():
        raise ArithmeticError(f"{route.name} disagrees with the reference")
    return call


@dataclass
class Measurement:
    """Rates are in points a second."""

    is_grid: bool
    rates: dict[str, float] = field(default_factory=dict)
    spreads: dict[str, float] = field(default_factory=dict)  # slowest less fastest, over the median
    screened: dict[str, float] = field(default_factory=dict)  # every peer's route, on a part
    peer: str | None = None
    pack_seconds: float = 0
    compile_seconds: dict[str, float] = field(default_factory=dict)


def device_label(device: rsform.Device) -> str:
    return f"opencl {device.index} ({device.kind.upper()} device)"


def fastest_peer(work: Workload, memory: Array, found: Measurement) -> tuple[Call, int] | None:
    part, routes = work.part(1 / 32), {route.name: route for route in routes_for(work)}
    times = take_turns(
        {name: checked_peer(route, part, memory) for name, route in routes.items()}, 3
    )
    found.screened = {name: part.rows / min(samples) for name, samples in times.items()}
    if not routes:
        return None
    found.peer = max(found.screened, key=lambda name: found.screened[name])
    expected = work.rows / found.screened[found.peer]
    part = work if expected <= LONGEST_PEER_SECONDS else work.part(2 / expected)
    return checked_peer(routes[found.peer], part, memory), part.rows


def measure(
    work: Workload, rounds: int, with_peers: bool = True, with_opencl: bool = True
) -> Measurement:
    found, memory = Measurement(work.points is None), mapped_memory(work)
    one, loops = rsform.Context("cpu", threads=1), compiled("loops")
    assert loops
    found.pack_seconds = seconds(lambda: rsform.Plan(work.splines, work.derivs, one))
    small = work.part(1 / 200)
    calls: dict[str, Call] = {
        "cpu": checked_runner(work, one, memory)[0],
        "threads": checked_runner(work, rsform.Context("cpu", threads=THREADS), memory)[0],
        "f32": checked_runner(work, one, memory, "f32")[0],
        "reference": checked_runner(small, rsform.Context("reference", threads=1), memory)[0],
    }
    rows = {"reference": small.rows}
    for device in rsform.devices() if with_opencl else []:
        label = device_label(device) + ("" if device.has_f64 else ", f32")
        start = time.perf_counter()
        calls[label], _ = checked_runner(
            work,
            rsform.Context("opencl", device=device.index),
            memory,
            "f64" if device.has_f64 else "f32",
        )
        found.compile_seconds[label] = time.perf_counter() - start - seconds(calls[label])
    if with_peers and (peer := fastest_peer(work, memory, found)):
        calls["peer"], rows["peer"] = peer
    for threads in sorted({1, THREADS}):
        for method in FILL_METHODS:
            calls[f"fill {threads} {method}"] = functools.partial(
                loops.fill_memory, pointer(memory), ctypes.c_int64(memory.size), threads, method
            )
    for name, samples in take_turns(calls, rounds).items():
        found.rates[name] = rows.get(name, work.rows) / statistics.median(samples)
        found.spreads[name] = (max(samples) - min(samples)) / statistics.median(samples)
    for name, threads in (("limit", 1), ("threads limit", THREADS)):
        found.rates[name] = max(found.rates[f"fill {threads} {method}"] for method in FILL_METHODS)
    return found
