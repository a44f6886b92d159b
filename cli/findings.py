"""Results in words, for the terminal and for reports."""

from typing import TYPE_CHECKING, NamedTuple

from ..reference.states import S1, S2, UNKNOWN
from .output import say

if TYPE_CHECKING:
    from .._analysis import Analysis
    from .._cleaned import Cleaned
    from ..reference.arrays import Floats

_MOST_SPANS = 6
_LEAST_PERCENT = 0.01


class Finding(NamedTuple):
    name: str
    value: str
    detail: str = ""


def findings(analysis: "Analysis") -> list[Finding]:
    found = [each(analysis) for each in (_heart_rate, _rhythm, _beats, _murmur, _noise)]
    if analysis.mains_hz is not None:
        found.append(Finding("mains hum", f"{analysis.mains_hz:.1f} Hz", "cancelled"))
    if analysis.lost_s:
        found.append(Finding("lost", f"{analysis.lost_s:.3g} s", "bridged"))
    if analysis.spikes:
        found.append(Finding("spikes", str(analysis.spikes), "removed"))
    for name, records in analysis.stages.items():
        found.append(Finding(name, f"{len(records):,} records", _contents(records)))
    return found


def _contents(records: "Floats") -> str:
    if records.ndim > 1:
        return f"{records.shape[1]} values in each"
    return f"values from {records.min():.4g} to {records.max():.4g}" if records.size else ""


def show_analysis(analysis: "Analysis") -> None:
    name = analysis.file.replace("\n", "\\n")
    say(f"{name}: {analysis.duration_s:.1f} s")
    for finding in findings(analysis):
        say(f"  {finding.name:11} {finding.value}{f' ({finding.detail})' * bool(finding.detail)}")


def removed_share(result: "Cleaned") -> str | None:
    """The removed sound's energy as a percentage of the input's; None if nothing was removed."""
    if result.removed_db is None:
        return None
    percent = 100 * 10 ** (result.removed_db / 10)
    if percent < _LEAST_PERCENT:
        return f"less than {_LEAST_PERCENT}%"
    return f"{percent:.0f}%" if percent >= 10 else f"{percent:.2g}%"


def removal(result: "Cleaned") -> str:
    """The length of a cleaned recording, and how much was taken from it."""
    share = removed_share(result)
    words = (
        f"the removed sound holds {share} of the input's energy" if share else "nothing was removed"
    )
    return f"{result.audio.duration_s:.1f} s; {words}"


def _heart_rate(analysis: "Analysis") -> Finding:
    if analysis.heart_rate_bpm is None:
        return Finding("heart rate", "none", analysis.heart_rate_reason or "")
    return Finding("heart rate", f"{analysis.heart_rate_bpm:.0f} bpm")


def _rhythm(analysis: "Analysis") -> Finding:
    longest_s = analysis.rhythm.longest_period_s
    detail = f"longest period {longest_s:.2f} s" if longest_s else ""
    return Finding("rhythm", analysis.rhythm.verdict, detail)


def _beats(analysis: "Analysis") -> Finding:
    states = [state for _, _, state in analysis.states]
    unknown_s = sum(end - start for start, end, state in analysis.states if state == UNKNOWN)
    detail = f"{unknown_s:.1f} s unknown" if unknown_s >= 0.05 else ""
    return Finding("sounds", f"{states.count(S1)} S1, {states.count(S2)} S2", detail)


def _murmur(analysis: "Analysis") -> Finding:
    murmur = analysis.murmur
    words = [*murmur.classes, f"probability {murmur.probability:.2f}", murmur.grade]
    detail = murmur.reason or ", ".join(filter(None, words))
    return Finding("murmur", murmur.verdict, detail)


def _noise(analysis: "Analysis") -> Finding:
    if not analysis.noise:
        return Finding("noise", "not judged", "a frame is 3 s")
    noisy = [frame for frame in analysis.noise if frame.noisy]
    spans: list[tuple[float, float]] = []
    for frame in noisy:
        joined = spans and spans[-1][1] == frame.start_s
        spans.append((spans.pop()[0] if joined else frame.start_s, frame.end_s))
    words = [f"{start:g}-{end:g} s" for start, end in spans[:_MOST_SPANS]]
    detail = ", ".join(words + ["..."] * (len(spans) > _MOST_SPANS))
    return Finding("noise", f"{len(noisy)} of {len(analysis.noise)} frames", detail)
