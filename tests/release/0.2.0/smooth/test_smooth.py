"""Run with pytest."""

from pathlib import Path

import numpy as np

import stethos
from stethos.plugin import load

STAGE = load(Path(__file__).parent)["smooth"]


def test_the_firmware_gives_the_bits_of_the_model_and_is_close_to_float():
    result = stethos.verify(stages=[STAGE], board="nrf52840")
    assert result.bit_exact, result.first_mismatch
    assert not result.warnings


def test_the_envelope_of_a_tone_is_its_mean_size():
    tone = 10000 * np.sin(2 * np.pi * 310 * np.arange(4000) / 4000)
    assert np.allclose(STAGE.reference(tone)[400:], 10000 * 2 / np.pi, rtol=0.05)
