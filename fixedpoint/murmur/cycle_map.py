"""The mean cycle in Q8. To save memory, each cycle is held with six bits for each cell."""

import numpy as np

from ...reference.arrays import Floats, Ints
from ...reference.murmur import cycle_map
from ...reference.murmur.cycle_map import LEVELS, QUIET, SLICES, STEP
from ...reference.murmur.cycles import AGEING, BANDS, LENGTH_UNIT
from .. import bands
from ..arith import Constants, round_shift
from . import cycles
from .cycles import LEAST_RANGE_SUM, MEAN_BITS

WIDE = 2
"""The first two columns, the time and the cycles found, need 32 bits and are stored in halves."""

AGEING_SAMPLES = round(1 / (AGEING * (BANDS << cycles.BITS)))
"""A cycle that is so much later gains one in rank."""

HELD_BITS, HELD_STEP_Q2 = 6, 3
"""A held cell has steps of 2.3 dB, or of 30 ms. A level changes by more from beat to beat."""

REACH_Q8 = (cycle_map.REACH << MEAN_BITS) - 1
"""This is one less than a power of two, to which an Arm core saturates in one instruction."""


def cycle_maps(lost: Ints, bands_q8: Ints, intervals: Ints) -> Ints:
    """Gives the reference's records in 16 bits, with the mean cycle in Q8."""
    times = cycle_map.held_cycles(intervals, len(bands_q8))
    levels_q2 = _slice_levels(_step_levels(lost, bands_q8), times)
    lengths_q2 = np.minimum(np.diff(times) // (LENGTH_UNIT >> cycles.BITS), 255)
    cells_q2, ends = np.hstack([levels_q2, lengths_q2]), times[:, -1]
    above_mean, above_quietest = _contrasts(levels_q2)
    ranks, clean = above_mean + ends // AGEING_SAMPLES, above_quietest >= LEAST_RANGE_SUM
    chosen = cycle_map.reports(intervals, ends, cells_q2, ranks, clean)
    rows = np.array([np.concatenate([head, _mean_cycle(held)]) for head, held in chosen])
    halves = np.stack(np.divmod(rows[:, :WIDE], 1 << 16), axis=2).astype(np.int16)
    return np.hstack([halves.reshape(len(rows), -1), rows[:, WIDE:]])


def _step_levels(lost: Ints, bands_q8: Ints) -> Ints:
    """The mean in Q2 of each pair of bands over a step's frames that were heard, or else 0."""
    levels_q8, counts = cycle_map.heard_frames(lost, bands_q8)
    # One frame gives two levels and two frames give four, so the count is also the shift.
    return round_shift(levels_q8.sum(axis=(1, 3)), bands.BITS - cycles.BITS + counts)


def _slice_levels(steps_q2: Ints, times: Ints) -> Ints:
    """The rounded mean level of each cycle's slices over the samples that were heard, or else 0."""
    counted = np.hstack([steps_q2, steps_q2[:, :1] > 0])  # The last column counts those samples.
    step, into = np.divmod(cycle_map.slice_edges(times), STEP)
    running = STEP * counted.cumsum(axis=0)[step] - (STEP - into[..., None]) * counted[step]
    sums, widths = np.split(np.diff(running, axis=1), [BANDS], axis=2)
    return np.asarray((sums + widths // 2) // np.maximum(widths, 1)).reshape(-1, LEVELS)


def _contrasts(levels_q2: Ints) -> tuple[Ints, Ints]:
    """The reference's two contrasts, as sums over the bands in place of means."""
    loudness = levels_q2.reshape(-1, SLICES, BANDS).sum(axis=2)
    sound, quietest = cycle_map.extremes(loudness)
    count = (loudness[:, QUIET] > 0).sum(axis=1)
    mean = loudness[:, QUIET].sum(axis=1) // np.maximum(count, 1)
    heard = (sound > 0) & (count > 0)
    return heard * (sound - mean), heard * (sound - quietest)


def _mean_cycle(cells_q2: Ints) -> Ints:
    """Rounds the cells as they are held, and then takes their means, each rounded down."""
    held = np.minimum((cells_q2 + HELD_STEP_Q2 // 2) // HELD_STEP_Q2, 2**HELD_BITS - 1)
    cells_q8, heard = (held * HELD_STEP_Q2) << (MEAN_BITS - cycles.BITS), held > 0
    count = np.maximum(heard.sum(axis=0), 1)
    estimate = mean = cells_q8.sum(axis=0) // count
    for _ in range(cycle_map.PASSES):
        estimate = (heard * cells_q8.clip(estimate - REACH_Q8, estimate)).sum(axis=0) // count
    phases = cycle_map.by_phase((mean - estimate)[:LEVELS].reshape(SLICES, BANDS))
    return np.concatenate([estimate, *(phase.sum(axis=0) // len(phase) for phase in phases)])


def joined(records: Ints) -> Ints:
    """Joins the halves, so that the records have the reference's columns."""
    high, low = records[:, 0 : 2 * WIDE : 2], records[:, 1 : 2 * WIDE : 2]
    return np.hstack([(high << 16) + low % (1 << 16), records[:, 2 * WIDE :]])


def to_float(records: Ints) -> Floats:
    values = joined(records).astype(np.float64)
    values[:, cycle_map.HEAD :] /= 2**MEAN_BITS
    return values


def c_constants() -> Constants:
    return {
        "mean_cycle_step": cycle_map.STEP,
        "mean_cycle_history": cycle_map.HISTORY,
        "mean_cycle_slices": cycle_map.SLICES,
        "mean_cycle_levels": cycle_map.LEVELS,
        "mean_cycle_cells": cycle_map.CELLS,
        "mean_cycle_values": cycle_map.VALUES,
        "mean_cycle_passes": cycle_map.PASSES,
        "mean_cycle_reach_q8": REACH_Q8,
        "mean_cycle_early_slices": cycle_map.EARLY,
        "mean_cycle_middle_slices": cycle_map.MIDDLE,
        "mean_cycle_late_slices": cycle_map.LATE,
        "mean_cycle_longest_slice": cycle_map.LONGEST_SLICE,
        "mean_cycle_without_heart": cycle_map.WITHOUT_HEART,
        "mean_cycle_kept": cycle_map.KEPT,
        "mean_cycle_held_bits": HELD_BITS,
        "mean_cycle_held_step_q2": HELD_STEP_Q2,
        "mean_cycle_held_words": cycle_map.KEPT // (32 // HELD_BITS),
        "mean_cycle_ageing_samples": AGEING_SAMPLES,
        "mean_cycle_first_slices": np.cumsum([0, *cycle_map.STATE_SLICES]).astype(np.uint8),
        "mean_cycle_slice_states": cycle_map.SLICE_STATES.astype(np.uint8),
    }
