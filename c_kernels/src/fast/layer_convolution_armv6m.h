/* convolution_four of layer_convolution.c for the Cortex-M0 and M0+, at under 5 cycles a product.
 */
#ifndef STETHOS_FAST_LAYER_CONVOLUTION_ARMV6M_H
#define STETHOS_FAST_LAYER_CONVOLUTION_ARMV6M_H

#include "armv6m.h"

/* clang-format off */
/* Adds the products of the pair of inputs in `pair` with the weights in r4 and r5 to `sum`. */
#define CONVOLUTION_PAIR(pair, sum)                                                                \
    "   sxth r6, " pair "\n   muls r6, r4, r6\n   add " sum ", r6\n"                               \
    "   asrs r6, " pair ", #16\n   muls r6, r5, r6\n   add " sum ", r6\n"

/* Two inputs of each pixel, whose weights are the bytes at `first` and `second`. */
#define CONVOLUTION_STEP(first, second)                                                            \
    "   ldrb r4, [r0, #" first "]\n   sxtb r4, r4\n"                                               \
    "   ldrb r5, [r0, #" second "]\n   sxtb r5, r5\n"                                              \
    "   ldmia r1!, {r2, r3}\n" CONVOLUTION_PAIR("r2", "r8") CONVOLUTION_PAIR("r3", "r9")           \
    "   ldmia r1!, {r2, r3}\n" CONVOLUTION_PAIR("r2", "r10") CONVOLUTION_PAIR("r3", "r11")

/* The sums of one channel. r0: weights. r1, r7: x and its end. r8-r11: the sums. r12: `sums`. */
STETHOS_ASSEMBLY static void convolution_channel(
    STETHOS_IN_REGISTER const int8_t *weights, STETHOS_IN_REGISTER const int16_t *x,
    STETHOS_IN_REGISTER int32_t depth, STETHOS_IN_REGISTER int32_t *sums) {
    __asm__(
        "   .syntax unified\n"
        ARMV6M_ENTER
        "   push {r4-r7}\n"
        "   mov r12, r3\n"
        "   lsls r2, r2, #3\n"
        "   adds r7, r1, r2\n"
        "   movs r2, #0\n"
        "   mov r8, r2\n"
        "   mov r9, r2\n"
        "   mov r10, r2\n"
        "   mov r11, r2\n"
        "1:\n"
        CONVOLUTION_STEP("0", "2")
        CONVOLUTION_STEP("4", "6")
        "   adds r0, #8\n"
        "   cmp r1, r7\n"
        "   bne 1b\n"
        "   mov r0, r8\n"
        "   mov r1, r9\n"
        "   mov r2, r10\n"
        "   mov r3, r11\n"
        "   mov r4, r12\n"
        "   stmia r4!, {r0-r3}\n"
        "   pop {r4-r7}\n"
        ARMV6M_RETURN);
}
/* clang-format on */

static void convolution_four(const int8_t *weights, const int16_t *x, int32_t depth,
                             int32_t *sums) {
    convolution_channel(weights, x, depth, sums);
    convolution_channel(weights + 1, x, depth, sums + 4);
}

#endif
