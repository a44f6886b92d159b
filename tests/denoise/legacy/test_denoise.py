from functools import cache

import numpy as np
import pytest
import soxr
from support import budget, float_and_fixed, snr_db

from stethos.board_sim.running.backends import Runner
from stethos.board_sim.signals import demo_recording
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.legacy.denoise import DENOISE
from stethos.reference import RATE, synth
from stethos.training.baselines import wavelet_shrinkage
from stethos.training.scoring import snr_gain_db


@cache
def runner():
    return Runner(Pipeline([DENOISE]))


def denoised(x):
    return runner().run(np.round(x).astype(np.int16))["denoise"]


def noisy(clean, snr=0):
    sigma = clean.std() * 10 ** (-snr / 20)
    return np.round(clean + np.random.default_rng(1).normal(0, sigma, len(clean)))


def during(heart, state):
    time = np.arange(len(heart.signal)) / RATE
    return [(a <= time) & (time < b) for a, b, s in heart.states if s == state and 0.1 < a < 7.5]


@pytest.mark.parametrize("rhythm", ["regular", "fibrillation", "ectopic"])
@pytest.mark.parametrize("bpm", [50, 150])
def test_beats_shrinkage_whatever_the_rhythm(rhythm, bpm):
    clean = 8000 * synth.heart(8, bpm, rhythm=rhythm).signal
    given = noisy(clean)
    baseline = snr_gain_db(clean, given, wavelet_shrinkage(given, clean.std()))
    assert snr_gain_db(clean, given, denoised(given)) > baseline + 1


@pytest.mark.parametrize("peak", [30, 12000])
def test_integers_gain_what_floats_do_at_any_level(peak):
    clean = peak * synth.heart(5).signal
    given = noisy(clean)
    floats, integers = float_and_fixed(DENOISE, given.astype(np.int16))
    assert snr_gain_db(clean, given, integers) == pytest.approx(
        snr_gain_db(clean, given, floats), abs=0.3
    )


def test_a_recording_made_at_2_khz_is_denoised_too():
    clean = 8000 * synth.heart(6).signal
    given = soxr.resample(noisy(clean[::2]), 2000, RATE)
    assert snr_gain_db(clean, given, denoised(given)) > 6


def test_every_beat_is_kept_ectopic_or_not():
    heart = synth.heart(8, rhythm="ectopic")
    clean = 8000 * heart.signal
    result = denoised(noisy(clean, 10))
    for sound in during(heart, 1) + during(heart, 3):
        assert snr_db(clean[sound], result[sound]) > 10


@pytest.mark.parametrize(("murmur", "state"), [("holosystolic", 2), ("early-diastolic", 4)])
def test_murmurs_are_kept(murmur, state):
    heart = synth.heart(8, murmurs=[murmur])
    clean, inside = 8000 * heart.signal, np.any(during(heart, state), axis=0)
    assert denoised(clean)[inside].var() / clean[inside].var() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("hertz", [60, 250, 700])
def test_a_steady_sound_with_no_beats_is_not_taken_for_noise(hertz):
    tone = 5000 * np.sin(2 * np.pi * hertz * np.arange(6 * RATE) / RATE)
    assert snr_db(tone, denoised(tone)) > 30
    given = noisy(tone, 10)
    assert snr_gain_db(tone, given, denoised(given)) > 3


def test_breath_is_not_harmed():
    breath = 2000 * synth.breath(8, wheeze_hz=400)
    assert snr_db(breath, denoised(breath)) > 20


def test_hum_goes_once_there_are_beats():
    clean = 8000 * synth.heart(8).signal
    given = noisy(clean, 15) + 400 * np.sin(2 * np.pi * 100 * np.arange(len(clean)) / RATE)
    assert snr_gain_db(clean, given, denoised(given)) > 5


def test_there_are_no_clicks():
    # A click is broadband, so it would show above 1 kHz, where this input has nothing.
    given = soxr.resample(noisy(8000 * synth.heart(6).signal[::4]), 1000, RATE)
    power = np.abs(np.fft.rfft(denoised(given) * np.hanning(len(given)))) ** 2
    assert power[len(power) // 2 :].sum() < 1e-5 * power.sum()


def test_silence_stays_silent():
    assert not denoised(np.zeros(RATE)).any()


def test_it_adds_less_than_its_share_of_the_m4():
    _, cycles = budget([DENOISE], demo_recording(2.0))
    assert cycles["band_snr"] + cycles["denoise"] < 800_000
