#include "block_ops.h"

#include "../arith.h"

#ifdef STETHOS_ARM_DSP
#include "../fast/block_ops_arm_dsp.h"
#define UNROLLED_COUNT(count) ((count) & ~(size_t)7)
#define ONE_BY_ONE STETHOS_ROLLED
#else
#define ONE_BY_ONE
#endif

STETHOS_HOT void stethos_copy_words(int32_t *to, const int32_t *from, size_t count) {
    size_t i = 0;
#ifdef STETHOS_ARM_DSP
    if ((i = UNROLLED_COUNT(count)) != 0) {
        copy_unrolled(to, from, i);
    }
#endif
    ONE_BY_ONE
    for (; i < count; i++) {
        to[i] = from[i];
    }
}

STETHOS_HOT void stethos_copy_samples(int16_t *to, const int16_t *from, size_t count) {
    const int16_t *const end = from + count;
#ifdef STETHOS_ARM_DSP
    if ((uintptr_t)to % 4 && count) {
        *to++ = *from++;
    }
    const size_t words = UNROLLED_COUNT((size_t)(end - from) / 2);
    if (words) {
        ((uintptr_t)from % 4 ? copy_unaligned_unrolled : copy_unrolled)(to, from, words);
        to += 2 * words;
        from += 2 * words;
    }
    STETHOS_ROLLED
    for (; end - from >= 2; from += 2, to += 2) {
        stethos_pair_store(to, stethos_pair_load_unaligned(from));
    }
#endif
    ONE_BY_ONE
    while (from != end) {
        *to++ = *from++;
    }
}

STETHOS_HOT void stethos_round_q8(int16_t *to, const int32_t *from_q8, size_t count) {
    size_t i = 0;
#ifdef STETHOS_ARM_DSP
    if ((i = UNROLLED_COUNT(count)) != 0) {
        round_unrolled(to, from_q8, i);
    }
#endif
    ONE_BY_ONE
    for (; i < count; i++) {
        to[i] = stethos_saturate16(stethos_round_shift(from_q8[i], 8));
    }
}

static inline uint32_t narrow_one(int16_t *to, int32_t x, int shift, int32_t lowest_q8) {
    const int32_t above_q8 = (x >> 8) - lowest_q8;
    *to = (int16_t)((above_q8 >> shift) + INT16_MIN);
    return (uint32_t)above_q8;
}

int stethos_narrow_words(int16_t *to, const int32_t *from, size_t count, int shift,
                         int32_t base_q8) {
    /* Less this, all that fit lie from 0 to 2^(16 + shift), so any other sets a higher bit. */
    const int32_t lowest_q8 = base_q8 + INT16_MIN * (1 << shift);
    uint32_t used = 0;
    size_t i = 0;
#ifdef STETHOS_ARM_DSP
    if (count > 8) {
        if ((uintptr_t)to % 4) {
            used = narrow_one(to++, *from++, shift, lowest_q8);
            count--;
        }
        i = UNROLLED_COUNT(count);
        used |= narrow_unrolled(to, from, i, lowest_q8, 1u << (16 - shift));
    }
#endif
    ONE_BY_ONE
    for (; i < count; i++) {
        used |= narrow_one(to + i, from[i], shift, lowest_q8);
    }
    return used >> (16 + shift) == 0;
}

STETHOS_HOT void stethos_subtract_wave(int32_t *x, size_t count, const int16_t *table,
                                       uint32_t phase, uint32_t step, int shift) {
    size_t i = 0;
#ifdef STETHOS_ARM_DSP
    if ((i = count & ~(size_t)3) != 0) {
        subtract_wave_unrolled(x, i, table, phase, step, shift);
        phase += (uint32_t)i * step;
    }
#endif
    ONE_BY_ONE
    for (; i < count; i++, phase += step) {
        x[i] -= stethos_wave_at(table, phase, shift);
    }
}
