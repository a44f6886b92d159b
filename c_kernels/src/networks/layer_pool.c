#include "stethos/internal/networks/layer_pool.h"

#include "layer_arith.h"

/* Some values of one channel: `lines` runs, each of `width` values that lie `step` apart. */
typedef struct {
    int32_t lines, line_step, width, step;
} pool_area;

/* The greatest of an area's values, or their sum. Conversion shows that the sum fits. */
static STETHOS_INLINE int32_t pool_over(const void *input, int32_t start, const pool_area *area,
                                        int wide, int is_maximum) {
    const int32_t step = area->step, span = area->width * step;
    int32_t pooled = is_maximum ? INT32_MIN : 0;
    STETHOS_ROLLED
    for (int32_t line = area->lines; line; line--, start += area->line_step) {
        int32_t at = start;
        STETHOS_ROLLED
        do {
            const int32_t value = layer_load(input, at, wide);
            pooled = is_maximum ? stethos_max(pooled, value) : pooled + value;
            at += step;
        } while (at != start + span);
    }
    return pooled;
}

static int32_t pool_total(const void *input, int32_t start, const pool_area *area, int wide) {
    return wide ? pool_over(input, start, area, 1, 0) : pool_over(input, start, area, 0, 0);
}

void stethos_pool_run(const stethos_pool *layer, const void *input, void *output) {
    const stethos_window *window = &layer->window;
    const int32_t channels = window->channels, count = window->pixels * channels;
    const int32_t wide = layer->wide, is_maximum = layer->is_maximum;
    const int32_t low = layer->output.low, high = layer->output.high;
    stethos_window_place place = {0, 0, 0};
    for (int32_t at = 0; at < count; stethos_window_advance(window, &place)) {
        stethos_window_taps rows, columns;
        stethos_window_inside(&window->down, place.row, &rows);
        stethos_window_inside(&window->across, place.column, &columns);
        const pool_area area = {rows.end - rows.first, window->across.size * channels,
                                columns.end - columns.first, channels};
        const int32_t start = place.image + (rows.origin + rows.first) * area.line_step +
                              (columns.origin + columns.first) * channels;
        for (int32_t c = start; c < start + channels; c++) {
            int32_t pooled;
            if (is_maximum) {
                pooled = wide ? pool_over(input, c, &area, 1, 1) : pool_over(input, c, &area, 0, 1);
            } else {
                const int32_t sum = pool_total(input, c, &area, wide);
                const int32_t taps = area.lines * area.width;
                pooled = (sum + (sum > 0 ? taps : -taps) / 2) / taps;
            }
            layer_store(output, at++, wide, stethos_clamp(pooled, low, high));
        }
    }
}

void stethos_axis_sum_run(const stethos_axis_sum *layer, const void *input, void *output) {
    const pool_area area = {1, 0, layer->count, layer->inner};
    const stethos_layer_channel each = {-layer->zero * layer->count,
                                        {layer->rescale.multiplier_q31, layer->rescale.shift}};
    for (int32_t outer = 0, at = 0; outer < layer->outer; outer++) {
        for (int32_t inner = 0; inner < area.step; inner++) {
            const int32_t start = outer * area.width * area.step + inner;
            const int32_t sum = pool_total(input, start, &area, layer->wide);
            layer_store(output, at++, layer->wide, layer_finish(sum, &each, &layer->output));
        }
    }
}
