"""rsform-mpi against a single process."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import BUILD, DATA, SANITIZED, SHELL, need_opencl, run, write

PROGRAM = BUILD / "rsform-mpi"
pytestmark = pytest.mark.skipif(
    not PROGRAM.exists() and not os.environ.get("CI"), reason="MPI was not found"
)


def launch(ranks, *words, wrapper=()):
    settings = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
    }
    settings |= {"ASAN_OPTIONS": "detect_leaks=0"} if SANITIZED else {}
    command = ["mpiexec", "-n", ranks, *wrapper, PROGRAM, "eval", *words]
    return subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        timeout=200,
        env=os.environ | settings,
    )


def assert_same_bytes(ranks, *words):
    alone = run("eval", *words, "-o", "alone.npy")
    together = launch(ranks, *words, "-o", "together.npy")
    assert together.returncode == 0, together.stderr
    assert Path("together.npy").read_bytes() == Path("alone.npy").read_bytes()
    assert together.stderr == alone.stderr


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_the_bytes_equal_a_single_process(ranks):
    np.save("at.npy", np.random.default_rng(0).uniform(-0.1, 1, (1001, 2)))
    assert_same_bytes(ranks, SHELL, "--grid", "701x503", "--derivs", 2)
    assert_same_bytes(ranks, SHELL, "--at", "at.npy", "--outside", "nan", "--precision", "f32")
    assert_same_bytes(
        ranks,
        DATA / "quirks.step",
        "--only",
        "curves",
        "--dim",
        3,
        "--grid",
        5,
        "--quantity",
        "tangent",
    )
    assert_same_bytes(ranks, SHELL, "--grid", "1x2")


def test_on_opencl():
    need_opencl()
    assert_same_bytes(2, SHELL, "--grid", "31x17", "--backend", "opencl")


def test_one_ranks_failure_ends_all_with_one_message():
    write("out.npy", "older")
    failures = {
        "point 5 is outside": launch(
            3,
            SHELL,
            "--at",
            write("at.txt", "0 0\n" * 5 + "2 0\n"),
            "--outside",
            "error",
            "-o",
            "out.npy",
        ),
        "No such file": launch(3, "missing.json", "--grid", 2, "-o", "out.npy"),
        "cannot write": launch(
            2, SHELL, "--grid", 2000, "-o", "out.npy", wrapper=["prlimit", "--fsize=70000000"]
        ),
    }
    for words, done in failures.items():
        assert done.returncode == 1
        assert done.stderr.count("rsform: ") == 1
        assert words in done.stderr
    assert sorted(os.listdir()) == ["at.txt", "out.npy"]
    assert Path("out.npy").read_text() == "older"
