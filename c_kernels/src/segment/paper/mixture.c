#include "stethos/internal/segment/paper/mixture.h"

#include "../../arith.h"
#include "stethos/internal/tables/segment_tables.h"
#include "stethos/logexp.h"

enum { LONGEST_SPAN = STETHOS_PAIRING_MAX_GAP + 2 * STETHOS_MIXTURE_MARGIN + 1 };

/* A Gaussian less its line, and its inner products with itself and with the levels. */
typedef struct {
    int32_t norm_q24, match_q18;
    int16_t values_q12[LONGEST_SPAN];
} mixture_bell;

void stethos_mixture_init(stethos_mixture *self) {
    stethos_zero(self, sizeof *self);
}

void stethos_mixture_contour(stethos_mixture *self, const stethos_contour_frame *frames,
                             size_t count, const stethos_sink *out) {
    (void)out;
    for (; count; count--, frames++) {
        self->levels_q8[self->next++ % STETHOS_MIXTURE_FRAMES] = frames->level_q8;
    }
}

/* The values are from 0 to 2^12. Their moment is largest for a step in the levels: below 2^22. */
static void remove_line(int16_t *values, int32_t length) {
    int32_t sum = 0, moment = 0;
    for (int32_t i = 0, time = 1 - length; i < length; i++, time += 2) {
        sum += values[i];
        moment += values[i] * time;
    }
    const int32_t mean = sum / length;
    const int32_t slope_q8 = stethos_shift_left(moment, 8) / (length * (length * length - 1) / 3);
    for (int32_t i = 0, time = 1 - length; i < length; i++, time += 2) {
        values[i] = stethos_narrow16(values[i] - mean - stethos_round_shift(slope_q8 * time, 8));
    }
}

/* Without their lines, the levels and each Gaussian have a squared norm below 2^27. */
static int32_t inner_product(const int16_t *a, const int16_t *b, int32_t length) {
    int32_t sum = 0;
    while (length--) {
        sum += *a++ * *b++;
    }
    return sum;
}

static void make_bell(mixture_bell *bell, int width, int32_t centre, const int16_t *wanted_q6,
                      int32_t length) {
    const int16_t *shape_q12 = stethos_mixture_bells_q12 + width * (STETHOS_MIXTURE_REACH + 1);
    for (int32_t i = 0; i < length; i++) {
        bell->values_q12[i] =
            shape_q12[stethos_min(stethos_abs(i - centre), STETHOS_MIXTURE_REACH)];
    }
    remove_line(bell->values_q12, length);
    bell->norm_q24 = inner_product(bell->values_q12, bell->values_q12, length);
    bell->match_q18 = inner_product(bell->values_q12, wanted_q6, length);
}

/* Solves for the two heights by Cramer's rule, and returns the squared error that they remove. */
static int32_t solve_heights(const mixture_bell *first, const mixture_bell *second, int32_t length,
                             int32_t *lower_q8) {
    const int64_t a = first->norm_q24, b = second->norm_q24;
    const int64_t c = inner_product(first->values_q12, second->values_q12, length);
    const int64_t p = first->match_q18, q = second->match_q18, divisor = (a * b - c * c) >> 14;
    const int64_t first_q8 = (p * b - q * c) / divisor, second_q8 = (q * a - p * c) / divisor;
    *lower_q8 = stethos_min((int32_t)first_q8, (int32_t)second_q8);
    return (int32_t)((first_q8 * p + second_q8 * q) >> 14);
}

static void set_extent(stethos_sound *sound, int32_t peak, int width) {
    sound->peak = peak;
    sound->before = stethos_mixture_extents[2 * width];
    sound->after = stethos_mixture_extents[2 * width + 1];
}

/* Out of line, so that its arrays are off the stack while later stages run. */
static STETHOS_NOINLINE void fit_beat(const stethos_mixture *self, const stethos_beat *beat,
                                      stethos_beat *scored) {
    int16_t wanted_q6[LONGEST_SPAN];
    mixture_bell first, seconds[STETHOS_MIXTURE_WIDTHS];
    const int32_t length = beat->s2.peak - beat->s1.peak + 2 * STETHOS_MIXTURE_MARGIN + 1;
    const int32_t start = beat->s1.peak + STETHOS_CONTOUR_LAG - STETHOS_MIXTURE_MARGIN;
    STETHOS_CHECK(length <= LONGEST_SPAN);
    for (int32_t i = 0; i < length; i++) {
        const int32_t at = stethos_max(start + i, 0) % STETHOS_MIXTURE_FRAMES;
        wanted_q6[i] = (int16_t)(self->levels_q8[at] >> 2);
    }
    remove_line(wanted_q6, length);
    for (int f = 0; f < STETHOS_MIXTURE_WIDTHS; f++) {
        make_bell(&seconds[f], f, length - 1 - STETHOS_MIXTURE_MARGIN, wanted_q6, length);
    }
    int32_t best_q12 = INT32_MIN, height_q8 = 0;
    int best_d = 0, best_f = 0;
    for (int d = 0; d < STETHOS_MIXTURE_WIDTHS; d++) {
        make_bell(&first, d, STETHOS_MIXTURE_MARGIN, wanted_q6, length);
        for (int f = 0; f < STETHOS_MIXTURE_WIDTHS; f++) {
            int32_t lower_q8;
            const int32_t explained_q12 = solve_heights(&first, &seconds[f], length, &lower_q8);
            if (explained_q12 > best_q12) {
                best_q12 = explained_q12;
                height_q8 = lower_q8;
                best_d = d;
                best_f = f;
            }
        }
    }
    const int32_t plain_q12 = inner_product(wanted_q6, wanted_q6, length) +
                              (length << (12 - STETHOS_MIXTURE_FLOOR_SHIFT));
    const int32_t left_q12 =
        stethos_max(plain_q12 - best_q12, 0) + (plain_q12 >> STETHOS_MIXTURE_FLOOR_SHIFT);
    const int32_t fit_q8 =
        stethos_log2_q8((uint32_t)plain_q12) - stethos_log2_q8((uint32_t)left_q12);
    set_extent(&scored->s1, beat->s1.peak, best_d);
    set_extent(&scored->s2, beat->s2.peak, best_f);
    /* A height is below 128 in size and the other terms total under 32, so a score fits 16 bits. */
    scored->score_q8 =
        beat->score_q8 + ((fit_q8 + stethos_min(height_q8, STETHOS_MIXTURE_HEIGHT_CAP_Q8)) >> 1) +
        STETHOS_MIXTURE_WIDTH_WEIGHT_Q8 * (best_d - best_f) + STETHOS_MIXTURE_OFFSET_Q8;
    scored->brightness_q8 = beat->brightness_q8;
    scored->known = beat->known;
}

void stethos_mixture_push(stethos_mixture *self, const stethos_beat *beats, size_t count,
                          const stethos_sink *out) {
    for (; count; count--, beats++) {
        stethos_beat scored;
        fit_beat(self, beats, &scored);
        stethos_emit(out, &scored, 1);
    }
}
