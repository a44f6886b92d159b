/* The loops of front_end/block_ops.c for cores with Arm's DSP extension. Each `count` is a positive
 * multiple of eight, or of four for the wave.
 *
 * They are assembly because compilers do not load and store many registers at once. */
#ifndef STETHOS_FAST_BLOCK_OPS_ARM_DSP_H
#define STETHOS_FAST_BLOCK_OPS_ARM_DSP_H

/* clang-format off */
STETHOS_HOT STETHOS_ASSEMBLY static void copy_unrolled(
    STETHOS_IN_REGISTER void *to, STETHOS_IN_REGISTER const void *from,
    STETHOS_IN_REGISTER size_t words) {
    __asm__(
        "   push {r4-r9, lr}\n"
        "1: ldm r1!, {r3-r9, lr}\n"
        "   stm r0!, {r3-r9, lr}\n"
        "   subs r2, #8\n"
        "   bne 1b\n"
        "   pop {r4-r9, pc}\n");
}

/* The same from any address. */
STETHOS_ASSEMBLY static void copy_unaligned_unrolled(
    STETHOS_IN_REGISTER void *to, STETHOS_IN_REGISTER const void *from,
    STETHOS_IN_REGISTER size_t words) {
    __asm__(
        "   push {r4-r9, lr}\n"
        "1: ldr r4, [r1, #4]\n"
        "   ldr r5, [r1, #8]\n"
        "   ldr r6, [r1, #12]\n"
        "   ldr r7, [r1, #16]\n"
        "   ldr r8, [r1, #20]\n"
        "   ldr r9, [r1, #24]\n"
        "   ldr lr, [r1, #28]\n"
        "   ldr r3, [r1], #32\n"
        "   stm r0!, {r3-r9, lr}\n"
        "   subs r2, #8\n"
        "   bne 1b\n"
        "   pop {r4-r9, pc}\n");
}

#define ROUND_AND_STORE(x, offset)                                                                 \
    "   add " #x ", #128\n"                                                                        \
    "   ssat " #x ", #16, " #x ", asr #8\n"                                                        \
    "   strh " #x ", [r0, #" #offset "]\n"

STETHOS_HOT STETHOS_ASSEMBLY static void round_unrolled(
    STETHOS_IN_REGISTER int16_t *to, STETHOS_IN_REGISTER const int32_t *from_q8,
    STETHOS_IN_REGISTER size_t count) {
    __asm__(
        "   push {r4-r7, lr}\n"
        "1: ldm r1!, {r4-r7}\n"
        ROUND_AND_STORE(r4, 0) ROUND_AND_STORE(r5, 2) ROUND_AND_STORE(r6, 4) ROUND_AND_STORE(r7, 6)
        "   ldm r1!, {r4-r7}\n"
        ROUND_AND_STORE(r4, 8) ROUND_AND_STORE(r5, 10) ROUND_AND_STORE(r6, 12)
        ROUND_AND_STORE(r7, 14)
        "   adds r0, #16\n"
        "   subs r2, #8\n"
        "   bne 1b\n"
        "   pop {r4-r7, pc}\n");
}

/* `factor` brings a result to the top half of its word, where adding lr turns the highest bit. */
#define NARROW_PAIR(a, b, offset)                                                                  \
    "   rsb " #a ", r3, " #a ", asr #8\n"                                                          \
    "   rsb " #b ", r3, " #b ", asr #8\n"                                                          \
    "   orr r8, " #a "\n"                                                                          \
    "   orr r8, " #b "\n"                                                                          \
    "   mla " #a ", " #a ", r12, lr\n"                                                             \
    "   mla " #b ", " #b ", r12, lr\n"                                                             \
    "   pkhtb " #a ", " #b ", " #a ", asr #16\n"                                                   \
    "   str " #a ", [r0, #" #offset "]\n"

/* `to` is a multiple of four bytes. Returns the bits that any sample has above `lowest_q8`. */
STETHOS_ASSEMBLY static uint32_t narrow_unrolled(
    STETHOS_IN_REGISTER int16_t *to, STETHOS_IN_REGISTER const int32_t *from,
    STETHOS_IN_REGISTER size_t count, STETHOS_IN_REGISTER int32_t lowest_q8,
    STETHOS_IN_REGISTER uint32_t factor) {
    __asm__(
        "   ldr r12, [sp]\n"
        "   push {r4-r8, lr}\n"
        "   mov lr, #0x80000000\n"
        "   mov r8, #0\n"
        "1: ldm r1!, {r4-r7}\n"
        NARROW_PAIR(r4, r5, 0) NARROW_PAIR(r6, r7, 4)
        "   ldm r1!, {r4-r7}\n"
        NARROW_PAIR(r4, r5, 8) NARROW_PAIR(r6, r7, 12)
        "   adds r0, #16\n"
        "   subs r2, #8\n"
        "   bne 1b\n"
        "   mov r0, r8\n"
        "   pop {r4-r8, pc}\n");
}

/* A fraction times lr, plus r11, is the pair of weights for two neighbouring points. */
#define SUBTRACT_WAVE(x)                                                                           \
    "   lsr r8, r3, #25\n"                                                                         \
    "   ubfx r9, r3, #17, #8\n"                                                                    \
    "   ldr r8, [r2, r8, lsl #1]\n"                                                                \
    "   mla r9, r9, lr, r11\n"                                                                     \
    "   add r3, r12\n"                                                                             \
    "   smuad r8, r8, r9\n"                                                                        \
    "   asr r8, r8, r10\n"                                                                         \
    "   sub " #x ", r8\n"

STETHOS_HOT STETHOS_ASSEMBLY static void subtract_wave_unrolled(
    STETHOS_IN_REGISTER int32_t *x, STETHOS_IN_REGISTER size_t count,
    STETHOS_IN_REGISTER const int16_t *table, STETHOS_IN_REGISTER uint32_t phase,
    STETHOS_IN_REGISTER uint32_t step, STETHOS_IN_REGISTER int shift) {
    __asm__(
        "   push {r4-r11, lr}\n"
        "   ldrd r12, r10, [sp, #36]\n"
        "   mov r11, #256\n"
        "   movw lr, #65535\n"
        "1: ldm r0, {r4-r7}\n"
        SUBTRACT_WAVE(r4) SUBTRACT_WAVE(r5) SUBTRACT_WAVE(r6) SUBTRACT_WAVE(r7)
        "   stm r0!, {r4-r7}\n"
        "   subs r1, #4\n"
        "   bne 1b\n"
        "   pop {r4-r11, pc}\n");
}
/* clang-format on */

#endif
