/* Decimation from 16 kHz for cores with Arm's DSP extension, as in polyphase_arm_dsp.h.
 *
 * Every fourth tap of that filter is 0, but for the middle one. So half of its pairs hold only one
 * tap. Two such taps, half a window apart, are joined in one pair, and so are their samples. */
#ifndef STETHOS_FAST_POLYPHASE_16000_ARM_DSP_H
#define STETHOS_FAST_POLYPHASE_16000_ARM_DSP_H

typedef char stethos_16_khz_has_64_taps[STETHOS_MICROPHONE_16000_LENGTH == 64 ? 1 : -1];

/* This is a macro of the assembler, since C99 allows a string only 4,095 characters. */
/* clang-format off */
#define POLYPHASE_SUMS(a, b, c, d, taps)                                                           \
    "   stethos_sums " #a ", " #b ", " #c ", " #d ", " #taps "\n"

/* The first joined pair of taps is in lr, and the middle tap in r3. They start an output's sum. */
#define POLYPHASE_START(sum, pair)                                                                 \
    "   smulbb r12, " #pair ", r3\n"                                                               \
    "   pkhtb " #pair ", " #pair ", " #sum ", asr #16\n"                                           \
    "   smlad " #sum ", " #pair ", lr, r12\n"

#define POLYPHASE_JOINED(tap, a, b, c, d)                                                          \
    "   ldr r3, [sp, #4 * " #tap "]\n"                                                             \
    "   ldr r12, [r1, #8 * (" #tap " + 3)]\n"                                                      \
    "   ldr " #d ", [r1, #8 * (" #tap " + 11)]\n"                                                  \
    "   pkhtb " #d ", " #d ", r12, asr #16\n"                                                      \
    POLYPHASE_SUMS(a, b, c, d, r3)

/* Two of the pairs that hold two taps. */
#define POLYPHASE_WHOLE(tap, a, b, c, d, e)                                                        \
    "   ldr r3, [sp, #32 + 4 * " #tap "]\n"                                                        \
    "   ldr lr, [sp, #36 + 4 * " #tap "]\n"                                                        \
    "   ldr " #d ", [r1, #4 + 8 * (" #tap " + 3)]\n"                                               \
    "   ldr " #e ", [r1, #4 + 8 * (" #tap " + 4)]\n"                                               \
    POLYPHASE_SUMS(a, b, c, d, r3)                                                                 \
    POLYPHASE_SUMS(b, c, d, e, lr)

/* The taps are first put on the stack, where they do not wait for flash: the 8 joined pairs, the 16
 * whole ones, and the middle tap.
 *
 * r0, r2: the end of `out`, and `out`. r1: samples. r4-r7: the sums. r8-r12: pairs of samples. */
STETHOS_HOT STETHOS_ASSEMBLY static void fours_16000(
    STETHOS_IN_REGISTER const int16_t *taps_q15, STETHOS_IN_REGISTER const int16_t *x,
    STETHOS_IN_REGISTER int32_t *out, STETHOS_IN_REGISTER size_t count,
    STETHOS_IN_REGISTER int shift, STETHOS_IN_REGISTER int32_t base) {
    __asm__(
        "   .macro stethos_sums a, b, c, d, taps\n"
        "   smlad r4, \\a, \\taps, r4\n"
        "   smlad r5, \\b, \\taps, r5\n"
        "   smlad r6, \\c, \\taps, r6\n"
        "   smlad r7, \\d, \\taps, r7\n"
        "   .endm\n"
        "   push {r4-r11, lr}\n"
        "   sub sp, #100\n"
        "   ldr r4, [r0, #64]\n"
        "   str r4, [sp, #96]\n"
        "   mov r12, sp\n"
        "   add lr, sp, #32\n"
        "1: ldr r5, [r0, #4]\n"
        "   ldr r6, [r0, #64]\n"
        "   ldr r7, [r0, #68]\n"
        "   ldr r4, [r0], #8\n"
        "   str r5, [r12, #32]\n"
        "   str r7, [r12, #64]\n"
        "   pkhtb r4, r6, r4, asr #16\n"
        "   str r4, [r12], #4\n"
        "   cmp r12, lr\n"
        "   bne 1b\n"
        "   add r0, r2, r3, lsl #2\n"
        "2: ldr r4, [r1]\n"
        "   ldr r5, [r1, #8]\n"
        "   ldr r6, [r1, #16]\n"
        "   ldr r7, [r1, #24]\n"
        "   ldr r8, [r1, #64]\n"
        "   ldr r9, [r1, #72]\n"
        "   ldr r10, [r1, #80]\n"
        "   ldr r11, [r1, #88]\n"
        "   ldr r3, [sp, #96]\n"
        "   ldr lr, [sp]\n"
        POLYPHASE_START(r4, r8)
        POLYPHASE_START(r5, r9)
        POLYPHASE_START(r6, r10)
        POLYPHASE_START(r7, r11)
        POLYPHASE_JOINED(1, r9, r10, r11, r8)
        POLYPHASE_JOINED(2, r10, r11, r8, r9)
        POLYPHASE_JOINED(3, r11, r8, r9, r10)
        POLYPHASE_JOINED(4, r8, r9, r10, r11)
        POLYPHASE_JOINED(5, r9, r10, r11, r8)
        POLYPHASE_JOINED(6, r10, r11, r8, r9)
        POLYPHASE_JOINED(7, r11, r8, r9, r10)
        "   ldr r8, [r1, #4]\n"
        "   ldr r9, [r1, #12]\n"
        "   ldr r10, [r1, #20]\n"
        POLYPHASE_WHOLE(0, r8, r9, r10, r11, r12)
        POLYPHASE_WHOLE(2, r10, r11, r12, r8, r9)
        POLYPHASE_WHOLE(4, r12, r8, r9, r10, r11)
        POLYPHASE_WHOLE(6, r9, r10, r11, r12, r8)
        POLYPHASE_WHOLE(8, r11, r12, r8, r9, r10)
        POLYPHASE_WHOLE(10, r8, r9, r10, r11, r12)
        POLYPHASE_WHOLE(12, r10, r11, r12, r8, r9)
        POLYPHASE_WHOLE(14, r12, r8, r9, r10, r11)
        "   ldr r3, [sp, #136]\n"
        "   ldr r8, [sp, #140]\n"
        "   adds r1, #32\n"
        "   .irp sum, r4, r5, r6, r7\n"
        "   asrs \\sum, r3\n"
        "   add \\sum, r8\n"
        "   .endr\n"
        "   stm r2!, {r4-r7}\n"
        "   cmp r2, r0\n"
        "   bne 2b\n"
        "   add sp, #100\n"
        "   pop {r4-r11, pc}\n"
        "   .purgem stethos_sums\n");
}
/* clang-format on */

#endif
