"""The formats' quirks, on small files whose values can be worked out by hand."""

import json
import os
import subprocess

import numpy as np
import pytest
from helpers import DATA, evaluate, info, refusal, run, spline_file, value_at, write

VALUES = [
    ("version-1.json", 1, [0.5], [0.6, 0.8]),
    ("version-1.json", 2, [0.5], [2.5]),
    ("version-1.json", 3, [1.5, 0.5], [3]),
    ("version-1.json", 4, [0.5], [2]),
    ("version-1.json", 4, [1.5], [0]),
    ("version-1.json", 5, [0.5], [1.5]),
    ("version-1.json", 6, [0.5, 0.5], [4]),
    ("trimmed.g2", 1, [0.5], [1.5, 0.75]),
    ("trimmed.g2", 3, [0.25, 1], [0.25, 1, 0.5]),
    ("trimmed.g2", 5, [0.5, 0.5, 0.25], [3]),
    ("quirks.igs", 5, [1], [1, 2, 10]),
    ("quirks.igs", 7, [0], [2, 0, 0]),
    ("quirks.igs", 9, [0.5, 0], [3, 0, 0]),
    ("quirks.igs", 9, [0.5, 1], [2, 8, 8]),
    ("quirks.step", 1, [0.5], [1, 0, 0]),
    ("quirks.step", 2, [0.5], [0.6, 0.8]),
    ("quirks.step", 3, [1.5], [2, 4, 0]),
    ("quirks.step", 4, [1], [2, 4, 0]),
    ("quirks.step", 5, [1.5], [2, 6, -8]),
    ("quirks.step", 6, [0, 0.5], [3, 0, 0]),
    ("quirks.step", 7, [0.5, 1], [1, 4, -2]),
    ("geomdl.json", 1, [0.5], [1.5, 0.75]),
    ("geomdl.json", 2, [0.5, 0.25, 1], [0.5, 0.5, 3]),
    ("geopdes.txt", 1, [0.25, 0.5], [0.25, 1.5]),
    ("matlab.json", 1, [0.25], [1]),
    ("matlab.json", 1, [2.5], [0]),
    ("matlab.json", 3, [1.5], [11.5, 22]),
    ("matlab.json", 4, [0.5, 0.5], [2.5]),
    ("matlab.json", 5, [0.5, 0.5], [4]),
]
FILES = sorted({name for name, *_ in VALUES})


@pytest.mark.parametrize(("name", "spline_id", "point", "expected"), VALUES)
def test_values(name, spline_id, point, expected):
    np.testing.assert_allclose(value_at(DATA / name, spline_id, *point), expected, atol=1e-14)


def test_domains_names_and_what_was_left_out():
    assert [spline["domain"] for spline in info(DATA / "quirks.igs")["splines"][:2]] == [
        [[0.5, 1.5]],
        [[0, 1]],
    ]
    assert info(DATA / "quirks.step")["splines"][0]["name"] == "it's (a); line"
    for name, notes in {
        "quirks.igs": "trims other",
        "quirks.step": "PLANE trims assembly",
        "trimmed.g2": "splines trims 130",
        "matlab.json": "BB",
    }.items():
        left_out = info(DATA / name)["left_out"]
        assert all(word in note for word, note in zip(notes.split(), left_out, strict=True))
        assert (
            left_out[0]
            in run(
                "eval", DATA / name, "--id", info(DATA / name)["splines"][0]["id"], "--grid", 2
            ).stderr
        )


RESPELLINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "ctrl-z": lambda text: ("\n" + text + "\n\n\x1a").encode(),
}


@pytest.mark.parametrize("respell", RESPELLINGS)
@pytest.mark.parametrize("name", FILES)
def test_content_decides_and_encodings_change_nothing(name, respell):
    run("convert", DATA / name, "-o", "clean.json")
    run(
        "convert",
        write("ODD.DAT", RESPELLINGS[respell]((DATA / name).read_text())),
        "-o",
        "odd.json",
    )
    with open("clean.json") as clean, open("odd.json") as odd:
        assert clean.read() == odd.read()


def test_iges_without_line_ends_or_with_a_legacy_code_page():
    text = (DATA / "quirks.igs").read_text()
    assert (
        info(write("a.igs", text.replace("\n", "")))
        == info(write("b.igs", text.replace("Made", "Mäde").encode("cp1252")))
        == info(DATA / "quirks.igs")
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("version-1.json", '"rsform": 1', '"rsform": 2', "format version 2"),
        ("version-1.json", "[9, 3]]", "[9, 3]", "line 4"),
        (
            "trimmed.g2",
            "2 2\n0 0 1 1\n0 0 1\n",
            "2000000000 2\n0 0 1 1\n0 0 1\n",
            "line 3: the file ends too soon",
        ),
        ("trimmed.g2", "6 3 3", "6 3 x", 'line 6: "x" is no number'),
        ("trimmed.g2", "0 1 10 11", "0 1 10", "object 5"),
        ("quirks.igs", "126/1/1/0", "126/9/1/0", "entity 5: its counts call for more"),
        ("quirks.igs", "T      1", "", "is the file cut"),
        ("quirks.step", "END-ISO-10303-21;", "", "the file is cut"),
        ("quirks.step", "#30,#31,", "#30,#77,", "entity #2: line 7: #77 is not defined"),
        ("quirks.step", "( 2, 2 )", "( 2, 2000000000 )", "entity #1: variable 0 needs 4 knots"),
        ("quirks.step", "(1.,1.,2.)", "(1.,1.)", "weights do not match"),
        ("quirks.step", "#8=", "oops #8=", "does not start an instance"),
        ("quirks.step", "#8=", "#7=", "#7 is defined twice"),
        ("geopdes.txt", "2 2 1 0 0", "2 2 2 0 0", "PATCH 2 of 2"),
        ("geomdl.json", '"size_u": 2', '"size_u": 3', "item 2: variable 0"),
        ("matlab.json", '"coefs": 4', '"coefs": [4, 5]', "struct 1"),
    ],
)
def test_cut_or_inconsistent_files(name, old, new, words):
    text = (DATA / name).read_text()
    assert old in text
    assert words in refusal("info", write(name, text.replace(old, new, 1)))


def test_a_file_without_splines_says_what_it_holds():
    assert "1 surface(s) of the kind PLANE" in refusal(
        "info", write("a.stp", "ISO-10303-21;DATA;#1=PLANE('',#2);ENDSEC;END-ISO-10303-21;")
    )
    assert "class 130" in refusal("info", write("a.g2", "130 1 0 0\n3\n1.0\n"))
    assert "none of the formats" in refusal("info", write("a.txt", "hello"))
    assert "No such file" in refusal("info", "missing.json")


@pytest.mark.parametrize("compressed", [False, True])
def test_mat_files_from_scipy(compressed):
    io = pytest.importorskip("scipy.io")
    hat = {
        "coefs": np.uint8([4]),
        "form": "B-",
        "knots": [0.0, 1, 2],
        "number": 1.0,
        "order": 2.0,
        "dim": 1.0,
    }
    # A matrix of values, with pieces running faster than powers.
    pp = {
        "form": "pp",
        "breaks": [0.0, 1, 2],
        "coefs": [[1.0, 0], [2, 0], [3, 10], [4, 20]],
        "pieces": 2.0,
        "order": 2.0,
        "dim": [2.0, 1],
    }
    toolbox = {
        "form": "B-NURBS",
        "dim": 4,
        "order": 2,
        "number": 2,
        "knots": [0, 0, 1, 1],
        "coefs": [[0, 6], [0, 3], [0, 0], [1, 3]],
    }
    cells = np.array(["text", pp, 1j], object)
    io.savemat(
        "m.mat",
        {"a": {"b": cells, "hat": hat}, "note": "hi", "geo": toolbox},
        do_compression=compressed,
    )
    assert [spline["id"] for spline in info("m.mat")["splines"]] == ["a.b{2}", "a.hat", "geo"]
    assert value_at("m.mat", "a.b{2}", 1.5).tolist() == [11.5, 22]
    assert value_at("m.mat", "a.hat", 1.75).tolist() == [1]
    assert value_at("m.mat", "geo", 0.5).tolist() == [1.5, 0.75, 0]
    with open("m.mat", "rb") as whole:
        assert "is cut" in refusal("info", write("cut.mat", whole.read()[:-9]))


def test_mat_version_7_3():
    h5py = pytest.importorskip("h5py")
    fields = {
        "form": np.uint16([[ord("p")], [ord("p")]]),
        "breaks": [[0.0], [2.0]],
        "coefs": [[3.0], [1.0]],
        "pieces": [[1.0]],
        "order": [[2.0]],
        "dim": [[1.0]],
    }
    with h5py.File("new.mat", "w", userblock_size=512) as file:
        group = file.create_group("sp")
        group.attrs["MATLAB_class"] = np.array("struct", "S8")
        names = np.array([np.array(list(name), "S1") for name in fields], object)
        group.attrs.create("MATLAB_fields", names, dtype=h5py.vlen_dtype(np.dtype("S1")))
        for name, value in fields.items():
            group.create_dataset(name, data=value).attrs["MATLAB_class"] = np.array(
                "char" if name == "form" else "double", "S8"
            )
    with open("new.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert value_at("new.mat", "sp", 1.5).tolist() == [5.5]
    os.truncate("new.mat", 1500)
    assert "damaged" in refusal("info", "new.mat")


IDENTITY = {
    "form": "B",
    "order": [2, 2],
    "knots": [[0, 0, 1, 1]] * 2,
    "coefs": [[[0, 0], [0, 1]], [[1, 0], [1, 1]]],
}
POINTS = [[0.25, 0.5], [1, 0.125]]


@pytest.mark.parametrize(
    "text",
    [
        "0.25,0.5\n1,0.125",
        "0.25, 0.5,\r\n\r\n1, .125,\r\n",
        "u;v\n0,25;0,5\n;\n1;0,125\n",
        "0,25\t0,5\n1\t0,125\n",
        "  0,25  0,5\n  1  0,125\n",
        'Survey 2024, north\n\n"u","v"\n"0,25","0,5"\n"1","0,125"\n',
        "# made by hand\n2.5D-1 +5.0d-01 # first\n1 1.25E-1\n",
        "2 points of 64 x 64\n0.25 0.5\n1 0.125\n",
        "sep=;\n;u1;u2\n;0.25;0.5\n;1;0.125\n",
        "Größe\tHöhe\n0.25\t0.5\n1\t0.125\n".encode("cp1252"),
        "u\tv\r\n0.25\t0.5\r\n1\t0.125\r\n".encode("utf-16"),
        "\ufeff0.25,0.5\n1,0.125\n",
        "[[0.25, 0.5], [1, 0.125]]",
    ],
)
def test_tables_as_people_save_them(text):
    assert evaluate(spline_file(IDENTITY), "--at", write("at.csv", text)).tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0.25,0.5\n1\n", "line 2: this row has 1"),
        ("0.25,O.5\n1,0.125\n", 'line 1: "O.5" is no number'),
        ("u,v\n#DIV/0!,0.5\n1,0.125\n", 'line 2: "#DIV/0!" is no number'),
        ("0,25;0,5\n#WERT!;0,5\n", 'line 2: "#WERT!" is no number'),
        ("#N/A,#N/A\n1,0.125\n", 'line 1: "#N/A" is no number'),
        ("0.25,0.5\n1,x\n", 'line 2: "x" is no number'),
        ("0.25;0.5\n;0.125\n", "line 2: column 1 is empty"),
        ("0,25;0.5\n", "line 1: decimal points and decimal commas are mixed"),
        ("1.000,5;2\n", "thousands"),
        ("1,250 2,500\n", "thousands"),
        ("1 2 3\n4 5 6\n", "2 column(s) are needed"),
        ("u,v\n", "no line is a row of numbers"),
        ("name,u,v\nA,0.25,0.5\nB,1,0.125\n", "remove any column of text"),
        ("u,v\n0.25,0.5,start\n1,0.125\n", 'line 2: "start" is no number'),
    ],
)
def test_doubtful_tables_are_refused(text, words):
    assert words in refusal("eval", spline_file(IDENTITY), "--at", write("at.csv", text))


def test_one_column_with_decimal_commas():
    words = (spline_file(IDENTITY), "--axis", write("v.txt", "0 1"), "--axis")
    assert evaluate(*words, write("u.txt", "0,25\n1\n0,5\n"))[0, :, 1].tolist() == [0.25, 1, 0.5]
    assert "one number or two" in refusal("eval", *words, write("u.txt", "0,1"))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    "dtype", ["<f8", ">f8", "<f4", ">f4", "i1", ">i2", "<i4", ">i8", "u1", "<u8"]
)
def test_npy_types(dtype, order):
    points = np.array([[0, 1], [3, 100], [7 if "u" in dtype else -7, 2]], dtype, order=order)
    np.save("at.npy", points)
    assert evaluate(spline_file(IDENTITY), "--at", "at.npy").tolist() == points.tolist()


def test_npy_that_is_cut_or_no_numbers():
    np.save("at.npy", np.zeros((9, 2)))
    os.truncate("at.npy", 200)
    assert "is cut" in refusal("eval", spline_file(IDENTITY), "--at", "at.npy")
    np.save("at.npy", np.zeros((9, 2), complex))
    assert "c16" in refusal("eval", "spline.json", "--at", "at.npy")


def test_the_locale_changes_nothing(monkeypatch):
    import locale

    import rsform

    if subprocess.run(
        "localedef -i de_DE -f UTF-8 ./de_DE.UTF-8", shell=True, capture_output=True
    ).returncode:
        pytest.skip("no German locale can be built")
    monkeypatch.setenv("LOCPATH", os.getcwd())
    line = rsform.Spline([0, 0, 0.1 + 0.2, 0.1 + 0.2], [1.2345678901234567, 2.5])
    locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
    try:
        for name in ("a.json", "a.g2"):
            rsform.save(name, line)
            assert (rsform.load(name).coefs == line.coefs).all()
    finally:
        locale.setlocale(locale.LC_ALL, "C")
    with open("a.json") as file:
        assert json.load(file)["splines"][0]["knots"] == [[0, 0, 0.1 + 0.2, 0.1 + 0.2]]
