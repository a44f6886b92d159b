/* depthwise_fours of layer_depthwise.c for cores with Arm's DSP extension and unaligned loads. */
#ifndef STETHOS_FAST_LAYER_DEPTHWISE_ARM_DSP_H
#define STETHOS_FAST_LAYER_DEPTHWISE_ARM_DSP_H

/* A tap takes 17 cycles for four channels, with one read of flash. What follows the taps is
 * layer_finish_plain.
 *
 * r0, r1: the input and the weights. r2, r3: a tap and the end of the taps. r4-r7: the sums.
 * r8: the input's zero point, negated, in both halves. lr: the channel. On the stack: the first
 * tap, `odd_zero`, the output and its end. */
/* clang-format off */
STETHOS_ASSEMBLY static void depthwise_fours(STETHOS_IN_REGISTER const depthwise_pixel *pixel) {
    __asm__(
        "   push {r4-r11, lr}\n"
        "   ldm r0, {r0, r1, r3-r8, lr}\n"
        "   push {r4-r7}\n"
        "   rsb r8, r8, #0\n"
        "   pkhbt r8, r8, r8, lsl #16\n"
        "   .p2align 2\n"
        "1: ldr.w r2, [sp]\n"
        "   .irp sum, r4, r5, r6, r7\n"
        "   movs \\sum, #0\n"
        "   .endr\n"
        "2: ldmia r2!, {r9, r10}\n"
        "   cmp r2, r3\n"
        "   ldr r9, [r0, r9]\n"
        "   ldr r10, [r1, r10]\n"
        "   sxtab16 r11, r8, r9\n"
        "   sxtb16 r12, r10\n"
        "   sxtab16 r9, r8, r9, ror #8\n"
        "   sxtb16 r10, r10, ror #8\n"
        "   smlabb r4, r11, r12, r4\n"
        "   smlatt r6, r11, r12, r6\n"
        "   smlabb r5, r9, r10, r5\n"
        "   smlatt r7, r9, r10, r7\n"
        "   bne 2b\n"
        "   ldr r2, [sp, #4]\n"
        "   .irp sum, r4, r5, r6, r7\n"
        "   ldmia lr!, {r9, r10, r11}\n"
        "   add \\sum, r9\n"
        "   asr r12, \\sum, #31\n"
        "   mov r9, #0x40000000\n"
        "   add r9, r9, r12, lsl #31\n"
        "   smlal r9, r12, \\sum, r10\n"
        "   sub r11, #2\n"
        "   asr r12, r12, r11\n"
        "   add r12, r2\n"
        "   ssat \\sum, #8, r12, asr #1\n"
        "   .endr\n"
        "   ldr r2, [sp, #8]\n"
        "   ldr r9, [sp, #12]\n"
        "   strb r4, [r2]\n"
        "   strb r5, [r2, #1]\n"
        "   strb r6, [r2, #2]\n"
        "   strb r7, [r2, #3]\n"
        "   adds r2, #4\n"
        "   adds r0, #4\n"
        "   adds r1, #4\n"
        "   str r2, [sp, #8]\n"
        "   cmp r2, r9\n"
        "   bne 1b\n"
        "   add sp, #16\n"
        "   pop {r4-r11, pc}\n");
}
/* clang-format on */

#endif
