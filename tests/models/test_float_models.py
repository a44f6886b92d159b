"""m2cgen's own C for every shipped model, against the reference and the integer code."""

import subprocess

import cffi
import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import quick_with

from stethos.board_sim.building.compiler import ZIG, build_library
from stethos.codegen import stock_c
from stethos.codegen.conversion.assemblers import tree_of
from stethos.codegen.conversion.lowering import lower
from stethos.codegen.export.float_models import float_c
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.models.model_c import model_files
from stethos.codegen.models.model_file import read_model
from stethos.codegen.models.releases import SHIPPED
from stethos.fixedpoint.models.mlp import Mlp
from stethos.fixedpoint.models.packed_mlp import can_pack
from stethos.reference.models.svm import Svm


def call_rows(path, function, rows, outputs, returns=False):
    ffi = cffi.FFI()
    ffi.cdef(f"double {function}(void *);" if returns else f"void {function}(void *, void *);")
    run, scores = getattr(library := ffi.dlopen(str(path)), function), []
    for row in np.ascontiguousarray(rows):
        out = np.zeros(outputs, rows.dtype)
        result = run(*map(ffi.from_buffer, (row,) if returns else (row, out)))
        scores.append([result] if returns else out)
    ffi.dlclose(library)
    return np.array(scores)


def built(source):
    """Linked without a libc, which zig would first have to build; this process has `exp`."""
    compiled, library = source.with_suffix(".o"), source.with_suffix(".so")
    flags = ["-O0", "-g0", "-fno-sanitize=undefined", "-fno-stack-protector", "-std=c99", "-fPIC"]
    subprocess.run([*ZIG.command, *flags, "-c", source, "-o", compiled], check=True)
    subprocess.run(
        [*ZIG.command, "-shared", "-nostdlib", "-O1", compiled, "-o", library], check=True
    )
    return library


def typical_features(stored):
    """Integers near the support vectors, or in the middle of the range that the model takes."""
    rng, scaler, core = np.random.default_rng(0), stored.fixed.scaler, stored.reference.core
    if isinstance(core, Svm):
        front = stored.reference.scaler
        near = core.vectors + rng.normal(0, 0.1, core.vectors.shape)
        return np.round((near - front.offset) / front.gain * 2.0**stored.fixed.input_bits)
    shares = rng.uniform(0.47, 0.53, (40, stored.fixed.inputs))
    return np.round(scaler.low + (scaler.high - scaler.low) * shares)


NAMES = [f"{path.parent.name}/{path.stem}" for path in sorted(SHIPPED.glob("*/*.json"))]
QUICK = "0.1.0/murmur_paper_timing", "0.1.0/segment_beat", "0.2.0/rhythm_beat"


@pytest.mark.parametrize("name", quick_with(NAMES, *QUICK))
def test_every_shipped_model_goes_through_m2cgen(name, tmp_path):
    path = SHIPPED / f"{name}.json"
    stored = read_model(path)
    fixed, reference, rows = stored.fixed, stored.reference, typical_features(stored)
    real = rows * 2.0**-fixed.input_bits
    wanted = reference.scores(real)
    lowered = lower(tree_of(reference.core), fixed.inputs)
    np.testing.assert_allclose(lowered.scores(reference.scaler.apply(real)), wanted, atol=1e-8)

    (tmp_path / "float.c").write_text(float_c(stored, "score"))
    floats = call_rows(
        built(tmp_path / "float.c"), "score", real, fixed.outputs, fixed.outputs == 1
    )
    np.testing.assert_allclose(floats, wanted, atol=1e-8)

    library = build_library(with_kernels(model_files(path.stem, fixed)))
    integers = call_rows(
        library, f"stethos_{path.stem}_model", rows.astype(np.int32), fixed.outputs
    )
    errors = np.abs(integers * 2.0**-fixed.score_bits - floats)
    # 8-bit weights are rounded to suit real features, and these random ones are not like those.
    packed = isinstance(fixed.core, Mlp) and can_pack(fixed.core, fixed.scaler.limits())
    share = 0.04 if packed else 0.01
    assert np.median(errors) < share * np.abs(floats).mean() + 2.0**-fixed.score_bits


@pytest.mark.parametrize("front", [StandardScaler(), PCA(1), PCA(3)], ids=str)
def test_a_forest_behind_any_front(front, tmp_path):
    x = np.random.default_rng(0).normal(size=(80, 4)) * [1, 2, 3, 4]
    forest = RandomForestClassifier(3, max_depth=3, random_state=0)
    model = make_pipeline(front, forest).fit(x[:50], np.digitize(x[:50, 3], [-2, 2]))
    (tmp_path / "float.c").write_text(stock_c(model))
    got = call_rows(built(tmp_path / "float.c"), "score", x, 3)
    np.testing.assert_allclose(got, model.predict_proba(x))


def test_an_export_has_them_on_request_and_outside_its_firmware(cli, tmp_path):
    assert cli("export", tmp_path, "--stages", "noise_paper", "--float-models")[0] == 0
    stored = read_model(SHIPPED / "0.1.0/noise_paper.json")
    real = typical_features(stored) * 2.0**-stored.fixed.input_bits
    library = built(tmp_path / "float_models/noise_paper_float.c")
    scores = call_rows(library, "stethos_noise_paper_float", real, 1, returns=True)
    np.testing.assert_allclose(scores, stored.reference.scores(real), atol=1e-8)
    assert cli("export", tmp_path, "--stages", "noise_paper")[0] == 0
    assert not list(tmp_path.rglob("*_float.[ch]"))
