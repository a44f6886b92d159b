/* The spike remover's search through 16-bit samples, for cores with Arm's DSP extension.
 *
 * It is assembly because neighbouring loads overlap on the M4, and compilers separate them. */
#ifndef STETHOS_FAST_SPIKES_ARM_DSP_H
#define STETHOS_FAST_SPIKES_ARM_DSP_H

/* clang-format off */

/* r3 holds the pair (-1, 1), so this gives the step within a pair plus the threshold. */
#define JOIN_STEP(pair)                                                                            \
    "   smlad " #pair ", " #pair ", r3, r2\n"                                                      \
    "   orrs r4, " #pair "\n"

/* Returns the first group of 16 samples that has a large step, or else `end`. There is at least one
 * group, at any address. */
STETHOS_HOT STETHOS_ASSEMBLY static const int16_t *skip_smooth_groups(
    STETHOS_IN_REGISTER const int16_t *samples, STETHOS_IN_REGISTER const int16_t *end,
    STETHOS_IN_REGISTER int32_t threshold) {
    __asm__(
        "   push {r4-r9, lr}\n"
        "   mvn r3, #0\n"
        "   lsrs r3, #15\n"
        "   .p2align 2\n"
        "1: ldr r4, [r0]\n"
        "   ldr r5, [r0, #4]\n"
        "   ldr r6, [r0, #8]\n"
        "   ldr r7, [r0, #12]\n"
        "   ldr r8, [r0, #16]\n"
        "   ldr r9, [r0, #20]\n"
        "   ldr r12, [r0, #24]\n"
        "   ldr lr, [r0, #28]\n"
        "   smlad r4, r4, r3, r2\n"
        JOIN_STEP(r5) JOIN_STEP(r6) JOIN_STEP(r7) JOIN_STEP(r8) JOIN_STEP(r9) JOIN_STEP(r12)
        JOIN_STEP(lr)
        "   cmp r4, r2, lsl #1\n"
        "   bhs 2f\n"
        "   adds r0, #32\n"
        "   cmp r0, r1\n"
        "   bne 1b\n"
        "2: pop {r4-r9, pc}\n");
}
/* clang-format on */

#endif
