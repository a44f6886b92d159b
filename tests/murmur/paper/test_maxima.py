import numpy as np
from scipy.signal import spectrogram

from stethos.codegen.stages.paper.murmur import MAXIMA
from stethos.fixedpoint import stft as fixed_stft
from stethos.fixedpoint.dc import BITS
from stethos.fixedpoint.murmur.paper import maxima as fixed
from stethos.reference import RATE, stft
from stethos.reference.murmur.paper import maxima

EDGES = np.array([400, 880, 1700, 2100, 3700])
INTERVALS = np.column_stack([EDGES[:-1], EDGES[1:], [1, 2, 3, 4], EDGES[1:] + 200])
NOISE = np.random.default_rng(0).integers(-1000, 1000, 4000) * np.where(
    np.arange(4000) < 2600, 1, 9
)


def test_against_scipys_spectrogram():
    records = maxima.maxima(stft.stft(NOISE.astype(float), stft.PAPER), INTERVALS)
    hertz, seconds, power = spectrogram(NOISE, RATE, "hann", 80, 40, 128, detrend=False)
    peaks, centres = power[(hertz >= 125) & (hertz < 1000)].max(axis=0), np.round(seconds * RATE)

    def greatest(start, end):
        return peaks[(centres + 20 > start) & (centres - 20 < end)].max()

    systole = [greatest(at, at + 82) for at in range(880, 1700, 82)]
    diastole = [greatest(at, at + 160) for at in range(2100, 3700, 160)]
    assert records[:, :2].tolist() == [[3700, 4]]
    np.testing.assert_allclose(records[0, 2:], np.log2(diastole / min(systole + diastole)))


def test_integers_follow_the_reference():
    wanted = maxima.maxima(stft.stft(NOISE.astype(float), stft.PAPER), INTERVALS)
    got = fixed.maxima(fixed_stft.stft(NOISE << BITS, stft.PAPER), INTERVALS)
    np.testing.assert_allclose(MAXIMA.to_float(got), wanted, atol=0.02)


def test_the_background_is_forgotten_at_a_gap():
    rows = INTERVALS.copy()
    rows[2, 2] = 0
    records = maxima.maxima(stft.stft(NOISE.astype(float), stft.PAPER), rows)
    assert len(records) == 0
