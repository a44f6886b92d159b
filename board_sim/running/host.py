"""The C on this machine, through cffi."""

from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

import cffi
import numpy as np

from ...codegen.library.layout import KERNELS
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.stage import Stage
from ...common.errors import StethosError
from ...reference.arrays import Samples
from ..building.compiler import ZIG, Compiler, build_library
from .host_process import HostProcess
from .session import LARGEST_BLOCK, POISON, Session, harness_sources

_STATE_BYTES = 16 << 20


@cache
def _load(path: Path, name: str) -> tuple[Any, Any]:
    ffi = cffi.FFI()
    ffi.cdef(f"""
        size_t harness_state_size(void);
        void harness_init(void *state, void *channels);
        void stethos_{name}_push(void *state, const void *samples, size_t count);
        void stethos_{name}_flush(void *state);
    """)
    return ffi, ffi.dlopen(str(path))


class HostLibrary:
    """A pipeline built for the host. Its sessions are independent, and may run in threads.

    A user's own stages, and C from under any other `root`, may crash. So they run in a process
    of their own.
    """

    def __init__(self, pipeline: Pipeline, root: Path = KERNELS, compiler: Compiler = ZIG) -> None:
        self.pipeline, self._isolated = pipeline, root != KERNELS or bool(pipeline.own)
        self._path = build_library(harness_sources(pipeline, root), compiler)

    def start(self, capture: Collection[Stage] | None = None) -> Session:
        """A new session, which keeps the records of every stage unless told which."""
        stages = self.pipeline.stages if capture is None else capture
        if self._isolated:
            return _IsolatedSession(self.pipeline, stages, self._path)
        return _HostSession(self.pipeline, stages, *_load(self._path, self.pipeline.name))


class _HostSession(Session):
    def __init__(self, pipeline: Pipeline, capture: Collection[Stage], ffi: Any, c: Any) -> None:
        super().__init__(pipeline, capture)
        self._pointer = ffi.from_buffer
        self._c_push = getattr(c, f"stethos_{pipeline.name}_push")
        self._c_flush = getattr(c, f"stethos_{pipeline.name}_flush")
        self._state = self._pointer(np.full(c.harness_state_size(), POISON, np.uint8))
        self._memory = np.empty(self._capture_bytes, np.uint8)
        self._clear()
        c.harness_init(self._state, self._pointer(self._memory))

    def _push(self, samples: Samples) -> None:
        self._c_push(self._state, self._pointer(samples), len(samples))

    def _flush(self) -> None:
        self._c_flush(self._state)

    def _read(self, offset: int, size: int) -> bytes:
        return self._memory[offset : offset + size].tobytes()

    def _write(self, data: bytes) -> None:
        self._memory[: len(data)] = np.frombuffer(data, np.uint8)


class _IsolatedSession(Session):
    def __init__(self, pipeline: Pipeline, capture: Collection[Stage], library: Path) -> None:
        super().__init__(pipeline, capture)
        self._prefix = f"stethos_{pipeline.name}"
        self._process = HostProcess(library, _STATE_BYTES + 2 * LARGEST_BLOCK + self._capture_bytes)
        self._state = self._process.scratch
        self._samples = self._state + _STATE_BYTES
        self._capture = self._samples + 2 * LARGEST_BLOCK
        if (size := self._process.call("harness_state_size")) > _STATE_BYTES:
            raise StethosError(f"the pipeline's state is {size:,} bytes, far too many")
        self._process.write(self._state, bytes([POISON]) * size)
        self._clear()
        self._process.call("harness_init", self._state, self._capture)

    def _push(self, samples: Samples) -> None:
        self._process.write(self._samples, samples.tobytes())
        self._process.call(f"{self._prefix}_push", self._state, self._samples, len(samples))

    def _flush(self) -> None:
        self._process.call(f"{self._prefix}_flush", self._state)

    def _read(self, offset: int, size: int) -> bytes:
        return self._process.read(self._capture + offset, size)

    def _write(self, data: bytes) -> None:
        self._process.write(self._capture, data)
