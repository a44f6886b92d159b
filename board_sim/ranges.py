"""Measures the range of a float stage's values, and proposes Q formats for them."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ..codegen.pipelines.pipeline import Pipeline
from ..codegen.pipelines.stage import Stage
from ..common.errors import StethosError
from ..common.progress import tracked
from ..reference.arrays import Floats, Samples
from ..reference.marks import OBSERVER

WORDS = (16, 32)
OUTPUT = "output"

_MOST_COLUMNS = 16
"""A record of up to so many values also gets a format for each."""

Inputs = Sequence[tuple[str, Samples]]


@dataclass(frozen=True)
class Format:
    """A proposed Q format."""

    bits: int
    """The size of the word: 16 or 32."""
    fraction_bits: int
    """The most with which no value overflows it."""
    snr_db: float | None
    """What rounding to that format leaves of the recordings. It is None if they are silent, or if
    rounding changes nothing."""


@dataclass(frozen=True)
class Range:
    """The range of one output or marked value."""

    stage: str
    """The stage's name."""
    name: str
    """`output`, or the name that was given to `mark`."""
    lowest: float
    """The least value on any input."""
    highest: float
    """The greatest value on any input."""
    peak: float
    """The greater size of those two."""
    peak_input: str
    """The input that gave the peak."""
    recordings_peak: float
    """The peak without the edge cases."""
    rms: float
    """The root mean square without the edge cases."""
    formats: tuple[Format, ...]
    """One for each size of word."""


@dataclass(frozen=True)
class Ranges:
    inputs: tuple[str, ...]
    """The names of the recordings and the edge cases."""
    values: tuple[Range, ...]
    """One for each output and marked value."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass
class _Tally:
    lowest: float = math.inf
    highest: float = -math.inf
    peak: float = -1.0
    peak_input: str = ""
    recordings_peak: float = 0.0
    count: int = 0
    power: float = 0.0
    errors: dict[int, float] = field(default_factory=lambda: dict.fromkeys(WORDS, 0.0))

    def widen(self, input_name: str, values: Floats) -> None:
        self.lowest = min(self.lowest, float(values.min()))
        self.highest = max(self.highest, float(values.max()))
        if (peak := max(self.highest, -self.lowest)) > self.peak:
            self.peak, self.peak_input = peak, input_name

    def quantise(self, _: str, values: Floats) -> None:
        self.recordings_peak = max(self.recordings_peak, float(np.abs(values).max()))
        self.count += values.size
        self.power += float(np.sum(values**2))
        for bits in WORDS:
            step = 2.0 ** -self.fraction_bits(bits)
            self.errors[bits] += float(np.sum((np.round(values / step) * step - values) ** 2))

    def fraction_bits(self, bits: int) -> int:
        if not self.peak:
            return bits - 1
        fraction, limit = min(bits - math.frexp(self.peak)[1], 1000), 1 << (bits - 1)
        while not (
            -limit <= round(self.lowest * 2.0**fraction)
            and round(self.highest * 2.0**fraction) < limit
        ):
            fraction -= 1
        return fraction

    def format(self, bits: int) -> Format:
        error = self.errors[bits]
        snr_db = round(10 * math.log10(self.power / error), 1) if self.power and error else None
        return Format(bits, self.fraction_bits(bits), snr_db)


_Update = Callable[[_Tally, str, Floats], None]


def measure_ranges(pipeline: Pipeline, recordings: Inputs, extremes: Inputs) -> Ranges:
    """The ranges of the pipeline's results on all inputs. The SNRs take a second run."""
    tallies: dict[tuple[str, str], _Tally] = {}
    inputs = [*recordings, *extremes]
    runs = [
        *((*each, _Tally.widen) for each in inputs),
        *((*r, _Tally.quantise) for r in recordings),
    ]

    def take(input_name: str, update: _Update, stage: Stage, name: str, values: Floats) -> None:
        if values.size:
            update(tallies.setdefault((stage.name, name), _Tally()), input_name, values)

    for input_name, samples, update in tracked(runs, "measuring", len(runs)):
        try:
            _observe(pipeline, samples, partial(take, input_name, update))
        except StethosError as error:
            raise StethosError(f"{input_name}: {error}") from error
    order = [stage.name for stage in pipeline.stages]
    found = [
        Range(
            *key,
            t.lowest,
            t.highest,
            t.peak,
            t.peak_input,
            t.recordings_peak,
            math.sqrt(t.power / max(t.count, 1)),
            tuple(map(t.format, WORDS)),
        )
        for key, t in sorted(tallies.items(), key=lambda item: order.index(item[0][0]))
    ]
    return Ranges(tuple(name for name, _ in inputs), tuple(found))


def _observe(
    pipeline: Pipeline, samples: Samples, take: Callable[[Stage, str, Floats], None]
) -> None:
    """Gives `take` each marked value and each output of the pipeline's results."""

    @contextmanager
    def monitoring(stage: Stage) -> Iterator[None]:
        def marked(name: str, values: Any) -> None:
            take(stage, str(name), _real(name, values))

        token = OBSERVER.set(marked if stage in pipeline.results else None)
        try:
            yield
        finally:
            OBSERVER.reset(token)

    outputs = pipeline.run_reference(samples, monitoring)
    for stage in dict.fromkeys(pipeline.results):
        output = _real(f"the output of {stage.name}", outputs[stage.name])
        take(stage, OUTPUT, output)
        if output.ndim == 2 and 1 < output.shape[1] <= _MOST_COLUMNS:
            for column, values in enumerate(output.T):
                take(stage, f"{OUTPUT}[{column}]", values)


def _real(name: str, values: Any) -> Floats:
    """A complex value is stored as its two parts, which share a format."""
    array = np.asarray(values)
    parts = np.stack([array.real, array.imag]) if np.iscomplexobj(array) else array
    real = np.asarray(parts, np.float64)
    if not (np.abs(real) < 1e150).all():
        raise StethosError(f"{name} is not finite, or grows without bound")
    return real
