"""The default murmur detector. Its networks read Q8 and give Q10."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.murmur import murmur_scan as detector
from ...reference.murmur.cycle_map import CELLS, HEAD, LEVELS, SLICES, by_phase
from ...reference.murmur.cycles import BANDS
from ...reference.murmur.verdict import SCORE, SYSTOLIC_CLASS
from ..arith import Constants
from ..logexp import exp2_negative_q16
from ..models.model import SCORE_BITS, Model
from .cycle_map import joined
from .cycles import MEAN_BITS
from .verdict import PRIOR_Q10, probability

_DEPTH_SHIFT = 16 - MEAN_BITS - 2
"""Turns twice a depth in power, in Q8, into the depth in amplitude, in Q16."""


def describe(cells_q8: Ints) -> tuple[Ints, Ints]:
    """Splits mean cycles into the levels above each band's floor, and their context."""
    levels = cells_q8[:, :LEVELS].reshape(-1, SLICES, BANDS)
    loudest = levels.max(axis=(1, 2), keepdims=True)
    levels = np.maximum(levels, loudest - (detector.RANGE << MEAN_BITS))
    floors = loudest
    for _ in range(1 + detector.FLOOR_PASSES):
        floors = np.minimum(levels, floors).sum(axis=1, keepdims=True) // SLICES
    depths = floors - loudest + (detector.USUAL_DEPTH << MEAN_BITS)
    spreads, lengths = detector.SPREAD_GAIN * cells_q8[:, CELLS:], cells_q8[:, LEVELS:CELLS]
    return levels - floors, np.hstack([depths[:, 0], spreads, lengths])


def cycle_inputs(levels_q8: Ints, context_q8: Ints, window: Model) -> Ints:
    """Runs `window` at each place, averages its outputs in groups, and adds the context."""
    inputs = detector.window_inputs(levels_q8, context_q8, detector.STATE_MARK << MEAN_BITS)
    channels = window.scores(inputs.reshape(-1, detector.WINDOW_INPUTS))
    by_window = channels.clip(0, detector.CHANNEL_LIMIT << SCORE_BITS)
    sums = detector.POOLING @ by_window.reshape(len(inputs), -1, detector.CHANNELS)
    pooled = sums // (detector.GROUPS[:, None] << (SCORE_BITS - MEAN_BITS))
    return np.hstack([pooled.reshape(len(inputs), -1), context_q8])


def shape_inputs(levels_q8: Ints, context_q8: Ints) -> Ints:
    """Gives each slice's amplitude against its phase's peak, the phases' means, and the context."""
    pairs = levels_q8[..., 0::2] + levels_q8[..., 1::2]
    depths = detector.phase_peaks(pairs) - pairs + (2 * detector.SHAPE_EXCESS << MEAN_BITS)
    sizes_q16 = exp2_negative_q16(depths.clip(min=0).reshape(len(pairs), -1) << _DEPTH_SHIFT)
    heights = [phase.sum(axis=1) // phase.shape[1] for phase in by_phase(levels_q8)]
    return np.hstack([(detector.SHAPE_SIZE * sizes_q16) >> (16 - MEAN_BITS), *heights, context_q8])


def murmurs(halved: Ints, window: Model, cycle: Model, shape: Model, grade: Model) -> Ints:
    """Gives the reference's verdicts, with the score in Q10 and the probability in Q15."""
    records = joined(halved)
    levels, context = describe(records[:, HEAD:])
    odds = cycle.scores(cycle_inputs(levels, context, window))
    shapes = shape_inputs(levels, context)
    decided, reasons = detector.decide(records, odds, shape.scores(shapes), PRIOR_Q10)
    loud_odds = grade.scores(detector.grade_inputs(shapes, decided[:, SYSTOLIC_CLASS]))
    grades = detector.grades(decided, loud_odds)
    return np.column_stack([decided, probability(decided[:, SCORE]), reasons, grades])


def c_constants() -> Constants:
    return {
        "detector_range_q8": detector.RANGE << MEAN_BITS,
        "detector_usual_depth_q8": detector.USUAL_DEPTH << MEAN_BITS,
        "detector_floor_passes": detector.FLOOR_PASSES,
        "detector_spread_gain": detector.SPREAD_GAIN,
        "detector_width": detector.WIDTH,
        "detector_stride": detector.STRIDE,
        "detector_state_mark_q8": detector.STATE_MARK << MEAN_BITS,
        "detector_channels": detector.CHANNELS,
        "detector_channel_limit_q10": detector.CHANNEL_LIMIT << SCORE_BITS,
        "detector_groups": len(detector.GROUPS),
        "detector_shape_size": detector.SHAPE_SIZE,
        "detector_shape_excess_q8": detector.SHAPE_EXCESS << MEAN_BITS,
        "detector_window_inputs": detector.WINDOW_INPUTS,
        "detector_shape_inputs": detector.SHAPE_INPUTS,
        "detector_murmur_odds": detector.MURMUR_ODDS,
        "detector_poor_odds": detector.POOR_ODDS,
        "detector_systolic_odds": detector.SYSTOLIC_ODDS,
        "detector_cycle_outputs": detector.CYCLE_OUTPUTS,
        "detector_fewest_heard": detector.FEWEST_HEARD,
        "detector_group_sizes": detector.GROUPS.astype(np.uint8),
        "detector_phase_of_slice": detector.PHASE_OF_SLICE.astype(np.uint8),
    }
