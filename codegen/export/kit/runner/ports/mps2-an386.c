/* Arm's MPS2 board with the AN386 image: a Cortex-M4 at 25 MHz. */
#include "cortex_m.h"

#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_CLEAR REGISTER(0x4000400C)
#define UART_DIVIDER REGISTER(0x40004010)
#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)

enum { TX_FULL = 1, RX_FULL = 2, UART_INTERRUPT = 0 };

static int get_byte(void) {
    UART_CLEAR = RX_FULL;
    return UART_STATE & RX_FULL ? (int)(UART_DATA & 0xFF) : -1;
}

static void put_byte(uint8_t byte) {
    while (UART_STATE & TX_FULL) {
    }
    UART_DATA = byte;
}

/* The timer counts down at the core's clock. Under QEMU it follows the time of day, not cycles. */
static uint32_t cycles(void) {
    return ~TIMER_VALUE;
}

const stethos_runner_port *board_open(void) {
    static const stethos_runner_port port = {get_byte, put_byte, cycles};
    UART_DIVIDER = 25000000 / 115200;
    UART_CONTROL = 0xB; /* Send, receive, and interrupt on receiving. */
    ENABLE_INTERRUPTS = 1u << UART_INTERRUPT;
    TIMER_RELOAD = UINT32_MAX;
    TIMER_CONTROL = 1;
    return &port;
}
