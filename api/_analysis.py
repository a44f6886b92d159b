"""What a heart recording holds."""

import os
from dataclasses import asdict, dataclass, field, replace
from itertools import chain
from typing import Any

from ._audio.conditioning import Heard, heard, read_and_hear
from ._audio.files import open_origin
from ._audio.recording import Audio, Source
from ._low_rates import as_rate_allows
from ._murmur import Murmur, murmur_of_stretches
from ._noise import NoiseFrame, noise_frames
from ._own_stages import Plugins, plugin_stages, runnable, running
from ._segments import Rhythm, StateRow, segmentation
from .board_sim.running.backends import Runner
from .codegen.models.model_file import Models
from .codegen.pipelines.pipeline import Pipeline
from .codegen.pipelines.registry import select_nearest
from .codegen.pipelines.stage import Stage
from .common.files import PathLike
from .reference.arrays import Floats


@dataclass(frozen=True)
class Analysis:
    file: str
    """The name as it was given."""
    duration_s: float
    """The recording's length."""
    heart_rate_bpm: float | None
    """Beats per minute in any rhythm, over the longest stretch with a heart."""
    heart_rate_reason: str | None
    """Why there is no heart rate: `too short`, `too few beats` or `no heart sounds`."""
    states: tuple[StateRow, ...]
    """(start s, end s, state), without gaps: 0 unknown, 1 S1, 2 systole, 3 S2, 4 diastole."""
    noise: tuple[NoiseFrame, ...]
    """One for each whole 3 s."""
    murmur: Murmur
    """The verdict on the longest stretch with a heart."""
    channel: int
    """The channel that was read, counted from 1."""
    gain_db: float
    """The gain that a very quiet or loud sound was given. If it moved, this is its median."""
    warnings: tuple[str, ...]
    """What reading and the front end found, and any stretch with another verdict on a murmur."""
    mains_hz: float | None = None
    """The frequency of the hum that was cancelled."""
    lost_s: float = 0.0
    """How much of the recording was lost in gaps, and bridged."""
    spikes: int = 0
    """How many single wrong samples were removed, such as a radio puts on an ADC."""
    rhythm: Rhythm = field(default_factory=Rhythm)
    """The rhythm in the longest stretch with a heart."""
    stages: dict[str, Floats] = field(default_factory=dict, repr=False, compare=False)
    """The records of each plug-in stage, in the units of its float reference. Each record is a
    row, or one value if the stage's records have only one."""

    def to_json(self) -> dict[str, Any]:
        # An hour has some 20,000 states, which asdict would copy one by one.
        stages = {name: records.tolist() for name, records in self.stages.items()}
        rest = asdict(replace(self, states=(), stages={}))
        return rest | {"states": self.states, "stages": stages}


def heart_jobs(method: str, models: Models) -> dict[str, list[Stage]]:
    """The stages that give the results of each job in an analysis."""
    return {job: select_nearest(job, method, models) for job in ("noise", "segment", "murmur")}


class Analyzer:
    """Builds the pipeline once for any number of recordings. Threads may share it."""

    def __init__(
        self,
        backend: str,
        method: str,
        models: PathLike | None,
        board: PathLike,
        cancel_hum: bool = True,
        plugins: Plugins = (),
    ) -> None:
        loaded = Models(models)
        self._jobs = heart_jobs(method, loaded)
        self._own = runnable(plugin_stages(plugins), drafts=backend == "reference")
        with running(self._own):
            pipeline = Pipeline(chain(*self._jobs.values(), self._own), loaded)
            self._runner = Runner(pipeline, backend, board)
        self._backend, self._cancel_hum = backend, cancel_hum

    def __call__(self, source: Source) -> Analysis:
        if not isinstance(source, Audio):
            return self.of_file(source)
        return self._analyse(source, heard(source, self._backend, cancel_hum=self._cancel_hum))

    def of_file(
        self,
        path: PathLike,
        channel: int | str | None = None,
        rate: float | None = None,
        encoding: str | None = None,
        true_rate: float | None = None,
    ) -> Analysis:
        """The same as for the `Audio` that `read_audio` gives, but faster."""
        origin = open_origin(os.fspath(path), rate, encoding, true_rate, channel)
        read = read_and_hear(origin, channel, self._backend, cancel_hum=self._cancel_hum)
        return self._analyse(*read)

    def _analyse(self, audio: Audio, sound: Heard) -> Analysis:
        with running(self._own):
            results = self._runner.run(sound.samples)
        outputs = {job: [results[s.name] for s in stages] for job, stages in self._jobs.items()}
        beats = segmentation(outputs["segment"], audio.duration_s)
        # Any other method has one verdict for the whole recording.
        stretches = beats.stretches if self._jobs["murmur"][0].method == "default" else ()
        murmur, disagreements = murmur_of_stretches(outputs["murmur"][0], stretches)
        return Analysis(
            file=audio.name,
            duration_s=audio.duration_s,
            heart_rate_bpm=beats.heart_rate_bpm,
            heart_rate_reason=beats.reason,
            states=beats.states,
            noise=noise_frames(*outputs["noise"]),
            murmur=as_rate_allows(murmur, audio.rate),
            channel=audio.channel,
            gain_db=sound.gain_db,
            warnings=(*sound.warnings, *beats.warnings, *disagreements),
            mains_hz=sound.mains_hz,
            lost_s=sound.lost_s,
            spikes=sound.spikes,
            rhythm=beats.rhythm,
            stages={stage.name: results[stage.name] for stage in self._own},
        )


def analyze(
    source: Source,
    *,
    backend: str = "c",
    method: str = "default",
    models: PathLike | None = None,
    board: PathLike = "nrf52840",
    cancel_hum: bool = True,
    plugins: Plugins = (),
) -> Analysis:
    """Analyse a sound file or an `Audio`, through the firmware's front end.

    The stages of the folders in `plugins` run too, and their records are in `stages`.
    """
    return Analyzer(backend, method, models, board, cancel_hum, plugins)(source)
