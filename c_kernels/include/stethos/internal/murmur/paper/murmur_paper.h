/* Javed et al.'s murmur verdict. An MLP scores each systole and diastole, and the recording's score
 * is the higher of the two states' means. It adds no delay. */
#ifndef STETHOS_MURMUR_PAPER_H
#define STETHOS_MURMUR_PAPER_H

#include "stethos/internal/murmur/paper/maxima.h"
#include "stethos/internal/tables/murmur_tables.h"
#include "stethos/murmur.h"

STETHOS_BEGIN

typedef struct {
    stethos_murmur murmur;
    /* For systole and diastole: the scores, each raised by the limit on them, and their number. */
    int32_t totals_q10[2], counts[2];
} stethos_murmur_paper;

void stethos_murmur_paper_init(stethos_murmur_paper *self, stethos_model detector,
                               stethos_model timing);

/* Emits nothing. */
void stethos_murmur_paper_maxima(stethos_murmur_paper *self, const stethos_part_maxima *maxima,
                                 size_t count, const stethos_sink *out);

/* Takes typical cycles of stethos_spwvd_bands, and emits one stethos_murmur_verdict for each. */
void stethos_murmur_paper_typical(stethos_murmur_paper *self, const stethos_typical *typicals,
                                  size_t count, const stethos_sink *out);

STETHOS_END

#endif
