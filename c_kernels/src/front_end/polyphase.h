/* The functions of microphone.c that intake.c builds on.
 *
 * A caller makes room, writes samples from `history + filled`, adds their number to `filled`, and
 * then takes all the outputs that they complete. */
#ifndef STETHOS_POLYPHASE_H
#define STETHOS_POLYPHASE_H

#include "stethos/microphone.h"

#include "../arith.h"

/* The most outputs that are handled at a time. */
#define STETHOS_POLYPHASE_CHUNK 64

/* Fills the history as if `first` had always been the input. */
void stethos_polyphase_start(stethos_microphone *self, int16_t first);

/* Returns how many of `wanted` samples may be written, which is at least one of them. */
size_t stethos_polyphase_room(stethos_microphone *self, size_t wanted);

/* Makes room for 16-bit samples, and adds them. Returns how many it took. */
size_t stethos_polyphase_add(stethos_microphone *self, const int16_t *samples, size_t count);

/* Gives up to STETHOS_POLYPHASE_CHUNK outputs, and returns their number. Each is `base` plus the
 * filter's sum in Q15 shifted right, which must fit. */
size_t stethos_polyphase_take(stethos_microphone *self, int32_t *out, int shift, int32_t base);

#endif
