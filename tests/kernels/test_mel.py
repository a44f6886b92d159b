"""Mel spectrograms and MFCC in the three layers. `check_librosa.py` compares with librosa."""

import numpy as np
import pytest
import scipy
from support import CHECKED, quick_with, snr_db

from stethos import StethosError
from stethos.board_sim.building.compiler import build_image
from stethos.board_sim.building.cores import CORES
from stethos.board_sim.building.image import Image
from stethos.board_sim.machine.emulator import SCRATCH, Machine
from stethos.board_sim.signals import demo_recording
from stethos.codegen import mel_tables
from stethos.codegen.library.gathering import with_kernels
from stethos.fixedpoint import mel as fixed
from stethos.fixedpoint.rfft32 import rfft32
from stethos.reference import mel

HEART = demo_recording(2.0)
PARTS = [
    np.full(2100, -32768),
    np.tile([32767, -32768], 1050),
    np.zeros(2100),
    np.random.default_rng(0).integers(-1, 2, 700),
    HEART[:1501],
]
HOSTILE = np.concatenate(PARTS).astype(np.int16)

CALLS = {
    "defaults": ("mfcc", {}),
    "short": (
        "mfcc",
        {"sr": 2000, "n_fft": 64, "hop_length": 301, "n_mels": 9, "htk": True, "lifter": 22},
    ),
    "from the peak": (
        "log_mel",
        {"sr": 4000, "n_fft": 512, "win_length": 301, "n_mels": 40, "ref": np.max},
    ),
    "no floor": (
        "log_mel",
        {
            "sr": 8,
            "n_fft": 1024,
            "window": "boxcar",
            "center": False,
            "n_mels": 3,
            "top_db": None,
            "ref": 0.01,
        },
    ),
}
each_call = pytest.mark.parametrize(("function", "keywords"), CALLS.values(), ids=CALLS)


@pytest.mark.parametrize("size", fixed.SIZES)
def test_the_32_bit_fft_is_numpys(size):
    frames = np.random.default_rng(0).integers(-(2**30), 2**30, (3, size))
    real, imaginary = rfft32(frames)
    assert snr_db(np.fft.rfft(frames) / size, real + 1j * imaginary) > 135


def test_the_reference_on_a_tone_and_against_scipy():
    keywords = {"sr": 4000, "n_fft": 256, "hop_length": 64, "n_mels": 30}
    tone = 0.5 * np.sin(2 * np.pi * 500 * np.arange(4000) / 4000)
    powers = mel.melspectrogram(y=tone, norm=None, **keywords)
    assert powers.shape == (30, 63)
    # 500 Hz is 7.5 of the 25.08 mels. Triangles of height 1 add up to 1, so they keep the power.
    assert powers[:, 30].argmax() == round(7.5 / 25.08 * 31) - 1
    assert powers[:, 30].sum() == pytest.approx(1.5 * (0.5 * 256 / 4) ** 2)
    decibels = mel.log_mel(y=tone, **keywords)
    assert np.ptp(decibels) == pytest.approx(80)
    wanted = scipy.fft.dct(decibels, axis=0, norm="ortho")[:20]
    np.testing.assert_allclose(mel.mfcc(y=tone, **keywords), wanted, atol=1e-9)


@each_call
@pytest.mark.parametrize("y", [HEART, HEART >> 9], ids=["loud", "quiet"])
def test_integers_are_near_the_reference(function, keywords, y):
    wanted = getattr(mel, function)(y=y / 32768, **keywords)
    np.testing.assert_allclose(getattr(fixed, function)(y=y, **keywords) / 256, wanted, atol=0.05)


def test_the_error_of_the_mfcc_is_little_more_than_that_of_their_format():
    y = np.random.default_rng(0).integers(-16384, 16384, 30_000)
    keywords = {"sr": 4000, "n_fft": 256, "hop_length": 256, "n_mels": 20, "n_mfcc": 13}
    error = fixed.mfcc(y=y, **keywords) - 256 * mel.mfcc(y=y / 32768, **keywords)
    assert np.sqrt(np.mean(error**2)) < 1.08 / np.sqrt(12)


def test_integer_powers_are_near_the_reference():
    powers = fixed.melspectrogram(y=HEART, sr=4000) * 2.0**-fixed.POWER_BITS
    wanted = mel.melspectrogram(y=HEART / 32768, sr=4000)
    np.testing.assert_allclose(powers, wanted, rtol=0.002, atol=2e-12)


DRIVER = """
static int16_t rows_{n}[{frames}][STETHOS_MEL_ROW({mels})];
static int64_t *powers_{n};
static size_t frames_{n};
static void keep_{n}(void *self, const void *row, size_t count) {{
    for (size_t i = 0; i < count * STETHOS_MEL_ROW({mels}); i++) {{
        rows_{n}[frames_{n}][i] = ((const int16_t *)row)[i];
    }}
    stethos_mel_powers(self, powers_{n} + {mels} * frames_{n}++);
}}
size_t run_{n}(const int16_t *y, size_t block, int32_t *features, int64_t *powers) {{
    static int32_t work[STETHOS_MEL_WORK({size})];
    static int16_t memory[STETHOS_MEL_MEMORY({size}, {mels})];
    static stethos_mel self;
    const stethos_sink sink = {{keep_{n}, &self}};
    if (!self.plan) stethos_mel_init(&self, &plan_{n}, work, memory);
    frames_{n} = 0;
    powers_{n} = powers;
    for (size_t at = 0; at < {length}; at += block) {{
        stethos_mel_push(&self, y + at, at + block < {length} ? block : {length} - at, &sink);
        work[0] = work[{size}] = INT32_MAX;
    }}
    stethos_mel_flush(&self, &sink);
    const int32_t peak = stethos_mel_peak(&plan_{n}, (const int16_t *)rows_{n}, frames_{n});
    for (size_t i = 0; i < frames_{n}; i++) {{
        stethos_mel_features(&plan_{n}, rows_{n}[i], peak, features + i * {width});
    }}
    return frames_{n};
}}
"""


@pytest.mark.parametrize("core_name", quick_with(CORES, "cortex-m4"))
def test_the_c_streams_the_same_bits_clip_after_clip(core_name):
    core = CORES[core_name]
    every = [mel.Settings.of(function, **keywords) for function, keywords in CALLS.values()]
    code = '#include "stethos/mel.h"\n'
    for n, (s, (function, keywords)) in enumerate(zip(every, CALLS.values(), strict=True)):
        sizes = {
            "size": s.n_fft,
            "mels": s.n_mels,
            "width": s.width,
            "frames": s.frames(len(HOSTILE)),
        }
        code += mel_tables(f"plan_{n}", function, **keywords)
        code += DRIVER.format(n=n, length=len(HOSTILE), **sizes)
    keep = [f"run_{n}" for n in range(len(every))]
    machine = Machine(
        Image(build_image(with_kernels({"src/x.c": code}), core, keep, CHECKED), core)
    )
    features_at, powers_at = SCRATCH + (1 << 16), SCRATCH + (1 << 17)
    for name, settings, (_, keywords) in zip(keep, every, CALLS.values(), strict=True):
        own = {k: v for k, v in keywords.items() if k not in ("lifter", "ref", "top_db")}
        for y, block in (HOSTILE, 37), (HOSTILE[::-1], 5000):
            machine.write(SCRATCH, y.astype("<i2").tobytes())
            wanted, powers = fixed.features(y, settings), fixed.melspectrogram(y, **own).T
            assert machine.call(name, SCRATCH, block, features_at, powers_at) == len(wanted)
            assert machine.read(features_at, 4 * wanted.size) == wanted.astype("<i4").tobytes()
            assert machine.read(powers_at, 8 * powers.size) == powers.astype("<i8").tobytes()


@pytest.mark.parametrize("layer", [mel, fixed])
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"pad_mode": "reflect"}, "pad_mode='reflect' is not supported"),
        ({"power": 1}, "power=1 is not"),
        ({"dct_type": 3}, "dct_type=3 is not"),
        ({"norm": None}, "norm=None is not"),
        ({"mel_norm": 1}, "'slaney' or None"),
        ({"S": np.ones((3, 3))}, "does not support S"),
        ({"top_db": 60}, "does not support top_db"),
        ({"window": "no such"}, "window='no such' is not"),
        ({"window": np.ones(2048)}, "must be a name"),
        ({"n_mfcc": 0}, "n_mfcc must be"),
        ({"hop_length": 0.5}, "hop_length must be a whole number"),
        ({"sr": np.nan}, "sr must be"),
        ({"win_length": 4096}, "above n_fft"),
        ({"fmin": 300, "fmax": 200}, "fmin is 300"),
        ({"center": False}, "too few for a frame"),
    ],
)
def test_what_is_not_supported_is_refused(layer, keywords, message):
    with pytest.raises(StethosError, match=message):
        layer.mfcc(y=HEART[:2000] / 32768 if layer is mel else HEART[:2000], **keywords)


def test_each_layer_refuses_the_others_samples_and_integers_refuse_other_sizes():
    for function, y, keywords, message in [
        (mel.mfcc, HEART, {}, "divide int16 samples by 32768"),
        (mel.mfcc, HEART * np.nan, {}, "finite"),
        (mel.mfcc, np.zeros((2, 4000)), {}, "one channel"),
        (fixed.mfcc, HEART / 32768, {}, "must be int16"),
        (fixed.mfcc, np.full(100, 40000), {}, "must be int16"),
        (fixed.mfcc, HEART, {"n_fft": 400}, "power of two"),
        (fixed.log_mel, HEART, {"ref": np.median}, "ref must be np.max"),
    ]:
        with pytest.raises(StethosError, match=message):
            function(y=y, **keywords)
