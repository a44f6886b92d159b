"""Follows docs/networks.md, whose last block compares the firmware with Keras."""

import re

from support import ROOT

PAGE = ROOT / "docs/networks.md"
BLOCK = re.compile(r"^```(python|sh) notest\n((?s:.*?))^```$", re.MULTILINE)


def test_the_guide_ends_with_firmware(run_examples, tmp_path):
    run_examples((PAGE, *block) for block in BLOCK.findall(PAGE.read_text("utf-8")))
    assert "(*sorter)" in (tmp_path / "firmware/include/stethos.h").read_text()
    assert (tmp_path / "new.wav").exists()
