"""Draws the README's picture, docs/picture.png, from the recording that `stethos demo` uses."""

import io
from pathlib import Path

from PIL import Image

import stethos
from stethos.board_sim.signals import demo_recording
from stethos.cli.reports.timeline import timeline

audio = stethos.Audio.from_array(demo_recording())
drawn = io.BytesIO()
timeline(stethos.analyze(audio), audio.samples, 0, audio.duration_s).savefig(drawn, dpi=80)
# A palette makes the file a quarter of the size.
small = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
small.save(Path(__file__).parents[1] / "picture.png", optimize=True)
