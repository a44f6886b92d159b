"""The quick ways through a long file give what the slow ones do."""

import numpy as np
import pytest
import soundfile

from stethos._audio.levels import Faults
from stethos._audio.origin import BLOCK
from stethos._audio.wav import plain_blocks
from stethos.reference.front_end.gaps import shortest_run


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32"])
@pytest.mark.parametrize(("layout", "channels"), [("WAV", 1), ("WAVEX", 3)])
def test_numpy_decodes_what_libsndfile_does(tmp_path, subtype, layout, channels):
    file = tmp_path / "a.wav"
    values = np.random.default_rng(0).uniform(-1.1, 1.1, (BLOCK + 6, channels)).clip(-1, 1)
    soundfile.write(file, values, 48000, subtype, format=layout)
    with soundfile.SoundFile(file) as sound, file.open("rb") as stream:
        blocks = list(plain_blocks(stream, sound))
        assert np.array_equal(np.vstack(blocks), sound.read(always_2d=True))


@pytest.mark.parametrize("rate", [4000, 44100])
def test_the_shortest_gap_is_found_wherever_it_lies(rate):
    length = shortest_run(rate)
    for start in range(1000 - 2 * length, 1000 + length):
        x = np.resize([0.5, 0.5001], 2000)
        x[start : start + length] = 0
        faults = Faults(rate)
        list(faults.watch(np.split(x, 2)))
        assert faults.gaps() == [(start, length)]
