"""Checks what a user's `Stage` says about itself, before anything of it runs."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from ...common.errors import StethosError
from ..pipelines.registry import OWN
from ..pipelines.stage import Blockwise, Events, ModelSlot, Record, Stage, Streaming
from .reserved import GENERATED, KEYWORDS, STAGES_AND_JOBS

_LONGEST_NAME = 40


def check_name(name: object) -> None:
    """A stage's name goes into C, and into the names of files."""
    if not isinstance(name, str) or not re.fullmatch(
        rf"[a-z]\w{{,{_LONGEST_NAME - 1}}}", name, re.I | re.A
    ):
        raise StethosError(
            f"{name!r} cannot name a stage: use up to {_LONGEST_NAME} letters, digits and"
            " underscores, beginning with a letter"
        )
    if name in KEYWORDS.split() or name.lower() in GENERATED.split():
        raise StethosError(f"{name!r} cannot name a stage: the generated C uses that word")
    if name.lower() in (*STAGES_AND_JOBS.split(), *(own.name.lower() for own in OWN.get())):
        raise StethosError(f"{name!r} cannot name a stage: a stage or a job already has that name")


def check_declaration(stage: Stage) -> None:
    check_name(stage.name)
    if fault := next(_faults(stage), None):
        raise StethosError(f"stage {stage.name}: {fault}")


def check_inputs(stage: Stage) -> None:
    inputs = stage.inputs
    if not isinstance(inputs, Mapping) or not inputs:
        raise StethosError(f'stage {stage.name}: its inputs must be like {{"push": stage("dc")}}')
    for port, feed in inputs.items():
        if not str(port).isidentifier() or port in ("init", "flush"):
            raise StethosError(f"stage {stage.name}: {port!r} cannot name an input")
        if feed is not None and not isinstance(feed, Stage):
            raise StethosError(
                f"stage {stage.name}: its input {port} is {feed!r}, not AUDIO or a Stage such as"
                ' stage("dc")'
            )


def _faults(stage: Stage) -> Iterator[str]:
    record = stage.record
    if not isinstance(record, Record):
        yield f"its record is {record!r}, not a Record"
    if record.dtype not in (np.int8, np.int16, np.int32):
        yield f"its record's type is {record.dtype!r}, not np.int8, np.int16 or np.int32"
    if not isinstance(record.width, int | np.integer) or record.width < 1:
        yield f"its record's width is {record.width!r}, not a positive whole number"
    for function in ("reference", "fixed", "to_float", "signal"):
        if not callable(getattr(stage, function)):
            yield f"its {function} is not a function"
    if not isinstance(stage.c, Streaming | Blockwise):
        yield f"its c is {stage.c!r}, not Streaming or Blockwise"
    if isinstance(stage.c, Blockwise) and list(stage.inputs.values()) != [None]:
        yield "Blockwise takes only the audio; use Streaming for other inputs"
    if not isinstance(stage.source, str) or isinstance(stage.headers, str):
        yield 'its source must be a name such as "mine", and its headers a tuple of them'
    if not isinstance(stage.min_snr_db, int | float) or not np.isfinite(stage.min_snr_db):
        yield f"its min_snr_db is {stage.min_snr_db!r}, not a number"
    models = stage.models
    if not isinstance(models, tuple | list) or not all(isinstance(m, ModelSlot) for m in models):
        yield 'its models must be like (converted.slot("name"),)'
    if (events := stage.events) is not None and not (
        isinstance(events, Events)
        and record.width > 1
        and events.times
        and all(column in range(record.width) for column in (*events.times, *events.labels))
    ):
        yield "its events must be Events that name columns of a record of width 2 or more"
