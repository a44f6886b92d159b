"""The manual's recipe for adding a stage, followed word for word on a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from support import ROOT

import stethos


def test_the_recipe_gives_a_verified_stage(tmp_path):
    package = tmp_path / "stethos"
    shutil.copytree(Path(stethos.__file__).parent, package)
    page = (ROOT / "docs/contributing.md").read_text()
    files = re.findall(r"^```\w+ file=(\S+)\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert len(files) == 5
    for name, text in files:
        (package / name).write_text(text)

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output([sys.executable, *arguments], env=environment, cwd=tmp_path)

    run("-m", "stethos.codegen.library.tables", package / "c_kernels")
    command = "from stethos.cli import main; main()"
    result = json.loads(run("-c", command, "verify", "--stage", "rectify", "--json"))
    rectify = result["stages"][-1]
    assert (result["bit_exact"], rectify["name"]) == (True, "rectify")
    assert rectify["snr_db"] > rectify["min_snr_db"]
