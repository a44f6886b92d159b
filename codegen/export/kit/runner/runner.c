/* The board's side of the protocol.
 *
 * A frame is a kind, a sequence number, a payload and the CRC-32 of those, sent with SLIP's escapes
 * (RFC 1055). Numbers are little-endian, as the board must be. Each request is answered by any
 * number of DATA frames and then by DONE or FAILED, all with the request's sequence number. */
#include "runner.h"

#include "pipelines.h"

#define VERSION 1
#define POISON 0xA5 /* State starts as this, so a read of what init did not set shows. */
#define ALIGNED(size) (((size) + 7) & ~(size_t)7)

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };

enum {
    HELLO = 'H',     /* DONE: version, bytes of memory, bytes that the self-test needs or 0. */
    NOTES = 'N',     /* DATA for each note: its text. */
    LIST = 'L',      /* DATA for each pipeline: the bytes that it needs, then its names. */
    START = 'S',     /* int16s: the stage whose records to send or -1, then pipelines to run. */
    PUSH = 'P',      /* int16 samples. DATA: records. */
    FLUSH = 'F',     /* DATA: records. DONE for each pipeline: 64-bit cycles, then each tally. */
    SELF_TEST = 'T', /* DONE: 1 if it passed. */
    DATA = 'D',
    DONE = 'K',
    FAILED = 'E' /* One of the causes below. */
};

enum { DAMAGED = 1, NOT_STARTED, BAD_REQUEST };

typedef struct {
    uint32_t bytes, crc;
} tally;

/* A running pipeline. Slots lie end to end in the memory, each followed by its state. */
typedef struct {
    stethos_runner *runner;
    const stethos_runner_pipeline *pipeline;
    uint64_t cycles;
    uint32_t resumed;
    size_t watched;
    tally tallies[];
} slot;

static size_t state_offset(const stethos_runner_pipeline *pipeline) {
    return ALIGNED(sizeof(slot) + pipeline->stage_count * sizeof(tally));
}

static size_t slot_size(const stethos_runner_pipeline *pipeline) {
    return state_offset(pipeline) + ALIGNED(pipeline->state_size);
}

static slot *slot_at(const stethos_runner *self, size_t offset) {
    return offset < self->used ? (slot *)(void *)(self->memory + offset) : NULL;
}

static slot *next_slot(const slot *run) {
    const size_t offset = (size_t)((const uint8_t *)run - run->runner->memory);
    return slot_at(run->runner, offset + slot_size(run->pipeline));
}

static void *state_of(slot *run) {
    return (uint8_t *)run + state_offset(run->pipeline);
}

static void put(stethos_runner *self, const void *bytes, size_t size) {
    self->reply_crc = stethos_crc32(self->reply_crc, bytes, size);
    for (const uint8_t *at = bytes; size; size--, at++) {
        if (*at == END || *at == ESCAPE) {
            self->port->put_byte(ESCAPE);
            self->port->put_byte(*at == END ? ESCAPED_END : ESCAPED_ESCAPE);
        } else {
            self->port->put_byte(*at);
        }
    }
}

static void put_word(stethos_runner *self, uint32_t word) {
    put(self, &word, sizeof word);
}

static void put_text(stethos_runner *self, const char *text) {
    while (*text) {
        put(self, text++, 1);
    }
}

static void begin_frame(stethos_runner *self, uint8_t kind) {
    self->reply_crc = 0;
    put(self, &kind, 1);
    put(self, &self->sequence, 1);
}

static void end_frame(stethos_runner *self) {
    put_word(self, self->reply_crc);
    self->port->put_byte(END);
}

/* A pipeline is charged for the cycles from each resume to the next pause. */
static void resume_clock(slot *run) {
    if (run->runner->port->cycles) {
        run->resumed = run->runner->port->cycles();
    }
}

static void pause_clock(slot *run) {
    if (run->runner->port->cycles) {
        run->cycles += (uint32_t)(run->runner->port->cycles() - run->resumed);
    }
}

void stethos_runner_receive(void *context, size_t stage, const void *records, size_t count) {
    slot *run = context;
    pause_clock(run);
    const stethos_layout *layout = &run->pipeline->layouts[stage];
    tally *sum = &run->tallies[stage];
    sum->bytes += (uint32_t)(count * layout->size);
    sum->crc = stethos_crc32_records(sum->crc, layout, records, count);
    if (stage == run->watched) {
        begin_frame(run->runner, DATA);
        for (const uint8_t *at = records; count; count--, at += layout->stride) {
            put(run->runner, at, layout->size);
        }
        end_frame(run->runner);
    }
    resume_clock(run);
}

static void describe(stethos_runner *self, uint8_t kind) {
    const stethos_runner_contents *holds = &stethos_runner_holds;
    for (size_t n = 0; n < (kind == NOTES ? holds->note_count : holds->pipeline_count); n++) {
        begin_frame(self, DATA);
        if (kind == NOTES) {
            put_text(self, holds->notes[n]);
        } else {
            put_word(self, (uint32_t)slot_size(&holds->pipelines[n]));
            put_text(self, holds->pipelines[n].names);
        }
        end_frame(self);
    }
}

/* Adds a slot, unless there is no such pipeline or no room. */
static int start(stethos_runner *self, size_t number, size_t watched) {
    if (number >= stethos_runner_holds.pipeline_count) {
        return 0;
    }
    const stethos_runner_pipeline *pipeline = &stethos_runner_holds.pipelines[number];
    const size_t offset = self->used, size = slot_size(pipeline);
    if (size > self->size - offset) {
        return 0;
    }
    for (size_t i = 0; i < size; i++) {
        self->memory[self->used++] = POISON;
    }
    slot *run = slot_at(self, offset);
    run->runner = self;
    run->pipeline = pipeline;
    run->cycles = 0;
    run->watched = watched;
    for (size_t stage = 0; stage < pipeline->stage_count; stage++) {
        run->tallies[stage].bytes = run->tallies[stage].crc = 0;
    }
    pipeline->init(state_of(run), run);
    return 1;
}

static void push(stethos_runner *self, const int16_t *samples, size_t count) {
    for (slot *run = slot_at(self, 0); run; run = next_slot(run)) {
        resume_clock(run);
        run->pipeline->push(state_of(run), samples, count);
        pause_clock(run);
    }
}

static void flush(stethos_runner *self) {
    for (slot *run = slot_at(self, 0); run; run = next_slot(run)) {
        const uint64_t while_pushing = run->cycles;
        run->pipeline->flush(state_of(run));
        run->cycles = while_pushing;
    }
    begin_frame(self, DONE);
    for (slot *run = slot_at(self, 0); run; run = next_slot(run)) {
        put(self, &run->cycles, sizeof run->cycles);
        put(self, run->tallies, run->pipeline->stage_count * sizeof(tally));
    }
    self->used = 0;
}

/* Carries out a request and begins its DONE frame, or else returns why it cannot. */
static uint32_t obey(stethos_runner *self, uint8_t kind, const int16_t *values, size_t count) {
    const stethos_runner_contents *holds = &stethos_runner_holds;
    if ((kind == PUSH || kind == FLUSH) && self->used == 0) {
        return NOT_STARTED;
    }
    switch (kind) {
    case HELLO:
        self->port->put_byte(END); /* Ends whatever else the board has printed. */
        begin_frame(self, DONE);
        put_word(self, VERSION);
        put_word(self, (uint32_t)self->size);
        put_word(self, (uint32_t)holds->self_test_size);
        return 0;
    case NOTES:
    case LIST:
        describe(self, kind);
        break;
    case START:
        self->used = 0;
        for (size_t n = 1; n < count; n++) {
            if (!start(self, (size_t)values[n], (size_t)values[0])) {
                return BAD_REQUEST;
            }
        }
        break;
    case PUSH:
        push(self, values, count);
        break;
    case FLUSH:
        flush(self);
        return 0;
    case SELF_TEST:
        if (!holds->self_test || holds->self_test_size > self->size) {
            return BAD_REQUEST;
        }
        self->used = 0;
        begin_frame(self, DONE);
        put_word(self, (uint32_t)holds->self_test(self->memory));
        return 0;
    default:
        return BAD_REQUEST;
    }
    begin_frame(self, DONE);
    return 0;
}

static void answer(stethos_runner *self, size_t size) {
    /* The CRC of any bytes that end in their own CRC. */
    const uint32_t intact = 0x2144DF1Cu;
    const uint8_t *bytes = (const uint8_t *)self->request;
    uint32_t cause = DAMAGED;
    if (size >= 6 && size <= sizeof self->request && stethos_crc32(0, bytes, size) == intact) {
        self->sequence = bytes[1];
        cause = obey(self, bytes[0], self->request + 1, (size - 6) / 2);
    }
    if (cause) {
        begin_frame(self, FAILED);
        put_word(self, cause);
    }
    end_frame(self);
}

void stethos_runner_init(stethos_runner *self, const stethos_runner_port *port, void *memory,
                         size_t size) {
    const size_t skipped = (size_t)(ALIGNED((uintptr_t)memory) - (uintptr_t)memory);
    self->port = port;
    self->memory = (uint8_t *)memory + skipped;
    self->size = size > skipped ? size - skipped : 0;
    self->used = self->received = 0;
    self->sequence = self->escaped = 0;
}

void stethos_runner_serve(stethos_runner *self) {
    int byte;
    while ((byte = self->port->get_byte()) >= 0) {
        if (byte == END) {
            if (self->received) {
                answer(self, self->received);
            }
            self->received = 0;
        } else if (byte != ESCAPE) {
            if (self->received < sizeof self->request) {
                const int plain = !self->escaped ? byte : byte == ESCAPED_END ? END : ESCAPE;
                ((uint8_t *)self->request)[self->received] = (uint8_t)plain;
            }
            self->received++;
        }
        self->escaped = byte == ESCAPE;
    }
}
