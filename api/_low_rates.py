"""What a recording with a low sample rate cannot tell."""

from ._murmur import Murmur

LEAST_TO_HEAR_HZ = 400
"""Below this rate, half of the murmurs are lost, and those that are left get the wrong class."""

LEAST_TO_RULE_OUT_HZ = 800
"""Below this rate, a murmur that is heard is real, but one of high pitch is lost."""

_PRIOR = 0.25


def as_rate_allows(murmur: Murmur, rate: float) -> Murmur:
    """The verdict, or `unknown` if a sound at this sample rate cannot support it."""
    if rate < LEAST_TO_HEAR_HZ or (rate < LEAST_TO_RULE_OUT_HZ and murmur.verdict == "absent"):
        reason = f"a sample rate of {rate:g} Hz is too low to hold every murmur"
        return Murmur("unknown", _PRIOR, (), reason)
    return murmur
