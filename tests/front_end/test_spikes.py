"""Spikes go, at any rate and resolution, and sharp sounds stay."""

import json
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
import soundfile
from faulty_sounds import heart, run
from support import assert_bit_exact, budget

from stethos.codegen.export.self_test import SPIKE_AT, pipeline_input
from stethos.codegen.stages.front_end import FRONT_END_16000, RATE_OF, SPIKES
from stethos.reference.front_end import spikes, status
from stethos.training.dataset import load_recordings
from stethos.training.devices import add_radio_spikes, through_front_end

RNG = np.random.default_rng


@pytest.mark.parametrize("backend", ["c", "reference"])
@pytest.mark.parametrize(("rate", "scale"), [(4000, 1), (16000, 1), (44100, 1), (48000, 0.003)])
def test_spikes_are_removed_and_reported(rate, scale, backend):
    clean = heart(3.0, rate) * scale
    x = np.concatenate([clean[:rate], add_radio_spikes(clean, RNG(0), rate)[rate:]])
    got, wanted = (run(each, rate, backend=backend) for each in (x, clean))
    assert (got.spikes, wanted.spikes) == (np.sum(x != clean), 0)
    assert got.status[:, status.FLAGS].tolist() == [0, status.SPIKES, status.SPIKES]
    assert np.abs(got.samples - wanted.samples).max() < 0.02 * np.abs(wanted.samples).max()


def test_only_the_spikes_change_and_16_bits_stay_16():
    x = add_radio_spikes(clean := heart(2.0) + 5000, RNG(1))
    assert np.array_equal(run(x).samples != x, x != clean)


@pytest.mark.parametrize("rate", [4000, 16000])
@pytest.mark.parametrize("hertz", [300, 600, 1000, 1500])
def test_crackles_and_clicks_pass(rate, hertz):
    x, t = heart(2.0, rate, 500), np.arange(80) / rate
    for n, at in enumerate(range(100, len(x) - 80, 601)):
        late = t + n % 7 / 7 / rate
        x[at : at + 80] += np.round(
            20000 * np.sin(2 * np.pi * hertz * late) * np.exp(-hertz * late)
        )
    assert run(x, rate).spikes == 0


def test_hiss_and_the_steps_of_a_coarse_adc_pass():
    assert run(np.round(300 * RNG(0).normal(size=2_000_000)), 48000).spikes == 0
    assert run(256 * np.round(0.17 * RNG(0).normal(size=100_000)) + 512).spikes == 0


def test_every_core_gives_the_same_bits():
    x = add_radio_spikes(heart(1.0), RNG(0))
    x[[3, 1000, 1001, 2000, 2020, -2]] = 32767
    assert_bit_exact([SPIKES], x.astype(np.int16), board="nrf52840")


def test_the_self_test_has_spikes_that_are_removed():
    assert pipeline_input().reshape(12, -1)[:, SPIKE_AT].min() > -8000


def test_from_16_khz_it_adds_under_65_000_cycles_a_second():
    x = heart(3.0, 16000).astype(np.int16)
    init = f"{FRONT_END_16000.c.init} stethos_front_end_remove_spikes(self);"
    with_it = replace(FRONT_END_16000, c=replace(FRONT_END_16000.c, init=init))
    with patch.dict(RATE_OF, {with_it: 16000}):
        off, on = (budget([stage], x)[0].cycles_per_second for stage in (FRONT_END_16000, with_it))
    assert 0 < on - off < 65_000


@pytest.mark.parametrize("rate", [4000, 16000])
def test_analyze_counts_them(cli, tmp_path, rate):
    x = add_radio_spikes(clean := heart(6.0, rate, bpm=80), RNG(0), rate)
    soundfile.write(tmp_path / "a.wav", x.astype(np.int16), rate)
    found = json.loads(cli("analyze", tmp_path / "a.wav", "--json")[1])
    assert found["spikes"] == np.sum(x != clean)
    assert found["heart_rate_bpm"] == pytest.approx(80, abs=2)


def test_real_lungs_pass_and_real_hearts_lose_their_spikes(data):
    for lung in load_recordings([data / "lungs"])[::10]:
        assert np.array_equal(spikes.remove_spikes(lung.samples.astype(float), 4000), lung.samples)
    left = added = 0
    for recording in load_recordings([data / "circor"])[::40]:
        x = add_radio_spikes(clean := recording.samples // 2, RNG(0))
        added += np.sum(x != clean)
        left += np.sum(through_front_end(x)[x != clean] == x[x != clean])
    assert left < 0.02 * added
