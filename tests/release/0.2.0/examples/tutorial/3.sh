cat > bandpass/bandpass.h <<'EOF'
/* A band-pass from 25 to 200 Hz. */
#ifndef BANDPASS_H
#define BANDPASS_H

#include "stethos/base.h"

typedef struct {
    int32_t x1, x2, y1_q14, y2_q14;
} bandpass_state;

void bandpass_state_init(bandpass_state *self);

/* Emits one int16_t in Q-1 per sample. */
void bandpass_state_push(bandpass_state *self, const int16_t *x, size_t count,
                         const stethos_sink *out);

#endif
EOF
cat > bandpass/bandpass.c <<'EOF'
#include "bandpass.h"

#include "arith.h"

#define B0_Q28 32617566
#define A1_Q28 (-468711046)
#define A2_Q28 203200323

void bandpass_state_init(bandpass_state *self) {
    stethos_zero(self, sizeof *self);
}

void bandpass_state_push(bandpass_state *self, const int16_t *x, size_t count,
                         const stethos_sink *out) {
    for (size_t i = 0; i < count; i++) {
        int64_t sum = (int64_t)B0_Q28 * stethos_shift_left(x[i] - self->x2, 14);
        sum -= (int64_t)A1_Q28 * self->y1_q14 + (int64_t)A2_Q28 * self->y2_q14;
        self->x2 = self->x1;
        self->x1 = x[i];
        self->y2_q14 = self->y1_q14;
        self->y1_q14 = (int32_t)((sum + (1 << 27)) >> 28);
        const int16_t record = stethos_saturate16(stethos_round_shift(self->y1_q14, 15));
        stethos_emit(out, &record, 1);
    }
}
EOF
stethos verify --plugin bandpass
