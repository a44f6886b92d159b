"""Table I of Charleston-Villalobos et al., from our simulation and through the integer code."""

import argparse

import numpy as np
import scipy
from markdown_tables import show, table

from stethos import Audio
from stethos._lung import lung
from stethos.reference import RATE, synth
from stethos.reference.arrays import Floats
from stethos.reference.lung_simulation import HELD_BEATS, SNRS_DB, Simulation, simulate
from stethos.training.scoring import snr_gain_db

BANDS_HZ = ((0, 300), (300, 600), (600, 1500))
VARIANTS = {"without warping": False, "with warping": True}


def in_counts(simulation: Simulation) -> tuple[Audio, Floats]:
    """The recording, and the heart sounds in it."""
    samples = synth.to_samples(simulation.signal)
    return Audio.from_array(samples), simulation.heart * samples.std() / simulation.signal.std()


def band_power_db(x: Floats, low_hz: int, high_hz: int) -> str:
    if not x.any():
        return "missed"
    hz, power = scipy.signal.periodogram(x, RATE, "hann")
    return f"{10 * np.log10(power[(low_hz <= hz) & (hz < high_hz)].sum() * hz[1]):.1f}"


def table_one(seed: int) -> list[list[str]]:
    simulation = simulate(seed)
    audio, heart = in_counts(simulation)
    sounds = {"inserted": heart} | {
        f"estimated {name}": lung(audio, method="paper", warp=warp).heart
        for name, warp in VARIANTS.items()
    }
    snrs = [f"{snr:g}{' (held)' * (beat < HELD_BEATS)}" for beat, snr in enumerate(SNRS_DB)]
    return [["SNR, dB", *snrs]] + [
        [
            f"{low}-{high} Hz, {name}",
            *(band_power_db(x[span], low, high) for span in simulation.s1_spans),
        ]
        for low, high in BANDS_HZ
        for name, x in sounds.items()
    ]


def gains(seeds: range) -> list[list[str]]:
    results: dict[str, list[float]] = {}
    for simulation in map(simulate, seeds):
        audio, heart = in_counts(simulation)
        runs = {f"paper, {n}": lung(audio, method="paper", warp=w) for n, w in VARIANTS.items()}
        runs["paper, given the breath hold"] = lung(
            audio, method="paper", breath_hold=simulation.breath_hold_s
        )
        runs["default"] = lung(audio)
        given = audio.samples.astype(np.float64)
        for name, run in runs.items():
            results.setdefault(name, []).append(snr_gain_db(given - heart, given, run.samples))
    return [
        [name, *(f"{gain:.1f}" for gain in np.percentile(values, [0, 50, 100]))]
        for name, values in results.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first simulated patient")
    parser.add_argument("--patients", type=int, default=20, help="how many the gains are over")
    arguments = parser.parse_args()
    if arguments.seed < 0 or arguments.patients < 1:
        parser.error("--seed must be at least 0, and --patients at least 1")
    beats = [str(beat + 1) for beat in range(len(SNRS_DB))]
    seeds = range(arguments.seed, arguments.seed + arguments.patients)
    powers = table(["S1", *beats], table_one(arguments.seed))
    spread = table(["Method", "least", "median", "most"], gains(seeds))
    show({"Power in dB over one count": powers, f"Gain in dB on {len(seeds)} patients": spread})


if __name__ == "__main__":
    main()
