"""Scores the denoisers: their gain in synthetic and in real noise, and what they leave of murmurs.

Synthetic noise is judged over the annotated time, and real noise over the whole recording.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...codegen.pipelines.registry import select
from ...codegen.stages.paper.denoise import denoise_paper
from ...reference import RATE
from ...reference.arrays import Flags, Floats
from ...reference.denoise.paper.denoise_paper import PAPER_QS
from ...reference.states import DIASTOLE, S1, S2, SYSTOLE
from ..baselines import wavelet_shrinkage
from ..dataset import Recording
from ..devices import through_front_end
from ..disease import Findings, sick_heart
from ..masks.examples import usable
from ..masks.scoring import Cleaner, cleaner, energy_change_db, ratio_db
from ..mixing import add_sound, decibels_down, headroom
from ..recipe import Context, NotEnoughData
from ..scoring import snr_gain_db
from .examples import SHORTEST_NOISE_S
from .noises import MURMUR_BAND_HZ, during, steady_noise
from .synthetic_findings import changes_db

NOISES = {"white_0_db": (0, 0), "white_10_db": (0, 10), "pink_0_db": (1, 0), "brown_0_db": (2, 0)}
"""The power of frequency by which each falls, and its SNR."""

REAL_SNRS_DB = (0, 10)

SAMPLED = 40
"""The slow comparisons, with the float reference and the paper, take about so many recordings."""

WITH_FINDINGS = 60
"""So many recordings without a murmur get synthetic findings, and as many synthetic hearts."""

KEPT_DB = 1.5

Row = tuple[tuple[str, ...], float]
"""One recording's figure in dB, and where in the summary it belongs."""


def _annotated(recording: Recording) -> Flags:
    return during(recording.states, [S1, SYSTOLE, S2, DIASTOLE], len(recording.samples))


def _can_score(recording: Recording) -> bool:
    if recording.kind != "heart" or not recording.annotated_spans():
        return False
    judged = recording.samples[_annotated(recording)]
    return len(judged) >= RATE // 2 and bool(judged.std())


def _gains(
    clean: Floats, mixed: Floats, judged: Flags | slice, denoisers: dict[str, Cleaner]
) -> dict[str, float]:
    level = headroom(mixed)
    given, clean, mixed = through_front_end(level * mixed), level * clean, level * mixed
    return {
        name: snr_gain_db(clean[judged], mixed[judged], denoiser(given)[judged])
        for name, denoiser in denoisers.items()
    }


def _in_synthetic_noise(
    recording: Recording, kind: str, denoisers: dict[str, Cleaner], seed: int
) -> dict[str, float]:
    """What each denoiser and the baseline gain in one of `NOISES`."""
    (slope, snr_db), clean = NOISES[kind], recording.samples.astype(np.float64)
    sigma = clean.std() * decibels_down(snr_db)
    mixed = clean + sigma * steady_noise(len(clean), slope, recording.rng(seed, kind))
    told = headroom(mixed) * sigma
    shrink: Cleaner = lambda x: wavelet_shrinkage(x.astype(np.float64), told)  # noqa: E731
    return _gains(clean, mixed, _annotated(recording), denoisers | {"wavelet_shrinkage": shrink})


def _in_real_noise(
    recording: Recording,
    noises: dict[str, list[Recording]],
    denoisers: dict[str, Cleaner],
    seed: int,
) -> Iterator[tuple[str, dict[str, float]]]:
    clean = recording.samples.astype(np.float64)
    for collection, sounds in noises.items():
        for snr_db in REAL_SNRS_DB:
            rng = recording.rng(seed, collection)
            mixed = add_sound(clean, sounds[rng.integers(len(sounds))].samples, snr_db, rng)
            if (mixed != clean).any():
                yield f"{collection}_{snr_db}_db", _gains(clean, mixed, slice(None), denoisers)


def _with_nothing_added(recording: Recording, denoiser: Cleaner) -> Iterator[tuple[str, float]]:
    """The change to the whole sound against its level, and to a murmur's systolic energy."""
    x = recording.samples
    result = denoiser(through_front_end(x))
    yield "nothing_added", ratio_db(result - x, x - x.mean())
    if recording.labels.get("murmur") == "present":
        systole = during(recording.states, [SYSTOLE], len(x))
        if (change := energy_change_db(x, result, MURMUR_BAND_HZ, systole)) is not None:
            yield "murmur_energy", change


def _with_synthetic_findings(recording: Recording, denoiser: Cleaner, seed: int) -> Iterator[Row]:
    rng = recording.rng(seed, "findings")
    synthetic = sick_heart(rng, findings=Findings())
    for collection, heart, states in (
        (recording.collection, recording.samples.astype(np.float64), recording.states),
        ("synthetic", synthetic.signal, synthetic.states),
    ):
        for name, change in changes_db(heart, states, denoiser, rng).items():
            yield (collection, f"{name}_energy", "change"), change


def _some(recordings: list[Recording], count: int) -> set[str]:
    return {str(recording.path) for recording in recordings[:: max(len(recordings) // count, 1)]}


def measure(recordings: Sequence[Recording], context: Context) -> list[Row]:
    hearts = [recording for recording in recordings if _can_score(recording)]
    if not hearts:
        raise NotEnoughData("needs heart recordings with annotated states")
    noises: dict[str, list[Recording]] = defaultdict(list)
    for recording in recordings:
        if recording.kind != "heart" and usable(recording, SHORTEST_NOISE_S):
            noises[recording.collection].append(recording)

    methods = ["default", *(["kalman"] if "kalman" in context.methods else [])]
    stages = {method: select(["denoise"], method, context.models)[0] for method in methods}
    usual = {method: cleaner(stage, context) for method, stage in stages.items()}
    default = usual["default"]
    in_float = {
        "default": default,
        "default_float": cleaner(stages["default"], context, "reference"),
    }
    compared = usual | in_float
    if "paper" in context.methods:
        compared |= {f"paper_q_{q:g}": cleaner(denoise_paper(q), context) for q in PAPER_QS}
        compared["paper_q_1_float"] = cleaner(denoise_paper(1), context, "reference")
    sampled = _some(hearts, SAMPLED)
    healthy = _some([r for r in hearts if r.labels.get("murmur") == "absent"], WITH_FINDINGS)

    def rows_of(recording: Recording) -> list[Row]:
        seed, collection = context.seed, recording.collection
        trials = [(kind, _in_synthetic_noise(recording, kind, usual, seed)) for kind in NOISES]
        trials += _in_real_noise(recording, noises, usual, seed)
        trials += [(name, {"change": db}) for name, db in _with_nothing_added(recording, default)]
        if str(recording.path) in sampled:
            white = _in_synthetic_noise(recording, "white_0_db", compared, seed)
            real = [gains for _, gains in _in_real_noise(recording, noises, in_float, seed)]
            trials.append(("white_0_db_sample", white))
            trials += [
                ("float", {"distance": abs(gains["default"] - gains["default_float"])})
                for gains in (white, *real)
            ]
        rows: list[Row] = [
            ((collection, heading, name), figure)
            for heading, figures in trials
            for name, figure in figures.items()
        ]
        if str(recording.path) in healthy:
            rows += _with_synthetic_findings(recording, default, seed)
        return rows

    return [row for rows in context.map(rows_of, hearts) for row in rows]


def summarise(rows: list[Row]) -> dict[str, Any]:
    """The figures are given by collection of hearts, and then by condition.

    Each condition has the number of `recordings`, and medians in dB as `<name>_db`. Some also have
    a `<name>_tenth_percentile_db` or a `<name>_ninetieth_percentile_db`.

    | Condition | Holds |
    |---|---|
    | `white_0_db`, `white_10_db` | The gains of `default`, `kalman` and `wavelet_shrinkage`. |
    | `pink_0_db`, `brown_0_db` | The same in coloured noise, which is flat below 20 Hz. |
    | `<collection>_0_db`, `<collection>_10_db` | The gains in a collection's real noise. |
    | `nothing_added` | The `change` to the recording, against its level. |
    | `murmur_energy` | The `change` in systole, and the fraction of murmurs `kept` within 1.5 dB. |
    | `<finding>_energy` | The same for a synthetic finding, in its own time and band. |
    | `white_0_db_sample` | The gains of `paper` and of the reference, on a sample. |
    | `float` | The `distance` between the integer code's gain and the reference's. |

    The findings are `early_diastolic`, `mid_diastolic`, `late_diastolic`, `s3`, `s4` and `click`.
    They are put into real hearts, and into those of the collection `synthetic`.
    """
    grouped: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for place, figure in rows:
        grouped[place].append(figure)
    summary: dict[str, Any] = {}
    for (collection, heading, name), figures in grouped.items():
        entry = summary.setdefault(collection, {}).setdefault(heading, {"recordings": len(figures)})
        low, median, high = np.percentile(figures, [10, 50, 90]).round(2).tolist()
        entry[f"{name}_db"] = median
        if heading in ("nothing_added", "float"):
            entry[f"{name}_ninetieth_percentile_db"] = high
        elif name in ("default", "change"):
            entry[f"{name}_tenth_percentile_db"] = low
        if heading.endswith("_energy"):
            entry["kept"] = round(float(np.mean(np.abs(figures) <= KEPT_DB)), 4)
    return summary
