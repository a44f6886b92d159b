"""Call trees in the file format of speedscope, a viewer of flame graphs."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...common.files import write_files
from .views import Call, walk


def write_speedscope(path: Path, trees: Mapping[str, Sequence[Call]]) -> None:
    """One profile for each named tree. Each chain of calls is a sample that weighs its cycles."""
    frames: dict[str, int] = {}
    profiles = []
    for name, calls in trees.items():
        chains = [chain for chain in walk(calls) if chain[-1].own_cycles_per_second > 0]
        weights = [chain[-1].own_cycles_per_second for chain in chains]
        profiles.append(
            {
                "type": "sampled",
                "name": f"{name}: modelled cycles per second",
                "unit": "none",
                "startValue": 0,
                "endValue": sum(weights),
                "samples": [[frames.setdefault(c.name, len(frames)) for c in ch] for ch in chains],
                "weights": weights,
            }
        )
    content = {
        "$schema": "https://www.speedscope.app/file-format-schema.json",
        "exporter": "stethos",
        "shared": {"frames": [{"name": name} for name in frames]},
        "profiles": profiles,
    }
    write_files(path.parent, {path.name: json.dumps(content)})
