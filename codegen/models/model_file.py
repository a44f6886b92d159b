"""Model files: versioned JSON that holds a model in float and in integers.

Both forms are stored, so a file gives the same bits however the quantiser changes later.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...common.errors import StethosError
from ...common.files import PathLike, read_text, write_files
from ...fixedpoint.models import mlp as fixed_mlp
from ...fixedpoint.models import model as fixed_model
from ...fixedpoint.models import scaler as fixed_scaler
from ...fixedpoint.models import svm as fixed_svm
from ...reference.models import mlp, model, scaler, svm
from ..pipelines.stage import ModelSlot
from .releases import releases, shipped_models, versions

FORMAT, VERSION = "stethos-model", 1
SIZE_LIMIT = 64 << 20


@dataclass(frozen=True)
class StoredModel:
    """A stage's model, with the patients that it was fitted on."""

    reference: model.Model
    fixed: fixed_model.Model
    patients: tuple[str, ...] = ()

    @cached_property
    def digest(self) -> str:
        """Names the integer model: equal digests give equal bits."""
        return _digest(_plain(asdict(self.fixed)))

    def to_json(self, name: str) -> str:
        content = _plain(
            {
                "name": name,
                "patients": self.patients,
                "float": asdict(self.reference),
                "integer": asdict(self.fixed),
            }
        )
        document = {"format": FORMAT, "version": VERSION, "sha256": _digest(content), **content}
        members = (f'"{k}": {json.dumps(v, separators=(",", ":"))}' for k, v in document.items())
        return "{\n" + ",\n".join(members) + "\n}\n"


class Models:
    """The models that stages use: those given, then those in `folder`, then the shipped ones.

    `folder` may also be the number of a release, such as 0.1.0. `digests` says which models some
    stored vectors or an export were made with; a shipped model of any release that has its digest
    is used in place of the newest.
    """

    def __init__(
        self,
        folder: PathLike | None = None,
        given: Mapping[str, StoredModel] | None = None,
        digests: Mapping[str, str] | None = None,
    ) -> None:
        self._paths = {} if folder is None else _files_in(Path(folder))
        # A damaged file is reported even if this run would not have used it.
        self._loaded = {name: read_model(path) for name, path in self._paths.items()}
        self._loaded |= given or {}
        self._digests = digests or {}
        self.own = frozenset(self._loaded)
        """The names of the models that the user gave."""
        self.release = str(folder) if folder is not None and _is_release(Path(folder)) else None

    def _shipped(self, name: str) -> StoredModel:
        paths = versions(name)
        if not paths:
            raise StethosError(f"no model {name}.json is shipped, so --models must hold it")
        self._paths[name] = paths[0]
        if name in self._digests:
            for stored in map(read_model, paths):
                if stored.digest == self._digests[name]:
                    return stored
        return read_model(paths[0])

    def get(self, slot: ModelSlot) -> StoredModel:
        if slot.held:
            return StoredModel(slot.held.reference, slot.held.fixed)
        if slot.name not in self._loaded:
            self._loaded[slot.name] = self._shipped(slot.name)
        stored = self._loaded[slot.name]
        for what, found, needed in (
            ("inputs", stored.fixed.inputs, slot.inputs),
            ("outputs", stored.fixed.outputs, slot.outputs),
            ("score bits", stored.fixed.score_bits, fixed_model.SCORE_BITS),
        ):
            if found != needed:
                path = self._paths.get(slot.name, slot.name)
                raise StethosError(f"{path}: has {found} {what}, but its stage needs {needed}")
        return stored


def _is_release(folder: Path) -> bool:
    return str(folder) in releases() and not folder.exists()


def _files_in(folder: Path) -> dict[str, Path]:
    if _is_release(folder):
        return shipped_models(str(folder))
    if not folder.is_dir():
        cause = "not a folder" if folder.exists() else "no such folder"
        raise StethosError(
            f"{folder}: {cause}; models are the folder that train writes,"
            f" or those of a release: {', '.join(releases())}"
        )
    own = {name: path for name in shipped_models() if (path := folder / f"{name}.json").exists()}
    if not own:
        raise StethosError(f"{folder}: holds no model file, such as noise.json")
    return own


def write_models(folder: Path, models: Mapping[str, StoredModel]) -> None:
    write_files(folder, {f"{name}.json": stored.to_json(name) for name, stored in models.items()})


def read_model(path: Path) -> StoredModel:
    """Read and check one file, proving again that its integers cannot overflow."""
    if path.is_file() and path.stat().st_size > SIZE_LIMIT:
        raise StethosError(f"{path}: larger than the {SIZE_LIMIT >> 20} MiB limit on models")
    try:
        content = json.loads(read_text(path))
        if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
            raise StethosError(f"{path}: not a Stethos model file")
        if (version := content.pop("version")) != VERSION:
            raise StethosError(f"{path}: format version {version}; this release reads {VERSION}")
        if content.pop("sha256") != _digest(content):
            raise ValueError("its checksum is wrong")
        if content["name"] != path.stem:
            raise StethosError(f"{path}: holds the model {content['name']!r}")
        fixed = _fixed(content["integer"])
        for what, (bound, limit) in fixed.bounds().items():
            if bound > limit:
                raise ValueError(f"its {what} can overflow")
        return StoredModel(_reference(content["float"]), fixed, tuple(content["patients"]))
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise StethosError(f"{path}: damaged model file: {cause}") from error


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _plain(value: Any) -> Any:
    """`value` as JSON's types, with reals cut to seven digits to keep files small."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return float(f"{value:.7g}") if isinstance(value, float) else value


def _fields(content: dict[str, Any], dtype: type) -> dict[str, Any]:
    return {k: np.array(v, dtype) if isinstance(v, list) else v for k, v in content.items()}


def _reference(content: dict[str, Any]) -> model.Model:
    core = content["core"]
    return model.Model(
        scaler.Scaler(**_fields(content["scaler"], np.float64)),
        mlp.Mlp(tuple(mlp.Layer(**_fields(layer, np.float64)) for layer in core["layers"]))
        if "layers" in core
        else svm.Svm(**_fields(core, np.float64)),
    )


def _fixed(content: dict[str, Any]) -> fixed_model.Model:
    core = content["core"]
    return fixed_model.Model(
        np.array(content["input_bits"], np.int64),
        content["score_bits"],
        fixed_scaler.Scaler(**_fields(content["scaler"], np.int64)),
        fixed_mlp.Mlp(tuple(fixed_mlp.Layer(**_fields(each, np.int64)) for each in core["layers"]))
        if "layers" in core
        else fixed_svm.Svm(**_fields(core, np.int64)),
    )
