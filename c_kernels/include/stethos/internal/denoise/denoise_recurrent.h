/* The default denoiser: a recurrent network says what fraction of each band is noise, and that is
 * removed. A sample leaves 20 to 30 ms after it came, which suits live listening. After a flush
 * there are as many samples out as in, aligned one for one. */
#ifndef STETHOS_DENOISE_RECURRENT_H
#define STETHOS_DENOISE_RECURRENT_H

#include "stethos/bands.h"
#include "stethos/internal/mask_network.h"
#include "stethos/internal/tables/denoise_tables.h"
#include "stethos/resynthesis.h"

STETHOS_BEGIN

/* The fraction of each band to remove, in Q15 from 11 to 32757. */
typedef struct {
    int16_t masks_q15[STETHOS_BANDS];
} stethos_denoise_masks;

typedef struct {
    stethos_mask_network network;
    stethos_denoise_masks record;
} stethos_denoise_network;

void stethos_denoise_network_init(stethos_denoise_network *self, stethos_model model);

/* Emits one stethos_denoise_masks per frame, with no delay. */
void stethos_denoise_network_push(stethos_denoise_network *self, const stethos_bands *frames,
                                  size_t count, const stethos_sink *out);

/* It holds a pointer to itself, so it must not be moved after init. For each hop of 40 samples,
 * give it the hop's masks, then its spectrum, then the samples. */
typedef struct {
    stethos_resynthesis resynthesis;
    int16_t line[STETHOS_RESYNTHESIS_LINE(0)] STETHOS_ALIGNED;
    int16_t by_bin_q15[STETHOS_STFT_BINS + 1] STETHOS_ALIGNED; /* It is written in pairs. */
} stethos_denoise_recurrent;

void stethos_denoise_recurrent_init(stethos_denoise_recurrent *self);

void stethos_denoise_recurrent_masks(stethos_denoise_recurrent *self,
                                     const stethos_denoise_masks *frames, size_t count,
                                     const stethos_sink *out);

/* Emits int16_t samples, saturated. */
void stethos_denoise_recurrent_spectra(stethos_denoise_recurrent *self,
                                       const stethos_spectrum *spectra, size_t count,
                                       const stethos_sink *out);

void stethos_denoise_recurrent_samples(stethos_denoise_recurrent *self, const int16_t *samples,
                                       size_t count, const stethos_sink *out);

void stethos_denoise_recurrent_flush(stethos_denoise_recurrent *self, const stethos_sink *out);

STETHOS_END

#endif
