"""The kernels that are compared: their inputs, the right answers, our side and the peers."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import peers
from program import Program, driver
from scipy.signal import butter, lfilter, sosfilt
from sklearn.ensemble import RandomForestClassifier
from sklearn.neural_network import MLPRegressor
from sklearn.svm import SVC

from stethos.codegen import convert
from stethos.codegen.library import c_text
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.library.mel_c import mel_plan
from stethos.fixedpoint.arith import q15
from stethos.fixedpoint.biquad import from_sos
from stethos.fixedpoint.front_end.microphone import taps_q15 as microphone_taps
from stethos.reference import RATE, mel
from stethos.reference.arrays import Floats
from stethos.reference.fir import low_pass
from stethos.reference.rfft import deinterleave, interleave

LEVELS_DBFS = -6, -60


@dataclass(frozen=True)
class Kernel:
    """`inputs` holds a row per call, for a loud and perhaps a quiet signal.

    `targets` are the most that our cycles may be, over those of the first `peers`. The first
    `settling` rows of each input count for neither side's precision. `least_db` is the signal to
    error ratio that shows a peer to be doing the job, on the loud input.
    """

    job: str
    targets: tuple[float, ...]
    inputs: list[Floats]
    reference: Callable[[Floats], Floats]
    ours: Program
    peers: Callable[[], list[Program]]
    settling: int = 0
    least_db: float = 30


def noise(rows: int, width: int, level_dbfs: float, seed: int = 0) -> Floats:
    """White Gaussian samples whose peak is at `level_dbfs`."""
    values = np.random.default_rng(seed).standard_normal((rows, width))
    return np.asarray(np.round(values / np.abs(values).max() * 32768 * 10 ** (level_dbfs / 20)))


def _ours(
    header: str, head: str, run: str, init: str = "", source: str = "int16_t", **details: Any
) -> Program:
    types = f"{source} {c_text.c_type(details['dtype'])}"
    files = driver(f'#include "stethos/{header}.h"\n{head}', run, init, types)
    details.setdefault("encode", np.int16)
    return Program("stethos", with_kernels(files), **details)


def _rfft(size: int) -> Kernel:
    ours = _ours(
        "rfft",
        f"static int16_t work[{size}] STETHOS_ALIGNED;",
        f"return stethos_rfft(&stethos_rfft{size}, in, work, out);",
        dtype=np.int16,
        width=size + 2,
        decode=lambda values, exponent: values * 2.0**exponent,
    )
    return Kernel(
        f"{size} points",
        (0.9,),
        [noise(16, size, level) for level in LEVELS_DBFS],
        lambda rows: interleave(np.fft.rfft(rows)),
        ours,
        lambda: [peers.rfft(size)],
    )


def _magnitude(bins: int = 129, bits: int = 14) -> Kernel:
    return Kernel(
        f"{bins} bins",
        (0.4,),
        [noise(8, 2 * bins, level) for level in LEVELS_DBFS],
        lambda rows: np.abs(deinterleave(rows)),
        _ours(
            "magnitude",
            "",
            f"stethos_magnitude(in, {bins}, {bits}, out);",
            dtype=np.int32,
            width=bins,
            decode=lambda values, _: values / 2**bits,
        ),
        lambda: [peers.magnitude(bins)],
    )


def _mfcc(size: int, bands: int, count: int) -> Kernel:
    """One frame to its coefficients. The triangles have a height of 1, and there is no floor."""
    settings = mel.Settings(
        sr=RATE,
        n_fft=size,
        hop_length=size,
        center=False,
        n_mels=bands,
        mel_norm=None,
        top_db=None,
        n_mfcc=count,
    )
    ours = _ours(
        "mel",
        f"""{mel_plan(settings, "plan")}
        static stethos_mel state;
        static int32_t work[STETHOS_MEL_WORK({size})];
        static int16_t memory[STETHOS_MEL_MEMORY({size}, {bands})];
        static void finish(void *to, const void *row, size_t count) {{
            stethos_mel_features(&plan, row, stethos_mel_peak(&plan, row, count), to);
        }}""",
        f"const stethos_sink sink = {{finish, out}}; stethos_mel_push(&state, in, {size}, &sink);",
        "stethos_mel_init(&state, &plan, work, memory);",
        dtype=np.int32,
        width=count,
        decode=lambda values, _: values / 256,
    )
    return Kernel(
        f"{size:,} points, {bands} bands, {count} coefficients",
        (1.0,),
        [noise(4, size, level) for level in LEVELS_DBFS],
        lambda rows: mel.features(rows.ravel() / 32768, settings),
        ours,
        lambda: [peers.mfcc(settings)],
    )


def _fir(length: int = 150, count: int = 600) -> Kernel:
    taps = q15(low_pass(length, 100, 4000))
    ours = _ours(
        "fir",
        f"static {c_text.definition('taps', taps.astype(np.int16))}\n"
        f"static int16_t history[STETHOS_FIR_HISTORY({length})];\nstatic stethos_fir filter;",
        f"stethos_fir_run(&filter, in, {count}, out);",
        f"stethos_fir_init(&filter, taps, {length}, history);",
        dtype=np.int16,
        width=count,
    )
    return Kernel(
        f"{length} linear-phase taps, {count} samples",
        (0.7, 0.75),
        [noise(2, count, level) for level in LEVELS_DBFS],
        lambda rows: lfilter(taps / 32768, 1, rows.ravel()).reshape(rows.shape),
        ours,
        lambda: [peers.fir(taps, count), peers.fir(taps, count, "arm_fir_fast_q15")],
    )


def _biquad(count: int = 256) -> Kernel:
    """Both sides take and give 32-bit samples, each as large as it allows."""
    sections = butter(2, (20, 200), "bandpass", fs=4000, output="sos")
    coefficients = from_sos(sections).astype(np.int32)
    ours = _ours(
        "biquad",
        f"static {c_text.definition('coefficients', coefficients)}\n"
        f"static stethos_biquad_history history[{len(sections)}];\nstatic stethos_biquad filter;",
        f"stethos_biquad_run32(&filter, in, {count}, out);",
        f"stethos_biquad_init(&filter, coefficients, {len(sections)}, history);",
        "int32_t",
        encode=lambda row: (row * 2**15).astype(np.int32),
        dtype=np.int32,
        width=count,
        decode=lambda values, _: values / 2**15,
    )
    return Kernel(
        f"20 to 200 Hz in {len(sections)} sections, {count} samples",
        (0.9,),
        [noise(8, count, level) for level in LEVELS_DBFS],
        lambda rows: sosfilt(sections, rows.ravel()).reshape(rows.shape),
        ours,
        lambda: [peers.biquad(coefficients, count)],
    )


def _decimate(rate: int = 16000, count: int = 256) -> Kernel:
    """The microphone's filter, on 16 ms blocks. Its outputs go to a sink that copies them."""
    taps, factor = microphone_taps(rate).ravel(), rate // RATE
    ours = _ours(
        "microphone",
        f"""#include "loops.h"
        static stethos_microphone filter;
        static const int16_t silence[{len(taps) // 2}];
        static void keep(void *to, const void *samples, size_t count) {{
            stethos_copy16(to, samples, count);
        }}""",
        "const stethos_sink sink = {keep, out};"
        f" stethos_microphone_push(&filter, in, {count}, &sink);",
        # Half a window of silence makes it causal, as the peer is.
        f"stethos_microphone_init(&filter, &stethos_microphone_{rate});"
        f" stethos_microphone_push(&filter, silence, {len(taps) // 2}, NULL);",
        dtype=np.int16,
        width=count // factor,
    )
    return Kernel(
        f"{len(taps)} taps, {count} samples down by {factor}",
        (0.8,),
        [noise(16, count, level) for level in LEVELS_DBFS],
        lambda rows: lfilter(taps[::-1] / 32768, 1, rows.ravel())[::factor].reshape(len(rows), -1),
        ours,
        lambda: [peers.decimate(taps[::-1], factor, count)],
    )


def _lms(taps: int = 12, count: int = 1000, step_q15: int = 2048) -> Kernel:
    """A row is the reference, then the primary: an echo of it plus a tone that should be left."""

    def tone(rows: Floats) -> Floats:
        time = np.arange(len(rows) * count).reshape(-1, count)
        return np.asarray(np.abs(rows[:, :count]).max() / 16 * np.sin(0.3 * time))

    def rows_at(level_dbfs: float) -> Floats:
        reference = noise(4, count, level_dbfs)
        path = 0.5 * (-0.7) ** np.arange(taps)
        echo = lfilter(path, 1, reference.ravel()).reshape(reference.shape)
        return np.hstack([reference, np.round(echo + tone(reference))])

    ours = _ours(
        "lms",
        "static stethos_lms filter;",
        f"stethos_lms_run(&filter, in, in + {count}, {count}, out);",
        f"stethos_lms_init(&filter, {taps}, {step_q15}, 0);",
        dtype=np.int16,
        width=count,
    )
    return Kernel(
        f"{taps} taps, {count:,} samples",
        (0.7,),
        [rows_at(level) for level in LEVELS_DBFS],
        tone,
        ours,
        lambda: [peers.lms(taps, step_q15, count)],
        settling=2,
        least_db=10,
    )


def _model(model: Any, features: Floats) -> Program:
    """The whole generated function, with the scaler that takes 32-bit features to 16 bits."""
    converted = convert(model, features)
    calls = driver(
        '#include "stethos/models/user.h"', "stethos_user_model(in, out);", types="int32_t int32_t"
    )
    return Program(
        "stethos",
        converted.c_files() | calls,
        lambda row: converted.quantise(row).astype(np.int32),
        np.int32,
        1,
        lambda scores, _: scores * 2.0**-converted.score_bits,
    )


def _svm(width: int = 7, vectors: int = 100) -> Kernel:
    features = np.random.default_rng(0).standard_normal((vectors + 32, width))
    known = features[:vectors]
    # With classes of equal size and so small a C, every row becomes a support vector.
    model = SVC(C=0.05, gamma=1 / width).fit(known, known[:, 0] > np.median(known[:, 0]))
    return Kernel(
        "{1} features, {0} vectors".format(*model.support_vectors_.shape),
        (0.3,),
        [features[vectors:]],
        lambda rows: model.decision_function(rows)[:, None],
        _model(model, features),
        lambda: [peers.svm(model), peers.m2cgen(model)],
    )


def _mlp(width: int = 10, units: int = 10) -> Kernel:
    """A regressor, so that no peer spends cycles on a logistic output that ours leaves out."""
    features = np.random.default_rng(0).standard_normal((200, width))
    model = MLPRegressor(hidden_layer_sizes=[units], max_iter=50, random_state=0)
    with warnings.catch_warnings(action="ignore"):  # It need not converge.
        model.fit(features, features[:, 0] * features[:, 1] + features[:, 2])
    return Kernel(
        f"{width}-{units}-1, relu",
        (0.3,),
        [features[:32]],
        lambda rows: model.predict(rows)[:, None],
        _model(model, features),
        lambda: [peers.emlearn(model), peers.m2cgen(model)],
    )


def _forest(width: int = 10, trees: int = 15) -> Kernel:
    """Grown until its leaves are pure, so that emlearn's vote gives scikit-learn's labels too."""
    rng = np.random.default_rng(0)
    features = np.round(3000 * rng.standard_normal((264, width)))
    known = features[:200]
    labels = known[:, 0] * known[:, 1] / 3000 + known[:, 2] > 1000 * rng.standard_normal(200)
    model = RandomForestClassifier(trees, random_state=0).fit(known, labels)
    converted = convert(model, known)
    call = "*out = 2 * stethos_user_model_predict(in) - 1;"
    calls = driver('#include "stethos/models/user.h"', call, types="int32_t int32_t")
    return Kernel(
        f"{trees} trees, {sum(each.tree_.node_count for each in model.estimators_):,} nodes",
        (1.0,),
        [features[200:]],
        lambda rows: 2.0 * model.predict(rows)[:, None] - 1,
        Program(
            "stethos",
            converted.c_files() | calls,
            lambda row: converted.quantise(row).astype(np.int32),
            np.int32,
            1,
            labels_only=True,
        ),
        lambda: [peers.emlearn_forest(model)],
    )


KERNELS: dict[str, Callable[[], Kernel]] = {
    "rfft128": partial(_rfft, 128),
    "rfft256": partial(_rfft, 256),
    "magnitude": _magnitude,
    "mfcc256": partial(_mfcc, 256, 20, 13),
    "mfcc2048": partial(_mfcc, 2048, 128, 20),
    "fir": _fir,
    "biquad": _biquad,
    "decimate": _decimate,
    "lms": _lms,
    "svm": _svm,
    "mlp": _mlp,
    "forest": _forest,
}
