/* CRC-32 as zlib computes it, for the self-test and the vector runner. */
#ifndef STETHOS_CHECKSUM_H
#define STETHOS_CHECKSUM_H

#include "stethos/base.h"

/* A stage's records lie `stride` bytes apart. The first `size` are values, and any more padding. */
typedef struct {
    size_t stride, size;
} stethos_layout;

/* Both go on from `crc`, which is 0 at the start. */
uint32_t stethos_crc32(uint32_t crc, const void *bytes, size_t size);
uint32_t stethos_crc32_records(uint32_t crc, const stethos_layout *layout, const void *records,
                               size_t count);

#endif
