#include "stethos/band_snr.h"

#include "../../arith.h"
#include "stethos/kalman.h"

/* The table has a row of these for each band. */
enum { OFFSET, SOUND_GATE, DROP_GATE, MARGIN, COLUMNS };

static inline int32_t constant_q8(size_t band, size_t column) {
    return stethos_band_snr_table_q8[COLUMNS * band + column];
}

static inline int32_t level_q8(const stethos_bands *frame, size_t band) {
    return frame->levels_q8[band] + constant_q8(band, OFFSET);
}

static inline int32_t floor_q8(const stethos_band_snr *self, size_t band) {
    return self->floors[band].floor_q16 >> 8;
}

void stethos_band_snr_init(stethos_band_snr *self) {
    stethos_zero(self, sizeof *self);
    self->lead_in = STETHOS_BAND_SNR_LEAD_IN;
}

static void restart(stethos_noise_floor *noise, int32_t at_q8) {
    noise->floor_q16 = stethos_shift_left(at_q8, 8);
    noise->gain_q16 = UINT16_MAX;
    noise->sounds = 0;
}

/* Neighbouring frames say much the same, so the odd and the even bands take turns. */
static void follow_floors(stethos_band_snr *self, const stethos_bands *frame) {
    for (size_t band = self->turn; band < STETHOS_BANDS; band += 2) {
        stethos_noise_floor *noise = self->floors + band;
        const int32_t innovation_q8 = level_q8(frame, band) - floor_q8(self, band);
        if (innovation_q8 <= constant_q8(band, SOUND_GATE)) {
            const uint32_t q_q16 = innovation_q8 < -constant_q8(band, DROP_GATE)
                                       ? STETHOS_BAND_SNR_DROP_Q_Q16
                                       : STETHOS_BAND_SNR_STEADY_Q_Q16;
            const uint32_t gain_q16 = stethos_kalman_gain_q16(noise->gain_q16, q_q16);
            /* Levels differ by less than 2^14, so the product is within 2^30. */
            noise->floor_q16 += ((int32_t)gain_q16 * innovation_q8) >> 8;
            noise->gain_q16 = (uint16_t)gain_q16;
            noise->sounds = 0;
        } else if (++noise->sounds == STETHOS_BAND_SNR_PATIENCE) {
            restart(noise, level_q8(frame, band));
        }
    }
}

static void follow_beats(stethos_band_snr *self, const stethos_bands *frame) {
    int32_t sum_q8 = 0, trust_q8 = self->trust_q8 - STETHOS_BAND_SNR_TRUST_DECAY_Q8;
    for (size_t band = 0; band < STETHOS_BAND_SNR_BEAT_BANDS; band++) {
        sum_q8 += stethos_max(level_q8(frame, band) - floor_q8(self, band), 0);
    }
    const int32_t length = self->loud_frames;
    if (sum_q8 > STETHOS_BAND_SNR_BEAT_SUM_Q8) {
        self->loud_frames = (uint8_t)stethos_min(length + 1, UINT8_MAX);
    } else {
        if (length >= STETHOS_BAND_SNR_SHORTEST_BEAT && length <= STETHOS_BAND_SNR_LONGEST_BEAT) {
            trust_q8 += STETHOS_BAND_SNR_TRUST_PER_BEAT_Q8;
        }
        self->loud_frames = 0;
    }
    self->trust_q8 = stethos_clamp(trust_q8, 0, STETHOS_BAND_SNR_MOST_TRUST_Q8);
}

static void compare(stethos_band_snr *self, const stethos_bands *frame) {
    const int32_t trust_q8 = self->trust_q8;
    int32_t hiss_q8 = INT32_MAX;
    for (size_t band = STETHOS_BAND_SNR_HISS_FROM; band < STETHOS_BAND_SNR_HISS_TO; band++) {
        hiss_q8 = stethos_min(hiss_q8, floor_q8(self, band));
    }
    for (size_t band = 0; band < STETHOS_BANDS; band++) {
        const int32_t own_q8 = floor_q8(self, band), margin_q8 = constant_q8(band, MARGIN);
        const int32_t noise_q8 = stethos_clamp(
            hiss_q8, stethos_min(own_q8 - margin_q8, hiss_q8 + trust_q8), own_q8 + margin_q8);
        self->record.snr_q8[band] =
            (int16_t)stethos_clamp(level_q8(frame, band) - noise_q8, 0, STETHOS_BAND_SNR_MOST_Q8);
    }
}

void stethos_band_snr_push(stethos_band_snr *self, const stethos_bands *frames, size_t count,
                           const stethos_sink *out) {
    for (; count; count--, frames++) {
        if (self->lead_in) {
            self->lead_in--;
            for (size_t band = 0; band < STETHOS_BANDS; band++) {
                restart(self->floors + band, level_q8(frames, band));
            }
        } else {
            follow_floors(self, frames);
        }
        self->turn ^= 1;
        follow_beats(self, frames);
        compare(self, frames);
        stethos_emit(out, &self->record, 1);
    }
}
