"""The benchmark's tables, in Markdown, and its chart."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from checks import Check
from measure import THREADS, Measurement
from workloads import Row

Results = Mapping[Row, Measurement]


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows)) + "\n"


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}"


def against(value: float, target: float | None, form: str = ".2f", met: bool | None = None) -> str:
    if target is None:
        return format(value, form)
    text = f"{value:{form}} ({target:{form}})"
    return text if (value >= target if met is None else met) else f"**{text}**"


def devices_in(results: Results) -> list[str]:
    return list(dict.fromkeys(name for found in results.values() for name in found.compile_seconds))


def rates(results: Results) -> str:
    names = ["cpu", "threads", "f32", *devices_in(results), "reference", "limit", "peer"]
    titles = {"threads": f"cpu, {THREADS} threads", "f32": "cpu, f32", "limit": "write limit"}
    return table(
        ["workload", *(titles.get(name, name) for name in names), "fastest peer", "spread of cpu"],
        (
            [
                row.name,
                *(figure(found.rates[name] / 1e6) if name in found.rates else "" for name in names),
                found.peer or "none found",
                f"{found.spreads['cpu']:.0%}",
            ]
            for row, found in results.items()
        ),
    )


def ratio_cells(row: Row, found: Measurement, devices: Sequence[str]) -> list[str]:
    rate = found.rates
    gain = rate["threads"] / rate["cpu"]
    at_limit = bool(
        row.limit_target and rate["threads"] >= row.limit_target * rate["threads limit"]
    )
    return [
        row.name,
        against(rate["cpu"] / rate["peer"], row.peer_target, ".1f") if found.peer else "",
        against(rate["cpu"] / rate["limit"], row.limit_target, ".0%"),
        against(gain, 1.7, met=gain >= 1.7 or at_limit) if THREADS > 1 else "",
        against(rate["f32"] / rate["cpu"], 1.5 if found.is_grid else 1),
        *(against(rate[device] / rate["threads"], 0.5) for device in devices),
    ]


def ratios(results: Results) -> str:
    devices = devices_in(results)
    head = ["workload", "cpu / peer", "of write limit", f"{THREADS} threads / 1", "f32 / f64"]
    head += [f"{device} / cpu, {THREADS} threads" for device in devices]
    return table(head, (ratio_cells(row, found, devices) for row, found in results.items()))


def setup_times(results: Results) -> str:
    devices = devices_in(results)
    return table(
        [
            "workload",
            "packing, ms",
            *(f"{device}: compiling and checking, s" for device in devices),
        ],
        (
            [
                row.name,
                figure(1e3 * found.pack_seconds),
                *(f"{found.compile_seconds[d]:.1f}" for d in devices),
            ]
            for row, found in results.items()
        ),
    )


def other_checks(checks: Iterable[Check]) -> str:
    return table(
        ["check", "ratio (at most)"],
        ([c.what, against(c.ratio, c.at_most, met=c.ratio <= (c.at_most or 0))] for c in checks),
    )


def draw_chart(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    series = {
        "peer": "fastest peer, 1 thread",
        "cpu": "cpu, 1 thread",
        "threads": f"cpu, {THREADS} threads",
    }
    series |= {device: device for device in devices_in(results)}
    chart = Figure(figsize=(8, 1 + 0.45 * len(results)), layout="constrained")
    axes = chart.add_subplot()
    for (name, label), marker in zip(series.items(), "xos^vD<>", strict=False):
        values = [found.rates.get(name, float("nan")) / 1e6 for found in results.values()]
        axes.plot(values, range(len(results)), marker, label=label)
    axes.set_yticks(range(len(results)), [row.name for row in results])
    axes.set(xscale="log", xlabel="million points a second")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    chart.legend(loc="outside upper center", ncols=4, frameon=False)
    chart.savefig(path, dpi=110)
