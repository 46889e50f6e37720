"""Where work runs."""

from __future__ import annotations

import ctypes
import functools
from dataclasses import dataclass
from typing import Any

from . import _c


class Context:
    """A back end with its threads or device. Plans that share one share its compiled kernels.

    `backend` is "auto", "cpu", "opencl" or "reference". `device` is an index into `devices()`,
    "gpu", "cpu" or part of a name. `isa` is "best", "baseline", "avx2" or "avx512".
    """

    def __init__(
        self,
        backend: str = "auto",
        *,
        device: int | str | None = None,
        threads: int = 0,
        isa: str = "best",
        profile: bool = False,
    ) -> None:
        options = _c.ContextOptions(
            backend=_c.choice("backend", backend, _c.BACKENDS),
            isa=_c.choice("isa", isa, ("best", "baseline", "avx2", "avx512")),
            threads=_c.integer(threads),
            profile=profile,
            device=None if device is None else str(device).encode(),
        )
        handle = ctypes.c_void_p()
        _c.call("rsf_context_create", ctypes.byref(options), ctypes.byref(handle))
        self._handle = _c.own(self, handle, "rsf_context_destroy")


@functools.cache
def _shared_context(backend: str) -> Context:
    return Context(backend)


def context_for(backend: str | Context) -> Context:
    return backend if isinstance(backend, Context) else _shared_context(backend)


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    platform: str
    kind: str  # "gpu", "cpu" or "other"
    has_f64: bool
    memory_bytes: int


def devices() -> list[Device]:
    """The OpenCL devices, of which there may be none."""
    found = []

    def visit(_: Any, index: int, pointer: int) -> None:
        info = _c.view(_c.DeviceInfo, pointer)
        kind = ("other", "cpu", "gpu")[info.kind]
        found.append(
            Device(
                index,
                _c.text(info.name),
                _c.text(info.platform),
                kind,
                bool(info.has_f64),
                info.memory_bytes,
            )
        )

    visitor = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int32, ctypes.c_void_p)(visit)
    try:
        _c.call("rsf_list_devices", visitor, None)
    except _c.Error as failure:
        if failure.status != "unavailable":
            raise
    return found
