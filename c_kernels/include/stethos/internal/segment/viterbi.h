/* The default segmenter's search: the cheapest path through the heart's states, given their scores
 * and how long each may last. Where no heart is heard clearly enough, the state is unknown. */
#ifndef STETHOS_VITERBI_H
#define STETHOS_VITERBI_H

#include "stethos/internal/segment/state_logits.h"
#include "stethos/internal/tables/segment_tables.h"
#include "stethos/interval.h"

STETHOS_BEGIN

#define STETHOS_VITERBI_HISTORY (STETHOS_VITERBI_LAG + STETHOS_VITERBI_STRIDE)

/* The most samples from an interval's end to when it is emitted. */
#define STETHOS_VITERBI_DELAY                                                                      \
    ((STETHOS_STATE_LOGITS_LOOKAHEAD + STETHOS_VITERBI_HISTORY) * STETHOS_CONTRAST_STEP)

/* How many steps `open` can slide before it has to be moved back. */
#define STETHOS_VITERBI_SLACK 40

/* What is kept of a step until it is settled. A node is one phase of one tempo. */
typedef struct {
    uint8_t endings[STETHOS_VITERBI_NODES]; /* Each node's length and origin, if it ends here. */
    uint8_t before_idling;
    /* The low half is the kind of state that scored best, and the high half the state on the best
     * path so far. */
    uint8_t leader_and_state;
    uint8_t lead_q4; /* By how much that kind scored best. */
} stethos_viterbi_step;

/* Each cost is in nats, as Q4 in the upper 24 bits, relative to the cost of the idle state. Its low
 * byte is the back-pointer, so one comparison finds both the least cost and where it came from. */
typedef struct {
    /* From `first` on: the cost of being in each node by the steps spent there, less `spent` for
     * its phase. So all of them age by one when `first` moves down. */
    int32_t open[STETHOS_VITERBI_SLACK + STETHOS_VITERBI_MOST_AGES];
    int32_t spent[STETHOS_DIASTOLE];
    size_t first;
    int32_t ended[STETHOS_VITERBI_NODES]; /* The cost of ending each node with the latest step. */
    stethos_viterbi_step steps[STETHOS_VITERBI_HISTORY]; /* A ring of those not yet settled. */
    size_t oldest, pending;
    stethos_rated_interval settled;      /* The settled steps that are not yet emitted. */
    uint32_t leads_q4;                   /* The sum of their leads. */
    uint8_t kinds[1 + STETHOS_DIASTOLE]; /* Only states of another kind lessen a lead. */
    const uint8_t *shortest, *longest;   /* The limits of each node's length. */
    const uint32_t *endings;             /* The cost of each length within them. */
    const uint16_t *pauses; /* Where in `open` each diastole ends, or NULL for no pauses. */
    size_t ages;            /* The sum of `longest`. */
} stethos_viterbi;

/* S1 and S2 are one kind, and so are the two pauses. A heart is then reported, and has a rate,
 * even if its sounds cannot be told apart. It also follows a pause, which it reports as a diastole
 * of STETHOS_VITERBI_LONGEST_INTERVAL steps and then as unknown. */
void stethos_viterbi_init_default(stethos_viterbi *self);

/* These have the durations of the legacy methods. With the first, each state is a kind of its own,
 * so a step is sure only if it can be named. */
void stethos_viterbi_init(stethos_viterbi *self);
void stethos_viterbi_init_unnamed(stethos_viterbi *self);

/* Emits stethos_rated_interval records, whose times are multiples of a step of 80 samples. Known
 * states follow in the order of the cycle. */
void stethos_viterbi_push(stethos_viterbi *self, const stethos_state_logits *steps, size_t count,
                          const stethos_sink *out);

/* Emits the rest, up to the last whole step. Their `known_at` lies beyond the last sample. */
void stethos_viterbi_flush(stethos_viterbi *self, const stethos_sink *out);

/* Emits each interval without its confidence, which is the record of every segmenter. `self` is
 * that record, and needs no initialising. */
void stethos_interval_push(stethos_interval *self, const stethos_rated_interval *rated,
                           size_t count, const stethos_sink *out);

STETHOS_END

#endif
