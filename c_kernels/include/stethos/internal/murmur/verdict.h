/* Fills those fields of a stethos_murmur_verdict that every detector sets in the same way. */
#ifndef STETHOS_VERDICT_H
#define STETHOS_VERDICT_H

#include "stethos/murmur_verdict.h"

STETHOS_BEGIN

/* Sets all from `verdict` on, with no class and no grade. `reason` is 0 unless it is unknown. */
void stethos_verdict_decide(stethos_murmur_verdict *verdict, int32_t reason, int32_t score_q10,
                            int32_t threshold_q10);

/* Gives the best class of the likelier phase, and of the other too if that is likely. `classes`
 * holds a score for each class, and `phases` the log odds of a systolic and a diastolic murmur. */
void stethos_verdict_classify(stethos_murmur_verdict *verdict, const int32_t *classes,
                              const int32_t *phases);

STETHOS_END

#endif
