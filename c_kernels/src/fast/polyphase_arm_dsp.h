/* Decimation by an even factor for cores with Arm's DSP extension.
 *
 * Four outputs are summed at once. Their windows lie `step` samples apart, so among the pairs that
 * are `step` apart, each one that is loaded serves all four: 8 products for 2 aligned loads. */
#ifndef STETHOS_FAST_POLYPHASE_ARM_DSP_H
#define STETHOS_FAST_POLYPHASE_ARM_DSP_H

/* clang-format off */

/* Two taps, whose four loads are neighbours. The samples move through five registers. */
#define POLYPHASE_TWO(step, tap, a, b, c, d, e)                                                    \
    "   ldr r3, [r0, #2 * " #step " * " #tap "]\n"                                                 \
    "   ldr lr, [r0, #2 * " #step " * (" #tap " + 1)]\n"                                           \
    "   ldr " #d ", [r1, #2 * " #step " * (" #tap " + 3)]\n"                                       \
    "   ldr " #e ", [r1, #2 * " #step " * (" #tap " + 4)]\n"                                       \
    "   smlad r4, " #a ", r3, r4\n"                                                                \
    "   smlad r5, " #b ", r3, r5\n"                                                                \
    "   smlad r6, " #c ", r3, r6\n"                                                                \
    "   smlad r7, " #d ", r3, r7\n"                                                                \
    "   smlad r4, " #b ", lr, r4\n"                                                                \
    "   smlad r5, " #c ", lr, r5\n"                                                                \
    "   smlad r6, " #d ", lr, r6\n"                                                                \
    "   smlad r7, " #e ", lr, r7\n"

typedef char stethos_span_is_16[POLYPHASE_SPAN == 16 ? 1 : -1];

/* It is assembly because neighbouring loads overlap on the M4, and compilers part them.
 *
 * r0: taps. r1: samples. r2: the passes left, one for each pair in a step. r3, lr: pairs of taps.
 * r4-r7: the sums. r8-r12: pairs of samples. On the stack: `out` and its end. */
#define STATIC_FOURS(name, step)                                                                   \
    STETHOS_HOT STETHOS_ASSEMBLY static void name(                                                 \
        STETHOS_IN_REGISTER const int16_t *taps_q15, STETHOS_IN_REGISTER const int16_t *x,         \
        STETHOS_IN_REGISTER int32_t *out, STETHOS_IN_REGISTER size_t count,                        \
        STETHOS_IN_REGISTER int shift, STETHOS_IN_REGISTER int32_t base) {                         \
        __asm__(                                                                                   \
            "   add r3, r2, r3, lsl #2\n"                                                          \
            "   push {r2-r11, lr}\n"                                                               \
            "1: movs r4, #0\n"                                                                     \
            "   movs r5, #0\n"                                                                     \
            "   movs r6, #0\n"                                                                     \
            "   movs r7, #0\n"                                                                     \
            "   movs r2, #" #step " / 2\n"                                                         \
            "   .p2align 2\n"                                                                      \
            "2: ldr r8, [r1]\n"                                                                    \
            "   ldr r9, [r1, #2 * " #step "]\n"                                                    \
            "   ldr r10, [r1, #4 * " #step "]\n"                                                   \
            POLYPHASE_TWO(step, 0, r8, r9, r10, r11, r12)                                          \
            POLYPHASE_TWO(step, 2, r10, r11, r12, r8, r9)                                          \
            POLYPHASE_TWO(step, 4, r12, r8, r9, r10, r11)                                          \
            POLYPHASE_TWO(step, 6, r9, r10, r11, r12, r8)                                          \
            POLYPHASE_TWO(step, 8, r11, r12, r8, r9, r10)                                          \
            POLYPHASE_TWO(step, 10, r8, r9, r10, r11, r12)                                         \
            POLYPHASE_TWO(step, 12, r10, r11, r12, r8, r9)                                         \
            POLYPHASE_TWO(step, 14, r12, r8, r9, r10, r11)                                         \
            "   adds r0, #4\n"                                                                     \
            "   adds r1, #4\n"                                                                     \
            "   subs r2, #1\n"                                                                     \
            "   bne 2b\n"                                                                          \
            "   ldr r2, [sp]\n"                                                                    \
            "   ldr r3, [sp, #4]\n"                                                                \
            "   ldr r8, [sp, #44]\n"                                                               \
            "   ldr r9, [sp, #48]\n"                                                               \
            "   .irp sum, r4, r5, r6, r7\n"                                                        \
            "   asr \\sum, \\sum, r8\n"                                                            \
            "   add \\sum, r9\n"                                                                   \
            "   .endr\n"                                                                           \
            "   stm r2!, {r4-r7}\n"                                                                \
            "   str r2, [sp]\n"                                                                    \
            "   subs r0, #2 * " #step "\n"                                                         \
            "   adds r1, #6 * " #step "\n"                                                         \
            "   cmp r2, r3\n"                                                                      \
            "   bne 1b\n"                                                                          \
            "   pop {r2-r11, pc}\n");                                                              \
    }
/* clang-format on */

#endif
