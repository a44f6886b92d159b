"""The peers as programs: CMSIS-DSP, emlearn and stock m2cgen.

CMSIS-DSP and emlearn are fetched with pip into the build cache when they are first needed.
"""

import importlib
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from program import Program, driver

from stethos.board_sim.building.cache import key_of
from stethos.board_sim.building.packages import fetch
from stethos.board_sim.own_c.libraries import SUPPORT
from stethos.codegen import stock_c
from stethos.fixedpoint.rfft32 import q31
from stethos.reference import mel
from stethos.reference.arrays import Floats, Ints

_STAND_INS = SUPPORT / "cmsis_compiler.h", Path(__file__).parent / "stand_ins/libc.h"
_LIBC_HEADERS = "math.h", "stdio.h", "stdlib.h", "string.h"


def _with_stand_ins(files: dict[str, str]) -> dict[str, str]:
    headers = {f"include/{path.name}": path.read_text() for path in _STAND_INS}
    headers |= {f"include/{name}": "#include <libc.h>\n" for name in _LIBC_HEADERS}
    # The cache does not follow <> includes, so each source carries a hash of these.
    stamp = f"/* {key_of(headers)} */\n"
    return headers | {name: stamp + text for name, text in files.items()}


def _cmsis(name: str, sources: str, calls: dict[str, str], **details: Any) -> Program:
    """Each of `sources` is compiled by itself, as in a library, with loop unrolling on."""
    root = fetch("cmsisdsp")
    files = {}
    for stem in sources.split():
        path = next(root.glob(f"Source/*/{stem}.c")).relative_to(root)
        files[f"src/{stem}.c"] = f"#include <{path.as_posix()}>\n"
    includes = (f"-I{root / folder}" for folder in ("", "Include", "PrivateInclude"))
    flags = ("-w", "-DARM_MATH_LOOPUNROLL", *includes)
    return Program(name, _with_stand_ins(files | calls), flags=flags, **details)


def _array(kind: str, name: str, values: NDArray[Any]) -> str:
    numbers = ", ".join(map(repr, values.ravel().tolist()))
    return f"static const {kind} {name}[] __attribute__((aligned(4))) = {{{numbers}}};"


def in_ram(program: Program) -> Program:
    """`program` with the tables of its caller in RAM."""
    placed = '__attribute__((section(".data.bench"))) static const'
    calls = program.files["src/bench.c"].replace("static const", placed)
    return replace(program, files={**program.files, "src/bench.c": calls})


def rfft(size: int) -> Program:
    return _cmsis(
        "arm_rfft_q15",
        "arm_rfft_q15 arm_rfft_init_q15 arm_cfft_q15 arm_cfft_radix4_q15 arm_bitreversal2"
        " arm_bitreversal arm_shift_q15 arm_const_structs arm_common_tables",
        driver(
            "#include <arm_math.h>\nstatic arm_rfft_instance_q15 plan;",
            "arm_rfft_q15(&plan, in, out);",
            f"arm_rfft_init_{size}_q15(&plan, 0, 1);",
        ),
        encode=np.int16,
        dtype=np.int16,
        width=size + 2,
        decode=lambda values, _: values * size,
    )


def rfft_f32(size: int) -> Program:
    return _cmsis(
        "arm_rfft_fast_f32",
        "arm_rfft_fast_f32 arm_rfft_fast_init_f32 arm_cfft_f32 arm_cfft_init_f32"
        " arm_cfft_radix8_f32 arm_bitreversal2 arm_const_structs arm_common_tables",
        driver(
            "#include <arm_math.h>\nstatic arm_rfft_fast_instance_f32 plan;",
            "arm_rfft_fast_f32(&plan, in, out, 0);",
            f"arm_rfft_fast_init_{size}_f32(&plan);",
            "float float",
        ),
        encode=np.float32,
        dtype=np.float32,
        width=size,
    )


def magnitude(bins: int) -> Program:
    return _cmsis(
        "arm_cmplx_mag_q15",
        "arm_cmplx_mag_q15 arm_sqrt_q31 arm_common_tables",
        driver("#include <arm_math.h>", f"arm_cmplx_mag_q15(in, out, {bins});"),
        encode=np.int16,
        dtype=np.int16,
        width=bins,
        decode=lambda values, _: values * 2,
    )


def mfcc(settings: mel.Settings) -> Program:
    """It takes the natural logarithm of weighted magnitudes, not of powers, and has no floor."""
    bank, size = mel.filter_bank(settings), settings.n_fft
    used = [np.flatnonzero(weights) for weights in bank]
    tables = [
        _array("q31_t", "cosines", q31(mel.cosine_transform(settings))),
        _array("uint32_t", "starts", np.array([bins[0] for bins in used])),
        _array("uint32_t", "lengths", np.array([len(bins) for bins in used])),
        _array("q31_t", "weights", q31(bank[bank > 0])),
        _array("q31_t", "window", q31(mel.window(settings))),
    ]
    state = f"static arm_mfcc_instance_q31 plan;\nstatic q31_t work[{2 * size}];"
    return _cmsis(
        "arm_mfcc_q31",
        "arm_mfcc_q31 arm_mfcc_init_q31 arm_rfft_q31 arm_rfft_init_q31 arm_cfft_q31"
        " arm_cfft_radix4_q31 arm_bitreversal2 arm_bitreversal arm_absmax_q31 arm_divide_q31"
        " arm_abs_q31 arm_scale_q31 arm_mult_q31 arm_cmplx_mag_q31 arm_sqrt_q31 arm_dot_prod_q31"
        " arm_vlog_q31 arm_offset_q31 arm_shift_q31 arm_mat_vec_mult_q31 arm_const_structs"
        " arm_common_tables",
        driver(
            "\n".join(["#include <arm_math.h>", *tables, state]),
            "arm_mfcc_q31(&plan, in, out, work);",
            f"arm_mfcc_init_{size}_q31(&plan, {settings.n_mels}, {settings.width}, cosines,"
            " starts, lengths, weights, window);",
            "int32_t int32_t",
        ),
        encode=lambda row: (row * 2**16).astype(np.int32),
        dtype=np.int32,
        width=settings.width,
        decode=lambda values, _: values / 2**23 * 20 / np.log(10),
        reference=lambda rows: _mfcc_of_magnitudes(rows, settings),
    )


def _mfcc_of_magnitudes(rows: Floats, settings: mel.Settings) -> Floats:
    magnitudes = np.abs(np.fft.rfft(rows / 32768 * mel.window(settings)))
    levels = 20 * np.log10(magnitudes @ mel.filter_bank(settings).T)
    return np.asarray(levels @ mel.cosine_transform(settings).T)


def fir(taps_q15: Ints, count: int, function: str = "arm_fir_q15") -> Program:
    return _cmsis(
        function,
        f"{function} arm_fir_init_q15",
        driver(
            f"#include <arm_math.h>\n{_array('q15_t', 'taps', taps_q15[::-1])}\n"
            "static arm_fir_instance_q15 filter;\n"
            f"static q15_t state[{len(taps_q15) + count}] __ALIGNED(4);",
            f"{function}(&filter, in, out, {count});",
            f"arm_fir_init_q15(&filter, {len(taps_q15)}, taps, state, {count});",
        ),
        encode=np.int16,
        dtype=np.int16,
        width=count,
        libc=("memset",),
    )


def fir_q31(taps_q15: Ints, count: int) -> Program:
    return _cmsis(
        "arm_fir_q31",
        "arm_fir_q31 arm_fir_init_q31",
        driver(
            f"#include <arm_math.h>\n{_array('q31_t', 'taps', taps_q15[::-1] << 16)}\n"
            f"static arm_fir_instance_q31 filter;\nstatic q31_t state[{len(taps_q15) + count}];",
            f"arm_fir_q31(&filter, in, out, {count});",
            f"arm_fir_init_q31(&filter, {len(taps_q15)}, taps, state, {count});",
            "int32_t int32_t",
        ),
        encode=lambda row: (row * 2**16).astype(np.int32),
        dtype=np.int32,
        width=count,
        libc=("memset",),
    )


def biquad(coefficients_q30: NDArray[np.int32], count: int) -> Program:
    sections = coefficients_q30.size // 5
    return _cmsis(
        "arm_biquad_cascade_df1_q31",
        "arm_biquad_cascade_df1_q31 arm_biquad_cascade_df1_init_q31",
        driver(
            f"#include <arm_math.h>\n{_array('q31_t', 'coefficients', coefficients_q30)}\n"
            f"static arm_biquad_casd_df1_inst_q31 filter;\nstatic q31_t state[{4 * sections}];",
            f"arm_biquad_cascade_df1_q31(&filter, in, out, {count});",
            f"arm_biquad_cascade_df1_init_q31(&filter, {sections}, coefficients, state, 1);",
            "int32_t int32_t",
        ),
        encode=lambda row: (row * 2**16).astype(np.int32),
        dtype=np.int32,
        width=count,
        decode=lambda values, _: values / 2**16,
        libc=("memset",),
    )


def decimate(taps_q15: Ints, factor: int, count: int) -> Program:
    return _cmsis(
        "arm_fir_decimate_fast_q15",
        "arm_fir_decimate_fast_q15 arm_fir_decimate_init_q15",
        driver(
            f"#include <arm_math.h>\n{_array('q15_t', 'taps', taps_q15[::-1])}\n"
            "static arm_fir_decimate_instance_q15 filter;\n"
            f"static q15_t state[{len(taps_q15) + count}] __ALIGNED(4);",
            f"arm_fir_decimate_fast_q15(&filter, in, out, {count});",
            f"arm_fir_decimate_init_q15(&filter, {len(taps_q15)}, {factor}, taps, state, {count});",
        ),
        encode=np.int16,
        dtype=np.int16,
        width=count // factor,
        libc=("memset",),
    )


def lms(taps: int, step_q15: int, count: int) -> Program:
    return _cmsis(
        "arm_lms_norm_q15",
        "arm_lms_norm_q15 arm_lms_norm_init_q15 arm_common_tables",
        driver(
            "#include <arm_math.h>\nstatic arm_lms_norm_instance_q15 filter;\n"
            f"static q15_t weights[{taps}] __ALIGNED(4), state[{taps + count}] __ALIGNED(4);\n"
            f"static q15_t estimate[{count}];",
            f"arm_lms_norm_q15(&filter, in, in + {count}, estimate, out, {count});",
            f"arm_lms_norm_init_q15(&filter, {taps}, weights, state, {step_q15}, {count}, 0);",
        ),
        encode=np.int16,
        dtype=np.int16,
        width=count,
        libc=("memset",),
    )


def svm(model: Any) -> Program:
    count, width = model.support_vectors_.shape
    tables = [
        _array("float", "weights", model.dual_coef_),
        _array("float", "vectors", model.support_vectors_),
        _array("int32_t", "classes", np.array([-1, 1])),
    ]
    return _cmsis(
        "arm_svm_rbf_predict_f32",
        "arm_svm_rbf_predict_f32 arm_svm_rbf_init_f32",
        driver(
            "\n".join(["#include <arm_math.h>", *tables, "static arm_svm_rbf_instance_f32 svm;"]),
            "arm_svm_rbf_predict_f32(&svm, in, out);",
            f"arm_svm_rbf_init_f32(&svm, {count}, {width}, {model.intercept_[0]}, weights,"
            f" vectors, classes, {model.gamma});",
            "float int32_t",
        ),
        encode=np.float32,
        dtype=np.int32,
        width=1,
        labels_only=True,
        libc=("expf",),
    )


def _emlearn_module(name: str) -> Any:
    sys.path.append(str(fetch("emlearn")))
    with np.errstate():  # Importing it makes NumPy raise on every underflow.
        return importlib.import_module(name)


def emlearn(model: Any) -> Program:
    """An `MLPRegressor`, through emlearn's own generator and its default strategy."""
    root = fetch("emlearn")
    activations = [model.activation] * (len(model.coefs_) - 1) + [model.out_activation_]
    code = _emlearn_module("emlearn.net").c_generate_net_loadable(
        activations, model.coefs_, model.intercepts_, "net"
    )
    call = f"*out = net_regress1(in, {model.n_features_in_});"
    return Program(
        "emlearn",
        _with_stand_ins(driver(code, call, types="float float")),
        np.float32,
        np.float32,
        1,
        flags=("-w", f"-I{root / 'emlearn'}"),
        libc=("expf", "logf"),
    )


def emlearn_forest(model: Any) -> Program:
    """Two classes, by emlearn's default and fastest form: inline code on 16-bit features."""
    forest = _emlearn_module("emlearn").convert(model, method="inline")
    call = f"*out = 2 * forest_predict(in, {model.n_features_in_}) - 1;"
    files = driver(forest.save(name="forest"), call, types="int16_t int32_t")
    return Program("emlearn", files, np.int16, np.int32, 1, labels_only=True, flags=("-w",))


def m2cgen(model: Any) -> Program:
    code = stock_c(model)
    files = _with_stand_ins(driver(code, "*out = score(in);", types="double double"))
    libc = ("exp",) if "exp(" in code else ()
    return Program("m2cgen", files, np.float64, np.float64, 1, flags=("-w",), libc=libc)
