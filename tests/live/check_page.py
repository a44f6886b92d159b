"""The live page in headless Chromium. `.ci/checks/live.sh` runs this."""

import os
import re
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from live_kit import PATIENCE_S, Device, chromium, frames, heart, live, wait_for
from playwright.sync_api import expect

expect.set_options(timeout=1000 * PATIENCE_S / 2)

X = heart(40.0)
MARKUP = "<img src=x onerror=alert(1)>"

# Keeps what the page plays.
EAVESDROP = """
window.played = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when) {
  played.push(...this.buffer.getChannelData(0));
  start.call(this, when);
};
"""

# How many of the plot's pixels have about this colour.
PIXELS = """colour => {
  const plot = document.getElementById("plot");
  const { data } = plot.getContext("2d").getImageData(0, 0, plot.width, plot.height);
  let count = 0;
  for (let at = 0; at < data.length; at += 4) {
    count += data[at + 3] > 0 && colour.every((value, n) => Math.abs(data[at + n] - value) < 24);
  }
  return count;
}"""


def visit(browser, address):
    """The page, and a list of its errors and of any requests that leave its server."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
    page.add_init_script(EAVESDROP)
    page.goto(address)
    return page, faults


def photograph(page, name):
    if folder := os.environ.get("STETHOS_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)


def save(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save").click()
    return soundfile.read(download.value.path(), dtype="int16")[0]


def test_a_device_on_a_port(tmp_path):
    device = Device(tmp_path / MARKUP)
    hum = np.round(600 * np.sin(2 * np.pi * 50 * np.arange(len(X)) / 4000)).astype(np.int16)
    sent, samples = list(frames(X + hum)), X + hum
    with live(device.path, "--record", tmp_path / "out.wav") as running, chromium() as browser:
        page, faults = visit(browser, running.address)
        expect(page.locator("#connection")).to_have_text("waiting for samples")

        # Ten seconds at once, with 0.1 s lost, and the rest at the true pace.
        device.send(f"{MARKUP}\n".encode() + b"".join(sent[:800] + sent[810:1000]))
        samples[32000:32400] = 0
        with device.sending(sent[1000:]) as count:
            running.wait_for_line(time_s=12)
            for name, words in {
                "connection": "receiving",
                "heart": re.compile("Heart *heard"),
                "rhythm": re.compile(r"Rhythm *regular *longest period 0\.6"),
                "rate": re.compile("9[5-7] bpm"),
                "murmur": re.compile("present.*systolic"),
                "level": "dBFS",
                "hum": re.compile(r"(49\.9|50\.[01]) Hz"),
                "gaps": "0.10 s lost",
                "arriving": re.compile(r"\d Hz stated: 4,000 Hz"),
                "notices": MARKUP,
                "name": MARKUP,
            }.items():
                expect(page.locator(f"#{name}")).to_contain_text(words)
            colours = {
                "trace": (29, 39, 51),
                "gap": (179, 38, 30),
                "S1": (0, 114, 178),
                "S2": (230, 159, 0),
                "spectrogram": (170, 50, 110),
            }
            for name, colour in colours.items():
                assert page.evaluate(PIXELS, colour) > 500, name
            photograph(page, "device")
        assert not page.locator("img").count()
        end = 40 * (1000 + len(count))
        expect(page.locator("#plot")).to_have_attribute("data-drawn", str(end))
        assert np.array_equal(save(page), samples[:end])

        page.get_by_role("button", name="new site").click()
        expect(page.locator("#site")).to_have_text("site 2 · 0:00")
        expect(page.locator("#murmur")).to_contain_text("unknown")
        expect(page.locator("#heart")).to_contain_text("not heard")
        device.send(b"".join(frames(X[:8000], counter=end)))
        expect(page.locator("#site")).to_have_text("site 2 · 0:02")
        assert np.array_equal(save(page), X[:8000])

        device.unplug()
        expect(page.locator("#connection")).to_have_text("unplugged")
        page.set_viewport_size({"width": 400, "height": 800})
        photograph(page, "unplugged")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        device.plug()
        with device.sending(sent):
            expect(page.locator("#connection")).to_have_text("receiving")
        assert running.end() == 0
        expect(page.locator("#connection")).to_have_text("ended")
        device.unplug()
    assert faults == []
    kept = soundfile.read(tmp_path / "out.wav", dtype="int16")[0]
    assert np.array_equal(kept[: end + 8000], np.append(samples[:end], X[:8000]))


def test_each_mode_plays_its_own_band_and_a_closed_page_loses_nothing(tmp_path):
    device, seconds = Device(tmp_path / "port"), np.arange(240000) / 4000
    tones = sum(2000 * np.sin(2 * np.pi * hz * seconds) for hz in (40, 400, 1200)).astype(np.int16)
    with live(device.path, "--record", tmp_path / "out.wav") as running, chromium() as browser:
        page, faults = visit(browser, running.address)

        def heard(mode):
            """Whether each tone is played at more than half of its level."""
            page.get_by_label(mode, exact=True).check()
            page.evaluate("played.length = 0")
            wait_for(lambda: page.evaluate("played.length") > 20000)
            played = np.array(page.evaluate("played.slice(-1600)")) * np.hanning(1600)
            return (np.abs(np.fft.rfft(played))[[4, 40, 120]] / 400 > 1000 / 32768).tolist()

        with device.sending(frames(tones)) as count:
            assert heard("Bell") == [True, False, False]
            assert heard("Diaphragm") == [False, True, False]
            assert heard("Wide") == [True, True, True]
            page.get_by_label("Volume").fill("-12")
            assert heard("Wide") == [False, False, False]
            page.close()
            time.sleep(1)
        running.wait_for_line(connection="stalled", time_s=len(count) / 100)
        assert running.end() == 0
        device.unplug()
    assert faults == []
    kept = soundfile.read(tmp_path / "out.wav", dtype="int16")[0]
    assert np.array_equal(kept, tones[: 40 * len(count)])


def test_the_computers_microphone(tmp_path):
    samples = heart(20.0, 48000) // 4
    soundfile.write(file := tmp_path / "chest.wav", samples, 48000)
    pretend = [
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={file}",
    ]
    with live("--record", tmp_path / "out.wav") as running, chromium(*pretend) as browser:
        page, faults = visit(browser, running.address)
        expect(page.locator("#capture-note")).to_contain_text("processing is off")
        running.wait_for_line(time_s=10)
        photograph(page, "microphone")
        page.close()
        running.wait_for_line(connection="unplugged")
        assert running.end() == 0
    assert faults == []
    assert running.lines[-1]["heart_rate_bpm"] == pytest.approx(96, abs=3)
    # Any control of gain or noise would change the level.
    kept = soundfile.read(tmp_path / "out.wav")[0]
    assert 32768 * kept.std() == pytest.approx(samples.std(), rel=0.1)


def test_another_page_can_neither_read_nor_control_it(tmp_path):
    """The other page is that of a second `stethos live`, and even knows the address."""
    attempts = """address => Promise.all([
      fetch(address + "recording.wav").then(() => "read", () => "refused"),
      fetch(address + "recording.wav", { mode: "no-cors" }).then(() => "read", () => "refused"),
      new Promise(resolve => {
        const socket = new WebSocket(address.replace("http", "ws") + "results");
        socket.onopen = () => resolve("read");
        socket.onerror = () => resolve("refused");
      }),
    ])"""
    options = "-", "--rate", 4000
    with live(*options) as own, live(*options) as other, chromium() as browser:
        own.input.write(X[:8000].tobytes())
        own.input.flush()
        own.wait_for_line(time_s=2)
        page = browser.new_page(bypass_csp=True)
        page.goto(other.address)
        assert page.evaluate(attempts, own.address) == ["refused"] * 3
        page.goto(own.address)
        assert page.evaluate(attempts, own.address) == ["read"] * 3
