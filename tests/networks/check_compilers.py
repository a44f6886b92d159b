"""The C of networks and of their stages under other compilers. `.ci/checks/networks.sh` runs it."""

import numpy as np
import pytest
from network_c import assert_same_bits_in_c
from porting_kit import GCC_ARM, STRICT, run
from random_networks import KINDS, inputs_of, network

import stethos
from stethos.board_sim.building.compiler import find_compiler
from stethos.codegen import convert
from stethos.plugin import model_stage

MAIN = """
#include <stdio.h>
#include "stethos/models/narrow.h"
#include "stethos/models/wide.h"

int main(void) {
    static stethos_narrow_model_memory narrow;
    static stethos_wide_model_memory wide;
    int8_t bytes[72], few[3];
    int16_t halves[72], many[3];
    for (int i = 0; i < 72; i++) {
        halves[i] = bytes[i] = (int8_t)(i % 7 * 9 - 30);
    }
    stethos_narrow_model(bytes, few, &narrow);
    stethos_wide_model(halves, many, &wide);
    printf("%d %d %d %d %d %d", few[0], few[1], few[2], many[0], many[1], many[2]);
    return 0;
}
"""


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    path, rows = (
        tmp_path_factory.mktemp("files") / "a.tflite",
        np.random.default_rng(0).normal(size=(99, 72)),
    )
    rows[0] *= 9
    narrow = convert(network("classifier", 3).write(path))
    wide = convert(network("classifier", 3, quantised=False).write(path), rows)
    assert wide.bits == 12
    return {"narrow": narrow, "wide": wide}


@pytest.mark.parametrize("core", ["cortex-m4", "cortex-m0plus"])
@pytest.mark.parametrize("level", ["-O0", "-Os", "-O3 -mno-unaligned-access"])
def test_gcc_gives_the_same_bits_without_a_c_library(models, tmp_path, core, level):
    graphs = [network(kind, 1) for kind in KINDS]
    cases = [(convert(g.write(tmp_path / "a.tflite"))._fixed, inputs_of(g)) for g in graphs]
    cases += [(model._fixed, inputs_of(network("classifier", 3))) for model in models.values()]
    assert_same_bits_in_c(core, cases, find_compiler(GCC_ARM, f"{level} -Werror"))


@pytest.mark.parametrize("compiler", ["tcc", "gcc", "g++"])
def test_two_written_networks_link_into_one_program(models, tmp_path, compiler):
    """Under g++, only the program is C++."""
    for name, model in models.items():
        model.write_c(tmp_path, name)
    (tmp_path / "main.c").write_text(MAIN)
    sources = sorted(tmp_path.glob("src/models/*.c"))
    flags = {
        "tcc": ["-Wall", "-Werror"],
        "gcc": [*STRICT, "-O2", "-fsanitize=address,undefined", "-fno-sanitize-recover"],
        "g++": ["-Wall", "-Werror"],
    }[compiler]
    if compiler == "g++":
        for source in sources:
            run("gcc", f"-I{tmp_path}/include", "-c", source, "-o", source.with_suffix(".o"))
        sources = [source.with_suffix(".o") for source in sources]
    options = [f"-I{tmp_path}/include", "-o", tmp_path / "main"]
    run(compiler, *flags, *options, tmp_path / "main.c", *sources)
    row = np.arange(72)[None] % 7 * 9 - 30
    wanted = [score for model in models.values() for score in model._fixed.scores(row)[0]]
    assert list(map(int, run(tmp_path / "main").split())) == wanted


@pytest.mark.parametrize(("name", "board"), [("narrow", "nrf52832"), ("wide", "rp2040")])
def test_gcc_builds_a_stage(models, name, board):
    keywords = {"sr": 4000, "n_mfcc": 8, "n_fft": 128, "hop_length": 100, "n_mels": 11}
    stage = model_stage(name, models[name], window_s=0.2, hop_s=0.15, std=50, **keywords)
    assert stethos.verify(stages=[stage], board=board, cc=GCC_ARM).bit_exact
