import json
import subprocess

import cffi
import pytest
from porting_kit import contents, edit, stack_bytes

from stethos import StethosError, check_vectors, export, profile, write_vectors
from stethos.board_sim.building.compiler import ZIG, build_library
from stethos.board_sim.running.stack import MARGIN, stack_needed
from stethos.codegen.export.packaging import single
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.library.layout import KERNELS

# Two sources that use the same private names for different things, as any two stages may.
SHARED = """#ifndef SHARED_H
#define SHARED_H
#define TWICE(x) (2 * (x))
static inline int helper(int x) { return TWICE(x); }
#endif
"""
SKIPPING = """#include "stethos.h"
#ifdef NEVER
#include "shared.h"
#endif
"""
FIRST = """#include "stethos.h"
#define LIMIT 3
enum { SIZE = 2, LAST };
typedef struct item { int scale, table[SIZE]; int (*step)(int); } item;
static const int table[SIZE] = {10, 20}, scale = 5;
static int step(int x) { return x + LIMIT; } /* step's "comment */
static int helper(int TWICE) { return TWICE + LAST; }
int first(const stethos_thing *thing) {
    const item one = {.scale = scale, .table = {table[0], table[1]}, .step = step};
    return one.step(one.table[1]) * one.scale + helper(thing->scale) + (int)sizeof "step";
}
"""
SECOND = """#include "stethos.h"
#include "shared.h"
#define LIMIT 100
enum { LAST = 7, SIZE };
typedef union { long bits; } item;
struct item { char unused; };
static int (*const table)(int) = helper;
static int step(void);
static int scale(int x) { return x * SIZE; }
static int step(void) { return LIMIT + LAST; }
int second(const stethos_thing *thing) { return scale(table(thing->scale)) + step(); }
"""
HEADER = """#ifndef STETHOS_H
#define STETHOS_H
typedef struct { int scale; } stethos_thing;
int first(const stethos_thing *thing), second(const stethos_thing *thing);
#endif
"""


@pytest.fixture(scope="module")
def vectors(tmp_path_factory):
    write_vectors(folder := tmp_path_factory.mktemp("vectors"), stages=["dc"], small=True)
    return folder


def test_private_names_that_collide_keep_their_meanings_in_one_file():
    files = {
        "include/stethos.h": HEADER,
        "src/shared.h": SHARED,
        "src/a.c": SKIPPING,
        "src/b.c": FIRST,
        "src/c.c": SECOND,
    }
    joined = single.as_default_layout(single.single_files(files, ""))
    ffi = cffi.FFI()
    ffi.cdef("int first(int *); int second(int *);")
    for sources in (files, joined):
        c, thing = (
            ffi.dlopen(str(build_library(sources, ZIG.with_flags("-Werror")))),
            ffi.new("int *", 4),
        )
        assert (c.first(thing), c.second(thing)) == (23 * 5 + 7 + 5, 64 + 107)


def test_the_single_layout_is_two_files_that_pass_the_vectors(cli, vectors, tmp_path):
    assert cli("export", tmp_path, "--layout", "single", "--stages", "dc")[0] == 0
    assert list(contents(tmp_path)) == ["stethos-export.json", "stethos.c", "stethos.h"]
    assert "MIT License" in (tmp_path / "stethos.c").read_text()
    result = check_vectors(vectors, sources=tmp_path, cflags="-Werror")
    assert (result.passed, "self-test" in [each.pipeline for each in result.outcomes]) == (
        True,
        True,
    )
    with pytest.raises(StethosError, match="has the single layout"):
        profile(sources=tmp_path)


def test_the_arduino_layout_shows_only_its_public_headers(tmp_path):
    export(tmp_path, stages=["dc"], layout="arduino")
    assert sorted(path.name for path in (tmp_path / "src").glob("*.*")) == [
        "stethos.h",
        "stethos_runner.h",
    ]
    code = [name for name in contents(tmp_path) if name.endswith((".c", ".h"))]
    assert all(name.startswith(("src/", "examples/")) for name in code)
    for sketch in (tmp_path / "examples").iterdir():
        assert (sketch / f"{sketch.name}.ino").is_file()
    version = json.loads((tmp_path / "library.json").read_text())["version"]
    assert f"\nversion={version}\n" in (tmp_path / "library.properties").read_text()


def test_sources_takes_the_arduino_layout_with_its_edits(cli, vectors, tmp_path):
    export(tmp_path, stages=["dc"], layout="arduino")
    assert check_vectors(vectors, sources=tmp_path).passed
    (tmp_path / "src/extra.c").write_text("int extra(int n);\nint extra(int n) { return n > 1; }\n")
    wiring = tmp_path / "src/stethos/src/pipeline.c"
    edit(wiring, "static void", "int extra(int n);\nstatic void")
    edit(wiring, "self, records, count,", "self, records, count - (size_t)extra((int)count),")
    assert not check_vectors(vectors, sources=tmp_path).passed
    assert "extra" in [function.name for function in profile(sources=tmp_path).functions]
    status, _, error = cli("verify", "--sources", tmp_path, "--stage", "dc")
    assert (status, "stage dc differs" in error) == (1, True)


def test_another_layout_replaces_the_first(tmp_path):
    export(tmp_path, stages=["dc"], layout="arduino")
    written = export(tmp_path, stages=["dc"])
    assert contents(tmp_path).keys() == {path.relative_to(tmp_path).as_posix() for path in written}


def test_an_unknown_layout_writes_nothing(cli, tmp_path):
    status, _, error = cli("export", tmp_path / "out", "--layout", "keil")
    assert (status, "use default, arduino, single" in error, contents(tmp_path)) == (2, True, {})


def test_the_stack_in_the_header_is_measured(tmp_path):
    def measured():
        start = {"src/self_test.c": (tmp_path / "src/self_test.c").read_text()}
        return stack_needed(with_kernels(start, tmp_path))

    export(tmp_path, stages=["dc"])
    assert measured() == stack_bytes(tmp_path) > profile(sources=tmp_path).stack_bytes
    callback = "pipeline->callback(pipeline->context"
    edit(tmp_path / "src/pipeline.c", callback, f"volatile char deep[8000] = {{0}};\n{callback}")
    edit(tmp_path / "src/pipeline.c", "records, count);", "records, count + (size_t)deep[count]);")
    assert 8000 * MARGIN < measured() <= 8000 * MARGIN + stack_bytes(tmp_path) + 256


def test_a_16_bit_int_is_a_clear_error():
    command = [
        *ZIG.command,
        "-target",
        "msp430-freestanding",
        "-E",
        KERNELS / "include/stethos/base.h",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "Stethos needs a 32-bit int" in done.stderr) == (1, True)
