import json

import pytest

from stethos import StethosError
from stethos.board_sim.board import known_boards, load_board


def board_file(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "mine.toml"
    path.write_bytes(text.encode(encoding))
    return path


def test_the_command_lists_every_shipped_board(cli):
    status, out, _ = cli("boards", "--json")
    listed = {board["name"]: board for board in json.loads(out)["boards"]}
    assert status == 0
    assert list(listed) == [board.name for board in known_boards()]
    assert listed["rp2040"]["clock_hz"] == 125_000_000
    assert listed["nrf52832"]["ram_bytes"] == 65536
    assert listed["rp2350"]["memory"]["ways"] == {"value": 2, "source": "RP2350 datasheet, 4.4.1"}
    assert all(board["memory"]["wait_states"]["value"] > 0 for board in listed.values())
    assert "unvalidated" in cli("boards")[1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_a_windows_editor(tmp_path, encoding):
    text = 'core = "Cortex-M4"\r\nclock_mhz = 38.4 # 52 µA\r\nram_kib = 32\r\n'
    board = load_board(board_file(tmp_path, text, encoding))
    assert (board.name, board.core.name, board.clock_hz) == ("mine", "cortex-m4", 38_400_000)
    assert (board.flash_bytes, board.margin, board.flash_wait_factor) == (None, 0.15, 1)


def test_a_base_gives_what_the_file_leaves_out(tmp_path):
    text = 'base = "nRF52832"\nclock_mhz = 32\nmargin = 0\n[budget]\ncpu_load = 0.05'
    board = load_board(board_file(tmp_path, text))
    assert (board.name, board.clock_hz, board.ram_bytes) == ("mine", 32_000_000, 65536)
    assert (board.margin, board.budget) == (0, {"cpu_load": 0.05})


def test_memory_is_taken_from_the_base_figure_by_figure(tmp_path):
    text = 'base = "stm32f411"\n[memory]\nways = 2\nwait_states = { value = 1, source = "mine" }'
    memory = load_board(board_file(tmp_path, text)).memory
    assert (memory.wait_states, memory.ways, memory.code_cache_bytes) == (1, 2, 1024)
    sources = [memory.sources[key] for key in ("wait_states", "ways", "code_cache_bytes")]
    assert sources == ["mine", "assumed", "RM0383, 3.2"]


def test_a_wait_factor_replaces_the_bases_memory_and_its_margin(tmp_path):
    board = load_board(board_file(tmp_path, 'base = "rp2040"\nflash_wait_factor = 1.5'))
    assert (board.memory, board.flash_wait_factor, board.margin) == (None, 1.5, 0.15)
    assert load_board("rp2040").margin > 0.15


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("clock_hz = 64000000", "unknown key 'clock_hz' .did you mean clock_mhz, which is in MHz"),
        ("clock_mhz = 64000000", "clock_mhz is in MHz"),
        ('clock_mhz = "64 MHz"', "clock_mhz is in MHz.*not '64 MHz'"),
        ("clock_mhz = nan", "clock_mhz is in MHz"),
        ("clock_mhz = true", "clock_mhz is in MHz"),
        ("ram_kib = 65536", "ram_kib is in KiB"),
        ("margin = 15", "margin is a fraction"),
        ("flash_wait_factor = 0", "flash_wait_factor is a factor"),
        ('core = "avr"', "unknown core 'avr'"),
        ("version = 2", "format version 2"),
        ("budget = 5", "budget must be a table"),
        ("[budget]\ncpu_load = 5", "budget.cpu_load is a fraction"),
        ("[budget]\nram_kib = 32", "unknown key 'budget.ram_kib' .did you mean ram_bytes"),
        ("[budget]\nram_bytes = 32", "budget.ram_bytes is in bytes"),
        ("[budget]\ncpu_current_ua = 200", "needs run_current_ua_per_mhz"),
        ("memory = 5", "memory must be a table"),
        ("[memory]\nwait_states = 1.5", "memory.wait_states is in cycles: a whole number"),
        ("[memory]\ncache_kib = 2", "unknown key 'memory.cache_kib'"),
        ("[memory]\nshared_cache_bytes = 2", "multiple of line_bytes times ways, which is 16"),
        ("[memory]\nline_bytes = 12", "a power of two"),
        ("[memory]\ncode_cache_bytes = 64", "holds both code and data"),
        ("[memory]\nprefetch = 1", "true or false"),
        ("[memory]\nways = { source = 'a manual' }", "memory.ways is a plain value"),
        ("flash_wait_factor = 2\n[memory]\nways = 1", "only one of them"),
        ("clock_mhz = 38,4", "not valid TOML"),
    ],
)
def test_a_wrong_key_or_unit_is_named(tmp_path, line, cause):
    with pytest.raises(StethosError, match=f"mine.toml: .*{cause}"):
        load_board(board_file(tmp_path, f'base = "rp2040"\n{line}'))


def test_what_is_missing_is_named(tmp_path):
    with pytest.raises(StethosError, match="'ram_kib' is missing"):
        load_board(board_file(tmp_path, 'core = "rv32imc"\nclock_mhz = 1'))
    with pytest.raises(StethosError, match="unknown base 'z80'"):
        load_board(board_file(tmp_path, 'base = "z80"'))
    with pytest.raises(StethosError, match="unknown board 'z80'; use esp32c3"):
        load_board("z80")
    with pytest.raises(StethosError, match=r"none\.toml: cannot read"):
        load_board(tmp_path / "none.toml")


def test_a_file_nested_without_end_is_refused(tmp_path):
    (tmp_path / "deep.toml").write_text("core = " + "[" * 5000 + "]" * 5000)
    with pytest.raises(StethosError, match=r"deep\.toml: .*nest too deeply"):
        load_board(tmp_path / "deep.toml")


@pytest.mark.parametrize(
    ("base", "own", "miss", "chained"),
    [
        ("rp2040", "", 56, 32),
        ("rp2350", "", 108, 48),
        ("esp32c3", "", 304, 256),
        ("esp32c3", 'flash_mode = "quad"', 168, 128),
        ("rp2350", "continuous_read = true\nflash_divisor = 2", 56, 32),
        ("rp2350", "wait_states = 40", 40, 40),
    ],
)
def test_a_miss_costs_the_clocks_of_the_serial_flash(tmp_path, base, own, miss, chained):
    memory = load_board(board_file(tmp_path, f'base = "{base}"\n[memory]\n{own}')).memory
    assert (memory.miss, memory.chained_miss) == (miss, chained)


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        ('flash_mode = "octal"', '"dual" or "quad"'),
        ("flash_mode = [4]", '"dual" or "quad"'),
        ("chain_cycles = 64", "needs flash_mode"),
        ("fill_bytes = 12", "power of two"),
    ],
)
def test_a_wrong_flash_is_refused(tmp_path, own, cause):
    with pytest.raises(StethosError, match=cause):
        load_board(board_file(tmp_path, f'base = "nrf52832"\n[memory]\n{own}'))
