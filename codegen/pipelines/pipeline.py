"""A set of stages with their models, and its run in the two Python layers."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...common.errors import StethosError
from ...reference.arrays import Floats, Ints, Samples
from ..models.model_file import Models
from ..plugins.c_files import own_names
from ..plugins.clashes import OwnNames
from ..plugins.guards import run_own
from .registry import OWN, with_inputs
from .stage import ModelSlot, Stage

Monitor = Callable[[Stage], AbstractContextManager[object]]
"""Gives a context for each stage to run in."""


class Pipeline:
    """The stages in `results` and all that feeds them. `name` prefixes its C names."""

    def __init__(
        self, results: Iterable[Stage], models: Models | None = None, name: str = "pipeline"
    ) -> None:
        self.results = tuple(results)
        self.stages = with_inputs(self.results)
        self.own = tuple(s for s in self.stages if s.folder or s in OWN.get())
        """The user's own stages, whose Python and C may have any mistake."""
        self.models = models or Models()
        self.name = name
        for names in ([s.name.lower() for s in self.stages], [slot.name for slot in self.slots]):
            if twice := [each for each, count in Counter(names).items() if count > 1]:
                raise StethosError(
                    f"this pipeline needs both your {twice[0]} and that of Stethos; rename yours"
                )

    @cached_property
    def own_names(self) -> OwnNames:
        """The names in the C of the user's own stages."""
        return own_names(self.own)

    @property
    def slots(self) -> list[ModelSlot]:
        return list(dict.fromkeys(slot for stage in self.stages for slot in stage.models))

    @property
    def handlers(self) -> dict[str, Stage]:
        """The results by their names in firmware, which a new default takes over from the old."""
        taken = {stage.name for stage in self.results}
        return {
            s.handler if s.handler and s.handler not in taken else s.name: s for s in self.results
        }

    def run_reference(
        self, samples: Samples | Floats, monitor: Monitor = nullcontext
    ) -> dict[str, Floats]:
        """Every stage's output in float."""
        return self._run("reference", np.asarray(samples, np.float64), monitor)

    def run_fixed(self, samples: Samples, monitor: Monitor = nullcontext) -> dict[str, Ints]:
        """Every stage's records from the fixed-point model."""
        return self._run("fixed", np.asarray(samples, np.int64), monitor)

    def _run(
        self, layer: Literal["reference", "fixed"], audio: NDArray[Any], monitor: Monitor
    ) -> dict[str, Any]:
        outputs: dict[str, Any] = {}
        for stage in self.stages:
            inputs = [outputs[feed.name] if feed else audio for feed in stage.inputs.values()]
            models = [getattr(self.models.get(slot), layer) for slot in stage.models]
            with monitor(stage):
                if stage in self.own:
                    outputs[stage.name] = run_own(stage, layer, inputs, models)
                else:
                    outputs[stage.name] = getattr(stage, layer)(*inputs, *models)
        return outputs
