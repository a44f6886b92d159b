#include "checksum.h"

#define BIT(x) (((x) >> 1) ^ ((x) & 1u ? 0xEDB88320u : 0u))
#define NIBBLE(x) BIT(BIT(BIT(BIT(x))))
#define FOUR(x) NIBBLE(x), NIBBLE((x) + 1), NIBBLE((x) + 2), NIBBLE((x) + 3)

static const uint32_t remainders[16] = {FOUR(0u), FOUR(4u), FOUR(8u), FOUR(12u)};

uint32_t stethos_crc32(uint32_t crc, const void *bytes, size_t size) {
    const uint8_t *at = bytes;
    crc = ~crc;
    while (size--) {
        crc ^= *at++;
        crc = (crc >> 4) ^ remainders[crc & 15];
        crc = (crc >> 4) ^ remainders[crc & 15];
    }
    return ~crc;
}

uint32_t stethos_crc32_records(uint32_t crc, const stethos_layout *layout, const void *records,
                               size_t count) {
    for (const uint8_t *at = records; count; count--, at += layout->stride) {
        crc = stethos_crc32(crc, at, layout->size);
    }
    return crc;
}
