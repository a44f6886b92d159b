"""What differs on Windows and macOS, as far as it can be shown on any system."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from porting_kit import contents
from support import write_manual_recordings

from stethos import StethosError, listen, read_audio
from stethos._audio import source
from stethos.board_sim.building.cache import cached
from stethos.board_sim.building.compiler import find_compiler
from stethos.common.manifest import Manifest


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (r"-IC:\nrf\include -Os", [r"-IC:\nrf\include", "-Os"]),
        (
            r'-I"C:\Program Files\Arm" -I\\host\share',
            [r"-IC:\Program Files\Arm", r"-I\\host\share"],
        ),
        (r"'-IC:\a b' -Imy\ folder", [r"-IC:\a b", "-Imy folder"]),
        (r"-DNAME=\"text\"", ['-DNAME="text"']),
    ],
)
def test_flags_keep_the_backslashes_of_paths(flags, words):
    assert list(find_compiler(None, flags).flags) == words


def test_an_entry_that_another_process_made_meanwhile_is_not_replaced(tmp_path, monkeypatch):
    monkeypatch.setenv("STETHOS_CACHE", str(tmp_path))

    def make_slowly(path):
        cached("raced.dll", lambda other: other.write_bytes(b"first"))
        path.write_bytes(b"second")
        path.with_suffix(".pdb").write_bytes(b"litter")

    assert cached("raced.dll", make_slowly).read_bytes() == b"first"
    assert list(contents(tmp_path)) == ["raced.dll", "raced.dll.sha256"]


def test_an_entry_that_is_locked_is_made_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setenv("STETHOS_CACHE", str(tmp_path))
    (locked := tmp_path / "locked.dll").write_bytes(b"damaged")
    replace = Path.replace

    def as_on_windows(path, target):
        if target == locked:
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert cached("locked.dll", lambda path: path.write_bytes(b"good")).read_bytes() == b"good"
    assert cached("locked.dll", pytest.fail).read_bytes() == b"good"
    assert list(contents(tmp_path)) == ["locked.dll"]


def test_the_line_ends_of_git_on_windows_are_no_edit(tmp_path):
    manifest = Manifest("manifest.json", "test", 1)
    manifest.write(tmp_path, {}, {"kept.c": "a\nb\n", "stale.c": "c\n"})
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    manifest.write(tmp_path, {}, {"kept.c": "a\nd\n"})
    assert list(contents(tmp_path)) == ["kept.c", "manifest.json"]
    (tmp_path / "kept.c").write_bytes(b"a\r\nmine\r\n")
    with pytest.raises(StethosError, match="has been edited"):
        manifest.write(tmp_path, {}, {"kept.c": "e\n"})


@pytest.mark.parametrize("ending", ["wav", "flac"])
def test_sound_files_without_shared_descriptors(tmp_path, monkeypatch, ending):
    write_manual_recordings(tmp_path)
    heart, usual, other = (tmp_path / n for n in ("heart.wav", f"a.{ending}", f"b.{ending}"))
    listen(heart, usual)
    samples = read_audio(usual).samples
    monkeypatch.setattr(source, "SHARES_DESCRIPTORS", False)
    listen(heart, other)
    assert other.read_bytes() == usual.read_bytes()
    assert np.array_equal(read_audio(other).samples, samples)


def test_workers_that_start_anew_and_a_console_that_is_not_unicode(cli, tmp_path):
    write_manual_recordings(tmp_path)
    files = [(tmp_path / "heart.wav").rename(tmp_path / "心音.wav"), tmp_path / "lung.wav"]
    code = "import multiprocessing as m, stethos.cli as c; m.set_start_method('spawn'); c.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "analyze", *files, "--jobs", "2"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == cli("analyze", *files)[1].replace("心音", r"\u5fc3\u97f3").split()
