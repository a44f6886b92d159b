"""No name in a plug-in clashes with a private name of ours."""

import itertools
import re
import subprocess

import numpy as np
import pytest
from support import ROOT

import stethos
from stethos.board_sim.building.compiler import HARNESS, ZIG
from stethos.board_sim.running.session import harness_sources
from stethos.board_sim.signals import demo_recording
from stethos.codegen.export.folder import LAYOUTS
from stethos.codegen.library.c_names import declarations
from stethos.codegen.library.layout import KERNELS
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.plugins.new import write_plugin
from stethos.codegen.plugins.reserved import KEYWORDS
from stethos.plugin import Blockwise, Record, Stage, load

SHORT = stethos.Audio.from_array(demo_recording(0.3))
EXHAUSTIVE = pytest.mark.exhaustive

OF_C = re.compile(
    r"_\w*|\w+_t|U?INT\w*|SIZE_MAX|NULL|CHAR_BIT|offsetof|mem(cpy|set)|main|setup|loop"
)
DECLARING = {
    "type": ("typedef char {0};", ""),
    "function": ("int {0}(void);", "int {0}(void) {{ return 1; }}"),
    "macro": ("#define {0} @", ""),
}


def words(text):
    code = re.sub(
        r'/\*.*?\*/|//[^\n]*|"[^"\n]*"|#\s*(include|if|elif|error|pragma)[^\n]*',
        "",
        text,
        flags=re.S,
    )
    return set(re.findall(r"\b[A-Za-z_]\w*", code)) - {"define", "defined"}


def texts(folder, pattern):
    return [file.read_text() for file in folder.glob(pattern)]


@pytest.fixture(scope="module")
def private_names(tmp_path_factory):
    """Each word in the library, the harness and the exports of a plug-in, if it is not public."""
    top = tmp_path_factory.mktemp("names")
    write_plugin(plugin := top / "beat")
    stethos.export(default := top / "default", plugins=plugin)
    harness = harness_sources(Pipeline(load(plugin).values()), KERNELS)
    bare = [*texts(KERNELS, "**/*.[ch]"), *texts(default, "src/*.[ch]"), *harness.values()]
    bare += [*texts(default, "runner/*.[ch]"), *texts(default, "include/stethos.h")]
    bare += [HARNESS.joinpath(name).read_text() for name in ("kit.c", "link.c", "stack_probe.c")]
    # These also use the names of the C library and of Arduino, which are not ours.
    hosted = [*texts(default, "example/*.c"), *texts(default, "runner/ports/*.[ch]")]
    sketches = texts(ROOT, "codegen/export/kit/arduino/**/*.jinja")
    hosted += [re.sub(r"\{[{%].*?[%}]\}", "", text) for text in sketches]
    public = [*texts(KERNELS, "include/stethos/*.h"), *texts(default, "include/stethos/*.h")]
    public += [*texts(default, "include/stethos.h"), *texts(default, "runner/runner.h")]
    names = set().union(*map(words, bare)) | {e.name for t in hosted for e in declarations(t)}
    names -= {each.name for text in public for each in declarations(text)}
    names -= set(KEYWORDS.split()).union(*map(words, texts(plugin, "*.[ch]")))
    names = {name for name in names if not OF_C.fullmatch(name)}
    expected = "beat play CHUNK reset pipeline pipeline_from_beat harness_init stethos_crc32 state"
    assert set(expected.split()) < names
    return sorted(names)


def edit(folder, old, new):
    for file in ("stages.py", f"{folder.name}.c", f"{folder.name}.h"):
        (folder / file).write_text((folder / file).read_text().replace(old, new))


def plugin_with_state(folder, state):
    write_plugin(folder)
    edit(folder, f"{folder.name}_stage", state)
    return folder


def plugin_that_declares(folder, kind, names):
    write_plugin(folder)
    header, source = ("\n".join(map(form.format, names)) for form in DECLARING[kind])
    edit(folder, "STETHOS_END", f"{header}\nSTETHOS_END")
    edit(folder, "/* As in stages.py. */", source)
    return folder


def build(folder, *arguments):
    flags = "-Werror", "-Iinclude", "-Isrc", "-DSTETHOS_RUNNER", "-o", "built"
    subprocess.run([*ZIG.command, *flags, *arguments], cwd=folder, check=True)


@pytest.mark.parametrize("kind", DECLARING)
def test_a_plugin_may_declare_every_private_name(tmp_path, private_names, kind):
    folder = plugin_that_declares(tmp_path / "beat", kind, private_names)
    assert stethos.verify(SHORT, plugins=folder).bit_exact


@EXHAUSTIVE
@pytest.mark.parametrize("kind", DECLARING)
def test_those_names_do_not_change_a_profile_or_an_analysis(tmp_path, private_names, kind):
    def figures(names, folder):
        plugin = plugin_that_declares(tmp_path / folder / "beat", kind, names)
        profile = stethos.profile(SHORT, plugins=plugin, input_rate=16000)
        records = stethos.analyze(SHORT, plugins=plugin).stages["beat"]
        return profile.cycles_per_second, profile.flash_bytes, profile.ram_bytes, list(records)

    assert figures(private_names, "clashing") == figures([], "plain")


@pytest.mark.parametrize(
    ("layout", "kind"),
    [
        pytest.param(*each, marks=[EXHAUSTIVE] * (each != ("default", "type")))
        for each in itertools.product(LAYOUTS, DECLARING)
    ],
)
def test_those_names_export(tmp_path, private_names, layout, kind):
    plugin, firmware = (
        plugin_that_declares(tmp_path / "beat", kind, private_names),
        tmp_path / "out",
    )
    stages = ["beat", "listen", *["noise"] * (layout == "single")]
    stethos.export(firmware, plugins=plugin, stages=stages, layout=layout)
    stethos.write_vectors(tmp_path / "vectors", SHORT, plugins=plugin)
    assert stethos.check_vectors(tmp_path / "vectors", sources=firmware, plugins=plugin).passed
    if layout == "default":
        build(firmware, "-std=c99", "-fno-builtin", "-c", "example/main.c")
    header = {"default": "include/stethos/plugins/beat.h", "arduino": "src/stethos/plugins/beat.h"}
    kept = {e.name for e in declarations((firmware / header.get(layout, "stethos.h")).read_text())}
    assert {"CHUNK", *["beat", "reset"] * (kind != "macro")} < kept  # Firmware uses these names.


def test_a_header_may_be_for_cpp_too():
    header = """#ifdef __cplusplus\nextern "C" {\n#endif
        typedef struct tag { enum { LOW = 1, HIGH } level; } state;
        extern const state *table[2];
        MY_API(void) push(state *self) __attribute__((cold));
        static void (*hook)(int) = 0;
        #ifdef __cplusplus\n}\n#endif"""
    found = {each.name: each.kind for each in declarations(header)}
    assert found == {
        **dict.fromkeys(["tag", "LOW", "HIGH", "state", "hook"], "definition"),
        **dict.fromkeys(["table", "push"], "declaration"),
    }


@pytest.mark.parametrize("name", ["pipeline", pytest.param("beat", marks=EXHAUSTIVE)])
def test_a_record_may_be_named_as_a_parameter_or_as_its_stage(tmp_path, name):
    plugin = plugin_that_declares(tmp_path / "beat", "type", [])
    edit(plugin, "STETHOS_END", f"typedef struct {{ int16_t level; }} {name};\nSTETHOS_END")
    edit(plugin, "Record(np.int16)", f"Record(np.int16, 1, {name!r})")
    stethos.export(firmware := tmp_path / "out", plugins=plugin)
    stethos.write_vectors(tmp_path / "vectors", SHORT, plugins=plugin)
    assert stethos.check_vectors(tmp_path / "vectors", sources=firmware, plugins=plugin).passed
    build(firmware, "-c", "-x", "c++", "include/stethos.h")


@pytest.mark.parametrize(
    ("name", "header"),
    [("stethos_sink", "stethos/base.h"), ("stethos_pipeline_push", "stethos/pipeline.h")],
)
def test_a_public_name_is_refused(tmp_path, name, header):
    plugin = plugin_that_declares(tmp_path / "beat", "function", [name])
    message = rf"beat\.c: defines {name}, which is a public name of {header}"
    with pytest.raises(stethos.StethosError, match=message):
        stethos.verify(SHORT, plugins=plugin)


@pytest.mark.parametrize("state", ["records", "pipeline_smooth", "harness"])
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
