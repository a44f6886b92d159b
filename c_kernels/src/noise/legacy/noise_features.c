#include "stethos/internal/noise/legacy/noise_features.h"

#include "../../arith.h"
#include "stethos/logexp.h"

#define STEPS STETHOS_NOISE_STEPS
#define Q8_TO_Q12 (1 << (STETHOS_IMBALANCE_BITS - STETHOS_BANDS_BITS))

/* Levels lie from 2 to 46, so a centred track stays within 2^14 in Q8 and its sums within 2^22. */

void stethos_noise_features_init(stethos_noise_features *self) {
    stethos_zero(self->pool_q8, sizeof self->pool_q8);
    self->pooled = self->step = self->write = self->first = 0;
    self->band = STETHOS_BANDS;
}

static uint16_t next_slot(uint16_t slot) {
    return slot + 1 == STETHOS_NOISE_RING ? 0 : (uint16_t)(slot + 1);
}

/* Copies the band's track out of the ring, less its mean, which is returned. */
static int32_t centre(const stethos_noise_features *self, int16_t *track_q8) {
    int32_t sum = 0;
    uint16_t slot = self->first;
    STETHOS_ROLLED
    for (size_t i = 0; i < STEPS; i++, slot = next_slot(slot)) {
        sum += track_q8[i] = self->steps_q8[slot][self->band];
    }
    const int32_t mean_q8 = sum / STEPS;
    STETHOS_ROLLED
    for (size_t i = 0; i < STEPS; i++) {
        track_q8[i] = stethos_narrow16(track_q8[i] - mean_q8);
    }
    return mean_q8;
}

/* Windows that tile the track sum to at least 0, so the best does too. */
static int32_t slow_peak(const int16_t *track) {
    int32_t sum = 0, best = 0;
    STETHOS_ROLLED
    for (size_t i = 0; i < STEPS; i++) {
        sum += track[i];
        if (i + 1 >= STETHOS_NOISE_SLOW) {
            best = stethos_max(best, sum);
            sum -= track[i + 1 - STETHOS_NOISE_SLOW];
        }
    }
    return best / STETHOS_NOISE_SLOW;
}

static int32_t held_peak(const int16_t *track) {
    int32_t best = INT32_MIN;
    STETHOS_ROLLED
    for (size_t first = 0; first + STETHOS_NOISE_HELD <= STEPS; first++) {
        int32_t least = track[first];
        for (size_t i = 1; i < STETHOS_NOISE_HELD; i++) {
            least = stethos_min(least, track[first + i]);
        }
        best = stethos_max(best, least);
    }
    return best;
}

/* A hundred products of values within 2^12 stay below 2^31. */
static int32_t correlation(const int16_t *track_q6, size_t lag) {
    int32_t sum = 0;
    for (size_t i = lag; i < STEPS; i++) {
        sum += track_q6[i] * track_q6[i - lag];
    }
    return sum;
}

/* Turns the track into Q6 on the way. */
static int32_t periodicity_q8(int16_t *track_q8) {
    int32_t best = 0;
    STETHOS_ROLLED
    for (size_t i = 0; i < STEPS; i++) {
        track_q8[i] = (int16_t)(track_q8[i] >> 2);
    }
    STETHOS_ROLLED
    for (size_t lag = STETHOS_NOISE_FIRST_LAG; lag <= STETHOS_NOISE_LAST_LAG; lag++) {
        best = stethos_max(best, correlation(track_q8, lag));
    }
    return best / ((correlation(track_q8, 0) + (1 << 12)) >> 8);
}

static void add_imbalance(stethos_imbalance *imbalance, const int16_t *track_q8, int32_t peak_q8) {
    uint32_t sixths[6];
    track_q8 += STEPS % STETHOS_SIXTHS / 2;
    STETHOS_ROLLED
    for (size_t sixth = 0; sixth < STETHOS_SIXTHS; sixth++) {
        /* 96 powers of at most 2^11, and the floors, total less than 2^18. */
        int32_t power_q16 = 0;
        STETHOS_ROLLED
        for (size_t i = 0; i < STEPS / STETHOS_SIXTHS; i++) {
            power_q16 += stethos_exp2_negative_q16((uint32_t)(peak_q8 - *track_q8++) << 8);
        }
        sixths[sixth] =
            (uint32_t)(power_q16 >> (16 - STETHOS_NOISE_POWER_BITS)) + STETHOS_NOISE_POWER_FLOOR;
    }
    stethos_imbalance_add(imbalance, sixths);
}

static STETHOS_NOINLINE void measure_band(stethos_noise_features *self) {
    stethos_noise_vector *vector = &self->vector;
    const size_t band = self->band;
    int16_t track_q8[STEPS];
    vector->bands_q12[band].mean = centre(self, track_q8) * Q8_TO_Q12;
    int32_t peak = 0, deviation = 0, flux = 0, previous = track_q8[0];
    STETHOS_ROLLED
    for (size_t i = 0; i < STEPS; i++) {
        peak = stethos_max(peak, track_q8[i]);
        deviation += stethos_abs(track_q8[i]);
        flux += stethos_abs(track_q8[i] - previous);
        previous = track_q8[i];
    }
    add_imbalance(&vector->imbalance, track_q8, peak);
    vector->bands_q12[band].peak = peak * Q8_TO_Q12;
    vector->bands_q12[band].slow_peak = slow_peak(track_q8) * Q8_TO_Q12;
    vector->bands_q12[band].held_peak = held_peak(track_q8) * Q8_TO_Q12;
    vector->bands_q12[band].deviation = deviation / STEPS * Q8_TO_Q12;
    vector->bands_q12[band].flux = flux / STEPS * Q8_TO_Q12;
    vector->bands_q12[band].periodicity = periodicity_q8(track_q8) * Q8_TO_Q12;
}

/* Measures the next band, and emits the vector after the last. */
static void advance(stethos_noise_features *self, const stethos_sink *out) {
    measure_band(self);
    if (++self->band < STETHOS_BANDS) {
        return;
    }
    int32_t loudest = 0;
    STETHOS_ROLLED
    for (size_t band = 0; band < STETHOS_NOISE_HEART_BANDS; band++) {
        loudest = stethos_max(loudest, self->vector.bands_q12[band].mean);
    }
    STETHOS_ROLLED
    for (size_t band = 0; band < STETHOS_BANDS; band++) {
        self->vector.bands_q12[band].mean -= loudest;
    }
    stethos_emit(out, &self->vector, 1);
}

static void end_step(stethos_noise_features *self) {
    STETHOS_ROLLED
    for (size_t band = 0; band < STETHOS_BANDS; band++) {
        self->steps_q8[self->write][band] =
            stethos_narrow16(self->pool_q8[band] / STETHOS_NOISE_POOL);
        self->pool_q8[band] = 0;
    }
    self->pooled = 0;
    self->write = next_slot(self->write);
    if (++self->step == STEPS) {
        self->first = (uint16_t)((self->write + STETHOS_NOISE_RING - STEPS) % STETHOS_NOISE_RING);
        self->step = self->band = 0;
        stethos_imbalance_init(&self->vector.imbalance);
    }
}

void stethos_noise_features_push(stethos_noise_features *self, const stethos_bands *bands,
                                 size_t count, const stethos_sink *out) {
    for (; count; count--, bands++) {
        if (self->band < STETHOS_BANDS) {
            advance(self, out);
        }
        STETHOS_ROLLED
        for (size_t band = 0; band < STETHOS_BANDS; band++) {
            self->pool_q8[band] += bands->levels_q8[band];
        }
        if (++self->pooled == STETHOS_NOISE_POOL) {
            end_step(self);
        }
    }
}

void stethos_noise_features_flush(stethos_noise_features *self, const stethos_sink *out) {
    while (self->band < STETHOS_BANDS) {
        advance(self, out);
    }
}
