"""The default murmur detector. Its networks read Q8 and give Q10."""

import numpy as np

from ...reference.arrays import Ints
from ...reference.murmur import murmur_scan as scan
from ...reference.murmur.cycle_map import HEAD, LEVELS, PARTS, phase_means
from ...reference.murmur.cycles import BANDS
from ...reference.murmur.verdict import SCORE
from ..arith import Constants
from ..logexp import exp2_negative_q16
from ..models.model import SCORE_BITS, Model
from .cycle_map import joined
from .cycles import MEAN_BITS
from .verdict import PRIOR_Q10, probability

_DEPTH_SHIFT = 16 - MEAN_BITS - 2
"""From twice a depth in power, in Q8, to the depth in amplitude, in Q16."""


def describe(cells_q8: Ints) -> tuple[Ints, Ints]:
    levels = cells_q8[:, :LEVELS].reshape(-1, PARTS, BANDS)
    loudest = levels.max(axis=(1, 2), keepdims=True)
    levels = np.maximum(levels, loudest - (scan.RANGE << MEAN_BITS))
    floors = loudest
    for _ in range(1 + scan.FLOOR_PASSES):
        floors = np.minimum(levels, floors).sum(axis=1, keepdims=True) // PARTS
    depths = floors - loudest + (scan.USUAL_DEPTH << MEAN_BITS)
    return levels - floors, scan.context_of(depths[:, 0], cells_q8)


def cycle_inputs(levels_q8: Ints, context_q8: Ints, window: Model) -> Ints:
    inputs = scan.window_inputs(levels_q8, context_q8, scan.STATE_MARK << MEAN_BITS)
    channels = window.scores(inputs.reshape(-1, scan.WINDOW_INPUTS))
    by_window = channels.clip(0, scan.CHANNEL_LIMIT << SCORE_BITS)
    sums = scan.POOLING @ by_window.reshape(len(inputs), -1, scan.CHANNELS)
    pooled = sums // (scan.GROUPS[:, None] << (SCORE_BITS - MEAN_BITS))
    return np.hstack([pooled.reshape(len(inputs), -1), context_q8])


def shape_inputs(levels_q8: Ints, context_q8: Ints) -> Ints:
    depths = (scan.below_phase_peak(levels_q8) + (2 * scan.SHAPE_EXCESS << MEAN_BITS)).clip(min=0)
    amplitudes = (scan.SHAPE_SIZE * exp2_negative_q16(depths << _DEPTH_SHIFT)) >> (16 - MEAN_BITS)
    heights = phase_means(levels_q8.reshape(-1, LEVELS), np.floor_divide)
    return np.hstack([amplitudes, *heights, context_q8])


def murmurs(map_records: Ints, window: Model, cycle: Model, shape: Model, grade: Model) -> Ints:
    """The reference's records, with the score in Q10 and the probability in Q15."""
    maps = joined(map_records)
    levels, context = describe(maps[:, HEAD:])
    odds = cycle.scores(cycle_inputs(levels, context, window))
    shapes, scorers = shape_inputs(levels, context), (shape.scores, grade.scores)
    records, rest = scan.decide(maps, odds, shapes, scorers, PRIOR_Q10)
    return np.column_stack([records, probability(records[:, SCORE]), rest])


def c_constants() -> Constants:
    return {
        "scan_range_q8": scan.RANGE << MEAN_BITS,
        "scan_usual_depth_q8": scan.USUAL_DEPTH << MEAN_BITS,
        "scan_floor_passes": scan.FLOOR_PASSES,
        "scan_scatter_gain": scan.SCATTER_GAIN,
        "scan_width": scan.WIDTH,
        "scan_stride": scan.STRIDE,
        "scan_state_mark_q8": scan.STATE_MARK << MEAN_BITS,
        "scan_channels": scan.CHANNELS,
        "scan_channel_limit_q10": scan.CHANNEL_LIMIT << SCORE_BITS,
        "scan_groups": len(scan.GROUPS),
        "scan_shape_size": scan.SHAPE_SIZE,
        "scan_shape_excess_q8": scan.SHAPE_EXCESS << MEAN_BITS,
        "scan_window_inputs": scan.WINDOW_INPUTS,
        "scan_shape_inputs": scan.SHAPE_INPUTS,
        "scan_murmur_odds": scan.MURMUR_ODDS,
        "scan_poor_odds": scan.POOR_ODDS,
        "scan_systolic_odds": scan.SYSTOLIC_ODDS,
        "scan_cycle_outputs": scan.CYCLE_OUTPUTS,
        "scan_fewest_heard": scan.FEWEST_HEARD,
        "scan_group_sizes": scan.GROUPS.astype(np.uint8),
        "scan_phase_of_part": scan.PHASE_OF_PART.astype(np.uint8),
    }
