"""NumPy arrays as the C library's pointers and strides."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _c

Array = NDArray[Any]

_DLPACK_HOST_DEVICES = (1, 3)  # plain and pinned memory


def on_host(value: object) -> Array:
    """The value as an array of real numbers, without a copy if it is one."""
    if not isinstance(value, np.ndarray):
        device = getattr(value, "__dlpack_device__", lambda: (1, 0))()[0]
        if hasattr(value, "__cuda_array_interface__") or device not in _DLPACK_HOST_DEVICES:
            raise TypeError(
                "the array is in CUDA or other device memory, which rsform cannot read: "
                "copy it to the host first, as with .get() or .cpu()"
            )
    array = np.asarray(value)
    if array.dtype.kind not in "fiub":
        raise TypeError(f"expected real numbers, not {array.dtype}")
    return array


def packed(value: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    return np.require(on_host(value), dtype, ["C", "A"])


def address(array: Array | None) -> ctypes.c_void_p:
    return ctypes.c_void_p(None if array is None else array.ctypes.data)


def copied(pointer: int, shape: Sequence[int]) -> Array:
    """A read-only copy of doubles that the library owns."""
    return np.frombuffer(ctypes.string_at(pointer, 8 * int(np.prod(shape)))).reshape(shape)


def _strides(array: Array) -> list[int]:
    """Zero, the library's default, for axes that are never stepped along."""
    return [
        stride if size > 1 else 0 for size, stride in zip(array.shape, array.strides, strict=True)
    ]


def _is_broadcast(array: Array) -> bool:
    return array.size > 0 and any(
        size > 1 and not step for size, step in zip(array.shape, array.strides, strict=True)
    )


def _usable(array: Array, dtype: DTypeLike) -> Array:
    """Copies only what the library cannot address: other types, and broadcast arrays."""
    if array.dtype == dtype and array.flags.aligned and not _is_broadcast(array):
        return array
    return np.array(array, dtype, order="C")


@dataclass(frozen=True)
class Points:
    """An rsf_points, with the arrays that it points into."""

    struct: _c.Points
    shape: tuple[int, ...]  # of one spline's results, without partials and components
    arrays: tuple[Array, ...]

    @property
    def indexed(self) -> bool:
        return bool(self.struct.spline_indices)

    @property
    def levels(self) -> tuple[int, ...]:
        """The shape as the library sees it."""
        return self.shape if self.struct.grid else (int(self.struct.count),)


def _spline_indices(indices: ArrayLike, count: int) -> Array:
    array = on_host(indices).reshape(-1)
    if (array.size and array.dtype.kind not in "iu") or array.size != count:
        raise _c.InputError(f"spline_indices must be {count} integers, one for each point")
    if array.dtype != np.int32:
        # Clipped, so that a huge index stays a bad one.
        array = np.clip(array.astype(np.float64), -1, 2**31 - 1)
    return _usable(array, np.int32)


def scattered(points: ArrayLike, variables: int, spline_indices: ArrayLike | None) -> Points:
    array = on_host(points)
    if variables == 1 and (array.ndim < 2 or array.shape[-1] != 1):
        array = array[..., None]
    if array.ndim == 0 or array.shape[-1] != variables:
        raise _c.InputError(
            f"points of shape {array.shape} do not end with the spline's {variables} variables"
        )
    single = array.dtype == np.float32
    rows = _usable(array.reshape(-1, variables), np.float32 if single else np.float64)
    point_stride, variable_stride = _strides(rows)
    struct = _c.Points(
        parameter_type=single,
        count=len(rows),
        parameters=address(rows),
        point_stride=point_stride,
        variable_stride=variable_stride,
    )
    if spline_indices is None:
        return Points(struct, array.shape[:-1], (rows,))
    indices = _spline_indices(spline_indices, len(rows))
    struct.spline_indices = address(indices)
    struct.spline_index_stride = _strides(indices)[0]
    return Points(struct, array.shape[:-1], (rows, indices))


def gridded(axes: Sequence[int | ArrayLike], variables: int, splines: int) -> Points:
    if len(axes) == 1 and isinstance(axes[0], int | np.integer):
        axes = list(axes) * variables
    if len(axes) != variables:
        raise _c.InputError(
            f"a grid needs {variables} axes, one for each variable, not {len(axes)}"
        )
    struct = _c.Points(grid=1)
    arrays = []
    for v, axis in enumerate(axes):
        if isinstance(axis, int | np.integer):
            struct.axis_count[v] = _c.integer(max(int(axis), -1), 64)
            continue
        array = _usable(np.atleast_1d(on_host(axis)), np.float64)
        if array.shape[:-1] not in ((), (splines,)):
            raise _c.InputError(
                f"axis {v} has shape {array.shape}, but must be [n] or [{splines}][n]"
            )
        arrays.append(array)
        struct.axis[v], struct.axis_count[v] = address(array), array.shape[-1]
        struct.axis_spline_stride[v], struct.axis_stride[v] = [0, *_strides(array)][-2:]
    if min(struct.axis_count[:variables]) < 0:
        raise _c.InputError("a count of points is negative")
    return Points(struct, tuple(struct.axis_count[:variables]), tuple(arrays))


def layout_of(results: Array, shape: tuple[int, ...]) -> _c.EvalOptions:
    """`shape` is the results' [spline][levels...][partial][component]."""
    if results.flags.c_contiguous:
        return _c.EvalOptions()
    full = results.reshape(shape)
    if not np.may_share_memory(full, results) or _is_broadcast(full):
        raise _c.InputError("the strides of out overlap, or do not step evenly from point to point")
    spline, *axes, point, partial, component = _strides(full)
    options = _c.EvalOptions(
        spline_stride=spline, point_stride=point, partial_stride=partial, component_stride=component
    )
    options.axis_stride[: len(axes)] = axes
    return options
