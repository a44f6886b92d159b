"""The C of a stage that runs a converted model on clips of the audio."""

import numpy as np

from ...fixedpoint.networks.clips import Scaling
from ...reference.networks.clips import Clips
from ..library import c_text
from ..library.c_text import block, literal
from ..library.layout import header_of
from ..library.mel_c import mel_plan
from .model_ends import Ends


def stage_files(
    name: str, clips: Clips, scaling: Scaling, ends: Ends, outputs: int
) -> dict[str, str]:
    """The header and the source of `stethos_<name>_stage`, where a plug-in's files lie."""
    own, header = f"stethos_{name}_stage", f"plugins/{name}_stage"
    init = f"void {own}_init({own} *self)"
    push = (
        f"void {own}_push({own} *self, const int16_t *samples, size_t count,\n"
        "    const stethos_sink *out)"
    )
    declared = [
        *_types(name, clips, ends, outputs),
        f"{init};",
        f"/* Emits a record with the last sample of each clip. */\n{push};",
    ]
    start = f"&self->clips, &{name}_stage_plan, self->each, self->memory, self->scratch.work"
    loop = block(
        "while (stethos_clips_take(&self->clips, &samples, &count))",
        _result(name, clips, ends, outputs),
    )
    defined = [mel_plan(clips.settings, f"{name}_stage_mel"), *_plan(name, clips, scaling, ends)]
    if ends.decision:
        opening = (
            f"static int32_t {name}_stage_label(const {c_text.c_type(ends.value_type)} *scores)"
        )
        defined.append(block(opening, ends.decision.choice(outputs)))
    defined += [block(init, [f"stethos_clips_init({start});"]), block(push, [loop])]
    needs = [header_of("clips"), f"stethos/models/{name}.h"]
    return {
        f"include/stethos/{header}.h": c_text.header(header, needs, declared),
        f"src/{header}.c": c_text.source([f"stethos/{header}.h"], defined),
    }


def _overlap(clips: Clips) -> int:
    return -(-clips.window // clips.hop)


def _types(name: str, clips: Clips, ends: Ends, outputs: int) -> list[str]:
    settings, bands = clips.settings, clips.settings.n_mels
    value = c_text.c_type(ends.value_type)
    record = [
        "int32_t start, end; /* of the clip, in samples at 4 kHz */",
        *["int32_t label; /* the number of the class */"] * bool(ends.decision),
        f"int32_t scores[{outputs}]; /* the model's outputs, in Q{ends.record_bits} */",
    ]
    frame = [f"int64_t sums[{settings.width}];", f"int32_t features[{settings.width}];"]
    scratch = [
        f"int32_t work[STETHOS_MEL_WORK({settings.n_fft})];",
        f"{block('struct', frame)} frame;",
        *[f"stethos_{name}_model_memory model;"] * ends.is_network,
    ]
    rows = f"{clips.frames} * STETHOS_MEL_ROW({bands})"
    each = f"STETHOS_MEL_MEMORY({settings.n_fft}, {bands}) + {rows}"
    state = [
        "stethos_clips clips;",
        f"stethos_clip each[{_overlap(clips)}];",
        f"int16_t memory[{_overlap(clips)} * ({each})];",
        f"{value} input[{np.prod(clips.shape)}], scores[{outputs}];",
        f"{block('union', scratch)} scratch;",
        f"stethos_{name}_result record;",
    ]
    return [
        f"{block('typedef struct', record)} stethos_{name}_result;",
        f"{block('typedef struct', state)} stethos_{name}_stage;",
    ]


def _plan(name: str, clips: Clips, scaling: Scaling, ends: Ends) -> list[str]:
    table = np.stack([scaling.centre_q8, scaling.multiplier, scaling.shift], axis=-1)
    entries = [f"{{{a}, {b}, {c}}}," for a, b, c in table.reshape(-1, 3).tolist()]
    (frames, width), (rows, columns), limits = clips.shape, scaling.shift.shape, scaling.output
    steps = (1, frames) if clips.layout == "features_first" else (width, 1)
    members = {
        "mel": f"&{name}_stage_mel",
        "window": clips.window,
        "hop": clips.hop,
        "overlap": _overlap(clips),
        "frames": clips.frames,
        "width": width,
        "is_averaged": int(clips.layout == "mean"),
        "scalings": f"{name}_stage_scalings",
        "scaling_steps": f"{{{columns * (rows > 1)}, {int(columns > 1)}}}",
        "input_steps": f"{{{steps[0]}, {steps[1]}}}",
        "value_bytes": np.dtype(ends.value_type).itemsize,
        "zero": limits.zero,
        "low": literal(limits.low),
        "high": limits.high,
    }
    lines = [f".{member} = {value}," for member, value in members.items()]
    return [
        block(f"static const stethos_clip_scaling {name}_stage_scalings[] =", entries) + ";",
        block(f"static const stethos_clips_plan {name}_stage_plan =", lines) + ";",
    ]


def _result(name: str, clips: Clips, ends: Ends, outputs: int) -> list[str]:
    memory = ", &self->scratch.model" * ends.is_network
    score = f"(self->scores[i] - ({ends.score_zero})) * {ends.score_gain}"
    return [
        "stethos_clips_input(&self->clips, self->scratch.frame.features,\n"
        "    self->scratch.frame.sums, self->input);",
        f"stethos_{name}_model(self->input, self->scores{memory});",
        f"self->record.start = (int32_t)(self->clips.time - {clips.window}u);",
        "self->record.end = (int32_t)self->clips.time;",
        *[f"self->record.label = {name}_stage_label(self->scores);"] * bool(ends.decision),
        block(f"for (int i = 0; i < {outputs}; i++)", [f"self->record.scores[i] = {score};"]),
        "out->receive(out->context, &self->record, 1);",
    ]
