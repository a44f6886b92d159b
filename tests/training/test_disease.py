"""The synthesiser of disease: each finding is where, and as loud as, its label says."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from stethos.reference import RATE, synth
from stethos.reference.states import DIASTOLE, S1, S2, SYSTOLE
from stethos.training import disease
from stethos.training.disease import Findings, add_disease, draw_findings, sick_heart
from stethos.training.disease.rhythm import with_longer_diastoles


def thirds(x, states, state):
    """The RMS in each third of a state."""
    spans = np.round(RATE * states[1:-1][states[1:-1, 2] == state, :2]).astype(int)
    powers = [[np.mean(part**2) for part in np.array_split(x[a:b], 3)] for a, b in spans]
    return np.sqrt(np.mean(powers, axis=0))


@pytest.mark.parametrize("condition", disease.CONDITIONS)
def test_states_cover_any_patient_in_order(condition):
    rng = np.random.default_rng(1)
    for rhythm in disease.RHYTHMS:
        for bpm in (35, 210):
            patient = sick_heart(rng, 4, draw_findings(rng, condition), bpm=bpm, rhythm=rhythm)
            starts, ends, names = patient.states.T
            assert (starts[0], ends[-1], len(patient.signal)) == (0, 4, 4 * RATE)
            assert np.array_equal(starts[1:], ends[:-1])
            assert np.array_equal(names[1:], names[:-1] % 4 + 1)
            assert np.isfinite(patient.signal).all()
            assert patient.murmur.any() == bool(patient.findings.classes)


@pytest.mark.parametrize("name", disease.LESIONS)
def test_a_murmur_is_loudest_where_its_class_says(name):
    rng, lesion = np.random.default_rng(2), disease.LESIONS[name]
    patients = [sick_heart(rng, 8, Findings((name,)), bpm=70) for _ in range(6)]
    levels = np.array([thirds(p.murmur, p.states, lesion.state) for p in patients])
    shape = (levels / levels.max(axis=1, keepdims=True)).mean(axis=0)
    if lesion.timing == "holosystolic":
        assert shape.min() > 0.75
    else:
        assert shape.argmax() == ["early", "mid", "late"].index(lesion.timing.split("-")[0])
        assert shape.min() < 0.6


def test_without_a_floor_there_is_digital_silence():
    patient = sick_heart(np.random.default_rng(3), 6, Findings(), bpm=60, floor=0)
    assert thirds(patient.signal, patient.states, DIASTOLE)[1] == 0
    assert thirds(patient.signal, patient.states, S1)[1] > 0.05


def test_a_stenosis_added_to_a_heart_takes_its_s2_and_leaves_its_diastole():
    heart = synth.heart(8, 70)
    findings = Findings(("ejection",), s2_db=-30)
    sick = add_disease(heart.signal, heart.states, np.random.default_rng(4), findings)
    change = {
        state: thirds(sick.signal, heart.states, state) / thirds(heart.signal, heart.states, state)
        for state in (SYSTOLE, S2, DIASTOLE)
    }
    assert change[SYSTOLE][1] > 3
    assert change[S2][1] < 0.3
    assert change[DIASTOLE][1] == pytest.approx(1, abs=0.05)


def test_a_seed_gives_the_same_patient():
    first, second = (sick_heart(np.random.default_rng(5)).signal for _ in range(2))
    assert np.array_equal(first, second)


@pytest.mark.parametrize("seed", range(4))
def test_longer_diastoles_leave_the_beats_as_they_were_and_make_no_click(seed):
    heart = synth.heart(8, 110)
    smooth = sosfilt(butter(8, 300, fs=RATE, output="sos"), heart.signal)
    x, states = with_longer_diastoles(smooth, heart.states, np.random.default_rng(seed))
    gained = np.diff(states[:, :2] - heart.states[:, :2])[:, 0]
    resting = heart.states[:, 2] == DIASTOLE
    assert not gained[~resting].round(9).any()
    assert gained[resting].mean() > 0.03
    assert len(x) - len(smooth) == pytest.approx(RATE * gained.sum())
    assert thirds(x, states, S1) == pytest.approx(thirds(smooth, heart.states, S1), rel=0.02)
    before = thirds(np.diff(smooth, 2), heart.states, DIASTOLE)[1]
    assert thirds(np.diff(x, 2), states, DIASTOLE)[1] == pytest.approx(before, rel=0.2)


def test_a_faint_murmur_is_as_faint_over_rumble_as_without():
    heart, findings = synth.heart(10, 70), Findings(("rumble",), faint_db=6)
    rumble = 0.3 * np.sin(2 * np.pi * 15 / RATE * np.arange(len(heart.signal)))
    plain, rumbling = (
        add_disease(x, heart.states, np.random.default_rng(6), findings).murmur.std()
        for x in (heart.signal, heart.signal + rumble)
    )
    assert 0 < plain == pytest.approx(rumbling, rel=0.2)
