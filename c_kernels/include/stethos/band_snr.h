/* How far each band stands above the steady noise, whose level a Kalman filter learns in the pauses
 * between sounds. Without heartbeats, only broadband hiss counts as noise. It adds no delay. */
#ifndef STETHOS_BAND_SNR_H
#define STETHOS_BAND_SNR_H

#include "stethos/bands.h"
#include "stethos/internal/tables/denoise_tables.h"

STETHOS_BEGIN

/* log2 of each band's power over the noise's, in Q8, from 0 to 8. */
typedef struct {
    int16_t snr_q8[STETHOS_BANDS];
} stethos_band_snrs;

typedef struct {
    int32_t floor_q16;
    uint16_t gain_q16;
    uint16_t sounds; /* Measurements in a row that were too loud to be noise. */
} stethos_noise_floor;

typedef struct {
    stethos_noise_floor floors[STETHOS_BANDS];
    int32_t trust_q8; /* How far above the hiss the noise may lie. */
    uint8_t lead_in, turn, loud_frames;
    stethos_band_snrs record;
} stethos_band_snr;

void stethos_band_snr_init(stethos_band_snr *self);

/* Emits one stethos_band_snrs per frame. */
void stethos_band_snr_push(stethos_band_snr *self, const stethos_bands *frames, size_t count,
                           const stethos_sink *out);

STETHOS_END

#endif
