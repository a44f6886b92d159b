/* Scores each possible beat by how well a line and two Gaussians fit the contour. It adds no delay.
 */
#ifndef STETHOS_MIXTURE_H
#define STETHOS_MIXTURE_H

#include "stethos/internal/segment/paper/search/candidate.h"
#include "stethos/internal/segment/paper/search/contour.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

#define STETHOS_MIXTURE_FRAMES 128

typedef struct {
    int16_t levels_q8[STETHOS_MIXTURE_FRAMES];
    uint8_t next;
} stethos_mixture;

void stethos_mixture_init(stethos_mixture *self);

/* Takes the contour, and emits nothing. Feed both inputs from the same audio, 10 ms at a time. */
void stethos_mixture_contour(stethos_mixture *self, const stethos_contour_frame *frames,
                             size_t count, const stethos_sink *out);

/* Emits each stethos_beat again, with the fit in its score and with its sounds' extents. */
void stethos_mixture_push(stethos_mixture *self, const stethos_beat *beats, size_t count,
                          const stethos_sink *out);

STETHOS_END

#endif
