"""The prior on a beat: what a run of beats gains by holding one more, whatever its fit.

It sets how readily faint beats count as a heart. The paper's gradient descent has such a prior
built in: after its 100 steps, the Gaussians' heights are still near their high starting value.
"""

from ...arrays import Floats
from .search.pairing import BRIGHTNESS, SCORE

PRIOR = 1

BRIGHTEST = 2
"""A beat with this much treble over bass (6 dB) is more like music or a voice, and gets none."""


def with_prior(beats: Floats) -> Floats:
    """The beats, with `PRIOR` added to the score of those that are deep enough."""
    raised = beats.copy()
    raised[:, SCORE] += PRIOR * (beats[:, BRIGHTNESS] < BRIGHTEST)
    return raised
