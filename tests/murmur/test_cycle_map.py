import numpy as np
import pytest
from support import assert_bit_exact

from stethos.codegen.stages.murmur import MEAN_CYCLE
from stethos.fixedpoint.murmur import cycle_map as fixed
from stethos.reference import synth
from stethos.reference.murmur import cycle_map
from stethos.reference.murmur.cycle_map import CLEAN, END, FOUND, HEAD, HEARD, KEPT, SLICE_STATES
from stethos.reference.states import DIASTOLE, SYSTOLE
from stethos.training.devices import lose_packets, through_front_end


def recording(diastoles, systole=9.0, delay=800):
    """The lost hops, band levels and intervals of cycles with those diastoles, in hops.

    The levels are multiples of 0.75, which a held cell keeps exactly.
    """
    lengths = np.array([[12, 24, 10, diastole] for diastole in diastoles]).ravel()
    ends = 40 * lengths.cumsum()
    states = np.resize([1, 2, 3, 4], len(ends))
    frames = np.pad(np.array([21, systole, 18, 9])[states - 1].repeat(lengths), (1, 100), "edge")
    rows = np.column_stack([ends - 40 * lengths, ends, states, ends + delay])
    return np.zeros(len(frames), int), frames[:, None].repeat(14, axis=1), rows


@pytest.fixture(params=["reference", "fixed"])
def last(request):
    def record(lost, bands, rows):
        if request.param == "reference":
            return cycle_map.cycle_maps(lost, bands, rows)[-1]
        return fixed.to_float(fixed.cycle_maps(lost, (bands * 256).astype(int), rows))[-1]

    return record


def levels(record, state):
    return record[HEAD:][: cycle_map.LEVELS].reshape(len(SLICE_STATES), -1)[
        state == SLICE_STATES, 0
    ]


def test_noise_in_a_third_of_the_cycles_is_left_out(last):
    lost, bands, rows = recording([34] * 12)
    bands[:320] = np.maximum(bands[:320], 15)
    left = 6 / 3 ** (1 + cycle_map.PASSES)
    assert levels(last(lost, bands, rows), SYSTOLE) == pytest.approx(9 + left, abs=0.02)


def test_noise_that_comes_and_goes_has_spread_and_a_murmur_has_none(last):
    lost, bands, rows = recording([34] * 12, systole=15)
    for start, end in rows[3::12, :2] // 40 + 1:
        bands[start:end, :2] = 15
    systole, diastole = last(lost, bands, rows)[HEAD + cycle_map.CELLS :].reshape(2, -1)
    assert diastole[0] == pytest.approx(2 - 2 / 9, abs=0.02)
    assert not systole.any()
    assert not diastole[1:].any()


def test_sounds_at_either_end_of_diastole_keep_their_slices_in_any_rhythm(last):
    lost, bands, rows = recording([44, 90, 60, 110, 50, 76])
    for start, end in rows[3::4, :2] // 40 + 1:
        bands[start + 6 : start + 12] = bands[end - 12 : end - 6] = 15
    wanted = [9, 9, 15, 15, 9, 9, 9, 9, 9, 9, 15, 15, 9, 9]
    assert levels(last(lost, bands, rows), DIASTOLE).tolist() == wanted


@pytest.mark.parametrize("made_up", [3, 30])
def test_lost_hops_have_no_weight(last, made_up):
    lost, bands, rows = recording([34] * 12, systole=14)
    clean = last(lost, bands, rows)
    lost[np.arange(len(lost)) % 17 < 5] = 1
    bands[np.roll(lost, 1) > 0] = made_up
    gappy = last(lost, bands, rows)
    assert np.array_equal(gappy[HEAD:], clean[HEAD:])
    assert 6 <= gappy[HEARD] < clean[HEARD] == 12


def test_a_slice_that_is_always_lost_was_never_heard(last):
    lost, bands, rows = recording([34] * 6)
    lost[np.isin(np.arange(len(lost)) % 80, range(18, 30))] = 1
    assert last(lost, bands, rows)[[CLEAN, HEARD]].tolist() == [6, 0]


def test_the_clearest_cycles_are_held_and_times_pass_16_bits(last):
    lost, bands, rows = recording([34] * 3 * KEPT)
    bands[80 * KEPT + 1 :] = np.maximum(bands[80 * KEPT + 1 :], 12)
    record = last(lost, bands, rows)
    assert record[[END, FOUND, CLEAN]].tolist() == [3 * KEPT * 3200, 3 * KEPT, KEPT]
    assert (levels(record, SYSTOLE) == 9).all()


def test_a_cycle_that_has_left_the_history_is_not_used(last):
    assert last(*recording([34, 180, 34], delay=8000))[FOUND] == 2


def test_c_agrees_with_gaps_at_any_rate():
    rng = np.random.default_rng(0)
    hearts = [synth.to_samples(synth.heart(20, bpm).signal) for bpm in (36, (60, 200))]
    assert_bit_exact([MEAN_CYCLE], *(through_front_end(lose_packets(x, rng, 0.2)) for x in hearts))
