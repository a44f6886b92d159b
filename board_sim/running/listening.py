"""Runs the listening path on any back end, with any settings and the front end's gains."""

import numpy as np

from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.stage import Blockwise, Record, Stage
from ...common.files import PathLike
from ...fixedpoint.arith import quantise, saturate
from ...fixedpoint.listen import listen as fixed_listen
from ...fixedpoint.listen.limiter import DB_BITS
from ...reference import RATE
from ...reference.arrays import Floats, Samples
from ...reference.front_end.level import MOST_GAIN
from ...reference.listen import listen
from ...reference.listen.controls import FRAME, MODES, Settings
from ...reference.listen.listen import Source
from .backends import Runner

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
    x, gains = (np.pad(each, (0, max(spare, 0)), "edge") for each in (source.samples, gains))
    undone = gains.clip(1, MOST_GAIN)  # Reading a float file can give others than firmware does.
    if (undone != gains).any():
        x, gains = saturate(quantise(x * (undone / gains))), undone
    given = {settings.source: Source(x, source.lag)}, {0: settings}, rate, count
    if backend == "reference":
        return np.asarray(listen.listen(*given, gains).round(), np.int16)
    gains_q8 = quantise(gains, _GAIN_BITS).clip(max=fixed_listen.MOST_GAIN_Q8)
    if backend == "fixed":
        return fixed_listen.listen(*given, gains_q8).astype(np.int16)

    frames = np.empty((len(x) // FRAME, _SAMPLES + FRAME), np.int16)
    frames[:, _MODE] = MODES.index(settings.mode)
    frames[:, [_VOLUME, _CEILING]] = quantise([settings.volume_db, settings.ceiling_db], DB_BITS)
    frames[:, _GAIN] = gains_q8[FRAME - 1 :: FRAME].astype(np.int16)
    late = source.lag // FRAME  # As in firmware, since the delay line is shorter than some lags.
    frames[:, _ARRIVED] = FRAME * (np.arange(len(frames)) >= late)
    frames[:, _SAMPLES:] = np.roll(x[: len(frames) * FRAME].reshape(-1, FRAME), late, axis=0)
    stage = _stage(rate, source.lag)
    rows = Runner(Pipeline([stage]), backend, board).records(frames.ravel())[stage.name]
    return np.asarray(rows[:, 1:][np.arange(rows.shape[1] - 1) < rows[:, :1]][:count], np.int16)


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
