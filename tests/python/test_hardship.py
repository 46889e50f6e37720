"""Limits, little memory, full disks, closed pipes and signals."""

import os
import pty
import resource
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import COMMAND, SANITIZED, SHELL, peak_megabytes, refusal, run, spline_file, write

TWO_GIGABYTES = [] if SANITIZED else [(resource.RLIMIT_AS, 2 << 30)]


def constant(variables=1, order=1, dim=1):
    return {
        "form": "B",
        "order": [order] * variables,
        "knots": [[0] * order + [1] * order] * variables,
        "coefs": np.ones([order] * variables + [dim]).tolist(),
    }


@pytest.mark.parametrize(
    ("spline", "options", "words"),
    [
        (constant(variables=7), "--grid 2", "limit of 6"),
        (constant(order=33), "--grid 2", "limit of 32"),
        (constant(dim=65537), "--grid 2", "limit of 65536"),
        (constant(), "--grid 2 --derivs 17", "limit of 16"),
        (constant(variables=6), "--grid 2 --derivs 7", "limit of 1024"),
        (constant(variables=3), "--grid 4000000000", "overflow"),
        (constant(), "--grid 99999999999999999999999", "overflow"),
        (constant(), "--grid 2 --threads 5000", "limit of 1024"),
    ],
)
def test_limits_are_refused_in_little_memory(spline, options, words):
    assert words in refusal(
        "eval", spline_file(spline), *options.split(), "-o", "out.npy", limits=TWO_GIGABYTES
    )
    assert os.listdir() == ["spline.json"]


@pytest.mark.skipif(SANITIZED, reason="a sanitizer's own memory would be measured")
def test_a_hundred_million_points_stream():
    os.symlink("/dev/null", "sink.npy")
    assert (
        peak_megabytes([COMMAND, "eval", SHELL, "--grid", 10000, "--validate", "-o", "sink.npy"])
        < 512
    )


def assert_untouched(name):
    assert os.listdir() == [name]
    assert Path(name).read_text() == "older"


@pytest.mark.parametrize(
    "words",
    [
        "eval --grid 200 -o x.npy",
        "eval --grid 200 -o x.csv",
        "eval --grid 200 -o x.vtu",
        "eval --grid 200 -o x.obj",
        "convert -o x.json",
        "convert -o x.mat",
        "convert -o x.g2",
        "plot -o x.png",
    ],
)
def test_a_full_disk_leaves_the_older_file(words):
    command, *options = words.split()
    write(options[-1], "older")
    assert "cannot write" in refusal(
        command, SHELL, *options, limits=[(resource.RLIMIT_FSIZE, 5000)]
    )
    assert_untouched(options[-1])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_the_older_file_and_a_terminal_shows_progress(number):
    terminal, line = pty.openpty()
    command = [
        COMMAND,
        "eval",
        SHELL,
        "--grid",
        "2000",
        "--backend",
        "reference",
        "-o",
        write("x.npy", "older"),
    ]
    with subprocess.Popen(
        command, stderr=line, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        os.close(line)
        assert b"%" in os.read(terminal, 1000)
        process.send_signal(number)
        assert process.wait(60) == -number
    assert_untouched("x.npy")


def test_a_closed_pipe_ends_the_run():
    with subprocess.Popen(
        [COMMAND, "eval", SHELL, "--grid", "100000"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert process.wait(60) == 1
        assert b"cannot write" in process.stderr.read()


def test_replacing_a_file_keeps_its_links_and_permissions():
    os.chmod(write("real.npy", "older"), 0o640)
    os.symlink("real.npy", "link.npy")
    run("eval", SHELL, "--grid", 2, "-o", "link.npy")
    assert np.load("real.npy").shape == (2, 2, 3)
    assert os.stat("real.npy").st_mode & 0o777 == 0o640
