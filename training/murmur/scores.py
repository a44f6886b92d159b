"""The figures of the murmur methods: per recording unless they say so. `unknown` is never right."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import rankdata

from ..._murmur import Murmur
from ...reference.arrays import Flags, Floats, Ints
from ...reference.murmur.verdict import CLASSES, DIASTOLIC
from ..scoring import fraction, interval
from .examples import Truth
from .mixing import EXTRAS
from .staying_on import Check, staying_on_figures

PATIENT_CLASSES = ("early-systolic", "mid-systolic", "holosystolic")
"""The classes that CirCor has enough of."""


@dataclass(frozen=True)
class Trial:
    """One method's word on one sound. `in_float` is the reference's verdict, where it was run."""

    method: str
    truth: Truth
    found: Murmur
    score: float
    in_float: str | None = None

    @property
    def right_verdict(self) -> bool:
        return self.found.verdict == ("present" if self.truth.present else "absent")

    @property
    def right_classes(self) -> bool:
        return self.right_verdict and self.found.classes == self.truth.classes


def auc(present: Flags, scores: Floats) -> float:
    """The chance that a murmur scores above a recording without one; NaN without both."""
    murmurs, others = int(present.sum()), int((~present).sum())
    if not (murmurs and others):
        return np.nan
    return float((rankdata(scores)[present].mean() - (murmurs + 1) / 2) / others)


def calibration_error(present: Flags, probabilities: Floats) -> float:
    """The mean distance between probability and frequency, over ten bins of probability."""
    bins = np.minimum(10 * probabilities, 9).astype(int)
    return float(np.abs(np.bincount(bins, probabilities - present)).sum() / len(present))


def _with_interval(name: str, figure: Callable[[Ints], float], trials: Sequence[Trial]) -> Any:
    value = figure(np.arange(len(trials))) if trials else np.nan
    if np.isnan(value):
        return {name: None}
    patients = [trial.truth.patient for trial in trials]
    return {name: round(value, 4), f"{name}_interval": interval(figure, patients)}


def _balanced(name: str, trials: Sequence[Trial], groups: Sequence[Any], flags: list[bool]) -> Any:
    """The mean over groups of the fraction of `flags` that are set."""
    group, flag = np.array(groups), np.array(flags)

    def figure(rows: Ints) -> float:
        return float(np.mean([flag[rows][group[rows] == g].mean() for g in np.unique(group[rows])]))

    return _with_interval(name, figure, trials)


def _fraction(name: str, trials: Sequence[Trial], flag: Callable[[Trial], bool]) -> Any:
    return _balanced(name, trials, [0] * len(trials), [flag(trial) for trial in trials])


def _detection(trials: Sequence[Trial]) -> dict[str, Any]:
    present = np.array([trial.truth.present for trial in trials])
    right = [trial.right_verdict for trial in trials]
    scores, probabilities = np.array([(t.score, t.found.probability) for t in trials]).T
    return {
        **_with_interval("auc", lambda rows: auc(present[rows], scores[rows]), trials),
        **_balanced("balanced_accuracy", trials, present.tolist(), right),
        "sensitivity": fraction(np.compress(present, right)),
        "specificity": fraction(np.compress(~present, right)),
        "calibration_error": round(calibration_error(present, probabilities), 4),
        **_timing("timing", trials),
        **_timing("timing_when_detected", [t for t in trials if t.found.verdict == "present"]),
        **_grade([t for t in trials if t.found.grade and t.truth.loud is not None]),
        "diastolic_class": {
            "labelled": fraction([_called_diastolic(t) for t in trials if t.truth.phases[1]]),
            "systolic_only": fraction(
                [_called_diastolic(t) for t in trials if t.truth.phases == [True, False]]
            ),
        },
    }


def _timing(name: str, trials: Sequence[Trial]) -> Any:
    """Balanced accuracy over the systolic classes of patients. A missed murmur has no class."""
    timed = [t for t in trials if t.truth.classes and t.truth.classes[0] in PATIENT_CLASSES]
    wanted = [trial.truth.classes[0] for trial in timed]
    right = [trial.truth.classes[0] in trial.found.classes for trial in timed]
    return _balanced(name, timed, wanted, right)


def _grade(trials: Sequence[Trial]) -> Any:
    """Balanced accuracy over soft and loud, among the graded murmurs that were detected."""
    right = [(trial.found.grade == "loud") == trial.truth.loud for trial in trials]
    return _balanced("grade_when_detected", trials, [t.truth.loud for t in trials], right)


def _valves(trials: Sequence[Trial]) -> dict[str, Any]:
    """By patient, since a diseased valve is not heard at every site."""
    sites: dict[str, list[Trial]] = defaultdict(list)
    for trial in trials:
        sites[trial.truth.patient].append(trial)
    highest = [max(own, key=lambda trial: trial.score) for own in sites.values()]
    sick, scores = (
        np.array([t.truth.present for t in highest]),
        np.array([t.score for t in highest]),
    )
    diastolic = [
        any(map(_called_diastolic, own))
        for own in sites.values()
        if {"ar", "ms"} & set(own[0].truth.valves)
    ]
    return {
        "patients": len(sites),
        **_with_interval("auc", lambda rows: auc(sick[rows], scores[rows]), highest),
        **_fraction("patients_found", [t for t in highest if t.truth.present], _called_present),
        **_fraction("normal_flagged", [t for t in trials if not t.truth.present], _called_present),
        "diastolic_class_in_ar_or_ms": fraction(diastolic),
    }


def _textbook(trials: Sequence[Trial]) -> dict[str, Any]:
    """The fraction of each diagnosis that is called `present`."""
    calls: dict[str, list[bool]] = defaultdict(list)
    for trial in trials:
        calls["_".join(trial.truth.valves) or "normal"].append(_called_present(trial))
    return {"called_present": {name: fraction(own) for name, own in calls.items()}}


def _called_present(trial: Trial) -> bool:
    return trial.found.verdict == "present"


def _called_diastolic(trial: Trial) -> bool:
    return any(name in DIASTOLIC for name in trial.found.classes)


def _normal(trials: Sequence[Trial]) -> Any:
    figures = _fraction("called_present", trials, _called_present)
    if names := sorted({trial.truth.collection for trial in trials} - {""}):
        figures["called_present_by_collection"] = {
            name: fraction([_called_present(t) for t in trials if t.truth.collection == name])
            for name in names
        }
    return figures


def _manikin(trials: Sequence[Trial]) -> Any:
    return _fraction("right", trials, lambda trial: trial.right_classes)


def _synthetic(trials: Sequence[Trial]) -> dict[str, Any]:
    """The fraction of each kind of sound that gets just its own classes."""
    kinds: dict[str, tuple[tuple[str, ...], str | None]] = {
        **{name: ((name,), None) for name in CLASSES},
        **{extra: ((), extra) for extra in EXTRAS},
        "none": ((), None),
    }
    by_kind = {
        name: fraction(
            [t.right_classes for t in trials if (t.truth.classes, t.truth.extra) == kind]
        )
        for name, kind in kinds.items()
    }
    two = fraction([trial.right_classes for trial in trials if len(trial.truth.classes) == 2])
    spared = {
        extra: fraction(
            [
                not _called_present(t)
                for t in trials
                if t.truth.extra == extra and not t.truth.present
            ]
        )
        for extra in EXTRAS
    }
    return by_kind | {"two_murmurs": two, "not_called_present": spared}


_BY_SOURCE: dict[str, Callable[[Sequence[Trial]], dict[str, Any]]] = {
    "patients": _detection,
    "adults": _detection,
    "normal": _normal,
    "manikin": _manikin,
    "added": _synthetic,
    "synthetic": _synthetic,
    "patients_under_breath": _normal,
    "normal_under_breath": _normal,
    "no_heart": _normal,
    "valves": _valves,
    "textbook": _textbook,
}


def figures(rows: Sequence[Trial | Check]) -> dict[str, Any]:
    """The figures are given by method, and then by group.

    Each group has `recordings` and the fraction that is `unknown`. A key that ends in `_interval`
    is a 95% bootstrap interval over patients.

    - `patients`, and `adults` for tables with a `phase` column: `auc`, `balanced_accuracy`,
      `sensitivity` and `specificity`, where `unknown` counts as wrong. `calibration_error` is over
      ten bins. `timing` is the balanced accuracy over early-, mid- and holosystolic, with a missed
      murmur as wrong. There are also `timing_when_detected` and `grade_when_detected`.
      `diastolic_class` is the fraction that get one, of those `labelled` with a diastolic murmur
      and of those labelled `systolic_only`.
    - `normal`, the good recordings with that diagnosis, and `no_heart`, real breath alone:
      `called_present`, and `called_present_by_collection`.
    - `patients_under_breath`, `normal_under_breath`: the same, for hearts without a murmur to which
      real breath is added at 0 dB.
    - `manikin`: `right` is the fraction with just the right class, or rightly with none.
    - `added`, `synthetic`: that fraction for each kind of synthetic sound, put into normal
      recordings and into synthetic hearts. `not_called_present` is for the four extra sounds.
    - `valves`, for tables with `valves` and `patient`: by patient, the `auc` of the highest score
      at any site, `patients_found` and `diastolic_class_in_ar_or_ms`. `normal_flagged` is by
      recording.
    - `textbook`: `called_present` by diagnosis, for teaching clips.
    - `float`: how often the reference gives the `same_verdict`, on a sample.
    - `staying_on`, for the default method, if there are noise clips. The air is hiss, noise clips
      or silence, 0 to 40 dB below the chest. `verdict_in_an_hour_of_hiss` and `_of_noise` are the
      fractions of records that are not `unknown`. `withdrawn_within_10_s` counts from leaving the
      chest. `next_patient_as_from_a_fresh_start` compares the last verdict on a patient alone with
      that after a patient of the other kind and 5 s of air.
    """
    result = {}
    for method in dict.fromkeys(row.method for row in rows):
        own = [row for row in rows if row.method == method]
        result[method] = _figures([row for row in own if isinstance(row, Trial)])
        if checks := [row for row in own if isinstance(row, Check)]:
            result[method]["staying_on"] = staying_on_figures(checks)
    return result


def _figures(trials: Sequence[Trial]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for source, measure in _BY_SOURCE.items():
        if own := [trial for trial in trials if trial.truth.source == source]:
            unknown = fraction([trial.found.verdict == "unknown" for trial in own])
            result[source] = {"recordings": len(own), "unknown": unknown} | measure(own)
    agree = [trial.in_float == trial.found.verdict for trial in trials if trial.in_float]
    return result | {"float": {"recordings": len(agree), "same_verdict": fraction(agree)}}
