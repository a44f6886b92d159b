"""Rao et al.'s gradient descent beside our grid of widths, in float and on the same candidates."""

import argparse
from collections import defaultdict

import numpy as np
from exit_status import exit_with
from markdown_tables import show, table

from stethos.board_sim.running.backends import Runner
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.paper.beat_search import CONTOUR, PERIOD
from stethos.codegen.stages.paper.segment import PAIRING
from stethos.reference import RATE
from stethos.reference.arrays import Floats, Ints
from stethos.reference.segment.paper.beat_prior import with_prior
from stethos.reference.segment.paper.mixture import descent_fit, score_beats
from stethos.reference.segment.paper.search.beat_search import search
from stethos.reference.segment.paper.search.timeline import intervals
from stethos.reference.states import KNOWN_AT
from stethos.training.dataset import load_recordings
from stethos.training.scoring import f1, sound_counts


def scored(beats: Floats, frames: Floats) -> dict[str, Floats]:
    grid = score_beats(beats, frames)
    return {
        "grid with the prior (`paper`)": with_prior(grid),
        "grid alone (`paper_strict`)": grid,
        "the paper's descent": score_beats(beats, frames, descent_fit),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="+", help="folders of recordings with annotated states")
    parser.add_argument("--every", type=int, default=4, help="score one recording in so many")
    arguments = parser.parse_args()
    # The constants were chosen on the first of four folds.
    unseen = [r for r in load_recordings(arguments.data) if r.fold(4) and r.annotated_spans()]
    runner = Runner(Pipeline([PAIRING, CONTOUR, PERIOD]))
    counts: dict[str, dict[str, list[Ints]]] = defaultdict(lambda: defaultdict(list))
    for recording in unseen[:: max(arguments.every, 1)]:
        beats, frames, periods = runner.run(recording.samples).values()
        for name, rows in scored(beats, frames).items():
            found = intervals(search(rows, periods))[:, :KNOWN_AT] / [RATE, RATE, 1]
            counts[name][recording.collection].append(sound_counts(recording.states, found))
    headings = [f"{name} ({len(each)})" for name, each in next(iter(counts.values()), {}).items()]
    scores = [
        [name, *(f"{f1(np.sum(each, axis=0)):.3f}" for each in by_collection.values())]
        for name, by_collection in counts.items()
    ]
    show({"F1": table(["Fit", *headings], scores)})


if __name__ == "__main__":
    exit_with(main)
