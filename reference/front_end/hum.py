"""The hum canceller: finds 50 or 60 Hz and its harmonics, follows them, and subtracts them.

A notch filter rings after each heart sound, which looks like a murmur. So the hum is modelled
instead, as harmonics of one oscillator, and the model learns in the pauses between the sounds.

Each block of two mains periods gives one complex amplitude for each harmonic. It is that of the
first difference, which keeps the strong, low heart sounds from leaking into the high harmonics.
"""

import numpy as np

from .. import RATE
from ..arrays import Complexes, Flags, Floats, Ints

MAINS_HZ = (50, 60)
MOST_OFFSET_HZ = 1.5
HARMONICS = np.arange(1, 17)
PERIODS = 2
"""A block lasts this many periods of the mains."""

BINS = 64
"""A period is divided into this many bins, in which a block's samples are summed."""

POINTS = 128
"""The table that holds one period of the hum has this many points."""

MEMORY = 8
"""The search averages over about this many blocks."""

LEAKAGE = 256
"""A harmonic this many times weaker than all together may be only their leakage."""

DETUNINGS = np.arange(-10, 11)
DETUNING_STEPS = 256
"""The search tries these turns of the phase per block, of which a period has this many. If the
first or the last fits best, the tone lies beyond them and is no hum."""

FOUND = 1.0
"""There is hum if the weighted sum of the squared coherences exceeds this."""

PROMISING, SEARCH_BLOCKS = 0.625, 32
WORK_BLOCKS, REST_BLOCKS = 5, 11
"""After its first blocks, a search below this sum saves cycles: it works and rests by turns."""

FIRST_VARIANCE, DRIFT_VARIANCE = 2.0**-9, 2.0**-19
"""The variance of the frequency when the hum is found, and what each block adds to it. The
frequency is in radians per block."""

MOST_PHASE_VARIANCE, MOST_COVARIANCE = 2.0**-3, 2.0**-7
MOST_TURN, MOST_DETUNING = 2.0**-2, 2.0**-4
"""The largest corrections of phase and frequency in one block, in radians."""

CHANGE, FORGETTING = 2.0**-16, 2.0**-6
"""Each block adds these fractions of an amplitude's power and of its variance to that variance."""

BEST_SNR = 2.0**14
NOISE_FLOOR = 2.0**-9
"""The least power of a block's error, in counts squared."""

HEARD, CERTAIN = 3, 12
"""A harmonic is subtracted if its power over its variance exceeds the first, and counts as
evidence of hum beyond the second."""

SPURS = 2.0**-10
"""Summing in bins lets a tone show at harmonic k, with up to k squared times this of its power."""

EVIDENCE, PATIENCE = 2, 16
"""The hum has gone when its evidence has been less than this for so many blocks."""

REPEAT_GAIN, CHANGED, MOST_REPEATS = 2, 5, 6
"""An error that repeats counts 2, and one that does not -1. At 5 the harmonic has changed."""

REOPENING = 16
"""While a harmonic has changed, each block multiplies its variance by this, up to the noise's."""

SLOPE_GAIN, SLOPE_LEAK = 2.0**-4, 2.0**-6
"""The frequency's slope takes up the first fraction of each correction, and loses the second
of itself."""

QUICK = 2.0**-3
"""A loop whose covariance is below this fraction of its phase variance is too slow for a slope."""

EAGER_BLOCKS, TABLE_EVERY = 18, 6
"""A hum that is new, or whose strongest harmonic has changed, is measured and its table built in
every block. A steady one is measured in every other block, and its table follows one in six."""

ANALYSIS = np.exp(-2j * np.pi * np.outer(HARMONICS, np.arange(BINS) + 0.5) / BINS)
SYNTHESIS = np.exp(2j * np.pi * np.outer(np.arange(POINTS) + 0.5, HARMONICS) / POINTS)
DERIVATIVE = 1j * np.pi * PERIODS * HARMONICS
"""A block's amplitude over that of the harmonic itself."""


def evidence_weights(mains_hz: int) -> Ints:
    """What each harmonic says for this mains. One line is a mere tone, unless it is the first.

    Those that both mains share say nothing.
    """
    own = HARMONICS * mains_hz % np.lcm(*MAINS_HZ) != 0
    return np.asarray(own.astype(np.int64) + (HARMONICS == 1))


def _smoothed(powers: Floats) -> Floats:
    """Twice each harmonic's power plus its neighbours'."""
    padded = np.concatenate([powers[:1], powers, powers[-1:]])
    return np.asarray(padded[:-2] + 2 * powers + padded[2:])


def is_resting(age: int) -> bool:
    """Whether a search skips the block after so many."""
    return (
        age > SEARCH_BLOCKS and (age - SEARCH_BLOCKS) % (WORK_BLOCKS + REST_BLOCKS) >= WORK_BLOCKS
    )


class _Oscillator:
    """Sums the differences of a signal by the phase of a mains frequency, in periods."""

    def __init__(self, mains_hz: int) -> None:
        self.mains_hz, self.step, self.phase = mains_hz, mains_hz / RATE, 0.0
        self.bins, self.skipped = np.zeros(BINS), False

    def left(self) -> int:
        return int(np.ceil((PERIODS - self.phase) / self.step))

    def add(self, differences: Floats, lost: bool) -> None:
        phases = self.phase + (np.arange(len(differences)) - 0.5) * self.step
        self.bins += np.bincount(np.floor(phases * BINS).astype(int) % BINS, differences, BINS)
        self.phase += len(differences) * self.step
        self.skipped |= lost

    def end_block(self) -> Complexes | None:
        """The block's amplitudes, or None if it lost samples or was skipped."""
        amplitudes = None if self.skipped else np.asarray(ANALYSIS @ self.bins, np.complex128)
        self.phase, self.bins, self.skipped = self.phase - PERIODS, np.zeros(BINS), False
        return amplitudes

    def steer(self, turn: float, detuning: float) -> None:
        """Add `turn` periods to the phase, and `detuning` periods per block to the frequency."""
        self.phase += turn
        hz = self.step * (1 + detuning / PERIODS) * RATE
        self.step = np.clip(hz, *self.mains_hz + np.array([-1, 1]) * MOST_OFFSET_HZ) / RATE


class _Search:
    """Hum is there when each harmonic turns by the same angle from every block to the next."""

    def __init__(self, mains_hz: int) -> None:
        self.oscillator = _Oscillator(mains_hz)
        self.previous: Complexes | None = None
        self._coherence, self._age = np.zeros(len(HARMONICS), complex), 0

    def end_block(self) -> float | None:
        """How far the hum turns in a block, in periods, once it is found."""
        before, now = self.previous, self.oscillator.end_block()
        self.previous, self._age = now, self._age + 1
        self.oscillator.skipped = is_resting(self._age)
        if before is None or now is None:
            return None
        power = np.abs(now) ** 2 + np.abs(before) ** 2
        alike = 2 * now * before.conj() / (power + power.sum() / LEAKAGE + NOISE_FLOOR)
        self._coherence += (alike - self._coherence) / MEMORY
        weights = evidence_weights(self.oscillator.mains_hz)
        bound = np.abs(self._coherence) ** 2 @ weights
        if bound > PROMISING:
            self._age, self.oscillator.skipped = min(self._age, SEARCH_BLOCKS), False
        if bound <= FOUND:
            return None
        turns = DETUNINGS / DETUNING_STEPS
        aligned = (self._coherence * np.exp(-2j * np.pi * np.outer(turns, HARMONICS))).real
        scores = aligned.clip(0) ** 2 @ weights
        best = int(scores.argmax())
        return float(turns[best]) if scores[best] > FOUND and 0 < best < len(turns) - 1 else None


class _Tracker:
    """Kalman filters: one for the oscillator's phase and frequency, and one for each amplitude.

    A block's noise is taken from its own error, so a heart sound gets next to no weight.
    """

    def __init__(self, oscillator: _Oscillator, amplitudes: Complexes) -> None:
        self.oscillator, self.doubt, self.confirmed = oscillator, 0, False
        self._amplitudes, self._variances = amplitudes, np.abs(amplitudes) ** 2
        self._subtracted, self._last_error = 0 * amplitudes, 0 * amplitudes
        self._repeats = np.zeros(len(HARMONICS), int)
        self._covariance, self._slope = (0.0, 0.0, FIRST_VARIANCE), 0.0
        self._table, self._age = np.zeros(POINTS + 1), 0

    def hum(self, count: int) -> Floats:
        """The model at the last sample and the next `count`."""
        phases = self.oscillator.phase + np.arange(-1, count) * self.oscillator.step
        points = (phases * POINTS - 0.5) % POINTS
        return np.asarray(np.interp(points, np.arange(POINTS + 1), self._table))

    def end_block(self) -> None:
        phase, cross, frequency = self._covariance
        self._covariance = (
            min(phase + 2 * cross + frequency, MOST_PHASE_VARIANCE),
            min(cross + frequency, MOST_COVARIANCE),
            min(frequency + DRIFT_VARIANCE, FIRST_VARIANCE),
        )
        residual = self.oscillator.end_block()
        self.oscillator.steer(0, self._slope / (2 * np.pi))
        if residual is None:
            return
        spurs = SPURS * HARMONICS**2 * np.abs(self._amplitudes).max() ** 2
        self._learn(residual + self._subtracted - self._amplitudes)
        power = np.abs(self._amplitudes) ** 2
        evidence = (power > np.maximum(CERTAIN * self._variances, spurs)) @ evidence_weights(
            self.oscillator.mains_hz
        )
        self.doubt = 0 if evidence >= EVIDENCE else self.doubt + 1
        self.confirmed |= self.doubt == 0
        self._age += 1
        self.oscillator.skipped = self._age >= EAGER_BLOCKS
        if self.confirmed and (self._age <= EAGER_BLOCKS or self._age % TABLE_EVERY == 0):
            fraction = 1 - HEARD * self._variances / (power + NOISE_FLOOR)
            self._subtracted = self._amplitudes * fraction.clip(0)
            self._table = np.resize((SYNTHESIS @ (self._subtracted / DERIVATIVE)).real, POINTS + 1)

    def _learn(self, error: Complexes) -> None:
        both = np.abs(error) ** 2 + np.abs(self._last_error) ** 2 + NOISE_FLOOR
        noise, power = _smoothed(both) / 8, np.abs(self._amplitudes) ** 2
        repeated = 8 * (error * self._last_error.conj()).real > 3 * both
        self._repeats = (self._repeats + np.where(repeated, REPEAT_GAIN, -1)).clip(0, MOST_REPEATS)
        self._last_error = error
        heard, changed = power > HEARD * self._variances, self._repeats >= CHANGED
        reopened = noise.clip(self._variances, REOPENING * self._variances)
        self._variances = np.where(changed, reopened, self._variances)
        if (heard & changed & (power == power.max())).any():
            self._age = min(self._age, EAGER_BLOCKS - TABLE_EVERY)

        total = noise + self._variances + power / BEST_SNR
        slopes = 1j * HARMONICS * self._amplitudes
        turn = self._steer(
            information=2 * (np.abs(slopes) ** 2 / total)[heard].sum(),
            gradient=2 * ((error * slopes.conj()).real / total)[heard].sum(),
        )
        gains = self._variances / total
        self._amplitudes = self._amplitudes + gains * (error - turn * slopes)
        self._variances = self._variances * (1 - gains + FORGETTING) + CHANGE * power

    def _steer(self, information: float, gradient: float) -> float:
        """Correct the oscillator, and return by how many radians its phase moved."""
        phase, cross, frequency = self._covariance
        kept = 1 / (1 + information * phase)
        frequency = max(frequency - cross**2 * information * kept, 0)
        self._covariance = (phase * kept, cross * kept, frequency)
        turn = float(np.clip(phase * kept * gradient, -MOST_TURN, MOST_TURN))
        detuning = float(np.clip(cross * kept * gradient, -MOST_DETUNING, MOST_DETUNING))
        if cross < QUICK * phase:
            self._slope /= 2
        elif self._age >= EAGER_BLOCKS - TABLE_EVERY:
            self._slope += SLOPE_GAIN * detuning - SLOPE_LEAK * self._slope
        self.oscillator.steer(turn / (2 * np.pi), detuning / (2 * np.pi))
        return turn


def cancel_hum(x: Floats, lost: Flags) -> tuple[Floats, Floats]:
    """`x` without hum, and after each sample the hum's frequency, or 0 while there is none."""
    y, hertz = x.copy(), np.zeros(len(x))
    searches, tracker, start = [_Search(hz) for hz in MAINS_HZ], None, 0
    while start < len(x):
        oscillators = [tracker.oscillator] if tracker else [s.oscillator for s in searches]
        end = min(len(x), *(start + oscillator.left() for oscillator in oscillators))
        residual = np.append(x[max(start - 1, 0)], x[start:end])
        if tracker:
            residual -= tracker.hum(end - start)
            y[start:end] = residual[1:]
            hertz[start:end] = tracker.oscillator.step * RATE * tracker.confirmed
        for oscillator in oscillators:
            oscillator.add(np.diff(residual), bool(lost[start:end].any()))
        if not tracker:
            tracker = _lock(searches)
        elif tracker.oscillator.phase >= PERIODS:
            tracker.end_block()
            if tracker.doubt >= PATIENCE:
                searches, tracker = [_Search(hz) for hz in MAINS_HZ], None
        hertz[end - 1] = tracker.oscillator.step * RATE * tracker.confirmed if tracker else 0
        start = end
    return y, hertz


def _lock(searches: list[_Search]) -> _Tracker | None:
    for search in searches:
        if search.oscillator.phase >= PERIODS and (turn := search.end_block()) is not None:
            assert search.previous is not None
            search.oscillator.steer(turn / 2, turn)
            return _Tracker(search.oscillator, search.previous)
    return None
