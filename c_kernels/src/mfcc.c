#include "stethos/internal/mfcc.h"

#include "arith.h"

static const stethos_mel_plan mfcc_plan = {
    .window_q31 = stethos_mfcc_window_q31,
    .sines_q31 = stethos_mfcc_sines_q31,
    .bands = stethos_mfcc_bands,
    .gains_q15 = stethos_mfcc_gains_q15,
    .cosines = stethos_mfcc_cosines,
    .hop_length = STETHOS_MFCC_HOP_LENGTH,
    .n_fft = STETHOS_MFCC_N_FFT,
    .padding = STETHOS_MFCC_PADDING,
    .n_mels = STETHOS_MFCC_N_MELS,
    .n_mfcc = STETHOS_MFCC_N_MFCC,
    .cosine_shift = STETHOS_MFCC_COSINE_SHIFT,
    .is_relative = STETHOS_MFCC_IS_RELATIVE,
    .least_q8 = STETHOS_MFCC_LEAST_Q8,
    .range_q8 = STETHOS_MFCC_RANGE_Q8,
    .reference_q8 = STETHOS_MFCC_REFERENCE_Q8,
};

/* The mel spectrogram emits one row at a time. */
static void mfcc_receive(void *context, const void *row_q8, size_t count) {
    stethos_mfcc *const self = context;
    int32_t record_q8[STETHOS_MFCC_N_MFCC];
    self->peak_q8 = stethos_max(self->peak_q8, stethos_mel_peak(&mfcc_plan, row_q8, count));
    stethos_mel_features(&mfcc_plan, row_q8, self->peak_q8, record_q8);
    stethos_emit(self->out, record_q8, 1);
}

void stethos_mfcc_init(stethos_mfcc *self) {
    stethos_mel_init(&self->mel, &mfcc_plan, self->work, self->memory);
    self->peak_q8 = STETHOS_MFCC_LEAST_Q8;
}

void stethos_mfcc_push(stethos_mfcc *self, const int16_t *samples, size_t count,
                       const stethos_sink *out) {
    const stethos_sink rows = {mfcc_receive, self};
    self->out = out;
    stethos_mel_push(&self->mel, samples, count, &rows);
}

void stethos_mfcc_flush(stethos_mfcc *self, const stethos_sink *out) {
    const stethos_sink rows = {mfcc_receive, self};
    self->out = out;
    stethos_mel_flush(&self->mel, &rows);
}
