import json
import shutil

import pytest
import soundfile
from porting_kit import edit

from stethos.board_sim.signals import demo_recording
from stethos.codegen.library.layout import KERNELS


@pytest.fixture
def profile(cli, tmp_path):
    """Runs the command on a short recording, with any lines of a board file."""
    soundfile.write(tmp_path / "a.wav", demo_recording(0.8), 4000)

    def run(*arguments, board=""):
        (tmp_path / "b.toml").write_text(f'base = "nrf52840"\n{board}')
        own = [] if "--board" in arguments else ["--board", tmp_path / "b.toml"]
        options = ["--stage", "stft", *own, *arguments]
        status, out, err = cli("profile", tmp_path / "a.wav", *options)
        return status, json.loads(out) if "--json" in arguments else out, err

    return run


def by_name(costs):
    return {cost["name"]: cost["cycles_per_second"] for cost in costs}


def test_stages_and_functions_each_add_up_to_the_total(profile):
    status, result, _ = profile("--json")
    total = result["cycles_per_second"]
    assert (status, result["fits"]) == (0, True)
    assert list(by_name(result["stages"])) == ["dc", "stft", "wiring"]
    for costs in (result["stages"], result["functions"]):
        assert sum(by_name(costs).values()) == pytest.approx(total, abs=len(costs))
    assert sum(line["cycles_per_second"] for line in result["lines"]) == total
    assert [call["total_cycles_per_second"] for call in result["calls"]] == [total]
    assert result["cpu_load"] == pytest.approx(total / 64e6, abs=1e-5)
    assert result["cpu_current_ua"] == pytest.approx(52 * total / 1e6, abs=0.1)
    assert "pipeline_dc_push" in profile("--functions")[1]
    assert "pipeline_dc_push" not in profile()[1]


def test_stalls_and_sizes_add_up_by_stage(profile):
    result = profile("--json")[1]
    added, (dc, stft, _) = result["added_cycles_per_second"], result["stages"]
    assert min(added["code_stalls"], added["data_stalls"]) > 0
    total = result["zero_wait_cycles_per_second"] + sum(added.values())
    assert result["cycles_per_second"] == pytest.approx(total, abs=3)
    stalls = sum(stage["stall_cycles_per_second"] for stage in result["stages"])
    assert result["stall_cycles_per_second"] == pytest.approx(stalls, abs=3)
    assert sum(stage["flash_bytes"] for stage in result["stages"]) == result["flash_bytes"]
    state = sum(stage["ram_bytes"] for stage in result["stages"])
    assert state + result["stack_bytes"] == result["ram_bytes"]
    assert dc["ram_bytes"] < 2 * 120 < stft["ram_bytes"]  # A window has 120 samples.
    assert dc["flash_bytes"] < 600 < 0.7 * result["flash_bytes"] < stft["flash_bytes"]
    assert min(result["init_cycles"], result["flush_cycles"]) > 0
    window = next(p for p in result["worth_placing"] if p["name"] == "stethos_stft_hann_q15")
    assert (window["kind"], window["ram_bytes"]) == ("table", 240)


def test_an_input_rate_adds_the_front_end(profile):
    plain, result = profile("--json")[1], profile("--json", "--input-rate", 16000)[1]
    assert (plain["input_rate_hz"], result["input_rate_hz"]) == (4000, 16000)
    assert result["duration_s"] == plain["duration_s"]
    front, _, stft, _ = result["stages"]
    assert front["name"] == "front_end"
    assert front["zero_wait_cycles_per_second"] > 4000 * 64 / 2  # Its filter has 64 taps.
    wanted = plain["stages"][1]["zero_wait_cycles_per_second"]
    assert stft["zero_wait_cycles_per_second"] == pytest.approx(wanted, rel=0.1)
    for size in ("ram_bytes", "flash_bytes"):
        assert result[size] > plain[size] + front[size] > plain[size] + 500
    assert result["self_test_cycles"] > 6 * plain["cycles_per_second"]  # It plays 6 s.
    assert result["self_test_stack_bytes"] > plain["stack_bytes"]
    assert result["self_test_flash_bytes"] > 2000  # Its beat has 2,000 samples.


@pytest.mark.parametrize(
    "base",
    ["nrf52840", *(pytest.param(b, marks=pytest.mark.exhaustive) for b in ("rp2040", "esp32c3"))],
)
def test_what_is_placed_in_ram_no_longer_stalls_and_counts_as_ram(profile, base):
    flags = "-DSTETHOS_HOT_CODE_IN_RAM -DSTETHOS_HOT_TABLES_IN_RAM"
    both = "-DSTETHOS_HOT_PARTS_IN_FLASH", flags
    plain, placed = (profile("--json", "--board", base, "--cflags", f)[1] for f in both)
    assert placed["stall_cycles_per_second"] < plain["stall_cycles_per_second"] / 4
    assert placed["stages"][1]["ram_bytes"] > plain["stages"][1]["ram_bytes"] + 2000
    assert placed["ram_bytes"] > plain["ram_bytes"] + 2000
    assert placed["flash_bytes"] == pytest.approx(plain["flash_bytes"], rel=0.1)


def test_a_board_with_an_external_flash_gets_both_figures(profile):
    placed = profile("--json", "--board", "rp2350")[1]
    plain = profile("--json", "--board", "rp2350", "--cflags=-DSTETHOS_HOT_PARTS_IN_FLASH")[1]
    assert placed["from_flash"] == {key: plain[key] for key in placed["from_flash"]}
    assert placed["stall_cycles_per_second"] < plain["stall_cycles_per_second"] / 4
    assert placed["ram_bytes"] > plain["ram_bytes"]
    assert plain["from_flash"] is profile("--json")[1]["from_flash"] is None


def test_there_is_no_current_without_a_figure_for_the_board(cli):
    _, out, _ = cli("profile", "--stage", "dc", "--board", "rp2040", "--json")
    assert json.loads(out)["cpu_current_ua"] is None


def test_wait_states_scale_cycles_and_the_clock_sets_the_deadline(profile):
    plain = profile("--json", board="flash_wait_factor = 1")[1]
    slow = profile("--json", board="flash_wait_factor = 1.5\nclock_mhz = 16")[1]
    for figure in ("cycles_per_second", "worst_block_cycles"):
        assert slow[figure] == pytest.approx(1.5 * plain[figure], abs=2)
    modelled = profile("--json")[1]
    for result in (slow, modelled):
        assert result["zero_wait_cycles_per_second"] == plain["cycles_per_second"]
    assert slow["stall_cycles_per_second"] == pytest.approx(plain["cycles_per_second"] / 2, abs=1)
    assert slow["instructions_per_second"] == plain["instructions_per_second"]
    assert slow["block_deadline_cycles"] == 256_000
    status, _, err = profile(board="clock_mhz = 0.1")
    assert (status, "deadline is 1,600" in err) == (1, True)


@pytest.mark.parametrize(
    ("figure", "takes_margin"),
    [
        ("cycles_per_second", True),
        ("cpu_load", True),
        ("worst_block_cycles", True),
        ("cpu_current_ua", True),
        ("flash_bytes", False),
        ("ram_bytes", False),
        ("stack_bytes", False),
    ],
)
def test_a_budget_holds_up_to_its_limit(profile, figure, takes_margin):
    used = profile("--json")[1][figure]
    assert profile(board=f"margin = 0\n[budget]\n{figure} = {used}")[0] == 0
    assert profile(board=f"[budget]\n{figure} = {used}")[0] == int(takes_margin)
    status, result, err = profile("--json", board=f"margin = 0\n[budget]\n{figure} = {used * 0.99}")
    assert (status, result["fits"]) == (1, False)
    assert f"over budget: {figure} is" in err


def test_a_baseline_shows_what_an_edit_costs(profile, tmp_path):
    old = tmp_path / "old.json"
    old.write_text(json.dumps(profile("--json")[1]), "utf-16")  # As PowerShell redirects it.
    assert "Nothing has changed" in profile("--baseline", old)[1]
    copy = shutil.copytree(KERNELS, tmp_path / "copy")
    delay = "for (volatile int i = 0; i < 100; i++) {}\n"
    edit(copy / "src/dc.c", "while (count) {", f"while (count) {{ {delay}")
    changes = profile("--baseline", old, "--sources", copy, "--json")[1]["changes"]
    growth = {(c["kind"], c["name"]): c["new"] - c["old"] for c in changes}
    assert growth["stage", "dc"] > 50_000
    assert growth["function", "stethos_dc_push"] == pytest.approx(growth["stage", "dc"], rel=0.02)
    assert growth["total", "flash_bytes"] > 0
    assert "stage dc" in profile("--baseline", old, "--sources", copy)[1]


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"cycles_per_second": "many"}'])
def test_a_baseline_that_is_no_profile_is_refused(profile, tmp_path, text):
    (tmp_path / "old.json").write_text(text)
    status, _, err = profile("--baseline", tmp_path / "old.json")
    assert (status, "old.json: not the output of profile --json" in err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--cc", "no-such-cc"], "no-such-cc: no such compiler"),
        (["--cc", "true"], "not for the cortex-m4"),
        (["--cflags", "'"], "cannot read the compiler flags"),
        (["--sources", "nowhere"], "nowhere: not an export or a copy"),
        (["--stage", "microphone_8000"], "profile it by itself"),
        (["--input-rate", "22050"], "no input at 22050 Hz; its rates are 4000, 8000"),
    ],
)
def test_bad_usage(profile, arguments, cause):
    status, _, err = profile(*arguments)
    assert (status, cause in err) == (2, True)


def test_the_report_has_the_budget_and_the_distance_to_float(profile, tmp_path):
    status, _, err = profile("--report", tmp_path / "p.html", board="[budget]\nram_bytes = 54321")
    page = (tmp_path / "p.html").read_text("utf-8")
    assert (status, err, "54,321" in page, "float" in page) == (0, "", True, True)
    assert profile("--report", tmp_path / "a.wav")[0] == 2
