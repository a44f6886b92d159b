"""Recognises the usual causes of a difference: a delay, a power-of-two scale, the byte order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from ...codegen.pipelines.stage import Record
from ...reference.arrays import Floats

Pairs = Sequence[tuple[Floats, Floats]]
"""For each case, the flat expected and actual values."""

_MOST_VALUES = 1 << 17
"""Of each case. Its start is enough to find a cause in."""

_LEAST_DB, _LEAST_GAIN_DB = 15.0, 10.0
"""A cause is named if undoing it gives this SNR, and raises the SNR by this much."""

_EXACT_DB = 300.0


@dataclass(frozen=True)
class Cause:
    """The actual values are the expected ones times `scale`, and `delay` values later."""

    delay: int = 0
    scale: float = 1.0
    byte_swapped: bool = False
    explains_all: bool = False

    def undo(self, expected: Floats, actual: Floats, record: Record) -> tuple[Floats, Floats]:
        """The parts of both sides that overlap, with this cause taken out of `actual`."""
        actual = _swapped(actual, record) if self.byte_swapped else actual
        expected, actual = expected[max(-self.delay, 0) :], actual[max(self.delay, 0) :]
        shared = min(len(expected), len(actual))
        return expected[:shared], actual[:shared] / self.scale

    def describe(self, record: Record) -> str:
        parts = ["has its bytes swapped"] if self.byte_swapped else []
        if self.delay:
            count, part = divmod(abs(self.delay), record.width)
            count, unit = (abs(self.delay), "value") if part else (count, "record")
            when = "late" if self.delay > 0 else "early"
            parts.append(f"has a constant delay: it is {count} {unit}{'s' * (count > 1)} {when}")
        if power := round(np.log2(abs(self.scale))):
            parts.append(f"is scaled by 2^{power} ({abs(self.scale):g})")
        if self.scale < 0:
            parts.append("has the opposite sign")
        return f"the output {' and '.join(parts)}" + ", and is otherwise exact" * self.explains_all


def diagnose(whole: Pairs, record: Record) -> Cause | None:
    """The simplest cause that explains most cases, if there is one."""
    pairs = [(e[:_MOST_VALUES], a[:_MOST_VALUES]) for e, a in whole if len(a) > 1]
    pairs = [(e, a) for e, a in pairs if len(e) > 1 and np.ptp(e) and np.isfinite(a).all()]
    if not pairs:
        return None
    best, best_db = None, max(_LEAST_DB - _LEAST_GAIN_DB, _typical_snr_db(pairs, Cause(), record))
    can_swap = np.dtype(record.dtype).itemsize > 1 and all(fits(a, record) for _, a in pairs)
    for swapped in (False, True)[: 1 + can_swap]:
        plain = [Cause(byte_swapped=swapped).undo(*pair, record) for pair in pairs]
        for delay in dict.fromkeys([0, _delay(plain)]):
            cause = Cause(delay, 1.0, swapped)
            cause = replace(cause, scale=_scale([cause.undo(*pair, record) for pair in pairs]))
            if (snr_db := _typical_snr_db(pairs, cause, record)) >= best_db + _LEAST_GAIN_DB:
                best, best_db = cause, snr_db
    if best is None:
        return None
    return replace(best, explains_all=all(np.array_equal(*best.undo(*p, record)) for p in whole))


def fits(values: NDArray[Any], record: Record) -> bool:
    """Whether all are integers of the record's type."""
    limits = np.iinfo(record.dtype)
    return bool(
        ((values == np.round(values)) & (values >= limits.min) & (values <= limits.max)).all()
    )


def _swapped(values: Floats, record: Record) -> Floats:
    with np.errstate(invalid="ignore"):
        return values.astype(record.dtype).byteswap().astype(np.float64)


def _typical_snr_db(pairs: Pairs, cause: Cause, record: Record) -> float:
    """The median, since a scale spoils the loudest cases or the quietest."""
    ratios = []
    for expected, actual in (cause.undo(*pair, record) for pair in pairs):
        signal, error = np.sum(expected**2), np.sum((expected - actual) ** 2)
        if signal:
            ratios.append(min(10 * np.log10(signal / error), _EXACT_DB) if error else _EXACT_DB)
    return float(np.quantile(ratios, 0.5, method="higher")) if ratios else 0.0


def _delay(pairs: Pairs) -> int:
    """Where the steps of the two sides correlate best. Every case has the same weight."""
    reach = max(len(expected) for expected, _ in pairs) // 2
    total = np.zeros(2 * reach + 1)
    for expected, actual in pairs:
        steps = np.diff(actual), np.diff(expected)
        if size := np.linalg.norm(steps[0]) * np.linalg.norm(steps[1]):
            lags = scipy.signal.correlation_lags(*map(len, steps))
            near = np.abs(lags) <= reach
            total[lags[near] + reach] += scipy.signal.correlate(*steps, method="fft")[near] / size
    return int(np.abs(total).argmax()) - reach if total.any() else 0


def _scale(pairs: Pairs) -> float:
    """The power of two nearest to the typical gain."""
    gains = [a @ e / (e @ e) for e, a in pairs if e.any()]
    gain = float(np.quantile(gains, 0.5, method="nearest")) if gains else 0.0
    return float(np.sign(gain) * 2.0 ** np.round(np.log2(abs(gain)))) if gain else 1.0
