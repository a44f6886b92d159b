"""The commands of the guide to profiling run, and give what it says."""

import json
import re
import subprocess

import pytest
import soundfile
from support import ROOT, write_manual_recordings

GUIDE = (ROOT / "docs/profile.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```$", GUIDE, re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guide")
    write_manual_recordings(folder)
    script = "".join(blocks("sh notest"))
    subprocess.run(["bash", "-euo", "pipefail", "-c", script], cwd=folder, check=True)
    return folder


def test_it_prints_what_the_guide_shows(folder):
    (shown,) = blocks("text")
    printed = " ".join(re.sub("─+", "", (folder / "profile.txt").read_text("utf-8")).split())
    for line in shown.splitlines():
        assert " ".join(line.split()) in printed


def test_the_image_and_the_source_agree(folder):
    linked, built = (json.loads((folder / f"{n}.json").read_text()) for n in ("linked", "built"))
    assert linked["cycles_per_second"] == pytest.approx(built["cycles_per_second"], rel=0.05)
    for result in (linked, built):
        hottest, total = result["lines"][0], result["cycles_per_second"]
        assert "0.9 *" in (folder / hottest["file"]).read_text().splitlines()[hottest["line"] - 1]
        assert sum(line["cycles_per_second"] for line in result["lines"]) == total
        assert [call["total_cycles_per_second"] for call in result["calls"]] == [total]
    (first, rate), (second, _) = (soundfile.read(folder / f"{n}.wav") for n in ("linked", "built"))
    assert (rate, first.tolist()) == (16000, second.tolist())
    assert first.max() > 0.05


def test_the_gate_fails(folder):
    assert (folder / "gate.txt").read_text() == "status 1\n"
    assert "__aeabi_dmul" in (folder / "gate.xml").read_text()
