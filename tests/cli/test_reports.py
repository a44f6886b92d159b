"""Reports hold everything that they show, and work in a browser."""

import base64
import html
import io
import json
import os
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy.ndimage import median_filter
from support import budget

from stethos import Audio, analyze
from stethos.board_sim.signals import demo_recording
from stethos.cli.reports.cycle import typical_cycle
from stethos.cli.reports.firmware import block_timeline
from stethos.cli.reports.timeline import timeline
from stethos.codegen.stages.spectra import DC
from stethos.reference import synth

NAME = "<img src=x onerror=alert(1)> & {{ 7 * 7 }} Zoë.wav"

PROBE = """<script>
addEventListener("load", async () => {
  const timeline = document.querySelector(".timeline"), box = timeline.getBoundingClientRect();
  const [left, right] = timeline.dataset.axis.split(" ").map(Number);
  const clientX = box.left + box.width * (left + right) / 2;
  timeline.dispatchEvent(new MouseEvent("click", {clientX}));
  document.title = JSON.stringify({
    heading: document.querySelector("h2").textContent,
    widths: [...document.images].map(image => image.naturalWidth),
    durations: players.map(player => player.duration),
    times: players.map(player => player.currentTime),
    playhead: !timeline.querySelector(".playhead").hidden,
    overflow: document.documentElement.scrollWidth > innerWidth,
  });
});
</script>"""

FLAME_PROBE = """<script>
addEventListener("load", () => {
  const buttons = [...document.querySelectorAll(".flame button")];
  const width = button => button.getBoundingClientRect().width / buttons[0].offsetWidth;
  const widths = () => Object.fromEntries(buttons.map(each => [each.textContent, width(each)]));
  const click = name => {
    const button = buttons.find(each => each.textContent === name);
    button.scrollIntoView({block: "center"});
    const box = button.getBoundingClientRect();
    document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2).click();
    return widths();
  };
  document.title = JSON.stringify({
    whole: widths(),
    zoomed: click("spin<20>"),
    caption: document.querySelector(".flame > p").textContent,
    again: click("all"),
    hottest: document.querySelector(".hottest").innerText,
    overflow: document.documentElement.scrollWidth > innerWidth,
  });
});
</script>"""

SPINNING = """template <int N> __attribute__((noinline)) void spin() {
    for (volatile int i = 0; i < N; i = i + 1) {} // <b>
}
void f(const short *, short *out, unsigned n) {
    while (n--) { spin<20>(); spin<60>(); out[n] = 1; }
}
"""


def with_hiss(samples):
    """The same with something for the denoiser to remove."""
    hiss = np.random.default_rng(0).normal(0, 0.05 * samples.std(), len(samples))
    return (samples + hiss).astype(np.int16)


@pytest.fixture
def page(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write(NAME, with_hiss(demo_recording()), 4000)
    assert cli("analyze", NAME, "--report", "a.html")[0] == 0
    return (tmp_path / "a.html").read_text("utf-8")


def test_the_page_is_self_contained_and_escapes_names(page):
    assert html.escape(NAME) in page
    sources = re.findall(r'(?:src|href)="([^"]*)', page)
    assert [source[:10] for source in sources] == [
        "data:image",
        "data:audio",
        "data:audio",
        "data:image",
        "data:image",
    ]
    original, denoised = (
        soundfile.read(io.BytesIO(base64.b64decode(source.partition(",")[2])))[0]
        for source in sources[1:3]
    )
    assert len(original) == len(denoised) == 12 * 8000
    assert 0.5 < np.corrcoef(original, denoised)[0, 1] < 0.99999


def test_the_marks_are_where_the_analysis_puts_them():
    audio = Audio.from_array(demo_recording())
    analysis = analyze(audio)
    wave = timeline(analysis, audio.samples, 0, 12).axes[0]
    starts = {c.get_label(): [p.vertices[0, 0] for p in c.get_paths()] for c in wave.collections}
    assert starts["S1"] == [start for start, _, state in analysis.states if state == 1]
    assert starts["S2"] == [start for start, _, state in analysis.states if state == 3]
    assert starts["noisy frame"] == [frame.start_s for frame in analysis.noise if frame.noisy]


@pytest.mark.parametrize(
    ("murmur", "span"), [("mid-systolic", (0, 0.4)), ("mid-diastolic", (0.5, 1))]
)
def test_the_typical_cycle_shows_the_murmur_in_its_place(murmur, span):
    audio = Audio.from_array(synth.to_samples(synth.heart(8.0, murmurs=[murmur]).signal))
    picture = typical_cycle(analyze(audio), audio.samples).axes[0].images[0].get_array()
    above_250_hz = picture[16:24].mean(axis=0)
    assert span[0] < above_250_hz.argmax() / len(above_250_hz) < span[1]


def test_the_murmur_picture_has_a_scale_and_no_holes():
    audio = Audio.from_array(demo_recording())
    panel, scale = typical_cycle(analyze(audio), audio.samples).axes
    assert "dB" in scale.get_ylabel()
    decibels = np.asarray(panel.images[0].get_array()).clip(-45)
    assert (median_filter(decibels, 5) - decibels).max() < 10


@pytest.mark.parametrize(("clock_hz", "named"), [(64_000_000, 1), (100_000, 3)])
def test_the_legend_names_the_deadline_only_if_it_is_drawn(clock_hz, named):
    result = replace(budget([DC], demo_recording(0.2))[0], block_deadline_cycles=clock_hz // 62)
    (panel,) = block_timeline(result).axes
    assert len(panel.get_legend().get_texts()) == named
    assert len(panel.lines) == named - 1
    assert all(line.get_ydata()[0] < panel.get_ylim()[1] for line in panel.lines)


def test_silence_one_sample_and_a_long_recording_share_a_page(cli, tmp_path):
    for name, samples in {
        "a": np.zeros(8000),
        "b": np.ones(1) / 2,
        "c": demo_recording(31),
    }.items():
        soundfile.write(tmp_path / f"{name}.wav", samples, 4000)
    assert cli("analyze", tmp_path, "--report", tmp_path / "a.html")[0] == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    assert (page.count("<section>"), page.count("No whole heart cycle")) == (3, 2)
    assert "2 strips" in page


def test_the_firmware_page_has_the_figures_that_were_printed(cli, tmp_path):
    soundfile.write(tmp_path / "a.wav", demo_recording(1.0), 4000)
    arguments = tmp_path / "a.wav", "--stage", "dc", "--json", "--report", tmp_path / "a.html"
    for command in ("verify", "profile"):
        result = json.loads(cli(command, *arguments)[1])
        page = (tmp_path / "a.html").read_text("utf-8")
        figure = result["stages"][0]["snr_db" if command == "verify" else "cycles_per_second"]
        assert f"<td>{figure:,}</td>" in page
        for part in ("Cycles by stage", "Block timeline", "bytes of RAM", "against float"):
            assert part in page


needs_a_browser = pytest.mark.skipif(
    "STETHOS_BROWSER" not in os.environ, reason="set STETHOS_BROWSER to Chromium"
)


def seen_in(page, tmp_path):
    """What the page's probe has put in its title."""
    (tmp_path / "probed.html").write_text(page, "utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--dump-dom",
    ] + ["--no-sandbox"] * (os.geteuid() == 0)
    profile, address = (
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "probed.html").as_uri(),
    )
    done = subprocess.run(
        [os.environ["STETHOS_BROWSER"], *flags, profile, address],
        capture_output=True,
        check=True,
        encoding="utf-8",
        timeout=180,
    )
    return json.loads(html.unescape(re.search("<title>(.*)</title>", done.stdout)[1]))


@needs_a_browser
def test_in_a_browser(page, tmp_path):
    seen = seen_in(page + PROBE, tmp_path)
    assert seen["heading"] == NAME
    assert len(seen["widths"]) == 3
    assert min(seen["widths"]) > 1000
    assert seen["durations"] == [12, 12]
    assert seen["times"] == pytest.approx([6, 6], abs=0.1)
    assert seen["playhead"]
    assert not seen["overflow"]


@needs_a_browser
def test_the_flame_graph_zooms_in_a_browser(cli, tmp_path):
    (tmp_path / "my.cpp").write_text(SPINNING)
    soundfile.write(tmp_path / "a.wav", demo_recording(0.5), 4000)
    options = "--c", tmp_path / "my.cpp", "--entry", "f", "--json", "--report", tmp_path / "a.html"
    result = json.loads(cli("profile", tmp_path / "a.wav", *options)[1])
    seen = seen_in((tmp_path / "a.html").read_text("utf-8") + FLAME_PROBE, tmp_path)
    cycles = {call["name"]: call["total_cycles_per_second"] for call in result["calls"][0]["calls"]}
    shares = {"all": 1, "f": 1} | {n: c / result["cycles_per_second"] for n, c in cycles.items()}
    assert seen["whole"] == seen["again"] == pytest.approx(shares, abs=0.005)
    assert seen["zoomed"] == pytest.approx(shares | {"spin<20>": 1, "spin<60>": 0}, abs=0.005)
    assert seen["caption"].startswith(f"spin<20>: {cycles['spin<20>']:,} cycles per second")
    assert seen["hottest"].startswith(f"{result['lines'][0]['cycles_per_second']:,}")
    assert seen["hottest"].endswith(SPINNING.splitlines()[1])
    assert not seen["overflow"]
