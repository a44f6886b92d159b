/* Finds gaps, and brings 16 or 24 bits at a microphone's rate
 * to 24 bits at 4 kHz. The delay is the filter's 2 ms, and up to 2 more while zeros may become a
 * gap.
 *
 * The filter works on 16-bit samples. A finer sound is held in block floating point: a sample is
 * `base_q8` plus its 16 bits shifted left by `shift`. */
#ifndef STETHOS_INTAKE_H
#define STETHOS_INTAKE_H

#include "stethos/internal/front_end/input_block.h"
#include "stethos/microphone.h"

STETHOS_BEGIN

/* Receives samples at 4 kHz within 2^24, which it may overwrite. All are `lost`, or none. */
typedef void (*stethos_intake_receiver)(void *context, int32_t *samples_q8, size_t count, int lost);

typedef struct {
    stethos_microphone filter;
    stethos_intake_receiver receive;
    void *context;
    int32_t base_q8, last_q8, before_last_q8;
    uint32_t lost;     /* The inputs that were lost since the owner last cleared this. */
    uint16_t shortest; /* The shortest run of zeros that can be a gap. */
    uint16_t zeros;    /* The zeros in a row, up to `shortest`. Any fewer are held back. */
    int8_t votes;      /* Above 0 if the last runs of zeros were mostly gaps. */
    uint8_t shift;
    uint8_t fine;    /* Whether there has been a sample that 16 bits do not hold. */
    uint8_t in_gap;  /* Whether the latest run of zeros is lost. */
    uint8_t tainted; /* The coming outputs whose filter overlaps a gap. */
} stethos_intake;

/* `rate` is NULL for 4 kHz. */
void stethos_intake_init(stethos_intake *self, const stethos_microphone_rate *rate,
                         stethos_intake_receiver receive, void *context);

void stethos_intake_push(stethos_intake *self, stethos_block block, size_t count);

/* Chooses the base and the shift anew, to regain the precision that a loud moment took. */
void stethos_intake_refit(stethos_intake *self);

void stethos_intake_flush(stethos_intake *self);

STETHOS_END

#endif
