#include "stethos/internal/listen/earpiece.h"

#include "../arith.h"

void stethos_earpiece_init(stethos_earpiece *self, uint32_t rate_hz) {
    uint32_t common = STETHOS_EARPIECE_DOUBLE_RATE_HZ;
    for (uint32_t rest = rate_hz; rest;) {
        const uint32_t next = common % rest;
        common = rest;
        rest = next;
    }
    stethos_zero(self, sizeof *self);
    self->index = STETHOS_EARPIECE_DOUBLED;
    self->phases = rate_hz / common;
    self->step = STETHOS_EARPIECE_DOUBLE_RATE_HZ / common;
    self->phase_unit_q31 = (UINT32_C(1) << 31) / self->phases;
    self->whole_frame =
        rate_hz == 2 * STETHOS_EARPIECE_DOUBLE_RATE_HZ ? 2 * STETHOS_EARPIECE_DOUBLED : SIZE_MAX;
    for (size_t i = 0; i < STETHOS_EARPIECE_SECTIONS; i++) {
        self->c_q16[i] = stethos_earpiece_coefficients_q16[i];
    }
}

/* A sample of the frame as sixths of a count. It carries the half that rounds the outputs. */
static inline int32_t with_gain(int32_t sample_q11, int32_t gain_q26) {
    return (int32_t)(((int64_t)sample_q11 * gain_q26) >> 32) + STETHOS_EARPIECE_ROUNDING_Q5;
}

#ifdef STETHOS_ARM_DSP
#include "../fast/earpiece_arm_dsp.h"
#else
static inline int32_t all_pass(int32_t x, int32_t x1, int32_t y1, int16_t c_q16) {
    return x1 + stethos_mul_32x16(x - y1, c_q16);
}

int32_t stethos_earpiece_double(stethos_earpiece *self, const int32_t *frame, int32_t *doubled) {
    int32_t peak = 0;
    STETHOS_ROLLED
    for (size_t i = 0; i < STETHOS_EARPIECE_FRAME; i++) {
        const int32_t x = frame[i];
        const int32_t even = all_pass(x, self->input, self->even_first, self->c_q16[0]);
        const int32_t odd = all_pass(x, self->input, self->odd_first, self->c_q16[2]);
        self->even_second = all_pass(even, self->even_first, self->even_second, self->c_q16[1]);
        self->odd_second = all_pass(odd, self->odd_first, self->odd_second, self->c_q16[3]) +
                           (odd - self->odd_second);
        self->input = x;
        self->even_first = even;
        self->odd_first = odd;
        *doubled++ = self->even_second;
        *doubled++ = self->odd_second;
        peak = stethos_max(peak, (int32_t)stethos_size_bits(self->even_second));
        peak = stethos_max(peak, (int32_t)stethos_size_bits(self->odd_second));
    }
    return peak;
}

/* The spline at 0 and at 1/2, which is all that 16 kHz needs, with the bits of the general case. */
static void play_frame(int32_t *history_q5, const stethos_ramp *ramp, int16_t *out) {
    int32_t a = history_q5[0];
    int32_t b = history_q5[1];
    int32_t c = history_q5[2];
    int32_t gain_q26 = ramp->gain_q26;
    STETHOS_ROLLED
    for (size_t i = 0; i < STETHOS_EARPIECE_DOUBLED; i++) {
        gain_q26 += ramp->step_q26;
        const int32_t d = with_gain(ramp->frame_q11[i], gain_q26);
        *out++ = stethos_narrow16((a + 4 * b + c) >> STETHOS_EARPIECE_BITS);
        *out++ = stethos_narrow16((a + d + 23 * (b + c)) >> (STETHOS_EARPIECE_BITS + 3));
        a = b;
        b = c;
        c = d;
    }
    history_q5[0] = a;
    history_q5[1] = b;
    history_q5[2] = c;
}
#endif

static STETHOS_NOINLINE void refill(stethos_earpiece *self, const stethos_ramp *ramp) {
    int32_t gain_q26 = ramp->gain_q26;
    for (size_t i = 0; i < STETHOS_EARPIECE_HISTORY; i++) {
        self->sixths_q5[i] = self->sixths_q5[STETHOS_EARPIECE_DOUBLED + i];
    }
    STETHOS_ROLLED
    for (size_t i = 0; i < STETHOS_EARPIECE_DOUBLED; i++) {
        gain_q26 += ramp->step_q26;
        self->sixths_q5[STETHOS_EARPIECE_HISTORY + i] = with_gain(ramp->frame_q11[i], gain_q26);
    }
    self->index -= STETHOS_EARPIECE_DOUBLED;
}

size_t stethos_earpiece_take(stethos_earpiece *self, const stethos_ramp *ramp, size_t count,
                             int16_t *out) {
    if (count < self->whole_frame) {
        refill(self, ramp);
        return 0;
    }
    play_frame(self->sixths_q5 + STETHOS_EARPIECE_DOUBLED, ramp, out);
    return 2 * STETHOS_EARPIECE_DOUBLED;
}

size_t stethos_earpiece_play(stethos_earpiece *self, size_t count, int16_t *out) {
    const uint32_t phases = self->phases;
    const uint32_t step = self->step;
    const uint32_t phase_unit_q31 = self->phase_unit_q31;
    uint32_t phase = self->phase;
    size_t index = self->index;
    int16_t *at = out;
    int16_t *const end = out + count;
    STETHOS_ROLLED
    for (; at != end && index < STETHOS_EARPIECE_DOUBLED; index++) {
        /* The samples are within 2^18, so no sum comes near 2^31. Each product with t also halves,
         * which these coefficients make up for. */
        const int32_t *x = self->sixths_q5 + index;
        const int32_t cubic = 8 * (x[3] - x[0] + 3 * (x[1] - x[2]));
        const int32_t square = 12 * (x[0] - 2 * x[1] + x[2]);
        const int32_t linear = 6 * (x[2] - x[0]);
        const int32_t constant = x[0] + 4 * x[1] + x[2];
        STETHOS_ROLLED
        for (; phase < phases && at != end; phase += step) {
            const int16_t t_q15 = (int16_t)((phase * phase_unit_q31) >> 16);
            int32_t y = stethos_mul_32x16(cubic, t_q15);
            y = stethos_mul_32x16(square + y, t_q15);
            y = stethos_mul_32x16(linear + y, t_q15);
            *at++ = stethos_narrow16((constant + y) >> STETHOS_EARPIECE_BITS);
        }
        if (phase < phases) {
            break;
        }
        phase -= phases;
    }
    self->phase = phase;
    self->index = (uint32_t)index;
    return (size_t)(at - out);
}
