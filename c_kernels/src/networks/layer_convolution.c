#include "stethos/internal/networks/layer_convolution.h"

#include "layer_arith.h"

/* Four pixels share each load of a weight, and two channels each load of an input. For that, the
 * pixels' patches are spread into `columns` of 16-bit values. Each four inputs take 16 of those:
 * inputs 0 and 2 of each pixel in turn, and then inputs 1 and 3 of each.
 *
 * convolution_spread puts one patch there. convolution_four gives the sums of four pixels for one
 * channel and then for the next. convolution_one gives those of one patch that is not spread. */
#define CONVOLUTION_PIXELS 4

#if defined(STETHOS_ARM_DSP) && defined(__ARM_FEATURE_UNALIGNED)
#include "../fast/layer_convolution_arm_dsp.h"
#else
static void convolution_spread(const int8_t *patch, int32_t depth, int16_t *columns) {
    for (const int8_t *end = patch + depth; patch != end; patch += 4, columns += 16) {
        columns[0] = patch[0];
        columns[1] = patch[2];
        columns[8] = patch[1];
        columns[9] = patch[3];
    }
}

static void convolution_one(const int8_t *weights, const int8_t *x, int32_t depth, int32_t *sums) {
    int32_t first = 0, second = 0;
    for (const int8_t *end = x + depth; x != end; x += 4, weights += 8) {
        first += x[0] * weights[0] + x[2] * weights[2] + x[1] * weights[4] + x[3] * weights[6];
        second += x[0] * weights[1] + x[2] * weights[3] + x[1] * weights[5] + x[3] * weights[7];
    }
    sums[0] = first;
    sums[1] = second;
}

#ifdef STETHOS_ARMV6M
#include "../fast/layer_convolution_armv6m.h"
#else
static void convolution_four(const int8_t *weights, const int16_t *x, int32_t depth,
                             int32_t *sums) {
    int32_t a0 = 0, a1 = 0, a2 = 0, a3 = 0, b0 = 0, b1 = 0, b2 = 0, b3 = 0;
    for (const int16_t *end = x + 4 * depth; x != end; x += 8, weights += 4) {
        a0 += x[0] * weights[0] + x[1] * weights[2];
        b0 += x[0] * weights[1] + x[1] * weights[3];
        a1 += x[2] * weights[0] + x[3] * weights[2];
        b1 += x[2] * weights[1] + x[3] * weights[3];
        a2 += x[4] * weights[0] + x[5] * weights[2];
        b2 += x[4] * weights[1] + x[5] * weights[3];
        a3 += x[6] * weights[0] + x[7] * weights[2];
        b3 += x[6] * weights[1] + x[7] * weights[3];
    }
    sums[0] = a0;
    sums[1] = a1;
    sums[2] = a2;
    sums[3] = a3;
    sums[4] = b0;
    sums[5] = b1;
    sums[6] = b2;
    sums[7] = b3;
}
#endif
#endif

/* The patch at `place`, which then moves on. A kernel of one tap finds its patch in the input. */
static const int8_t *convolution_patch(const stethos_convolution *layer,
                                       stethos_window_place *place, const int8_t *input,
                                       int8_t *room) {
    const stethos_window *window = &layer->window;
    const int8_t *patch = room;
    if (window->down.kernel * window->across.kernel == 1 && window->channels == layer->depth) {
        const int32_t pixel = place->row * window->down.stride * window->across.size +
                              place->column * window->across.stride;
        patch = input + place->image + pixel * window->channels;
    } else {
        stethos_window_gather(window, place, input, layer->zero, 0, room);
    }
    stethos_window_advance(window, place);
    return patch;
}

static STETHOS_NOINLINE int8_t convolution_finish(const stethos_convolution *layer,
                                                  const stethos_layer_channel *channel,
                                                  int32_t sum) {
    return (int8_t)layer_finish(sum, channel, &layer->output);
}

/* Every channel of four pixels. */
static STETHOS_INLINE void convolution_columns(const stethos_convolution *layer, int is_plain,
                                               const int16_t *columns, int8_t *output) {
    const int32_t depth = layer->depth, outputs = layer->outputs;
    const int32_t odd_zero = 2 * layer->output.zero + 1;
    const stethos_layer_channel *channel = layer->channels, *const end = channel + outputs;
    int32_t sums[2 * CONVOLUTION_PIXELS];
    for (const int8_t *weights = layer->weights; channel != end; weights += 2 * depth) {
        convolution_four(weights, columns, depth, sums);
        for (int second = 0; second < 2 && channel != end; second++, channel++, output++) {
            const stethos_layer_channel own = *channel;
            int8_t *to = output;
            for (int pixel = 0; pixel < CONVOLUTION_PIXELS; pixel++, to += outputs) {
                const int32_t sum = sums[second * CONVOLUTION_PIXELS + pixel];
                *to = is_plain ? layer_finish_plain(sum + own.bias, own.rescale, odd_zero)
                               : convolution_finish(layer, channel, sum);
            }
        }
    }
}

static STETHOS_NOINLINE void convolution_plain(const stethos_convolution *layer,
                                               const int16_t *columns, int8_t *output) {
    convolution_columns(layer, 1, columns, output);
}

void stethos_convolution_run(const stethos_convolution *layer, const int8_t *input, int8_t *output,
                             int16_t *scratch) {
    const int32_t depth = layer->depth, outputs = layer->outputs;
    int32_t left = layer->window.pixels;
    int8_t *const room = (int8_t *)scratch;
    stethos_window_place place = {0, 0, 0};
    stethos_zero(room + depth - 4, 4); /* What rounds a patch up to `depth`. */
    for (; left >= CONVOLUTION_PIXELS; left -= CONVOLUTION_PIXELS) {
        int16_t *const columns = scratch + depth / 2;
        STETHOS_ROLLED
        for (int pixel = 0; pixel < CONVOLUTION_PIXELS; pixel++) {
            const int8_t *patch = convolution_patch(layer, &place, input, room);
            convolution_spread(patch, depth, columns + 2 * pixel);
        }
        if (layer->is_plain) {
            convolution_plain(layer, columns, output);
        } else {
            convolution_columns(layer, 0, columns, output);
        }
        output += CONVOLUTION_PIXELS * outputs;
    }
    for (; left; left--) {
        const int8_t *patch = convolution_patch(layer, &place, input, room);
        int32_t sums[2] = {0, 0};
        for (int32_t c = 0; c < outputs; c++) {
            if (c % 2 == 0) {
                convolution_one(layer->weights + c * depth, patch, depth, sums);
            }
            *output++ = convolution_finish(layer, &layer->channels[c], sums[c % 2]);
        }
    }
}
