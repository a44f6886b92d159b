"""The method `typical`, and what every detector shares."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit
from support import assert_bit_exact

import stethos
from stethos.board_sim.building.compiler import ZIG
from stethos.codegen.stages.legacy.murmur import MURMUR
from stethos.fixedpoint.murmur.verdict import probability
from stethos.reference import synth
from stethos.reference.murmur.verdict import CLASSES


def heart(name):
    return synth.to_samples(synth.heart(8, 100, murmurs=[name], seed=100).signal)


@pytest.mark.parametrize("name", CLASSES)
def test_each_class_and_no_grade(name):
    found = stethos.analyze(stethos.Audio.from_array(heart(name)), method="typical").murmur
    assert (found.verdict, found.classes, found.grade) == ("present", (name,), None)


def test_probability_is_the_logistic_function():
    scores = np.append(np.arange(-20000, 20000, 7), [-(2**31), 2**31 - 1])
    assert np.abs(probability(scores) / 2**15 - expit(scores / 1024)).max() < 1e-4


def test_c_agrees_on_every_class():
    assert_bit_exact([MURMUR], *map(heart, CLASSES))


def test_firmware_for_release_0_1_0_gets_the_default_verdict(tmp_path):
    stethos.export(tmp_path, stages=["murmur"])
    flags = ["-std=c99", "-Wall", "-Werror", "-Iinclude", "-Isrc"]
    sources = [Path(__file__).with_name("murmur_firmware.c"), *tmp_path.glob("src/**/*.c")]
    subprocess.run([*ZIG.command, *flags, *sources, "-o", "firmware"], cwd=tmp_path, check=True)
    x = synth.to_samples(synth.heart(8, murmurs=["holosystolic"], rate=16000).signal)
    done = subprocess.run([tmp_path / "firmware"], input=x.tobytes(), capture_output=True)
    end, found, clean, *verdict, score, chance = map(int, done.stdout.splitlines()[-1].split())
    assert (end, verdict) == (pytest.approx(32000, abs=160), [1, 1, 0])
    assert 8 <= clean == found <= 10
    assert chance / 2**15 == pytest.approx(expit(score / 1024), abs=1e-3)
