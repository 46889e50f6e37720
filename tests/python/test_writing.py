"""What we write, as independent programs read it."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, SHELL, evaluate, refusal, run, spline_file, write


def test_json_keeps_every_bit():
    bits = np.random.default_rng(0).integers(2**64, size=4000, dtype=np.uint64).view(float)
    numbers = np.r_[bits[np.isfinite(bits)], -0.0, 5e-324, 0.1, 1e22, 1e23, 123456789012345680]
    run(
        "convert",
        spline_file({"form": "B", "order": [1], "knots": [[0, 1]], "coefs": [numbers.tolist()]}),
        "-o",
        "copy.json",
    )
    assert (
        np.array(
            json.loads(Path("copy.json").read_text())["splines"][0]["coefs"][0], float
        ).tobytes()
        == numbers.tobytes()
    )


@pytest.mark.parametrize("extension", [".json", ".mat", ".g2"])
@pytest.mark.parametrize(
    ("name", "spline_id"),
    [
        *(("version-1.json", i) for i in range(1, 7)),
        ("quirks.igs", 5),
        ("quirks.igs", 7),
        ("geomdl.json", 2),
    ],
)
def test_splines_read_back_as_the_same_function(name, spline_id, extension):
    words = ("convert", DATA / name, "--id", spline_id, "-o", "copy" + extension)
    if (spline_id, extension) == (6, ".g2"):
        assert "thin plates" in refusal(*words)
        return
    run(*words)
    np.testing.assert_allclose(
        evaluate("copy" + extension, "--grid", 4),
        evaluate(DATA / name, "--id", spline_id, "--grid", 4),
        atol=1e-14,
    )


def test_scipy_finds_matlabs_layout():
    io = pytest.importorskip("scipy.io")
    run("convert", SHELL, "-o", "b.mat")
    given = json.loads(SHELL.read_text())["splines"][0]
    sp = io.loadmat("b.mat", simplify_cells=True)["sp"]
    assert (sp["form"], sp["dim"], sp["number"].tolist(), sp["order"].tolist()) == (
        "rB",
        3,
        [65, 9],
        [4, 3],
    )
    assert np.moveaxis(sp["coefs"], 0, -1).tolist() == given["coefs"]
    assert [knots.tolist() for knots in sp["knots"]] == given["knots"]
    run("convert", DATA / "matlab.json", "--id", "3,5", "-o", "two.mat")
    found = io.loadmat("two.mat", simplify_cells=True)
    assert found["sp1"]["coefs"].tolist() == [[1, 0], [2, 0], [3, 10], [4, 20]]
    assert found["sp2"]["centers"].tolist() == [[0.5, 0.5], [1.5, -0.5]]


def read_vtk(name):
    xml = pytest.importorskip("vtkmodules.vtkIOXML")
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    reader = (
        xml.vtkXMLUnstructuredGridReader()
        if name.endswith("u")
        else xml.vtkXMLStructuredGridReader()
    )
    reader.SetFileName(name)
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    mesh = sizes.GetOutput()
    arrays = {
        data.GetArrayName(i): vtk_to_numpy(data.GetArray(i))
        for data in (mesh.GetPointData(), mesh.GetCellData())
        for i in range(data.GetNumberOfArrays())
    }
    return {**arrays, "positions": vtk_to_numpy(mesh.GetPoints().GetData())}


@pytest.mark.parametrize("name", ["shell.vtu", "shell.vts"])
def test_vtk_reads_a_surface_of_several_chunks(name):
    words = (SHELL, "--grid", "500x400", "--derivs", 1)
    run("eval", *words, "-o", name)
    mesh, expected = read_vtk(name), evaluate(*words).reshape(-1, 3, 3)
    for i, field in enumerate(["positions", "fu", "fv"]):
        assert (mesh[field] == expected[:, i]).all()
    assert len(mesh["Area"]) == 499 * 399


def test_vtk_cells_have_the_right_sizes():
    run(
        "eval",
        DATA / "geomdl.json",
        "--id",
        "2,2",
        "--grid",
        "3x4x5",
        "--quantity",
        "measure",
        "--precision",
        "f32",
        "-o",
        "boxes.vtu",
    )
    boxes = read_vtk("boxes.vtu")
    assert boxes["Volume"].sum() == pytest.approx(12)
    assert boxes["measure"] == pytest.approx(6)
    assert boxes["patch"].tolist() == [1] * 60 + [2] * 60
    run("eval", DATA / "version-1.json", "--id", 1, "--grid", 300, "-o", "arc.vtu")
    assert read_vtk("arc.vtu")["Length"].sum() == pytest.approx(np.pi / 2, rel=1e-5)
    run(
        "eval", DATA / "version-1.json", "--id", 4, "--at", write("x.txt", "0.5"), "-o", "graph.vtu"
    )
    assert read_vtk("graph.vtu")["positions"].tolist() == [[0.5, 2, 0]]


def test_obj_faces_turn_with_their_normals():
    run("make", "sphere", "-o", "sphere.json")
    run("eval", "sphere.json", "--grid", "9x7", "-o", "sphere.obj")
    lines = [line.split() for line in Path("sphere.obj").read_text().splitlines()]
    vertices, normals = (
        np.array([line[1:] for line in lines if line[0] == key], float) for key in ("v", "vn")
    )
    np.testing.assert_allclose(normals, vertices, atol=1e-14)
    faces = vertices[
        [
            [int(corner.split("//")[0]) - 1 for corner in line[1:]]
            for line in lines
            if line[0] == "f"
        ]
    ]
    assert faces.shape == (48, 4, 3)
    assert (
        (np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1]) * faces.mean(1)).sum(1) > 0
    ).all()


def test_a_picture_shows_the_shape_and_its_scale():
    image = pytest.importorskip("matplotlib.image")
    run("make", "sphere", "-o", "sphere.json")
    run("plot", "sphere.json", "--size", "400x300", "-o", "plain.png")
    drawn = image.imread("plain.png").min(-1) < 0.9
    assert drawn.shape == (300, 400)
    assert drawn.sum() == pytest.approx(
        np.pi / 4 * drawn.any(0).sum() * drawn.any(1).sum(), rel=0.02
    )
    run("plot", DATA / "version-1.json", "--id", 4, "--curvature", "-o", "graph.png")
    scale = image.imread("graph.png")[40:650, 838].sum(-1)
    assert (np.diff(scale[::60]) < 0).all()
