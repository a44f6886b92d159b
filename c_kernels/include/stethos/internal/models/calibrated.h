/* Calibrated probabilities from a classifier's scores. The code generator writes these tables. */
#ifndef STETHOS_CALIBRATED_H
#define STETHOS_CALIBRATED_H

#include "stethos/base.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

/* Each class has a curve of straight lines through points. Two classes share one. */
typedef struct {
    const int32_t *x;       /* of all curves; each rises from INT32_MIN to INT32_MAX */
    const int32_t *y_q16;   /* a probability, or a logit that is less than 2^14 in size */
    const uint32_t *starts; /* of each curve, and then the end of the last */
    uint16_t classes, outputs;
    uint8_t response; /* one of STETHOS_RESPONSE_* */
    uint8_t gives_logits;
    int8_t shift; /* takes a score to Q16; from -31 to 31 */
} stethos_calibration;

/* Adds each class's probability to its sum. `work` holds a value for each class. */
void stethos_calibrate(const stethos_calibration *calibration, const int32_t *scores, int32_t *work,
                       int32_t *sums_q15);

STETHOS_END

#endif
