"""The judgement of whether a heart is being heard, on painted intervals and on sounds."""

import numpy as np
import pytest
from support import assert_bit_exact

import stethos
from stethos.board_sim.running.backends import Runner
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.pipelines.registry import select
from stethos.fixedpoint.segment import heart as fixed_heart
from stethos.reference import RATE, synth
from stethos.reference.murmur import verdict
from stethos.reference.segment import heart
from stethos.reference.segment.heart import HEARD, SIGNAL, START, STRENGTH, TIME
from stethos.reference.states import STATE

STAGES = select(["segment", "murmur"])
AIR = [(0.4, 0, 1)]


def beats(periods_s, confidence):
    lengths = [(0.1, 0.2, 0.1, period - 0.4) for period in periods_s]
    return [(s, state, confidence) for beat in lengths for state, s in enumerate(beat, 1)]


def in_fixed_point(rated):
    return (
        fixed_heart.judged_intervals(np.round(rated * [1, 1, 1, 1, 64]).astype(int))
        / fixed_heart.UNITS
    )


@pytest.fixture(params=[heart.judged_intervals, in_fixed_point], ids=["float", "fixed"])
def judge(request):
    def run(rows):
        lengths, states, confidences = np.array(rows).T
        ends = np.round(RATE * lengths.cumsum())
        return request.param(
            np.column_stack([np.append(0, ends[:-1]), ends, states, ends, confidences])
        )

    return run


def heard_s(judged):
    return judged[judged[:, SIGNAL + HEARD] > 0, SIGNAL + TIME] / RATE


def test_clear_beats_are_a_heart_by_the_third_in_any_rhythm(judge):
    for periods in ([0.8] * 8, [0.5, 1.1, 0.7, 1.3] * 2):
        judged = judge(beats(periods, 0.8))
        assert periods[0] < heard_s(judged)[0] <= sum(periods[:3]) + 0.01
        assert judged[:, STATE].all()


def test_faint_beats_are_a_heart_only_if_they_keep_time(judge):
    assert len(heard_s(judge(beats([0.8] * 15, 0.18))))
    assert not len(heard_s(judge(beats([0.5, 1.1, 0.7] * 5, 0.18))))


def test_beats_that_are_only_inferred_have_no_states(judge):
    assert not judge(beats([0.8] * 50, 0))[:, STATE].any()


def test_false_beats_do_not_pile_up(judge):
    assert not len(heard_s(judge((beats([0.8], 0.9) + AIR * 5) * 200)))


def test_a_heart_outlasts_a_short_noise_but_not_a_long_one(judge):
    first = beats([0.8] * 5, 0.8)
    assert heart.stretches(heart.signals(judge(first + AIR * 7 + first))) == [(0, 41600)]
    signals = heart.signals(judge(first + AIR * 10 + first))
    assert [start / RATE for start, _ in heart.stretches(signals)] == [0, 8]
    assert signals[signals[:, START] > 0][0, [TIME, HEARD, STRENGTH]] == pytest.approx(
        [7.2 * RATE, 0, 0], abs=0.4 * RATE
    )


def patients(*parts):
    """Each part is seconds of hiss, or a heart's seconds, rate and murmurs."""
    hiss = np.random.default_rng(0).normal
    sounds = [
        hiss(0, 0.01, part * RATE)
        if isinstance(part, int)
        else synth.heart(*part[:2], murmurs=part[2]).signal
        for part in parts
    ]
    return synth.to_samples(np.concatenate(sounds))


SICK, WELL = (10, 110, ["holosystolic"]), (14, 70, [])


def test_firmware_withdraws_everything_and_starts_afresh():
    samples = patients(SICK, 5, WELL, 8)
    outputs = Runner(Pipeline(STAGES)).run(samples)
    heard = outputs["heart"][np.diff(outputs["heart"][:, HEARD], prepend=0) != 0, TIME]
    assert heard / RATE == pytest.approx([1.5, 13, 17, 32], abs=1.2)
    for name, column in (("beat_rate", 1), ("rhythm", 1), ("heart_murmur", verdict.VERDICT)):
        times, values = outputs[name][:, [0, column]].T
        assert not values[(heard[1] <= times) & (times < heard[2]) | (heard[3] <= times)].any()
        assert {heard[1], heard[3]} <= set(times)
    verdicts = outputs["heart_murmur"]
    known = verdicts[verdicts[:, verdict.VERDICT] != verdict.UNKNOWN]
    assert np.array_equal(known[:, verdict.VERDICT] == verdict.PRESENT, known[:, 0] < heard[1])
    assert set(known[:, verdict.VERDICT]) == {verdict.PRESENT, verdict.ABSENT}
    assert verdicts[-1, verdict.REASON] == verdict.NO_HEART
    assert_bit_exact(STAGES, samples)


@pytest.mark.parametrize("parts", [(SICK, 5, WELL, 8), (WELL, 6, SICK)])
def test_analyze_gives_the_longest_stretch_and_warns_of_another_verdict(parts):
    found = stethos.analyze(stethos.Audio.from_array(patients(*parts)))
    assert (found.murmur.verdict, found.rhythm.verdict) == ("absent", "regular")
    assert found.heart_rate_bpm == pytest.approx(70, rel=0.03)
    (warning,) = found.warnings
    assert "but it is present in" in warning


def test_stretches_that_agree_give_no_warning():
    found = stethos.analyze(stethos.Audio.from_array(patients(SICK, 6, SICK, 6)))
    assert (found.murmur.verdict, found.warnings) == ("present", ())


@pytest.mark.exhaustive
def test_an_hour_of_hiss_never_has_a_result():
    outputs = Runner(Pipeline(STAGES)).run(patients(3600))
    assert not outputs["heart"][:, HEARD].any()
    assert not outputs["beat_rate"][:, 1].any()
    assert (outputs["heart_murmur"][:, verdict.REASON] == verdict.NO_HEART).all()


def test_backs_have_no_heart(data):
    # The shipped models were fitted on most of these, so this guards against breakage and no more.
    found = [stethos.analyze(path) for path in sorted((data / "backs").glob("*.flac"))[::8]]
    silent = [each for each in found if each.heart_rate_bpm is None]
    assert len(silent) >= 0.9 * len(found)
    assert {(each.murmur.verdict, each.rhythm.verdict) for each in silent} == {("unknown",) * 2}
    assert {each.heart_rate_reason for each in silent} == {"no heart sounds"}
