"""The exported firmware folder: the library, one pipeline behind one header, and the kit."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2

from ...common.errors import StethosError
from ...common.files import read_text
from ...reference import RATE
from ...reference.front_end import microphone
from ..library import c_text
from ..library.gathering import Files, model_sources, pipeline_sources, with_kernels
from ..library.sources import EXPORT, model_digests
from ..pipelines import pipeline_c
from ..pipelines.pipeline import Pipeline
from ..pipelines.registry import all_stages
from ..pipelines.stage import SAMPLE, Stage
from ..stages.front_end import RATE_OF
from . import c_docs
from .listening_c import listening_beside, without_listening
from .packaging import single
from .packaging.arduino import arduino_files
from .runner_c import KIT, runner_files
from .self_test import self_test

LAYOUTS = ("default", "arduino", "single")

TIME_MEMBERS = ("time", "start", "end", "known_at")
"""The names that a job's result gives to its times. After a long gap, the kit corrects them."""

LAST_HANDLERS = ("heart", "rhythm")
"""These follow the members that `stethos_handlers` had in 0.2.0, whose order is kept."""

_ARDUINO_KIT = "arduino/"


def write_export(
    folder: Path,
    pipeline: Pipeline,
    others: tuple[Stage, ...],
    library: str,
    layout: str,
    stack_of: Callable[[Files], int],
    float_models: bool = False,
) -> tuple[str, ...]:
    """Export `pipeline`, with the front end and the C of the stages in `others`.

    `stack_of` gives the bytes of stack that the C behind `stethos.h` needs.
    """
    if layout not in LAYOUTS:
        raise StethosError(f"unknown layout {layout!r}; use {', '.join(LAYOUTS)}")
    front_end = [stage for stage in RATE_OF if stage in all_stages().values()]  # Unless hidden.
    held = Pipeline([*pipeline.results, *front_end, *others], pipeline.models)
    pipeline, listens = without_listening(pipeline)
    content = {
        "library": library,
        "layout": layout,
        "results": [stage.name for stage in pipeline.results],
        "stages": [stage.name for stage in held.stages],
        "models": model_digests(held),
    }
    runner = runner_files(held.stages, held.models, library, pipeline.results)
    files = with_kernels(pipeline_c.pipeline_files(pipeline) | model_sources(held) | runner)
    facts = _facts(pipeline, listens, files, library)
    apart = held.own_names.kit_apart
    draft = _behind_the_header(pipeline, apart(_kit(facts, stack_bytes=0)))
    stack_bytes = stack_of(draft)
    if layout == "single":  # The compiler inlines across stages there, so frames differ.
        joined = single.as_default_layout(single.single_files(draft, ""))
        stack_bytes = max(stack_bytes, stack_of(joined))
    files = _arranged(draft | files | apart(_kit(facts, stack_bytes)), layout)
    if float_models:
        from .float_models import float_model_files  # It loads m2cgen and scikit-learn.

        files |= float_model_files(held)
    return EXPORT.write(folder, content, files)


def kit_sources(pipeline: Pipeline) -> Files:
    """`stethos.h` and the kit's own C behind it."""
    pipeline, listens = without_listening(pipeline)
    facts = _facts(pipeline, listens, pipeline_sources(pipeline), library="")
    kit = pipeline.own_names.kit_apart(_kit(facts, stack_bytes=0))
    return {path: text for path, text in kit.items() if path.startswith(("include/", "src/"))}


def _behind_the_header(pipeline: Pipeline, kit: Files) -> Files:
    """Only the C that `stethos.h` runs."""
    own = {path: text for path, text in kit.items() if path.startswith(("include/", "src/"))}
    return with_kernels(pipeline_c.pipeline_files(pipeline) | model_sources(pipeline) | own)


def _arranged(files: Files, layout: str) -> Files:
    default = {path: text for path, text in files.items() if not path.startswith(_ARDUINO_KIT)}
    if layout == "single":
        licence = "".join(f" * {line}".rstrip() + "\n" for line in files["LICENSE"].splitlines())
        return single.single_files(default, f"{c_text.NOTICE}\n/*\n{licence} */\n")
    if layout == "arduino":
        own = {path.removeprefix(_ARDUINO_KIT): files[path] for path in files.keys() - default}
        return arduino_files(default) | own | {"LICENSE": files["LICENSE"]}
    return default


def _facts(pipeline: Pipeline, listens: bool, files: Files, library: str) -> dict[str, Any]:
    return {
        "notice": c_text.NOTICE,
        "library": library,
        "rate": RATE,
        "input_rates": microphone.RATES,
        "layouts": pipeline_c.layouts(pipeline, pipeline_c.record_type),
        "self_test": self_test(pipeline),
        "listening": listening_beside(pipeline) if listens else None,
        "results": [
            {
                "name": name,
                "is_last": bool(stage.job) and name in LAST_HANDLERS,
                "record": stage.record,
                "type": pipeline_c.record_type(pipeline, stage),
                "is_audio": stage.record == SAMPLE,
                "constant": pipeline_c.stage_constant(pipeline, stage),
                "description": c_docs.describe(stage, files),
                "members": (members := c_docs.scalar_members(stage, files)),
                "times": [member for member in members if stage.job and member in TIME_MEMBERS],
            }
            for name, stage in pipeline.handlers.items()
        ],
    }


def _kit(facts: dict[str, Any], stack_bytes: int) -> Files:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(KIT),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    kit = {}
    for path in KIT.rglob("[!._]*.*"):  # Other templates include those that begin with _.
        name, text = path.relative_to(KIT).as_posix(), read_text(path)
        if path.suffix == ".jinja":
            name = name.removesuffix(".jinja")
            text = templates.from_string(text).render(facts, stack_bytes=stack_bytes)
        kit[name] = text
    return kit
