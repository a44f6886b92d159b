/* Cancels heart sounds in lung sounds with two templates and an LMS filter, after
 * Charleston-Villalobos et al. A sample leaves at most 288 ms after its record came, which with
 * stethos_heart_modes makes 800 ms. */
#ifndef STETHOS_LUNG_PAPER_H
#define STETHOS_LUNG_PAPER_H

#include "stethos/internal/lung/paper/heart_modes.h"
#include "stethos/internal/tables/lung_tables.h"
#include "stethos/lms.h"

STETHOS_BEGIN

/* Half a span before the sample that may be a burst's centre, and all that must follow it. */
#define STETHOS_LUNG_PAPER_LINE                                                                    \
    ((STETHOS_LUNG_PAPER_SPAN + STETHOS_LUNG_PAPER_BURST) / 2 +                                    \
     STETHOS_LUNG_PAPER_APART * STETHOS_LUNG_PAPER_TICK)

/* The ticks from finding a sound to subtracting it, so that no 16 ms block does both. */
#define STETHOS_LUNG_PAPER_WAIT 2

/* Likeness is log2 of the squared correlation coefficient. */
typedef struct {
    int32_t likeness_q8, gain_q14;
    size_t lag;
} stethos_template_match;

typedef struct {
    int32_t quality_q8;
    int16_t samples[STETHOS_LUNG_PAPER_LENGTH];
} stethos_heart_template;

typedef struct {
    int warping;
    int32_t hold_start, hold_end;
    int32_t centre; /* It stops counting before it would overflow. */
    size_t filled, owed;
    uint64_t levels[2 * STETHOS_LUNG_PAPER_APART + 1];
    int32_t lung[STETHOS_LUNG_PAPER_WAIT * STETHOS_LUNG_PAPER_TICK + STETHOS_LUNG_PAPER_LINE];
    int16_t slow[STETHOS_LUNG_PAPER_LINE];
    stethos_heart_template templates[2];
    stethos_template_match found[2];
    int chosen, until_due;
    stethos_lms lms;
    int16_t span[STETHOS_LUNG_PAPER_SPAN];
    int16_t work[2][STETHOS_LUNG_PAPER_LENGTH + STETHOS_LUNG_PAPER_LEAD];
} stethos_lung_paper;

/* If `hold_start` is below `hold_end`, the samples from one up to the other are a breath hold:
 * templates come from there alone, and nothing before it is cancelled. Otherwise they come from any
 * sound that has quiet on both sides. */
void stethos_lung_paper_init(stethos_lung_paper *self, int warping, int32_t hold_start,
                             int32_t hold_end);

/* With the flush, emits one int16_t sample, saturated, for each record. */
void stethos_lung_paper_push(stethos_lung_paper *self, const stethos_modal_sample *records,
                             size_t count, const stethos_sink *out);

void stethos_lung_paper_flush(stethos_lung_paper *self, const stethos_sink *out);

STETHOS_END

#endif
