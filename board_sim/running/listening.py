"""Runs the listening path on any back end, with any settings and the front end's gains."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.stage import Blockwise, Record, Stage
from ...common.files import PathLike
from ...fixedpoint.arith import quantise, saturate, wide
from ...fixedpoint.listen import listen as fixed_listen
from ...fixedpoint.listen.limiter import DB_BITS
from ...reference import RATE
from ...reference.arrays import Floats, Ints, Samples
from ...reference.front_end.level import MOST_GAIN
from ...reference.listen import listen
from ...reference.listen.controls import FRAME, MODES, Settings
from ...reference.listen.listen import Source
from .backends import Runner
from .host import HostLibrary

_MODE, _VOLUME, _CEILING, _GAIN, _ARRIVED, _SAMPLES = range(6)
"""The compiled C reads its settings from its input, so that one build serves them all."""

_GAIN_BITS = 8


def play(
    source: Source,
    gains: Floats,
    settings: Settings,
    rate: int,
    count: int,
    backend: str,
    board: PathLike,
) -> Samples:
    """`count` samples at `rate`. `gains`, one for each of the source's samples, are undone."""
    spare = -(-count * RATE // (rate * FRAME)) * FRAME + FRAME - len(source.samples)
    padding = 0, max(spare, 0)
    x, gains = np.pad(wide(source.samples), padding, "edge"), np.pad(gains, padding, "edge")
    undone = gains.clip(1, MOST_GAIN)  # Reading a float file can give others than firmware does.
    if (undone != gains).any():
        x, gains = saturate(quantise(x * (undone / gains))), undone
    given = {settings.source: Source(x, source.lag)}, {0: settings}, rate, count
    if backend == "reference":
        return np.asarray(listen.listen(*given, gains).round(), np.int16)
    if backend == "fixed":
        return fixed_listen.listen(*given, _in_q8(gains)).astype(np.int16)

    frames = _frames(x, gains, settings)
    late = source.lag // FRAME  # As in firmware, since the delay line is shorter than some lags.
    frames[:, _ARRIVED] = FRAME * (np.arange(len(frames)) >= late)
    frames[:, _SAMPLES:] = np.roll(frames[:, _SAMPLES:], late, axis=0)
    stage = _stage(rate, source.lag)
    rows = Runner(Pipeline([stage]), backend, board).records(frames.ravel())[stage.name]
    return _played(rows)[:count]


class HostListening:
    """The C on this machine, for the front end's output as it arrives. It plays at `rate`."""

    def __init__(self, rate: int) -> None:
        self._stage = _stage(rate, 0)
        self._session = HostLibrary(Pipeline([self._stage])).start()
        self._waiting = np.empty((2, 0))

    def play(self, samples: Samples, gains: Floats, settings: Settings) -> Samples:
        """What the earpiece gets next. Samples short of a whole frame wait for the next call."""
        given = np.hstack([self._waiting, np.stack([samples, gains], dtype=float)])
        frames = _frames(given[0], given[1], settings)
        self._waiting = given[:, len(frames) * FRAME :]
        self._session.push(frames.ravel())
        return _played(self._session.take()[self._stage.name])


def _in_q8(gains: Floats) -> Ints:
    return quantise(gains, _GAIN_BITS).clip(max=fixed_listen.MOST_GAIN_Q8)


def _frames(x: NDArray[Any], gains: Floats, settings: Settings) -> Samples:
    """The input of `_stage`: a row for each whole frame of `x`."""
    frames = np.empty((len(x) // FRAME, _SAMPLES + FRAME), np.int16)
    frames[:, _MODE] = MODES.index(settings.mode)
    frames[:, [_VOLUME, _CEILING]] = quantise([settings.volume_db, settings.ceiling_db], DB_BITS)
    frames[:, _GAIN] = _in_q8(gains[FRAME - 1 :: FRAME]).astype(np.int16)
    frames[:, _ARRIVED] = FRAME
    frames[:, _SAMPLES:] = x[: len(frames) * FRAME].reshape(-1, FRAME)
    return frames


def _played(rows: NDArray[Any]) -> Samples:
    return np.asarray(rows[:, 1:][np.arange(rows.shape[1] - 1) < rows[:, :1]], np.int16)


def _stage(rate: int, lag: int) -> Stage:
    """Each record is a frame's outputs after their number. It has no twins in Python."""
    call = f"""stethos_listen *listen = &self->listen;
stethos_listen_set_mode(listen, (stethos_mode)in[{_MODE}]);
stethos_listen_set_volume(listen, in[{_VOLUME}]);
stethos_listen_set_ceiling(listen, in[{_CEILING}]);
stethos_listen_write_gain(listen, (uint16_t)in[{_GAIN}], {FRAME});
stethos_listen_write(listen, STETHOS_SOURCE_MICROPHONE, in + {_SAMPLES}, (size_t)in[{_ARRIVED}]);
self->owed += {FRAME * rate};
out[0] = (int16_t)(self->owed / {RATE});
self->owed %= {RATE};
stethos_listen_play(listen, (size_t)out[0], out + 1);"""
    return Stage(
        name="listen",
        source="listen",
        c=Blockwise(
            _SAMPLES + FRAME,
            call,
            state="stethos_listen listen; uint32_t owed;",
            init=f"stethos_listen_init(&self->listen, {rate}, {lag});\nself->owed = 0;",
        ),
        record=Record(np.int16, 1 + -(-FRAME * rate // RATE)),
        reference=np.asarray,
        fixed=np.asarray,
    )
