/* What cortex_m.c needs from a board's file. */
#ifndef STETHOS_CORTEX_M_H
#define STETHOS_CORTEX_M_H

#include "../runner.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define ENABLE_INTERRUPTS REGISTER(0xE000E100)
#define CLEAR_PENDING_INTERRUPTS REGISTER(0xE000E280)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define FPU_FULL_ACCESS (UINT32_C(0xF) << 20)

/* Sets up the UART, and the cycle counter if there is one. The UART's receive interrupt is enabled
 * only to wake the core: it is never taken. */
const stethos_runner_port *board_open(void);

#endif
