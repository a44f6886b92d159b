import numpy as np
import pytest

from stethos.reference import synth
from stethos.reference.lung_simulation import SNRS_DB, simulate


@pytest.mark.parametrize("beat", [None, synth.heart(4.0, 60, murmurs=["holosystolic"])])
def test_each_s1_has_the_snr_of_table_one(beat):
    result = simulate(3, beat)
    snrs = [
        10 * np.log10(np.sum(result.heart[s] ** 2) / np.sum(result.lung[s] ** 2))
        for s in result.s1_spans
    ]
    assert snrs == pytest.approx(SNRS_DB, abs=0.3)
    assert set(np.diff([span.start for span in result.s1_spans])) == {2400}


def test_the_breath_hold_has_only_the_noise():
    result = simulate()
    end = round(result.breath_hold_s[1] * 4000)
    assert result.s1_spans[2].stop < end < result.s1_spans[3].start
    assert result.lung[:end].std() < result.lung[end:].std() / 100
