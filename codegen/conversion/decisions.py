"""From a classifier's scores to its class and its probabilities, in Python and in C."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...common.errors import StethosError
from ...fixedpoint.arith import scale
from ...fixedpoint.models.softmax import BITS, Softmax
from ...reference.arrays import Ints
from ..library import c_text
from ..models.model_c import Extras


@dataclass(frozen=True)
class Decision:
    """Scores are probabilities already, or `softmax` makes them so, or `refusal` says why not.

    By the rule `sign`, the class is the second if the last score is greater than `above`.
    """

    classes: NDArray[Any]
    rule: Literal["sign", "argmax", "vote"]
    score_bits: int
    softmax: Softmax | None = None
    refusal: str = ""
    above: int = 0

    def numbers(self, scores: Ints) -> Ints:
        """The class of each row. Ties go to the first, as in scikit-learn."""
        if self.rule == "sign":
            return (scores[:, -1] > self.above).astype(np.int64)
        if self.rule == "vote":
            first, second = np.triu_indices(len(self.classes), 1)
            winners = np.where(scores > 0, first, second)
            scores = (winners[:, :, None] == np.arange(len(self.classes))).sum(axis=1)
        return np.asarray(scores.argmax(axis=1))

    def probabilities_q15(self, scores: Ints) -> Ints:
        if self.refusal:
            raise StethosError(self.refusal)
        if self.softmax:
            return self.softmax.probabilities(scores)
        return scale(scores, BITS - self.score_bits)

    def c(self, prefix: str, outputs: int) -> Extras:
        """`<prefix>_predict`, and `<prefix>_probabilities` if there are any."""
        labels = (re.sub(r"[^\w .+-]", "_", str(label), flags=re.A) for label in self.classes)
        listing = "".join(f"\n *   {number}: {label}" for number, label in enumerate(labels))
        signature = f"int {prefix}_predict(const int32_t *features)"
        declared = [f"/* The number of the class:{listing} */\n{signature};"]
        body = [
            f"int32_t scores[{outputs}];",
            f"{prefix}(features, scores);",
            *self.choice(outputs),
        ]
        defined = [c_text.block(signature, body)]
        if not self.refusal:
            signature = f"void {prefix}_probabilities(const int32_t *features, int32_t *out_q15)"
            declared.append(f"/* One for each class, from 0 to {1 << BITS}. */\n{signature};")
            defined.append(c_text.block(signature, self._probabilities(prefix, outputs)))
        return Extras(declared, defined, ["softmax"] if self.softmax else [])

    def choice(self, outputs: int) -> list[str]:
        """C statements that return the class, from an array `scores` of so many values."""
        if self.rule == "sign":
            return [f"return scores[{outputs - 1}] > {c_text.literal(self.above)};"]
        tally, lines, classes = "scores", [], len(self.classes)
        if self.rule == "vote":
            tally = "votes"
            pairs = c_text.block(
                f"for (int second = first + 1; second < {classes}; second++)",
                ["votes[scores[pair++] > 0 ? first : second]++;"],
            )
            lines = [
                f"int votes[{classes}];",
                c_text.block(f"for (int i = 0; i < {classes}; i++)", ["votes[i] = 0;"]),
                c_text.block(f"for (int first = 0, pair = 0; first < {classes}; first++)", [pairs]),
            ]
        search = [f"best = {tally}[i] > {tally}[best] ? i : best;"]
        loop = c_text.block(f"for (int i = 1; i < {classes}; i++)", search)
        return [*lines, "int best = 0;", loop, "return best;"]

    def _probabilities(self, prefix: str, outputs: int) -> list[str]:
        classes, lines = len(self.classes), [f"{prefix}(features, out_q15);"]
        if (curve := self.softmax) is None:
            shift = self.score_bits - BITS
            step = f"out_q15[i] {'>>' if shift >= 0 else '<<'}= {abs(shift)};"
            return [*lines, c_text.block(f"for (int i = 0; i < {classes}; i++)", [step])]
        if outputs == 1:
            lines += ["out_q15[1] = out_q15[0];", f"out_q15[0] = {curve.boundary};"]
        return [*lines, f"stethos_softmax(out_q15, {classes}, {curve.gain}, {curve.shift});"]


def softmax_for(slope: float, boundary: float, score_bits: int) -> Softmax:
    """The softmax of `slope` times the scores. A single score is even odds at `boundary`."""
    gain = slope / math.log(2) * 2.0 ** (16 - score_bits)
    shift = min(max(30 - math.frexp(gain)[1], 0), 62)
    at = np.clip(boundary * 2.0**score_bits, -(2**31) + 1, 2**31 - 1)
    return Softmax(min(round(gain * 2.0**shift), 2**30), shift, round(float(at)))
