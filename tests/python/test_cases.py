"""Splines and interpolation problems whose answers come from exact arithmetic."""

import json

import numpy as np
import pytest
from helpers import DATA, spline_file

import rsform

SPLINE_CASES = sorted([*DATA.glob("cases/bform/*.json"), *DATA.glob("cases/forms/*.json")])
PROBLEMS = json.loads((DATA / "cases/grs/problems.json").read_text())["cases"]


@pytest.mark.parametrize("target", ["reference", "baseline", "avx2", "avx512"])
@pytest.mark.parametrize("path", SPLINE_CASES, ids=lambda path: path.stem)
def test_exact_values(path, target):
    try:
        context = (
            rsform.Context(target) if target == "reference" else rsform.Context("cpu", isa=target)
        )
    except rsform.Error as missing:
        pytest.skip(str(missing))
    case = json.loads(path.read_text())
    spline = rsform.load(spline_file(case["spline"]))
    for check in case["checks"]:
        expected, scale = np.array(check["expect"], float), np.array(check["scale"])[..., None]
        for precision in check["precisions"]:
            rules = {key: check[key] for key in ("side", "outside") if key in check}
            plan = rsform.Plan(spline, check["derivs"], context, precision=precision, **rules)
            found = (
                plan(np.array(check["at"], float))
                if "at" in check
                else plan.grid(*(np.array(axis, float) for axis in check["axes"]))
            )
            found = found.reshape(expected.shape)
            allowed = 64 * np.finfo(plan.dtype).epsneg.astype(float) * scale
            assert np.where(
                np.isnan(expected), np.isnan(found), abs(found - expected) <= allowed
            ).all()


@pytest.mark.parametrize("case", PROBLEMS, ids=lambda case: case["name"])
def test_exact_interpolants(case):
    arguments = (case["breaks"], case["data"], case["type"])
    if case["expect"] != "ok":
        with pytest.raises(rsform.Error, match=case["expect"]):
            rsform.grs(*arguments, sites=case["sites"])
        return
    expected = np.transpose([case["values"], case["first_derivatives"]])
    found = rsform.grs(*arguments, sites=case["sites"])(case["x"], 1)[..., 0]
    assert (abs(found - expected) <= case["tolerance"] * np.maximum(1, abs(expected))).all()
