#include "stethos.h"

static stethos_state state;
static void on_listen(void *context, const int16_t *samples, size_t count) { /* to the DMA buffer */ }
static const stethos_handlers handlers = {.listen = on_listen};

void listen(const int32_t *samples, size_t count) {
    stethos_init(&state, STETHOS_INPUT_48000_HZ, &handlers, NULL);
    stethos_set_mode(&state, STETHOS_MODE_BELL);
    stethos_set_volume(&state, STETHOS_DB(20));
    stethos_push32(&state, samples, count);
}
