/* A block of the microphone's samples, of 16 or of 32 bits, as the front end's steps read it. */
#ifndef STETHOS_INPUT_BLOCK_H
#define STETHOS_INPUT_BLOCK_H

#include "stethos/internal/tables/front_end_tables.h"

STETHOS_BEGIN

/* One pointer is set, or neither if the samples were lost. */
typedef struct {
    const int16_t *narrow;
    const int32_t *wide;
} stethos_block;

static inline int32_t stethos_block_q8(stethos_block block, size_t at) {
    return block.wide ? block.wide[at] >> STETHOS_INTAKE_BITS
                      : block.narrow[at] * (1 << STETHOS_INTAKE_BITS);
}

static inline stethos_block stethos_block_after(stethos_block block, size_t count) {
    if (block.wide) {
        block.wide += count;
    } else if (block.narrow) {
        block.narrow += count;
    }
    return block;
}

STETHOS_END

#endif
