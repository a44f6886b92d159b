"""The poor microphone of the self-test, which is in integers in every layer."""

from ...reference.front_end import faults
from ..arith import Constants


def c_constants() -> Constants:
    names = ("GAIN", "OFFSET", "HUM_HZ", "HUM_SHIFT", "SLOTS", "ZEROED", "REPORTED")
    return {f"faults_{name}": getattr(faults, name) for name in names}
