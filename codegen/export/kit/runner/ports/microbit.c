/* The BBC micro:bit v1: an nRF51822, whose UART is wired to the USB serial port. */
#include "cortex_m.h"

#define START_CRYSTAL REGISTER(0x40000000)
#define GPIO_SET REGISTER(0x50000508)
#define GPIO_CONFIGURE(pin) REGISTER(0x50000700 + 4 * (pin))
#define UART(offset) REGISTER(0x40002000 + (offset))

enum { TX_PIN = 24, RX_PIN = 25, UART_INTERRUPT = 2 };
enum {
    START_RX = 0x000,
    START_TX = 0x008,
    RX_READY = 0x108,
    TX_READY = 0x11C,
    INTERRUPTS = 0x304,
    ENABLE = 0x500,
    SELECT_TX = 0x50C,
    SELECT_RX = 0x514,
    RX_DATA = 0x518,
    TX_DATA = 0x51C,
    BAUD_RATE = 0x524
};

static int get_byte(void) {
    if (!UART(RX_READY)) {
        return -1;
    }
    UART(RX_READY) = 0;
    return (int)(UART(RX_DATA) & 0xFF);
}

static void put_byte(uint8_t byte) {
    UART(TX_READY) = 0;
    UART(TX_DATA) = byte;
    while (!UART(TX_READY)) {
    }
}

const stethos_runner_port *board_open(void) {
    static const stethos_runner_port port = {get_byte, put_byte, NULL};
    START_CRYSTAL = 1;
    GPIO_SET = 1u << TX_PIN;
    GPIO_CONFIGURE(TX_PIN) = 1; /* An output. */
    GPIO_CONFIGURE(RX_PIN) = 0; /* An input. */
    UART(SELECT_TX) = TX_PIN;
    UART(SELECT_RX) = RX_PIN;
    UART(BAUD_RATE) = 0x01D7E000; /* 115,200 */
    UART(ENABLE) = 4;
    UART(INTERRUPTS) = 4; /* On RX_READY. */
    ENABLE_INTERRUPTS = 1u << UART_INTERRUPT;
    UART(START_RX) = 1;
    UART(START_TX) = 1;
    return &port;
}
