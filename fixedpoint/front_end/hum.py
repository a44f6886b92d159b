"""The hum canceller on 24-bit samples. A complex array has two rows: real, then imaginary."""

import math

import numpy as np

from ...reference import RATE
from ...reference.arrays import Flags, Ints
from ...reference.front_end import hum
from ...reference.front_end.gaps import BITS
from ...reference.front_end.hum import BINS, HARMONICS, MAINS_HZ, POINTS
from ..arith import (
    Constants,
    bit_length,
    mul_32x16,
    q15,
    quantise,
    quotient,
    round_shift,
    saturate,
    scale,
)

PHASE_BITS = 28
"""A period of the mains is 2**PHASE_BITS."""

BLOCK = hum.PERIODS << PHASE_BITS
BIN_SHIFT, POINT_SHIFT = (PHASE_BITS - int(math.log2(n)) for n in (BINS, POINTS))
STEPS = quantise(np.array(MAINS_HZ) / RATE, PHASE_BITS)
MOST_OFFSET = int(quantise(hum.MOST_OFFSET_HZ / RATE, PHASE_BITS))

FOLDED_BITS, ANALYSIS_BITS, AMPLITUDE_BITS = 14, 12, 27
SEARCH_BITS, COHERENCE_BITS = 12, 11
VARIANCE_BITS = 30
"""The oscillator's covariance, and its corrections in radians, have this many fraction bits."""

NOISE_FLOOR = int(quantise(hum.NOISE_FLOOR, 2 * BITS))
TURNS_PER_RADIAN_Q16 = int(quantise(1 / (2 * np.pi), 16))
INTEGRAL_Q17 = quantise(1 / np.abs(hum.DERIVATIVE), 17)
COSINE_Q15 = q15(np.cos(2 * np.pi * np.arange(POINTS) / POINTS))
ANALYSIS = quantise([hum.ANALYSIS.real, hum.ANALYSIS.imag], ANALYSIS_BITS)
SYNTHESIS_Q15 = q15([hum.SYNTHESIS.real, hum.SYNTHESIS.imag])
WEIGHTS = {hz: hum.evidence_weights(hz) for hz in MAINS_HZ}


def _q30(value: float) -> int:
    return round(value * (1 << VARIANCE_BITS))


def _shift_of(value: float) -> int:
    return abs(round(math.log2(value)))


def _size(values: Ints) -> int:
    """The bits that the largest value needs, without its sign."""
    return int(np.bitwise_or.reduce(values ^ (values >> 63), axis=None)).bit_length()


def _power(z: Ints) -> Ints:
    return np.asarray(z[0] ** 2 + z[1] ** 2)


def _smoothed(powers: Ints) -> Ints:
    padded = np.concatenate([powers[:1], powers, powers[-1:]])
    return np.asarray(padded[:-2] + 2 * powers + padded[2:])


def _clamp(value: int, limit: int) -> int:
    return max(-limit, min(value, limit))


class _Divisor:
    """Positive numbers as a shift and the reciprocal of their 16 highest bits."""

    def __init__(self, values: Ints) -> None:
        self.shift = np.maximum(bit_length(values) - 16, 0)
        self.reciprocal_q30 = (1 << 30) // ((values >> self.shift) + 1)

    def ratio_q15(self, numerators: Ints) -> Ints:
        return np.asarray((numerators >> self.shift) * self.reciprocal_q30 >> 15)


class _Oscillator:
    def __init__(self, mains: int) -> None:
        self.weights, self._nominal = WEIGHTS[MAINS_HZ[mains]], int(STEPS[mains])
        self.step, self.phase = self._nominal, 0
        self._bins, self.skipped = np.zeros(BINS, np.int64), False

    def left(self) -> int:
        return -((self.phase - BLOCK) // self.step)

    def add(self, differences: Ints, lost: bool) -> None:
        phases = self.phase - self.step // 2 + np.arange(len(differences)) * self.step
        np.add.at(self._bins, (phases >> BIN_SHIFT) % BINS, differences)
        self.phase += len(differences) * self.step
        self.skipped |= lost

    def end_block(self) -> Ints | None:
        bins, skipped = self._bins, self.skipped
        self.phase, self._bins, self.skipped = self.phase - BLOCK, np.zeros(BINS, np.int64), False
        if skipped:
            return None
        # The C adds four bins at a time before it multiplies, so each has two bits less.
        shift = max(_size(bins) - (FOLDED_BITS - 2), 0)
        amplitudes = scale(ANALYSIS @ (bins >> shift), shift - ANALYSIS_BITS)
        return saturate(amplitudes, AMPLITUDE_BITS)

    def steer(self, turn: int, detuning: int) -> None:
        """Both arguments are in periods, in the phase's format."""
        self.phase += turn
        step = self.step + (self.step * detuning + BLOCK // 2) // BLOCK
        self.step = self._nominal + _clamp(step - self._nominal, MOST_OFFSET)


class _Search:
    def __init__(self, mains: int) -> None:
        self.oscillator = _Oscillator(mains)
        self.previous: Ints | None = None
        self._coherence = np.zeros((2, len(HARMONICS)), np.int64)
        self._age = 0

    def end_block(self) -> int | None:
        before, now = self.previous, self.oscillator.end_block()
        self.previous, self._age = now, self._age + 1
        self.oscillator.skipped = hum.is_resting(self._age)
        if before is None or now is None:
            return None
        shift = max(max(_size(now), _size(before)) - SEARCH_BITS, 0)
        a, b = now >> shift, before >> shift
        power = _power(a) + _power(b)
        divisor = ((power + (power.sum() >> _shift_of(hum.LEAKAGE))) >> 9) + 1
        alike_q8 = quotient(np.array([(a * b).sum(axis=0), a[1] * b[0] - a[0] * b[1]]), divisor)
        self._coherence += alike_q8 - (self._coherence >> _shift_of(hum.MEMORY))
        found = round(hum.FOUND * 4**COHERENCE_BITS)
        bound = _power(self._coherence) @ self.oscillator.weights
        if bound > hum.PROMISING * 4**COHERENCE_BITS:
            self._age, self.oscillator.skipped = min(self._age, hum.SEARCH_BLOCKS), False
        if bound <= found:
            return None
        angles = np.outer(hum.DETUNINGS, HARMONICS) * POINTS // hum.DETUNING_STEPS
        cosines, sines = COSINE_Q15[angles % POINTS], COSINE_Q15[(angles - POINTS // 4) % POINTS]
        aligned = (self._coherence[0] * cosines + self._coherence[1] * sines) >> 15
        scores = aligned.clip(0) ** 2 @ self.oscillator.weights
        best = int(scores.argmax())
        turn = int(hum.DETUNINGS[best]) * ((1 << PHASE_BITS) // hum.DETUNING_STEPS)
        return turn if scores[best] > found and 0 < best < len(scores) - 1 else None


class _Tracker:
    def __init__(self, oscillator: _Oscillator, amplitudes: Ints) -> None:
        self.oscillator, self.doubt, self.confirmed = oscillator, 0, False
        self._amplitudes, self._variances = amplitudes, _power(amplitudes)
        self._subtracted, self._last_error = 0 * amplitudes, 0 * amplitudes
        self._repeats = np.zeros(len(HARMONICS), np.int64)
        self._covariance, self._slope = (0, 0, _q30(hum.FIRST_VARIANCE)), 0
        self._table, self._table_shift, self._age = np.zeros(POINTS + 1, np.int64), 0, 0

    def hz_q8(self) -> int:
        return self.oscillator.step * RATE >> (PHASE_BITS - 8) if self.confirmed else 0

    def hum(self, count: int) -> Ints:
        phases = self.oscillator.phase + np.arange(-1, count) * self.oscillator.step
        point, fraction = np.divmod((phases >> (POINT_SHIFT - 8)) - 128, 256)
        below, above = self._table[point % POINTS], self._table[point % POINTS + 1]
        return np.asarray(((below << 8) + (above - below) * fraction) >> (8 - self._table_shift))

    def end_block(self) -> None:
        phase, cross, frequency = self._covariance
        self._covariance = (
            min(phase + 2 * cross + frequency, _q30(hum.MOST_PHASE_VARIANCE)),
            min(cross + frequency, _q30(hum.MOST_COVARIANCE)),
            min(frequency + _q30(hum.DRIFT_VARIANCE), _q30(hum.FIRST_VARIANCE)),
        )
        residual = self.oscillator.end_block()
        self.oscillator.steer(0, self._slope)
        if residual is None:
            return
        spurs = HARMONICS**2 * (_power(self._amplitudes).max() >> _shift_of(hum.SPURS))
        self._learn(residual + self._subtracted - self._amplitudes)
        power = _power(self._amplitudes)
        certain = power > np.maximum(hum.CERTAIN * self._variances, spurs)
        evidence = certain @ self.oscillator.weights
        self.doubt = 0 if evidence >= hum.EVIDENCE else self.doubt + 1
        self.confirmed |= self.doubt == 0
        self._age += 1
        self.oscillator.skipped = self._age >= hum.EAGER_BLOCKS
        if self.confirmed and (self._age <= hum.EAGER_BLOCKS or self._age % hum.TABLE_EVERY == 0):
            sure = np.maximum(power - hum.HEARD * self._variances, 0)
            share_q15 = _Divisor(power + NOISE_FLOOR).ratio_q15(sure)
            self._subtracted = round_shift(self._amplitudes * share_q15, 15)
            self._synthesise()

    def _synthesise(self) -> None:
        # Integrating turns the imaginary part into the cosine's size, and the real into the sine's.
        sizes = mul_32x16(self._subtracted[::-1], INTEGRAL_Q17) >> 1
        shift = max(int(np.abs(sizes).sum()).bit_length() - 15, 0)
        self._table_shift = min(shift, 8)
        sums = np.einsum("cpk,ck->p", SYNTHESIS_Q15, sizes >> shift)
        table = saturate(round_shift(sums, 15 - shift + self._table_shift))
        self._table = np.resize(table, POINTS + 1)

    def _learn(self, error: Ints) -> None:
        both = _power(error) + _power(self._last_error) + NOISE_FLOOR
        noise, power = _smoothed(both) >> 3, _power(self._amplitudes)
        repeated = 8 * (error * self._last_error).sum(axis=0) > 3 * both
        self._repeats += np.where(repeated, hum.REPEAT_GAIN, -1)
        self._repeats, self._last_error = self._repeats.clip(0, hum.MOST_REPEATS), error
        heard, changed = power > hum.HEARD * self._variances, self._repeats >= hum.CHANGED
        reopened = noise.clip(self._variances, hum.REOPENING * self._variances)
        variances = np.where(changed, reopened, self._variances)
        if (heard & changed & (power == power.max())).any():
            self._age = min(self._age, hum.EAGER_BLOCKS - hum.TABLE_EVERY)

        total = _Divisor(noise + variances + (power >> _shift_of(hum.BEST_SNR)))
        across = np.array([-self._amplitudes[1], self._amplitudes[0]])
        turn_q15 = self._steer(
            int((HARMONICS**2 * total.ratio_q15(power))[heard].sum()) >> 7,
            int((HARMONICS * total.ratio_q15((error * across).sum(axis=0)))[heard].sum()) * 2,
        )
        gains_q15 = total.ratio_q15(variances)
        left = error - (turn_q15 * HARMONICS * across >> 15)
        moved = self._amplitudes + round_shift(gains_q15 * left, 15)
        self._amplitudes = saturate(moved, AMPLITUDE_BITS)
        learnt = (variances >> total.shift) * gains_q15 >> 15 << total.shift
        variances += (variances >> _shift_of(hum.FORGETTING)) - learnt
        self._variances = np.minimum(variances + (power >> _shift_of(hum.CHANGE)), 1 << 56)

    def _steer(self, information_q7: int, gradient_q15: int) -> int:
        phase, cross, frequency = self._covariance
        divisor = _Divisor(np.array((1 << 37) + information_q7 * phase))
        reciprocal, shift = int(divisor.reciprocal_q30), int(divisor.shift) - 7
        new_phase, new_cross = phase * reciprocal >> shift, cross * reciprocal >> shift
        gain_q30 = min(new_cross * information_q7 >> 7, 1 << VARIANCE_BITS)
        frequency = max(frequency - (cross * gain_q30 >> VARIANCE_BITS), 0)
        self._covariance = (new_phase, new_cross, frequency)
        turn = _clamp(new_phase * gradient_q15 >> 15, _q30(hum.MOST_TURN))
        detuning = _clamp(new_cross * gradient_q15 >> 15, _q30(hum.MOST_DETUNING))
        to_phase = 16 + VARIANCE_BITS - PHASE_BITS
        change = detuning * TURNS_PER_RADIAN_Q16 >> to_phase
        if new_cross < new_phase >> _shift_of(hum.QUICK):
            self._slope = int(self._slope / 2)
        elif self._age >= hum.EAGER_BLOCKS - hum.TABLE_EVERY:
            leak = self._slope >> _shift_of(hum.SLOPE_LEAK)
            self._slope += (change >> _shift_of(hum.SLOPE_GAIN)) - leak
        self.oscillator.steer(turn * TURNS_PER_RADIAN_Q16 >> to_phase, change)
        return turn >> 15


def cancel_hum(x_q8: Ints, lost: Flags) -> tuple[Ints, Ints]:
    """`x_q8` without hum, and after each sample the hum's frequency in Q8, or 0."""
    y, hertz = x_q8.copy(), np.zeros(len(x_q8), np.int64)
    searches, tracker, start = _searches(), None, 0
    while start < len(y):
        oscillators = [tracker.oscillator] if tracker else [s.oscillator for s in searches]
        end = min(len(y), *(start + oscillator.left() for oscillator in oscillators))
        residual = np.append(x_q8[max(start - 1, 0)], x_q8[start:end])
        if tracker:
            residual -= tracker.hum(end - start)
            y[start:end], hertz[start:end] = residual[1:], tracker.hz_q8()
        for oscillator in oscillators:
            oscillator.add(np.diff(residual), bool(lost[start:end].any()))
        if not tracker:
            tracker = _lock(searches)
        elif tracker.oscillator.phase >= BLOCK:
            tracker.end_block()
            if tracker.doubt >= hum.PATIENCE:
                searches, tracker = _searches(), None
        hertz[end - 1] = tracker.hz_q8() if tracker else 0
        start = end
    return y, hertz


def _searches() -> list[_Search]:
    return [_Search(mains) for mains in range(len(MAINS_HZ))]


def _lock(searches: list[_Search]) -> _Tracker | None:
    for search in searches:
        if search.oscillator.phase >= BLOCK and (turn := search.end_block()) is not None:
            assert search.previous is not None
            search.oscillator.steer(turn // 2, turn)
            return _Tracker(search.oscillator, search.previous)
    return None


def c_constants() -> Constants:
    # By symmetry a quarter of a period is enough, with odd and even harmonics apart.
    odd_even = (slice(0, None, 2), slice(1, None, 2))
    analysis = [table[each, : BINS // 4] for each in odd_even for table in ANALYSIS]
    synthesis = [table[: POINTS // 4, each] for each in odd_even for table in SYNTHESIS_Q15]
    as_they_are = "PERIODS BINS POINTS DETUNING_STEPS HEARD CERTAIN EVIDENCE PATIENCE REPEAT_GAIN"
    as_they_are += " CHANGED MOST_REPEATS REOPENING EAGER_BLOCKS TABLE_EVERY"
    as_they_are += " SEARCH_BLOCKS WORK_BLOCKS REST_BLOCKS"
    shifts = "MEMORY LEAKAGE BEST_SNR FORGETTING CHANGE SLOPE_GAIN SLOPE_LEAK QUICK SPURS"
    in_q30 = "FIRST_VARIANCE DRIFT_VARIANCE MOST_PHASE_VARIANCE MOST_COVARIANCE MOST_TURN"
    in_q30 += " MOST_DETUNING"
    return {
        **{f"hum_{name}": getattr(hum, name) for name in as_they_are.split()},
        **{f"hum_{name}_shift": _shift_of(getattr(hum, name)) for name in shifts.split()},
        **{f"hum_{name}_q30": _q30(getattr(hum, name)) for name in in_q30.split()},
        "hum_rate_hz": RATE,
        "hum_mains": len(MAINS_HZ),
        "hum_harmonics": len(HARMONICS),
        "hum_phase_bits": PHASE_BITS,
        "hum_block_bits": BLOCK.bit_length() - 1,
        "hum_bin_shift": BIN_SHIFT,
        "hum_point_shift": POINT_SHIFT,
        "hum_most_offset": MOST_OFFSET,
        "hum_detunings": int(hum.DETUNINGS[-1]),
        "hum_detuning_shift": _shift_of(hum.DETUNING_STEPS / POINTS),
        "hum_found_q22": round(hum.FOUND * 4**COHERENCE_BITS),
        "hum_promising_q22": round(hum.PROMISING * 4**COHERENCE_BITS),
        "hum_folded_bits": FOLDED_BITS,
        "hum_analysis_bits": ANALYSIS_BITS,
        "hum_amplitude_bits": AMPLITUDE_BITS,
        "hum_search_bits": SEARCH_BITS,
        "hum_noise_floor": NOISE_FLOOR,
        "hum_turns_per_radian_q16": TURNS_PER_RADIAN_Q16,
        "hum_steps": STEPS.astype(np.int32),
        "hum_weights": np.array(list(WEIGHTS.values()), np.uint8),
        "hum_integral_q17": INTEGRAL_Q17.astype(np.int16),
        "hum_cosine_q15": COSINE_Q15.astype(np.int16),
        "hum_analysis_q12": np.array(analysis, np.int16),
        "hum_synthesis_q15": np.array(synthesis, np.int16),
    }
