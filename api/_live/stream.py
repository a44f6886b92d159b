"""Results from a sound that is still arriving."""

from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._analysis import heart_jobs
from .._audio.conditioning import as_words
from .._audio.origin import BLOCK, check_rate
from .._audio.recording import decibels
from .._low_rates import as_rate_allows
from .._murmur import Murmur, murmur_of
from .._noise import NoiseFrame, noise_frames
from .._segments import Rhythm, StateRow, rhythm_of
from ..board_sim.running.front_end import Conditioned, HostFrontEnd, in_units
from ..board_sim.running.host import HostLibrary
from ..board_sim.running.session import Records
from ..codegen.models.model_file import Models
from ..codegen.pipelines.pipeline import Pipeline
from ..common.errors import StethosError
from ..common.files import PathLike
from ..reference import FULL_SCALE, RATE
from ..reference.arrays import Floats, Samples
from ..reference.front_end import status
from ..reference.front_end.front_end import RATES
from ..reference.segment import heart, heart_rate

if TYPE_CHECKING:
    from .resampler import Resampler


@dataclass(frozen=True)
class Status:
    """What the front end found in one second of its input."""

    end_s: float
    """The end of that second."""
    level_dbfs: float | None
    """Half the range of the samples, or null if they were all the same."""
    gain_db: float
    """The gain that the front end gives to a quiet sound of more than 16 bits."""
    too_quiet: bool
    """Whether rounding hides faint sounds."""
    clipping: bool
    """Whether the sound reaches full scale, or its peaks are cut flat."""
    spikes: bool
    """Whether single wrong samples were removed."""
    mains_hz: float | None
    """The frequency of the hum that is being cancelled."""
    lost_s: float
    """How much of that second was lost."""


@dataclass(frozen=True)
class Heart:
    """Whether the sound is a heart's, which helps to place the chest piece."""

    heard: bool = False
    """Without a heart there is no rate, and the rhythm and the murmur are `unknown`."""
    strength: float = 0.0
    """The evidence, from 0 to 1. A heart is heard once it reaches 1, and is gone at 0."""


@dataclass(frozen=True, eq=False)
class Update:
    """What `Stream.push` and `Stream.finish` give. Times count from the site's start."""

    time_s: float
    """How much sound has been pushed."""
    first_sample: int
    """How many of the front end's samples came before `samples`."""
    samples: Samples = field(repr=False)
    """The front end's new output, as int16 at 4 kHz."""
    gains: Floats = field(repr=False)
    """The gain that the front end gave to each of `samples`."""
    states: tuple[StateRow, ...]
    """The new heart states, as in `Analysis`. They come up to 3 s late, and the first few before
    it is sure that a heart is heard."""
    noise: tuple[NoiseFrame, ...]
    """The new frames of 3 s."""
    status: tuple[Status, ...]
    """The new seconds."""
    heart: Heart | None
    """Whether a heart is heard now. Only the default method tells."""
    heart_rate_bpm: float | None
    """The current rate, over the last few beats."""
    rhythm: Rhythm
    """The rhythm since this heart was first heard."""
    murmur: Murmur
    """The verdict since this heart was first heard."""


class Stream:
    """Runs the firmware's C on one channel at `rate` Hz, block by block.

    Results do not depend on the size of the blocks, and memory does not grow with time. A rate
    that firmware does not take is first resampled to 4 kHz.
    """

    def __init__(
        self,
        rate: float,
        *,
        method: str = "default",
        models: PathLike | None = None,
        cancel_hum: bool = True,
    ) -> None:
        check_rate("stream", rate)
        loaded = Models(models)
        self._jobs = heart_jobs(method, loaded)
        self._library = HostLibrary(Pipeline(chain(*self._jobs.values()), loaded))
        self._rate = rate
        self._resampler = _resampler(rate)
        self._input_rate = RATE if self._resampler else int(rate)
        self._front_end = HostFrontEnd(self._input_rate, cancel_hum=cancel_hum)
        self.restart()

    def restart(self) -> None:
        """Start a new site or patient, as `stethos_restart` does. It may follow `finish`.

        The results so far are forgotten, and times count from 0. The front end keeps its gain and
        what it knows of the hum.
        """
        results = self._library.pipeline.results
        self._front_end.restart()
        self._session = self._library.start(results)
        # Until a stage has spoken, its answer is the one that it gives for no sound at all.
        self._latest = self._in_units(self._library.start(results).finish())
        self._pushed = self._given = self._noise_frames = 0
        self._finished = False

    def push(self, samples: ArrayLike) -> Update:
        """Take the next samples: 16-bit counts, or floats with full scale at 1.

        Floats keep 24 bits, and clip at full scale. NaN stands for a sample that was lost.
        """
        self._check_running()
        x = _as_floats(samples)
        self._pushed += len(x)
        for start in range(0, len(x), BLOCK):
            block = x[start : start + BLOCK]
            self._feed(self._resampler.push(block) if self._resampler else block)
        return self._update(self._front_end.take())

    def finish(self) -> Update:
        """End the recording, and give the results that were still pending."""
        self._check_running()
        self._finished = True
        if self._resampler:
            self._feed(self._resampler.finish())
            self._resampler = _resampler(self._rate)
        return self._update(self._front_end.finish())

    def _check_running(self) -> None:
        if self._finished:
            raise StethosError("stream: has finished; call restart to use it again")

    def _feed(self, x: Floats) -> None:
        lost = np.isnan(x)
        edges = np.flatnonzero(lost[1:] != lost[:-1]) + 1
        for start, end in pairwise([0, *edges.tolist(), len(x)] if len(x) else []):
            if lost[start]:
                self._front_end.push_gap(end - start)
            else:
                self._front_end.push(as_words(x[start:end]))

    def _update(self, conditioned: Conditioned) -> Update:
        sound = in_units(conditioned)
        self._session.push(sound.samples)
        new = self._in_units(self._session.finish() if self._finished else self._session.take())
        self._latest |= {name: rows[-1:] for name, rows in new.items() if len(rows)}
        (noise,), (intervals, rates, *judged), (murmur,) = (
            [stage.name for stage in stages] for stages in self._jobs.values()
        )
        frames = noise_frames(new[noise], first=self._noise_frames)
        self._given += len(sound.samples)
        self._noise_frames += len(frames)
        bpm = float(self._latest[rates][:, heart_rate.BPM].sum())
        return Update(
            time_s=self._pushed / self._rate,
            first_sample=self._given - len(sound.samples),
            samples=sound.samples,
            gains=sound.gains,
            states=tuple(
                (a / RATE, b / RATE, int(s)) for a, b, s in new[intervals][:, :3].tolist()
            ),
            noise=frames,
            status=tuple(map(self._status, sound.status.tolist())),
            heart=_heart_of(self._latest[judged[0]]) if judged else None,
            heart_rate_bpm=round(bpm, 1) or None,
            rhythm=rhythm_of(self._latest[judged[1]]) if judged else Rhythm(),
            murmur=as_rate_allows(murmur_of(self._latest[murmur]), self._rate),
        )

    def _in_units(self, records: Records) -> dict[str, Floats]:
        results = self._library.pipeline.results
        return {s.name: s.to_float(records[s.name].astype(np.int64)) for s in results}

    def _status(self, record: list[float]) -> Status:
        flags, level = int(record[status.FLAGS]), record[status.LEVEL]
        return Status(
            end_s=record[status.TIME] / RATE,
            level_dbfs=decibels(level / FULL_SCALE) if level else None,
            gain_db=decibels(record[status.GAIN]),
            too_quiet=bool(flags & status.TOO_QUIET),
            clipping=bool(flags & status.CLIPPING),
            spikes=bool(flags & status.SPIKES),
            mains_hz=round(record[status.MAINS_HZ], 2) or None,
            lost_s=round(record[status.LOST] / self._input_rate, 4),
        )


def _heart_of(signals: Floats) -> Heart:
    if not len(signals):
        return Heart()
    return Heart(bool(signals[-1, heart.HEARD]), round(float(signals[-1, heart.STRENGTH]), 2))


def _resampler(rate: float) -> "Resampler | None":
    if rate in RATES:
        return None
    from .resampler import Resampler  # Only such a rate pays for loading FFmpeg.

    return Resampler(rate)


def _as_floats(samples: ArrayLike) -> Floats:
    array = np.asarray(samples)
    if array.shape[1:] not in ((), (1,)) or not array.ndim or array.dtype.kind not in "iuf":
        raise StethosError("stream: a block must be a row of numbers, from one channel")
    x = array.ravel().astype(np.float64)
    if np.isinf(x).any():
        raise StethosError("stream: the block holds infinite samples")
    if array.dtype.kind == "f":
        return x
    if not -FULL_SCALE <= x.min(initial=0) <= x.max(initial=0) < FULL_SCALE:
        raise StethosError(
            "stream: integers must be signed 16-bit counts; give wider samples as floats,"
            " with full scale at 1"
        )
    return x / FULL_SCALE
