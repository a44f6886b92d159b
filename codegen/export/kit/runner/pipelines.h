/* How runner.c sees the pipelines, which are generated into pipelines.c. */
#ifndef STETHOS_RUNNER_PIPELINES_H
#define STETHOS_RUNNER_PIPELINES_H

#include "checksum.h"

typedef struct {
    const char *names; /* Its own, then those of its stages. */
    size_t state_size, stage_count;
    const stethos_layout *layouts;
    void (*init)(void *state, void *context);
    void (*push)(void *state, const int16_t *samples, size_t count);
    void (*flush)(void *state);
} stethos_runner_pipeline;

typedef struct {
    const char *const *notes; /* The library's version, and each model's digest. */
    size_t note_count;
    const stethos_runner_pipeline *pipelines;
    size_t pipeline_count;
    int (*self_test)(void *memory);
    size_t self_test_size;
} stethos_runner_contents;

extern const stethos_runner_contents stethos_runner_holds;

/* Takes the records of a pipeline whose init was given `context`. */
void stethos_runner_receive(void *context, size_t stage, const void *records, size_t count);

/* Each pipeline has its own types, so these give all of them the same signatures. Their names
 * begin with `own`. */
#define STETHOS_RUNNER_ADAPTERS(name, own)                                                         \
    static void own##_receive(void *context, stethos_##name##_stage stage, const void *records,    \
                              size_t count) {                                                      \
        stethos_runner_receive(context, (size_t)stage, records, count);                            \
    }                                                                                              \
    static void own##_init(void *state, void *context) {                                           \
        stethos_##name##_init(state, own##_receive, context);                                      \
    }                                                                                              \
    static void own##_push(void *state, const int16_t *samples, size_t count) {                    \
        stethos_##name##_push(state, samples, count);                                              \
    }                                                                                              \
    static void own##_flush(void *state) {                                                         \
        stethos_##name##_flush(state);                                                             \
    }

/* clang-format off */
#define STETHOS_RUNNER_PIPELINE(name, own, names)                                                  \
    {names, sizeof(stethos_##name), sizeof own##_layouts / sizeof(stethos_layout),                 \
     own##_layouts, own##_init, own##_push, own##_flush}
/* clang-format on */

#endif
