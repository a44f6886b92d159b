import numpy as np
import pytest
from support import assert_bit_exact

from stethos.codegen.stages.legacy.murmur import TYPICAL_CYCLE
from stethos.fixedpoint.murmur.legacy import typical_cycle as fixed
from stethos.reference import synth
from stethos.reference.murmur.cycles import PERIOD, STFT_LAG
from stethos.reference.murmur.legacy import typical_cycle
from stethos.reference.murmur.legacy.typical_cycle import HEAD, KEPT, in_state
from stethos.reference.states import SYSTOLE

LENGTHS = np.array([12, 24, 10, 34])


def recording(count, systole=10.0):
    """Band levels and intervals of `count` equal cycles, and a quiet second after them."""
    frames = np.tile([20, systole, 19, 10], count).repeat(np.tile(LENGTHS, count))
    ends = 40 * np.tile(LENGTHS, count).cumsum()
    rows = np.column_stack(
        [np.append(0, ends[:-1]), ends, np.tile([1, 2, 3, 4], count), ends + 800]
    )
    return np.pad(frames, (1, 100), constant_values=10)[:, None].repeat(14, axis=1), rows


@pytest.fixture(params=["reference", "fixed"])
def run(request):
    def both(bands, rows):
        if request.param == "reference":
            return typical_cycle.typical_cycles(bands, rows, STFT_LAG)
        records = fixed.typical_cycles((bands * 256).astype(int), rows, STFT_LAG)
        return TYPICAL_CYCLE.to_float(records)

    return both


def systole_of(records):
    return in_state(records[-1, HEAD:], SYSTOLE)


def test_noise_in_a_third_of_the_cycles_is_left_out(run):
    bands, rows = recording(12)
    bands[:320] = np.maximum(bands[:320], 16)
    assert np.abs(systole_of(run(bands, rows)) - 10).max() < 0.2  # The plain mean is 12.


def test_a_murmur_louder_than_the_heart_sounds_is_kept(run):
    records = run(*recording(12, systole=26))
    assert records[-1, 1:HEAD].tolist() == [12, 12]
    assert (systole_of(records) == 26).all()


def test_a_dropout_does_not_hide_a_murmur(run):
    bands, rows = recording(12, systole=16)
    bands[90:120] = 2
    assert systole_of(run(bands, rows)).min() > 14


def test_cycles_whose_sounds_are_buried_are_not_clean(run):
    bands, rows = recording(6)
    bands[161:] = np.maximum(bands[161:], 19.5)
    assert run(bands, rows)[-1, 1:HEAD].tolist() == [6, 2]


def test_a_long_recording_keeps_its_clearest_cycles(run):
    bands, rows = recording(80)
    noisy = np.abs(np.arange(len(bands)) - 3200) > 900
    bands[noisy] = np.maximum(bands[noisy], 15)
    records = run(bands, rows)
    assert records[-1, 1:HEAD].tolist() == [80, KEPT]
    assert (systole_of(records) == 10).all()
    assert len(records) == 80 * 3200 // PERIOD + 1


def test_c_replaces_the_same_cycles():
    heart = synth.heart(24, (170, 90), murmurs=["mid-systolic"], floor=0.03).signal
    beat = synth.heart(3, 120, floor=0).signal[4000:6000]  # Equal cycles come to equal ranks.
    assert_bit_exact([TYPICAL_CYCLE], synth.to_samples(heart), synth.to_samples(np.tile(beat, 40)))
