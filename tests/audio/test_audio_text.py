"""Dumps from serial ports, oscilloscopes and spreadsheets."""

import numpy as np
import pytest

from stethos import StethosError, read_audio
from stethos.reference import synth

COUNTS = synth.to_samples(synth.heart(1.0, 120).signal) // 16
HEART = COUNTS * 16


def dump(tmp_path, row, heading="", encoding="utf-8", newline="\n", comma=False, **options):
    rows = "\n".join(
        row.format(n=n, s=n / 4000, ms=n / 4, us=250 * n, x=x, adc=x // 16 + 2048, v=x / 32768)
        for n, x in enumerate(HEART.tolist())
    )
    path = tmp_path / "dump.csv"
    path.write_text(
        heading + (rows.replace(".", ",") if comma else rows), encoding, newline=newline
    )
    return read_audio(path, **options)


@pytest.mark.parametrize(
    ("row", "options"),
    [
        ("{x}", {"rate": 4000}),
        ("{x}", {"heading": "# Sample rate: 4 kHz\n"}),
        ("{adc}", {"rate": 4000, "heading": "2024 trial\n\nboot v1.2\nadc\n", "newline": "\r\n"}),
        ("{x:,}", {"rate": 4000}),
        ("{adc},", {"rate": 4000, "encoding": "utf-16-le"}),
        ("\x1b[0;32mI ({us}) pcg: adc={adc}\x1b[0m", {}),
        ("D ({us}) pcg: adc={adc}", {}),
        ("10:15:{s:06.3f} -> {adc}", {}),
        ("2024-03-01T10:15:{s:09.6f},{adc}", {}),
        ("{n},{adc}", {"rate": 4000}),
        ("{us},{adc}", {}),
        ("{n},{x},{s}", {"heading": "sample,value,time\n"}),
        ("{ms:.0f},{x}", {"heading": "millis,value\n"}),
        ("{s:.6e},{v:.6e},", {"heading": "Model,DS1054\nPoints,4000\nTime (s),CH1 (V)\n"}),
        ("{n},{v:.6e},", {"heading": "X,CH1,Start,Increment,\nSequence,Volt,-6e-03,2.5e-04\n"}),
        ("{s},{v}", {"heading": "Rate: 72 bpm\nBaud rate: 115200, 500 ms/div\ntime,volts\n"}),
        ("2048,{adc}", {"rate": 4000}),
        ("{s:.3f} {v}", {}),
        ("{v}", {"rate": 4000, "comma": True}),
        ("{s};{v}", {"heading": "Zeit;Spannung\n", "comma": True, "encoding": "utf-16"}),
        ("{us}\t{v}", {"heading": "t [µs]\tU\n", "comma": True, "encoding": "cp1252"}),
        ('"{s}","{v}"', {"comma": True, "encoding": "utf-8-sig"}),
        ("{ms} {v}", {"comma": True, "newline": "\r"}),
    ],
)
def test_every_dialect_gives_the_same_samples(tmp_path, row, options):
    audio = dump(tmp_path, row, **options)
    assert audio.rate == 4000
    assert np.array_equal(audio.samples, HEART)


def test_adc_counts_report_their_gain(tmp_path):
    audio = dump(tmp_path, "{adc}", rate=4000)
    assert audio.gain_db == 24.1
    assert "unsigned 12-bit" in audio.warnings[0]


def test_log_messages_and_lost_rows_are_reported(tmp_path):
    rows = [f"{n / 4000},{x}" for n, x in enumerate(HEART)]
    rows[100:140] = ["battery 87, cell 2"]
    (tmp_path / "a.log").write_text("\n".join(rows))
    audio = read_audio(tmp_path / "a.log")
    assert audio.frames == len(HEART)
    assert np.array_equal(audio.samples[200:], HEART[200:])
    assert "1 skipped, from line 101" in audio.warnings[0]
    assert "jumps in the time column" in audio.warnings[1]


@pytest.mark.parametrize("width", [12, len(HEART)])
def test_many_samples_to_a_line(tmp_path, width):
    lines = (", ".join(map(str, HEART[at : at + width])) for at in range(0, len(HEART), width))
    (tmp_path / "a.txt").write_text(",\n".join(lines))
    assert np.array_equal(read_audio(tmp_path / "a.txt", rate=4000).samples, HEART)


@pytest.mark.parametrize("row", ["{x}", "{n},{x}"])
def test_a_rate_is_never_invented(tmp_path, row):
    with pytest.raises(StethosError, match="give --rate"):
        dump(tmp_path, row)


@pytest.mark.parametrize("row", ["{adc:X}", "0x{adc:04x}"])
def test_hexadecimal_is_not_misread(tmp_path, row):
    with pytest.raises(StethosError, match="hexadecimal"):
        dump(tmp_path, row, rate=4000)


def test_nan_is_refused_by_line(tmp_path):
    (tmp_path / "a.csv").write_text("value\n1\n-2\nNaN\n4\n")
    with pytest.raises(StethosError, match="line 4 holds a NaN"):
        read_audio(tmp_path / "a.csv", rate=4000)
