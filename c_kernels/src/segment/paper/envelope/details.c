#include "stethos/internal/segment/paper/envelope/details.h"

void stethos_details_init_approximation(stethos_decimate *filter) {
    stethos_decimate_init(filter, stethos_details_approximation_q15,
                          STETHOS_DETAILS_APPROXIMATION_TAPS, STETHOS_DETAILS_FACTOR);
}

void stethos_details_init(stethos_decimate *filter) {
    stethos_decimate_init(filter, stethos_details_band_q15, STETHOS_DETAILS_BAND_TAPS, 1);
}
