/* The MLP's fast paths for cores with Arm's DSP extension.
 *
 * In a layer of 8, 10 or 12 inputs all of x stays in registers, and a unit takes about 19 cycles.
 */
#ifndef STETHOS_FAST_MLP_ARM_DSP_H
#define STETHOS_FAST_MLP_ARM_DSP_H

static inline int16_t mlp_relu(int32_t x) {
    int32_t unit;
    __asm__("usat %0, %2, %1" : "=r"(unit) : "r"(x), "I"(STETHOS_MLP_UNIT_BITS));
    return (int16_t)unit;
}

#define MLP_QUOTE(text) #text
#define MLP_TEXT(macro) MLP_QUOTE(macro)

/* r0: weights. r1: biases. r3: `shift`, and above it the units that are left. r4 to `last`: x.
 * `more` adds the pairs after the third to the sum in lr, and `store` writes that out through r2.
 */
/* clang-format off */
#define STATIC_LAYER(name, width, last, more, store)                                               \
    STETHOS_ASSEMBLY static void name(STETHOS_IN_REGISTER const stethos_layer *layer,              \
        STETHOS_IN_REGISTER const int16_t *x, STETHOS_IN_REGISTER void *out) {                     \
        __asm__(                                                                                   \
            "   push {r4-" last ", r10, r11, lr}\n"                                                \
            "   ldm r1, {r4-" last "}\n"                                                           \
            "   ldm r0, {r0, r1, r3}\n"                                                            \
            "   sub r3, r3, #0x10000\n"                                                            \
            "   .p2align 2\n"                                                                      \
            "1: ldr.w lr, [r1], #4\n"                                                              \
            "   ldr.w r11, [r0, #4]\n"                                                             \
            "   ldr.w r12, [r0, #8]\n"                                                             \
            "   ldr.w r10, [r0], #2 * " width "\n"                                                 \
            "   smlad lr, r10, r4, lr\n"                                                           \
            "   smlad lr, r11, r5, lr\n"                                                           \
            "   smlad lr, r12, r6, lr\n"                                                           \
            more                                                                                   \
            "   asr lr, lr, r3\n"                                                                  \
            store                                                                                  \
            "   subs r3, r3, #0x10000\n"                                                           \
            "   bcs 1b\n"                                                                          \
            "   pop {r4-" last ", r10, r11, pc}\n");                                               \
    }

#define MLP_MORE_8 "ldr r10, [r0, #-4]\n smlad lr, r10, r7, lr\n"
#define MLP_MORE_10 "ldmdb r0, {r10, r11}\n smlad lr, r10, r7, lr\n smlad lr, r11, r8, lr\n"
#define MLP_MORE_12                                                                                \
    "ldmdb r0, {r10-r12}\n smlad lr, r10, r7, lr\n smlad lr, r11, r8, lr\n smlad lr, r12, r9, lr\n"
#define MLP_LINEAR "str lr, [r2], #4\n"
#define MLP_RELU "usat lr, #" MLP_TEXT(STETHOS_MLP_UNIT_BITS) ", lr\n strh lr, [r2], #2\n"

STATIC_LAYER(mlp_linear8, "8", "r7", MLP_MORE_8, MLP_LINEAR)
STATIC_LAYER(mlp_linear10, "10", "r8", MLP_MORE_10, MLP_LINEAR)
STATIC_LAYER(mlp_linear12, "12", "r9", MLP_MORE_12, MLP_LINEAR)
STATIC_LAYER(mlp_relu8, "8", "r7", MLP_MORE_8, MLP_RELU)
STATIC_LAYER(mlp_relu10, "10", "r8", MLP_MORE_10, MLP_RELU)
STATIC_LAYER(mlp_relu12, "12", "r9", MLP_MORE_12, MLP_RELU)

#define MLP_BY_WIDTH(of_8, of_10, of_12, wide)                                                     \
    (layer->width == 10   ? of_10(layer, x, out)                                                   \
     : layer->width == 8  ? of_8(layer, x, out)                                                    \
     : layer->width == 12 ? of_12(layer, x, out)                                                   \
                          : wide)
/* clang-format on */

#endif
