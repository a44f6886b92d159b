/* open_and_end of viterbi.c for Thumb-2 cores. Its loads stand together, where they overlap. */
#ifndef STETHOS_FAST_VITERBI_ARM_DSP_H
#define STETHOS_FAST_VITERBI_ARM_DSP_H

#define VITERBI_QUOTE(text) #text
#define VITERBI_TEXT(macro) VITERBI_QUOTE(macro)

/* Adds their costs of ending to two lengths' costs, and keeps the best in r5. */
/* clang-format off */
#define VITERBI_TWO(first, second, endings)                                                        \
    "   uxtah r6, " first ", " endings "\n"                                                        \
    "   add r7, " second ", " endings ", lsr #16\n"                                                \
    "   cmp r6, r5\n"                                                                              \
    "   it lt\n"                                                                                   \
    "   movlt r5, r6\n"                                                                            \
    "   cmp r7, r5\n"                                                                              \
    "   it lt\n"                                                                                   \
    "   movlt r5, r7\n"

/* The loop takes four lengths. If a node has two more, they go first.
 *
 * r0: the end of the node's costs, and r4: the next ones. r1, r8: `ended` and its end. */
STETHOS_HOT STETHOS_ASSEMBLY static void open_and_end(
    STETHOS_IN_REGISTER int32_t *open, STETHOS_IN_REGISTER int32_t *ended,
    STETHOS_IN_REGISTER const uint32_t *endings, STETHOS_IN_REGISTER const uint8_t *shortest,
    STETHOS_IN_REGISTER const uint8_t *longest) {
    __asm__(
        "   push {r4-r11, lr}\n"
        "   ldr r12, [sp, #36]\n"
        "   add r8, r1, #4 * " VITERBI_TEXT(STETHOS_VITERBI_NODES) "\n"
        "   .p2align 2\n"
        "1: ldrb r4, [r3], #1\n"
        "   ldrb r5, [r12], #1\n"
        "   ldr r6, [r1]\n"
        "   str r6, [r0]\n"
        "   subs r7, r5, r4\n"
        "   add r4, r0, r4, lsl #2\n"
        "   add r0, r0, r5, lsl #2\n"
        "   mvn r5, #0x80000000\n"
        "   lsls r7, r7, #30\n"
        "   bmi 2f\n"
        "   ldr r6, [r4, #-4]\n"
        "   ldr r7, [r4], #8\n"
        "   ldr lr, [r2], #4\n"
        VITERBI_TWO("r6", "r7", "lr")
        "   cmp r4, r0\n"
        "   bhi 3f\n"
        "   .p2align 2\n"
        "2: ldr r6, [r4, #-4]\n"
        "   ldr r9, [r4, #4]\n"
        "   ldr r10, [r4, #8]\n"
        "   ldr r11, [r2, #4]\n"
        "   ldr r7, [r4], #16\n"
        "   ldr lr, [r2], #8\n"
        VITERBI_TWO("r6", "r7", "lr")
        VITERBI_TWO("r9", "r10", "r11")
        "   cmp r4, r0\n"
        "   bls 2b\n"
        "3: str r5, [r1], #4\n"
        "   cmp r1, r8\n"
        "   bne 1b\n"
        "   pop {r4-r11, pc}\n");
}
/* clang-format on */

#endif
