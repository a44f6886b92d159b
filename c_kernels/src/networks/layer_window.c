#include "stethos/internal/networks/layer_window.h"

#include "layer_arith.h"

void stethos_window_advance(const stethos_window *window, stethos_window_place *place) {
    if (++place->column == window->across.count) {
        place->column = 0;
        if (++place->row == window->down.count) {
            place->row = 0;
            place->image += window->down.size * window->across.size * window->channels;
        }
    }
}

static STETHOS_INLINE void window_copy(uint8_t *to, const uint8_t *from, int32_t bytes) {
    const uint8_t *const end = from + bytes;
#if defined(STETHOS_ARM_DSP) && defined(__ARM_FEATURE_UNALIGNED)
    STETHOS_ROLLED
    for (; end - from >= 4; from += 4, to += 4) {
        __builtin_memcpy(to, from, 4);
    }
#endif
    STETHOS_ROLLED
    while (from != end) {
        *to++ = *from++;
    }
}

void stethos_window_gather(const stethos_window *window, const stethos_window_place *place,
                           const void *input, int32_t zero, int wide, void *patch) {
    stethos_window_taps rows, columns;
    stethos_window_inside(&window->down, place->row, &rows);
    stethos_window_inside(&window->across, place->column, &columns);
    const int32_t width = window->across.kernel, taps = window->down.kernel * width;
    const int32_t inside = columns.end - columns.first;
    if ((rows.end - rows.first) * inside != taps) {
        const int32_t count = taps * window->channels;
        STETHOS_ROLLED
        for (int32_t i = 0; i < count; i++) {
            layer_store(patch, i, wide, zero);
        }
    }
    /* From here on, sizes are in bytes. Taps with no dilation lie together, and are one run. */
    const int32_t pixel = window->channels << wide, line = window->across.size * pixel;
    const int32_t gap = window->across.dilation * pixel, row_gap = window->down.dilation * line;
    const int32_t run = gap == pixel ? inside * pixel : pixel;
    int32_t from = (place->image << wide) + rows.origin * line + rows.first * row_gap +
                   columns.origin * pixel + columns.first * gap;
    int32_t to = (rows.first * width + columns.first) * pixel;
    for (int32_t row = rows.first; row < rows.end; row++, from += row_gap, to += width * pixel) {
        for (int32_t done = 0, at = from; done < inside * pixel; done += run, at += gap) {
            window_copy((uint8_t *)patch + to + done, (const uint8_t *)input + at, run);
        }
    }
}
