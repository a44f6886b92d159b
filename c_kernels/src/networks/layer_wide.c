#include "stethos/internal/networks/layer_wide.h"

#include "stethos/internal/models/softmax.h"

#include "../dot.h"
#include "layer_arith.h"

#define WIDE_CHANNELS_AT_ONCE 8

void stethos_wide_convolution_run(const stethos_wide_convolution *layer, const int16_t *input,
                                  int16_t *output, int16_t *scratch) {
    const int32_t depth = layer->depth, outputs = layer->outputs;
    stethos_window_place place = {0, 0, 0};
    scratch[depth - 1] = 0; /* What rounds a patch up to `depth`. */
    for (int32_t pixel = 0; pixel < layer->window.pixels; pixel++) {
        stethos_window_gather(&layer->window, &place, input, layer->zero, 1, scratch);
        stethos_window_advance(&layer->window, &place);
        for (int32_t first = 0; first < outputs; first += WIDE_CHANNELS_AT_ONCE) {
            const int32_t count = stethos_min(outputs - first, WIDE_CHANNELS_AT_ONCE);
            int32_t sums[WIDE_CHANNELS_AT_ONCE];
            stethos_dot_rows(layer->weights + first * depth, (size_t)count, (size_t)depth, scratch,
                             sums);
            STETHOS_ROLLED
            for (int32_t c = 0; c < count; c++) {
                *output++ =
                    (int16_t)layer_finish(sums[c], &layer->channels[first + c], &layer->output);
            }
        }
    }
}

void stethos_wide_softmax_run(const stethos_wide_softmax *layer, const int16_t *input,
                              int16_t *output, int32_t *scratch) {
    const int32_t classes = layer->classes, half = 1 << (layer->bits - 1);
    for (int32_t row = 0; row < layer->rows; row++) {
        STETHOS_ROLLED
        for (int32_t c = 0; c < classes; c++) {
            scratch[c] = *input++;
        }
        stethos_softmax(scratch, (size_t)classes, (uint32_t)layer->gain, layer->shift);
        STETHOS_ROLLED
        for (int32_t c = 0; c < classes; c++) {
            const int32_t share =
                stethos_round_shift(scratch[c], STETHOS_PROBABILITY_BITS - layer->bits);
            *output++ = (int16_t)stethos_min(share - half, half - 1);
        }
    }
}
