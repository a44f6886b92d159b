#include "stethos/internal/segment/paper/search/beat_search.h"

#include "../../../arith.h"

/* A byte holds the frames before and after a sound's peak, each below this. */
enum { EXTENT_LIMIT = 16 };

enum {
    NO_BEAT = UINT8_MAX,
    LONGEST_PATH = STETHOS_SEARCH_WINDOW / (STETHOS_PAIRING_MIN_GAP + STETHOS_SEARCH_MIN_DIASTOLE) +
        1
};

typedef char beats_fit_a_byte[STETHOS_SEARCH_SLOTS < NO_BEAT ? 1 : -1];
typedef char
    half_a_period_is_a_break[STETHOS_SEARCH_ALPHA * 64 >= STETHOS_SEARCH_BREAK_Q8 ? 1 : -1];

/* A run of beats at one period, as their slots from the last to the first. */
typedef struct {
    int32_t lag, total_q8, length;
    uint8_t slots[LONGEST_PATH];
} beat_path;

/* A beat in the search, with the best run that ends in it. Its peaks count from the window's start.
 * A run has at most 27 scores of 16 bits. */
typedef struct {
    int32_t total_q8;
    int16_t s2;
    uint8_t slot, previous;
} search_node;

void stethos_beat_search_init(stethos_beat_search *self) {
    self->known = 0;
    self->next = self->held = self->fresh = self->found = 0;
}

static uint8_t packed_extent(const stethos_sound *sound) {
    STETHOS_CHECK(sound->before < EXTENT_LIMIT && sound->after < EXTENT_LIMIT);
    return (uint8_t)(EXTENT_LIMIT * sound->before + sound->after);
}

void stethos_beat_search_beats(stethos_beat_search *self, const stethos_beat *beats, size_t count,
                               const stethos_sink *out) {
    (void)out;
    for (; count; count--, beats++) {
        stethos_search_beat *kept = &self->beats[self->next];
        kept->s2_peak = beats->s2.peak;
        kept->gap = (uint8_t)(beats->s2.peak - beats->s1.peak);
        kept->score_q8 = stethos_narrow16(beats->score_q8);
        kept->brightness_q8 = stethos_narrow16(beats->brightness_q8);
        kept->extents[0] = packed_extent(&beats->s1);
        kept->extents[1] = packed_extent(&beats->s2);
        self->next = (uint8_t)((self->next + 1) % STETHOS_SEARCH_SLOTS);
        self->held = (uint8_t)stethos_min(self->held + 1, STETHOS_SEARCH_SLOTS);
        self->fresh = (uint8_t)(beats->known == self->known ? self->fresh + 1 : 1);
        self->known = beats->known;
    }
}

/* The beat's own score with the prior on its gap: equation 8. */
static int32_t own_score_q8(const stethos_search_beat *beat, int32_t lag) {
    const int32_t error = beat->gap - stethos_search_usual_gaps[lag];
    return beat->score_q8 - error * error * STETHOS_ONE_Q8 / STETHOS_SEARCH_THETA_DIVISOR;
}

/* Equations 6, 7 and 9. S2 is early by less than a period or late by at most half of one, and the
 * other errors are within 22 frames of its own, so the weighted squares are below 2^23. */
static int32_t step_cost_q8(int32_t s2_error, int32_t gap, int32_t earlier_gap, int32_t lag) {
    const int32_t s1_error = s2_error - gap + earlier_gap;
    const int32_t diastole_error = s2_error - gap + stethos_search_usual_gaps[lag];
    const int32_t squares = STETHOS_SEARCH_ALPHA * (s1_error * s1_error + s2_error * s2_error) +
                            STETHOS_SEARCH_ETA * diastole_error * diastole_error;
    const int32_t squares_q8 = stethos_shift_left(squares, 8);
    return squares_q8 >= STETHOS_SEARCH_BREAK_Q8 * lag * lag ? STETHOS_SEARCH_BREAK_Q8
                                                             : squares_q8 / (lag * lag);
}

/* Fills `nodes` with the window's beats whose gap suits `lag`, and returns their number. */
static int gather_nodes(const stethos_beat_search *self, const stethos_periods *estimate,
                        int32_t lag, search_node *nodes) {
    /* Beats found in the estimate's own frame wait, since either may have come first. */
    const int waiting = !estimate->last && self->known >= estimate->now ? self->fresh : 0;
    const int32_t start = estimate->now - STETHOS_SEARCH_WINDOW;
    int count = 0;
    for (int age = stethos_min(self->held, STETHOS_SEARCH_CAPACITY + waiting); age > waiting;
         age--) {
        const int slot = self->next - age + (age > self->next ? STETHOS_SEARCH_SLOTS : 0);
        const stethos_search_beat *beat = &self->beats[slot];
        const int32_t error = beat->gap - stethos_search_usual_gaps[lag];
        if (beat->s2_peak - beat->gap >= start &&
            stethos_abs(error) <= STETHOS_SEARCH_GAP_TOLERANCE) {
            nodes[count].total_q8 = own_score_q8(beat, lag);
            nodes[count].s2 = stethos_narrow16(beat->s2_peak - start);
            nodes[count++].slot = (uint8_t)slot;
        }
    }
    return count;
}

/* Adds to each node the best run before it, and returns the node that ends the best of all. */
static int link_nodes(const stethos_search_beat *beats, int32_t lag, search_node *nodes,
                      int count) {
    const int32_t shortest =
        stethos_max(STETHOS_SEARCH_MIN_DIASTOLE, 3 * (lag - stethos_search_usual_gaps[lag]) / 8);
    int best = NO_BEAT, distant = 0, best_distant = NO_BEAT;
    int32_t distant_q8 = 0;
    for (int at = 0; at < count; at++) {
        const int32_t s2 = nodes[at].s2, gap = beats[nodes[at].slot].gap;
        /* Every step longer than one and a half periods costs a break, so only their best counts.
         */
        for (; 2 * (s2 - nodes[distant].s2) > 3 * lag; distant++) {
            if (nodes[distant].total_q8 - STETHOS_SEARCH_BREAK_Q8 > distant_q8) {
                distant_q8 = nodes[distant].total_q8 - STETHOS_SEARCH_BREAK_Q8;
                best_distant = distant;
            }
        }
        int previous = best_distant;
        int32_t before_q8 = distant_q8;
        for (int from = distant; s2 - gap - nodes[from].s2 >= shortest; from++) {
            const search_node *node = &nodes[from];
            if (node->total_q8 > before_q8) {
                const int32_t option_q8 = node->total_q8 - step_cost_q8(s2 - node->s2 - lag, gap,
                                                                        beats[node->slot].gap, lag);
                if (option_q8 > before_q8) {
                    before_q8 = option_q8;
                    previous = from;
                }
            }
        }
        nodes[at].total_q8 += before_q8;
        nodes[at].previous = (uint8_t)previous;
        if (best == NO_BEAT || nodes[at].total_q8 > nodes[best].total_q8) {
            best = at;
        }
    }
    return best;
}

/* Out of line, so that the nodes are off the stack while later stages run. */
static STETHOS_NOINLINE void find_path(const stethos_beat_search *self,
                                       const stethos_periods *estimate, int32_t lag,
                                       beat_path *path) {
    search_node nodes[STETHOS_SEARCH_CAPACITY];
    int at = link_nodes(self->beats, lag, nodes, gather_nodes(self, estimate, lag, nodes));
    path->lag = lag;
    path->total_q8 = at == NO_BEAT ? 0 : stethos_max(nodes[at].total_q8, 0);
    for (path->length = 0; at != NO_BEAT; at = nodes[at].previous) {
        STETHOS_CHECK(path->length < LONGEST_PATH);
        path->slots[path->length++] = nodes[at].slot;
    }
}

/* The best path at any of the likely periods, in one of `paths`, or NULL if it is no heart. */
static const beat_path *find_heart(const stethos_beat_search *self, const stethos_periods *estimate,
                                   beat_path *paths) {
    const int32_t span =
        stethos_min(estimate->now, STETHOS_SEARCH_WINDOW) + STETHOS_CONTOUR_FRAME_RATE;
    const beat_path *best = NULL;
    int32_t best_q8 = -1, best_rate_q8 = 0, brightness_q8 = 0;
    for (size_t rank = 0; rank < STETHOS_PERIOD_GUESSES && estimate->lags[rank]; rank++) {
        beat_path *path = best == paths ? paths + 1 : paths;
        find_path(self, estimate, estimate->lags[rank], path);
        const int32_t rate_q8 = path->total_q8 * STETHOS_CONTOUR_FRAME_RATE / span;
        const int32_t merit_q8 =
            rate_q8 + STETHOS_SEARCH_PERIOD_WEIGHT * estimate->strengths_q8[rank];
        if (merit_q8 > best_q8) {
            best = path;
            best_q8 = merit_q8;
            best_rate_q8 = rate_q8;
        }
    }
    if (!best || best->length < 2) {
        return NULL;
    }
    for (int32_t i = 0; i < best->length; i++) {
        brightness_q8 += stethos_max(self->beats[best->slots[i]].brightness_q8,
                                     STETHOS_SEARCH_BRIGHTNESS_FLOOR_Q8);
    }
    const int32_t gate_q8 = self->found ? STETHOS_SEARCH_HOLD_Q8 : STETHOS_SEARCH_GATE_Q8;
    return (best_rate_q8 - gate_q8) * best->length > brightness_q8 ? best : NULL;
}

static int is_supported(const stethos_beat_search *self, const beat_path *path, int32_t at) {
    int32_t sum_q8 = 0;
    for (int32_t i = stethos_max(at - 1, 0); i < stethos_min(at + 2, path->length); i++) {
        sum_q8 += own_score_q8(&self->beats[path->slots[i]], path->lag);
    }
    return sum_q8 > STETHOS_SEARCH_SUPPORT_Q8;
}

/* `proposal` has its `due` and `now` already. */
static void propose_beat(const stethos_search_beat *beat, int32_t lag, stethos_proposal *proposal,
                         const stethos_sink *out) {
    for (size_t second = 0; second < 2; second++) {
        const int32_t peak = beat->s2_peak - (second ? 0 : beat->gap);
        if (peak >= proposal->now - STETHOS_TIMELINE_DELAY) {
            proposal->start =
                peak - stethos_min(beat->extents[second] / EXTENT_LIMIT, beat->gap / 4);
            proposal->peak = peak;
            proposal->end =
                peak + stethos_min(beat->extents[second] % EXTENT_LIMIT, 3 * beat->gap / 8 + 1);
            proposal->state = second ? STETHOS_S2 : STETHOS_S1;
            proposal->pause = second ? stethos_search_usual_gaps[lag] + STETHOS_SEARCH_GAP_TOLERANCE
                                     : lag + lag / 8;
            stethos_emit(out, proposal, 1);
        }
    }
}

void stethos_beat_search_push(stethos_beat_search *self, const stethos_periods *estimates,
                              size_t count, const stethos_sink *out) {
    for (; count; count--, estimates++) {
        beat_path paths[2];
        stethos_proposal proposal;
        proposal.due = proposal.now = estimates->now;
        if (!estimates->last) {
            proposal.due += STETHOS_PERIOD_STEP - STETHOS_TIMELINE_DELAY;
        }
        if (proposal.due <= 0) {
            continue;
        }
        const beat_path *path = find_heart(self, estimates, paths);
        self->found = path != NULL;
        for (int32_t at = path ? path->length : 0; at--;) {
            if (is_supported(self, path, at)) {
                propose_beat(&self->beats[path->slots[at]], path->lag, &proposal, out);
            }
        }
        proposal.start = proposal.peak = proposal.end = proposal.pause = 0;
        proposal.state = STETHOS_UNKNOWN;
        stethos_emit(out, &proposal, 1);
    }
}
