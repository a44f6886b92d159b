#include "stethos/murmur.h"

#include "../../arith.h"
#include "stethos/internal/murmur/verdict.h"

enum { BANDS = STETHOS_CYCLES_BANDS, LEVELS = STETHOS_CYCLES_LEVELS, CELLS = STETHOS_CYCLES_CELLS };

void stethos_murmur_init(stethos_murmur *self, stethos_model detector, stethos_model timing) {
    self->detector = detector;
    self->timing = timing;
}

/* The mean of one band over diastole, with what lies above `most_q8` cut off. */
static int32_t diastolic_mean_q8(const int32_t *band_q8, int32_t most_q8) {
    const int32_t first = stethos_cycles_first_parts[STETHOS_DIASTOLE - STETHOS_S1];
    int32_t sum = 0;
    STETHOS_ROLLED
    for (int32_t part = first; part < STETHOS_CYCLES_PARTS; part++) {
        sum += stethos_min(band_q8[part * BANDS], most_q8);
    }
    return sum / (STETHOS_CYCLES_PARTS - first);
}

static STETHOS_NOINLINE void describe(const stethos_typical *typical, int32_t *features_q8) {
    const int32_t *cells_q8 = typical->cells_q8;
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        const int32_t mean_q8 = diastolic_mean_q8(cells_q8 + band, INT32_MAX);
        const int32_t background_q8 = diastolic_mean_q8(cells_q8 + band, mean_q8);
        STETHOS_ROLLED
        for (size_t cell = band; cell < LEVELS; cell += BANDS) {
            features_q8[cell] = cells_q8[cell] - background_q8;
        }
        features_q8[CELLS + band] = typical->scatter_q8[0][band];
        features_q8[CELLS + BANDS + band] = typical->scatter_q8[1][band];
    }
    STETHOS_ROLLED
    for (size_t cell = LEVELS; cell < CELLS; cell++) {
        features_q8[cell] = cells_q8[cell];
    }
}

static STETHOS_NOINLINE void classify(stethos_murmur *self, stethos_murmur_verdict *verdict) {
    int32_t *features_q8 = self->features_q8, scores[STETHOS_MURMUR_TIMING_OUTPUTS];
    STETHOS_ROLLED
    for (size_t i = 0; i < LEVELS / 2; i++) {
        features_q8[i] = (features_q8[2 * i] + features_q8[2 * i + 1]) >> 1;
    }
    STETHOS_ROLLED
    for (size_t i = LEVELS; i < STETHOS_MURMUR_FEATURES; i++) {
        features_q8[i - LEVELS / 2] = features_q8[i];
    }
    self->timing(features_q8, scores);
    stethos_verdict_classify(verdict, scores, scores + STETHOS_MURMUR_LATE_DIASTOLIC);
}

void stethos_murmur_judge(stethos_murmur *self, const stethos_typical *typical, int32_t score_q10,
                          const stethos_sink *out) {
    stethos_murmur_verdict verdict;
    verdict.end = typical->end;
    verdict.found = typical->found;
    verdict.clean = typical->clean;
    const int few = typical->clean < STETHOS_MURMUR_FEWEST_CYCLES;
    stethos_verdict_decide(&verdict, few ? STETHOS_MURMUR_FEW_CYCLES : 0, score_q10,
                           STETHOS_MURMUR_THRESHOLD_Q10);
    if (verdict.verdict == STETHOS_MURMUR_PRESENT) {
        describe(typical, self->features_q8);
        classify(self, &verdict);
    }
    stethos_emit(out, &verdict, 1);
}

void stethos_murmur_push(stethos_murmur *self, const stethos_typical *typicals, size_t count,
                         const stethos_sink *out) {
    STETHOS_ROLLED
    for (; count; count--, typicals++) {
        int32_t score_q10;
        describe(typicals, self->features_q8);
        self->detector(self->features_q8, &score_q10);
        stethos_murmur_judge(self, typicals, score_q10, out);
    }
}
