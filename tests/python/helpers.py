import io
import json
import os
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

PROJECT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RSFORM_BUILD", PROJECT / "build")).resolve()
DATA = PROJECT / "tests/data"
SHELL = PROJECT / "examples/shell.json"
COMMAND = BUILD / "rsform"
SANITIZED = "RSFORM_SANITIZE:STRING=a" in (BUILD / "CMakeCache.txt").read_text()


def run(*words, status=0, limits=(), **options):
    def apply_limits():
        for kind, value in limits:
            resource.setrlimit(kind, (value, value))

    done = subprocess.run(
        [COMMAND, *map(str, words)],
        capture_output=True,
        text=True,
        timeout=280,
        preexec_fn=apply_limits,
        **options,
    )
    assert done.returncode == status, done.stderr
    return done


def refusal(*words, status=1, **options):
    done = run(*words, status=status, **options)
    assert done.stderr.startswith("rsform: ")
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


def evaluate(*words):
    run("eval", *words, "-o", "out.npy")
    return np.load("out.npy")


def value_at(file, spline_id, *point):
    np.save("at.npy", [point])
    return evaluate(file, "--id", spline_id, "--at", "at.npy")[0]


def info(file):
    return json.loads(run("info", file, "--json").stdout)


def table(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2)


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def spline_file(*splines):
    return write("spline.json", json.dumps({"rsform": 1, "splines": splines}))


def need_opencl():
    if not json.loads(run("devices", "--json").stdout)["devices"]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no OpenCL device")


def peak_megabytes(command):
    """Of the largest process that the command starts."""
    script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    script += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    return int(subprocess.check_output([sys.executable, "-c", script, *map(str, command)])) / 1024
