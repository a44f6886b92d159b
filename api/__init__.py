"""Stethos: heart- and lung-sound algorithms from float to stethoscope firmware.

The functions here mirror the commands. Each is imported when it is first used.
"""

from typing import TYPE_CHECKING

from .common.errors import StethosError as StethosError
from .common.lazy import lazy_exports

if TYPE_CHECKING:
    from ._analysis import Analysis as Analysis
    from ._analysis import analyze as analyze
    from ._audio.recording import Audio as Audio
    from ._audio.recording import read_audio as read_audio
    from ._boards import boards as boards
    from ._denoise import denoise as denoise
    from ._export import export as export
    from ._listen import listen as listen
    from ._live.stream import Stream as Stream
    from ._lung import lung as lung
    from ._profile import profile as profile
    from ._profile_c import profile_c as profile_c
    from ._ranges import ranges as ranges
    from ._vectors import check_c as check_c
    from ._vectors import check_vectors as check_vectors
    from ._vectors import compare_vectors as compare_vectors
    from ._vectors import write_vectors as write_vectors
    from ._verify import verify as verify
    from .training.evaluation import evaluate as evaluate
    from .training.fitting import train as train

__version__ = "0.3.0"

_HOMES = {
    "Analysis": "._analysis",
    "analyze": "._analysis",
    "Audio": "._audio.recording",
    "read_audio": "._audio.recording",
    "boards": "._boards",
    "denoise": "._denoise",
    "export": "._export",
    "listen": "._listen",
    "Stream": "._live.stream",
    "lung": "._lung",
    "profile": "._profile",
    "profile_c": "._profile_c",
    "ranges": "._ranges",
    "check_c": "._vectors",
    "check_vectors": "._vectors",
    "compare_vectors": "._vectors",
    "write_vectors": "._vectors",
    "verify": "._verify",
    "evaluate": ".training.evaluation",
    "train": ".training.fitting",
}
__all__ = ["StethosError", *_HOMES]
__getattr__ = lazy_exports(__name__, _HOMES)
