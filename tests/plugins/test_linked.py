"""`profile --elf` on C++ that is linked as a chip's firmware is, and what a profile says of it."""

import json
import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from elftools.elf.elffile import ELFFile
from scipy.signal import lfilter

import stethos
from stethos import StethosError
from stethos.board_sim.building import names
from stethos.board_sim.building.cache import cache_folder
from stethos.board_sim.building.compiler import ZIG
from stethos.board_sim.hotspots.views import walk
from stethos.board_sim.signals import demo_recording

SAMPLES = demo_recording(1.0)[1000:1640]

FIRMWARE = """\
namespace dsp {
struct Stage { virtual float tick(float x) = 0; };
volatile float pole = 0.25f;
template <class T> struct Smooth : Stage {
    T weight, level = 0;
    Smooth() : weight(pole) {}
    float tick(float x) override {
        return level += weight * (x - level);
    }
};
Smooth<REAL> smooth;
Stage *volatile stage = &smooth;
void process(const float *in, float *out, unsigned n) {
    for (unsigned i = 0; i < n; i++) out[i] = stage->tick(in[i]);
}
}
extern "C" {
__attribute__((noinline)) void led() { *(volatile int *)0x50000508 = 1; }
void blink(const short *, short *out, unsigned) { led(); out[0] = 1; }
void stuck(const short *, short *, unsigned) { for (;;) __asm__("wfi"); }
void divide(const short *in, short *out, unsigned n) {
    for (unsigned i = 0; i < n; i++) out[i] = ((long long)in[i] << 40) / ((1ll << 40) + n);
}
void reset() { led(); }
}
"""
SCRIPT = """
MEMORY { FLASH (rx) : ORIGIN = 0, LENGTH = 1M  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 256K }
SECTIONS {
    .text : { LONG(0x20040000) LONG(reset) *(.text* .rodata*) } > FLASH
    .init_array : { KEEP(*(.init_array*)) } > FLASH
    .data : { *(.data*) } > RAM AT > FLASH
    .bss : { *(.bss*) } > RAM
    .stack (NOLOAD) : { . += 8192; } > RAM
    /DISCARD/ : { *(.ARM.exidx*) }
}
"""


def line_of(text):
    return next(n for n, line in enumerate(FIRMWARE.splitlines(), 1) if text in line)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / "main.cpp").write_text(FIRMWARE)
    (folder / "chip.ld").write_text(SCRIPT)
    soundfile.write(folder / "in.wav", SAMPLES, 4000)
    flags = "-target thumb-freestanding-eabihf -mcpu=cortex_m4+vfp4d16sp -O2 -g -fno-rtti"
    flags += " -fno-exceptions -fomit-frame-pointer -fno-sanitize=undefined -T chip.ld -Wl,-e,reset"
    caches = {"ZIG_GLOBAL_CACHE_DIR": str(cache_folder() / "zig"), "ZIG_LOCAL_CACHE_DIR": "."}
    for real in ("float", "double"):
        command = [*ZIG.command, *flags.split(), f"-DREAL={real}", "main.cpp", "-o", f"{real}.elf"]
        subprocess.run(command, cwd=folder, env=caches, check=True)
    return folder


@pytest.fixture(autouse=True)
def in_the_project(project, monkeypatch):
    monkeypatch.chdir(project)


def test_an_image_and_its_source_agree(tmp_path):
    linked, built = (
        stethos.profile_c("in.wav", entry="process", out=tmp_path / f"{number}.npy", **code)
        for number, code in enumerate(
            [{"elf": "float.elf"}, {"c": "main.cpp", "cflags": "-DREAL=float"}]
        )
    )
    given = np.load(tmp_path / "0.npy")
    np.testing.assert_allclose(given, lfilter([0.25], [1, -0.75], SAMPLES / 32768), atol=1e-6)
    np.testing.assert_array_equal(given, np.load(tmp_path / "1.npy"))
    assert linked.cycles_per_second == pytest.approx(built.cycles_per_second, rel=0.05)
    assert min(linked.stall_cycles_per_second, linked.init_cycles) > 0
    assert linked.ram_bytes == built.ram_bytes < 100


def test_calls_and_lines_sum_to_the_total_and_lead_to_the_doubles():
    result = stethos.profile_c("in.wav", elf="double.elf", entry="dsp::process")
    calls = {tuple(call.name for call in chain): chain[-1] for chain in walk(result.calls)}
    assert sum(call.own_cycles_per_second for call in calls.values()) == result.cycles_per_second
    assert sum(line.cycles_per_second for line in result.lines) == result.cycles_per_second
    assert result.calls[0].total_cycles_per_second == result.cycles_per_second
    multiply = calls["dsp::process", "dsp::Smooth<double>::tick", "__aeabi_dmul"]
    assert multiply.calls_per_second == 4000
    by_function = {cost.name: cost.cycles_per_second for cost in result.functions}
    assert multiply.own_cycles_per_second == pytest.approx(by_function["__aeabi_dmul"], abs=2)
    hottest, (advice,) = result.lines[0], result.advice
    assert (hottest.file, hottest.line) == (advice.file, advice.line) == ("main.cpp", line_of("+="))
    assert (advice.kind, advice.function) == ("double", "dsp::Smooth<double>::tick")
    assert min(stage.flash_bytes for stage in result.stages) >= 0


def test_a_long_division_is_named_with_its_line():
    (advice,) = stethos.profile_c("in.wav", elf="float.elf", entry="divide").advice
    assert advice.message.startswith(f"main.cpp:{line_of('1ll')}, in divide, divides 64-bit")


def test_the_gate_names_what_grew(cli, tmp_path):
    old, junit = tmp_path / "old.json", tmp_path / "junit.xml"
    command = "profile", "in.wav", "--entry", "process", "--elf"
    old.write_text(cli(*command, "float.elf", "--json")[1])
    gate = "--baseline", old, "--junit", junit, "--max-increase"
    assert cli(*command, "float.elf", *gate, 0)[0] == 0
    assert cli(*command, "double.elf", "--baseline", old)[0] == 0
    assert cli(*command, "double.elf", *gate, 100_000)[0] == 0
    status, _, err = cli(*command, "double.elf", *gate, 5)
    assert status == 1
    assert re.search(r"regression: cycles_per_second grew .*__aeabi_d.* from dsp::Smooth<d", err)
    assert re.search(r"regression: ram_bytes grew .*dsp::smooth \(\+\d+ bytes\)", err)
    cases = ElementTree.parse(junit).iter("testcase")
    failed = {case.get("name") for case in cases if case.find("failure") is not None}
    assert {"cycles_per_second is near the baseline", "ram_bytes is near the baseline"} < failed
    assert cli(*command, "missing.elf", "--junit", junit)[0] == 2
    assert 'errors="1"' in junit.read_text()


def test_every_board_with_that_core_side_by_side(cli, tmp_path):
    command = "profile", "in.wav", "--entry", "process", "--elf", "float.elf", "--board"
    status, out, err = cli(*command, "all", "--json", "--flame", tmp_path / "flame.json")
    results = [json.loads(line) for line in out.splitlines()]
    assert (status, {result["core"] for result in results}) == (0, {"cortex-m4"})
    assert re.search("left out .*rp2040", err)
    flame = json.loads((tmp_path / "flame.json").read_text())
    totals = [sum(profile["weights"]) for profile in flame["profiles"]]
    assert totals == [result["cycles_per_second"] for result in results]
    stacks = [
        [flame["shared"]["frames"][n]["name"] for n in s] for s in flame["profiles"][0]["samples"]
    ]
    assert stacks == [["dsp::process"], ["dsp::process", "dsp::Smooth<float>::tick"]]
    (tmp_path / "old.json").write_text(out)
    gate = "--baseline", tmp_path / "old.json", "--max-increase", 0
    status, out, _ = cli(*command, "stm32l476", "--board", "nrf52832", *gate)
    assert status == 0
    assert re.search(r"(?s)board +stm32l476 +nrf52832.*gate +passed +passed", out)


def test_several_recordings_give_the_worst_of_each_figure():
    quiet, burst = np.zeros(640, np.int16), np.zeros(6400, np.int16)
    quiet[::2], burst[:64] = 1000, SAMPLES[:64]
    audios = [stethos.Audio.from_array(x, name=str(len(x))) for x in (burst, quiet)]
    both = stethos.profile_c(*audios, elf="float.elf", entry="divide")
    first, second = (stethos.profile_c(each, elf="float.elf", entry="divide") for each in audios)
    assert both.worst_block_cycles == first.worst_block_cycles > second.worst_block_cycles
    assert both.cycles_per_second == second.cycles_per_second > first.cycles_per_second
    assert [each.file for each in both.recordings] == ["6400", "640"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"entry": "blink"}, r"(?s)in led .* 0x50000508\. A chip has a peripheral.*from blink"),
        ({"entry": "stuck"}, "endless loop in stuck"),
        ({"entry": "proces"}, "has no function proces, .* Did you mean process"),
        ({"entry": "tick"}, r"takes \(object\*, float\), but an entry must be"),
        ({"sample": "int16"}, "takes float samples, not --sample int16"),
        ({"board": "rp2040"}, "built for another core, cortex-m4, and the board has the cortex-m0"),
        ({"board": "esp32c3"}, "built for another core"),
        ({"elf": "chip.ld"}, "chip.ld: not an ELF file"),
    ],
)
def test_a_mistake_is_named(keywords, message):
    with pytest.raises(StethosError, match=message):
        stethos.profile_c("in.wav", **{"elf": "float.elf", "entry": "process"} | keywords)


@pytest.mark.parametrize("length", [5, 60, 3000, -100])
def test_an_image_that_is_cut_short_is_refused(project, tmp_path, length):
    (tmp_path / "cut.elf").write_bytes((project / "float.elf").read_bytes()[:length])
    with pytest.raises(StethosError, match=r"cut\.elf: is damaged or cut short"):
        stethos.profile_c("in.wav", elf=tmp_path / "cut.elf", entry="process")


@pytest.mark.parametrize(
    ("symbol", "name", "parameters"),
    [
        ("filter.constprop.0", "filter", None),
        ("_Z5setupv", "setup", []),
        ("_ZNK3Foo3barIiEEvPKc", "Foo::bar<int>", ["char const*"]),
        ("_ZN12_GLOBAL__N_14stepEf.part.0", "step", ["float"]),
        ("_ZN3FirclEf", "Fir::operator()", ["float"]),
        ("_ZN3FirlsEi", "Fir::operator<<", ["int"]),
        ("_ZdaPv", "operator delete[]", ["void*"]),
        ("_Z3runPFviiEj", "run", ["void (*)(int, int)", "unsigned int"]),
        ("_ZZ4stepvE5level", "step()::level", None),
    ],
)
def test_cpp_names(symbol, name, parameters):
    assert (names.source_name(symbol), names.parameters(symbol)) == (name, parameters)


def test_build_attributes_of_no_length_do_not_hang(project, tmp_path):
    content = bytearray((project / "float.elf").read_bytes())
    at = content.index(b"aeabi\0\1") - 4
    content[at : at + 4] = bytes(4)
    (tmp_path / "odd.elf").write_bytes(content)
    assert stethos.profile_c("in.wav", elf=tmp_path / "odd.elf", entry="process").fits


def test_damaged_debug_information_costs_only_the_lines(project, tmp_path):
    with (project / "float.elf").open("rb") as stream:
        at = ELFFile(stream).get_section_by_name(".debug_abbrev")["sh_offset"]
    content = bytearray((project / "float.elf").read_bytes())
    content[at : at + 16] = bytes(16)
    (tmp_path / "odd.elf").write_bytes(content)
    result = stethos.profile_c("in.wav", elf=tmp_path / "odd.elf", entry="process")
    assert "debug information is damaged" in result.warnings[-1]
    assert [(each.line, each.cycles_per_second) for each in result.lines] == [
        (0, result.cycles_per_second)
    ]
