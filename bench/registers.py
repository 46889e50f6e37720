"""Compiles a workload's kernels for real GPUs, without one, and reads their use of registers."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from workloads import Workload

import rsform

SOURCE_PRINTER = "tests/opencl/kernel_source"
GPUS = {
    "sm_80": ("/usr/lib/clc/nvptx64--nvidiacl.bc", "-target nvptx64--nvidiacl -march=sm_80"),
    "gfx906": (
        "/usr/lib/clc/amdgcn--amdhsa.bc",
        "-target amdgcn-amd-amdhsa -mcpu=gfx906 -nogpulib",
    ),
}


@dataclass(frozen=True)
class Usage:
    kernel: str
    registers: int
    scratch_bytes: int  # spills included


def missing_tool(gpu: str) -> str | None:
    tools = ["clang-15", *(["ptxas"] if gpu == "sm_80" else [])]
    absent = [tool for tool in tools if not shutil.which(tool)]
    return absent[0] if absent else None if Path(GPUS[gpu][0]).exists() else "libclc-15"


def usage_of(work: Workload, gpu: str, build: Path) -> list[Usage]:
    library, target = GPUS[gpu]
    with tempfile.TemporaryDirectory() as folder:

        def run(*words: object) -> str:
            done = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True)
            if done.returncode:
                raise RuntimeError(done.stderr)
            return done.stdout + done.stderr

        rsform.save(Path(folder, "spline.json"), work.splines[0])
        kind = "grid" if work.points is None else "points"
        Path(folder, "k.cl").write_text(
            run(build / SOURCE_PRINTER, "spline.json", work.derivs, kind, "f64")
        )
        flags = "-cl-std=CL1.2 -O3 -w -S -Xclang -finclude-default-header"
        flags += f" -Xclang -mlink-builtin-bitcode -Xclang {library} {target}"
        run("clang-15", *flags.split(), "k.cl", "-o", "k.ptx")
        if gpu == "sm_80":
            pattern = r"entry function '(\w+)'.*?(\d+) bytes stack frame.*?Used (\d+) registers"
            found = re.findall(
                pattern, run("ptxas", "-v", "-arch=sm_80", "k.ptx", "-o", "k.cubin"), re.DOTALL
            )
            return [Usage(name, int(registers), int(scratch)) for name, scratch, registers in found]
        pattern = r"\.amdhsa_kernel (\w+).*?NumVgprs: (\d+).*?ScratchSize: (\d+)"
        found = re.findall(pattern, Path(folder, "k.ptx").read_text(), re.DOTALL)
        return [Usage(name, int(registers), int(scratch)) for name, registers, scratch in found]
