/* The vector runner: lets `stethos vectors check DIR --port PORT` run the library on a board.
 *
 *     static const stethos_runner_port port = {get_byte, put_byte, NULL};
 *     static stethos_runner runner;
 *     static uint64_t memory[48 * 1024 / 8];
 *
 *     stethos_runner_init(&runner, &port, memory, sizeof memory);
 *     for (;;) {
 *         stethos_runner_serve(&runner);
 *     }
 *
 * Build runner.c and pipelines.c with the library. The computer never sends while the board is
 * busy, so a polled UART with no flow control will do. */
#ifndef STETHOS_RUNNER_H
#define STETHOS_RUNNER_H

#include "stethos/base.h"

STETHOS_BEGIN

#define STETHOS_RUNNER_SAMPLES 256

typedef struct {
    /* The next byte, or a negative number if there is none. It may wait for one. */
    int (*get_byte)(void);
    /* Sends a byte, and waits for room if it must. */
    void (*put_byte)(uint8_t byte);
    /* A counter that goes up by one each cycle and wraps at 2^32, such as DWT->CYCCNT; or NULL. */
    uint32_t (*cycles)(void);
} stethos_runner_port;

/* Its members are private. */
typedef struct {
    const stethos_runner_port *port;
    uint8_t *memory;
    size_t size, used, received;
    uint32_t reply_crc;
    uint8_t sequence, escaped;
    int16_t request[1 + STETHOS_RUNNER_SAMPLES + 2];
} stethos_runner;

/* The pipelines take turns in `memory`, as many at a time as fit, so more makes a check faster. One
 * that does not fit by itself is reported as not checked, with the size that it needs. */
void stethos_runner_init(stethos_runner *self, const stethos_runner_port *port, void *memory,
                         size_t size);

/* Answers requests until get_byte has no byte. The next call carries on from there. */
void stethos_runner_serve(stethos_runner *self);

STETHOS_END

#endif
