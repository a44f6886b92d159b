"""The C that wires a pipeline's stages together.

Records flow depth first. A stage's records go to the user's callback and then to each consumer in
pipeline order, so a stage with two inputs sees what was derived from a record before the record
itself. If any stage has two inputs, audio enters in whole ticks of 10 ms, which makes that order
independent of the caller's block size.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...reference.stft import DEFAULT
from ..library import c_text
from ..library.c_text import block
from ..plugins.c_files import headers_of
from .pipeline import Pipeline
from .stage import AUDIO, SAMPLE, Blockwise, Record, Stage

TICK = DEFAULT.hop()

_SINKS = "stethos_sinks"
"""The member that holds each stage's sink, which is cheaper than building one for each call."""


def entry_points(pipeline: Pipeline) -> dict[str, str]:
    """The functions that run one stage and nothing else, with that stage's name."""
    return {
        _entry(pipeline, stage, port): stage.name
        for stage in pipeline.stages
        for port in [*stage.inputs, "flush"]
    }


def pipeline_files(pipeline: Pipeline) -> dict[str, str]:
    name = pipeline.name
    return {
        f"include/stethos/{name}.h": c_text.header(name, needs(pipeline), declarations(pipeline)),
        f"src/{name}.c": c_text.source(
            [f"stethos/{name}.h", *model_headers(pipeline)], definitions(pipeline)
        ),
    }


def needs(pipeline: Pipeline) -> list[str]:
    """The headers that the pipeline's declarations need."""
    return [header for stage in pipeline.stages for header in headers_of(stage)]


def model_headers(pipeline: Pipeline) -> list[str]:
    return [f"stethos/models/{slot.name}.h" for slot in pipeline.slots]


def record_type(pipeline: Pipeline, stage: Stage) -> str:
    """We give a user's struct a second name, which none of our parameters or members can hide."""
    if stage.folder and stage.record.struct:
        return f"stethos_{pipeline.name}_{stage.name}_record"
    return stage.record.c_type


def _declared_record_type(pipeline: Pipeline, stage: Stage) -> str:
    return spelled(pipeline, stage, stage.record.c_type)


def layouts(
    pipeline: Pipeline, type_of: Callable[[Pipeline, Stage], str] = _declared_record_type
) -> list[str]:
    """An initialiser for each stage: the bytes from record to record, and the bytes of values."""
    strides = (
        f"sizeof({type_of(pipeline, stage)})" if stage.record.struct else stage.record.size
        for stage in pipeline.stages
    )
    return [f"{{{n}, {s.record.size}}}," for n, s in zip(strides, pipeline.stages, strict=True)]


def record_bytes(record: Record, values: NDArray[Any]) -> bytes:
    """The bytes of values that the C emits for these records, on a little-endian machine."""
    return values.astype(np.dtype(record.dtype).newbyteorder("<")).tobytes()


def spelled(pipeline: Pipeline, stage: Stage, code: str) -> str:
    """C from the stage's declaration, with the names that its files have in a build."""
    return pipeline.own_names.spelled(code) if stage.folder else code


def _entry(pipeline: Pipeline, stage: Stage, port: str) -> str:
    return pipeline.own_names.unused(f"{pipeline.name}_{stage.name}_{port}")


def _receiver(pipeline: Pipeline, stage: Stage) -> str:
    return pipeline.own_names.unused(f"{pipeline.name}_from_{stage.name}")


def _ticks(pipeline: Pipeline) -> bool:
    return any(len(stage.inputs) > 1 for stage in pipeline.stages)


def stage_constant(pipeline: Pipeline, stage: Stage) -> str:
    return f"STETHOS_{pipeline.name}_{stage.name}".upper()


def _state_type(pipeline: Pipeline, stage: Stage) -> str:
    if isinstance(stage.c, Blockwise) or stage.folder:
        return f"stethos_{pipeline.name}_{stage.name}_state"
    return stage.c.state


def declarations(pipeline: Pipeline) -> list[str]:
    own = f"stethos_{pipeline.name}"
    stages = pipeline.stages
    numbers = [f"{stage_constant(pipeline, s)}, /* {_describe(s)} */" for s in stages]
    members = [f"stethos_sink {_SINKS}[{own.upper()}_STAGES];"]
    members += (f"{_state_type(pipeline, stage)} {stage.name};" for stage in stages)
    if _ticks(pipeline):
        members += [f"int16_t tick[{TICK}];", "size_t ticked;"]
    return [
        "/* The stages, each with the type of its records. */\n"
        + block("typedef enum", [*numbers, f"{own.upper()}_STAGES"])
        + f" {own}_stage;",
        *(
            f"#define {own.upper()}_{name.upper()} {stage_constant(pipeline, stage)}"
            for name, stage in pipeline.handlers.items()
            if name not in (each.name for each in stages)
        ),
        "/* Receives `count` records of one stage, which are valid only during the call. */\n"
        f"typedef void (*{own}_callback)(void *context, {own}_stage stage,\n"
        "    const void *records, size_t count);",
        *(typedef for stage in stages for typedef in _typedefs(pipeline, stage)),
        "/* All of the state. It may point into itself, so do not move or copy it after init. */\n"
        + block("typedef struct", [f"{own}_callback callback;", "void *context;", *members])
        + f" {own};",
        "/* Starts a recording, of six days at most: times are 32-bit. */\n"
        f"void {own}_init({own} *pipeline, {own}_callback callback, void *context);",
        "/* Takes any number of samples at 4 kHz, and calls back with what they complete. */\n"
        f"void {own}_push({own} *pipeline, const int16_t *samples, size_t count);",
        "/* Ends the recording, and calls back with what was pending. Then call init again. */\n"
        f"void {own}_flush({own} *pipeline);",
    ]


def _describe(stage: Stage) -> str:
    record = stage.record
    return (
        record.c_type if record.struct or record.width == 1 else f"{record.c_type}[{record.width}]"
    )


def _typedefs(pipeline: Pipeline, stage: Stage) -> list[str]:
    state = spelled(pipeline, stage, stage.c.state)
    if isinstance(stage.c, Blockwise):
        members = [
            f"int16_t in[{stage.c.block}] STETHOS_ALIGNED;",
            f"{c_text.c_type(stage.record.dtype)} out[{stage.record.width}] STETHOS_ALIGNED;",
            "size_t stethos_filled;",
        ]
        state = block("struct", filter(None, [*members, state]))
    types = {
        _state_type(pipeline, stage): state,
        record_type(pipeline, stage): _declared_record_type(pipeline, stage),
    }
    return [f"typedef {meaning} {name};" for name, meaning in types.items() if name != meaning]


def definitions(pipeline: Pipeline) -> list[str]:
    own = f"stethos_{pipeline.name}"
    parts = []
    for stage in reversed(pipeline.stages):  # Consumers first, so that nothing is declared twice.
        parts += [*_statements(pipeline, stage), _route(pipeline, stage)]
        parts += _entries(pipeline, stage)
    start = ["pipeline->callback = callback;", "pipeline->context = context;"]
    for stage in pipeline.stages:
        start += [
            f"{_sink(pipeline, stage)}.receive = {_receiver(pipeline, stage)};",
            f"{_sink(pipeline, stage)}.context = pipeline;",
        ]
    start += filter(None, (_init(pipeline, stage) for stage in pipeline.stages))
    push = _deliver(pipeline, AUDIO, "samples", "count")
    flush = [f"{_entry(pipeline, s, 'flush')}(pipeline);" for s in pipeline.stages if _flushes(s)]
    if _ticks(pipeline):
        start.append("pipeline->ticked = 0;")
        flush = _deliver(pipeline, AUDIO, "pipeline->tick", "pipeline->ticked") + flush
        push = [_in_ticks(_deliver(pipeline, AUDIO, "tick", str(TICK)))]
    parts += [
        block(f"void {own}_init({own} *pipeline, {own}_callback callback, void *context)", start),
        block(f"void {own}_push({own} *pipeline, const int16_t *samples, size_t count)", push),
        block(f"void {own}_flush({own} *pipeline)", flush or ["(void)pipeline;"]),
    ]
    return parts


def _flushes(stage: Stage) -> bool:
    return not isinstance(stage.c, Blockwise) and stage.c.flushes


def _sink(pipeline: Pipeline, stage: Stage) -> str:
    return f"pipeline->{_SINKS}[{stage_constant(pipeline, stage)}]"


def _self(pipeline: Pipeline, stage: Stage) -> str:
    return f"{_state_type(pipeline, stage)} *self = &pipeline->{stage.name};"


def _function(pipeline: Pipeline, stage: Stage, purpose: str) -> str:
    return spelled(pipeline, stage, f"{stage.c.state}_{purpose}")


def _statements(pipeline: Pipeline, stage: Stage) -> list[str]:
    """A function for each of a user's statements, so that none of our variables is seen in it."""
    statements = [("init", stage.c.init, "")]
    if isinstance(stage.c, Blockwise):
        out = c_text.c_type(stage.record.dtype)
        statements.append(("call", stage.c.call, f", const int16_t *in, {out} *out"))
    return [
        block(
            f"static STETHOS_INLINE void {_entry(pipeline, stage, purpose)}"
            f"({_state_type(pipeline, stage)} *self{parameters})",
            ["(void)self;", spelled(pipeline, stage, code)],
        )
        for purpose, code, parameters in statements
        if code and stage.folder
    ]


def _init(pipeline: Pipeline, stage: Stage) -> str:
    statement = stage.c.init
    if statement is None:
        statement = f"{_function(pipeline, stage, 'init')}(self);"
    elif statement and stage.folder:
        statement = f"{_entry(pipeline, stage, 'init')}(self);"
    if isinstance(stage.c, Blockwise):
        statement = f"self->stethos_filled = 0;\n{statement}".strip()
    return statement and block("", [_self(pipeline, stage), statement]).lstrip()


def _deliver(pipeline: Pipeline, feed: Stage | None, records: str, count: str) -> list[str]:
    return [
        f"{_entry(pipeline, stage, port)}(pipeline, {records}, {count});"
        for stage in pipeline.stages
        for port, source in stage.inputs.items()
        if source is feed
    ]


def _route(pipeline: Pipeline, stage: Stage) -> str:
    number = stage_constant(pipeline, stage)
    return block(
        f"static void {_receiver(pipeline, stage)}"
        "(void *context, const void *records, size_t count)",
        [
            f"stethos_{pipeline.name} *pipeline = context;",
            f"pipeline->callback(pipeline->context, {number}, records, count);",
            *_deliver(pipeline, stage, "records", "count"),
        ],
    )


def _in_ticks(when_whole: list[str]) -> str:
    """Only a tick that is split between two calls is copied."""
    words = [
        "uint32_t first, second;",
        "__builtin_memcpy(&first, samples + i, sizeof first);",
        "__builtin_memcpy(&second, samples + i + 2, sizeof second);",
        "__builtin_memcpy(to + i, &first, sizeof first);",
        "__builtin_memcpy(to + i + 2, &second, sizeof second);",
    ]
    copy = [
        "int16_t *to = pipeline->tick + pipeline->ticked;",
        "size_t i = 0;",
        "#if defined(__GNUC__) && defined(__ARM_FEATURE_UNALIGNED) /* Then words are faster. */",
        "STETHOS_ROLLED",
        block("for (; i + 4 <= run; i += 4)", words),
        "#endif",
        "STETHOS_ROLLED",
        block("for (; i < run; i++)", ["to[i] = samples[i];"]),
        "tick = pipeline->tick;",
    ]
    steps = [
        f"const size_t room = {TICK} - pipeline->ticked, run = count < room ? count : room;",
        "const int16_t *tick = samples;",
        block(f"if (run < {TICK})", copy),
        "samples += run;",
        "count -= run;",
        "pipeline->ticked += run;",
        block("if (run == room)", ["pipeline->ticked = 0;", *when_whole]),
    ]
    return block("while (count)", steps)


def _in_blocks(size: int, when_full: list[str]) -> str:
    full = block(f"if (self->stethos_filled == {size})", ["self->stethos_filled = 0;", *when_full])
    return block("while (count--)", ["self->in[self->stethos_filled++] = *records++;", full])


def _entries(pipeline: Pipeline, stage: Stage) -> list[str]:
    """One function per input, kept out of line so that a profiler can tell the stages apart."""
    sink = _sink(pipeline, stage)

    def function(port: str, parameters: str, body: list[str]) -> str:
        name = _entry(pipeline, stage, port)
        opening = f"static STETHOS_NOINLINE void {name}(stethos_{pipeline.name} *pipeline"
        return block(f"{opening}{parameters})", [_self(pipeline, stage), *body])

    functions = []
    for port, feed in stage.inputs.items():
        if isinstance(stage.c, Blockwise):
            run = [
                "const int16_t *in = self->in;",
                f"{c_text.c_type(stage.record.dtype)} *out = self->out;",
                f"{_entry(pipeline, stage, 'call')}(self, in, out);"
                if stage.folder
                else stage.c.call,
                f"{_receiver(pipeline, stage)}(pipeline, out, 1);",
            ]
            scoped = [block("", run).lstrip()]
            body = [_in_blocks(stage.c.block, scoped)]
        else:
            body = [f"{_function(pipeline, stage, port)}(self, records, count,\n    &{sink});"]
        record = record_type(pipeline, feed) if feed else SAMPLE.c_type
        functions.append(function(port, f",\n    const {record} *records, size_t count", body))
    if _flushes(stage):
        flush = f"{_function(pipeline, stage, 'flush')}(self, &{sink});"
        functions.append(function("flush", "", [flush]))
    return functions
