"""The commands as a user meets them: output, exit status and what is left on disk."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile
import soxr

from stethos.board_sim.signals import demo_recording
from stethos.cli import progress
from stethos.cli.stopping import stopping_tidily
from stethos.codegen.models.releases import shipped_models
from stethos.codegen.plugins.guards import blaming
from stethos.common.parallel import in_order
from stethos.common.progress import LISTENER, tracked
from stethos.training.tables import read_states

HEART = demo_recording(9.0)
STETHOS = [sys.executable, "-c", "from stethos.cli import main; main()"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("heart.wav", HEART, 4000)
    return tmp_path


def lines(text):
    return [json.loads(line) for line in text.splitlines()]


def test_analyze_keeps_its_keys_and_finds_the_rate(cli):
    status, out, err = cli("analyze", "heart.wav", "--json")
    (result,) = lines(out)
    assert (status, err) == (0, "")
    assert (result["file"], result["duration_s"], result["warnings"]) == ("heart.wav", 9, [])
    assert result["heart_rate_bpm"] == pytest.approx(75, abs=3)
    assert [list(frame) for frame in result["noise"]] == [
        ["start_s", "end_s", "score", "noisy"]
    ] * 3
    assert {state for _, _, state in result["states"]} >= {1, 2, 3, 4}
    assert (result["murmur"]["verdict"], result["murmur"]["classes"]) == (
        "present",
        ["holosystolic"],
    )
    text = cli("analyze", "heart.wav")[1]
    assert f"{result['heart_rate_bpm']:.0f} bpm" in text
    assert "present (holosystolic, probability" in text


def test_the_same_sound_gives_the_same_result_however_it_was_saved(cli):
    fast = soxr.resample(HEART / 32768, 4000, 44100)
    soundfile.write("stereo.mp3", np.c_[0 * fast, fast], 44100)
    soundfile.write("quiet.wav", fast * 1e-4, 44100, "FLOAT")
    soundfile.write("offset.flac", HEART // 4 + 15000, 4000)
    np.savetxt("scope.csv", np.c_[np.arange(len(HEART)) / 4000, HEART / 1e4 + 2], "%.5f", ";")
    files = ["heart.wav", "stereo.mp3", "quiet.wav", "offset.flac", "scope.csv"]
    status, out, err = cli("analyze", *files, "--json")
    first, *others = results = lines(out)
    assert status == 0
    for other in others:
        assert other["heart_rate_bpm"] == pytest.approx(first["heart_rate_bpm"], abs=1)
        assert other["murmur"]["classes"] == first["murmur"]["classes"]
        assert [f["noisy"] for f in other["noise"]] == [f["noisy"] for f in first["noise"]]
    assert results[1]["channel"] == 2
    assert "stereo.mp3: using channel 2" in err
    assert results[2]["gain_db"] > 60


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_among_many_is_reported_in_order(cli, folder, jobs):
    (folder / "empty.wav").touch()
    (folder / "nothing").mkdir()
    files = ["missing.wav", "heart.wav", "empty.wav", "nothing", "heart.wav"]
    status, out, err = cli("analyze", *files, "--json", "--jobs", jobs)
    results = lines(out)
    assert status == 2
    assert [result["file"] for result in results] == files
    assert ["error" in result for result in results] == [True, False, True, True, False]
    assert results[1] == results[4]
    assert "missing.wav: cannot read: No such file" in err
    assert "empty.wav: is empty" in err


def test_folders_are_searched_and_mirrored_in_the_state_files(cli, folder):
    for name in ("ward/Zoë 1/a.WAV", "ward/b/a.wav", "ward/b/._a.wav", "ward/b/notes.doc"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy("heart.wav", name)
    status, out, _ = cli("analyze", "ward", "--out", "states", "--json")
    assert (status, len(lines(out))) == (0, 2)
    for name in ("Zoë 1/a.tsv", "b/a.tsv"):
        assert read_states(folder / "states" / name).tolist() == lines(out)[0]["states"]


def test_state_files_replace_neither_labels_nor_each_other(cli, folder):
    (folder / "heart.tsv").write_text("0\t1\t1\n")
    status, _, err = cli("analyze", "heart.wav", "--out", ".")
    assert (status, (folder / "heart.tsv").read_text()) == (2, "0\t1\t1\n")
    assert "may hold its labels" in err
    soundfile.write("heart.flac", HEART[:9000], 4000)
    status, _, err = cli("analyze", "heart.wav", "heart.flac", "--out", "states")
    assert (status, read_states(folder / "states/heart.tsv")[-1, 1]) == (2, 9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("analyze heart.wav --report heart.wav", "same file as the input"),
        ("analyze heart.wav --report nowhere/a.html", "nowhere/a.html: cannot write"),
        ("analyze heart.wav --out heart.wav", "heart.wav: cannot write"),
        ("analyze heart.wav --channel 2", "heart.wav: has no channel 2"),
        ("analyze heart.wav --rate nan", "outside the limits"),
        ("analyze heart.wav --backend gpu", "unknown back end"),
        ("analyze heart.wav --method best", "unknown method"),
        ("analyze heart.wav --board z80", "unknown board"),
        ("analyze heart.wav --models models", "noise.json: damaged model file"),
        ("verify missing.wav", "missing.wav: cannot read"),
        ("verify heart.wav --report heart.wav", "same file as the input"),
        ("demo --report nowhere/a.html", "cannot write"),
        ("train missing --out fitted", "missing: no such folder"),
        ("evaluate models", "no recording is listed"),
        ("evaluate models --fold-models kept", "kept only with --folds"),
    ],
)
def test_bad_input_exits_2_with_the_cause_and_writes_nothing(cli, folder, arguments, message):
    (folder / "models").mkdir()
    (folder / "models/noise.json").write_text(shipped_models()["noise"].read_text()[:500])
    status, out, err = cli(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err
    assert sorted(path.name for path in folder.iterdir()) == ["heart.wav", "models"]
    assert np.array_equal(soundfile.read("heart.wav", dtype="int16")[0], HEART)


def test_file_names_are_not_markup(cli):
    shutil.copy("heart.wav", "[red]\x1b[2J\n:smile:.wav")
    assert r"[red]\x1b[2J\n:smile:.wav: 9.0 s" in cli("analyze", "[red]\x1b[2J\n:smile:.wav")[1]


def test_verify_goes_on_past_a_bad_file(cli):
    status, out, _ = cli("verify", "missing.wav", "heart.wav", "--stage", "dc", "--json")
    (result,) = lines(out)
    assert (status, result["bit_exact"], result["inputs"]) == (2, True, ["heart.wav"])
    assert result["stages"][0]["values"] == len(HEART)


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", *STETHOS[1:], *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_start_up_loads_nothing_slow():
    assert not imported_by("--help") & {"numpy", "rich"}
    slow = {"scipy.signal", "scipy.special", "sklearn", "m2cgen", "matplotlib", "unicorn"}
    assert not imported_by("analyze", "heart.wav") & slow


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_is_quiet_and_leaves_nothing(folder, stop):
    (folder / "scratch").mkdir()
    os.mkfifo("slow.wav")
    with subprocess.Popen(
        [*STETHOS, "analyze", "slow.wav", "--report", "a.html"],
        env=os.environ | {"TMPDIR": str(folder / "scratch")},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        with (folder / "slow.wav").open("wb", buffering=0) as pipe:
            pipe.write(bytes(1 << 20))
            process.send_signal(stop)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 128 + stop
    assert sorted(path.name for path in folder.rglob("*")) == ["heart.wav", "scratch", "slow.wav"]


def test_a_request_to_terminate_is_not_lost_in_a_destructor(monkeypatch):
    class Interrupted:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    dropped, steps = [], []
    monkeypatch.setattr(sys, "unraisablehook", dropped.append)
    with pytest.raises(SystemExit) as ended, stopping_tidily(), blaming("a plug-in", None):
        try:
            Interrupted()
            for _ in range(1000):
                time.sleep(0.01)
        finally:
            time.sleep(0.25)  # The repeated request must not cut the tidying short.
            steps.append("tidied")
    assert (ended.value.code, len(dropped), steps) == (128 + signal.SIGTERM, 1, ["tidied"])


def process_of(_):
    return os.getpid()


@pytest.mark.skipif(os.cpu_count() < 2, reason="needs two cores")
def test_jobs_are_other_processes():
    with in_order(process_of, range(4), 2, processes=True) as results:
        assert os.getpid() not in set(results)


def test_only_the_outermost_loop_reports_progress():
    heard = []
    token = LISTENER.set(lambda *report: heard.append(report))
    assert [list(tracked(word, "letters", 2)) for word in tracked(["ab"], "words", 1)] == [
        ["a", "b"]
    ]
    LISTENER.reset(token)
    assert heard == [("words", 0, 1), ("words", 1, 1), ("", 0, 0)]


def test_a_terminal_gets_a_bar(monkeypatch):
    screen, terminal = os.openpty()
    monkeypatch.setattr(progress, "PATIENCE_S", 0)
    shown = b""
    with os.fdopen(terminal, "w") as stderr, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        with progress.showing_progress():
            for number in tracked(range(2), "counting", 2):
                while number and b"50%" not in shown and len(shown) < 400:
                    shown += os.read(screen, 100)
    os.close(screen)
    assert b"counting [############............] 50%" in shown
