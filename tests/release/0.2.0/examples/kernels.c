#include "stethos/analytic.h"
#include "stethos/band_snr.h"
#include "stethos/bands.h"
#include "stethos/base.h"
#include "stethos/biquad.h"
#include "stethos/dc.h"
#include "stethos/decimate.h"
#include "stethos/denoise.h"
#include "stethos/dwt.h"
#include "stethos/emd.h"
#include "stethos/fir.h"
#include "stethos/front_end.h"
#include "stethos/heart_rate.h"
#include "stethos/interval.h"
#include "stethos/kalman.h"
#include "stethos/listen.h"
#include "stethos/lms.h"
#include "stethos/logexp.h"
#include "stethos/lung.h"
#include "stethos/lung_features.h"
#include "stethos/lung_spectrum.h"
#include "stethos/magnitude.h"
#include "stethos/microphone.h"
#include "stethos/model.h"
#include "stethos/murmur.h"
#include "stethos/noise.h"
#include "stethos/resynthesis.h"
#include "stethos/rfft.h"
#include "stethos/spwvd.h"
#include "stethos/stft.h"
#include "stethos/swt.h"
#include "stethos/typical_cycle.h"
#include "stethos/warp.h"

void filter(const int32_t *coefficients_q30, const int16_t *samples, size_t count, int16_t *out) {
    static stethos_biquad_history history[2];
    stethos_biquad filter;
    stethos_biquad_init(&filter, coefficients_q30, 2, history);
    stethos_biquad_run(&filter, samples, count, out);
}

void transform(const int16_t *filters_q15, const int32_t *samples, size_t count, int32_t *out) {
    static int32_t history[STETHOS_SWT_HISTORY(8, 3)];
    stethos_swt swt;
    stethos_swt_init(&swt, filters_q15, 8, 3, history);
    stethos_swt_run(&swt, samples, count, out); /* out has 4 * count values */
}
