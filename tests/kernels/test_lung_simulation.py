import numpy as np
import pytest

from stethos.reference import synth
from stethos.reference.lung_simulation import SNRS_DB, simulate


@pytest.mark.parametrize("beat", [None, synth.heart(4.0, 60, murmurs=["holosystolic"])])
def test_each_s1_has_the_snr_of_table_one(beat):
    sound = simulate(3, beat)
    heart, lung = sound.heart, sound.lung
    snrs = [10 * np.log10(np.sum(heart[s] ** 2) / np.sum(lung[s] ** 2)) for s in sound.s1_spans]
    assert snrs == pytest.approx(SNRS_DB, abs=0.3)
    assert set(np.diff([span.start for span in sound.s1_spans])) == {2400}


def test_the_breath_hold_has_only_the_noise():
    sound = simulate()
    end = round(sound.breath_hold_s[1] * 4000)
    assert sound.s1_spans[2].stop < end < sound.s1_spans[3].start
    assert sound.lung[:end].std() < sound.lung[end:].std() / 100
