/* Mel spectrograms and MFCC as librosa computes them, at any sample rate. The bits are those of
 * stethos.fixedpoint.mel, and an int16 sample stands for librosa's y * 32768.
 *
 * librosa raises every level to a floor under the loudest level of the whole clip. So there are two
 * steps. Push the clip and flush it, and keep the rows of levels that are emitted. Then find their
 * peak, and turn each row into features. For a stream without end, choose the peak yourself.
 *
 * A row is emitted with the last sample of its frame. With `center`, frame k is centred on sample
 * k * hop_length, so the delay is n_fft / 2 samples. */
#ifndef STETHOS_MEL_H
#define STETHOS_MEL_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* The length of a frame's row. It begins with the n_mels levels, in decibels in Q8. After them come
 * two more bits of each level, which make the MFCC more precise. */
#define STETHOS_MEL_ROW(n_mels) ((n_mels) + ((n_mels) + 7) / 8)

/* The lengths of the two arrays that stethos_mel_init takes. */
#define STETHOS_MEL_WORK(n_fft) ((n_fft) + 2)
#define STETHOS_MEL_MEMORY(n_fft, n_mels) ((n_fft) + STETHOS_MEL_ROW(n_mels))

/* The tables for one choice of librosa's keywords. stethos.codegen.mel_tables writes one. */
typedef struct {
    const int32_t *window_q31, *sines_q31;
    const int16_t *bands;     /* for each band: its first bin, its number of bins, an exponent */
    const int16_t *gains_q15; /* for each bin of each band: the root of weight / 2^exponent */
    const int32_t *cosines;   /* for each band: its weight in each of the n_mfcc coefficients */
    uint32_t hop_length;
    uint16_t n_fft, padding, n_mels;
    uint16_t n_mfcc;      /* 0 if the features are decibels */
    uint8_t cosine_shift; /* from a coefficient's sum to Q8 */
    uint8_t is_relative;  /* whether decibels count from the peak, and not from reference_q8 */
    int32_t least_q8, range_q8, reference_q8; /* amin, top_db and ref, in decibels */
} stethos_mel_plan;

typedef struct {
    const stethos_mel_plan *plan;
    int32_t *work;
    int16_t *memory;  /* the frame's samples, then its row of levels */
    int32_t filled;   /* negative while a hop that is longer than a frame skips samples */
    int32_t exponent; /* of the powers of the spectrum in `work` */
} stethos_mel;

/* Starts a clip. The plan and `memory` must last as long as `self`. `work` holds nothing between
 * calls, so other code may use it then. */
void stethos_mel_init(stethos_mel *self, const stethos_mel_plan *plan, int32_t *work,
                      int16_t *memory);

/* Emits one record for each frame: a row of STETHOS_MEL_ROW int16_t values, before the floor. */
void stethos_mel_push(stethos_mel *self, const int16_t *samples, size_t count,
                      const stethos_sink *out);

/* Ends the clip: emits the frames that `center` pads with zeros. Then it starts the next clip. */
void stethos_mel_flush(stethos_mel *self, const stethos_sink *out);

/* Gives the n_mels powers of librosa's melspectrogram for the frame that is being emitted. Call it
 * only from the sink. A power of 2^23 or more saturates. */
void stethos_mel_powers(const stethos_mel *self, int64_t *powers_q40);

/* The greatest level in `frames` rows that lie one after another. */
int32_t stethos_mel_peak(const stethos_mel_plan *plan, const int16_t *rows_q8, size_t frames);

/* The features of one row, in a clip whose greatest level is `peak_q8`: n_mfcc coefficients, or
 * n_mels values in decibels if n_mfcc is 0. `peak_q8` must fit 16 bits. Nothing overflows. */
void stethos_mel_features(const stethos_mel_plan *plan, const int16_t *row_q8, int32_t peak_q8,
                          int32_t *features_q8);

STETHOS_END

#endif
