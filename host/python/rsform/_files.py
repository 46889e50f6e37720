"""Spline files and pictures."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from ctypes import byref, c_int64, c_void_p

from . import _c
from ._plan import spline_list
from ._spline import Spline

FilePath = str | os.PathLike[str]


class SplineFile(dict[str, Spline]):
    """A file's splines by their ids, with its `format` and notes on what was `left_out`."""

    format: str
    left_out: list[str]


def _encoded(path: FilePath) -> bytes:
    raw = os.fsencode(path)
    if b"\0" in raw:
        raise _c.InputError("the path has a zero byte")
    return raw


def load_all(path: FilePath) -> SplineFile:
    """Reads any format that the command does."""
    handle = c_void_p()
    _c.call("rsf_file_read", _encoded(path), byref(handle), part="rsform_io")
    try:
        info = _c.view(_c.FileInfo, _c.pointer_from("rsf_file_describe", handle, part="rsform_io"))
        file = SplineFile()
        for i in range(info.count):
            shared = _c.pointer_from("rsf_spline_share", c_void_p(info.splines[i]))
            file[_c.text(info.ids[i])] = Spline._of(c_void_p(shared))
        file.format = _c.text(info.format)
        file.left_out = [_c.text(info.notes[i]) for i in range(info.note_count)]
        return file
    finally:
        _c.library("rsform_io").rsf_file_destroy(handle)


def load(path: FilePath, id: str | int | None = None) -> Spline:
    """A file's only spline, or the one with this id. What was left out gives a warning."""
    file = load_all(path)
    key = next(iter(file)) if id is None and len(file) == 1 else str(id)
    if key not in file:
        ids = ", ".join(list(file)[:10]) + (", ..." if len(file) > 10 else "")
        raise _c.InputError(f"{os.fspath(path)}: pick one of the ids {ids}, or use load_all")
    if file.left_out:
        warnings.warn(f"{os.fspath(path)}: left out {'; '.join(file.left_out)}", stacklevel=2)
    return file[key]


def save(path: FilePath, splines: Spline | Iterable[Spline]) -> None:
    """As .json, .mat or .g2."""
    members, handles = spline_list(splines)
    _c.call("rsf_write_splines", _encoded(path), c_int64(len(members)), handles, part="rsform_io")


def plot(
    path: FilePath,
    splines: Spline | Iterable[Spline],
    *,
    curvature: bool = False,
    view: tuple[float, float] | None = None,
    size: tuple[int, int] = (960, 720),
) -> None:
    """Draws into a .png file. `view` is the azimuth and elevation in degrees."""
    members, handles = spline_list(splines)
    azimuth, elevation = view or (0, 0)
    options = _c.PlotOptions(
        width=_c.integer(size[0]),
        height=_c.integer(size[1]),
        curvature=curvature,
        custom_view=view is not None,
        azimuth=azimuth,
        elevation=elevation,
    )
    _c.call(
        "rsf_write_plot",
        _encoded(path),
        c_int64(len(members)),
        handles,
        byref(options),
        part="rsform_io",
    )
