cat > detector/stages.py <<'EOF'
from pathlib import Path

import joblib
import numpy as np

from stethos.codegen import convert
from stethos.plugin import Record, Stage, Streaming, scaled, stage

from .features import features

HERE = Path(__file__).parent
FOREST = convert(*joblib.load(HERE / "forest.joblib"), input_bits=-1, score_bits=15)


def probability(envelope, model):
    return model.scores(features(envelope))[:, 1]


DETECTOR = Stage(
    name="detector",
    folder=HERE,
    source="detector",
    inputs={"push": stage("envelope")},
    models=(FOREST.slot("sounds"),),
    c=Streaming("detector_state"),
    record=Record(np.int32),
    reference=probability,
    fixed=probability,
    to_float=scaled(15),
    meaning="Every 10 ms, the probability in Q15 that 30 ms ago was inside S1 or S2.",
)
EOF
cat > detector/detector.h <<'EOF'
#ifndef DETECTOR_H
#define DETECTOR_H

#include "stethos/base.h"

#define DETECTOR_HOP 40
#define DETECTOR_LEVELS 8

typedef struct {
    int32_t levels[DETECTOR_LEVELS];
    int32_t seen;
} detector_state;

void detector_state_init(detector_state *self);
void detector_state_push(detector_state *self, const int16_t *envelope, size_t count,
                         const stethos_sink *out);

#endif
EOF
cat > detector/detector.c <<'EOF'
#include "detector.h"

#include "arith.h"
#include "stethos/models/sounds.h"

void detector_state_init(detector_state *self) {
    stethos_zero(self, sizeof *self);
}

void detector_state_push(detector_state *self, const int16_t *envelope, size_t count,
                         const stethos_sink *out) {
    for (size_t i = 0; i < count; i++) {
        if (++self->seen < DETECTOR_HOP) {
            continue;
        }
        self->seen = 0;
        for (size_t k = 1; k < DETECTOR_LEVELS; k++) {
            self->levels[k - 1] = self->levels[k];
        }
        self->levels[DETECTOR_LEVELS - 1] = envelope[i];
        int32_t scores_q15[STETHOS_SOUNDS_MODEL_OUTPUTS];
        stethos_sounds_model(self->levels, scores_q15);
        stethos_emit(out, &scores_q15[1], 1);
    }
}
EOF
