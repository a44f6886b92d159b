/* Cycle-to-cycle Kalman denoising of each cycle's bior5.5 level-2 approximation.
 *
 * A cycle runs from an S1 to the next, or to unknown time, and for 2 s at most. All else passes
 * through unchanged. A sample waits up to STETHOS_DENOISE_PAPER_DELAY samples (3.008 s) for the
 * segmenter, so this is not for live listening. After a flush there are as many samples out as in,
 * aligned one for one. An offset in the input is estimated like the rest, so remove any first. */
#ifndef STETHOS_DENOISE_PAPER_H
#define STETHOS_DENOISE_PAPER_H

#include "stethos/internal/tables/denoise_tables.h"
#include "stethos/interval.h"

STETHOS_BEGIN

/* The onsets and starts of unknown time that can wait at once. Any more are ignored. */
#define STETHOS_DENOISE_PAPER_MARKS 64

typedef struct {
    int32_t at;
    int32_t is_onset;
} stethos_cycle_mark;

typedef struct {
    uint32_t q_q24, gain_q24;
    const int32_t *given;
    size_t given_left;
    int32_t received, emitted;
    int32_t phase;  /* Samples since the cycle's onset, or -1 outside a cycle. */
    int32_t oldest; /* Where the line holds the next sample to emit. */
    uint16_t first_mark, mark_count;
    stethos_cycle_mark marks[STETHOS_DENOISE_PAPER_MARKS];
    int32_t estimates_q12[STETHOS_DENOISE_PAPER_COEFFICIENTS];
    int16_t line[STETHOS_DENOISE_PAPER_DELAY + STETHOS_DENOISE_PAPER_CHUNK];
} stethos_denoise_paper;

/* q is the variance of a coefficient's step between cycles, over that of the noise. The paper tries
 * 0.0001 (1678) to 1 (16777216). The smaller it is, the more cycles are averaged. */
void stethos_denoise_paper_init(stethos_denoise_paper *self, uint32_t q_q24);

/* Gives all the onsets after init, in place of intervals. They count samples from 0, rise by at
 * least 0.1 s each, and must outlive `self`. */
void stethos_denoise_paper_follow(stethos_denoise_paper *self, const int32_t *onsets, size_t count);

/* Takes a segmenter's intervals, each at most 3 s after its start. */
void stethos_denoise_paper_intervals(stethos_denoise_paper *self, const stethos_interval *intervals,
                                     size_t count, const stethos_sink *out);

/* Emits int16_t samples, saturated. */
void stethos_denoise_paper_samples(stethos_denoise_paper *self, const int16_t *samples,
                                   size_t count, const stethos_sink *out);

/* Emits the last 3 s, which is 3 s of work. Flush the segmenter first. */
void stethos_denoise_paper_flush(stethos_denoise_paper *self, const stethos_sink *out);

STETHOS_END

#endif
