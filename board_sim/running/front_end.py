"""Runs the front end, which takes 32-bit samples at a microphone's rate, on any back end."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from threading import Lock
from typing import Any

import cffi
import numpy as np
from numpy.typing import NDArray

from ...codegen.library.gathering import with_kernels
from ...fixedpoint.front_end import front_end as fixed_front_end
from ...fixedpoint.front_end.status import status_in_units
from ...reference import RATE
from ...reference.arrays import Samples
from ...reference.front_end import front_end, status
from ...reference.front_end.front_end import LAG
from ...reference.front_end.gaps import BITS
from ..building.compiler import ZIG, Compiler, build_library, harness_file
from .session import POISON

_BUILDING = Lock()
_NOTHING = np.empty(0, np.int16), np.empty(0, np.int32), np.empty((0, status.COLUMNS), np.int32)


@dataclass(frozen=True)
class Conditioned:
    """The int16 `samples` at 4 kHz, the gain of each, the status, and a count of spikes."""

    samples: Samples
    gains: NDArray[Any]
    status: NDArray[Any]
    spikes: int


@cache
def _library(compiler: Compiler) -> tuple[Any, Any]:
    ffi = cffi.FFI()
    ffi.cdef("""
        size_t harness_front_end_size(void);
        void harness_front_end_init(void *state, int rate_hz, int cancel_hum);
        void harness_front_end_restart(void *state);
        void harness_front_end_run(void *, const void *, size_t, void *, void *, void *, void *);
    """)
    files = with_kernels({"src/harness_front_end.c": harness_file("harness_front_end.c")})
    return ffi, ffi.dlopen(str(build_library(files, compiler)))


class HostFrontEnd:
    """One recording's run through the C on this machine: push blocks and gaps, then `finish`."""

    def __init__(self, rate: int, *, cancel_hum: bool = True, compiler: Compiler = ZIG) -> None:
        assert rate in front_end.RATES
        with _BUILDING:
            self._ffi, self._c = _library(compiler)
        self._rate = rate
        self._state = np.full(self._c.harness_front_end_size(), POISON, np.uint8)
        self._c.harness_front_end_init(self._ffi.from_buffer(self._state), rate, cancel_hum)
        self._chunks: list[tuple[NDArray[Any], ...]] = []
        self._spikes = 0

    def push(self, samples: NDArray[Any]) -> None:
        """Take left-justified 32-bit samples."""
        if len(samples):
            self._run(self._ffi.from_buffer(np.ascontiguousarray(samples, np.int32)), len(samples))

    def push_gap(self, count: int) -> None:
        if count:
            self._run(self._ffi.NULL, count)

    def restart(self) -> None:
        """What `stethos_restart` does to the front end."""
        self._c.harness_front_end_restart(self._ffi.from_buffer(self._state))

    def finish(self) -> Conditioned:
        self._run(self._ffi.NULL, 0)
        return self.take()

    def take(self) -> Conditioned:
        """The results since the last call, in the fixed-point model's form. They are forgotten."""
        samples, gains, records = zip(_NOTHING, *self._chunks, strict=True)
        spikes, self._chunks, self._spikes = self._spikes, [], 0
        whole = np.concatenate(samples)
        if len({value for chunk in gains for value in _values(chunk)}) == 1:
            gain = next(chunk[0] for chunk in gains if len(chunk))
            each_gain = np.broadcast_to(gain, len(whole))
        else:
            each_gain = np.concatenate(gains)
        return Conditioned(whole, each_gain, np.concatenate(records), spikes)

    def _run(self, samples: Any, count: int) -> None:
        most, counts = count * RATE // self._rate + 2 * LAG, np.zeros(3, np.uintp)
        outputs, gains = np.empty(most, np.int16), np.empty(most, np.int32)
        records = np.empty((count // self._rate + 2, status.COLUMNS), np.int32)
        state, *results = map(self._ffi.from_buffer, (self._state, outputs, gains, records, counts))
        self._c.harness_front_end_run(state, samples, count, *results)
        self._spikes += int(counts[2])
        gains = gains[: counts[0]]
        if len(values := _values(gains)) == 1:
            gains = np.broadcast_to(np.int32(*values), len(gains))
        self._chunks.append((outputs[: counts[0]], gains, records[: counts[1]]))


def _values(gains: NDArray[Any]) -> set[int]:
    """The least and the greatest. A gain seldom moves, and a steady one is stored only once."""
    if not len(gains):
        return set()
    return {int(gains[0])} if gains.strides == (0,) else {int(gains.min()), int(gains.max())}


def condition(
    blocks: Iterable[NDArray[Any]], rate: int, backend: str = "c", *, cancel_hum: bool = True
) -> Conditioned:
    """The int16 samples at 4 kHz for `blocks` of left-justified 32-bit samples.

    Gains and status are in the reference's units. The back end `board` uses the C on this machine,
    whose bits are the same.
    """
    if backend in ("reference", "fixed"):
        x = np.concatenate([np.zeros(0, np.int64), *blocks])
        if backend == "reference":
            exact = front_end.condition(x / 2**16, rate, cancel_hum=cancel_hum, remove_spikes=True)
            samples = exact.samples.round().astype(np.int16)
            return Conditioned(samples, exact.gains, exact.status, exact.spikes)
        fixed = fixed_front_end.condition(x, rate, cancel_hum=cancel_hum, remove_spikes=True)
        result = Conditioned(
            fixed.samples.astype(np.int16), fixed.gains, fixed.status, fixed.spikes
        )
    else:
        host = HostFrontEnd(rate, cancel_hum=cancel_hum)
        for block in blocks:
            host.push(block)
        result = host.finish()
    return in_units(result)


def in_units(result: Conditioned) -> Conditioned:
    """Integer results, with their gains and status in the reference's units."""
    steady = len(_values(result.gains)) == 1
    gains = np.multiply(result.gains[:1] if steady else result.gains, 2.0**-BITS, dtype=np.float32)
    gains = np.broadcast_to(gains, len(result.samples))
    return replace(result, gains=gains, status=status_in_units(result.status))
