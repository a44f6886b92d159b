"""The front end. Each of its stages reads the audio as being at its own rate."""

from functools import partial
from typing import Any

import numpy as np

from ...common.errors import StethosError
from ...fixedpoint.front_end import front_end as fixed_front_end
from ...fixedpoint.front_end import microphone as fixed_microphone
from ...fixedpoint.front_end import spikes as fixed_spikes
from ...fixedpoint.front_end.status import status_in_units
from ...reference import RATE
from ...reference.arrays import Floats, Ints
from ...reference.front_end import front_end, microphone, spikes, status
from ...reference.front_end.faults import with_faults
from ...reference.front_end.gaps import BITS
from ..pipelines.stage import SAMPLE, Record, Stage, Streaming

STATUS = Record(np.int32, status.COLUMNS, "stethos_status")
FAULTY_RATE = 16000


def _filter(rate: int) -> Stage:
    init = f"stethos_microphone_init(self, &stethos_microphone_{rate});"
    return Stage(
        name=f"microphone_{rate}",
        source="microphone",
        c=Streaming("stethos_microphone", init, flushes=True),
        record=SAMPLE,
        reference=partial(microphone.to_firmware_rate, rate=rate),
        fixed=partial(fixed_microphone.to_firmware_rate, rate=rate),
        min_snr_db=15,
    )


def c_rate(rate: int) -> str:
    """The `stethos_microphone_rate` that stands for `rate` in C."""
    return "NULL" if rate == RATE else f"&stethos_microphone_{rate}"


def _whole(rate: int) -> Stage:
    init = f"stethos_front_end_init(self, {c_rate(rate)}, NULL);"
    return Stage(
        name=f"front_end_{rate}",
        source="front_end",
        c=Streaming("stethos_front_end", init, flushes=True),
        record=SAMPLE,
        reference=lambda x: front_end.condition(x, rate).samples,
        fixed=lambda x: fixed_front_end.condition(x << 16, rate).samples,
        min_snr_db=10,
    )


def _faulty_reference(x: Floats) -> front_end.Conditioned:
    samples, reported = with_faults(x.astype(np.int64), FAULTY_RATE)
    return front_end.condition(samples / 2**16, FAULTY_RATE, reported)


def _faulty_fixed(x: Ints) -> fixed_front_end.Conditioned:
    """The front end's results for the sound `x` from the poor microphone of `faults`."""
    samples, reported = with_faults(x, FAULTY_RATE)
    return fixed_front_end.condition(samples, FAULTY_RATE, reported)


def _faulty(name: str, result: str, **fields: Any) -> Stage:
    """The stage that emits one `result` of the front end behind the poor microphone."""
    init = f"stethos_faulty_init(self, {c_rate(FAULTY_RATE)}, {int(fields['record'] is STATUS)});"
    return Stage(
        name=name,
        source="faults",
        c=Streaming("stethos_faulty", init, flushes=True),
        reference=lambda x: getattr(_faulty_reference(x), result),
        fixed=lambda x: getattr(_faulty_fixed(x), result),
        **fields,
    )


SPIKES = Stage(
    name="spikes",
    source="spikes",
    c=Streaming("stethos_spikes", f"stethos_spikes_init(self, {RATE});", flushes=True),
    record=SAMPLE,
    reference=partial(spikes.remove_spikes, rate=RATE),
    fixed=lambda x: fixed_spikes.remove_spikes(x << BITS, RATE) >> BITS,
    min_snr_db=40,
)
"""The spike remover alone, at 4 kHz. `stethos_push` runs it first, at the rate of its input."""

INPUT_RATES = {_filter(rate): rate for rate in (8000, 16000, 16125)}
MICROPHONE_8000, MICROPHONE_16000, MICROPHONE_16125 = INPUT_RATES
"""The filter alone."""

FRONT_ENDS = {rate: _whole(rate) for rate in front_end.RATES}
(
    FRONT_END_4000,
    FRONT_END_8000,
    FRONT_END_16000,
    FRONT_END_16125,
    FRONT_END_32000,
    FRONT_END_44100,
    FRONT_END_48000,
) = FRONT_ENDS.values()

FRONT_END_FAULTS = _faulty("front_end_faults", "samples", record=SAMPLE, min_snr_db=15)
FRONT_END_STATUS = _faulty(
    "front_end_status",
    "status",
    record=STATUS,
    to_float=status_in_units,
    signal=lambda records: records[:, [status.LEVEL, status.GAIN, status.MAINS_HZ]],
    min_snr_db=15,
)

RATE_OF = (
    {SPIKES: RATE}
    | INPUT_RATES
    | {stage: rate for rate, stage in FRONT_ENDS.items()}
    | dict.fromkeys([FRONT_END_FAULTS, FRONT_END_STATUS], FAULTY_RATE)
)
"""Every stage of the front end, with the rate at which it reads the audio."""


def front_end_stages(rate: int) -> tuple[Stage, ...]:
    """What `stethos_push` runs after the spike remover, for int16 samples at `rate`."""
    if rate not in FRONT_ENDS:
        rates = ", ".join(map(str, FRONT_ENDS))
        raise StethosError(f"the firmware takes no input at {rate} Hz; its rates are {rates}")
    return (FRONT_ENDS[rate],)
