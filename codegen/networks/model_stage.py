"""A whole stage from librosa's keywords and a converted model."""

import math
from numbers import Real
from typing import cast, get_args

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...fixedpoint import mel as fixed_mel
from ...fixedpoint.arith import quantise
from ...fixedpoint.networks import clips as fixed_clips
from ...fixedpoint.networks.formats import Rescale
from ...reference import RATE
from ...reference.arrays import Floats, Ints
from ...reference.mel import Settings
from ...reference.networks.clips import Clips, Layout, clip_input
from ..conversion.converted import ConvertedModel, FloatModel, IntegerModel
from ..pipelines.stage import Record, Stage, Streaming, scaled
from ..plugins.declarations import check_name
from .model_ends import Ends, ends_of
from .stage_c import stage_files

LONGEST_S = 600
MOST_OVERLAP = 64


def model_stage(
    name: str,
    model: ConvertedModel,
    features: str = "mfcc",
    *,
    window_s: float,
    hop_s: float | None = None,
    layout: str | None = None,
    mean: ArrayLike = 0,
    std: ArrayLike = 1,
    **keywords: object,
) -> Stage:
    """A stage that runs `model` on a clip of `window_s` seconds, every `hop_s` seconds.

    `model` is what `convert` gave. `features` is `"mfcc"` or `"log_mel"`, and `keywords` are
    those that you gave librosa, with `sr=4000`. The model gets `(features - mean) / std`. Each of
    these two is a number, or has a value for each feature of a frame or for each input.

    `layout` is `"features_first"`, as librosa gives them; `"frames_first"`, its transpose; or
    `"mean"`, each feature's mean over the clip. It is needed only where the shapes leave doubt.

    A record has the clip's `start` and `end` in samples, a classifier's `label` and the `scores`.
    Clips do not overlap unless `hop_s` is given, and a last clip that is not whole is left out.
    """
    check_name(name)
    try:
        if not isinstance(model, ConvertedModel):
            raise StethosError(f"its model is {type(model).__name__}, not what convert() gives")
        settings, ends = _settings(features, keywords), ends_of(model)
        window = _samples(window_s, "window_s")
        hop = window if hop_s is None else _samples(hop_s, "hop_s")
        if window > MOST_OVERLAP * hop:
            raise StethosError(f"window_s may be at most {MOST_OVERLAP} times hop_s")
        frames = settings.frames(window)
        chosen = _layout(layout, ends.input_shape, frames, settings.width)
        spread = (_spread(x, chosen, frames, settings.width) for x in (mean, std))
        clips = Clips(window, hop, settings, chosen, *spread)
        scaling = _scaling(clips, ends)
    except StethosError as error:
        raise StethosError(f"stage {name}: {error}") from error
    slot, decision = model.slot(name), ends.decision

    def reference(x: Floats, float_model: FloatModel) -> Floats:
        rows = [float_model.scores(clip_input(clip, clips)[None]) for clip in clips.cut(x)]
        scores = np.reshape(rows, (-1, slot.outputs))
        unrounded = cast(Ints, scores / ends.score_scale + ends.score_zero)  # It is only compared.
        labels = [decision.numbers(unrounded)] if decision else []
        return np.column_stack([clips.spans(len(x)), *labels, scores])

    def fixed(x: Ints, integer_model: IntegerModel) -> Ints:
        inputs = (fixed_clips.clip_input(clip, clips, scaling) for clip in clips.cut(x))
        rows = [integer_model.scores(each[None]) for each in inputs]
        scores = np.array(rows, np.int64).reshape(-1, slot.outputs)
        labels = [decision.numbers(scores)] if decision else []
        scores = (scores - ends.score_zero) * ends.score_gain
        return np.column_stack([clips.spans(len(x)), *labels, scores])

    columns = slice(-slot.outputs, None)
    return Stage(
        name,
        source=f"{name}_stage",
        c=Streaming(f"stethos_{name}_stage"),
        record=Record(np.int32, 2 + bool(decision) + slot.outputs, f"stethos_{name}_result"),
        reference=reference,
        fixed=fixed,
        to_float=scaled(ends.record_bits, columns),
        signal=lambda records: records[:, columns],
        models=(slot,),
        meaning=f"The model's result for a clip of {window / RATE:g} s, every {hop / RATE:g} s.",
        generated=stage_files(name, clips, scaling, ends, slot.outputs),
    )


def _settings(features: str, keywords: dict[str, object]) -> Settings:
    if features not in ("mfcc", "log_mel"):
        raise StethosError(f"its features are {features!r}, not 'mfcc' or 'log_mel'")
    settings = Settings.of(features, **keywords)
    if settings.sr != RATE:
        raise StethosError(
            f"sr is {settings.sr:g}, but a stage gets its audio at {RATE} Hz. Fit the model on"
            f" clips at that rate, and give sr={RATE} both here and to librosa"
        )
    fixed_mel.plan_of(settings)
    return settings


def _samples(seconds: object, what: str) -> int:
    if not isinstance(seconds, Real) or not 1 / RATE <= float(seconds) <= LONGEST_S:
        raise StethosError(f"{what} must be from one sample to {LONGEST_S} s, not {seconds!r}")
    return round(float(seconds) * RATE)


def _shapes(frames: int, width: int) -> dict[Layout, list[int]]:
    return {"features_first": [width, frames], "frames_first": [frames, width], "mean": [width]}


def _squeezed(shape: ArrayLike) -> list[int]:
    return [size for size in np.ravel(shape).tolist() if size != 1]


def _layout(given: str | None, shape: tuple[int, ...], frames: int, width: int) -> Layout:
    if given is not None and given not in get_args(Layout):
        raise StethosError(f"its layout is {given!r}, not one of {', '.join(get_args(Layout))}")
    if not frames:
        raise StethosError("window_s is too short for one frame")
    fitting = [
        layout
        for layout, own in _shapes(frames, width).items()
        if given in (None, layout) and _squeezed(shape) in (_squeezed(own), [math.prod(own)])
    ]
    if not fitting:
        raise StethosError(
            f"a clip has {frames} frames of {width} features, but the model takes the shape {shape}"
            + f", which does not fit the layout {given}" * bool(given)
        )
    if len(fitting) > 1 and min(frames, width) > 1:
        raise StethosError(
            f"the model's shape {shape} does not show the order of its inputs. Give"
            " layout='features_first' if it is librosa's, or 'frames_first' for its transpose"
        )
    return fitting[0]


def _spread(values: ArrayLike, layout: Layout, frames: int, width: int) -> Floats:
    """A mean or a standard deviation, with a row for each frame or one for all."""
    whole = _shapes(frames, width)[layout]
    try:
        array = np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise StethosError(f"mean and std must be numbers: {error}") from error
    if _squeezed(array.shape) in ([], [width]):
        return array.reshape(1, -1)
    if _squeezed(array.shape) not in (_squeezed(whole), [math.prod(whole)]):
        raise StethosError(
            f"mean and std must be numbers, or have the shape ({width},) or {tuple(whole)},"
            f" not {array.shape}"
        )
    return _by_frame(array, layout, width)


def _by_frame(inputs: Floats, layout: Layout, width: int) -> Floats:
    return inputs.reshape(width, -1).T if layout == "features_first" else inputs.reshape(-1, width)


def _scaling(clips: Clips, ends: Ends) -> fixed_clips.Scaling:
    if not (np.all(np.abs(clips.mean) < 2**21) and np.all((clips.std > 0) & (clips.std < np.inf))):
        raise StethosError("mean must be of the size of the features, and std above 0 and finite")
    steps = ends.input_scales
    steps = _by_frame(steps, clips.layout, clips.settings.width) if np.ptp(steps) else steps[:1]
    centre, factors = np.broadcast_arrays(clips.mean, 2.0**-fixed_mel.BITS / (clips.std * steps))
    if factors.max() >= 2**30:
        raise StethosError("the model's inputs are far smaller than these features")
    rescale = Rescale.by(factors)
    return fixed_clips.Scaling(
        quantise(centre, fixed_mel.BITS),
        rescale.multiplier_q31.reshape(factors.shape),
        31 + rescale.shift.reshape(factors.shape),
        ends.input_limits,
    )
