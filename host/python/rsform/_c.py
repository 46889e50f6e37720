"""The C libraries, through ctypes, which releases the GIL for each call."""

from __future__ import annotations

import ctypes
import functools
import operator
import os
import weakref
from collections.abc import Sequence
from ctypes import c_char, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any, ClassVar, TypeVar

MAX_VARIABLES = 6

# Indexed by the values of the C enumerations.
STATUSES = (
    "ok",
    "argument",
    "spline",
    "limit",
    "memory",
    "outside",
    "index",
    "unavailable",
    "device",
    "cancelled",
    "validation",
    "io",
    "format",
    "singular",
    "unattainable",
    "pole",
    "breakdown",
    "mpi",
)
FORMS = ("", "B", "rB", "pp", "rp", "st")
OUTSIDE_RULES = ("", "extrapolate", "clamp", "periodic", "nan", "zero", "error")
BACKENDS = ("auto", "cpu", "opencl", "reference")
PRECISIONS = ("f64", "f32")


class Error(Exception):
    """A failure in the library. `status` is its kind, such as "spline" or "outside".

    Each is also the built-in exception that fits it: ValueError for bad input, OSError for
    files, MemoryError, IndexError or RuntimeError.
    """

    def __init__(self, message: str, status: str = "argument") -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.status)


class InputError(Error, ValueError):
    pass


class FileError(Error, OSError):
    pass


class OutOfMemoryError(Error, MemoryError):
    pass


class SplineIndexError(Error, IndexError):
    pass


class RunError(Error, RuntimeError):
    pass


_ERROR_CLASSES: dict[str, type[Error]] = {
    "io": FileError,
    "memory": OutOfMemoryError,
    "index": SplineIndexError,
    **dict.fromkeys(("unavailable", "device", "cancelled", "validation"), RunError),
}


@functools.cache
def library(name: str) -> ctypes.CDLL:
    """Loads on first use, so that evaluation needs none of the other parts' dependencies."""
    folder = Path(os.environ.get("RSFORM_LIBRARY_DIR") or Path(__file__).parent / "lib")
    if name != "rsform":
        library("rsform")
    try:
        return ctypes.CDLL(str(folder / f"lib{name}.so.1"))
    except OSError as cause:
        raise RunError(
            f"cannot load {name} ({cause}): docs/python.md names the system packages it needs",
            "unavailable",
        ) from cause


class _Failure(ctypes.Structure):
    _fields_ = (("status", c_int), ("message", c_char * 508))


def call(function: str, *arguments: Any, part: str = "rsform") -> None:
    """Calls a function that ends with an rsf_error. Arguments are ctypes values, bytes or None."""
    failure = _Failure()
    if getattr(library(part), function)(*arguments, ctypes.byref(failure)):
        status = STATUSES[failure.status]
        raise _ERROR_CLASSES.get(status, InputError)(text(failure.message), status)


def pointer_from(function: str, *arguments: Any, part: str = "rsform") -> int:
    """Calls a function that returns a pointer and cannot fail."""
    entry = getattr(library(part), function)
    entry.restype = c_void_p
    return int(entry(*arguments))


def own(owner: object, handle: c_void_p, destroy: str) -> c_void_p:
    """Destroys the handle with its owner; not at exit, when other threads may still use it."""
    weakref.finalize(owner, getattr(library("rsform"), destroy), handle).atexit = False
    return handle


def version() -> str:
    return text(ctypes.string_at(pointer_from("rsf_version")))


def text(raw: bytes | None) -> str:
    return (raw or b"").decode(errors="replace")


def choice(what: str, value: str, names: Sequence[str]) -> int:
    if not value or value not in names:
        raise InputError(f"{what} must be one of {', '.join(filter(None, names))}, not {value!r}")
    return names.index(value)


def integer(value: int, bits: int = 32) -> int:
    """ctypes would wrap a larger one round in silence."""
    if abs(operator.index(value)) >= 1 << (bits - 1):
        raise InputError(f"{value} is far past the limit", "limit")
    return operator.index(value)


class Sized(ctypes.Structure):
    """A struct that starts with its size. The rest mirror the headers, field for field."""

    _fields_: ClassVar[Sequence[Any]] = (("size", c_size_t),)

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=ctypes.sizeof(self), **fields)


def _of(kind: Any, names: str) -> tuple[tuple[str, Any], ...]:
    return tuple((name, kind) for name in names.split())


class SplineDesc(Sized):
    _fields_ = (
        *_of(c_int32, "form variables dim"),
        *_of(c_int32 * MAX_VARIABLES, "order outside"),
        ("knot_count", c_int64 * MAX_VARIABLES),
        ("knots", c_void_p * MAX_VARIABLES),
        ("coef_count", c_int64),
        *_of(c_void_p, "coefs weights"),
        ("center_count", c_int64),
        *_of(c_void_p, "centers domain"),
        ("name", c_char_p),
    )


class ContextOptions(Sized):
    _fields_ = (
        *_of(c_int32, "backend isa threads profile"),
        ("device", c_char_p),
        ("device_turn", c_int64),
        ("cache_directory", c_char_p),
    )


class DeviceInfo(Sized):
    _fields_ = (
        *_of(c_char_p, "name platform driver"),
        *_of(c_int32, "kind has_f64 unified_memory compute_units"),
        ("memory_bytes", c_int64),
    )


class PlanOptions(Sized):
    _fields_ = (
        *_of(c_int32, "precision side outside derivatives basis"),
        *_of(c_int32, "partial_count direction_count quantity_count"),
        *_of(c_void_p, "partials directions quantities"),
    )


class PlanInfo(Sized):
    _fields_ = (
        ("splines", c_int64),
        *_of(c_int32, "variables precision"),
        *_of(c_int64, "partials components point_bytes"),
        ("partial_orders", c_void_p),
    )


class Points(Sized):
    _fields_ = (
        *_of(c_int32, "grid parameter_type"),
        ("count", c_int64),
        ("parameters", c_void_p),
        *_of(c_int64, "point_stride variable_stride"),
        ("spline_indices", c_void_p),
        ("spline_index_stride", c_int64),
        ("axis_count", c_int64 * MAX_VARIABLES),
        ("axis", c_void_p * MAX_VARIABLES),
        *_of(c_int64 * MAX_VARIABLES, "axis_stride axis_spline_stride"),
        *_of(c_int64, "first_row row_count"),
    )


class Report(Sized):
    _fields_ = (
        *_of(c_int64, "rows outside nan"),
        *_of(c_int32, "backend programs_compiled"),
        *_of(c_char_p, "device reason"),
        ("launches", c_int64),
        *_of(c_double, "compile_seconds upload_seconds kernel_seconds download_seconds"),
    )


class EvalOptions(Sized):
    _fields_ = (
        *_of(c_int64, "component_stride partial_stride point_stride"),
        ("axis_stride", c_int64 * MAX_VARIABLES),
        *_of(c_int64, "spline_stride job_rows"),
        ("report", c_void_p),
    )


class Validation(Sized):
    _fields_ = (
        ("rows_checked", c_int64),
        *_of(c_double, "largest_error worst_fraction"),
        ("worst_row", c_int64),
    )


class FileInfo(Sized):
    _fields_ = (
        ("format", c_char_p),
        ("count", c_int64),
        ("splines", ctypes.POINTER(c_void_p)),
        ("ids", ctypes.POINTER(c_char_p)),
        ("note_count", c_int64),
        ("notes", ctypes.POINTER(c_char_p)),
    )


class PlotOptions(Sized):
    _fields_ = (
        *_of(c_int32, "width height curvature custom_view"),
        *_of(c_double, "azimuth elevation"),
    )


class GrsProblem(Sized):
    _fields_ = (
        ("break_count", c_int64),
        *_of(c_void_p, "breaks sites data function user"),
        *_of(c_int32, "sites_per_break numerator_degree denominator_degree method"),
        *_of(c_int32, "strict accept_poles lower_degree reserved"),
    )


AnySized = TypeVar("AnySized", bound=Sized)


def view(kind: type[AnySized], address: int) -> AnySized:
    return kind.from_address(address)
