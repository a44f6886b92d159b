"""The emulator's hooks, which are in C, since in Python they are far slower."""

import ctypes
import mmap
from functools import cache
from typing import Any

import cffi
import unicorn
from unicorn.unicorn_py3.unicorn import uclib

from ..building.compiler import build_library, harness_file

_FILES = ("counter", "flash", "tracer")


@cache
def hooks() -> tuple[Any, Any]:
    """cffi's view of the hooks' types, and their library."""
    files = {f"src/{p}.{kind}": harness_file(f"{p}.{kind}") for p in _FILES for kind in "hc"}
    ffi = cffi.FFI()
    ffi.cdef("\n".join(files[f"src/{name}.h"] for name in _FILES))
    return ffi, ffi.dlopen(str(build_library(files)))


def zeroed(type_name: str) -> Any:
    """A pointer to a large C struct, whose memory the system provides only as it is touched."""
    ffi, _ = hooks()
    memory = mmap.mmap(-1, ffi.sizeof(type_name), access=mmap.ACCESS_COPY)
    return ffi.from_buffer(f"{type_name} *", memory)


def add_hook(engine: unicorn.Uc, kind: int, function: Any, state: Any) -> None:
    """Call the C `function` with `state` at every event of `kind`, at any address."""
    ffi, _ = hooks()
    addresses = (int(ffi.cast("uintptr_t", pointer)) for pointer in (function, state))
    handle = ctypes.byref(ctypes.c_size_t())
    if status := uclib.uc_hook_add(engine._uch, handle, kind, *addresses, 1, 0):
        raise unicorn.UcError(status)
