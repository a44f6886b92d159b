/* Start-up for the runner on a bare Cortex-M. It gets all the RAM that cortex_m.ld leaves over. */
#include "cortex_m.h"

extern uint32_t stack_top[], data_image[], data_start[], data_end[], bss_end[], ram_end[];

void reset(void);
void *memcpy(void *to, const void *from, size_t size);

/* For a Cortex-M0 at -O0 or -Og, GCC copies structs with this, and no libc is linked. `used` keeps
 * it through link-time optimisation, and `volatile` keeps the loop from becoming a call. */
__attribute__((used, weak)) void *memcpy(void *to, const void *from, size_t size) {
    volatile uint8_t *bytes = to;
    for (size_t i = 0; i < size; i++) {
        bytes[i] = ((const uint8_t *)from)[i];
    }
    return to;
}

static STETHOS_NOINLINE void run(void) {
    static stethos_runner runner;
    volatile uint32_t *to = data_start;
    for (const uint32_t *from = data_image; to != data_end;) {
        *to++ = *from++;
    }
    while (to != bss_end) {
        *to++ = 0;
    }
    __asm__ volatile("cpsid i");
    stethos_runner_init(&runner, board_open(), bss_end, (uintptr_t)ram_end - (uintptr_t)bss_end);
    for (;;) {
        CLEAR_PENDING_INTERRUPTS = UINT32_MAX;
        stethos_runner_serve(&runner);
        __asm__ volatile("wfi");
    }
}

/* With an FPU, the compiler may keep integers in its registers, so it is turned on first. */
void reset(void) {
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
    run();
}

static void halt(void) {
    for (;;) {
    }
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} vectors = {stack_top, reset, halt, halt};
