"""The Python package."""

import gc
import pickle
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import DATA, PROJECT, SHELL, evaluate, need_opencl

import rsform

rng = np.random.default_rng(0)


def test_the_order_follows_from_the_counts():
    quarter = rsform.Spline(
        knots=[0, 0, 0, 1, 1, 1], points=[[1, 0], [1, 1], [0, 1]], weights=[1, 1, 2]
    )
    assert (quarter.form, quarter.order, quarter.dim) == ("rB", (3,), 2)
    np.testing.assert_allclose(quarter(0.5), [0.6, 0.8])
    assert (
        quarter([0.1, 0.2], derivs=2).shape == quarter([[0.1], [0.2]], derivs=2).shape == (2, 3, 2)
    )


@pytest.mark.parametrize("backend", ["auto", "reference", "opencl"])
def test_results_are_shaped_as_the_commands(backend):
    if backend == "opencl":
        need_opencl()
    expected = evaluate(SHELL, "--grid", "7x9", "--backend", backend)
    assert np.array_equal(
        rsform.load(SHELL).grid(7, np.linspace(0, 1, 9), backend=backend), expected
    )


def test_strided_arrays_are_not_copied():
    shell, records = rsform.load(SHELL), rng.random((200_000, 12))
    points, out = records[::-1, 0:4:2], records[:, 3:].reshape(-1, 3, 3).transpose(0, 2, 1)
    expected = shell(points.copy(), 1)
    tracemalloc.start()
    assert shell(points, 1, out=out) is out
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000
    assert np.array_equal(out, expected)
    padded = np.zeros((7, 9, 3), order="F")
    shell.grid(5, 6, out=padded[1:6, 2:8])
    assert np.array_equal(padded[1:6, 2:8], shell.grid(5, 6))
    assert not padded[0].any()


def test_other_kinds_of_array():
    line = rsform.Spline([0, 0, 4, 4], [0, 8])
    for points in (np.float32([1, 1]), np.array([1, 1], ">f8"), [1, 1], np.broadcast_to(1.0, 2)):
        assert line(points).tolist() == [[2], [2]]
    assert line([]).shape == (0, 1)
    with pytest.raises(ValueError, match="float64 of shape"):
        line([1.0], out=np.empty((1, 1), np.float32))
    at = np.ones((2, 1))
    with pytest.raises(ValueError, match="overlaps"):
        line(at, out=at)
    with pytest.raises(TypeError, match="CUDA"):
        line(type("OnDevice", (), {"__cuda_array_interface__": {}})())


def test_errors_carry_the_librarys_message():
    with pytest.raises(ValueError, match="variable 0: knots must not fall") as caught:
        rsform.Spline([0, 1, 0.5, 1], [0, 1])
    assert pickle.loads(pickle.dumps(caught.value)).status == "spline"
    with pytest.raises(OSError, match="No such file"):
        rsform.load("missing.json")
    with pytest.raises(rsform.Error, match="limit"):
        rsform.circle()(0.5, derivs=2**32)
    with pytest.raises(IndexError, match="point 1"):
        rsform.Plan([rsform.circle()])([0, 0], spline_indices=[0, 2**32])


def test_the_gil_is_released():
    """Only then can this thread see the results half written."""
    out, seen = np.full((400, 400, 3), np.nan), set()
    worker = threading.Thread(
        target=rsform.load(SHELL).grid,
        args=(400,),
        kwargs={"backend": rsform.Context("reference", threads=1), "out": out},
    )
    worker.start()
    while worker.is_alive():
        seen.add((np.isnan(out[0, 0, 0]), np.isnan(out[-1, -1, 0])))
    assert (False, True) in seen


def test_threads_share_a_spline():
    shell, batches = rsform.load(SHELL), rng.random((8, 5000, 2))
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(shell, batches)), shell(batches))


def test_every_form_pickles():
    for spline in rsform.load_all(DATA / "version-1.json").values():
        copy = pickle.loads(pickle.dumps(spline))
        assert (copy.form, copy.name, copy.outside) == (spline.form, spline.name, spline.outside)
        assert np.array_equal(copy.grid(4), spline.grid(4))


def test_a_pickle_of_version_1_keeps_loading():
    state = {
        "version": 1,
        "form": "rB",
        "knots": ([0, 0, 1, 1],),
        "centers": None,
        "coefs": [[1, 1], [9, 3]],
        "domain": [[0, 1]],
        "outside": ("nan",),
        "name": None,
    }
    stored = b"crsform._spline\nSpline\n)\x81" + pickle.dumps(state, 0)[:-1] + b"b."
    assert pickle.loads(stored)(0.5) == 2.5


def test_scipys_splines_convert():
    interpolate = pytest.importorskip("scipy.interpolate")
    x, at = np.sort(rng.random(12)), rng.uniform(-0.1, 1.1, 50)
    cubic = interpolate.make_interp_spline(x, rng.random((12, 2)))
    fitpack = interpolate.BSpline(*interpolate.splrep(x, x**2), extrapolate=False)
    periodic = interpolate.CubicSpline(x, np.r_[0, rng.random(10), 0], bc_type="periodic")
    for spline in (cubic, fitpack, periodic, interpolate.PPoly.from_spline(fitpack)):
        np.testing.assert_allclose(
            rsform.from_scipy(spline)(at, 1)[:, 1],
            spline(at, 1).reshape(50, -1),
            rtol=1e-9,
            atol=1e-9,
        )


def test_scipys_tensor_splines_convert():
    tensor = getattr(pytest.importorskip("scipy.interpolate"), "NdBSpline", None) or pytest.skip(
        "this SciPy has no NdBSpline"
    )
    spline, at = (
        tensor(
            (rsform.uniform_knots(4, 6), rsform.uniform_knots(2, 5)), rng.random((6, 5)), (3, 1)
        ),
        rng.random((20, 2)),
    )
    np.testing.assert_allclose(
        rsform.from_scipy(spline)(at, partials=[(1, 1)])[:, 0], spline(at, nu=(1, 1))
    )


def test_plans_bindings_and_geometry():
    spheres = [rsform.sphere(1), rsform.sphere(2)]
    plan = rsform.Plan(spheres, quantities=["curvature"])
    bound = plan.bind_grid(3, [[0.2, 0.3], [0.4, 0.5]])
    assert bound()[..., 0].mean((1, 2)) == pytest.approx([1, 0.25])
    plan.set_coefs(rsform.sphere(4).coefs, first_spline=1)
    assert plan([[0.1, 0.2]] * 2, spline_indices=[1, 0])[:, 1] == pytest.approx([-0.25, -1])
    assert plan.grid(2, 3).shape == (2, 2, 3, 2)
    assert (plan.report.nan, plan.report.backend) == (8, "cpu")
    del plan, spheres
    gc.collect()
    assert bound()[1, ..., 0] == pytest.approx(1 / 16)


def test_the_basis_is_a_csr_matrix():
    pytest.importorskip("scipy.sparse")
    shell, at = rsform.load(SHELL), rng.random((30, 2))
    homogeneous = shell.coefs.reshape(-1, 4)
    for matrix, expected in zip(
        shell.basis(at, derivs=1), np.moveaxis(shell(at, 1), 1, 0), strict=True
    ):
        assert matrix.format == "csr"
        np.testing.assert_allclose(
            matrix @ (homogeneous[:, :3] / homogeneous[:, 3:]), expected, atol=1e-11
        )


def test_fits_and_operations():
    sites = rng.random((20, 2))
    np.testing.assert_allclose(
        rsform.tpaps(sites, sites[:, 0] ** 2, p=1)(sites)[:, 0], sites[:, 0] ** 2, atol=1e-12
    )
    with pytest.warns(rsform.GrsWarning, match=r"fell back at \[0\]"):
        square = rsform.grs([0, 1], [[0, 0], [1, 2]], (2, 1), method="thiele")
    assert square.numerator().convert("B").insert_knots([0.5]).restrict([0, 0.75]).derivative()(
        0.25
    ) == pytest.approx(0.5)


def test_the_matplotlib_example():
    pytest.importorskip("matplotlib")
    path = f"import sys; sys.path[:] = {sys.path!r}; sys.argv[:] = ['', {str(SHELL)!r}, 'c.png']; "
    subprocess.run(
        [sys.executable, "-c", path + (PROJECT / "examples/curvature.py").read_text()], check=True
    )
    with open("c.png", "rb") as picture:
        assert picture.read(4) == b"\x89PNG"
