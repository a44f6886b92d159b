"""The C that a command builds: the shipped library, a copy of it, or an exported folder."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ...common.errors import StethosError
from ...common.files import PathLike
from ...common.manifest import Manifest
from ..pipelines.pipeline import Pipeline
from ..pipelines.registry import OWN, all_stages, with_inputs
from ..pipelines.stage import Stage
from .layout import KERNELS, files_under

EXPORT = Manifest("stethos-export.json", "stethos-export", 1)


@dataclass(frozen=True)
class Sources:
    """`held` are the stages that `root` has C for. Only an export has the `results` of its own
    pipeline, and the digests of the `models` that are built into it."""

    root: Path
    held: tuple[Stage, ...]
    results: tuple[Stage, ...] = ()
    models: Mapping[str, str] | None = None
    is_single: bool = False

    @property
    def names(self) -> list[str]:
        return [stage.name for stage in self.held]

    def require(self, stages: Iterable[Stage]) -> None:
        if self.is_single:
            raise StethosError(
                f"{self.root}: has the single layout, whose stages cannot be built apart."
                " `vectors check` takes it; for this command, export another layout"
            )
        if missing := [stage.name for stage in with_inputs(stages) if stage not in self.held]:
            raise StethosError(f"{self.root}: has no C for {', '.join(missing)}")

    def require_models(self, pipeline: Pipeline) -> None:
        """Refuse an export whose models are not those of `pipeline`."""
        if other := other_models(model_digests(pipeline), self.models or {}):
            raise StethosError(
                f"{self.root}: was exported with other models: {other}."
                " Give the --models that it was exported with."
            )


def open_sources(folder: PathLike | None) -> Sources:
    known = all_stages()
    root = KERNELS if folder is None else Path(folder)
    if not (root / EXPORT.name).is_file():
        return Sources(root, _held_by_copy(root))
    content = EXPORT.read(root)
    if unknown := [name for name in content["stages"] if name not in known]:
        raise StethosError(
            f"{root}: Stethos {content['library']} exported it with {', '.join(unknown)},"
            " which this release does not have. For stages of your own, give their --plugin"
        )
    held, results = (tuple(known[name] for name in content[key]) for key in ("stages", "results"))
    return Sources(root, held, results, content["models"], content.get("layout") == "single")


def _held_by_copy(root: Path) -> tuple[Stage, ...]:
    """The stages of a copy of the library, which may be from before some of them were written."""
    stages = tuple(all_stages().values())
    files = files_under(root)
    held = [
        stage
        for stage in stages
        if all(s in OWN.get() or f"{s.source}.h" in files for s in with_inputs([stage]))
    ]
    return tuple(held) or stages  # Building says best what is wrong with a folder that has none.


def model_digests(pipeline: Pipeline) -> dict[str, str]:
    return {slot.name: pipeline.models.get(slot).digest for slot in pipeline.slots}


def other_models(wanted: Mapping[str, str], found: Mapping[str, str]) -> str:
    """Names the models that both have, but with different digests. Empty if there is none."""
    return ", ".join(
        f"{name} ({found[name][:8]}, not {digest[:8]})"
        for name, digest in wanted.items()
        if found.get(name, digest) != digest
    )
