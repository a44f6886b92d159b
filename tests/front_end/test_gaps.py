import numpy as np
import pytest
import scipy
from faulty_sounds import heart, level_db, run, words
from support import assert_bit_exact

from stethos import Audio, analyze
from stethos.board_sim.running.front_end import HostFrontEnd
from stethos.board_sim.running.host import HostLibrary
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.lost import LOST
from stethos.reference import synth
from stethos.reference.front_end import status
from stethos.reference.front_end.front_end import RATES
from stethos.reference.front_end.lost import lost_hops, marked
from stethos.reference.states import SYSTOLE

LOW_PASS = scipy.signal.butter(4, (30, 100), "bandpass", fs=4000, output="sos")
RUMBLE = np.round(scipy.signal.sosfilt(LOW_PASS, np.random.default_rng(0).normal(0, 15000, 40000)))
EVERY_TENTH = np.arange(len(RUMBLE)) // 120 % 10 == 5


@pytest.mark.parametrize("rate", RATES)
def test_zeros_and_a_told_gap_are_the_same_and_time_stays_true(rate):
    x = heart(2.0, rate) + 500
    start, count = rate // 2, rate // 20
    told = HostFrontEnd(rate)
    told.push(words(x[:start]))
    told.push_gap(count)
    told.push(words(x[start + count :]))
    result, whole = told.finish(), run(x, rate).samples
    x[start : start + count] = 0
    assert np.array_equal(result.samples, run(x, rate).samples)
    assert result.status[:, [status.FLAGS, status.LOST]].tolist() == [[status.GAPS, count], [0, 0]]
    changed = np.flatnonzero(result.samples != whole)
    assert 2000 - 8 <= changed[0] <= changed[-1] <= 2200 + 8 + 16
    assert set(np.flatnonzero(lost_hops(result.samples))) == set(range(50, 55)) | (
        {55} if rate != 4000 else set()
    )


def test_a_bridge_has_neither_the_hole_nor_the_clicks_of_zeros():
    zeroed = RUMBLE * ~EVERY_TENTH
    bridged = run(zeroed).samples
    assert level_db(bridged[EVERY_TENTH]) == pytest.approx(level_db(RUMBLE), abs=4)
    sections = scipy.signal.butter(6, 500, "highpass", fs=4000, output="sos")
    clean, holed, mended = (
        level_db(scipy.signal.sosfilt(sections, x)[100:]) for x in (RUMBLE, zeroed, bridged)
    )
    assert holed > clean + 30
    assert mended < clean + 8


def test_a_long_gap_fades_and_is_marked_throughout():
    x = RUMBLE.copy()
    x[4000:16000] = 0
    y = run(x).samples
    assert y[12000:16000].std() < RUMBLE.std() / 100
    assert lost_hops(y)[100:400].all()


def test_silence_that_a_sound_fades_into_is_not_lost():
    time = np.arange(20000)
    bursts = np.round(9000 * np.sin(time / 9) * np.exp(-(((time % 2000 - 500) / 80) ** 2)))
    impulse = 20000.0 * (time == 1000)
    coarse = np.round(heart(5.0) / 1024) * 1024
    for x in (bursts, impulse, coarse, 0 * impulse):
        result = run(x)
        assert np.array_equal(result.samples, x)
        assert not result.status[:, status.LOST].any()


def test_only_marked_samples_are_flagged():
    x = RUMBLE[:4000].astype(np.int16)
    x[410:520] = marked(x)[410:520]
    assert np.flatnonzero(lost_hops(x)).tolist() == [10, 11, 12]
    assert_bit_exact([LOST], x, x[:450])
    in_hops = HostLibrary(Pipeline([LOST])).start().run(x, [40])
    assert np.array_equal(in_hops["lost"], lost_hops(x))


@pytest.mark.parametrize(("murmurs", "wrong"), [([], "present"), (["holosystolic"], "absent")])
def test_lost_systoles_are_evidence_neither_for_a_murmur_nor_against_one(murmurs, wrong):
    made = synth.heart(12.0, murmurs=murmurs)
    x = synth.to_samples(made.signal)
    for start, end, _ in made.states[made.states[:, 2] == SYSTOLE]:
        x[round(start * 4000) : round(end * 4000)] = 0
    assert analyze(Audio.from_array(x)).murmur.verdict != wrong
