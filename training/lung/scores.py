"""The cancellers' figures: on real hearts added to lungs, and on the paper's simulation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...codegen.pipelines.registry import select
from ...reference import RATE, synth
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

METHODS = ("default", "feedforward", "paper")
CUTOFFS_HZ = (50, 75, 100, 150, 200)
WHEEZES_HZ = (150, 250, 400, 600)
SIMULATIONS = 6

MARKS, MARKED_BAND_HZ = ("wheezes", "crackles"), (200, RATE / 2)

SLOW_STRIDE = 12
"""One mixture in this many also goes through the float reference, and has sounds added."""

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


def _adventitious(length: int, rng: np.random.Generator) -> dict[str, Floats]:
    """Made crackles and a wheeze, at their level in a breath of unit RMS."""
    seconds, seed = length / RATE, int(rng.integers(1 << 31))
    plain = synth.breath(seconds, seed=seed)
    crackles = synth.breath(seconds, seed=seed, crackles_per_breath=10) - plain
    wheeze = synth.breath(seconds, seed=seed, wheeze_hz=rng.choice(WHEEZES_HZ)) - plain
    slowed = np.interp(np.arange(length) / 2, np.arange(length), crackles)
    return {"fine_crackles": crackles, "coarse_crackles": slowed, "wheezes": wheeze}


def _survival(cancel: Cleaner, mixture: Mixture, rng: np.random.Generator) -> dict[str, float]:
    """How much of each added sound is in the change that adding it makes to the output."""
    figures, lung, heart = {}, mixture.lung / 2, mixture.heart / 2
    without = cancel(np.round(lung + heart).astype(np.int16))
    for name, sound in _adventitious(len(lung), rng).items():
        added = sound * lung.std()
        change = cancel(np.round(lung + heart + added).astype(np.int16)) - without
        figures[f"{name}_kept_db"] = ratio_db(added * (change @ added) / (added @ added), added)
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
        figures |= _marked(lung, mixture.lung, returned, "_under_a_heart_db")
        if method == "default":
            figures |= _against_high_pass(mixture, gain_db)
        if number % SLOW_STRIDE == 0:
            exact = _gain_db(mixture, in_float(mixture.samples))
            figures["distance_to_float_db"] = abs(gain_db - exact)
            figures |= _survival(cancel, mixture, heart.rng(context.seed, "lung"))
        return heart.patient, figures

    def alone(lung: Recording) -> tuple[str, Figures]:
        x = lung.samples.astype(np.float64)
        returned = cancel(lung.samples)
        figures = {"lungs_alone_change_db": ratio_db(returned - x, x - x.mean())}
        return lung.patient, figures | _marked(lung, x, returned, "_db")

    return context.map(mixed, range(len(hearts))) + context.map(alone, lungs)


def _of_method(method: str, sources: Sources, context: Context) -> list[Score]:
    cancel = _canceller(method, "c", context)

    def simulated(seed: int) -> tuple[str, Figures]:
        made = simulate(seed)
        mixture = Mixture.of(made.lung / made.lung.std(), made.heart / made.lung.std())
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
    """The figures over all lungs, and under `collections` those of each collection of lungs."""
    names = dict.fromkeys(score.collection for score in scores if score.collection)
    apart = {name: _by_method([s for s in scores if s.collection == name]) for name in names}
    return _by_method(scores) | {"collections": apart}
