import numpy as np
import pytest
from support import float_and_fixed, snr_db

from stethos.codegen.stages.paper.lung import HEART_MODES

TIME = np.arange(4000) / 4000


@pytest.mark.parametrize("fast_level", [0, 3000])
def test_a_slow_tone_is_kept_whichever_mode_it_lies_in(fast_level):
    slow = 5000 * np.sin(2 * np.pi * 47 * TIME)
    samples = np.round(slow + fast_level * np.sin(2 * np.pi * 410 * TIME)).astype(np.int16)
    for rows in float_and_fixed(HEART_MODES, samples):
        assert np.array_equal(rows[:, 0], samples)
        assert snr_db(slow[100:-100], rows[100:-100, 1]) > 25
