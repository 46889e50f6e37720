"""Times rsform's back ends, the write limit and the peers, and writes a report and a chart."""

from __future__ import annotations

import argparse
import os
import platform
import re
import sys
from pathlib import Path

import numpy as np
import registers
import report
from checks import all_checks
from measure import THREADS, device_label, measure
from workloads import ROWS, Row

import rsform

BUILD = Path(os.environ["RSFORM_LIBRARY_DIR"])


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", listing.read_text() if listing.exists() else "")
    lines = [f"- cpu: {model[1] if model else platform.machine()}, {THREADS} threads"]
    lines += [f"- {device_label(device)}: {device.name}" for device in rsform.devices()]
    return "\n".join(lines) + "\n"


def register_cells(row: Row) -> list[str]:
    work, cells = row.make(np.random.default_rng(0)), [row.name]
    for gpu in registers.GPUS:
        if tool := registers.missing_tool(gpu):
            cells.append(f"skipped: no {tool}")
            continue
        usages = registers.usage_of(work, gpu, BUILD)
        cells.append(f"{max(u.registers for u in usages)}, {max(u.scratch_bytes for u in usages)}")
    return cells


def save(sections: dict[str, str], folder: Path) -> str:
    text = "\n".join(f"## {title}\n\n{body}" for title, body in sections.items())
    (folder / "performance.md").write_text(text)
    return text


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument(
        "--rows", help="only workloads whose name has this text, and no other checks"
    )
    parser.add_argument("--rounds", type=int, default=7, help="timings to a median (default: 7)")
    parser.add_argument("--output", type=Path, default=BUILD, help="the folder for the report")
    options = parser.parse_args()
    rows = [row for row in ROWS if (options.rows or "") in row.name]
    if not rows:
        parser.error(f"no such workload; there are: {'; '.join(row.name for row in ROWS)}")
    if options.rounds < 5:
        parser.error("a median needs at least 5 rounds")
    options.output.mkdir(parents=True, exist_ok=True)

    results = {}
    for row in rows:
        print(f"timing: {row.name}", file=sys.stderr)
        results[row] = measure(row.make(np.random.default_rng(0)), options.rounds)
    sections = {
        "Hardware": hardware(),
        "Ratios, with (targets) and **misses**": report.ratios(results),
        "Million points a second": report.rates(results),
        "Set-up": report.setup_times(results),
    }
    report.draw_chart(results, options.output / "performance.png")
    text = save(sections, options.output)
    if not options.rows:
        sections["Other checks"] = report.other_checks(all_checks(options.rounds))
        sections["Most registers, and bytes of scratch memory, in any kernel"] = report.table(
            ["workload", *registers.GPUS], map(register_cells, rows)
        )
        text = save(sections, options.output)
    print(f"{text}\nWritten to {options.output}: performance.md and performance.png")


if __name__ == "__main__":
    main()
