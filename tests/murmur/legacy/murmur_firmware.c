/* Firmware as it was written for release 0.1.0: it prints each verdict's members of that time. */
#include <stdio.h>

#include "stethos.h"

static void on_murmur(void *context, const stethos_murmur_verdict *records, size_t count) {
    (void)context;
    for (; count; count--, records++) {
        printf("%ld %ld %ld %d %d %ld %ld %ld\n", (long)records->end, (long)records->found,
               (long)records->clean, records->verdict == STETHOS_MURMUR_PRESENT,
               records->systolic == STETHOS_MURMUR_HOLOSYSTOLIC, (long)records->diastolic,
               (long)records->score_q10, (long)records->probability_q15);
    }
}

int main(void) {
    static stethos_state state;
    static const stethos_handlers handlers = {.murmur = on_murmur};
    int16_t block[256];
    size_t count;

    stethos_init(&state, STETHOS_INPUT_16000_HZ, &handlers, NULL);
    while ((count = fread(block, sizeof *block, 256, stdin)) > 0) {
        stethos_push(&state, block, count);
    }
    stethos_flush(&state);
    return 0;
}
