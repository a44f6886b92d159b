#include "stethos/internal/murmur/verdict.h"

#include "../arith.h"
#include "stethos/logexp.h"

static int32_t probability_q15(int32_t score_q10) {
    const int32_t limit_q10 = STETHOS_MURMUR_SCORE_LIMIT_Q10; /* 2^14, so the product fits. */
    const int32_t size_q10 = stethos_abs(stethos_clamp(score_q10, -limit_q10, limit_q10));
    const int32_t odds_q16 =
        stethos_exp2_negative_q16((uint32_t)(size_q10 * STETHOS_MURMUR_LOG2_E_Q14) >> 8);
    const int32_t likelier_q15 =
        (int32_t)((UINT32_C(1) << 31) / (uint32_t)(STETHOS_ONE_Q16 + odds_q16));
    return score_q10 < 0 ? STETHOS_ONE_Q15 - likelier_q15 : likelier_q15;
}

void stethos_verdict_decide(stethos_murmur_verdict *verdict, int32_t reason, int32_t score_q10,
                            int32_t threshold_q10) {
    const int present = score_q10 > threshold_q10;
    verdict->verdict = present ? STETHOS_MURMUR_PRESENT : STETHOS_MURMUR_ABSENT;
    if (reason) {
        verdict->verdict = STETHOS_MURMUR_UNKNOWN;
        score_q10 = STETHOS_MURMUR_PRIOR_Q10;
    }
    verdict->systolic = 0;
    verdict->diastolic = 0;
    verdict->score_q10 = score_q10;
    verdict->probability_q15 = probability_q15(score_q10);
    verdict->reason = reason;
    verdict->grade = 0;
}

/* The likeliest of the classes from `first` to `last`, whose scores start with that of class 1. */
static int32_t likeliest(const int32_t *scores, int32_t first, int32_t last) {
    int32_t best = first;
    STETHOS_ROLLED
    for (int32_t other = first + 1; other <= last; other++) {
        best = scores[other - 1] > scores[best - 1] ? other : best;
    }
    return best;
}

void stethos_verdict_classify(stethos_murmur_verdict *verdict, const int32_t *classes,
                              const int32_t *phases) {
    const int32_t systolic = phases[0];
    const int32_t diastolic = phases[1];
    if (systolic > 0 || systolic >= diastolic) {
        verdict->systolic =
            likeliest(classes, STETHOS_MURMUR_EARLY_SYSTOLIC, STETHOS_MURMUR_HOLOSYSTOLIC);
    }
    if (diastolic > 0 || diastolic > systolic) {
        verdict->diastolic =
            likeliest(classes, STETHOS_MURMUR_EARLY_DIASTOLIC, STETHOS_MURMUR_LATE_DIASTOLIC);
    }
}
