"""No name in a plug-in clashes with a private name of ours."""

import re
import subprocess

import numpy as np
import pytest
from support import ROOT

import stethos
from stethos.board_sim.building.compiler import ZIG
from stethos.board_sim.signals import demo_recording
from stethos.codegen.export.packaging.c_names import file_scope_names
from stethos.codegen.plugins.new import write_plugin
from stethos.plugin import Blockwise, Record, Stage

SHORT = stethos.Audio.from_array(demo_recording(0.3))


def private_names():
    """Those of the kit's templates, of the simulator's harness, and of the generated runner."""
    files = [
        *ROOT.glob("codegen/export/kit/**/*.c.jinja"),
        *ROOT.glob("board_sim/*/harness/stack_probe.c"),
    ]
    texts = (re.sub(r"\{[{%].*?[%}]\}", "", file.read_text()) for file in files)
    names = {name for text in texts for name in file_scope_names(text)}
    names |= {"beat", "gains", "notes", "pipelines", "self_test"}
    return {name for name in names if not re.match("stethos_|harness_|main$|FILE$", name, re.I)}


def plugin_with_state(folder, state, more=()):
    write_plugin(folder)
    for file in ("stages.py", f"{folder.name}.c", f"{folder.name}.h"):
        text = (folder / file).read_text().replace(f"{folder.name}_stage", state)
        types = "".join(f"typedef int {name};\n" for name in sorted(set(more) - {state}))
        (folder / file).write_text(text.replace("STETHOS_END", f"{types}STETHOS_END"))
    return folder


@pytest.mark.parametrize(
    "layout", ["default", pytest.param("single", marks=pytest.mark.exhaustive)]
)
def test_a_header_may_declare_every_private_name(tmp_path, layout):
    names = private_names()
    assert {"play", "CHUNK", "deliver"} < names
    folder, firmware = plugin_with_state(tmp_path / "beat", "beat", names), tmp_path / "firmware"
    stethos.export(firmware, plugins=folder, layout=layout)
    files = ["stethos.c"] if layout == "single" else ["example/main.c", "runner/pipelines.c"]
    for file in files:
        flags = "-Werror", "-DSTETHOS_RUNNER", "-Iinclude", "-Isrc", "-c", "-o", "checked.o"
        subprocess.run([*ZIG.command, *flags, file], cwd=firmware, check=True)


@pytest.mark.parametrize("state", ["records", "pipeline_smooth"])
def test_a_state_may_be_named_as_something_in_the_wiring(tmp_path, state):
    assert stethos.verify(SHORT, plugins=plugin_with_state(tmp_path / "smooth", state)).bit_exact


def test_a_kernel_may_be_named_as_a_parameter_of_the_wiring(tmp_path):
    (tmp_path / "mine.h").write_text(
        "#include <stdint.h>\n#pragma once\n"
        "static inline int16_t count(const int16_t *x) { return (x[0] > 0) + (x[1] > 0); }\n"
        "static inline int16_t context(void) { return 7; }\n"
    )

    def model(x):
        return (x.reshape(-1, 2) > 0).sum(axis=1) + 7

    c = Blockwise(2, "*out = count(in) + self->base;", "int16_t base;", "self->base = context();")
    stage = Stage("positive", "mine", c, Record(np.int16), model, model, folder=tmp_path)
    assert stethos.verify(SHORT, stages=[stage]).bit_exact
