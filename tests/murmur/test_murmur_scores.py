import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from stethos._murmur import Murmur
from stethos.training.murmur.examples import Truth
from stethos.training.murmur.scores import Trial, auc, calibration_error, figures

EARLY, HOLO = ("early-systolic",), ("holosystolic",)


def test_auc_against_scikit_learn():
    rng = np.random.default_rng(0)
    present = rng.random(200) < 0.3
    scores = np.round(rng.normal(present))
    assert auc(present, scores) == pytest.approx(roc_auc_score(present, scores))


def test_calibration_error():
    present = np.array([True, False, False, False, True, False])
    assert calibration_error(present, np.array([0.25] * 4 + [1.0] * 2)) == pytest.approx(1 / 6)


def test_unknown_and_missed_murmurs_count_as_wrong():
    rows = [
        (HOLO, Murmur("present", 0.9, HOLO)),
        (HOLO, Murmur("present", 0.9, EARLY)),
        (EARLY, Murmur("present", 0.8, EARLY)),
        (EARLY, Murmur("unknown", 0.25, ())),
        ((), Murmur("absent", 0.1, ())),
        ((), Murmur("unknown", 0.25, ())),
    ]
    trials = [
        Trial(
            "default", Truth("patients", str(n), bool(classes), classes), found, found.probability
        )
        for n, (classes, found) in enumerate(rows)
    ]
    scores = figures(trials)["default"]["patients"]
    assert (scores["sensitivity"], scores["specificity"]) == (0.75, 0.5)
    assert scores["balanced_accuracy"] == 0.625
    assert (scores["timing"], scores["timing_when_detected"]) == (0.5, 0.75)


def test_valves_are_scored_by_patient():
    rumble, none = Murmur("present", 0.9, ("mid-diastolic",)), Murmur("absent", 0.1, ())
    patients = {
        "a": (("ms",), [(none, -3), (rumble, 2)]),
        "b": (("as", "ar"), [(none, -2), (none, -4)]),
        "c": ((), [(none, -5), (rumble, 1)]),
        "d": ((), [(none, -5), (none, -3)]),
    }
    trials = [
        Trial("default", Truth("valves", name, bool(valves), valves=valves), *site)
        for name, (valves, sites) in patients.items()
        for site in sites
    ]
    scores = figures(trials)["default"]["valves"]
    assert (scores["auc"], scores["patients_found"], scores["normal_flagged"]) == (0.75, 0.5, 0.25)
    assert scores["diastolic_class_in_ar_or_ms"] == 0.5


def test_grades_are_balanced_over_soft_and_loud():
    rows = [(False, "soft"), (False, "soft"), (False, "soft"), (True, "loud"), (True, "soft")]
    trials = [
        Trial("default", Truth("patients", str(n), True, loud=loud), found, 1)
        for n, (loud, grade) in enumerate(rows)
        for found in [Murmur("present", 0.9, HOLO, grade=grade)]
    ]
    assert figures(trials)["default"]["patients"]["grade_when_detected"] == 0.75


def test_diastolic_classes_are_counted_with_and_without_such_a_label():
    both = (*HOLO, "early-diastolic")
    rows = [(both, both), (both, HOLO), (HOLO, both), (HOLO, HOLO), (HOLO, EARLY), (EARLY, EARLY)]
    trials = [
        Trial("default", Truth("patients", str(n), True, label), Murmur("present", 0.9, found), 1)
        for n, (label, found) in enumerate(rows)
    ]
    scores = figures(trials)["default"]["patients"]
    assert scores["diastolic_class"] == {"labelled": 0.5, "systolic_only": 0.25}
