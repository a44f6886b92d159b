"""One recording's run through compiled C, in the form that the host and the board share."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codegen.library import c_text
from ...codegen.library.gathering import Files, pipeline_sources
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.pipeline_c import layouts
from ...codegen.pipelines.stage import Stage
from ...common.errors import StethosError
from ...reference.arrays import Samples
from ..building.compiler import harness_file

Records = dict[str, NDArray[np.signedinteger[Any]]]
"""Each stage's records, by the stage's name."""

LARGEST_BLOCK = 8192
CHANNEL_BYTES = 1 << 20
"""Room for one stage's records from one block."""

POISON = 0xA5
"""State is filled with this before init, so C that reads what it never set gives wrong bits."""

_CHANNEL = np.dtype([("offset", "<u4"), ("capacity", "<u4"), ("used", "<u4")])


def harness_sources(pipeline: Pipeline, root: Path) -> Files:
    """The pipeline's C with the harness that captures its records."""
    own = f"stethos_{pipeline.name}"
    table = "static const struct { uint32_t record, values; } harness_sizes[] ="
    parts = [
        f"typedef {own} harness_pipeline;\ntypedef {own}_stage harness_stage;",
        f"#define HARNESS_INIT {own}_init",
        c_text.block(table, layouts(pipeline)) + ";",
    ]
    return pipeline_sources(pipeline, root) | {
        "src/harness_stages.h": c_text.source([f"stethos/{pipeline.name}.h"], parts),
        "src/harness.c": harness_file("harness.c"),
    }


def cut(samples: Samples, sizes: Iterable[int]) -> Iterator[Samples]:
    """`samples` in blocks of `sizes`, repeated as needed."""
    start = 0
    for size in cycle(sizes):
        if start >= len(samples):
            return
        yield samples[start : start + size]
        start += size


class Session(ABC):
    """Push blocks, then `finish`. Only the records of the stages in `capture` are kept."""

    def __init__(self, pipeline: Pipeline, capture: Collection[Stage]) -> None:
        self._stages = pipeline.stages
        self._chunks: dict[Stage, list[bytes]] = {stage: [] for stage in capture}
        self._channels = np.zeros(len(self._stages), _CHANNEL)
        self._channels["capacity"] = [CHANNEL_BYTES * (stage in capture) for stage in self._stages]
        self._channels["offset"] = self._channels.nbytes + np.cumsum(self._channels["capacity"])
        self._capture_bytes = int(self._channels["offset"][-1])
        self._channels["offset"] -= self._channels["capacity"]

    def push(self, samples: Samples) -> None:
        """One call of the C's push, or several if the block is very large."""
        for start in range(0, max(len(samples), 1), LARGEST_BLOCK):
            self._push(np.ascontiguousarray(samples[start : start + LARGEST_BLOCK], "<i2"))
            self._drain()

    def take(self) -> Records:
        """The records that have come since the last call, which the session then forgets."""
        taken, self._chunks = self._chunks, {stage: [] for stage in self._chunks}
        return {s.name: s.record.decode(b"".join(chunks)) for s, chunks in taken.items()}

    def finish(self) -> Records:
        self._flush()
        self._drain()
        return self.take()

    def run(self, samples: Samples, sizes: Iterable[int] = (LARGEST_BLOCK,)) -> Records:
        """Push a whole recording in blocks of `sizes`, and finish."""
        for block in cut(samples, sizes):
            self.push(block)
        return self.finish()

    def _clear(self) -> None:
        self._write(self._channels.tobytes())

    def _drain(self) -> None:
        if not self._chunks:
            return
        channels = np.frombuffer(self._read(0, self._channels.nbytes), _CHANNEL).tolist()
        for stage, (offset, capacity, used) in zip(self._stages, channels, strict=True):
            if used > capacity:
                raise StethosError(f"{stage.name} emitted {used} bytes in one call, far too many")
            if used:
                self._chunks[stage].append(self._read(offset, used))
        self._clear()

    @abstractmethod
    def _push(self, samples: Samples) -> None: ...

    @abstractmethod
    def _flush(self) -> None: ...

    @abstractmethod
    def _read(self, offset: int, size: int) -> bytes:
        """Bytes of the capture area."""

    @abstractmethod
    def _write(self, data: bytes) -> None:
        """Set the start of the capture area."""
