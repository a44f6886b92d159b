import numpy as np
import pytest
from support import assert_bit_exact, budget, float_and_fixed

import stethos
from stethos._lung import lung
from stethos.codegen.stages.paper.lung import LUNG_PAPER, LUNG_PAPER_WARPED, lung_paper
from stethos.reference import synth
from stethos.reference.lung.paper.lung_paper import Settings
from stethos.reference.lung_simulation import simulate
from stethos.training.lung.mixing import Mixture
from stethos.training.scoring import snr_gain_db


def simulated(seed, quieter=1):
    simulation = simulate(seed)
    scale = simulation.lung.std() * quieter
    return simulation, Mixture.of(simulation.lung / scale, simulation.heart / scale)


@pytest.mark.parametrize(("stage", "quieter"), [(LUNG_PAPER, 1), (LUNG_PAPER_WARPED, 20)])
def test_gains_on_the_papers_simulation_in_float_and_integers(stage, quieter):
    _, mixture = simulated(1, quieter)
    outputs = float_and_fixed(stage, mixture.samples)
    exact, integer = (snr_gain_db(mixture.lung, mixture.samples, out) for out in outputs)
    assert integer > 5
    assert integer == pytest.approx(exact, abs=0.3)


def test_both_sounds_are_cancelled_in_the_breath_hold():
    simulation, mixture = simulated(2)
    left = lung(stethos.Audio.from_array(mixture.samples), method="paper").samples - mixture.lung
    s1, after = simulation.s1_spans[1:3]
    for span in (s1, slice(s1.stop, after.start)):
        assert left[span].std() < mixture.heart[span].std() / 10


def test_warping_follows_a_sound_that_stretches():
    time = np.arange(2400)
    beats = [
        np.sin(t / 9) * np.exp(-((t / 130) ** 2)) for t in ((time - 800) * p for p in (1, 0.95))
    ]
    audio = stethos.Audio.from_array(synth.to_samples(np.concatenate(beats)))
    plain, bent = (
        lung(audio, method="paper", breath_hold=(0, 0.6), warp=warp).samples[2400:].std()
        for warp in (False, True)
    )
    assert bent < plain / 2


def test_a_given_hold_serves_the_sounds_before_it():
    simulation, mixture = simulated(0)
    x, clean = mixture.samples[::-1], mixture.lung[::-1]
    audio = stethos.Audio.from_array(x)
    hold = audio.duration_s - simulation.breath_hold_s[1], audio.duration_s
    breathing = slice(round(hold[0] * 4000))
    cleaned = lung(audio, method="paper", breath_hold=hold).samples
    assert snr_gain_db(clean[breathing], x[breathing], cleaned[breathing]) > 3


def test_breath_alone_is_left_as_it_is():
    x = synth.to_samples(synth.breath(6.0, wheeze_hz=300, crackles_per_breath=8))
    assert np.array_equal(lung(stethos.Audio.from_array(x), method="paper").samples, x)


def test_a_hold_is_bit_exact():
    samples = simulated(0)[1].samples[:14000]
    assert_bit_exact([lung_paper(Settings(True, (2000, 5000)))], samples)


def test_the_worst_block_meets_its_deadline():
    # Noise at 2 kHz has the most knots, and the spacing moves the bursts against the sifts.
    time = np.arange(8000)
    bursts = np.sin(time / 12) * np.sin(np.pi * time / 1056) ** 8
    noise = (-1) ** time * np.random.default_rng(0).uniform(0.08, 0.1, len(time))
    profile, _ = budget(
        [LUNG_PAPER_WARPED], synth.to_samples(bursts + noise), "nrf52840", waits=True
    )
    assert profile.fits
