/* A poor microphone, which makes any sound exercise all of the front end.
 *
 * It turns clean 16-bit samples into what a quiet 32-bit microphone with an offset, mains hum and
 * gaps would give, and pushes that. The self-test and two stages use it. */
#ifndef STETHOS_FAULTS_H
#define STETHOS_FAULTS_H

#include "stethos/front_end.h"
#include "stethos/internal/tables/front_end_tables.h"

STETHOS_BEGIN

typedef struct {
    uint32_t phase;
    uint16_t rate_hz, time; /* The time is within the second. */
} stethos_faults;

void stethos_faults_init(stethos_faults *self, uint16_t rate_hz);
void stethos_faults_push(stethos_faults *self, stethos_front_end *front_end, const int16_t *samples,
                         size_t count, const stethos_sink *out);

/* The two as a stage, which emits either the samples or, if it `reports`, each stethos_status. */
typedef struct {
    stethos_faults faults;
    stethos_front_end front_end;
    const stethos_sink *out;
    uint8_t reports;
} stethos_faulty;

void stethos_faulty_init(stethos_faulty *self, const stethos_microphone_rate *rate, int reports);
void stethos_faulty_push(stethos_faulty *self, const int16_t *samples, size_t count,
                         const stethos_sink *out);
void stethos_faulty_flush(stethos_faulty *self, const stethos_sink *out);

STETHOS_END

#endif
