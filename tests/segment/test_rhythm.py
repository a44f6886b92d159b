"""The rhythm, and the rate in any rhythm: on painted intervals, and on sounds."""

import numpy as np
import pytest
from support import assert_bit_exact

import stethos
from stethos._segments import segmentation
from stethos.codegen.pipelines.registry import select
from stethos.fixedpoint.segment import heart as fixed_heart
from stethos.fixedpoint.segment import rhythm as fixed_rhythm
from stethos.reference import RATE, synth
from stethos.reference.segment import heart, rhythm
from stethos.reference.segment.heart_rate import BPM
from stethos.reference.segment.rhythm import IRREGULAR, LONGEST, REGULAR, RHYTHM, VERDICT
from stethos.training.segment.rhythms import retimed

BREATHING = 0.7 * (1 + 0.08 * np.sin(np.arange(30) * 2 * np.pi / 6))
FIBRILLATION = np.random.default_rng(0).uniform(0.5, 1.1, 24)
TRIGEMINY = np.array([0.8, 0.55, 1.05] * 8)


def painted(periods_s, confidence_q6):
    starts = np.round(RATE * np.cumsum(np.append(0, periods_s))).astype(int)
    edges = (starts[:, None] + [0, 400, 1000, 1400]).ravel()
    states = np.resize([1, 2, 3, 4], len(edges) - 1)
    return np.column_stack([edges[:-1], edges[1:], states, edges[1:], 0 * states + confidence_q6])


@pytest.fixture(params=["float", "fixed"])
def records(request):
    def run(periods_s, confidence_q6=64):
        rated = painted(periods_s, confidence_q6)
        if request.param == "float":
            return rhythm.rates_and_rhythms(heart.judged_intervals(rated / [1, 1, 1, 1, 64]))
        judged = fixed_heart.judged_intervals(rated)
        return fixed_rhythm.rates_and_rhythms(judged) / fixed_rhythm.UNITS

    return run


@pytest.mark.parametrize("periods", [FIBRILLATION, TRIGEMINY, np.array([0.5, 1.1] * 8)])
def test_an_irregular_rate_counts_every_beat(records, periods):
    last = records(periods)[-1]
    assert last[RHYTHM + VERDICT] == IRREGULAR
    assert last[BPM] == pytest.approx(60 / periods[-8:].mean(), abs=0.02)
    assert last[RHYTHM + LONGEST] / RATE == pytest.approx(periods.max(), abs=0.001)


def test_a_swing_with_the_breath_is_regular(records):
    assert records(BREATHING)[-1, RHYTHM + VERDICT] == REGULAR


def test_one_missed_beat_changes_neither_rhythm_nor_rate(records):
    last = records([0.7] * 8 + [1.4] + [0.7] * 4)[-1]
    assert last[[RHYTHM + VERDICT, BPM]] == pytest.approx([REGULAR, 60 / 0.7], abs=0.02)


def test_uneven_faint_beats_give_no_verdict(records):
    last = records(np.tile(TRIGEMINY, 2), confidence_q6=18)[-1]
    assert last[BPM] > 0
    assert last[RHYTHM + VERDICT] == rhythm.UNKNOWN


def test_a_verdict_takes_five_beats(records):
    assert [records([0.8] * n)[-1, RHYTHM + VERDICT] for n in (3, 4)] == [rhythm.UNKNOWN, REGULAR]


def test_a_long_regular_past_is_forgotten(records):
    assert records([0.8] * 1000 + [*TRIGEMINY] * 2)[-1, RHYTHM + VERDICT] == IRREGULAR


def played_to(periods_s):
    source = synth.heart(8, 80, seed=1)
    return synth.to_samples(retimed(source.signal, source.states, periods_s)[0])


@pytest.mark.parametrize(
    ("periods", "verdict"),
    [(BREATHING, "regular"), (FIBRILLATION, "irregular"), (TRIGEMINY, "irregular")],
)
def test_analyze(periods, verdict):
    found = stethos.analyze(stethos.Audio.from_array(played_to(periods))).to_json()
    assert found["heart_rate_bpm"] == pytest.approx(60 / periods.mean(), rel=0.02)
    longest = pytest.approx(periods.max(), abs=0.05)
    assert found["rhythm"] == {"verdict": verdict, "longest_period_s": longest}


@pytest.mark.parametrize("pause_s", [1.6, 2.2, 3.0])
def test_a_pause_is_the_longest_period(pause_s):
    samples = played_to(np.array([0.8] * 8 + [pause_s] + [0.8] * 6))
    found = stethos.analyze(stethos.Audio.from_array(samples))
    assert found.rhythm.longest_period_s == pytest.approx(pause_s, abs=0.05)
    assert_bit_exact(select(["segment"]), samples)


def test_a_noise_is_no_pause():
    signal = synth.heart(16, 75, seed=2).signal
    signal[7 * RATE : 9 * RATE] = np.random.default_rng(0).normal(0, 2, 2 * RATE)
    found = stethos.analyze(stethos.Audio.from_array(synth.to_samples(signal)))
    assert found.rhythm.longest_period_s < 1


@pytest.mark.parametrize("bpm", [20, 25, 30, 33])
def test_a_very_slow_rate_is_right_or_withheld(bpm):
    found = stethos.analyze(stethos.Audio.from_array(played_to(np.full(10, 60 / bpm))))
    if found.heart_rate_bpm is None:
        assert bpm < 33 and found.heart_rate_reason
    else:
        assert found.heart_rate_bpm == pytest.approx(bpm, rel=0.03)


@pytest.mark.parametrize(("confidence_q6", "warnings"), [(18, 1), (64, 0)])
def test_uneven_faint_beats_give_a_warning(confidence_q6, warnings):
    judged = heart.judged_intervals(
        painted(np.tile(TRIGEMINY, 2), confidence_q6) / [1, 1, 1, 1, 64]
    )
    both = rhythm.rates_and_rhythms(judged)
    outputs = judged, both[:, :RHYTHM], heart.signals(judged), both[:, RHYTHM:]
    found = segmentation(outputs, judged[-1, 1] / RATE)
    assert found.heart_rate_bpm
    assert len(found.warnings) == warnings


def test_another_method_gives_no_rhythm():
    found = stethos.analyze(stethos.Audio.from_array(played_to(BREATHING)), method="unjudged")
    assert found.heart_rate_bpm
    assert found.to_json()["rhythm"] == {"verdict": "unknown", "longest_period_s": None}


@pytest.mark.parametrize("bpm", [230, 250, 280])
def test_a_very_fast_heart_is_not_halved(bpm):
    signal = synth.heart(20, bpm / 2, seed=bpm).signal[::2]
    found = stethos.analyze(stethos.Audio.from_array(synth.to_samples(signal)))
    assert found.heart_rate_bpm == pytest.approx(bpm, rel=0.03)


def test_c_agrees_on_a_rhythm_that_outlasts_the_memory():
    assert_bit_exact(
        select(["segment"]), played_to(np.concatenate([BREATHING, *[FIBRILLATION] * 2]))
    )
