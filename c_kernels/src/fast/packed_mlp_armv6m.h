/* stethos_packed_layer_run of packed_mlp.c for the Cortex-M0 and M0+. */
#ifndef STETHOS_FAST_PACKED_MLP_ARMV6M_H
#define STETHOS_FAST_PACKED_MLP_ARMV6M_H

#include "armv6m.h"

typedef char stethos_units_have_13_bits[STETHOS_MLP_UNIT_BITS == 13 ? 1 : -1];

/* The value in r2 meets the input `x`, and adds to two sums. */
/* clang-format off */
#define PACKED_VALUE(x, low, both)                                                                 \
    "   sxtb r3, r2\n   muls r3, " x ", r3\n   add " low ", r3\n"                                  \
    "   muls r2, " x ", r2\n   add " both ", r2\n"

/* One word of weights, which meets the inputs `even` and `odd`. */
#define PACKED_WORD(even, odd, low, both)                                                          \
    "   ldmia r0!, {r2}\n"                                                                         \
    "   sxtb r3, r2\n   muls r3, " even ", r3\n   add " low ", r3\n"                               \
    "   sxth r3, r2\n   muls r3, " even ", r3\n   add " both ", r3\n"                              \
    "   asrs r2, r2, #16\n"                                                                        \
    PACKED_VALUE(odd, low, both)

/* The input in r4 meets the four units' weights, `at` bytes into the step. */
#define PACKED_INPUT(at)                                                                           \
    "   ldrh r2, [r0, #" at "]\n   sxth r2, r2\n"                                                  \
    PACKED_VALUE("r4", "r8", "r9")                                                                 \
    "   ldrh r2, [r0, #" at " + 8]\n   sxth r2, r2\n"                                              \
    PACKED_VALUE("r4", "r10", "r11")

/* The same for each of the two inputs in `pair` that is not 0. */
#define PACKED_UNLESS_ZERO(pair, at)                                                               \
    "   lsls r4, " pair ", #16\n"                                                                  \
    "   beq 8f\n"                                                                                  \
    "   sxth r4, " pair "\n"                                                                       \
    PACKED_INPUT(at)                                                                               \
    "8: asrs r4, " pair ", #16\n"                                                                  \
    "   beq 9f\n"                                                                                  \
    PACKED_INPUT(at " + 2")                                                                        \
    "9:\n"

/* Starts four units at their biases, and at the first input. */
#define PACKED_START                                                                               \
    "   ldmia r0!, {r4-r7}\n"                                                                      \
    "   mov r8, r4\n"                                                                              \
    "   mov r9, r5\n"                                                                              \
    "   mov r10, r6\n"                                                                             \
    "   mov r11, r7\n"                                                                             \
    "   ldr r1, [sp]\n"

/* Turns the sums into the four units' values in r4-r7. r1 gets `out`. */
#define PACKED_FINISH                                                                              \
    "   mov r4, r8\n"                                                                              \
    "   mov r5, r9\n"                                                                              \
    "   mov r6, r10\n"                                                                             \
    "   mov r7, r11\n"                                                                             \
    "   subs r5, r5, r4\n"                                                                         \
    "   subs r7, r7, r6\n"                                                                         \
    "   asrs r5, r5, #8\n"                                                                         \
    "   asrs r7, r7, #8\n"                                                                         \
    "   ldr r2, [sp, #4]\n"                                                                        \
    "   .irp unit, r4, r5, r6, r7\n"                                                               \
    "   asrs \\unit, r2\n"                                                                         \
    "   .endr\n"                                                                                   \
    "   mov r1, lr\n"

/* Keeps r1 as `out`, and goes to `label` if no units are left. */
#define PACKED_IF_DONE(label)                                                                      \
    "   mov lr, r1\n"                                                                              \
    "   ldr r2, [sp, #8]\n"                                                                        \
    "   cmp r0, r2\n"                                                                              \
    "   beq " label "\n"

/* A hidden layer takes about 4 cycles a product. The last layer's inputs have passed a relu, so it
 * gains by skipping those that are 0.
 *
 * r0: values. r1, r12: x and its end. r8-r11: the sums. lr: `out`. On the stack: the start of x,
 * the shift, and the end of the values. A shift reads only its register's low byte. */
STETHOS_HOT STETHOS_ASSEMBLY void stethos_packed_layer_run(
    STETHOS_IN_REGISTER const stethos_packed_layer *layer, STETHOS_IN_REGISTER const int16_t *x,
    STETHOS_IN_REGISTER void *out) {
    __asm__(
        "   .syntax unified\n"
        ARMV6M_ENTER
        "   push {r4-r7}\n"
        "   mov lr, r2\n"
        "   ldm r0, {r0, r2-r4}\n"
        "   lsls r2, r2, #1\n"
        "   adds r2, r1, r2\n"
        "   mov r12, r2\n"
        "   lsls r4, r4, #1\n"
        "   adds r4, r0, r4\n"
        "   push {r1, r3, r4}\n"
        "   cmp r3, #0\n"
        "   bpl 4f\n"

        "1:\n"
        PACKED_START
        "2: ldmia r1!, {r5, r7}\n"
        "   sxth r4, r5\n"
        "   asrs r5, r5, #16\n"
        "   sxth r6, r7\n"
        "   asrs r7, r7, #16\n"
        PACKED_WORD("r4", "r5", "r8", "r9")
        PACKED_WORD("r6", "r7", "r8", "r9")
        PACKED_WORD("r4", "r5", "r10", "r11")
        PACKED_WORD("r6", "r7", "r10", "r11")
        "   cmp r1, r12\n"
        "   bne 2b\n"
        PACKED_FINISH
        "   .irp unit, r4, r5, r6, r7\n"
        "   asrs r2, \\unit, #13\n"
        "   beq 3f\n"
        "   asrs \\unit, \\unit, #31\n"
        "   mvns \\unit, \\unit\n"
        "   lsrs \\unit, \\unit, #32 - 13\n"
        "3: strh \\unit, [r1]\n"
        "   adds r1, #2\n"
        "   .endr\n"
        PACKED_IF_DONE("6f")
        "   b 1b\n"

        "6: add sp, #12\n"
        "   pop {r4-r7}\n"
        ARMV6M_RETURN

        "4:\n"
        PACKED_START
        "5: ldmia r1!, {r5, r7}\n"
        PACKED_UNLESS_ZERO("r5", "0")
        PACKED_UNLESS_ZERO("r7", "4")
        "   adds r0, #16\n"
        "   cmp r1, r12\n"
        "   bne 5b\n"
        PACKED_FINISH
        "   stmia r1!, {r4-r7}\n"
        PACKED_IF_DONE("6b")
        "   b 4b\n");
}
/* clang-format on */

#endif
