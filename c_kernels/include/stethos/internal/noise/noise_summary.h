/* The default noise detector's features. A small MLP hears each step of 30 ms. Its outputs, the
 * channels, are pooled over each 3 s frame, and so are the band levels. */
#ifndef STETHOS_NOISE_SUMMARY_H
#define STETHOS_NOISE_SUMMARY_H

#include "stethos/bands.h"
#include "stethos/internal/tables/noise_tables.h"
#include "stethos/model.h"

STETHOS_BEGIN

/* All are in Q8 and within +-174, and levels are log2 of power. */
typedef struct {
    int32_t channel_means[STETHOS_NOISE_SUMMARY_CHANNELS];
    int32_t channel_peaks[STETHOS_NOISE_SUMMARY_CHANNELS];
    int32_t powers[STETHOS_BANDS];     /* The mean power, against that of all bands together. */
    int32_t levels[STETHOS_BANDS];     /* The mean level, against the same. */
    int32_t peaks[STETHOS_BANDS];      /* The highest level, against the mean level. */
    int32_t deviations[STETHOS_BANDS]; /* The mean distance from the leaky mean. */
    int32_t fluxes[STETHOS_BANDS];     /* The mean change in a step. */
} stethos_noise_pools;

typedef struct {
    uint64_t powers_q6[STETHOS_BANDS];
    stethos_model model;
    stethos_noise_pools record; /* Until the frame ends: sums and maxima, the channels' in Q10. */
    int32_t means_q16[STETHOS_BANDS];
    int32_t smoothed_q10[STETHOS_NOISE_SUMMARY_CHANNELS];
    uint16_t pool_q8[STETHOS_BANDS], previous_q8[STETHOS_BANDS];
    uint8_t pooled, step;
} stethos_noise_summary;

void stethos_noise_summary_init(stethos_noise_summary *self, stethos_model model);

/* Emits one stethos_noise_pools as each 3 s end. What is left of less than 3 s is not judged. */
void stethos_noise_summary_push(stethos_noise_summary *self, const stethos_bands *frames,
                                size_t count, const stethos_sink *out);

STETHOS_END

#endif
