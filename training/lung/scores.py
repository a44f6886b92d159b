"""The cancellers' figures: on real hearts added to lungs, and on the paper's simulation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...codegen.pipelines.registry import select
from ...reference import RATE
from ...reference.arrays import Floats
from ...reference.lung_simulation import simulate
from ..baselines import high_pass
from ..dataset import Recording
from ..devices import through_front_end
from ..masks.examples import unit
from ..masks.scoring import Cleaner, cleaner, energy_change_db, ratio_db
from ..mixing import add_sound, lung_band
from ..recipe import Context
from ..scoring import interval, snr_gain_db
from .mixing import Mixture, Sources
from .preservation import CRACKLES_HZ, breath_change_db, breath_findings, crackle_bursts, kept_db

METHODS = ("default", "feedforward", "paper")
CUTOFFS_HZ = (50, 75, 100, 150, 200)
SIMULATIONS = 6

MARKS, MARKED_BAND_HZ = ("wheezes", "crackles"), (200, RATE / 2)

SLOW_STRIDE = 12
"""One mixture in this many also goes through the float reference, and gets `breath_findings`."""

Figures = dict[str, float]


@dataclass(frozen=True)
class Score:
    """`collection` is that of the lung sound, and empty for a simulated one."""

    method: str
    collection: str
    figure: str
    patient: str
    decibels: float


def _canceller(method: str, backend: str, context: Context) -> Cleaner:
    """The front end, and then the method's stage."""
    cancel = cleaner(select(["lung"], method, context.models)[0], context, backend)
    return lambda samples: cancel(through_front_end(samples))


def _mixture(lung: Recording, heart: Recording, seed: int, in_lung_band: bool = False) -> Mixture:
    """The whole lung sound, with the heart at 0 dB."""
    sounds = [unit(lung.samples), unit(heart.samples)]
    breath, beats = (unit(lung_band(x)) for x in sounds) if in_lung_band else sounds
    return Mixture.of(breath, add_sound(breath, beats, 0, heart.rng(seed, "mixing")) - breath)


def _gain_db(mixture: Mixture, returned: Floats) -> float:
    return snr_gain_db(mixture.lung, mixture.samples.astype(np.float64), returned)


def _marked(lung: Recording, clean: Floats, returned: Floats, ending: str) -> Figures:
    """The change of energy in the breaths that are marked as holding wheezes or crackles."""
    time, figures = np.arange(len(clean)) / RATE, {}
    for mark in MARKS:
        if spans := lung.marked_spans(mark):
            inside = np.any([(start <= time) & (time < end) for start, end in spans], axis=0)
            if (change := energy_change_db(clean, returned, MARKED_BAND_HZ, inside)) is not None:
                figures[f"marked_{mark}{ending}"] = change
    return figures


def _against_high_pass(mixture: Mixture, gain_db: float) -> dict[str, float]:
    """Each cut-off's gain, and the lead over whichever is best for this very mixture."""
    x = mixture.samples.astype(np.float64)
    gains = {f"high_pass_{hz}_hz_db": _gain_db(mixture, high_pass(x, hz)) for hz in CUTOFFS_HZ}
    return gains | {"over_best_high_pass_db": gain_db - max(gains.values())}


def _on_lungs(
    method: str, lungs: list[Recording], hearts: list[Recording], context: Context
) -> list[tuple[str, Figures]]:
    """Each heart in one of `lungs`, and then each of those alone, with the patient of each."""
    cancel, in_float = (_canceller(method, backend, context) for backend in ("c", "reference"))

    def mixed(number: int) -> tuple[str, Figures]:
        heart, lung = hearts[number], lungs[number % len(lungs)]
        mixture, narrow = (_mixture(lung, heart, context.seed, each) for each in (False, True))
        returned = cancel(mixture.samples)
        gain_db = _gain_db(mixture, returned)
        figures = {"gain_db": gain_db, f"gain_{heart.collection}_hearts_db": gain_db}
        figures["lung_band_gain_db"] = _gain_db(narrow, cancel(narrow.samples))
        rng, length = heart.rng(context.seed, "crackles"), len(returned)
        bursts = {f"crackles_{hz}_hz": crackle_bursts(length, hz, rng) for hz in CRACKLES_HZ}
        figures |= kept_db(cancel, narrow, bursts)
        figures |= _marked(lung, mixture.lung, returned, "_under_a_heart_db")
        if method == "default":
            figures |= _against_high_pass(mixture, gain_db)
        if number % SLOW_STRIDE == 0:
            exact = _gain_db(mixture, in_float(mixture.samples))
            figures["distance_to_float_db"] = abs(gain_db - exact)
            findings = breath_findings(length, heart.rng(context.seed, "lung"))
            figures |= kept_db(cancel, mixture, findings)
        return heart.patient, figures

    def alone(lung: Recording) -> tuple[str, Figures]:
        x = lung.samples.astype(np.float64)
        returned = cancel(lung.samples)
        figures = {"lungs_alone_change_db": ratio_db(returned - x, x - x.mean())}
        figures["breath_change_db"] = breath_change_db(x, returned)
        return lung.patient, figures | _marked(lung, x, returned, "_db")

    return context.map(mixed, range(len(hearts))) + context.map(alone, lungs)


def _of_method(method: str, sources: Sources, context: Context) -> list[Score]:
    cancel = _canceller(method, "c", context)

    def simulated(seed: int) -> tuple[str, Figures]:
        sound = simulate(seed)
        mixture = Mixture.of(sound.lung / sound.lung.std(), sound.heart / sound.lung.std())
        return str(seed), {"simulation_gain_db": _gain_db(mixture, cancel(mixture.samples))}

    results = {}
    for collection in dict.fromkeys(lung.collection for lung in sources.lungs):
        lungs = [lung for lung in sources.lungs if lung.collection == collection]
        results[collection] = _on_lungs(method, lungs, sources.hearts, context)
    seeds = sources.lungs[0].rng(context.seed).integers(1 << 31, size=SIMULATIONS).tolist()
    results[""] = context.map(simulated, seeds)
    return [
        Score(method, collection, figure, patient, value)
        for collection, rows in results.items()
        for patient, figures in rows
        for figure, value in figures.items()
    ]


def measure(recordings: Sequence[Recording], context: Context) -> list[Score]:
    sources = Sources.among(recordings)
    methods = [method for method in METHODS if method in context.methods]
    return [score for method in methods for score in _of_method(method, sources, context)]


def _spread(scores: list[Score]) -> dict[str, Any]:
    values = np.array([score.decibels for score in scores])
    low, median, high = np.percentile(values, [10, 50, 90]).round(2).tolist()
    patients = [score.patient for score in scores]
    ends = interval(lambda rows: float(np.median(values[rows])), patients)
    return {
        "median": median,
        "interval": [round(end, 2) for end in ends],
        "deciles": [low, high],
        "tenth_percentile": low,
        "count": len(values),
    }


def _by_method(scores: list[Score]) -> dict[str, Any]:
    """By method, each figure's median with its 95% interval, and its first and last deciles."""
    grouped: dict[str, dict[str, list[Score]]] = defaultdict(lambda: defaultdict(list))
    for score in scores:
        grouped[score.method][score.figure].append(score)
    return {
        method: {figure: _spread(rows) for figure, rows in figures.items()}
        for method, figures in grouped.items()
    }


def summarise(scores: list[Score]) -> dict[str, Any]:
    """Each heart is added to a whole lung recording at 0 dB. The figures are given by method.

    `collections` has the same figures for each collection of lungs. Each figure is in dB, and has a
    `median` with its 95% `interval`, the outer `deciles`, the `tenth_percentile` and a `count`.

    | Figure | Meaning |
    |---|---|
    | `gain_db`, `gain_<collection>_hearts_db` | How much nearer the output is to the lung sound. |
    | `lung_band_gain_db` | The gain when both sounds first pass a high-pass filter at 80 Hz. |
    | `high_pass_<hz>_hz_db` | The gain of a plain high-pass filter. |
    | `over_best_high_pass_db` | The lead over the best of those filters for each mixture. |
    | `breath_change_db` | The change in energy from 200 to 800 Hz, when no heart is added. |
    | `lungs_alone_change_db` | What is removed when no heart is added, against the sound's level. |
    | `crackles_<hz>_hz_kept_db` | What is kept of synthetic crackles in the lung band's mixture. |
    | `<sound>_kept_db` | The same for the crackles and wheezes of `synth.breath`, in all bands. |
    | `marked_<sound>_db` | The change above 200 Hz in breaths marked with wheezes or crackles. |
    | `marked_<sound>_under_a_heart_db` | The same for the mixture, against the lung sound. |
    | `simulation_gain_db` | The gain on the paper's simulation. |
    | `distance_to_float_db` | How far the integer code's gain is from the reference's. |

    The crackles of `crackles_<hz>_hz_kept_db` are damped tones near 300 or 600 Hz. They come in
    bursts of six, and the loudest has a peak of 6 times the lung's RMS.
    """
    names = dict.fromkeys(score.collection for score in scores if score.collection)
    apart = {name: _by_method([s for s in scores if s.collection == name]) for name in names}
    return _by_method(scores) | {"collections": apart}
