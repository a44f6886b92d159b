import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from stethos.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large],
)
settings.load_profile("seeded")

collect_ignore_glob = ["release/0.*"]  # What users stored is run by the tests beside it.


@pytest.fixture(scope="session")
def data():
    """The real recordings: a folder with circor, cinc, manikin, noise, lungs and handling."""
    folder = os.environ.get("STETHOS_DATA")
    if not folder:
        pytest.skip("set STETHOS_DATA to a folder of recordings")
    return Path(folder)


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, and gives its exit status, output and error output."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def run_examples(tmp_path, monkeypatch):
    """Runs (file, language, code) in order, in a folder that holds heart.wav and lung.wav."""
    from support import write_manual_recordings  # It loads the emulator, which ASan cannot.

    write_manual_recordings(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)

    def run(examples):
        names = {"__name__": "__main__"}
        for file, language, code in examples:
            if language == "sh":
                shell = ["bash", "-euo", "pipefail", "-c", code]
                done = subprocess.run(shell, input="", capture_output=True, text=True)
                assert done.returncode == 0, f"{file}\n{code.strip()}\n{done.stdout}{done.stderr}"
            else:
                exec(compile(code, file, "exec"), names)

    return run
