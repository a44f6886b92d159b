/* The start and the end of an assembly function that uses every register of a Cortex-M0 or M0+.
 *
 * These cores cannot push or pop r8 to r11, so those go by way of r4 to r7. */
#ifndef STETHOS_FAST_ARMV6M_H
#define STETHOS_FAST_ARMV6M_H

/* clang-format off */
/* Saves r4 to r7, and copies r8 to r11 into them. The function pushes those next. */
#define ARMV6M_ENTER                                                                               \
    "   push {r4-r7, lr}\n"                                                                        \
    "   mov r4, r8\n"                                                                              \
    "   mov r5, r9\n"                                                                              \
    "   mov r6, r10\n"                                                                             \
    "   mov r7, r11\n"

/* Returns, after the function has popped those copies into r4 to r7 again. */
#define ARMV6M_RETURN                                                                              \
    "   mov r8, r4\n"                                                                              \
    "   mov r9, r5\n"                                                                              \
    "   mov r10, r6\n"                                                                             \
    "   mov r11, r7\n"                                                                             \
    "   pop {r4-r7, pc}\n"
/* clang-format on */

#endif
