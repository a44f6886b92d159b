"""Our features against librosa's own. `.ci/checks/librosa.sh` runs this.

Run it with `-s` to see the greatest distances. Real recordings join in if STETHOS_DATA is set.
"""

import librosa
import numpy as np
import pytest
import soundfile

from stethos.board_sim.signals import demo_recording
from stethos.fixedpoint import mel as fixed
from stethos.reference import mel

pytestmark = pytest.mark.filterwarnings("ignore:Empty filters", "ignore:n_fft=")

FLOAT_LIMIT, INTEGER_LIMIT = 0.001, 0.5
FOLDERS, EACH = ("circor", "cinc", "manikin"), 12


def drawn_keywords(rng, rate):
    size = int(rng.choice(fixed.SIZES))
    return {
        "sr": rate,
        "n_fft": size,
        "hop_length": int(rng.integers(size // 4, 1.2 * size)),
        "win_length": rng.choice([None, size * 3 // 4 + 1, size // 4]),
        "window": str(rng.choice(["hann", "hann", "hamming", "blackman"])),
        "center": bool(rng.integers(2)),
        "n_mels": int(rng.choice([13, 20, 40, 64, 128])),
        "fmin": float(rng.choice([0, 20, 200])),
        "fmax": rng.choice([None, 400, 1000]),
        "htk": bool(rng.integers(2)),
    }


def compare(recordings):
    """Each recording with the defaults and with drawn keywords, as it is and 36 dB quieter."""
    rng, distances = np.random.default_rng(0), []
    for samples, rate in recordings:
        for y in samples, samples >> 6:
            drawn = [drawn_keywords(rng, rate) | {"n_mfcc": n} for n in (13, 20, 40)]
            for keywords in {}, {"sr": rate}, *drawn:
                theirs = librosa.feature.mfcc(y=(y / 32768).astype(np.float32), **keywords)
                ours = mel.mfcc(y=y / 32768, **keywords), fixed.mfcc(y=y, **keywords) / 256
                assert ours[0].shape == ours[1].shape == theirs.shape
                distances.append([np.abs(each - theirs).max() for each in ours])
                assert np.less(distances[-1], [FLOAT_LIMIT, INTEGER_LIMIT]).all(), keywords
    print(f"\n{len(distances)} clips; in float and in integers:", np.max(distances, axis=0))


def test_mfcc_of_a_synthetic_heart():
    compare((demo_recording(3.0), rate) for rate in (2000, 4000, 16000, 44100))


def test_mfcc_of_real_hearts(data):
    paths = [sorted((data / folder).rglob("*.flac")) for folder in FOLDERS]
    chosen = [path for some in paths for path in some[:: len(some) // EACH][:EACH]]
    compare(soundfile.read(path, dtype="int16") for path in chosen)


@pytest.mark.parametrize(
    "decibels", [{}, {"ref": np.max}, {"ref": 0.3, "top_db": 50}, {"amin": 1e-7, "top_db": None}]
)
@pytest.mark.parametrize("norm", ["slaney", None])
def test_powers_and_decibels(decibels, norm):
    y, keywords = demo_recording(3.0), drawn_keywords(np.random.default_rng(1), 4000)
    keywords["norm"] = norm
    powers = librosa.feature.melspectrogram(y=y / 32768, **keywords)
    np.testing.assert_allclose(mel.melspectrogram(y=y / 32768, **keywords), powers, rtol=1e-5)
    ours = fixed.melspectrogram(y=y, **keywords) * 2.0**-fixed.POWER_BITS
    np.testing.assert_allclose(ours, powers, rtol=0.002, atol=2e-12)
    theirs, keywords = librosa.power_to_db(powers, **decibels), keywords | decibels
    np.testing.assert_allclose(mel.log_mel(y=y / 32768, **keywords), theirs, atol=1e-4)
    np.testing.assert_allclose(fixed.log_mel(y=y, **keywords) / 256, theirs, atol=0.02)


@pytest.mark.parametrize(
    "keywords",
    [
        {"lifter": 22},
        {"mel_norm": None},
        {"hop_length": None, "win_length": 1001},
        {"window": ("kaiser", 8.0)},
        {"n_fft": 400},
        {"n_fft": 333, "hop_length": 100},
    ],
    ids=str,
)
def test_rarer_keywords(keywords):
    y = demo_recording(3.0)
    theirs = librosa.feature.mfcc(y=y / 32768, **keywords)
    np.testing.assert_allclose(mel.mfcc(y=y / 32768, **keywords), theirs, atol=FLOAT_LIMIT)
    if "n_fft" not in keywords:
        np.testing.assert_allclose(fixed.mfcc(y=y, **keywords) / 256, theirs, atol=INTEGER_LIMIT)
