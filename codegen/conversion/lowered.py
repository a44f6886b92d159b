"""One scikit-learn estimator and the steps before it, as float tables that can be quantised."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...fixedpoint.models.chain import Chain
from ...fixedpoint.models.model import Model as FixedModel
from ...reference.arrays import Floats
from ...reference.models.forest import Forest
from ...reference.models.mlp import Layer, Mlp
from ...reference.models.model import Model
from ...reference.models.projected import Core, Projected
from ...reference.models.scaler import Scaler
from ...reference.models.svm import Svm
from .assemblers import tree_of
from .classifiers import decision_of
from .decisions import Decision
from .estimators import BOOSTED, FORESTS, HISTOGRAM_BOOSTED, LINEAR, TREES, Parts
from .formats import Arithmetic, Formats
from .lowering import lower, lower_forest
from .quantiser import quantise_model
from .steps import split
from .stock import float_function
from .wide_quantiser import quantise_chain


@dataclass(frozen=True)
class Lowered:
    """`front` takes the features that the `parts` select, and `core` takes what it gives."""

    parts: Parts
    front: Scaler | Layer
    core: Core

    @classmethod
    def of(cls, steps: list[Any]) -> "Lowered":
        parts = split(steps)
        front, estimator = parts.front, parts.estimator
        if isinstance(front, Layer):
            projection = lower(tree_of(front), parts.width)
            assert isinstance(projection, Mlp)
            front = projection.layers[0]
        if isinstance(estimator, TREES + FORESTS + BOOSTED):
            compares_singles = not isinstance(estimator, HISTOGRAM_BOOSTED)
            return cls(parts, front, lower_forest(tree_of(estimator), compares_singles))
        return cls(parts, front, lower(tree_of(estimator), estimator.n_features_in_))

    @property
    def width(self) -> int:
        return self.parts.width

    @property
    def only_compares(self) -> bool:
        """Whether each feature is only ever compared with thresholds."""
        return isinstance(self.core, Forest) and isinstance(self.front, Scaler)

    @property
    def arithmetics(self) -> list[Arithmetic]:
        """Those that are worth trying, in order."""
        narrow: list[Arithmetic] = [] if isinstance(self.parts.estimator, BOOSTED) else ["narrow"]
        return [*narrow, "wide", "float32 features"] if self.only_compares else [*narrow, "wide"]

    @property
    def reference(self) -> Model | Projected:
        front, core = self.front, self.core
        if isinstance(front, Layer):
            return Projected(front, core)
        if isinstance(core, Svm | Mlp) and self.parts.selected is None:
            return Model(front, core)
        weights = np.zeros((len(front.gain), self.width))
        weights[np.arange(len(weights)), self.parts.used] = front.gain
        return Projected(Layer(weights, front.offset, "identity"), core)

    def inputs(self, rows: Floats) -> Floats:
        """What the estimator itself is given for rows of features."""
        front = self.front
        return (
            front.sums(rows) if isinstance(front, Layer) else front.apply(rows[:, self.parts.used])
        )

    def quantised(self, rows: Floats, formats: Formats) -> FixedModel | Chain:
        front, core, used = self.front, self.core, self.parts.used
        if formats.input_bits is not None:
            formats = replace(
                formats, input_bits=np.broadcast_to(formats.input_bits, self.width)[used]
            )
        fixed: FixedModel | Chain
        is_narrow = not formats.is_wide and type(self.parts.estimator) not in LINEAR
        if is_narrow and isinstance(front, Scaler) and isinstance(core, Svm | Mlp):
            model = Model(front, core)
            fixed = quantise_model(model, rows[:, used], formats.input_bits, formats.score_bits)
        else:
            fixed = quantise_chain(front, core, rows[:, used], formats)
        if self.parts.selected is None:
            return fixed
        bits = np.zeros(self.width, np.int64)
        bits[used] = fixed.input_bits
        if isinstance(fixed, FixedModel):
            return Chain(bits, fixed.score_bits, None, fixed, used)
        return replace(fixed, input_bits=bits, columns=used)

    def decision(self, rows: Floats, score_bits: int) -> Decision | None:
        inputs = self.inputs(rows)
        return decision_of(self.parts.estimator, inputs, self.core.scores(inputs), score_bits)

    def float_c(self, function: str) -> str:
        return float_function(self.parts, function)
