"""What a check or a comparison of golden vectors gives."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from ..comparison import Mismatch
from .tolerance import Difference


@dataclass(frozen=True)
class Outcome:
    """One pipeline or stage on one input."""

    pipeline: str
    """The name of the pipeline or the stage."""
    input: str
    """The name of the case."""
    status: Literal["passed", "failed", "skipped"]
    """`passed`, `failed`, or `skipped` if it was not checked."""
    message: str = ""
    """Why it failed or was skipped."""
    mismatch: Mismatch | None = None
    """Where an exact check first differs."""


@dataclass(frozen=True)
class VectorCheck:
    """The result of checking or comparing golden vectors."""

    target: str
    """What was checked."""
    values: int
    """How many values were compared."""
    outcomes: tuple[Outcome, ...]
    """The result for each pipeline and input."""
    unchecked_stages: tuple[str, ...]
    """The stages whose vectors did not run."""
    cycles_per_second: dict[str, int] = field(default_factory=dict)
    """The cycles of each pipeline, from a real board's own counter."""
    snr_db: dict[str, float | None] = field(default_factory=dict)
    """The SNR of each stage, if the reference back end was checked."""
    differences: tuple[Difference, ...] = ()
    """How far each stage differs, if it was held to a tolerance or was not our own C."""

    @property
    def failures(self) -> list[Outcome]:
        """The outcomes that failed."""
        return [outcome for outcome in self.outcomes if outcome.status == "failed"]

    @property
    def passed(self) -> bool:
        """Whether no case failed."""
        return not self.failures

    @property
    def first_mismatch(self) -> Mismatch | None:
        """Where the first case that failed differs, if the check was exact."""
        return next((outcome.mismatch for outcome in self.failures), None)

    def to_json(self) -> dict[str, Any]:
        first = self.first_mismatch and asdict(self.first_mismatch)
        content = asdict(replace(self, differences=()))
        content["differences"] = [difference.to_json() for difference in self.differences]
        return {"passed": self.passed, "first_mismatch": first} | content
