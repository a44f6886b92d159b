/* The model is at the end, after the kernels that it needs. It may not use all of their helpers. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wunused-function"
#endif

/* What every part of the library shares.
 *
 * A stage is a state struct that the caller owns, with `init`, `push` and sometimes `flush`. It
 * takes records in any number per call and hands its own to a sink before the call returns. Results
 * do not depend on how the input was cut into calls. */
#ifndef STETHOS_BASE_H
#define STETHOS_BASE_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

#if INT_MAX < 2147483647
#error "Stethos needs a 32-bit int. It cannot run on 8-bit and 16-bit chips, such as AVR or MSP430."
#endif

/* clang-format off */
#ifdef __cplusplus
#define STETHOS_BEGIN extern "C" {
#define STETHOS_END }
#else
#define STETHOS_BEGIN
#define STETHOS_END
#endif
/* clang-format on */

/* STETHOS_ALIGNED marks int16 arrays that the fast paths read two values at a time. Those paths
 * are built only by compilers that know these attributes. */
#ifdef __GNUC__
#define STETHOS_ALIGNED __attribute__((aligned(4)))
#define STETHOS_NOINLINE __attribute__((noinline))
#define STETHOS_INLINE inline __attribute__((always_inline))
#else
#define STETHOS_ALIGNED
#define STETHOS_NOINLINE
#define STETHOS_INLINE inline
#endif

/* Before a loop that would cost flash and gain little if it were unrolled. */
#ifdef __clang__
#define STETHOS_ROLLED _Pragma("nounroll")
#else
#define STETHOS_ROLLED
#endif

/* STETHOS_RAM_CODE before a function, or STETHOS_RAM_TABLE before a constant table, places it in
 * RAM, where it never waits for flash. The sections are those that the Pico SDK, ESP-IDF and else
 * Zephyr copy at start-up. For another linker script, define both names. */
#ifndef STETHOS_RAM_CODE_SECTION
#if defined(PICO_ON_DEVICE) || defined(ARDUINO_ARCH_RP2040)
#define STETHOS_RAM_CODE_SECTION ".time_critical.stethos_mine_own_code"
#define STETHOS_RAM_TABLE_SECTION ".time_critical.stethos_mine_own_table"
#elif defined(ESP_PLATFORM)
#define STETHOS_RAM_CODE_SECTION ".iram1.stethos"
#define STETHOS_RAM_TABLE_SECTION ".dram1.stethos"
#else
#define STETHOS_RAM_CODE_SECTION ".ramfunc.stethos"
#define STETHOS_RAM_TABLE_SECTION ".data.stethos"
#endif
#endif

/* Each line gets a section of its own, so that the linker can drop what is not used. */
#if defined(__GNUC__) && defined(__ELF__) && !defined(__unix__)
#define STETHOS_QUOTED(text) #text
#define STETHOS_SECTION(name, line) __attribute__((section(name "." STETHOS_QUOTED(line))))
#define STETHOS_RAM_CODE STETHOS_SECTION(STETHOS_RAM_CODE_SECTION, __LINE__)
#define STETHOS_RAM_TABLE STETHOS_SECTION(STETHOS_RAM_TABLE_SECTION, __LINE__)
#else
#define STETHOS_RAM_CODE
#define STETHOS_RAM_TABLE
#endif

/* These mark what the default methods use in every frame. It is placed in RAM if the build defines
 * STETHOS_HOT_CODE_IN_RAM or STETHOS_HOT_TABLES_IN_RAM. */
#ifdef STETHOS_HOT_CODE_IN_RAM
#define STETHOS_HOT STETHOS_RAM_CODE
#else
#define STETHOS_HOT
#endif
#ifdef STETHOS_HOT_TABLES_IN_RAM
#define STETHOS_HOT_TABLE STETHOS_RAM_TABLE
#else
#define STETHOS_HOT_TABLE
#endif

STETHOS_BEGIN

/* Where a stage sends its records. They are valid only during the call. */
typedef struct {
    void (*receive)(void *context, const void *records, size_t count);
    void *context;
} stethos_mine_own_sink;

STETHOS_END

#endif

/* Weighted sums of 32-bit features: a linear model, or a projection. The code generator writes
 * these tables, and proves that no input overflows a sum. */
#ifndef STETHOS_LINEAR_H
#define STETHOS_LINEAR_H


STETHOS_BEGIN

typedef struct {
    const int32_t *weights; /* `width` values for each row */
    const int64_t *biases;  /* with the half that rounds the shift */
    const uint8_t *shifts;
    uint32_t rows, width;
} stethos_mine_own_linear;

/* The score of one row for `width` features. It saturates at 32 bits. */
int32_t stethos_mine_own_linear_row(const stethos_mine_own_linear *linear, size_t row, const int32_t *x);

/* The scores of all rows. */
void stethos_mine_own_linear_scores(const stethos_mine_own_linear *linear, const int32_t *x, int32_t *scores);

/* The score of a row from its sum, which includes the bias. */
int32_t stethos_mine_own_linear_finish(const stethos_mine_own_linear *linear, size_t row, int64_t sum);

STETHOS_END

#endif

int32_t stethos_mine_own_linear_finish(const stethos_mine_own_linear *linear, size_t row, int64_t sum) {
    const int64_t score = sum >> linear->shifts[row];
    if (score == (int32_t)score) {
        return (int32_t)score;
    }
    return score < 0 ? INT32_MIN : INT32_MAX;
}

int32_t stethos_mine_own_linear_row(const stethos_mine_own_linear *linear, size_t row, const int32_t *x) {
    const int32_t *weights = linear->weights + row * linear->width;
    int64_t sum = linear->biases[row];
    for (size_t i = 0; i < linear->width; i++) {
        sum += (int64_t)weights[i] * x[i];
    }
    return stethos_mine_own_linear_finish(linear, row, sum);
}

void stethos_mine_own_linear_scores(const stethos_mine_own_linear *linear, const int32_t *x, int32_t *scores) {
    STETHOS_ROLLED
    for (size_t row = 0; row < linear->rows; row++) {
        scores[row] = stethos_mine_own_linear_row(linear, row, x);
    }
}

/* Probabilities from a classifier's scores. */
#ifndef STETHOS_SOFTMAX_H
#define STETHOS_SOFTMAX_H

/* Generated by Stethos. Edits are lost when it is generated again. */
#ifndef STETHOS_INTERNAL_TABLES_SOFTMAX_TABLES_H
#define STETHOS_INTERNAL_TABLES_SOFTMAX_TABLES_H


STETHOS_BEGIN

#define STETHOS_PROBABILITY_BITS 15
#define STETHOS_SOFTMAX_EXPONENT_LIMIT_Q16 1310720

STETHOS_END

#endif

STETHOS_BEGIN

/* Replaces `count` scores, fewer than 65,536, by probabilities in Q15. `gain >> shift` turns a gap
 * between scores into a power of two, in Q16. */
void stethos_mine_own_softmax(int32_t *values, size_t count, uint32_t gain, int shift);

STETHOS_END

#endif

/* Integer arithmetic, the twin of fixedpoint/arith.py, and the choice of fast paths.
 *
 * STETHOS_PORTABLE turns the fast paths off. STETHOS_CHECKED traps where a value does not fit the
 * range that a comment claims for it. */
#ifndef STETHOS_ARITH_H
#define STETHOS_ARITH_H


/* C leaves these to the compiler, and the library needs the usual answers. */
typedef char stethos_mine_own_shifts_are_arithmetic[(-1 >> 1) == -1 ? 1 : -1];
typedef char stethos_mine_own_casts_wrap[(int32_t)UINT32_MAX == -1 ? 1 : -1];

/* One, in the formats that most stages use. */
#define STETHOS_ONE_Q8 256
#define STETHOS_ONE_Q15 32768
#define STETHOS_ONE_Q16 65536

#ifndef STETHOS_CHECKED
#define STETHOS_CHECK(condition) ((void)0)
#elif defined(__GNUC__)
#define STETHOS_CHECK(condition) ((condition) ? (void)0 : __builtin_trap())
#else
#error "STETHOS_CHECKED needs GCC or Clang."
#endif

/* Only these compilers get assembly, intrinsics and built-in functions. GCC has Arm's intrinsics
 * from version 10. Other compilers define __GNUC__ too, and accept only a part of its language. */
#if defined(__GNUC__) && !defined(__CC_ARM) && !defined(__IAR_SYSTEMS_ICC__) &&                    \
    !defined(__INTEL_COMPILER) && !defined(__NVCOMPILER)
#if defined(__clang__) || (__GNUC__ >= 10 && defined(__GCC_IEC_559))
#define STETHOS_KNOWN_COMPILER
#endif
#endif

/* STETHOS_ASSEMBLY marks a function that is one __asm__ statement, and STETHOS_IN_REGISTER its
 * parameters. `naked` alone is not enough: GCC would still add stack canaries and calls to
 * profiling hooks, which overwrite the arguments and the caller's stack. */
#ifdef STETHOS_KNOWN_COMPILER
#if __has_attribute(no_stack_protector)
#define STETHOS_NO_CANARY __attribute__((no_stack_protector))
#elif !defined(__SSP_ALL__)
#define STETHOS_NO_CANARY
#endif
#if __has_attribute(no_profile_instrument_function)
#define STETHOS_NO_HOOKS __attribute__((no_instrument_function, no_profile_instrument_function))
#else
#define STETHOS_NO_HOOKS __attribute__((no_instrument_function))
#endif
#define STETHOS_ASSEMBLY __attribute__((naked, noinline)) STETHOS_NO_CANARY STETHOS_NO_HOOKS
#define STETHOS_IN_REGISTER __attribute__((unused))
#endif

/* The assembly is little-endian, and its computed jumps have no branch target marks. */
#if defined(STETHOS_NO_CANARY) && !defined(STETHOS_PORTABLE) && !defined(__ARM_BIG_ENDIAN) &&      \
    !defined(__ARM_FEATURE_BTI_DEFAULT)
#if defined(__ARM_FEATURE_SIMD32) && defined(__thumb2__)
#define STETHOS_ARM_DSP
#elif defined(__ARM_ARCH_6M__)
#define STETHOS_ARMV6M
#elif defined(__x86_64__) && defined(__SSE2__)
#define STETHOS_SSE2
#endif
#endif

/* STETHOS_SETTLE hides a value's origin from the optimiser, where it would reorder a loop until the
 * registers run out. */
#ifdef STETHOS_KNOWN_COMPILER
#define STETHOS_SETTLE(value) __asm__ volatile("" : "+r"(value))
#else
#define STETHOS_SETTLE(value) ((void)0)
#endif

#ifdef STETHOS_ARM_DSP
/* portable.h for cores with Arm's DSP extension, such as the Cortex-M4 and M33. */
#ifndef STETHOS_FAST_ARM_DSP_H
#define STETHOS_FAST_ARM_DSP_H

#include <arm_acle.h>

static inline int stethos_mine_own_bit_length(uint32_t x) {
    return x ? 32 - __builtin_clz(x) : 0;
}

static inline int16_t stethos_mine_own_saturate16(int32_t x) {
    int32_t saturated;
    __asm__("ssat %0, #16, %1" : "=r"(saturated) : "r"(x));
    if (saturated < INT16_MIN || saturated > INT16_MAX) {
        __builtin_unreachable(); /* Saves extending its sign again. */
    }
    return (int16_t)saturated;
}

static inline int32_t stethos_mine_own_mul_32x16(int32_t x, int16_t y) {
    int32_t product;
    __asm__("smulwb %0, %1, %2" : "=r"(product) : "r"(x), "r"((int32_t)y));
    return product;
}

static inline int64_t stethos_mine_own_mac64(int64_t sum, int32_t x, int32_t y) {
    return sum + (int64_t)x * y;
}

/* The real part is in the low half. */
typedef int32_t stethos_mine_own_pair;
typedef int32_t __attribute__((may_alias)) stethos_mine_own_pair_in_memory;

static inline stethos_mine_own_pair stethos_mine_own_pair_of(int32_t re, int32_t im) {
    return (int32_t)(((uint32_t)re & 0xFFFFu) | ((uint32_t)im << 16));
}

static inline stethos_mine_own_pair stethos_mine_own_pair_load(const int16_t *at) {
    STETHOS_CHECK((uintptr_t)at % 4 == 0);
    return *(const stethos_mine_own_pair_in_memory *)(const void *)at;
}

static inline stethos_mine_own_pair stethos_mine_own_pair_load_unaligned(const int16_t *at) {
    stethos_mine_own_pair z;
    __builtin_memcpy(&z, at, sizeof z);
    return z;
}

static inline void stethos_mine_own_pair_store(int16_t *at, stethos_mine_own_pair z) {
    STETHOS_CHECK((uintptr_t)at % 4 == 0);
    *(stethos_mine_own_pair_in_memory *)(void *)at = z;
}

static inline stethos_mine_own_pair stethos_mine_own_pair_rotate(stethos_mine_own_pair z, stethos_mine_own_pair w_q15) {
    const int32_t re = __smlsd(z, w_q15, 0x4000), im = __smladx(z, w_q15, 0x4000);
    stethos_mine_own_pair product;
    __asm__("pkhbt %0, %1, %2, lsl #1" : "=r"(product) : "r"(re >> 15), "r"(im));
    return product;
}

static inline int32_t stethos_mine_own_pair_mac(int32_t sum, stethos_mine_own_pair a, stethos_mine_own_pair b) {
    return __smlad(a, b, sum);
}

static inline uint32_t stethos_mine_own_pair_power(stethos_mine_own_pair z) {
    return (uint32_t)__smuad(z, z);
}

#endif
#else
/* The operations that a core may have instructions for, in plain C. fast/arm_dsp.h defines
 * the same names with the same results. Include arith.h, which picks one. */
#ifndef STETHOS_PORTABLE_H
#define STETHOS_PORTABLE_H

/* The bits that x needs: 0 for 0. */
static inline int stethos_mine_own_bit_length(uint32_t x) {
#if defined(STETHOS_KNOWN_COMPILER) && (defined(__x86_64__) || defined(__ARM_FEATURE_CLZ) ||       \
                                        defined(__riscv_zbb) || defined(__XTENSA__))
    return x ? 32 - __builtin_clz(x) : 0;
#else
    static const uint8_t lengths[16] = {0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4};
    int bits = 0;
    /* Settling keeps these as branches, which cost a small core less than selecting does. */
    if (x >> 16) {
        x >>= 16;
        bits += 16;
        STETHOS_SETTLE(bits);
    }
    if (x >> 8) {
        x >>= 8;
        bits += 8;
        STETHOS_SETTLE(bits);
    }
    if (x >> 4) {
        x >>= 4;
        bits += 4;
        STETHOS_SETTLE(bits);
    }
    return bits + lengths[x];
#endif
}

static inline int16_t stethos_mine_own_saturate16(int32_t x) {
    return (int16_t)((int16_t)x == x ? x : (x >> 31) ^ INT16_MAX);
}

/* The top 32 bits of a 32-bit by 16-bit product, without a 64-bit multiply. */
static inline int32_t stethos_mine_own_mul_32x16(int32_t x, int16_t y) {
    return (x >> 16) * y + (((x & 0xFFFF) * y) >> 16);
}

/* sum + x * y, for a product that is known to fit 32 bits. */
static inline int64_t stethos_mine_own_mac64(int64_t sum, int32_t x, int32_t y) {
    return sum + x * y;
}

/* Two 16-bit values: a complex number, or neighbours in an array. */
typedef struct {
    int32_t re, im;
} stethos_mine_own_pair;

static inline stethos_mine_own_pair stethos_mine_own_pair_of(int32_t re, int32_t im) {
    stethos_mine_own_pair z;
    STETHOS_CHECK(re >= INT16_MIN && re <= INT16_MAX && im >= INT16_MIN && im <= INT16_MAX);
    z.re = re;
    z.im = im;
    return z;
}

/* `at` must be a multiple of four bytes. */
static inline stethos_mine_own_pair stethos_mine_own_pair_load(const int16_t *at) {
    STETHOS_CHECK((uintptr_t)at % 4 == 0);
    return stethos_mine_own_pair_of(at[0], at[1]);
}

static inline stethos_mine_own_pair stethos_mine_own_pair_load_unaligned(const int16_t *at) {
    return stethos_mine_own_pair_of(at[0], at[1]);
}

static inline void stethos_mine_own_pair_store(int16_t *at, stethos_mine_own_pair z) {
    STETHOS_CHECK((uintptr_t)at % 4 == 0);
    at[0] = (int16_t)z.re;
    at[1] = (int16_t)z.im;
}

/* The complex product, rounded, for a result that is known to fit. */
static inline stethos_mine_own_pair stethos_mine_own_pair_rotate(stethos_mine_own_pair z, stethos_mine_own_pair w_q15) {
    return stethos_mine_own_pair_of((z.re * w_q15.re - z.im * w_q15.im + 0x4000) >> 15,
                           (z.re * w_q15.im + z.im * w_q15.re + 0x4000) >> 15);
}

/* The dual multiply-accumulate, for a sum that is known to fit. */
static inline int32_t stethos_mine_own_pair_mac(int32_t sum, stethos_mine_own_pair a, stethos_mine_own_pair b) {
    return sum + a.re * b.re + a.im * b.im;
}

/* The squared modulus, which is at most 2^31. */
static inline uint32_t stethos_mine_own_pair_power(stethos_mine_own_pair z) {
    return (uint32_t)(z.re * z.re) + (uint32_t)(z.im * z.im);
}

#endif
#endif

static inline int32_t stethos_mine_own_min(int32_t a, int32_t b) {
    return a < b ? a : b;
}

static inline int32_t stethos_mine_own_max(int32_t a, int32_t b) {
    return a > b ? a : b;
}

static inline int32_t stethos_mine_own_clamp(int32_t x, int32_t low, int32_t high) {
    return stethos_mine_own_min(stethos_mine_own_max(x, low), high);
}

static inline int32_t stethos_mine_own_abs(int32_t x) {
    return x < 0 ? -x : x;
}

/* For a value that is known to fit. */
static inline int16_t stethos_mine_own_narrow16(int32_t x) {
    STETHOS_CHECK(x >= INT16_MIN && x <= INT16_MAX);
    return (int16_t)x;
}

/* x * 2^shift, for a result that is known to fit. Unlike <<, it is defined for negative x. */
static inline int32_t stethos_mine_own_shift_left(int32_t x, int shift) {
    const int32_t result = (int32_t)((uint32_t)x << shift);
    STETHOS_CHECK(result >> shift == x);
    return result;
}

/* x / 2^shift with halves rounded up. `shift` may be 0. */
static inline int32_t stethos_mine_own_round_shift(int32_t x, int shift) {
    return (x + (int32_t)((1u << shift) >> 1)) >> shift;
}

/* A value with the bit length of x, less its sign. OR these to size a whole frame. */
static inline uint32_t stethos_mine_own_size_bits(int32_t x) {
    return (uint32_t)(x ^ (x >> 31));
}

static inline int stethos_mine_own_bit_length64(uint64_t x) {
    const uint32_t high = (uint32_t)(x >> 32);
    return high ? 32 + stethos_mine_own_bit_length(high) : stethos_mine_own_bit_length((uint32_t)x);
}

/* Reads `table` at x / 2^bits along straight lines. The result gains `bits` fraction bits. */
static inline int32_t stethos_mine_own_interpolate(const uint16_t *table, uint32_t x, int bits) {
    const uint16_t *at = table + (x >> bits);
    const int32_t below = at[0], fraction = (int32_t)(x & ((1u << bits) - 1));
    return (below << bits) + (at[1] - below) * fraction;
}

static inline void stethos_mine_own_zero(void *memory, size_t size) {
    uint8_t *bytes = memory;
    STETHOS_ROLLED
    while (size--) {
        *bytes++ = 0;
    }
}

static inline void stethos_mine_own_emit(const stethos_mine_own_sink *out, const void *records, size_t count) {
    out->receive(out->context, records, count);
}

#endif
/* stethos_mine_own_exp2_negative_q16, for a loop that cannot afford the call. */
#ifndef STETHOS_EXP2_H
#define STETHOS_EXP2_H

/* Generated by Stethos. Edits are lost when it is generated again. */
#ifndef STETHOS_INTERNAL_TABLES_LOGEXP_TABLES_H
#define STETHOS_INTERNAL_TABLES_LOGEXP_TABLES_H


STETHOS_BEGIN

extern const uint16_t stethos_mine_own_log2_table_q15[33];
extern const uint16_t stethos_mine_own_exp2_q15[65];

STETHOS_END

#endif

static inline int32_t stethos_mine_own_exp2_inline(uint32_t x_q16) {
    const uint32_t whole = x_q16 >> 16;
    if (whole > 17) {
        return 0;
    }
    /* Rounds in two shifts, which needs no constant. */
    return ((stethos_mine_own_interpolate(stethos_mine_own_exp2_q15, x_q16 & 0xFFFF, 10) >> 8 >> whole) + 1) >> 1;
}

#endif

void stethos_mine_own_softmax(int32_t *values, size_t count, uint32_t gain, int shift) {
    int32_t best = values[0];
    STETHOS_ROLLED
    for (size_t i = 1; i < count; i++) {
        best = stethos_mine_own_max(best, values[i]);
    }
    /* Each power is at most 2^16. The best one is that, so the total is not 0. */
    uint32_t total = 0;
    STETHOS_ROLLED
    for (size_t i = 0; i < count; i++) {
        const uint32_t gap = (uint32_t)best - (uint32_t)values[i];
        uint64_t exponent_q16 = (uint64_t)gap * gain >> shift;
        if (exponent_q16 > STETHOS_SOFTMAX_EXPONENT_LIMIT_Q16) {
            exponent_q16 = STETHOS_SOFTMAX_EXPONENT_LIMIT_Q16;
        }
        values[i] = stethos_mine_own_exp2_inline((uint32_t)exponent_q16);
        total += (uint32_t)values[i];
    }
    STETHOS_ROLLED
    for (size_t i = 0; i < count; i++) {
        const uint32_t scaled = (uint32_t)values[i] << STETHOS_PROBABILITY_BITS;
        values[i] = (int32_t)((scaled + total / 2) / total);
    }
}

/* Generated by Stethos. Edits are lost when it is generated again. */

STETHOS_HOT_TABLE const uint16_t stethos_mine_own_log2_table_q15[33] = {
    0, 1455, 2866, 4236, 5568, 6863, 8124, 9352, 10549, 11716, 12855, 13968, 15055,
    16117, 17156, 18173, 19168, 20143, 21098, 22034, 22952, 23852, 24736, 25604, 26455, 27292,
    28114, 28922, 29717, 30498, 31267, 32024, 32768
};

STETHOS_HOT_TABLE const uint16_t stethos_mine_own_exp2_q15[65] = {
    32768, 32415, 32066, 31720, 31379, 31041, 30706, 30376, 30048, 29725, 29405, 29088, 28774,
    28464, 28158, 27855, 27554, 27258, 26964, 26674, 26386, 26102, 25821, 25543, 25268, 24995,
    24726, 24460, 24196, 23936, 23678, 23423, 23170, 22921, 22674, 22430, 22188, 21949, 21713,
    21479, 21247, 21019, 20792, 20568, 20347, 20127, 19911, 19696, 19484, 19274, 19066, 18861,
    18658, 18457, 18258, 18061, 17867, 17674, 17484, 17296, 17109, 16925, 16743, 16562, 16384
};

/* Generated by Stethos. Edits are lost when it is generated again. */
#include "stethos/models/mine.h"

static const int32_t mine_model_linear_weights[2] = {
    795866447, 434797
};

static const int64_t mine_model_linear_biases[] = {
    INT64_C(1381358778709981),
};

static const uint8_t mine_model_linear_shifts[1] = {
    29
};

static const stethos_mine_own_linear mine_model_linear = {
    mine_model_linear_weights,
    mine_model_linear_biases,
    mine_model_linear_shifts,
    1,
    2,
};

void stethos_mine_model(const int32_t *features, int32_t *scores) {
    stethos_mine_own_linear_scores(&mine_model_linear, features, scores);
}

const int16_t stethos_mine_model_input_bits[2] STETHOS_ALIGNED = {
    25, 25
};

int stethos_mine_model_predict(const int32_t *features) {
    int32_t scores[1];
    stethos_mine_model(features, scores);
    return scores[0] > 0;
}

void stethos_mine_model_probabilities(const int32_t *features, int32_t *out_q15) {
    stethos_mine_model(features, out_q15);
    out_q15[1] = out_q15[0];
    out_q15[0] = 0;
    stethos_mine_own_softmax(out_q15, 2, 774541002, 37);
}
