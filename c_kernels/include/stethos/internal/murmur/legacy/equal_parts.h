/* Keeps recent band levels until the segmenter has named them, and cuts them into heart cycles. */
#ifndef STETHOS_EQUAL_PARTS_H
#define STETHOS_EQUAL_PARTS_H

#include "stethos/internal/murmur/cycles.h"

STETHOS_BEGIN

typedef struct {
    int32_t lag;    /* Frame k stands for the hop that starts this far before sample k * hop. */
    int32_t frames; /* How many have come since init. */
    int32_t next;   /* The state that continues the cycle in `cells_q2`. */
    uint8_t history_q2[STETHOS_CYCLES_HISTORY][STETHOS_CYCLES_BANDS];
    /* The log2 level of each part and band, then the length of each state in units of 40 ms. */
    uint8_t cells_q2[STETHOS_CYCLES_CELLS];
} stethos_cycles;

/* `lag` is STETHOS_CYCLES_STFT_LAG for the output of stethos_bands. */
void stethos_cycles_init(stethos_cycles *self, int32_t lag);

void stethos_cycles_store(stethos_cycles *self, const stethos_bands *bands);

/* Returns 1 if `interval` is the diastole that completes the cycle in `cells_q2`, or else 0. */
int stethos_cycles_cut(stethos_cycles *self, const stethos_interval *interval);

STETHOS_END

#endif
