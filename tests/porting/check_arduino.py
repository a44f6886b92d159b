"""The Arduino layout under arduino-builder and PlatformIO. `.ci/checks/export.sh` runs this.

The sketches are built for a stand-in of the ESP32's core, which runs them on this computer.
"""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from live_kit import live
from porting_kit import STAND_INS, assert_all_pass, edit, heart, run, running

from stethos import __version__
from stethos._export import export

# PlatformIO would download the list of licences.
PLATFORMIO = """
import json, sys
from platformio.package.manifest.parser import ManifestParserFactory
from platformio.package.manifest.schema import ManifestSchema

ManifestSchema.load_spdx_licenses = staticmethod(lambda: {"licenses": [{"licenseId": "MIT"}]})
print(json.dumps(ManifestSchema().load_manifest(ManifestParserFactory.new_from_dir(sys.argv[1]).as_dict())))
"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """Named stages, since arduino-builder compiles the whole library for each sketch."""
    folder = tmp_path_factory.mktemp("libraries") / "Stethos"
    export(folder, layout="arduino", stages=["noise", "segment", "murmur", "listen"])
    return folder


def build(library, sketch, folder, board="core3", streams=False):
    (output := folder / "build").mkdir(exist_ok=True)
    platforms = ["-hardware", STAND_INS / "arduino", "-hardware", "/usr/share/arduino-builder"]
    paths = [*platforms, "-tools", "/usr/bin", "-libraries", library.parent, "-build-path", output]
    source = library / "examples" / sketch / f"{sketch}.ino"
    if streams:
        source = shutil.copytree(source.parent, folder / sketch) / source.name
        edit(source, "#define STREAM_SAMPLES 0", "#define STREAM_SAMPLES 1")
    run("arduino-builder", *paths, "-fqbn", f"stand_in:esp32:{board}", source)
    return output / "program"


def assert_finds_the_heart(printed):
    """Sound is lost on the way, and the rate would be 4% high if the sketch hid that."""
    assert printed.startswith("self-test passed\n")
    assert " gaps\n" in printed
    assert int(re.findall(r"heart rate: (\d+)", printed)[-1]) == pytest.approx(96, abs=2)
    assert "\nmurmur: " in printed
    assert "\nheart: heard\n" in printed
    assert "\nrhythm: regular\n" in printed


def assert_streams(sketch, microphone, sound, lost_on_the_board):
    """`stethos live` gets each sample of `sound` in its place, or else a gap."""
    sent = subprocess.check_output([sketch, microphone, os.devnull], input=b"")
    with live("-", "--no-page", "--record", out := microphone.with_suffix(".wav")) as running:
        running.input.write(sent)
        running.input.close()
        assert running.end(None) == 0
    assert running.said("-: self-test passed")
    assert running.said("-: heart rate: 9")
    assert running.lines[-1]["heart_rate_bpm"] == pytest.approx(96, abs=2)
    kept, rate = soundfile.read(out, dtype="int32")
    assert len(kept) == pytest.approx(len(sound), abs=rate / 4)
    lost = kept != sound[: len(kept)]
    assert not kept[lost].any()
    # More is lost while the computer does not read, which is from 6.0 to 6.6 s.
    assert lost[: 6 * rate].mean() == pytest.approx(lost_on_the_board, abs=0.01)
    assert lost[6 * rate : 7 * rate].mean() > 0.25


@pytest.mark.parametrize("board", ["core3", "core2"])
def test_the_stethoscope(library, tmp_path, board):
    sketch = build(library, "Stethoscope", tmp_path, board)
    sound = np.frombuffer(heart(16000), "<i2").astype("<i4") << 10
    np.column_stack([sound, np.zeros_like(sound)]).tofile(tmp_path / "microphone")

    def played(keys):
        printed = run(sketch, tmp_path / "microphone", tmp_path / "earpiece", input=keys)
        assert_finds_the_heart(printed)
        left, right = np.fromfile(tmp_path / "earpiece", "<i4").reshape(-1, 2).T
        assert np.array_equal(left, right)
        assert len(left) == pytest.approx(len(sound) * 25 / 26, abs=128)
        return left

    usual = played(b"")
    assert usual.std() == pytest.approx(sound.std(), rel=0.3)
    assert played(b"++").std() / usual.std() == pytest.approx(2, rel=0.05)
    assert played(b"d").std() < 0.9 * usual.std()
    assert 20 * np.log10(np.abs(played(b"+" * 20)).max() / 2**31) == pytest.approx(-24, abs=0.5)
    # A new site keeps the volume and the ceiling.
    assert played(b"++n").std() / usual.std() == pytest.approx(2, rel=0.05)
    assert np.abs(played(b"n" + b"+" * 20)).max() / 2**31 < 10 ** (-23.5 / 20)

    if board == "core3":
        sketch = build(library, "Stethoscope", tmp_path, streams=True)
        assert_streams(sketch, tmp_path / "microphone", sound, 1 / 26)


def test_the_analogue_microphone(library, tmp_path):
    counts = (np.frombuffer(heart(4000), "<i2") >> 4) + 2048
    counts.astype("<u2").tofile(tmp_path / "adc")
    sketch = build(library, "AnalogMicrophone", tmp_path)
    assert_finds_the_heart(run(sketch, tmp_path / "adc", input=b""))
    before, after = run(sketch, tmp_path / "adc", input=b" " * 300 + b"n").split("new site\n")
    assert "signal: gaps" in before
    assert "signal: gaps" in after
    assert "murmur: absent" in after

    sketch = build(library, "AnalogMicrophone", tmp_path, streams=True)
    assert_streams(sketch, tmp_path / "adc", (counts[1:].astype("<i4") - 2048) << 20, 0.04)


def test_the_vector_runner(library, small_vectors, tmp_path):
    with running(build(library, "VectorRunner", tmp_path)) as port:
        result = assert_all_pass(small_vectors, "exported", may_skip=True, port=port)
    assert result.cycles_per_second["exported"] > 0


def test_the_stethoscope_of_an_export_with_none_of_its_jobs(tmp_path):
    export(library := tmp_path / "libraries" / "Stethos", layout="arduino", stages=["dc"])
    (tmp_path / "silence").write_bytes(bytes(8 * 64000))
    printed = run(build(library, "Stethoscope", tmp_path), tmp_path / "silence")
    assert printed.startswith("self-test passed\nsignal: ")


def test_the_library_manager_gets_every_field(library):
    lines = (library / "library.properties").read_text().splitlines()
    fields = dict(line.split("=", 1) for line in lines if not line.startswith("#"))
    assert all(fields.values())
    assert fields["url"].startswith("https://")


def test_platformio_accepts_the_manifest(library, tmp_path):
    environment = os.environ | {
        "PYTHONPATH": os.environ["PLATFORMIO_PACKAGES"],
        "PLATFORMIO_CORE_DIR": str(tmp_path),
    }
    printed = subprocess.check_output([sys.executable, "-c", PLATFORMIO, library], env=environment)
    manifest = json.loads(printed)
    assert (manifest["name"], manifest["version"]) == ("Stethos", __version__)
    assert len(manifest["examples"]) == 3
    assert all((library / "src" / header).is_file() for header in manifest["headers"])
