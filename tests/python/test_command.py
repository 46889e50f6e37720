"""The command line: shapes of results, messages, exit statuses and making splines."""

import json
import os
import re
import shlex

import numpy as np
import pytest
from helpers import (
    DATA,
    SHELL,
    evaluate,
    info,
    need_opencl,
    refusal,
    run,
    spline_file,
    table,
    write,
)

LINE = {"form": "B", "order": [2], "knots": [[0, 0, 2, 2]], "coefs": [[0, 1], [2, 7]]}
SQUARE = {
    "form": "B",
    "order": [2, 2],
    "knots": [[0, 0, 1, 1]] * 2,
    "coefs": [[[0], [1]], [[10], [21]]],
}


def test_the_shape_of_the_results():
    assert evaluate(spline_file(SQUARE), "--grid", "3x5").shape == (3, 5, 1)
    assert evaluate(spline_file(SQUARE), "--grid", 4, "--derivs", 2).shape == (4, 4, 6, 1)
    several = spline_file(LINE, SQUARE, LINE)
    assert evaluate(several, "--only", "surfaces", "--grid", 2).shape == (1, 2, 2, 1)
    assert evaluate(several, "--dim", 2, "--grid", 5, "--precision", "f32").dtype == np.float32
    assert evaluate(several, "--id", 3, "--grid", 5).shape == (5, 2)
    assert evaluate(several, "--id", "3,1", "--grid", 5).shape == (2, 5, 2)
    assert "--only" in refusal("eval", several, "--grid", 2, "-o", "mixed.npy")


def test_a_grid_is_numpys_and_csv_reads_back_exactly():
    line = spline_file({**LINE, "domain": [[0.1, 1.7]]})
    assert (
        table(run("eval", line, "--grid", 77, "--parameters").stdout)[:, 0]
        == np.linspace(0.1, 1.7, 77)
    ).all()
    for precision in ("f64", "f32"):
        words = (SHELL, "--grid", 40, "--derivs", 1, "--precision", precision)
        exact = evaluate(*words)
        assert (table(run("eval", *words).stdout).astype(exact.dtype) == exact.reshape(-1, 9)).all()


def test_partials_directions_and_axes():
    """f = 10 u + v + 10 u v"""
    words = (
        spline_file(SQUARE),
        "--axis",
        write("u.txt", "0.5"),
        "--axis",
        write("v.txt", "1\n0\n"),
    )
    assert run("eval", *words, "--partials", "uv,f,u").stdout == "fuv,f,fu\n10,11,20\n10,5,10\n"
    assert evaluate(*words, "--direction", "1,2", "--derivs", 2)[0, 0, :, 0].tolist() == [
        11,
        32,
        40,
    ]


def test_odd_points_are_counted_or_refused():
    words = ("eval", spline_file(LINE), "--at", write("at.txt", "1\n3\nnan\n"))
    assert "1 were outside the domain and 2 became NaN" in run(*words, "--outside", "nan").stderr
    write("kept.npy", "older")
    assert "at.txt: point 1 is outside" in refusal(*words, "--outside", "error", "-o", "kept.npy")
    assert sorted(os.listdir()) == ["at.txt", "kept.npy", "spline.json"]
    assert os.path.getsize("kept.npy") == 5


def test_many_points_on_many_splines_keep_their_order():
    points = np.random.default_rng(0).uniform(0, 2, 900_001)
    np.save("at.npy", points)
    found = evaluate(
        spline_file(LINE, {**LINE, "coefs": [[2, 0], [0, 0]]}), "--at", "at.npy", "--validate"
    )
    np.testing.assert_allclose(found[..., 0], [points, 2 - points], atol=1e-15)


@pytest.mark.parametrize(
    "words",
    [
        "",
        "evil",
        "eval",
        "eval x.json",
        "eval x.json --grid 0",
        "eval x.json --grid 2y",
        "eval x.json --grid 2 --at y",
        "eval x.json --grid",
        "eval x.json --grid 2 --frob",
        "eval x.json y.json --grid 2",
        "eval x.json --grid 2 --backend gpu",
        "eval x.json --grid 2 --derivs -1",
        "eval x.json --grid 2 --derivs 1 --quantity normal",
        "make blob -o x.json",
        "make sphere",
        "make sphere --height 2 -o x.json",
        "grs x -o y.json",
    ],
)
def test_wrong_usage_exits_with_2(words):
    assert run(*words.split(), status=2).stderr


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"knots": [[0, 0, 2, 1]]}, "spline 1: variable 0: knots must not fall, but knot 3"),
        ({"knots": [[0, 0, 1, 2, 2]]}, "variable 0: 5 knots and order 2 call for 3"),
        ({"knots": [[0, 0, float("inf"), 2]]}, "variable 0: knot 2 is not finite"),
        ({"coefs": [[0, 1], [2, float("nan")]]}, "coefficient 1, component 1, is not finite"),
        ({"coefs": [[0, 1], [2]]}, "coefs[1] has 1 entries"),
        ({"form": "rB", "weights": [1, 2]}, "in place of"),
        ({"outside": "wrap"}, "periodic"),
    ],
)
def test_malformed_splines_are_named(change, words):
    assert words in refusal("eval", spline_file({**LINE, **change}), "--grid", 2)


def test_names_from_files_stay_plain_text():
    name = '\x1b[2J\u009b="x"'
    file = spline_file({**LINE, "name": name, "\x1b]0;key": 1})
    assert info(file)["splines"][0]["name"] == name
    for text in (
        run("info", file).stdout,
        run("info", file, "--json").stdout,
        run("eval", file, "--grid", 2).stderr,
    ):
        assert not re.search("[\x1b\u009b]", text)


def test_without_opencl_auto_runs_and_a_named_back_end_fails():
    os.mkdir("none")
    without = {"env": {**os.environ, "OCL_ICD_VENDORS": os.path.abspath("none")}}
    assert "ran on cpu" in run("eval", SHELL, "--grid", 2, "-v", **without).stderr
    assert "auto runs on cpu" in run("devices", **without).stdout
    assert "OpenCL" in refusal("eval", SHELL, "--grid", 2, "--backend", "opencl", **without)


def test_a_second_run_compiles_nothing_and_bench_labels_its_devices():
    need_opencl()
    cached = {"env": {**os.environ, "RSFORM_CACHE_DIR": "cache"}}
    words = ("eval", spline_file(LINE), "--grid", 9, "--backend", "opencl", "--validate", "-v")
    assert "1 programs compiled" in run(*words, **cached).stderr
    assert "0 programs compiled" in run(*words, **cached).stderr
    results = json.loads(run("bench", "spline.json", "--grid", 1000, "--json", **cached).stdout)[
        "results"
    ]
    assert {entry["backend"] for entry in results} == {"cpu", "opencl", "reference"}
    assert all(entry["points"] == 1000 and entry["seconds"] > 0 for entry in results)
    assert {"kernel_seconds", "resident_seconds", "device_kind"} <= results[1].keys()
    sweep = json.loads(run("bench", "spline.json", "--sweep", "--json", **cached).stdout)
    assert {entry["points"] for entry in sweep["results"]} == {10**power for power in range(8)}
    assert sweep["overtakes_cpu"][0]["device"] == results[1]["device"]


@pytest.mark.parametrize(
    "command", ["", "eval", "info", "devices", "bench", "make", "convert", "tpaps", "grs", "plot"]
)
def test_help_shows_examples(command):
    examples = re.findall("^  rsform (.*)", run(*command.split(), "--help").stdout, re.MULTILINE)
    assert examples
    for example in examples:
        # Asking for help too makes it parse the options, and stop there.
        assert run(*shlex.split(example), "--help").stdout.startswith("Usage")


def test_make_and_convert():
    run("make", "sphere", "--radius", 2, "--center", "1,0,0", "-o", "sphere.json")
    run(
        "convert",
        "sphere.json",
        "--insert",
        "v:0.3",
        "--restrict",
        "0.1:0.9,0:0.5",
        "--form",
        "rp",
        "-o",
        "part.json",
    )
    assert info("part.json")["splines"][0]["form"] == "rp"
    np.testing.assert_allclose(
        np.linalg.norm(evaluate("part.json", "--grid", 9) - [1, 0, 0], axis=-1), 2, rtol=1e-14
    )
    assert "evaluate it instead" in refusal(
        "convert", "sphere.json", "--derivative", "u", "-o", "slope.json"
    )
    run(
        "make",
        "nurbs",
        "--points",
        write("p.csv", "1,0\n1,1\n0,1\n"),
        "--weights",
        write("w.csv", "1\n1\n2\n"),
        "-o",
        "arc.g2",
    )
    np.testing.assert_allclose(evaluate("arc.g2", "--grid", 3)[1], [0.6, 0.8])
    run(
        "convert",
        DATA / "version-1.json",
        "--id",
        4,
        "--antiderivative",
        "u",
        "-o",
        "integral.json",
    )
    np.testing.assert_allclose(evaluate("integral.json", "--grid", 2)[:, 0], [0, 7 / 3])


@pytest.mark.parametrize("p", [1, 0.3, None])
def test_tpaps_agrees_with_scipy(p):
    interpolate = pytest.importorskip("scipy.interpolate")
    rng = np.random.default_rng(1)
    sites, at = rng.random((300, 2)) * [3, 1] + 100, rng.random((50, 2)) + 100
    values = np.c_[np.sin(sites.sum(1)), rng.random(300)]
    np.save("data.npy", np.c_[sites, values])
    np.save("at.npy", at)
    said = run("tpaps", "data.npy", *(["-p", p] if p else []), "-o", "fit.json").stderr
    p = p or float(said.split("=")[1])
    expected = interpolate.RBFInterpolator(sites, values, smoothing=(1 - p) / (2 * p))(at)
    np.testing.assert_allclose(evaluate("fit.json", "--at", "at.npy"), expected, atol=1e-8, rtol=0)


def test_tpaps_at_its_edges():
    run("tpaps", write("data.txt", "0 0 0\n1 0 0\n0 1 0\n1 1 4\n"), "-p", 0, "-o", "plane.json")
    np.testing.assert_allclose(evaluate("plane.json", "--grid", 2).ravel(), [-1, 1, 1, 3])
    assert "collinear" in refusal(
        "tpaps", write("line.txt", "0 0 1\n0.1 0.3 2\n0.2 0.6 0\n0.3 0.9 5\n"), "-o", "x.json"
    )
    repeated = write("twice.txt", "0 0 0\n1 0 0\n0 1 0\n1 0 4\n")
    assert "sites 1 and 3 are repeated" in refusal("tpaps", repeated, "-p", 1, "-o", "x.json")
    run("tpaps", repeated, "-o", "x.json")


def test_grs_from_a_table_or_json():
    x = np.array([-0.5, 0.4, 1, 1.5])
    np.savetxt("tan.txt", np.c_[x, np.tan(x), np.cos(x) ** -2])
    said = refusal("grs", "tan.txt", "--type", "2,1", "-o", "tan.json")
    assert "piece 0" in said
    assert "pole" in said
    assert (
        "lowered on 1 piece(s): 0"
        in run("grs", "tan.txt", "--type", "2,1", "--lower-degree", "-o", "tan.json").stderr
    )
    np.testing.assert_allclose(
        evaluate("tan.json", "--at", write("x.txt", "1.3")), np.tan(1.3), rtol=1e-3
    )
    problem = write(
        "p.json", json.dumps({"breaks": [0, 1], "sites": [[0], [1]], "data": [[1], [0.5]]})
    )
    assert table(
        run("grs", problem, "--type", "0,1", "--method", "epsilon", "--at", "x.txt").stdout
    )[0, 0] == pytest.approx(1 / 2.3)
