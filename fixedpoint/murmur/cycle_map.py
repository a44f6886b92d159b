"""The map of the typical cycle in Q8, from cycles of six bits for each cell."""

import numpy as np

from ...reference.arrays import Floats, Ints
from ...reference.murmur import cycle_map
from ...reference.murmur.cycles import AGEING, BANDS, LENGTH_UNIT
from .. import bands
from ..arith import Constants
from . import cycles
from .cycles import LEAST_RANGE_SUM, MEAN_BITS

WIDE = 2
"""The columns that need 32 bits: the time, and the cycles found."""

AGEING_SAMPLES = round(1 / (AGEING * (BANDS << cycles.BITS)))
"""A cycle that is so much later gains one in rank."""

HELD_BITS, HELD_STEP_Q2 = 6, 3
"""A held cell has steps of 2.3 dB, or of 30 ms. A level changes by more from beat to beat."""

REACH_Q8 = (cycle_map.REACH << MEAN_BITS) - 1
"""One less than a power of two, to which an Arm core saturates in one instruction."""


def _typical(cells_q2: Ints) -> Ints:
    held = np.minimum((cells_q2 + HELD_STEP_Q2 // 2) // HELD_STEP_Q2, 2**HELD_BITS - 1)
    cells_q8 = (held * HELD_STEP_Q2) << (MEAN_BITS - cycles.BITS)
    return np.asarray(cycle_map.typical(cells_q8, REACH_Q8, np.floor_divide))


def cycle_maps(lost: Ints, bands_q8: Ints, intervals: Ints) -> Ints:
    """The reference's records in 16 bits: the cells in Q8, and the first two columns in halves."""
    times = cycle_map.held_cycles(intervals, len(bands_q8))
    totals_q8, counts = cycle_map.step_sums(lost, bands_q8)
    shifts = bands.BITS - cycles.BITS + counts
    sums, widths = cycle_map.heard_sums((totals_q8 + (1 << (shifts - 1))) >> shifts, times)
    means_q2 = (sums + widths // 2) // np.maximum(widths, 1)
    lengths_q2 = np.minimum(np.diff(times) // (LENGTH_UNIT >> cycles.BITS), 255)
    cells_q2, ends = np.hstack([means_q2, lengths_q2]), times[:, -1]
    above_mean, above_quietest = cycle_map.contrasts(cells_q2, np.floor_divide)
    ranks, clean = above_mean + ends // AGEING_SAMPLES, above_quietest >= LEAST_RANGE_SUM
    rows = cycle_map.reports(intervals, ends, cells_q2, ranks, clean, _typical)
    halves = np.stack(np.divmod(rows[:, :WIDE], 1 << 16), axis=2).astype(np.int16)
    return np.hstack([halves.reshape(len(rows), -1), rows[:, WIDE:]])


def joined(records: Ints) -> Ints:
    """The records with the reference's columns."""
    high, low = records[:, 0 : 2 * WIDE : 2], records[:, 1 : 2 * WIDE : 2]
    return np.hstack([(high << 16) + low % (1 << 16), records[:, 2 * WIDE :]])


def to_float(records: Ints) -> Floats:
    values = joined(records).astype(np.float64)
    values[:, cycle_map.HEAD :] /= 2**MEAN_BITS
    return values


def c_constants() -> Constants:
    return {
        "map_step": cycle_map.STEP,
        "map_history": cycle_map.HISTORY,
        "map_parts": cycle_map.PARTS,
        "map_levels": cycle_map.LEVELS,
        "map_cells": cycle_map.CELLS,
        "map_values": cycle_map.VALUES,
        "map_passes": cycle_map.PASSES,
        "map_reach_q8": REACH_Q8,
        "map_early_parts": cycle_map.EARLY,
        "map_middle_parts": cycle_map.MIDDLE,
        "map_late_parts": cycle_map.LATE,
        "map_longest_part": cycle_map.LONGEST_PART,
        "map_kept": cycle_map.KEPT,
        "map_held_bits": HELD_BITS,
        "map_held_step_q2": HELD_STEP_Q2,
        "map_held_words": cycle_map.KEPT // (32 // HELD_BITS),
        "map_ageing_samples": AGEING_SAMPLES,
        "map_first_parts": np.cumsum([0, *cycle_map.STATE_PARTS]).astype(np.uint8),
        "map_part_states": cycle_map.PART_STATES.astype(np.uint8),
    }
