/* The inner loops of layer_convolution.c for cores with Arm's DSP extension. */
#ifndef STETHOS_FAST_LAYER_CONVOLUTION_ARM_DSP_H
#define STETHOS_FAST_LAYER_CONVOLUTION_ARM_DSP_H

static STETHOS_INLINE int32_t convolution_word(const int8_t *at) {
    int32_t word;
    __builtin_memcpy(&word, at, sizeof word);
    return word;
}

/* Bytes 0 and 2 of a word as a pair. */
static STETHOS_INLINE stethos_pair convolution_even(int32_t word) {
    return __sxtb16(word);
}

/* Bytes 1 and 3. Not every compiler joins the rotation to the extension by itself. */
static STETHOS_INLINE stethos_pair convolution_odd(int32_t word) {
    stethos_pair pair;
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(pair) : "r"(word));
    return pair;
}

static void convolution_spread(const int8_t *patch, int32_t depth, int16_t *columns) {
    STETHOS_ROLLED
    for (const int8_t *end = patch + depth; patch != end; patch += 4, columns += 16) {
        const int32_t word = convolution_word(patch);
        stethos_pair_store(columns, convolution_even(word));
        stethos_pair_store(columns + 8, convolution_odd(word));
    }
}

static void convolution_one(const int8_t *weights, const int8_t *x, int32_t depth, int32_t *sums) {
    int32_t first = 0, second = 0;
    STETHOS_ROLLED
    for (const int8_t *end = x + depth; x != end; x += 4, weights += 8) {
        const int32_t word = convolution_word(x);
        const int32_t for_even = convolution_word(weights), for_odd = convolution_word(weights + 4);
        const stethos_pair even = convolution_even(word), odd = convolution_odd(word);
        first = stethos_pair_mac(first, even, convolution_even(for_even));
        second = stethos_pair_mac(second, even, convolution_odd(for_even));
        first = stethos_pair_mac(first, odd, convolution_even(for_odd));
        second = stethos_pair_mac(second, odd, convolution_odd(for_odd));
    }
    sums[0] = first;
    sums[1] = second;
}

/* clang-format off */
/* Adds the products of the weights in r12 and lr with the inputs in r2 and r3 to four sums. */
#define CONVOLUTION_PRODUCTS(a, b, c, d)                                                           \
    "   smlad " a ", r2, r12, " a "\n   smlad " c ", r2, lr, " c "\n"                              \
    "   smlad " b ", r3, r12, " b "\n   smlad " d ", r3, lr, " d "\n"

/* A round of the loop takes four inputs: 32 products in 38 cycles, with two reads of flash.
 *
 * r0, r1: the weights and x, each a word behind, so that a round's last load can advance it.
 * r4-r11: the sums. On the stack: where r0 ends, and `sums`. */
STETHOS_ASSEMBLY static void convolution_four(
    STETHOS_IN_REGISTER const int8_t *weights, STETHOS_IN_REGISTER const int16_t *x,
    STETHOS_IN_REGISTER int32_t depth, STETHOS_IN_REGISTER int32_t *sums) {
    __asm__(
        "   subs r0, #4\n"
        "   subs r1, #4\n"
        "   add r2, r0, r2, lsl #1\n"
        "   push {r2-r11, lr}\n"
        "   .irp sum, r4, r5, r6, r7, r8, r9, r10, r11\n"
        "   movs \\sum, #0\n"
        "   .endr\n"
        "   .p2align 2\n"
        "1: ldr r12, [r0, #4]\n"
        "   ldr r2, [r1, #4]\n"
        "   ldr r3, [r1, #8]\n"
        "   sxtb16 lr, r12, ror #8\n"
        "   sxtb16 r12, r12\n"
        CONVOLUTION_PRODUCTS("r4", "r5", "r8", "r9")
        "   ldr r2, [r1, #12]\n"
        "   ldr r3, [r1, #16]\n"
        CONVOLUTION_PRODUCTS("r6", "r7", "r10", "r11")
        "   ldr r12, [r0, #8]!\n"
        "   ldr lr, [sp]\n"
        "   ldr r2, [r1, #20]\n"
        "   ldr r3, [r1, #24]\n"
        "   cmp r0, lr\n"
        "   sxtb16 lr, r12, ror #8\n"
        "   sxtb16 r12, r12\n"
        CONVOLUTION_PRODUCTS("r4", "r5", "r8", "r9")
        "   ldr r2, [r1, #28]\n"
        "   ldr r3, [r1, #32]!\n"
        CONVOLUTION_PRODUCTS("r6", "r7", "r10", "r11")
        "   bne 1b\n"
        "   ldr r3, [sp, #4]\n"
        "   add sp, #8\n"
        "   stm r3, {r4-r11}\n"
        "   pop {r4-r11, pc}\n");
}
/* clang-format on */

#endif
