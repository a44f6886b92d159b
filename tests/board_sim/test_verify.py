"""verify passes on the library, and fails on a copy that is wrong."""

import json
import re
import shutil
from xml.etree import ElementTree

import pytest
import soundfile
from porting_kit import edit

from stethos.board_sim.board import known_boards
from stethos.board_sim.signals import demo_recording
from stethos.codegen.library.layout import KERNELS
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.spectra import STFT


@pytest.fixture
def recording(tmp_path):
    soundfile.write(tmp_path / "heart.wav", demo_recording(3.0), 4000)
    return tmp_path / "heart.wav"


def altered(tmp_path, name, old, new):
    copy = shutil.copytree(KERNELS, tmp_path / "copy")
    edit(copy / name, old, new)
    return copy


@pytest.mark.parametrize("board", [board.name for board in known_boards()])
def test_a_real_recording_on_every_board(cli, data, board):
    file = data / "circor" / "9979_AV.flac"
    status, out, _ = cli("verify", file, "--board", board, "--stage", "noise", "--json")
    result = json.loads(out)
    assert (status, result["board"], result["bit_exact"]) == (0, board, True)
    assert all(stage["values"] > 0 == stage["mismatches"] for stage in result["stages"])
    assert next(s["snr_db"] for s in result["stages"] if s["name"] == "stft") > 50


def test_one_altered_constant_is_found_at_its_stage(cli, recording, tmp_path):
    copy = altered(tmp_path, "src/tables/kernel_tables.c", "32746, 32767", "32746, 32000")
    status, out, err = cli("verify", recording, "--stage", "noise", "--sources", copy, "--json")
    result = json.loads(out)
    assert (status, result["bit_exact"]) == (1, False)
    wrong = {stage["name"]: stage["mismatches"] for stage in result["stages"]}
    assert wrong["dc"] == 0 < wrong["stft"]
    found = re.search(
        r"stage stft differs first at index (\d+): expected (\S+), .* gave (\S+)", err
    )
    index, expected, actual = map(int, found.groups())
    assert expected == Pipeline([STFT]).run_fixed(demo_recording(3.0))["stft"].flat[index] != actual


def test_a_fault_in_only_the_fast_path_is_found(cli, recording, tmp_path):
    copy = altered(tmp_path, "src/fast/butterfly_arm_dsp.h", "w_q15, 0x8000", "w_q15, 0")
    arguments = ("verify", recording, "--stage", "stft", "--sources", copy, "--board")
    assert cli(*arguments, "rp2040")[0] == 0
    status, _, err = cli(*arguments, "nrf52840")
    assert status == 1
    assert "but nrf52840 gave" in err


def test_missing_records_are_a_mismatch(cli, recording, tmp_path):
    copy = altered(
        tmp_path, "src/bands.c", "stethos_emit(out, self, 1)", "stethos_emit(out, self, 0)"
    )
    options = "--stage", "bands", "--sources", copy, "--junit", tmp_path / "junit.xml"
    status, _, err = cli("verify", recording, *options)
    assert status == 1
    assert "gave nothing" in err
    cases = ElementTree.parse(tmp_path / "junit.xml").iter("testcase")
    failed = {case.get("name"): case.find("failure") is not None for case in cases}
    assert failed == {"dc": False, "stft": False, "bands": True}


def test_a_stage_that_is_idle_on_the_recording_is_still_checked(cli, tmp_path):
    soundfile.write(tmp_path / "short.wav", demo_recording(1.0), 4000)
    arguments = ("verify", tmp_path / "short.wav", "--stage", "noise", "--json")
    result = json.loads(cli(*arguments)[1])
    assert result["inputs"][1:] == ["synthetic heart"]
    assert all(stage["values"] for stage in result["stages"])
    copy = altered(tmp_path, "src/noise/noise.c", "- limited(", "+ limited(")
    status, _, err = cli(*arguments, "--sources", copy)
    assert status == 1
    assert "synthetic heart: stage noise_frame differs" in err


def test_the_distance_from_float_is_the_cs_own(cli, recording, tmp_path):
    halve = "for (size_t i = 0; i < size; i++) chunk_q13[i] /= 2;"
    copy = altered(tmp_path, "src/dc.c", "stethos_emit(", f"{halve} stethos_emit(")
    (dc,) = json.loads(cli("verify", recording, "--stage=dc", "--sources", copy, "--json")[1])[
        "stages"
    ]
    assert dc["snr_db"] == pytest.approx(6.0, abs=0.1)


def test_the_summary_is_by_job_unless_every_stage_is_asked_for(cli, recording):
    summary, every = (cli("verify", recording, "--method=envelope", *o)[1] for o in ([], ["--all"]))
    assert re.search(r"^segment +\d+ +[\d,]+ +0 ", summary, re.MULTILINE)
    assert ("shannon" in summary, "shannon" in every) == (False, True)


@pytest.mark.parametrize("option", ["--jobs=2", "--board=rp2040"])
def test_an_option_that_does_nothing_says_so(cli, recording, tmp_path, option):
    status, _, err = cli("denoise", recording, tmp_path / "out.wav", option)
    assert (status, f"{option.partition('=')[0]} has no effect" in err) == (0, True)
