"""The C that wires a pipeline's stages together.

Records flow depth first. A stage's records go to the user's callback and then to each consumer in
pipeline order, so a stage with two inputs sees what was derived from a record before the record
itself. If any stage has two inputs, audio enters in whole ticks of 10 ms, which makes that order
independent of the caller's block size.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...reference.stft import DEFAULT
from ..library import c_text
from ..library.c_text import block
from ..plugins.c_files import headers_of
from .pipeline import Pipeline
from .stage import AUDIO, SAMPLE, Blockwise, Record, Stage, Streaming

TICK = DEFAULT.hop()

_SINKS = "stethos_sinks"
"""The member that holds each stage's sink, which is cheaper than building one for each call."""

_LOCALS = ("pipeline", "records", "count", "callback", "context")
"""The wiring's parameters, which would hide a user's type or function of the same name."""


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


def layouts(pipeline: Pipeline) -> list[str]:
    """An initialiser for each stage: the bytes from record to record, and the bytes of values."""
    records = [stage.record for stage in pipeline.stages]
    return [f"{{{f'sizeof({r.struct})' if r.struct else r.size}, {r.size}}}," for r in records]


def record_bytes(record: Record, values: NDArray[Any]) -> bytes:
    """The bytes of values that the C emits for these records, on a little-endian machine."""
    return values.astype(np.dtype(record.dtype).newbyteorder("<")).tobytes()


def _entry(pipeline: Pipeline, stage: Stage, port: str) -> str:
    name = f"{pipeline.name}_{stage.name}"
    is_taken = isinstance(stage.c, Streaming) and stage.c.state == name
    return f"{'stethos_' * is_taken}{name}_{port}"


def _ticks(pipeline: Pipeline) -> bool:
    return any(len(stage.inputs) > 1 for stage in pipeline.stages)


def stage_constant(pipeline: Pipeline, stage: Stage) -> str:
    return f"STETHOS_{pipeline.name}_{stage.name}".upper()


def _state_type(pipeline: Pipeline, stage: Stage) -> str:
    if isinstance(stage.c, Blockwise) or _is_hidden(pipeline, stage.c.state):
        return f"stethos_{pipeline.name}_{stage.name}_state"
    return stage.c.state


def _is_hidden(pipeline: Pipeline, type_name: str) -> bool:
    """Whether a parameter has this name, or a member, which in C++ hides a type too."""
    members = _SINKS, "tick", "ticked", *(stage.name for stage in pipeline.stages)
    return type_name in (*_LOCALS, *members)


def _calls_a_local(code: str) -> bool:
    return bool(re.search(rf"(?<![.>\w])({'|'.join(_LOCALS)})\s*\(", code))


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
        *filter(None, (_state_typedef(pipeline, stage) for stage in stages)),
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


def _state_typedef(pipeline: Pipeline, stage: Stage) -> str:
    c, name = stage.c, _state_type(pipeline, stage)
    if not isinstance(c, Blockwise):
        return "" if name == c.state else f"typedef {c.state} {name};"
    members = [
        f"int16_t in[{c.block}] STETHOS_ALIGNED;",
        f"{c_text.c_type(stage.record.dtype)} out[{stage.record.width}] STETHOS_ALIGNED;",
        "size_t filled;",
        *filter(None, [c.state]),
    ]
    return f"{block('typedef struct', members)} {name};"


def definitions(pipeline: Pipeline) -> list[str]:
    own = f"stethos_{pipeline.name}"
    parts = []
    for stage in reversed(pipeline.stages):  # Consumers first, so that nothing is declared twice.
        parts += [*_apart(pipeline, stage), _route(pipeline, stage), *_entries(pipeline, stage)]
    start = ["pipeline->callback = callback;", "pipeline->context = context;"]
    for stage in pipeline.stages:
        start += [
            f"{_sink(pipeline, stage)}.receive = {pipeline.name}_from_{stage.name};",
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


def _apart(pipeline: Pipeline, stage: Stage) -> list[str]:
    """A function for each of the stage's statements that cannot stand among our parameters."""
    statements = {"init": (stage.c.init or "", "")}
    if isinstance(stage.c, Blockwise):
        out = c_text.c_type(stage.record.dtype)
        statements["call"] = stage.c.call, f", const int16_t *in, {out} *out"
    return [
        block(
            f"static void {_state_type(pipeline, stage)}_own_{purpose}"
            f"({_state_type(pipeline, stage)} *self{parameters})",
            ["(void)self;", code],
        )
        for purpose, (code, parameters) in statements.items()
        if _calls_a_local(code)
    ]


def _statement(pipeline: Pipeline, stage: Stage, code: str, call: str) -> str:
    """The stage's own `code`, or else the `call` of the function that holds it."""
    return f"{_state_type(pipeline, stage)}_own_{call};" if _calls_a_local(code) else code


def _init(pipeline: Pipeline, stage: Stage) -> str:
    statement = _statement(pipeline, stage, stage.c.init or "", "init(self)")
    if isinstance(stage.c, Blockwise):
        statement = f"self->filled = 0;\n{statement}".strip()
    elif stage.c.init is None:
        statement = f"{stage.c.state}_init(self);"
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
        f"static void {pipeline.name}_from_{stage.name}"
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
    full = block(f"if (self->filled == {size})", ["self->filled = 0;", *when_full])
    return block("while (count--)", ["self->in[self->filled++] = *records++;", full])


def _entries(pipeline: Pipeline, stage: Stage) -> list[str]:
    """One function per input, kept out of line so that a profiler can tell the stages apart."""
    route = f"{pipeline.name}_from_{stage.name}"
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
                _statement(pipeline, stage, stage.c.call, "call(self, in, out)"),
                f"{route}(pipeline, out, 1);",
            ]
            scoped = [block("", run).lstrip()]
            body = [_in_blocks(stage.c.block, scoped)]
        else:
            body = [f"{stage.c.state}_{port}(self, records, count,\n    &{sink});"]
        record = feed.record if feed else SAMPLE
        functions.append(
            function(port, f",\n    const {record.c_type} *records, size_t count", body)
        )
    if _flushes(stage):
        flush = f"{stage.c.state}_flush(self, &{sink});"
        functions.append(function("flush", "", [flush]))
    return functions
