/* Calls an export as firmware does, so that the simulator can see how much stack that takes. */
#include "stethos.h"

#define HARNESS_BLOCK 4000
#define HARNESS_LOST 200

typedef void (*harness_handler)(void);

static stethos_state harness_state;

/* The handlers differ from export to export, but all are functions that return nothing. */
static union {
    stethos_handlers by_name;
    harness_handler all[sizeof(stethos_handlers) / sizeof(harness_handler)];
} harness_handlers;

static void harness_ignore(void) {
}

int harness_probe_self_test(void) {
    return stethos_self_test(&harness_state, STETHOS_INPUT_16000_HZ);
}

void harness_probe_recording(const int32_t *samples, size_t count) {
    for (size_t i = 0; i < sizeof harness_handlers.all / sizeof(harness_handler); i++) {
        harness_handlers.all[i] = harness_ignore;
    }
    stethos_init(&harness_state, STETHOS_INPUT_16000_HZ, &harness_handlers.by_name, NULL);
    for (size_t at = 0; at + HARNESS_BLOCK <= count; at += HARNESS_BLOCK) {
        stethos_push32(&harness_state, samples + at, HARNESS_BLOCK - HARNESS_LOST);
        stethos_push_gap(&harness_state, HARNESS_LOST);
    }
    stethos_flush(&harness_state);
}
