"""What each heart condition sounds like, as ranges from which a patient is drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...reference.states import DIASTOLE, S1, S2, SYSTOLE

Range = tuple[float, float]


@dataclass(frozen=True)
class Lesion:
    """A kind of murmur. Its `start`, `peak` and `end` are fractions of its `state`.

    `edges` are its amplitudes just after the start and just before the end, against the peak's.
    Its band reaches `octaves` up from `low_hz`. `level_db` is its RMS at the peak, against the
    peak of the heart sounds.
    """

    timing: str
    state: int
    start: Range
    peak: Range
    end: Range
    edges: tuple[Range, Range]
    low_hz: Range
    octaves: Range
    level_db: Range


_NONE, _FULL, _ANY = (0.0, 0.15), (0.65, 1.0), (0.0, 1.0)

# fmt: off
LESIONS = {
    "flow": Lesion("early-systolic", SYSTOLE, (-0.2, 0.03), (0.05, 0.25), (0.45, 0.75),
                   (_ANY, _NONE), (50, 220), (0.8, 2.3), (-30, -10)),
    "ejection": Lesion("mid-systolic", SYSTOLE, (-0.15, 0.22), (0.35, 0.65), (0.8, 1.1),
                       (_NONE, _NONE), (45, 220), (1.0, 2.6), (-26, -2)),
    "regurgitant": Lesion("holosystolic", SYSTOLE, (-0.5, -0.02), (0.2, 0.8), (1.02, 1.4),
                          (_FULL, _FULL), (50, 280), (1.0, 2.6), (-30, -4)),
    "late": Lesion("late-systolic", SYSTOLE, (0.25, 0.62), (0.8, 0.98), (1.0, 1.25),
                   ((0.0, 0.6), _FULL), (60, 280), (1.0, 2.4), (-28, -6)),
    "blowing": Lesion("early-diastolic", DIASTOLE, (-0.12, 0.0), (0.02, 0.14), (0.4, 1.0),
                      ((0.4, 1.0), _NONE), (80, 320), (1.0, 2.2), (-42, -12)),
    "rumble": Lesion("mid-diastolic", DIASTOLE, (0.03, 0.3), (0.32, 0.52), (0.62, 0.98),
                     ((0.0, 0.9), (0.0, 0.6)), (32, 100), (0.9, 2.2), (-32, -8)),
    "presystolic": Lesion("late-diastolic", DIASTOLE, (0.5, 0.76), (0.86, 0.99), (1.0, 1.08),
                          ((0.0, 0.4), _FULL), (35, 150), (0.9, 2.2), (-28, -6)),
    "long_blowing": Lesion("early-diastolic", DIASTOLE, (-0.12, 0.0), (0.03, 0.22), (0.8, 1.1),
                           ((0.5, 1.0), (0.05, 0.5)), (50, 220), (1.2, 2.6), (-38, -12)),
    "early_rumble": Lesion("mid-diastolic", DIASTOLE, (0.02, 0.18), (0.24, 0.45), (0.6, 1.08),
                           ((0.2, 1.0), (0.0, 0.6)), (28, 90), (0.8, 2.0), (-32, -10)),
}
# fmt: on

OTHER_SHAPES = {"blowing": "long_blowing", "rumble": "early_rumble"}
"""Where a lesion starts and ends in diastole depends much on the rate and on its severity."""


@dataclass(frozen=True)
class Extra:
    """A short sound that is no murmur. It starts `offset_s` after a `fraction` of its `state`."""

    state: int
    fraction: Range
    offset_s: Range
    length_s: Range
    hz: Range
    level_db: Range


EXTRAS = {
    "s3": Extra(S2, (0, 0), (0.12, 0.19), (0.04, 0.09), (25, 85), (-16, 1)),
    "s4": Extra(S1, (0, 0), (-0.14, -0.065), (0.04, 0.08), (22, 75), (-16, -1)),
    "click": Extra(SYSTOLE, (0.0, 0.8), (0, 0), (0.008, 0.035), (90, 420), (-16, 2)),
    "split": Extra(S2, (0, 0), (0.03, 0.095), (0.03, 0.07), (45, 190), (-14, 0)),
    "snap": Extra(S2, (0, 0), (0.05, 0.13), (0.012, 0.04), (80, 300), (-16, 0)),
}


@dataclass(frozen=True)
class Condition:
    """The chance of each lesion and extra sound, and the ranges of S1's and S2's gains in dB."""

    weight: float
    sounds: Mapping[str, float] = field(default_factory=dict)
    s1_db: Range = (0, 0)
    s2_db: Range = (0, 0)


CONDITIONS = {
    "normal": Condition(12),
    "soft_s1": Condition(2, s1_db=(-30, -6)),
    "soft_s2": Condition(2, s2_db=(-30, -6)),
    "s3": Condition(7, {"s3": 1, "s4": 0.15}),
    "s4": Condition(6, {"s4": 1, "split": 0.1}),
    "click": Condition(8, {"click": 1}),
    "split": Condition(6, {"split": 1}),
    "snap": Condition(2, {"snap": 1}),
    "flow_murmur": Condition(6, {"flow": 1, "split": 0.15}),
    "aortic_stenosis": Condition(11, {"ejection": 1, "s4": 0.15, "click": 0.1}, (-14, 0), (-36, 0)),
    "mitral_regurgitation": Condition(10, {"regurgitant": 1, "s3": 0.25}, (-24, 0), (-18, 0)),
    "prolapse": Condition(6, {"late": 1, "click": 0.7}),
    "aortic_regurgitation": Condition(8, {"blowing": 1, "ejection": 0.3, "flow": 0.15}, (-8, 0)),
    "mitral_stenosis": Condition(10, {"rumble": 1, "presystolic": 0.55, "snap": 0.65}, (0, 8)),
    "mild_mitral_stenosis": Condition(4, {"presystolic": 1, "snap": 0.5}, (0, 8), (-8, 0)),
    "mixed_mitral": Condition(3, {"regurgitant": 1, "rumble": 1, "snap": 0.3}, (-8, 4)),
    "patent_ductus": Condition(1, {"regurgitant": 1, "blowing": 1}, (-6, 0), (-10, 0)),
}


@dataclass(frozen=True)
class Findings:
    """One patient's keys of `LESIONS` and `EXTRAS`, and the gains of S1 and S2.

    With `faint_db`, the murmurs stand just so far above the background, in their best octave.
    """

    lesions: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    s1_db: float = 0.0
    s2_db: float = 0.0
    faint_db: float | None = None

    @property
    def classes(self) -> tuple[str, ...]:
        """The timing of the first systolic murmur and of the first diastolic one, if any."""
        first = {LESIONS[name].state: LESIONS[name].timing for name in reversed(self.lesions)}
        return tuple(first[state] for state in sorted(first))


def pick(weights: Mapping[str, float], rng: np.random.Generator) -> str:
    """A key, drawn in proportion to its value."""
    running = np.cumsum(list(weights.values()))
    return list(weights)[int(np.searchsorted(running, rng.random() * running[-1]))]


def draw_findings(rng: np.random.Generator, condition: str | None = None) -> Findings:
    """A patient with that key of `CONDITIONS`, or with any."""
    chosen = CONDITIONS[condition or pick({n: c.weight for n, c in CONDITIONS.items()}, rng)]
    sounds = [name for name, chance in chosen.sounds.items() if rng.random() < chance]
    return Findings(
        tuple(name for name in sounds if name in LESIONS),
        tuple(name for name in sounds if name in EXTRAS),
        rng.uniform(*chosen.s1_db),
        rng.uniform(*chosen.s2_db),
    )


def reshaped(findings: Findings, rng: np.random.Generator) -> Findings:
    """Half of the time, `findings` with the `OTHER_SHAPES` of its lesions."""
    others = tuple(OTHER_SHAPES.get(name, name) for name in findings.lesions)
    return replace(findings, lesions=others) if rng.random() < 0.5 else findings
