"""The listening path, as it is after `stethos_init`, and with its controls in use."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...fixedpoint.listen import listen as fixed_listen
from ...reference import RATE
from ...reference.front_end.front_end import LAG
from ...reference.listen import listen
from ...reference.listen.controls import Settings
from ...reference.listen.listen import Source
from ..library.c_text import block
from ..pipelines.stage import SAMPLE, Blockwise, Record, Stage, Streaming, blocks

Layer = Callable[..., NDArray[Any]]


_JOB_LAGS = {"denoise": 120, "lung": 552}
"""The most by which each job's sound lags the front end's, with the pipeline's ticks."""


def source_lag(stage: Stage) -> int | None:
    """How late a stage's samples are at most, if it can be put in the path. No paper's can."""
    playable = stage.job in _JOB_LAGS and stage.method != "paper" and stage.record == SAMPLE
    return LAG + _JOB_LAGS[stage.job] if playable else None


@cache
def listening(rate: int) -> Stage:
    """The default settings, from the front end's output to an earpiece at `rate`."""

    def run(layer: Layer, x: NDArray[Any]) -> NDArray[Any]:
        return layer({"microphone": Source(x, LAG)}, {}, rate, len(x) * rate // RATE)

    return Stage(
        name="listen",
        source="listen",
        c=Streaming("stethos_listen", f"stethos_listen_init(self, {rate}, {LAG});"),
        record=SAMPLE,
        reference=partial(run, listen.listen),
        fixed=partial(run, fixed_listen.listen),
        job="listen",
        min_snr_db=40,
    )


LISTEN_RATE = 16000
LISTEN = listening(LISTEN_RATE)

_BLOCK, _RATE, _STEP = 32, 16125, 12
_PLAYED = _BLOCK * _RATE // RATE
_LAGS = {"microphone": LAG, "denoise": 120}
_SCRIPT = (
    Settings("bell", 12),
    Settings("diaphragm", 40),
    Settings("wide", 40, -20.5),
    Settings("wide", -7.25, 0, "denoise"),
    Settings("bell", 20, -3, "denoise"),
    Settings("bell", -100, -3, "denoise"),
    Settings("diaphragm", 6),
    Settings("diaphragm", 6),
)
"""Each holds for `_STEP` blocks, and then they start again."""

_GAIN_CYCLE, _GAIN_STEP_Q8 = 50, 9


def _controlled(layer: Layer, unit: float, x: NDArray[Any]) -> NDArray[Any]:
    """The second source is the first upside down, and the front end's gain is a saw-tooth."""
    count = len(x) // _BLOCK
    sources = {name: Source(y, _LAGS[name]) for name, y in zip(_LAGS, (x, -1 - x), strict=True)}
    changes = {n * _PLAYED: _SCRIPT[n // _STEP % len(_SCRIPT)] for n in range(0, count, _STEP)}
    gains_q8 = np.repeat(256 + np.arange(count) % _GAIN_CYCLE * _GAIN_STEP_Q8, _BLOCK)
    return blocks(layer(sources, changes, _RATE, count * _PLAYED, gains_q8 / unit), _PLAYED)


def _set(number: int, settings: Settings) -> str:
    source = f"STETHOS_SOURCE_{settings.source.upper()}, {_LAGS[settings.source]}"
    return block(
        f"if (self->blocks % {_STEP * len(_SCRIPT)} == {_STEP * number})",
        [
            f"stethos_listen_set_mode(&self->listen, STETHOS_MODE_{settings.mode.upper()});",
            f"stethos_listen_set_volume(&self->listen, {round(256 * settings.volume_db)});",
            f"stethos_listen_set_ceiling(&self->listen, {round(256 * settings.ceiling_db)});",
            f"stethos_listen_set_source(&self->listen, {source});",
        ],
    )


LISTEN_CONTROLS = Stage(
    name="listen_controls",
    source="listen",
    c=Blockwise(
        _BLOCK,
        "\n".join(
            [
                *(_set(*each) for each in enumerate(_SCRIPT)),
                f"const uint32_t gain_q8 = 256 + self->blocks++ % {_GAIN_CYCLE} * {_GAIN_STEP_Q8};",
                block(f"for (size_t i = 0; i < {_BLOCK}; i++)", ["out[i] = (int16_t)~in[i];"]),
                f"stethos_listen_write_gain(&self->listen, (int32_t)gain_q8, {_BLOCK});",
                f"stethos_listen_write(&self->listen, STETHOS_SOURCE_MICROPHONE, in, {_BLOCK});",
                f"stethos_listen_write(&self->listen, STETHOS_SOURCE_DENOISE, out, {_BLOCK});",
                f"stethos_listen_play(&self->listen, {_PLAYED}, out);",
            ]
        ),
        state="stethos_listen listen; uint32_t blocks;",
        init=f"stethos_listen_init(&self->listen, {_RATE}, {LAG});\nself->blocks = 0;",
    ),
    record=Record(np.int16, _PLAYED),
    reference=partial(_controlled, listen.listen, 256),
    fixed=partial(_controlled, fixed_listen.listen, 1),
    min_snr_db=40,
)
