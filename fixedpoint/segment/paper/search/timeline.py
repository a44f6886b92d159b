"""Final intervals from proposals. They are whole numbers, so the reference is already exact."""

from .....reference.segment.paper.search.timeline import DELAY, intervals
from ....arith import Constants

__all__ = ["intervals"]


def c_constants() -> Constants:
    return {"timeline_delay": DELAY}
