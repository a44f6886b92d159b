"""Reads a plug-in's folder, and makes users' stages known for a while."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count
from pathlib import Path
from types import ModuleType

from ...common.errors import StethosError
from ...common.files import PathLike, read_text
from ..pipelines.registry import OWN, all_stages
from ..pipelines.stage import Stage
from .declarations import check_declaration, check_inputs
from .guards import blaming
from .reserved import STAGES_AND_JOBS

ENTRY = "stages.py"

_numbers = count()


def load(*folders: PathLike) -> dict[str, Stage]:
    """The stages of plug-ins by name: those that each one's `stages.py` holds in variables.

    A plug-in may use the stages of those before it.
    """
    found: dict[str, Stage] = {}
    paths = (path.parent if path.name == ENTRY else path for path in map(Path, folders))
    for path in {path.resolve(): path for path in paths}.values():
        with knowing(found.values()):
            found |= _load(path)
    return found


def _load(path: Path) -> dict[str, Stage]:
    if not (path / ENTRY).is_file():
        cause = f"it has no {ENTRY}" if path.exists() else "no such folder"
        raise StethosError(f"{path}: not a plug-in: {cause}. `stethos new NAME` writes one")
    files = sorted(file for file in path.iterdir() if file.is_file())
    stamp = tuple((file.name, file.stat().st_mtime_ns, file.stat().st_size) for file in files)
    return dict(_loaded(path.resolve(), stamp, OWN.get()))


@cache
def _loaded(folder: Path, *_what_it_depends_on: object) -> dict[str, Stage]:
    """Each load is a package of its own, so relative imports work and plug-ins do not clash."""
    entry, module = folder / ENTRY, ModuleType(f"stethos_plugin_{next(_numbers)}")
    vars(module).update(__file__=str(entry), __path__=[str(folder)], __package__=module.__name__)
    sys.modules[module.__name__] = module
    text = read_text(entry)
    with blaming(f"plug-in {folder.name}: loading it", folder):
        exec(compile(text, entry, "exec"), vars(module))
    known = set(all_stages().values())
    found = [v for v in vars(module).values() if isinstance(v, Stage) and v not in known]
    if not found:
        raise StethosError(f"{entry}: no variable holds a new Stage")
    try:
        with knowing(found):
            return {stage.name: stage for stage in OWN.get() if stage not in known}
    except StethosError as error:
        raise StethosError(f"{entry}: {error}") from error


@contextmanager
def knowing(stages: Iterable[Stage]) -> Iterator[None]:
    """In this block, the registry also has `stages` and all that feeds them."""
    token = OWN.set(OWN.get())
    try:
        for stage in stages:
            _add(stage)
        yield
    finally:
        OWN.reset(token)


def _add(stage: Stage) -> None:
    known = all_stages().values()
    if stage in known:
        return
    check_inputs(stage)
    for feed in filter(None, stage.inputs.values()):
        _add(feed)
    check_declaration(stage)
    others = (
        s for s in all_stages().values() if s in OWN.get() or s.name in STAGES_AND_JOBS.split()
    )
    slots = {slot.name: slot for other in others for slot in other.models}
    for slot in stage.models:
        if slots.setdefault(slot.name, slot) != slot:
            raise StethosError(f"stage {stage.name}: another model is already named {slot.name}")
    OWN.set((*OWN.get(), stage))
