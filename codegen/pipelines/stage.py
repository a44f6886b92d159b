"""What a registration says about a stage. Verifying, profiling and exporting all follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.files import PathLike
from ...reference import RATE, states
from ...reference.arrays import Floats, Ints
from ..library.c_text import c_type

AUDIO: None = None
"""As a stage's input: the pipeline's int16 samples."""


@dataclass(frozen=True)
class Record:
    """What a stage emits: `width` integers of one type, perhaps as the members of a C struct.

    In Python a stream of records is an array with one row each, or a flat one if `width` is 1.
    """

    dtype: type[np.signedinteger[Any]]
    width: int = 1
    struct: str = ""

    @property
    def c_type(self) -> str:
        return self.struct or c_type(self.dtype)

    @property
    def size(self) -> int:
        """Bytes of values, without any padding at the struct's end."""
        return self.width * np.dtype(self.dtype).itemsize

    def decode(self, data: bytes) -> NDArray[np.signedinteger[Any]]:
        """Records from their little-endian bytes."""
        values = np.frombuffer(data, np.dtype(self.dtype).newbyteorder("<"))
        return values if self.width == 1 else values.reshape(-1, self.width)


@dataclass(frozen=True)
class Streaming:
    """C with a state struct named `state` and one function `<state>_<port>` for each input.

    `init` is a statement on `self`, empty if none is needed; the default calls `<state>_init`. If
    `flushes`, `<state>_flush(self, out)` emits what is left when the recording ends.
    """

    state: str
    init: str | None = None
    flushes: bool = False


@dataclass(frozen=True)
class Blockwise:
    """A bare kernel, run on each `block` samples of the audio.

    `call` is C that reads `int16_t in[block]` and fills `out`, the values of one record. `state`
    declares further members of `self`, which `init` sets up.
    """

    block: int
    call: str
    state: str = ""
    init: str = ""


@dataclass(frozen=True, eq=False)
class HeldModel:
    """A user's converted model, in float, in integers and as C by path.

    `float_c` gives m2cgen's own C for it, as a function of the name that it is given.
    """

    reference: Any
    fixed: Any
    files: Mapping[str, str]
    float_c: Callable[[str], str]


@dataclass(frozen=True)
class ModelSlot:
    """A model that a stage needs: in C `stethos_<name>_model`.

    It is the file `<name>.json`, unless the slot has `held` it since `convert`.
    """

    name: str
    inputs: int
    outputs: int
    held: HeldModel | None = None


def scaled(bits: int, columns: slice = slice(None)) -> Callable[[Ints], Floats]:
    """The `to_float` of records that have `bits` fraction bits in `columns`, by default in all."""

    def to_float(records: Ints) -> Floats:
        values = records.astype(np.float64)
        values[..., columns] *= 2.0**-bits
        return values

    return to_float


@dataclass(frozen=True)
class Events:
    """Says that records are events, so float and integer may differ in how many there are.

    Two records are the same event if the columns in `times` differ by `tolerance` or less, and
    those in `labels` are equal.
    """

    times: tuple[int, ...]
    tolerance: float
    labels: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Stage:
    """One step of a pipeline in its three forms.

    `reference` and `fixed` take the whole output of each of `inputs`, then each of `models`, and
    return the whole output, as the C gives it after a flush. `inputs` maps the C function's last
    word to the stage that feeds it; without any, the stage is fed the audio through `push`.
    `to_float` puts integer records in the reference's units, and `signal` picks from those the
    values whose distance to float is reported. On the built-in cases, that SNR is at least
    `min_snr_db`. Its default asks only for an error that is no larger than the signal.

    `source` names the stage's header and source. They are the library's, or those in `folder`.
    A stage that Stethos wrote for a user has their text in `generated`, by their paths in a build.

    A stage with a `job` delivers that job's result, and `meaning` explains it to the user of an
    export. When a new stage becomes the default, it takes the old one's name as its `handler`. The
    old one gets a `method` of its own, and `default_until` names its last release as the default.
    The same goes for another method, which the old stage names as its `former_method`.
    """

    name: str
    source: str
    c: Streaming | Blockwise
    record: Record
    reference: Callable[..., Floats]
    fixed: Callable[..., Ints]
    min_snr_db: float = 0.0
    to_float: Callable[[Ints], Floats] = field(default=scaled(0))
    signal: Callable[[Floats], Floats] = np.asarray
    events: Events | None = None
    inputs: Mapping[str, "Stage | None"] = field(default_factory=lambda: {"push": AUDIO})
    models: tuple[ModelSlot, ...] = ()
    headers: tuple[str, ...] = ()
    folder: PathLike | None = field(default=None, kw_only=True)
    generated: Mapping[str, str] = field(default_factory=dict, kw_only=True, repr=False)
    job: str = ""
    method: str = "default"
    meaning: str = ""
    handler: str = ""
    default_until: str = ""
    former_method: str = "default"


SAMPLE = Record(np.int16)

INTERVAL = Record(np.int32, 4, "stethos_interval")
"""A segmenter's record, in every layer: start, end, state and when it was known, in samples."""

TOLERANCE = round(0.060 * RATE)
"""Two heart sounds are the same one if they lie within this many samples."""

INTERVALS = Events((states.START, states.END), TOLERANCE, (states.STATE,))


def blocks(x: NDArray[Any], size: int) -> NDArray[Any]:
    """The whole blocks of `x`, one a row, as a `Blockwise` stage sees them."""
    return x[: len(x) // size * size].reshape(-1, size)
