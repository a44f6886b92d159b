/* packed_mlp.c for cores with Arm's DSP extension. */
#ifndef STETHOS_FAST_PACKED_MLP_ARM_DSP_H
#define STETHOS_FAST_PACKED_MLP_ARM_DSP_H

#define PACKED_QUOTE(text) #text
#define PACKED_TEXT(macro) PACKED_QUOTE(macro)

/* Starts the next four units at their biases, or returns. */
#define PACKED_NEXT                                                                                \
    "   cmp r0, r10\n"                                                                             \
    "   itt ne\n"                                                                                  \
    "   ldmiane r0!, {r4-r7}\n"                                                                    \
    "   bxne r12\n"                                                                                \
    "   add sp, #16\n"                                                                             \
    "   pop {r4-r11, pc}\n"

/* A step takes four inputs and four words of weights: 16 products in 19 cycles, in 72 bytes of
 * code. The loop holds four steps, and is entered at the one that makes the last round a whole one.
 *
 * r0: values. r1, r2: x and its end. r3: `out`. r4-r7: the sums. On the stack: the start of x, the
 * shift, the end of the values, and the loop's entry. A shift reads only its register's low byte.
 */
/* clang-format off */
STETHOS_HOT STETHOS_ASSEMBLY void stethos_packed_layer_run(
    STETHOS_IN_REGISTER const stethos_packed_layer *layer, STETHOS_IN_REGISTER const int16_t *x,
    STETHOS_IN_REGISTER void *out) {
    __asm__(
        "   push {r4-r11, lr}\n"
        "   ldm r0, {r0, r4, r9, r10}\n"
        "   mov r3, r2\n"
        "   add r10, r0, r10, lsl #1\n"
        "   add r2, r1, r4, lsl #1\n"
        "   adr r12, 20f\n"
        "   rsbs r4, r4, #0\n"
        "   and r4, r4, #12\n"
        "   add r4, r4, r4, lsl #3\n"
        "   add r12, r12, r4, lsl #1\n"
        "   orr r12, r12, #1\n"
        "   push {r1, r9, r10, r12}\n"
        "   ldmia r0!, {r4-r7}\n"
        "   bx r12\n"
        "   .p2align 2\n"
        "20: .rept 4\n"
        "   ldr.w r9, [r1, #4]\n"
        "   ldr.w r8, [r1], #8\n"
        "   ldr.w r11, [r0, #4]\n"
        "   ldr.w r12, [r0, #8]\n"
        "   ldr.w lr, [r0, #12]\n"
        "   ldr.w r10, [r0], #16\n"
        "   smlad r5, r11, r9, r5\n"
        "   sxtb16 r11, r11\n"
        "   smlad r5, r10, r8, r5\n"
        "   sxtb16 r10, r10\n"
        "   smlad r7, r12, r8, r7\n"
        "   sxtb16 r12, r12\n"
        "   smlad r7, lr, r9, r7\n"
        "   sxtb16 lr, lr\n"
        "   smlad r4, r10, r8, r4\n"
        "   smlad r4, r11, r9, r4\n"
        "   smlad r6, r12, r8, r6\n"
        "   smlad r6, lr, r9, r6\n"
        "   .endr\n"
        "   cmp r1, r2\n"
        "   bne 20b\n"
        "   ldm sp, {r1, r9, r10, r12}\n"
        "   subs r5, r5, r4\n"
        "   subs r7, r7, r6\n"
        "   adds r11, r9, #8\n"
        "   asr.w r4, r4, r9\n"
        "   asr.w r5, r5, r11\n"
        "   asr.w r6, r6, r9\n"
        "   asr.w r7, r7, r11\n"
        "   bpl 4f\n"
        "   usat r4, #" PACKED_TEXT(STETHOS_MLP_UNIT_BITS) ", r4\n"
        "   usat r5, #" PACKED_TEXT(STETHOS_MLP_UNIT_BITS) ", r5\n"
        "   usat r6, #" PACKED_TEXT(STETHOS_MLP_UNIT_BITS) ", r6\n"
        "   usat r7, #" PACKED_TEXT(STETHOS_MLP_UNIT_BITS) ", r7\n"
        "   strh r5, [r3, #2]\n"
        "   strh r6, [r3, #4]\n"
        "   strh r7, [r3, #6]\n"
        "   strh r4, [r3], #8\n"
        PACKED_NEXT
        "4: str r5, [r3, #4]\n"
        "   str r6, [r3, #8]\n"
        "   str r7, [r3, #12]\n"
        "   str r4, [r3], #16\n"
        PACKED_NEXT);
}

/* r2, r3: a word of weights for the first two units, and one for the other two. r12, lr: the two
 * inputs that they meet, from each row. */
#define PACKED_PAIR_PRODUCTS                                                                       \
    "   smlad r5, r2, r12, r5\n"                                                                   \
    "   smlad r9, r2, lr, r9\n"                                                                    \
    "   sxtb16 r2, r2\n"                                                                           \
    "   smlad r7, r3, r12, r7\n"                                                                   \
    "   smlad r11, r3, lr, r11\n"                                                                  \
    "   sxtb16 r3, r3\n"                                                                           \
    "   smlad r4, r2, r12, r4\n"                                                                   \
    "   smlad r8, r2, lr, r8\n"                                                                    \
    "   smlad r6, r3, r12, r6\n"                                                                   \
    "   smlad r10, r3, lr, r10\n"

/* Starts the next four units at their biases, or returns. */
#define PACKED_PAIR_NEXT                                                                           \
    "   ldr r12, [sp, #12]\n"                                                                      \
    "   ldr r1, [sp, #16]\n"                                                                       \
    "   ldr lr, [sp, #24]\n"                                                                       \
    "   str r2, [sp]\n"                                                                            \
    "   str r3, [sp, #4]\n"                                                                        \
    "   cmp r0, r12\n"                                                                             \
    "   beq 5f\n"                                                                                  \
    PACKED_PAIR_START

#define PACKED_PAIR_START                                                                          \
    "   ldmia r0!, {r4-r7}\n"                                                                      \
    "   mov r8, r4\n"                                                                              \
    "   mov r9, r5\n"                                                                              \
    "   mov r10, r6\n"                                                                             \
    "   mov r11, r7\n"                                                                             \
    "   bx lr\n"

typedef char stethos_packed_row_is_72_bytes[STETHOS_PACKED_ROW == 36 ? 1 : -1];

/* A step takes four inputs of each row and four words of weights: 32 products in 30 cycles, in 112
 * bytes of code. The loop holds five steps, since more would crowd a cache of 2 KiB.
 *
 * r0: values. r1: the inputs of the loop's first step. r4-r7, r8-r11: each row's sums. On the
 * stack: both outputs, the shift, the end of the values, r1's start and end, and the loop's entry.
 */
STETHOS_HOT STETHOS_ASSEMBLY void stethos_packed_layer_run_pair(
    STETHOS_IN_REGISTER const stethos_packed_layer *layer, STETHOS_IN_REGISTER const int16_t *x,
    STETHOS_IN_REGISTER void *first_out, STETHOS_IN_REGISTER void *second_out) {
    __asm__(
        "   push {r4-r11, lr}\n"
        "   ldm r0, {r0, r4-r6}\n"
        "   add r6, r0, r6, lsl #1\n"
        "   add r7, r1, r4, lsl #1\n"
        "   rsbs r4, r4, #20\n"
        "   it mi\n"
        "   addmi r4, #20\n"
        "   sub r1, r1, r4, lsl #1\n"
        "   adr lr, 20f\n"
        "   mov r8, #112 / 4\n"
        "   mla lr, r4, r8, lr\n"
        "   orr lr, lr, #1\n"
        "   push {r1, r7, lr}\n"
        "   push {r2, r3, r5, r6}\n"
        PACKED_PAIR_START
        "   .p2align 2\n"
        "20: .irp at, 0, 8, 16, 24, 32\n"
        "   ldr.w r2, [r0, #4]\n"
        "   ldr.w r3, [r0, #12]\n"
        "   ldr.w r12, [r1, #\\at + 4]\n"
        "   ldr.w lr, [r1, #\\at + 76]\n"
        PACKED_PAIR_PRODUCTS
        "   ldr.w r12, [r1, #\\at]\n"
        "   ldr.w lr, [r1, #\\at + 72]\n"
        "   ldr.w r3, [r0, #8]\n"
        "   ldr.w r2, [r0], #16\n"
        PACKED_PAIR_PRODUCTS
        "   .endr\n"
        "   ldr r2, [sp, #20]\n"
        "   adds r1, #40\n"
        "   cmp r1, r2\n"
        "   bne 20b\n"
        "   ldm sp, {r2, r3, r12}\n"
        "   subs r5, r5, r4\n"
        "   subs r7, r7, r6\n"
        "   sub r9, r9, r8\n"
        "   sub r11, r11, r10\n"
        "   adds lr, r12, #8\n"
        "   .irp low, r4, r6, r8, r10\n"
        "   asr.w \\low, \\low, r12\n"
        "   .endr\n"
        "   .irp high, r5, r7, r9, r11\n"
        "   asr.w \\high, \\high, lr\n"
        "   .endr\n"
        "   bpl 4f\n"
        "   .irp unit, r4, r5, r6, r7, r8, r9, r10, r11\n"
        "   usat \\unit, #" PACKED_TEXT(STETHOS_MLP_UNIT_BITS) ", \\unit\n"
        "   .endr\n"
        "   strh r5, [r2, #2]\n"
        "   strh r6, [r2, #4]\n"
        "   strh r7, [r2, #6]\n"
        "   strh r4, [r2], #8\n"
        "   strh r9, [r3, #2]\n"
        "   strh r10, [r3, #4]\n"
        "   strh r11, [r3, #6]\n"
        "   strh r8, [r3], #8\n"
        PACKED_PAIR_NEXT
        "4: stmia r2!, {r4-r7}\n"
        "   stmia r3!, {r8-r11}\n"
        PACKED_PAIR_NEXT
        "5: add sp, #28\n"
        "   pop {r4-r11, pc}\n");
}

/* Four features at a time, and then the rest. */
STETHOS_HOT STETHOS_ASSEMBLY void stethos_packed_inputs(
    STETHOS_IN_REGISTER const int32_t *features, STETHOS_IN_REGISTER size_t count,
    STETHOS_IN_REGISTER int shift, STETHOS_IN_REGISTER int16_t *out) {
    __asm__(
        "   push {r4-r7}\n"
        "   subs r1, #4\n"
        "   bcc 2f\n"
        "1: ldmia r0!, {r4-r7}\n"
        "   .irp value, r4, r5, r6, r7\n"
        "   asrs \\value, r2\n"
        "   ssat \\value, #" PACKED_TEXT(STETHOS_PACKED_INPUT_BITS) ", \\value\n"
        "   .endr\n"
        "   strh r5, [r3, #2]\n"
        "   strh r6, [r3, #4]\n"
        "   strh r7, [r3, #6]\n"
        "   strh r4, [r3], #8\n"
        "   subs r1, #4\n"
        "   bcs 1b\n"
        "2: adds r1, #4\n"
        "   beq 4f\n"
        "3: ldr r4, [r0], #4\n"
        "   asrs r4, r2\n"
        "   ssat r4, #" PACKED_TEXT(STETHOS_PACKED_INPUT_BITS) ", r4\n"
        "   strh r4, [r3], #2\n"
        "   subs r1, #1\n"
        "   bne 3b\n"
        "4: pop {r4-r7}\n"
        "   bx lr\n");
}
/* clang-format on */

#endif
