#include "stethos/internal/murmur/murmur_scan.h"

#include "../arith.h"
#include "stethos/internal/murmur/verdict.h"
#include "stethos/logexp.h"

enum {
    BANDS = STETHOS_CYCLES_BANDS,
    SLICES = STETHOS_MEAN_CYCLE_SLICES,
    LEVELS = STETHOS_MEAN_CYCLE_LEVELS,
    STATES = STETHOS_MEAN_CYCLE_CELLS - LEVELS,
    PHASES = 2,
    SPREADS = STETHOS_MEAN_CYCLE_VALUES - STETHOS_MEAN_CYCLE_CELLS,
    /* A murmur is present if it is likelier than the prior. */
    THRESHOLD_Q10 = STETHOS_MURMUR_PRIOR_Q10,
    CLASSES = STETHOS_MURMUR_LATE_DIASTOLIC,
    PAIRS = BANDS / 2,
    CHANNELS = STETHOS_DETECTOR_CHANNELS,
    POOLED = STETHOS_DETECTOR_GROUPS * CHANNELS,
    /* A window starts this many slices before those that it stands for. */
    REACH = (STETHOS_DETECTOR_WIDTH - STETHOS_DETECTOR_STRIDE) / 2,
    NARROW = STETHOS_SCORE_BITS - STETHOS_CYCLES_MEAN_BITS,
    /* From twice a depth in power, in Q8, to the depth in amplitude, in Q16. */
    DEPTH_SHIFT = 16 - STETHOS_CYCLES_MEAN_BITS - 2
};

typedef char
    shape_inputs_fit[STETHOS_DETECTOR_SHAPE_INPUTS <= POOLED + STETHOS_DETECTOR_WINDOW_INPUTS ? 1
                                                                                              : -1];

void stethos_murmur_scan_init(stethos_murmur_scan *self, stethos_model window, stethos_model cycle,
                              stethos_model shape, stethos_model grade) {
    self->window = window;
    self->cycle = cycle;
    self->shape = shape;
    self->grade = grade;
}

static int32_t raised_q8(const stethos_murmur_scan *self, const stethos_map *mean, int32_t slice,
                         int32_t band) {
    return stethos_max(mean->cells_q8[slice * BANDS + band], self->least_q8);
}

/* Each band's floor is its mean, taken again with what lies above it cut off. */
static STETHOS_NOINLINE void find_floors(stethos_murmur_scan *self, const stethos_map *mean) {
    int32_t loudest_q8 = 0;
    STETHOS_ROLLED
    for (size_t cell = 0; cell < LEVELS; cell++) {
        loudest_q8 = stethos_max(loudest_q8, mean->cells_q8[cell]);
    }
    self->least_q8 = loudest_q8 - STETHOS_DETECTOR_RANGE_Q8;
    STETHOS_ROLLED
    for (int32_t band = 0; band < BANDS; band++) {
        int32_t floor_q8 = loudest_q8;
        STETHOS_ROLLED
        for (int pass = 0; pass <= STETHOS_DETECTOR_FLOOR_PASSES; pass++) {
            int32_t sum = 0;
            STETHOS_ROLLED
            for (int32_t slice = 0; slice < SLICES; slice++) {
                sum += stethos_min(raised_q8(self, mean, slice, band), floor_q8);
            }
            floor_q8 = sum / SLICES;
        }
        self->floors_q8[band] = floor_q8;
    }
}

/* Writes the floors against the loudest level, the spreads, and the lengths of the states. */
static STETHOS_NOINLINE void write_context(const stethos_murmur_scan *self, const stethos_map *mean,
                                           int32_t *out_q8) {
    const int32_t usual_q8 =
        self->least_q8 + STETHOS_DETECTOR_RANGE_Q8 - STETHOS_DETECTOR_USUAL_DEPTH_Q8;
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        *out_q8++ = self->floors_q8[band] - usual_q8;
    }
    STETHOS_ROLLED
    for (size_t spread = 0; spread < SPREADS; spread++) {
        *out_q8++ = STETHOS_DETECTOR_SPREAD_GAIN * mean->spreads_q8[spread];
    }
    STETHOS_ROLLED
    for (size_t state = 0; state < STATES; state++) {
        *out_q8++ = mean->cells_q8[LEVELS + state];
    }
}

/* Adds to `sums_q10` the outputs of the window that stands for the slices from `first` on. */
static STETHOS_NOINLINE void add_window(stethos_murmur_scan *self, const stethos_map *mean,
                                        int32_t first, int32_t *sums_q10) {
    const int32_t own_state = stethos_mean_cycle_slice_states[first] - STETHOS_S1;
    int32_t *input_q8 = self->inputs_q8 + POOLED;
    int32_t channels_q10[CHANNELS];
    STETHOS_ROLLED
    for (int32_t step = 0; step < STETHOS_DETECTOR_WIDTH; step++) {
        const int32_t slice = (first + step - REACH + SLICES) % SLICES;
        STETHOS_ROLLED
        for (int32_t band = 0; band < BANDS; band++) {
            *input_q8++ = raised_q8(self, mean, slice, band) - self->floors_q8[band];
        }
    }
    /* Marks take the place of the context's lengths, and only this state's length follows. */
    input_q8 += BANDS + SPREADS;
    input_q8[STATES] = mean->cells_q8[LEVELS + own_state];
    STETHOS_ROLLED
    for (int32_t state = 0; state < STATES; state++) {
        input_q8[state] = state == own_state ? STETHOS_DETECTOR_STATE_MARK_Q8 : 0;
    }
    self->window(self->inputs_q8 + POOLED, channels_q10);
    STETHOS_ROLLED
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        /* A sum holds at most three values of up to 2^16. */
        sums_q10[channel] +=
            stethos_clamp(channels_q10[channel], 0, STETHOS_DETECTOR_CHANNEL_LIMIT_Q10);
    }
}

/* Slides the window along the cycle, and gives its pooled outputs to the network `cycle`. */
static void find_odds(stethos_murmur_scan *self, const stethos_map *mean, int32_t *odds_q10) {
    int32_t *pooled = self->inputs_q8;
    int32_t first = 0;
    stethos_zero(pooled, POOLED * sizeof *pooled);
    /* Every window reads the same context. */
    write_context(self, mean, pooled + POOLED + STETHOS_DETECTOR_WIDTH * BANDS);
    STETHOS_ROLLED
    for (size_t group = 0; group < STETHOS_DETECTOR_GROUPS; group++, pooled += CHANNELS) {
        const int32_t size = stethos_detector_group_sizes[group];
        STETHOS_ROLLED
        for (int32_t window = 0; window < size; window++, first += STETHOS_DETECTOR_STRIDE) {
            add_window(self, mean, first, pooled);
        }
        STETHOS_ROLLED
        for (size_t channel = 0; channel < CHANNELS; channel++) {
            pooled[channel] /= size << NARROW;
        }
    }
    write_context(self, mean, pooled);
    self->cycle(self->inputs_q8, odds_q10);
}

static int32_t pair_q8(const stethos_murmur_scan *self, const stethos_map *mean, int32_t slice,
                       int32_t pair) {
    return raised_q8(self, mean, slice, 2 * pair) + raised_q8(self, mean, slice, 2 * pair + 1);
}

/* Writes the shape network's inputs for systole (phase 0) or diastole (phase 1). */
static STETHOS_NOINLINE void describe_phase(stethos_murmur_scan *self, const stethos_map *mean,
                                            int32_t phase) {
    const int32_t state = phase ? STETHOS_DIASTOLE : STETHOS_SYSTOLE;
    const int32_t first = stethos_mean_cycle_first_slices[state - STETHOS_S1];
    const int32_t last = stethos_mean_cycle_first_slices[state - STETHOS_S1 + 1];
    int32_t *amplitudes_q8 = self->inputs_q8;
    int32_t *heights_q8 = amplitudes_q8 + SLICES * PAIRS + phase * BANDS;
    STETHOS_ROLLED
    for (int32_t pair = 0; pair < PAIRS; pair++) {
        int32_t top_q8 = 0;
        STETHOS_ROLLED
        for (int32_t slice = first; slice < last; slice++) {
            top_q8 = stethos_max(top_q8, pair_q8(self, mean, slice, pair));
        }
        top_q8 += 2 * STETHOS_DETECTOR_SHAPE_EXCESS_Q8;
        STETHOS_ROLLED
        for (int32_t slice = 0; slice < SLICES; slice++) {
            if (stethos_detector_phase_of_slice[slice] == phase) {
                const int32_t depth_q8 = stethos_max(top_q8 - pair_q8(self, mean, slice, pair), 0);
                const int32_t size_q16 =
                    stethos_exp2_negative_q16((uint32_t)depth_q8 << DEPTH_SHIFT);
                amplitudes_q8[slice * PAIRS + pair] = (STETHOS_DETECTOR_SHAPE_SIZE * size_q16) >> 8;
            }
        }
    }
    STETHOS_ROLLED
    for (int32_t band = 0; band < BANDS; band++) {
        int32_t sum = 0;
        STETHOS_ROLLED
        for (int32_t slice = first; slice < last; slice++) {
            sum += raised_q8(self, mean, slice, band);
        }
        heights_q8[band] = sum / (last - first) - self->floors_q8[band];
    }
}

static STETHOS_NOINLINE void describe_murmur(stethos_murmur_scan *self, const stethos_map *mean,
                                             const int32_t *odds_q10,
                                             stethos_murmur_verdict *verdict) {
    int32_t *systolic_q8 = self->inputs_q8 + SLICES * PAIRS;
    int32_t *diastolic_q8 = systolic_q8 + BANDS;
    int32_t scores_q10[CLASSES];
    STETHOS_ROLLED
    for (int32_t phase = 0; phase < PHASES; phase++) {
        describe_phase(self, mean, phase);
    }
    write_context(self, mean, diastolic_q8 + BANDS);
    self->shape(self->inputs_q8, scores_q10);
    stethos_verdict_classify(verdict, scores_q10, odds_q10 + STETHOS_DETECTOR_SYSTOLIC_ODDS);
    /* The grade is read from one phase's mean levels, and the floors that follow those. */
    STETHOS_ROLLED
    for (size_t band = 0; verdict->systolic && band < BANDS; band++) {
        diastolic_q8[band] = systolic_q8[band];
    }
    self->grade(diastolic_q8, scores_q10);
    verdict->grade = scores_q10[0] > 0 ? STETHOS_MURMUR_LOUD : STETHOS_MURMUR_SOFT;
}

static void judge(stethos_murmur_scan *self, const stethos_map *mean,
                  stethos_murmur_verdict *verdict) {
    int32_t odds_q10[STETHOS_DETECTOR_CYCLE_OUTPUTS];
    if (mean->heard == STETHOS_MEAN_CYCLE_WITHOUT_HEART) {
        stethos_verdict_decide(verdict, STETHOS_MURMUR_NO_HEART, 0, THRESHOLD_Q10);
        return;
    }
    if (mean->clean < STETHOS_MURMUR_FEWEST_CYCLES) {
        stethos_verdict_decide(verdict, STETHOS_MURMUR_FEW_CYCLES, 0, THRESHOLD_Q10);
        return;
    }
    if (mean->heard < STETHOS_DETECTOR_FEWEST_HEARD) {
        stethos_verdict_decide(verdict, STETHOS_MURMUR_GAPS, 0, THRESHOLD_Q10);
        return;
    }
    find_floors(self, mean);
    find_odds(self, mean, odds_q10);
    const int32_t score_q10 = odds_q10[STETHOS_DETECTOR_MURMUR_ODDS];
    const int poor =
        odds_q10[STETHOS_DETECTOR_POOR_ODDS] > (score_q10 > THRESHOLD_Q10 ? score_q10 : 0);
    stethos_verdict_decide(verdict, poor ? STETHOS_MURMUR_NOISE : 0, score_q10, THRESHOLD_Q10);
    if (verdict->verdict == STETHOS_MURMUR_PRESENT) {
        describe_murmur(self, mean, odds_q10, verdict);
    }
}

static int32_t joined(const stethos_split_count *halves) {
    return (int32_t)((uint32_t)halves->high << 16 | halves->low);
}

void stethos_murmur_scan_push(stethos_murmur_scan *self, const stethos_map *means, size_t count,
                              const stethos_sink *out) {
    STETHOS_ROLLED
    for (; count; count--, means++) {
        stethos_murmur_verdict verdict;
        verdict.end = joined(&means->end);
        verdict.found = joined(&means->found);
        verdict.clean = means->clean;
        judge(self, means, &verdict);
        stethos_emit(out, &verdict, 1);
    }
}
