/* A kernel that slides down and across images, whose last axis is the channel. */
#ifndef STETHOS_LAYER_WINDOW_H
#define STETHOS_LAYER_WINDOW_H

#include "stethos/internal/networks/layer.h"

STETHOS_BEGIN

/* The kernel slides along `size` inputs and gives `count` outputs. It starts `padding` early. */
typedef struct {
    int32_t size, count, kernel, stride, dilation, padding;
} stethos_window_axis;

typedef struct {
    int32_t pixels, channels;
    stethos_window_axis down, across;
} stethos_window;

/* Where the kernel is: the index of its image's first value, and its output's row and column. */
typedef struct {
    int32_t image, row, column;
} stethos_window_place;

/* The taps from `first` to before `end` lie on the image. Tap 0 meets the input at `origin`. */
typedef struct {
    int32_t origin, first, end;
} stethos_window_taps;

static STETHOS_INLINE void stethos_window_inside(const stethos_window_axis *axis, int32_t output,
                                                 stethos_window_taps *taps) {
    const int32_t dilation = axis->dilation, size = axis->size;
    taps->origin = output * axis->stride - axis->padding;
    taps->first = 0;
    taps->end = axis->kernel;
    while (taps->origin + taps->first * dilation < 0) {
        taps->first++;
    }
    while (taps->end > taps->first && taps->origin + (taps->end - 1) * dilation >= size) {
        taps->end--;
    }
}

/* Moves `place` to the next pixel. The first pixel's is all zeros. */
void stethos_window_advance(const stethos_window *window, stethos_window_place *place);

/* Copies the values under the kernel to `patch`, by tap and channel. Padding has the value `zero`.
 */
void stethos_window_gather(const stethos_window *window, const stethos_window_place *place,
                           const void *input, int32_t zero, int wide, void *patch);

STETHOS_END

#endif
