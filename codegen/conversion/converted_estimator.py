"""What `convert` gives for a scikit-learn model."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ...common.errors import StethosError
from ...fixedpoint.models.chain import float32_patterns
from ...reference.arrays import Ints
from ..library import c_text
from ..models.model_c import AnyModel, Extras, model_files
from ..pipelines.stage import ModelSlot
from .converted import ConvertedModel, checked_rows

_AS_FLOATS = """\
/* These features have no Q format. Pass the 32 bits of each as an IEEE 754 float, as memcpy from an
 * array of floats leaves them. Any scaler is built in. The model itself uses only integers. */"""


@dataclass(frozen=True)
class ConvertedEstimator(ConvertedModel):
    _fixed: AnyModel = field(repr=False)
    _write_float_c: Callable[[str], str] = field(repr=False)
    takes_floats: bool
    """Whether the C takes the bits of each feature as a float32, and not a Q format."""

    @property
    def input_bits(self) -> Ints:
        self._require_q_formats("have no input_bits; quantise(features) gives what it takes")
        return self._fixed.input_bits

    def quantise(self, features: ArrayLike) -> Ints:
        if self.takes_floats:
            return float32_patterns(checked_rows(features, self._fixed.inputs, "features"))
        return super().quantise(features)

    def slot(self, name: str) -> ModelSlot:
        self._require_q_formats("cannot come from a stage; convert it with input_bits")
        return super().slot(name)

    def _require_q_formats(self, consequence: str) -> None:
        if self.takes_floats:
            raise StethosError(f"this model takes its features as floats, so they {consequence}")

    def _float_c(self, function: str) -> str:
        return self._write_float_c(function)

    def _files(self, name: str) -> dict[str, str]:
        """With what only a user's model needs: the features' formats, and the decision."""
        c_text.check_identifier(name)
        prefix = f"stethos_{name}_model"
        extras = self._decision.c(prefix, self._fixed.outputs) if self._decision else Extras()
        declared, defined = _AS_FLOATS, []
        if not self.takes_floats:
            bits = f"{prefix}_input_bits", self.input_bits.astype(np.int16)
            declared = (
                "/* Pass feature i as round(value * 2^input_bits[i]), saturated. Any scaler or\n"
                f" * projection is built in. */\nextern {c_text.declaration(*bits)};"
            )
            defined = [c_text.definition(*bits)]
        extras = replace(
            extras, declared=[declared, *extras.declared], defined=[*defined, *extras.defined]
        )
        return model_files(name, self._fixed, extras)
