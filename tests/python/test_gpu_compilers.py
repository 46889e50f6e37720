"""The benchmark's kernels, compiled for real GPUs: they must keep everything in registers."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import BUILD, PROJECT

import rsform

sys.path.insert(0, str(PROJECT / "bench"))
import registers
import workloads

SOURCE_PRINTER = BUILD / registers.SOURCE_PRINTER
pytestmark = pytest.mark.skipif(not SOURCE_PRINTER.exists(), reason="OpenCL is switched off")


@pytest.mark.parametrize("gpu", registers.GPUS)
@pytest.mark.parametrize("row", workloads.ROWS, ids=lambda row: row.name)
def test_no_spills_and_no_scratch_memory(row, gpu):
    if missing := registers.missing_tool(gpu):
        pytest.skip(f"{missing} is not installed")
    usage = registers.usage_of(row.make(np.random.default_rng(0)), gpu, BUILD)
    assert usage
    assert all(kernel.registers > 0 and kernel.scratch_bytes == 0 for kernel in usage), usage


@pytest.mark.parametrize("kind", ["grid", "points"])
def test_f32_compiles_with_doubles_switched_off(kind):
    clang = (
        shutil.which("clang-15") or shutil.which("clang") or pytest.skip("clang is not installed")
    )
    plate = rsform.Spline.thin_plate([[0, 0]], [1], [0, 0, 0])
    for spline in (
        rsform.Spline([[0, 0, 1, 1]] * 2, np.ones((2, 2)), np.ones((2, 2)), outside="periodic"),
        plate,
    ):
        rsform.save("spline.json", spline)
        Path("k.cl").write_bytes(
            subprocess.check_output([SOURCE_PRINTER, "spline.json", "3", kind, "f32"])
        )
        flags = "-cl-std=CL1.2 -target spir64 -Xclang -cl-ext=-cl_khr_fp64 -Werror"
        flags += " -Wno-constant-logical-operand -S -emit-llvm -o - k.cl"
        assert not re.search(
            r"\bdouble\b", subprocess.check_output([clang, *flags.split()], text=True)
        )
