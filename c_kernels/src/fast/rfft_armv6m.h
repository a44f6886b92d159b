/* first_passes, last_pass and split of rfft.c for the Cortex-M0 and M0+.
 *
 * They are assembly because compilers run out of registers here, and take twice the cycles. In all
 * of them r7 holds 2^15, which is the half that rounds. */
#ifndef STETHOS_FAST_RFFT_ARMV6M_H
#define STETHOS_FAST_RFFT_ARMV6M_H

#include "armv6m.h"

/* clang-format off */
#define FFT_HALF                                                                                   \
    "   movs r7, #1\n"                                                                             \
    "   lsls r7, r7, #15\n"

/* With bit 15 turned over, a pair is the number re + 2^16 im + 2^15. So one addition serves both of
 * its parts. From a, b, c and d in r2-r5, this gives a - c in r2, b - d in r3, a - b + c - d in r5,
 * and the sum of all in r6, which is 2^17 too large. */
#define FFT_SUMS                                                                                   \
    "   eors r2, r7\n"                                                                             \
    "   eors r3, r7\n"                                                                             \
    "   eors r4, r7\n"                                                                             \
    "   eors r5, r7\n"                                                                             \
    "   adds r6, r2, r4\n"                                                                         \
    "   subs r2, r2, r4\n"                                                                         \
    "   adds r4, r3, r5\n"                                                                         \
    "   subs r3, r3, r5\n"                                                                         \
    "   subs r5, r6, r4\n"                                                                         \
    "   adds r6, r6, r4\n"

/* Separates the number re + 2^16 im, which is in `im`. */
#define FFT_PARTS(re, im)                                                                          \
    "   sxth " re ", " im "\n"                                                                     \
    "   adds " im ", " im ", r7\n"                                                                 \
    "   asrs " im ", " im ", #16\n"

#define FFT_STORE_HALF(re, im, to)                                                                 \
    "   asrs " re ", " re ", #1\n"                                                                 \
    "   asrs " im ", " im ", #1\n"                                                                 \
    "   strh " re ", [" to "]\n"                                                                   \
    "   strh " im ", [" to ", #2]\n"

/* A butterfly's first output, from the sum in r6. */
#define FFT_STORE_SUM(to)                                                                          \
    FFT_PARTS("r4", "r6")                                                                          \
    "   subs r6, #2\n"                                                                             \
    FFT_STORE_HALF("r4", "r6", to)

/* After FFT_SUMS, a butterfly that turns by no angle. `to` moves on by three times `stride`. */
#define FFT_PLAIN(to, stride)                                                                      \
    FFT_STORE_SUM(to)                                                                              \
    FFT_PARTS("r4", "r2")                                                                          \
    FFT_PARTS("r6", "r3")                                                                          \
    "   adds r4, r4, r3\n"                                                                         \
    "   subs r2, r2, r6\n"                                                                         \
    "   lsls r3, r3, #1\n"                                                                         \
    "   lsls r6, r6, #1\n"                                                                         \
    "   subs r3, r4, r3\n"                                                                         \
    "   adds r6, r2, r6\n"                                                                         \
    "   add " to ", " stride "\n"                                                                  \
    FFT_STORE_HALF("r4", "r2", to)                                                                 \
    "   add " to ", " stride "\n"                                                                  \
    FFT_PARTS("r4", "r5")                                                                          \
    FFT_STORE_HALF("r4", "r5", to)                                                                 \
    "   add " to ", " stride "\n"                                                                  \
    FFT_STORE_HALF("r3", "r6", to)

/* rotate_half of (r3, r2) by the pair in r5, into (r6, r3). */
#define FFT_ROTATE                                                                                 \
    "   sxth r4, r5\n"                                                                             \
    "   asrs r5, r5, #16\n"                                                                        \
    "   movs r6, r3\n"                                                                             \
    "   muls r6, r4, r6\n"                                                                         \
    "   muls r3, r5, r3\n"                                                                         \
    "   muls r4, r2, r4\n"                                                                         \
    "   muls r2, r5, r2\n"                                                                         \
    "   subs r6, r6, r2\n"                                                                         \
    "   adds r3, r3, r4\n"                                                                         \
    "   adds r6, r6, r7\n"                                                                         \
    "   adds r3, r3, r7\n"                                                                         \
    "   asrs r6, r6, #16\n"                                                                        \
    "   asrs r3, r3, #16\n"

/* Turns (r3, r2) by the angle `at` bytes from r1, stores it, and moves r0 back by a stride. */
#define FFT_STORE_TURNED(at)                                                                       \
    "   ldr r5, [r1, #" at "]\n"                                                                   \
    FFT_ROTATE                                                                                     \
    "   strh r6, [r0]\n"                                                                           \
    "   strh r3, [r0, #2]\n"                                                                       \
    "   add r0, r9\n"

/* Moves r0 on by three strides. */
#define FFT_LOAD                                                                                   \
    "   ldr r2, [r0]\n"                                                                            \
    "   add r0, r8\n"                                                                              \
    "   ldr r3, [r0]\n"                                                                            \
    "   add r0, r8\n"                                                                              \
    "   ldr r4, [r0]\n"                                                                            \
    "   add r0, r8\n"                                                                              \
    "   ldr r5, [r0]\n"

/* All the butterflies of 4 * `stride` values. The first turns by no angle.
 *
 * r0: x. r1: w. r8, r9: the stride in bytes, and its negative. r10-r12, lr: outputs that wait their
 * turn. On the stack: the end of the first stride. */
STETHOS_HOT STETHOS_ASSEMBLY static void butterflies(
    STETHOS_IN_REGISTER int16_t *x, STETHOS_IN_REGISTER const int16_t *w,
    STETHOS_IN_REGISTER size_t stride) {
    __asm__(
        "   .syntax unified\n"
        ARMV6M_ENTER
        "   lsls r2, r2, #1\n"
        "   adds r3, r0, r2\n"
        "   push {r3-r7}\n"
        "   mov r8, r2\n"
        "   rsbs r2, r2, #0\n"
        "   mov r9, r2\n"
        "   mov r12, r0\n"
        FFT_HALF
        FFT_LOAD
        FFT_SUMS
        "   mov r0, r12\n"
        FFT_PLAIN("r0", "r8")
        "   mov r0, r12\n"
        "   adds r0, #4\n"
        "1:\n"
        FFT_LOAD
        FFT_SUMS
        "   mov r10, r5\n"
        "   mov r11, r6\n"
        FFT_PARTS("r4", "r2")
        FFT_PARTS("r5", "r3")
        "   adds r6, r4, r3\n"
        "   mov r12, r6\n"
        "   subs r6, r2, r5\n"
        "   mov lr, r6\n"
        "   subs r3, r4, r3\n"
        "   adds r2, r2, r5\n"
        FFT_STORE_TURNED("8")
        "   mov r2, r10\n"
        FFT_PARTS("r3", "r2")
        FFT_STORE_TURNED("4")
        "   mov r3, r12\n"
        "   mov r2, lr\n"
        FFT_STORE_TURNED("0")
        "   mov r6, r11\n"
        FFT_STORE_SUM("r0")
        "   adds r0, #4\n"
        "   adds r1, #12\n"
        "   ldr r2, [sp]\n"
        "   cmp r0, r2\n"
        "   bne 1b\n"
        "   pop {r3-r7}\n"
        ARMV6M_RETURN);
}

/* Four plain butterflies of neighbours. Their first outputs lie 4 * `spacing` points apart.
 *
 * r0: x. r1: `to`. r12: the bytes between a butterfly's outputs. lr: those from its last output to
 * the next one's first. On the stack: the end of x. */
STETHOS_HOT STETHOS_ASSEMBLY static void last_butterflies(
    STETHOS_IN_REGISTER const int16_t *x, STETHOS_IN_REGISTER int16_t *to,
    STETHOS_IN_REGISTER size_t spacing) {
    __asm__(
        "   .syntax unified\n"
        "   movs r3, #64\n"
        "   adds r3, r0, r3\n"
        "   push {r3-r7, lr}\n"
        "   lsls r3, r2, #6\n"
        "   mov r12, r3\n"
        "   movs r3, #3 * 64 - 16\n"
        "   muls r3, r2, r3\n"
        "   rsbs r3, r3, #0\n"
        "   mov lr, r3\n"
        FFT_HALF
        "1: ldmia r0!, {r2-r5}\n"
        FFT_SUMS
        FFT_PLAIN("r1", "r12")
        "   add r1, lr\n"
        "   ldr r2, [sp]\n"
        "   cmp r0, r2\n"
        "   bne 1b\n"
        "   pop {r3-r7, pc}\n");
}

/* Each exchange takes its `a` and `b` from the pointers of those names.
 *
 * r0, r1: low and high. r8, lr: the even part. r12: w. */
#define STATIC_SPLIT(name, a, b)                                                                   \
    STETHOS_HOT STETHOS_ASSEMBLY static void name(                                                 \
        STETHOS_IN_REGISTER int16_t *low, STETHOS_IN_REGISTER int16_t *high,                       \
        STETHOS_IN_REGISTER const int16_t *w) {                                                    \
        __asm__(                                                                                   \
            "   .syntax unified\n"                                                                 \
            "   mov r3, r8\n"                                                                      \
            "   push {r3-r7, lr}\n"                                                                \
            "   mov r12, r2\n"                                                                     \
            FFT_HALF                                                                               \
            "1: adds r0, #4\n"                                                                     \
            "   subs r1, #4\n"                                                                     \
            "   ldr r2, [" a "]\n"                                                                 \
            "   ldr r3, [" b "]\n"                                                                 \
            "   sxth r4, r2\n"                                                                     \
            "   asrs r2, r2, #16\n"                                                                \
            "   sxth r5, r3\n"                                                                     \
            "   asrs r3, r3, #16\n"                                                                \
            "   adds r6, r4, r5\n"                                                                 \
            "   asrs r6, r6, #1\n"                                                                 \
            "   mov r8, r6\n"                                                                      \
            "   subs r6, r2, r3\n"                                                                 \
            "   asrs r6, r6, #1\n"                                                                 \
            "   mov lr, r6\n"                                                                      \
            "   adds r2, r2, r3\n"                                                                 \
            "   subs r3, r4, r5\n"                                                                 \
            "   mov r4, r12\n"                                                                     \
            "   ldmia r4!, {r5}\n"                                                                 \
            "   mov r12, r4\n"                                                                     \
            FFT_ROTATE                                                                             \
            "   mov r2, r8\n"                                                                      \
            "   adds r4, r2, r6\n"                                                                 \
            "   strh r4, [r0]\n"                                                                   \
            "   subs r4, r2, r6\n"                                                                 \
            "   strh r4, [r1]\n"                                                                   \
            "   mov r2, lr\n"                                                                      \
            "   adds r4, r2, r3\n"                                                                 \
            "   strh r4, [r0, #2]\n"                                                               \
            "   subs r4, r3, r2\n"                                                                 \
            "   strh r4, [r1, #2]\n"                                                               \
            "   cmp r0, r1\n"                                                                      \
            "   bne 1b\n"                                                                          \
            "   pop {r3-r7}\n"                                                                     \
            "   mov r8, r3\n"                                                                      \
            "   pop {pc}\n");                                                                      \
    }

STATIC_SPLIT(split_forward, "r0", "r1")
STATIC_SPLIT(split_inverse, "r1", "r0")
/* clang-format on */

static STETHOS_INLINE void first_passes(int16_t *data) {
    butterflies(data, stethos_rfft_span64, 32);
    STETHOS_ROLLED
    for (size_t at = 0; at < FFT64_VALUES; at += 32) {
        butterflies(data + at, stethos_rfft_span16, 8);
    }
}

static STETHOS_INLINE void last_pass(const int16_t *x, const uint8_t *order, size_t spacing,
                                     int16_t *to) {
    STETHOS_ROLLED
    for (const int16_t *end = x + FFT64_VALUES; x != end; x += 32, order += 16 * spacing) {
        last_butterflies(x, to + spacing * *order, spacing);
    }
}

static STETHOS_INLINE void split(const stethos_rfft_plan *plan, int16_t *low, int inverse) {
    (inverse ? split_inverse : split_forward)(low, low + plan->size, plan->split);
}

#endif
