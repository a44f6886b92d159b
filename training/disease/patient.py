"""Whole synthetic patients, and findings added to a real heart whose states are known."""

from dataclasses import dataclass

import numpy as np
import scipy

from ...reference import RATE
from ...reference.arrays import Floats
from ...reference.states import END, S1, S2, START, STATE
from .findings import EXTRAS, LESIONS, Extra, Findings, Lesion, Range, draw_findings, pick
from .rhythm import RHYTHMS, draw_states
from .sounds import (
    add_at,
    background,
    band_gains,
    gain_of,
    log_uniform,
    musical,
    shaped_noise,
    valve_sound,
)

MARGIN_DB = (9.0, 18.0)
"""A murmur's peak stands at least so far above the background in its own band."""

OCTAVES_HZ = (45, 90, 180, 360)
"""The lower edges of the octaves in which a faint murmur is compared with the background."""

_FADE_S, _PAUSE_SAMPLES = 0.02, 40
_RMS_BY_MEDIAN = 1.5
"""For Gaussian noise: its RMS over the median of its magnitude."""


@dataclass(frozen=True)
class Patient:
    """`states` has rows of (start s, end s, state). `murmur` is the murmurs of `signal` alone."""

    signal: Floats
    states: Floats
    findings: Findings
    murmur: Floats


def sick_heart(
    rng: np.random.Generator,
    duration_s: float = 8.0,
    findings: Findings | None = None,
    *,
    bpm: float | None = None,
    rhythm: str | None = None,
    floor: float | None = None,
) -> Patient:
    """A patient whose heart sounds have about unit peak. What is not given is drawn.

    `floor` is the background's RMS; 0 leaves digital silence between the sounds.
    """
    findings = findings or draw_findings(rng)
    bpm = bpm or log_uniform((50, 125) if rng.random() < 0.7 else (35, 210), rng)
    if floor is None:
        floor = 0.0 if rng.random() < 0.2 else log_uniform((3e-4, 0.05), rng)
    states = draw_states(duration_s, bpm, rhythm or pick(RHYTHMS, rng), rng)
    length = round(duration_s * RATE)
    quiet = floor * background(length, rng) if floor else np.zeros(length)
    x, hz, balance_db = quiet.copy(), log_uniform((30, 130), rng), rng.uniform(-9, 7)
    _add_valves(x, states, S1, hz, findings.s1_db - max(balance_db, 0), rng)
    hz *= rng.uniform(0.9, 1.8)
    _add_valves(x, states, S2, hz, findings.s2_db + min(balance_db, 0), rng)
    signal, murmur = _with_findings(x, quiet, 1.0, states, findings, rng)
    states[:, :STATE] = states[:, :STATE].clip(0, duration_s)
    return Patient(signal, states[states[:, END] > states[:, START]], findings, murmur)


def add_disease(
    x: Floats, states: Floats, rng: np.random.Generator, findings: Findings | None = None
) -> Patient:
    """`x` with the findings in each annotated cycle, at levels that suit its own heart sounds."""
    findings = findings or draw_findings(rng)
    x = x - x.mean()
    peak = float(np.quantile(np.abs(x), 0.997))
    changed = x.copy()
    for state, db in ((S1, findings.s1_db), (S2, findings.s2_db)):
        if db:
            _turn(changed, states, state, gain_of(db))
    signal, murmur = _with_findings(changed, x, peak, states, findings, rng)
    return Patient(signal, states, findings, murmur)


def _spans(states: Floats, state: int) -> list[list[float]]:
    return list(states[states[:, STATE] == state, :STATE].tolist())


def _add_valves(
    x: Floats, states: Floats, state: int, hz: float, db: float, rng: np.random.Generator
) -> None:
    """S1 or S2: two valves, of which the second is weaker and closes a little later."""
    spans = _spans(states, state)
    room = float(np.median(np.diff(spans)))
    length_s, second = room * rng.uniform(0.45, 1.1), rng.uniform(-0.4, 0.9)
    lag_s = rng.uniform(0.1, 0.35) * length_s * (second > 0)
    valves = [valve_sound(hz * rng.uniform(0.85, 1.2), length_s - lag_s, rng) for _ in range(2)]
    spread = rng.uniform(0, 0.3)
    for start, end in spans:
        gain, at = gain_of(db) * np.exp(spread * rng.normal()), (start + end - length_s) / 2
        add_at(x, gain * valves[0], at)
        add_at(x, gain * max(second, 0) * valves[1], at + lag_s * (1 + spread * rng.normal()))


def _turn(x: Floats, states: Floats, state: int, gain: float) -> None:
    """Change a real sound's level. What is taken away is filled with the pause that follows it."""
    fade, original = round(_FADE_S * RATE), x.copy()
    for start, end in _spans(states, state):
        first, last = max(round(start * RATE) - fade, 0), min(round(end * RATE) + fade, len(x))
        pause = original[last:][: 3 * fade]
        if last > first and len(pause):
            count = np.arange(last - first)
            gains = 1 + (gain - 1) * (np.minimum(count, count[::-1]) / fade).clip(max=1)
            filling = np.resize(np.append(pause[::-1], pause), len(count))
            x[first:last] = gains * x[first:last] + np.sqrt((1 - gains**2).clip(0)) * filling


def _with_findings(
    x: Floats,
    quiet: Floats,
    peak: float,
    states: Floats,
    findings: Findings,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """The sum, and the murmurs alone. `quiet` holds the background that they must stand above."""
    murmur = np.zeros(len(x))
    for name in findings.lesions:
        murmur += _murmur(LESIONS[name], quiet, peak, states, findings.faint_db, rng)
    signal = x + murmur
    for name in findings.extras:
        _add_extra(signal, EXTRAS[name], peak, states, rng)
    return signal, murmur


def _add_extra(
    x: Floats, extra: Extra, peak: float, states: Floats, rng: np.random.Generator
) -> None:
    sound = valve_sound(log_uniform(extra.hz, rng), rng.uniform(*extra.length_s), rng)
    sound *= peak * gain_of(rng.uniform(*extra.level_db))
    fraction, offset_s = rng.uniform(*extra.fraction), rng.uniform(*extra.offset_s)
    spread = rng.uniform(0, 0.25)
    for start, end in _spans(states, extra.state):
        at = start + fraction * (end - start) + offset_s + 0.02 * spread * rng.normal()
        add_at(x, np.exp(spread * rng.normal()) * sound, at)


def _murmur(
    lesion: Lesion,
    quiet: Floats,
    peak: float,
    states: Floats,
    faint_db: float | None,
    rng: np.random.Generator,
) -> Floats:
    length, low_hz = scipy.fft.next_fast_len(len(quiet), True), log_uniform(lesion.low_hz, rng)
    high_hz = min(low_hz * 2 ** rng.uniform(*lesion.octaves), 900)
    gains = band_gains(length, low_hz, high_hz, (rng.uniform(1.5, 4), rng.uniform(2, 5)))
    turbulence = shaped_noise(length, gains, rng)
    if rng.random() < 0.08:
        turbulence = 0.35 * turbulence + 0.94 * musical(length, 1.4 * low_hz, rng)
    pauses = _spans(states, lesion.state)
    margin_db, level_db = rng.uniform(*MARGIN_DB), rng.uniform(*lesion.level_db)
    if faint_db is None:
        in_band = scipy.fft.irfft(scipy.fft.rfft(quiet.astype(np.float32), length) * gains, length)
        floor = _RMS_BY_MEDIAN * float(np.median(np.abs(in_band[::4])))
        level = max(peak * gain_of(level_db), floor * gain_of(margin_db))
    else:
        level = _masked_level(gains, quiet, length, pauses) * gain_of(faint_db)
    fractions, heights = _outline(lesion, rng)
    # A recording that is one beat in a loop has the same turbulence in every cycle.
    frozen, spread, murmur = rng.random() < 0.15, rng.uniform(0, 0.2), np.zeros(len(quiet))
    for start, end in pauses:
        corners = (end - start) * RATE * (fractions - fractions[0])
        envelope = np.interp(np.arange(min(int(corners[-1]), length)), corners, heights)
        at = 0 if frozen else rng.integers(length - len(envelope) + 1)
        burst = level * np.exp(spread * rng.normal()) * envelope * turbulence[at:][: len(envelope)]
        add_at(murmur, burst, start + (end - start) * fractions[0])
    return murmur


def _masked_level(gains: Floats, quiet: Floats, length: int, pauses: list[list[float]]) -> float:
    """The RMS at which noise with that spectrum first reaches the background in some octave.

    One figure for a murmur's whole band would be set by the rumble at its lower edge.
    """
    starts, ends = np.reshape(pauses, (-1, 2)).T
    times = np.linspace(starts, ends, _PAUSE_SAMPLES + 2)[1:-1]
    at = (RATE * times[(times >= 0) & (times < len(quiet) / RATE)]).astype(int)
    if not len(at):
        return 0.0
    spectrum, levels = scipy.fft.rfft(quiet.astype(np.float32), length), []
    for low_hz in OCTAVES_HZ:
        octave = band_gains(length, low_hz, 2 * low_hz, (5, 5))
        floor = _RMS_BY_MEDIAN * np.median(np.abs(scipy.fft.irfft(spectrum * octave, length)[at]))
        levels.append(floor * np.linalg.norm(gains) / np.linalg.norm(gains * octave))
    return float(min(levels))


def _outline(lesion: Lesion, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A murmur's amplitude at some fractions of its state."""
    ranges: list[Range] = [lesion.start, lesion.peak, lesion.end, *lesion.edges]
    start, peak, end, first, last = (rng.uniform(*limits) for limits in ranges)
    flat, edge = rng.uniform(0, 0.6) ** 2, 0.12
    before, after = np.array([1, 1 - edge, flat]), np.array([flat, 1 - edge, 1])
    corners = np.append(peak - (peak - start) * before, peak + (end - peak) * after)
    fractions = np.linspace(start, end, 48)
    heights = np.interp(fractions, corners, [0, max(first, edge), 1, 1, max(last, edge), 0])
    return fractions, heights ** rng.uniform(0.7, 1.6)
