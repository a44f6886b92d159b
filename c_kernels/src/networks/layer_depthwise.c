#include "stethos/internal/networks/layer_depthwise.h"

#include "layer_arith.h"

/* The taps that lie on the image are listed once for a pixel, and serve all its channels. Each has
 * two words: the index of its first input, and that of its first weight.
 *
 * depthwise_fours gives the channels of a plain layer four at a time, from `output` to `last`.
 * There is at least one tap, and there are at least four channels. The assembly loads these members
 * in their order. */
typedef struct {
    const int8_t *input, *weights;
    const int32_t *end, *taps;
    int32_t odd_zero;
    int8_t *output, *last;
    int32_t zero;
    const stethos_layer_channel *channels;
} depthwise_pixel;

#if defined(STETHOS_ARM_DSP) && defined(__ARM_FEATURE_UNALIGNED)
#include "../fast/layer_depthwise_arm_dsp.h"
#else
static STETHOS_NOINLINE void depthwise_sums(const depthwise_pixel *pixel, int32_t c,
                                            int32_t *sums) {
    const int8_t *input = pixel->input + c, *weights = pixel->weights + c;
    const int32_t zero = pixel->zero;
    int32_t s0 = 0, s1 = 0, s2 = 0, s3 = 0;
    STETHOS_ROLLED
    for (const int32_t *tap = pixel->taps; tap != pixel->end; tap += 2) {
        const int8_t *x = input + tap[0], *w = weights + tap[1];
        s0 += (x[0] - zero) * w[0];
        s1 += (x[1] - zero) * w[1];
        s2 += (x[2] - zero) * w[2];
        s3 += (x[3] - zero) * w[3];
    }
    sums[0] = s0;
    sums[1] = s1;
    sums[2] = s2;
    sums[3] = s3;
}

static void depthwise_fours(const depthwise_pixel *pixel) {
    const stethos_layer_channel *channel = pixel->channels;
    int8_t *output = pixel->output;
    for (int32_t first = 0; output != pixel->last; first += 4) {
        int32_t sums[4];
        depthwise_sums(pixel, first, sums);
        for (int c = 0; c < 4; c++, channel++) {
            *output++ =
                layer_finish_plain(sums[c] + channel->bias, channel->rescale, pixel->odd_zero);
        }
    }
}
#endif

/* Returns the end of the list. */
static int32_t *depthwise_list(const stethos_window *window, const stethos_window_place *place,
                               int32_t *tap) {
    stethos_window_taps rows, columns;
    stethos_window_inside(&window->down, place->row, &rows);
    stethos_window_inside(&window->across, place->column, &columns);
    const int32_t channels = window->channels, gap = window->across.dilation * channels;
    for (int32_t row = rows.first; row < rows.end; row++) {
        const int32_t line = (rows.origin + row * window->down.dilation) * window->across.size;
        const int32_t inputs = place->image + (line + columns.origin) * channels;
        const int32_t weights = row * window->across.kernel * channels;
        STETHOS_ROLLED
        for (int32_t column = columns.first; column < columns.end; column++) {
            *tap++ = inputs + column * gap;
            *tap++ = weights + column * channels;
        }
    }
    return tap;
}

void stethos_depthwise_run(const stethos_depthwise *layer, const void *input, void *output,
                           int32_t *scratch) {
    const int32_t channels = layer->window.channels, wide = layer->wide;
    const int32_t count = layer->window.pixels * channels;
    stethos_window_place place = {0, 0, 0};
    depthwise_pixel pixel;
    pixel.input = input;
    pixel.weights = layer->weights;
    pixel.taps = scratch;
    pixel.odd_zero = 2 * layer->output.zero + 1;
    pixel.zero = layer->zero;
    pixel.channels = layer->channels;
    for (int32_t at = 0; at < count; at += channels) {
        pixel.end = depthwise_list(&layer->window, &place, scratch);
        const int32_t in_fours = layer->is_plain && pixel.end != scratch ? channels & ~3 : 0;
        if (in_fours) {
            pixel.output = (int8_t *)output + at;
            pixel.last = pixel.output + in_fours;
            depthwise_fours(&pixel);
        }
        for (int32_t c = in_fours; c < channels; c++) {
            int32_t sum = 0;
            STETHOS_ROLLED
            for (const int32_t *tap = scratch; tap != pixel.end; tap += 2) {
                sum += (layer_load(input, tap[0] + c, wide) - pixel.zero) *
                       layer_load(pixel.weights, tap[1] + c, wide);
            }
            layer_store(output, at + c, wide,
                        layer_finish(sum, &layer->channels[c], &layer->output));
        }
        stethos_window_advance(&layer->window, &place);
    }
}
