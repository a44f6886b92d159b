/* Decimation from 16 kHz for the Cortex-M0 and M0+.
 *
 * That filter is symmetric, so two samples are added before they are multiplied. Every fourth of
 * its taps is 0, but for the middle one. So 25 products give an output, in place of 64. */
#ifndef STETHOS_FAST_POLYPHASE_16000_ARMV6M_H
#define STETHOS_FAST_POLYPHASE_16000_ARMV6M_H

#include "armv6m.h"

typedef char stethos_16_khz_has_64_taps[STETHOS_MICROPHONE_16000_LENGTH == 64 ? 1 : -1];

/* One tap's share of an output, whose samples lie `index` bytes after those of the first. */
/* clang-format off */
#define POLYPHASE_FOLD(index, sum)                                                                 \
    "   ldrsh r5, [r1, " index "]\n"                                                               \
    "   ldrsh r6, [r2, " index "]\n"                                                               \
    "   adds r5, r5, r6\n"                                                                         \
    "   muls r5, r4, r5\n"                                                                         \
    "   add " sum ", r5\n"

/* r0: taps. r1, r2: the first output's two samples, which move towards each other. r4: a tap. r7:
 * zero. r8-r11: four outputs. r12, lr: `out` and its end. */
STETHOS_HOT STETHOS_ASSEMBLY static void fours_16000(
    STETHOS_IN_REGISTER const int16_t *taps_q15, STETHOS_IN_REGISTER const int16_t *x,
    STETHOS_IN_REGISTER int32_t *out, STETHOS_IN_REGISTER size_t count,
    STETHOS_IN_REGISTER int shift, STETHOS_IN_REGISTER int32_t base) {
    __asm__(
        "   .syntax unified\n"
        ARMV6M_ENTER
        "   push {r4-r7}\n"
        "   mov r12, r2\n"
        "   lsls r3, r3, #2\n"
        "   adds r3, r2, r3\n"
        "   mov lr, r3\n"
        "   movs r7, #0\n"
        "1: mov r8, r7\n"
        "   mov r9, r7\n"
        "   mov r10, r7\n"
        "   mov r11, r7\n"
        "   movs r2, #128\n"
        "   adds r2, r1, r2\n"
        "2: .irp at, 2, 4, 6\n"
        "   adds r1, #2\n"
        "   subs r2, #2\n"
        "   movs r3, #\\at\n"
        "   ldrsh r4, [r0, r3]\n"
        POLYPHASE_FOLD("r7", "r8")
        "   movs r3, #8\n"
        POLYPHASE_FOLD("r3", "r9")
        "   movs r3, #16\n"
        POLYPHASE_FOLD("r3", "r10")
        "   movs r3, #24\n"
        POLYPHASE_FOLD("r3", "r11")
        "   .endr\n"
        "   adds r0, #8\n"
        "   adds r1, #2\n"
        "   subs r2, #2\n"
        "   cmp r1, r2\n"
        "   bne 2b\n"
        /* They have met at the middle tap. */
        "   ldrsh r4, [r0, r7]\n"
        "   mov r3, r12\n"
        "   ldr r2, [sp, #36]\n"
        "   ldr r6, [sp, #40]\n"
        "   .irp sum, r8, r9, r10, r11\n"
        "   ldrsh r5, [r1, r7]\n"
        "   adds r1, #8\n"
        "   muls r5, r4, r5\n"
        "   add r5, \\sum\n"
        "   asrs r5, r2\n"
        "   adds r5, r5, r6\n"
        "   stmia r3!, {r5}\n"
        "   .endr\n"
        "   mov r12, r3\n"
        "   subs r0, #64\n"
        "   subs r1, #64\n"
        "   cmp r3, lr\n"
        "   beq 3f\n"
        "   b 1b\n"
        "3: pop {r4-r7}\n"
        ARMV6M_RETURN);
}
/* clang-format on */

#endif
