"""What a job tells `train` and `evaluate` about itself, and the tools that it gets from them."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..codegen.conversion.scikit import stored_model
from ..codegen.models.model_file import Models, StoredModel
from ..codegen.pipelines.registry import listed, methods
from ..common.errors import StethosError
from ..common.parallel import in_order
from ..common.progress import tracked
from ..reference.arrays import Floats
from .dataset import Recording

Item = TypeVar("Item")
Result = TypeVar("Result")
Log = Callable[[str], None]

JOBS = ("denoise", "front_end", "lung", "murmur", "noise", "segment")
"""Each has a folder here, whose `recipe` module holds its `RECIPE`."""


class NotEnoughData(StethosError):
    """The recordings lack the labels that a job needs. The message says which."""


@dataclass(frozen=True)
class Context:
    """`models` has those fitted earlier in this run, and otherwise the given or shipped ones."""

    models: Models
    seed: int = 0
    jobs: int = 1
    methods: tuple[str, ...] = field(default_factory=methods)
    """The methods to score."""

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """`work` on each item, in threads: the C and NumPy both release the interpreter."""
        queue = list(items)
        with in_order(work, queue, self.jobs) as results:
            return list(tracked(results, "recordings", len(queue)))


@dataclass(frozen=True)
class Recipe:
    """`measure` gives rows for some recordings, and `summarise` the figures for all folds' rows.

    `fit` gives models by name, and is None for a job without any. `needs` are the jobs whose models
    this one runs on. `fit` and `measure` may raise `NotEnoughData`.
    """

    job: str
    measure: Callable[[Sequence[Recording], Context], list[Any]]
    summarise: Callable[[list[Any]], dict[str, Any]]
    fit: Callable[[Sequence[Recording], Context], dict[str, StoredModel]] | None = None
    needs: tuple[str, ...] = ()


def find_recipes(jobs: Iterable[str] = (), *, with_needs: bool = False) -> list[Recipe]:
    """The recipes of `jobs`, or all, each after those that it needs."""
    known: dict[str, Recipe] = {
        job: importlib.import_module(f".{job}.recipe", __package__).RECIPE for job in JOBS
    }
    wanted = listed(jobs) or list(known)
    ordered: dict[str, Recipe] = {}

    def add(job: str) -> None:
        if job not in known:
            raise StethosError(f"unknown job {job!r}; the jobs are {', '.join(known)}")
        for need in known[job].needs:
            add(need)
        ordered[job] = known[job]

    for job in wanted:
        add(job)
    return [recipe for job, recipe in ordered.items() if with_needs or job in wanted]


def store(
    estimator: Any, features: Floats, input_bits: int, used: Iterable[Recording]
) -> StoredModel:
    """A fitted estimator as a stage's model. Its C takes `features` times 2**input_bits."""
    patients = tuple(sorted({recording.patient for recording in used}))
    return stored_model(estimator, features, input_bits, patients)
