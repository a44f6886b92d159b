#include "stethos/bands.h"

#include "arith.h"
#include "log2.h"
#include "loops.h"
#include "rfft.h"

/* The bands end just below half the rate. */
enum { BINS = STETHOS_STFT_BINS - 1 };

STETHOS_HOT static STETHOS_NOINLINE void measure(stethos_bands *self,
                                                 const stethos_spectrum *spectrum) {
    /* The power below each bin. By Parseval's theorem the powers of a spectrum of 14-bit samples
     * sum to about 2^30 at most. */
    int32_t below[BINS + 1], total = 0;
    int32_t *to = below;
    STETHOS_ROLLED
    for (const int16_t *bin = spectrum->bins; to != below + BINS; bin += 8, to += 4) {
        STETHOS_STEPPED(bin);
        STETHOS_STEPPED(to);
        const four_pairs in = load_four(bin, bin + 2, bin + 4, bin + 6);
        stethos_store_alone(to, total);
        stethos_store_alone(to + 1, total = stethos_pair_mac(total, in.a, in.a));
        stethos_store_alone(to + 2, total = stethos_pair_mac(total, in.b, in.b));
        stethos_store_alone(to + 3, total = stethos_pair_mac(total, in.c, in.c));
        total = stethos_pair_mac(total, in.d, in.d);
    }
    *to = total;
    const int32_t scale_q8 = stethos_shift_left(spectrum->exponent, STETHOS_BANDS_BITS + 1);
    const uint8_t *edge = stethos_bands_edges;
    const int16_t *floors_q8 = stethos_bands_floors_q8;
    uint32_t low = *edge++;
    int32_t before = below[low];
    STETHOS_ROLLED
    for (int16_t *at = self->levels_q8; at != self->levels_q8 + STETHOS_BANDS; at++) {
        STETHOS_STEPPED(at);
        uint32_t high = *edge++;
        int32_t floor_q8 = *floors_q8++;
        STETHOS_TOGETHER2(high, floor_q8);
        const uint32_t lift =
            (((uint32_t)total >> 8) * (high - low)) >> (STETHOS_BANDS_RANGE_BITS - 8);
        const uint32_t power = (uint32_t)(below[high] - before);
        before = below[low = high];
        *at = stethos_narrow16(stethos_max(stethos_log2_inline(power + lift) + scale_q8, floor_q8));
    }
}

STETHOS_HOT void stethos_bands_push(stethos_bands *self, const stethos_spectrum *spectra,
                                    size_t count, const stethos_sink *out) {
    for (; count; count--, spectra++) {
        measure(self, spectra);
        stethos_emit(out, self, 1);
    }
}
