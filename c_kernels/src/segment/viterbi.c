#include "stethos/internal/segment/viterbi.h"

#include "../loops.h"

/* No cost overflows. A node can always be entered from idling for SWITCH, and left for it at the
 * same cost, so no cost strays from 0 by more than a few transition costs for each step of one
 * state and of the slack: 2^27. */
enum {
    PHASES = 4,
    STEP = STETHOS_CONTRAST_STEP,
    STATE_UNIT = 16,
    NODES = STETHOS_VITERBI_NODES,
    TEMPOS = NODES / PHASES,
    IDLING = NODES,
    HISTORY = STETHOS_VITERBI_HISTORY,
    UNIT = 1 << STETHOS_VITERBI_POINTER_BITS,
    ORIGINS = 1 << STETHOS_VITERBI_ORIGIN_BITS
};

enum { FROM_SAME, FROM_FASTER, FROM_SLOWER, FROM_IDLE };

static const int32_t IDLE = STETHOS_VITERBI_IDLE_Q4 * UNIT;
static const int32_t SWITCH = STETHOS_VITERBI_SWITCH_Q4 * UNIT;
static const int32_t EDGE = STETHOS_VITERBI_EDGE_Q4 * UNIT;
static const int32_t TEMPO = STETHOS_VITERBI_TEMPO_Q4 * UNIT;

/* With `unnamed`, S1 and S2 are one kind of state, and so are the two pauses. */
static void start(stethos_viterbi *self, int unnamed) {
    stethos_zero(self, sizeof *self);
    self->first = STETHOS_VITERBI_SLACK;
    STETHOS_ROLLED
    for (size_t age = 0; age < STETHOS_VITERBI_MOST_AGES; age++) {
        self->open[self->first + age] = EDGE;
    }
    STETHOS_ROLLED
    for (size_t node = 0; node < NODES; node++) {
        self->ended[node] = EDGE;
    }
    for (size_t state = 0; state <= PHASES; state++) {
        self->kinds[state] = (uint8_t)state;
    }
    if (unnamed) {
        self->kinds[STETHOS_S2] = STETHOS_S1;
        self->kinds[STETHOS_DIASTOLE] = STETHOS_SYSTOLE;
    }
}

void stethos_viterbi_init_default(stethos_viterbi *self) {
    start(self, 1);
    self->shortest = stethos_viterbi_shortest;
    self->longest = stethos_viterbi_longest;
    self->endings = stethos_viterbi_endings;
    self->ages = STETHOS_VITERBI_AGES;
    self->pauses = stethos_viterbi_pauses;
}

static void start_legacy(stethos_viterbi *self, int unnamed) {
    start(self, unnamed);
    self->shortest = stethos_viterbi_legacy_shortest;
    self->longest = stethos_viterbi_legacy_longest;
    self->endings = stethos_viterbi_legacy_endings;
    self->ages = STETHOS_VITERBI_LEGACY_AGES;
}

void stethos_viterbi_init(stethos_viterbi *self) {
    start_legacy(self, 0);
}

void stethos_viterbi_init_unnamed(stethos_viterbi *self) {
    start_legacy(self, 1);
}

static stethos_viterbi_step *pending_step(stethos_viterbi *self, size_t number) {
    const size_t row = self->oldest + number;
    return self->steps + (row >= HISTORY ? row - HISTORY : row);
}

static inline uint8_t leader_of(const stethos_viterbi_step *step) {
    return step->leader_and_state % STATE_UNIT;
}

static inline uint8_t state_of(const stethos_viterbi_step *step) {
    return step->leader_and_state / STATE_UNIT;
}

static inline void set_state(stethos_viterbi_step *step, size_t state) {
    step->leader_and_state = (uint8_t)(leader_of(step) + state * STATE_UNIT);
}

static size_t phase_before(size_t node) {
    return node % PHASES ? node - 1 : node + PHASES - 1;
}

/* Turns one step's logits into the cost of each state, and notes which kind leads by how much.
 * Returns how much more the step costs in a pause than in a diastole. */
static int32_t step_costs(const uint8_t *kinds, const int32_t *logits_q10, int32_t *costs,
                          stethos_viterbi_step *step) {
    int32_t best_q4 = INT32_MIN, lead_q4 = STETHOS_VITERBI_SURE_Q4;
    uint8_t leader = 0;
    for (size_t state = 0; state <= PHASES; state++) {
        costs[state] =
            stethos_round_shift(logits_q10[state], STETHOS_SCORE_BITS - STETHOS_VITERBI_BITS);
        if (costs[state] > best_q4) {
            best_q4 = costs[state];
            leader = kinds[state];
        }
    }
    for (size_t state = 0; state <= PHASES; state++) {
        const int32_t cost_q4 = stethos_min(best_q4 - costs[state], STETHOS_VITERBI_CEILING_Q4);
        if (kinds[state] != leader) {
            lead_q4 = stethos_min(lead_q4, cost_q4);
        }
        costs[state] = cost_q4 * UNIT;
    }
    step->leader_and_state = leader;
    step->lead_q4 = (uint8_t)lead_q4;
    costs[STETHOS_UNKNOWN] += IDLE;
    const int32_t in_pause = costs[STETHOS_DIASTOLE];
    /* The middle of a long diastole sounds like no heart at all. A pause has no such excuse. */
    costs[STETHOS_DIASTOLE] = stethos_min(costs[STETHOS_DIASTOLE], costs[STETHOS_UNKNOWN] + IDLE);
    return in_pause - costs[STETHOS_DIASTOLE];
}

/* Lets each diastole that has reached its longest length stay there for one more step. Its
 * back-pointer counts those steps, until the length is more than all that are pending. */
STETHOS_HOT static STETHOS_NOINLINE void prolong(stethos_viterbi *self, int32_t cost) {
    int32_t *const open = self->open + self->first;
    const uint8_t *longest = self->longest + PHASES - 1;
    STETHOS_ROLLED
    for (const uint16_t *at = self->pauses; at != self->pauses + TEMPOS; at++, longest += PHASES) {
        const int32_t staying = open[*at] + cost, arriving = open[*at - 1];
        if (staying < arriving) {
            const int32_t length = *longest + (staying & (UNIT - 1)) / ORIGINS;
            open[*at - 1] = stethos_min(arriving, staying + (length <= HISTORY ? ORIGINS : 0));
        }
    }
}

static inline int32_t cheapest_entry(int32_t faster, int32_t same, int32_t slower) {
    const int32_t change = stethos_min(faster, slower + (FROM_SLOWER - FROM_FASTER));
    return stethos_min(stethos_min(same, change + (TEMPO + FROM_FASTER)), SWITCH + FROM_IDLE);
}

/* Finds the cheapest way into each node, counted as in `open`. Returns that into idling. */
STETHOS_HOT static STETHOS_NOINLINE int32_t choose_entries(const stethos_viterbi *self,
                                                           int32_t *entries,
                                                           uint8_t *before_idling) {
    const int32_t *ended = self->ended;
    int32_t stopping = -SWITCH; /* Its low byte is the node. */
    STETHOS_ROLLED
    for (int32_t phase = 0; phase < PHASES; phase++) {
        int32_t *entry = entries + (phase + 1) % PHASES;
        const int32_t spent = self->spent[(phase + 1) % PHASES];
        int32_t faster = SWITCH, same = ended[phase];
        STETHOS_ROLLED
        for (int32_t node = phase; node < NODES - PHASES; node += PHASES, entry += PHASES) {
            const int32_t slower = ended[node + PHASES];
            *entry = cheapest_entry(faster, same, slower) - spent;
            stopping = stethos_min(stopping, same + node);
            faster = same;
            same = slower;
        }
        *entry = cheapest_entry(faster, same, SWITCH) - spent;
        stopping = stethos_min(stopping, same + NODES - PHASES + phase);
    }
    *before_idling = stopping < -SWITCH ? (uint8_t)stopping : (uint8_t)IDLING;
    return (stopping & -UNIT) + SWITCH;
}

/* Moves `open` back to the end of its room, so that it can go on sliding down with each step. */
static STETHOS_NOINLINE void slide_back(stethos_viterbi *self) {
    int32_t *open = self->open + self->ages;
    STETHOS_ROLLED
    for (size_t node = NODES; node--;) {
        const int32_t spent = self->spent[node % PHASES];
        STETHOS_ROLLED
        for (size_t age = self->longest[node]; age; age--) {
            open--;
            open[STETHOS_VITERBI_SLACK] = *open + spent;
        }
    }
    stethos_zero(self->spent, sizeof self->spent);
    self->first = STETHOS_VITERBI_SLACK;
}

/* Opens each node at the cost in `ended`, and replaces that by the cost of ending it now. Both are
 * counted as in `open`, and carry their back-pointer. A node has an even number of lengths, and
 * each of `endings` has the costs of two. */
#ifdef STETHOS_ARM_DSP
#include "../fast/viterbi_arm_dsp.h"
#else
STETHOS_HOT static STETHOS_NOINLINE void open_and_end(int32_t *open, int32_t *ended,
                                                      const uint32_t *endings,
                                                      const uint8_t *shortest,
                                                      const uint8_t *longest) {
    STETHOS_ROLLED
    for (size_t node = 0; node < NODES; node++) {
        const int32_t *at = open + shortest[node] - 1;
        *open = ended[node];
        open += longest[node];
        int32_t best = INT32_MAX;
        STETHOS_ROLLED
        do {
            const uint32_t two = *endings++;
            best = stethos_min(best, at[0] + (int32_t)(two & UINT16_MAX));
            best = stethos_min(best, at[1] + (int32_t)(two >> 16));
            at += 2;
        } while (at != open);
        ended[node] = best;
    }
}
#endif

/* Separates each node's cost of ending from its back-pointer. */
STETHOS_HOT static STETHOS_NOINLINE void keep_endings(const int32_t *nodes, const int32_t *spent,
                                                      uint8_t *pointers, int32_t *ended) {
    const int32_t s1 = spent[0], systole = spent[1], s2 = spent[2], diastole = spent[3];
    STETHOS_ROLLED
    for (const int32_t *end = nodes + NODES; nodes != end; nodes += PHASES) {
        STETHOS_STEPPED(nodes);
        int32_t a = nodes[0], b = nodes[1], c = nodes[2], d = nodes[3];
        STETHOS_TOGETHER4(a, b, c, d);
        *pointers++ = (uint8_t)a;
        *pointers++ = (uint8_t)b;
        *pointers++ = (uint8_t)c;
        *pointers++ = (uint8_t)d;
        *ended++ = (a & -UNIT) + s1;
        *ended++ = (b & -UNIT) + systole;
        *ended++ = (c & -UNIT) + s2;
        *ended++ = (d & -UNIT) + diastole;
    }
}

STETHOS_HOT static STETHOS_NOINLINE void advance(stethos_viterbi *self, const int32_t *logits_q10) {
    stethos_viterbi_step *step = pending_step(self, self->pending++);
    int32_t costs[1 + PHASES], nodes[NODES];
    if (!self->first) {
        slide_back(self);
    }
    const int32_t pausing = step_costs(self->kinds, logits_q10, costs, step);
    if (self->pauses) {
        prolong(self, pausing);
    }
    const int32_t idling = choose_entries(self, nodes, &step->before_idling) + costs[0];
    open_and_end(self->open + --self->first, nodes, self->endings, self->shortest, self->longest);
    STETHOS_ROLLED
    for (size_t phase = 0; phase < PHASES; phase++) {
        self->spent[phase] += costs[1 + phase] - idling;
    }
    keep_endings(nodes, self->spent, step->endings, self->ended);
}

/* Finds the node that is cheapest to be in now, with the steps spent there and its origin. */
static size_t cheapest(const stethos_viterbi *self, size_t *length, uint32_t *origin) {
    const int32_t *open = self->open + self->first, *found = open;
    int32_t least = -EDGE;
    size_t best = IDLING;
    STETHOS_ROLLED
    for (size_t node = 0; node < NODES; node++) {
        const int32_t *const youngest = open, *const end = open + self->longest[node];
        least -= self->spent[node % PHASES];
        STETHOS_ROLLED
        do {
            const int32_t cost = *open++;
            STETHOS_STEPPED(open);
            if (cost < least) {
                least = cost & -UNIT;
                found = open - 1;
                best = node;
                *length = (size_t)(open - youngest);
            }
        } while (open != end);
        least += self->spent[node % PHASES];
    }
    *origin = (uint32_t)*found % ORIGINS;
    *length += (uint32_t)*found % UNIT / ORIGINS;
    return best;
}

/* Sets the state of each pending step. */
static STETHOS_NOINLINE void trace_back(stethos_viterbi *self) {
    size_t length = 0, left = self->pending;
    uint32_t origin = FROM_IDLE;
    size_t node = cheapest(self, &length, &origin);
    STETHOS_ROLLED
    while (left) {
        if (node == IDLING) {
            stethos_viterbi_step *step = pending_step(self, --left);
            set_state(step, STETHOS_UNKNOWN);
            node = step->before_idling;
        } else {
            STETHOS_ROLLED
            for (; length && left; length--) {
                set_state(pending_step(self, --left), STETHOS_S1 + node % PHASES);
            }
            node = origin == FROM_IDLE     ? IDLING
                   : origin == FROM_FASTER ? phase_before(node) - PHASES
                   : origin == FROM_SLOWER ? phase_before(node) + PHASES
                                           : phase_before(node);
        }
        if (node != IDLING && left) {
            const uint32_t ending = pending_step(self, left - 1)->endings[node];
            length = self->shortest[node] + ending / ORIGINS;
            origin = ending % ORIGINS;
        }
    }
}

/* Returns the sum of the leads of the pending steps that lie from an S1 to its S2. */
static int32_t beat_lead_q4(stethos_viterbi *self) {
    int32_t sum_q4 = 0;
    STETHOS_ROLLED
    for (size_t number = 0; number < self->pending; number++) {
        const stethos_viterbi_step *step = pending_step(self, number);
        if (self->kinds[state_of(step)] == leader_of(step) && state_of(step) % PHASES) {
            sum_q4 += step->lead_q4;
        }
    }
    return sum_q4;
}

/* Emits the settled steps, if there are any. */
static void emit(stethos_viterbi *self, const stethos_sink *out) {
    stethos_interval *interval = &self->settled.interval;
    const uint32_t length = (uint32_t)(interval->end - interval->start);
    if (length) {
        self->settled.confidence_q6 = (int32_t)(self->leads_q4 * STEP / length);
        stethos_emit(out, &self->settled, 1);
        interval->start = interval->end;
        self->leads_q4 = 0;
    }
}

/* Fixes the states of the `count` oldest pending steps, and emits the intervals that they end. */
static void settle(stethos_viterbi *self, size_t count, const stethos_sink *out) {
    stethos_interval *interval = &self->settled.interval;
    trace_back(self);
    int32_t beat_q4 = -1; /* It is found only if the search is not locked on. */
    STETHOS_ROLLED
    for (size_t number = 0; number < count; number++) {
        const stethos_viterbi_step *step = pending_step(self, number);
        const int32_t current = interval->state, length = interval->end - interval->start;
        int32_t state = state_of(step);
        if (!current && beat_q4 < 0) {
            beat_q4 = beat_lead_q4(self);
        }
        const int may_lock = beat_q4 >= STETHOS_VITERBI_LOCK_Q4;
        /* If the best path has changed its mind about settled steps, the lock is lost. */
        if (current ? state != current && state != (current & (PHASES - 1)) + 1 : !may_lock) {
            state = STETHOS_UNKNOWN;
        }
        if (self->pauses && length == STETHOS_VITERBI_LONGEST_INTERVAL * STEP && state == current) {
            state = STETHOS_UNKNOWN;
        }
        const int whole = !state && length == STETHOS_VITERBI_UNKNOWN_PIECE * STEP;
        if (state != current || whole) {
            emit(self, out);
        }
        interval->state = state;
        interval->end += STEP;
        self->leads_q4 += self->kinds[state] == leader_of(step) ? step->lead_q4 : 0u;
    }
    self->oldest = (size_t)(pending_step(self, count) - self->steps);
    self->pending -= count;
}

STETHOS_HOT void stethos_viterbi_push(stethos_viterbi *self, const stethos_state_logits *steps,
                                      size_t count, const stethos_sink *out) {
    for (; count; count--, steps++) {
        self->settled.interval.known_at = steps->known_at;
        advance(self, steps->logits_q10);
        if (self->pending == HISTORY) {
            settle(self, STETHOS_VITERBI_STRIDE, out);
        }
    }
}

void stethos_viterbi_flush(stethos_viterbi *self, const stethos_sink *out) {
    settle(self, self->pending, out);
    emit(self, out);
}

void stethos_interval_push(stethos_interval *self, const stethos_rated_interval *rated,
                           size_t count, const stethos_sink *out) {
    for (; count; count--, rated++) {
        self->start = rated->interval.start;
        self->end = rated->interval.end;
        self->state = rated->interval.state;
        self->known_at = rated->interval.known_at;
        stethos_emit(out, self, 1);
    }
}
