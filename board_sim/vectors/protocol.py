"""The computer's side of the runner's protocol, which `runner.c` describes."""

import struct
import time
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...common.errors import StethosError
from ...reference.arrays import Samples
from ..running.session import cut
from .links import Link

VERSION = 1
BLOCKS = (256, 1, 255, 64, 0, 256, 199, 256, 3, 256)
"""The sizes that samples are pushed in. A runner takes up to 256."""

_END, _ESCAPE = b"\xc0", b"\xdb"
_HELLO, _NOTES, _LIST, _START, _PUSH, _FLUSH, _SELF_TEST, _DATA, _DONE, _FAILED = b"HNLSPFTDKE"
_LOST = "a byte was lost or changed on the way"
_CAUSES = {
    1: f"the runner got a damaged request: {_LOST}",
    2: "the runner has lost its place: the board was reset",
    3: "the runner refused a request",
}
_HELLO_AGAIN_S = 1.0
_LONGEST_REPLY = 1 << 20


class Tally(NamedTuple):
    """The length and CRC-32 of a stage's records."""

    size: int
    crc32: int

    @classmethod
    def of(cls, data: bytes) -> "Tally":
        return cls(len(data), zlib.crc32(data))


@dataclass(frozen=True)
class Held:
    """A pipeline that can be run, and the memory that it needs for that."""

    name: str
    stages: tuple[str, ...]
    size: int = 0


@dataclass(frozen=True)
class Run:
    """`cycles` is 0 unless the board has a counter."""

    tallies: dict[str, Tally]
    cycles: int = 0


class RunnerClient:
    """Asks a runner what it holds, and then runs recordings on it."""

    def __init__(self, link: Link) -> None:
        self._link, self._unread, self._sequence = link, b"", 0
        hello = self._hello()
        if (version := int.from_bytes(hello[:4], "little")) != VERSION:
            raise StethosError(f"the runner speaks version {version}, and this release {VERSION}")
        _, self.memory, self.self_test_size = _unpack("<3I", hello)
        notes = [note.decode(errors="replace").split() for note in self._ask(_NOTES)[:-1]]
        self.library = next((note[1] for note in notes if note[0] == "library"), "unknown")
        self.models = {note[1]: note[2] for note in notes if note[0] == "model"}
        self.pipelines = []
        for entry in self._ask(_LIST)[:-1]:
            name, *stages = entry[4:].decode(errors="replace").split()
            self.pipelines.append(Held(name, tuple(stages), *_unpack("<I", entry[:4])))

    def run(self, pipelines: Sequence[Held], samples: Samples) -> dict[Held, Run]:
        """Run each pipeline, sending the samples once for as many as fit the runner's memory."""
        runs = {}
        for group in self._groups(pipelines):
            _, report = self._play(group, samples)
            words = iter(_unpack("<" + "".join(f"Q{2 * len(p.stages)}I" for p in group), report))
            for pipeline in group:
                cycles = next(words)
                tallies = {stage: Tally(next(words), next(words)) for stage in pipeline.stages}
                runs[pipeline] = Run(tallies, cycles)
        return runs

    def records(self, pipeline: Held, stage: str, samples: Samples) -> bytes:
        """All that one stage emits."""
        return self._play([pipeline], samples, pipeline.stages.index(stage))[0]

    def self_test(self) -> bool:
        return _unpack("<I", self._ask(_SELF_TEST)[-1]) == (1,)

    def _groups(self, pipelines: Sequence[Held]) -> list[list[Held]]:
        groups: list[list[Held]] = []
        for pipeline in sorted(pipelines, key=lambda each: -each.size):
            roomy = (g for g in groups if sum(p.size for p in g) + pipeline.size <= self.memory)
            if (group := next(roomy, None)) is None:
                groups.append(group := [])
            group.append(pipeline)
        return groups

    def _play(self, group: list[Held], samples: Samples, fetched: int = -1) -> tuple[bytes, bytes]:
        numbers = [fetched, *map(self.pipelines.index, group)]
        self._ask(_START, struct.pack(f"<{len(numbers)}h", *numbers))
        records = []
        for block in cut(samples, BLOCKS):
            records += self._ask(_PUSH, block.astype("<i2").tobytes())[:-1]
        *last, report = self._ask(_FLUSH)
        return b"".join(records + last), report

    def _hello(self) -> bytes:
        """A board may still be starting, or printing, so this alone is asked again."""
        deadline, heard = time.monotonic() + self._link.timeout_s, False
        while True:
            self._link.send(_END)
            self._send(_HELLO, b"")
            again = min(deadline, time.monotonic() + _HELLO_AGAIN_S)
            while (frame := self._next_frame(again)) is not None:
                heard = True
                if _is_intact(frame) and tuple(frame[:2]) == (_DONE, self._sequence):
                    return frame[2:-4]
                if time.monotonic() > again + _HELLO_AGAIN_S:
                    break
            if time.monotonic() >= deadline:
                what = "nothing that a runner would send" if heard or self._unread else "no reply"
                raise StethosError(
                    f"{what} in {self._link.timeout_s:g} s."
                    " Check the port, the baud rate, and that the runner is running"
                )

    def _ask(self, kind: int, payload: bytes = b"") -> list[bytes]:
        """The payloads of the reply's frames, of which the last is DONE's."""
        self._send(kind, payload)
        return list(self._reply())

    def _reply(self) -> Iterator[bytes]:
        size = 0
        while size < _LONGEST_REPLY:
            frame = self._next_frame(time.monotonic() + self._link.timeout_s)
            if frame is None:
                raise StethosError(
                    f"no {'whole ' * bool(self._unread)}reply in {self._link.timeout_s:g} s:"
                    " the board has crashed or is stuck, or a byte was lost"
                )
            if not _is_intact(frame):
                raise StethosError(f"a reply is damaged: {_LOST}")
            kind, sequence, payload = frame[0], frame[1], frame[2:-4]
            if kind == _FAILED:
                raise StethosError(_CAUSES.get(int.from_bytes(payload, "little"), _CAUSES[3]))
            if sequence != self._sequence or kind not in (_DATA, _DONE):
                raise StethosError("a reply belongs to another request")
            yield payload
            if kind == _DONE:
                return
            size += len(frame)
        raise StethosError("a reply does not end: a stage is emitting without pause")

    def _send(self, kind: int, payload: bytes) -> None:
        self._sequence = (self._sequence + 1) % 256
        frame = bytes([kind, self._sequence]) + payload
        frame += struct.pack("<I", zlib.crc32(frame))
        self._link.send(frame.replace(_ESCAPE, b"\xdb\xdd").replace(_END, b"\xdb\xdc") + _END)

    def _next_frame(self, deadline: float) -> bytes | None:
        while _END not in self._unread:
            self._unread += self._link.receive()
            if _END not in self._unread and time.monotonic() >= deadline:
                return None
        frame, _, self._unread = self._unread.partition(_END)
        return frame.replace(b"\xdb\xdc", _END).replace(b"\xdb\xdd", _ESCAPE)


def _is_intact(frame: bytes) -> bool:
    return len(frame) >= 6 and struct.pack("<I", zlib.crc32(frame[:-4])) == frame[-4:]


def _unpack(layout: str, payload: bytes) -> tuple[int, ...]:
    try:
        return struct.unpack(layout, payload)
    except struct.error as error:
        raise StethosError("a reply has the wrong length") from error
