/* A port for the vector runner whose wire is a buffer, for the host and the simulated board. */
#include "../runner/runner.h"

static stethos_runner harness_runner;
static const uint8_t *harness_from, *harness_from_end;
static uint8_t *harness_to, *harness_to_end;

static int harness_get_byte(void) {
    return harness_from == harness_from_end ? -1 : *harness_from++;
}

static void harness_put_byte(uint8_t byte) {
    if (harness_to != harness_to_end) {
        *harness_to++ = byte;
    }
}

void harness_link_open(void *memory, size_t size) {
    static const stethos_runner_port port = {harness_get_byte, harness_put_byte, NULL};
    stethos_runner_init(&harness_runner, &port, memory, size);
}

/* Sends the first `count` bytes of `wire`. The reply follows them, and its length is returned. */
uint32_t harness_link_exchange(uint8_t *wire, size_t count, size_t capacity) {
    harness_from = wire;
    harness_from_end = harness_to = wire + count;
    harness_to_end = wire + capacity;
    stethos_runner_serve(&harness_runner);
    return (uint32_t)(harness_to - harness_from_end);
}
