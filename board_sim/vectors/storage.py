"""Golden vectors on disk: raw little-endian arrays, and a manifest that describes them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codegen.export.runner_c import suite
from ...codegen.library import c_text
from ...codegen.library.sources import model_digests
from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.pipeline_c import record_bytes
from ...codegen.pipelines.registry import with_inputs
from ...codegen.pipelines.stage import SAMPLE, Record
from ...common.errors import StethosError
from ...common.manifest import Manifest, sha256
from ...common.progress import tracked
from ...reference import RATE
from ...reference.arrays import Samples
from .protocol import Tally

MANIFEST = Manifest("manifest.json", "stethos-vectors", 1)

LONGEST_S = 1200
"""Of all cases together. The outputs of every stage take some hundred KB for each second."""

SMALL_BYTES = 1024
"""In a small set, an output that is longer than this is kept only as its length and CRC."""


@dataclass(frozen=True)
class Case:
    """One input, with what each stage must emit for it. `files` has those that are stored."""

    name: str
    samples: Samples
    tallies: dict[str, Tally]
    files: dict[str, Path]
    folder: str
    """The name of its folder in the set."""


@dataclass(frozen=True)
class VectorSet:
    folder: Path
    library: str
    models: dict[str, str]
    records: dict[str, Record]
    models_of: dict[str, list[str]]
    cases: list[Case]


def write_vector_set(
    folder: Path,
    pipeline: Pipeline,
    inputs: Iterable[tuple[str, Samples]],
    library: str,
    headers: bool = False,
    small: bool = False,
) -> tuple[str, ...]:
    """Store the fixed-point model's records of every stage of `pipeline`, for each named input."""
    named = _with_folders(inputs)
    if (seconds := sum(len(samples) for _, samples in named.values()) / RATE) > LONGEST_S:
        raise StethosError(
            f"{folder}: the cases last {seconds:,.0f} s, and a set may hold {LONGEST_S:,} s"
        )
    files: dict[str, str | bytes] = {}

    def store(stem: str, record: Record, values: NDArray[Any], whole: bool) -> dict[str, Any]:
        data = record_bytes(record, values)
        file = f"{stem}.bin" if whole or len(data) <= SMALL_BYTES else None
        if file:
            files[file] = data
            if headers:
                files[f"{stem}.h"] = _header(stem, record, record.decode(data))
        return {"file": file, "records": len(data) // record.size, "crc32": Tally.of(data).crc32}

    cases = []
    for stem, (name, samples) in tracked(named.items(), "writing", len(named)):
        records = pipeline.run_fixed(samples)
        outputs = {
            stage.name: store(f"{stem}/{stage.name}", stage.record, records[stage.name], not small)
            for stage in pipeline.stages
        }
        audio = store(f"{stem}/input", SAMPLE, samples, True)
        cases.append({"name": name, "input": audio, "outputs": outputs})
    content = {"library": library, "rate_hz": RATE, **_describe(pipeline), "cases": cases}
    return MANIFEST.write(folder, content, files)


def _with_folders(inputs: Iterable[tuple[str, Samples]]) -> dict[str, tuple[str, Samples]]:
    """Each input by a name that is its own, and is safe as a folder and in C."""
    return {
        f"{number:02}_{'_'.join(re.findall('[a-z0-9]+', name.lower()))[:40]}": (name, samples)
        for number, (name, samples) in enumerate(inputs)
    }


def _describe(pipeline: Pipeline) -> dict[str, Any]:
    return {
        "models": model_digests(pipeline),
        "stages": {
            stage.name: {
                "type": np.dtype(stage.record.dtype).name,
                "width": stage.record.width,
                "inputs": [feed.name if feed else "input" for feed in stage.inputs.values()],
                "models": [slot.name for slot in stage.models],
            }
            for stage in pipeline.stages
        },
        "pipelines": {
            name: [stage.name for stage in with_inputs(results)]
            for name, results in suite(pipeline.stages).items()
        },
    }


def _header(stem: str, record: Record, values: NDArray[Any]) -> str:
    name = "stethos_vector_" + stem.replace("/", "_")
    macro = name.upper()
    filled = values if values.size else np.zeros(1, record.dtype)  # C has no empty arrays.
    array = c_text.definition(name, filled).replace(" STETHOS_ALIGNED", "")
    return (
        f"{c_text.NOTICE}\n#ifndef {macro}_H\n#define {macro}_H\n\n#include <stdint.h>\n\n"
        f"#define {macro}_RECORDS {len(values)}\n#define {macro}_WIDTH {record.width}\n\n"
        f"static {array}\n\n#endif\n"
    )


def read_vector_set(folder: Path) -> VectorSet:
    """Read a set, and check that every file of it is there and as it was written."""
    if not (folder / MANIFEST.name).exists():
        cause = f"it has no {MANIFEST.name}" if folder.exists() else "no such folder"
        raise StethosError(f"{folder}: no vectors: {cause}")
    content = MANIFEST.read(folder)
    try:
        stages = content["stages"]
        records = {n: Record(np.dtype(s["type"]).type, s["width"]) for n, s in stages.items()}
        cases = [_read_case(folder, case, records, content["files"]) for case in content["cases"]]
        models_of = {name: stage["models"] for name, stage in stages.items()}
        vectors = VectorSet(
            folder, content["library"], content["models"], records, models_of, cases
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise StethosError(f"{folder / MANIFEST.name}: damaged at {error}") from error
    if not any(tally.size for case in cases for tally in case.tallies.values()):
        raise StethosError(f"{folder}: no vectors: the set holds no value")
    return vectors


def _read_case(
    folder: Path, case: dict[str, Any], records: dict[str, Record], hashes: Mapping[str, str]
) -> Case:
    def load(entry: dict[str, Any], record: Record, what: str) -> bytes:
        digest, path = hashes[entry["file"]], folder / entry["file"]
        size, what = entry["records"] * record.size, f"{what} for {case['name']}"
        try:
            data: bytes = path.read_bytes()
        except OSError as error:
            raise StethosError(f"{path}: cannot read {what}: {error.strerror}") from error
        if len(data) != size:
            cause = "too long" if len(data) > size else "truncated" if data else "empty"
            raise StethosError(f"{path}: {cause}: {what} is {size:,} bytes, not {len(data):,}")
        if sha256(data) != digest or Tally.of(data).crc32 != entry["crc32"]:
            raise StethosError(f"{path}: altered: {what} does not match its checksum")
        return data

    samples = SAMPLE.decode(load(case["input"], SAMPLE, "the input")).astype(np.int16)
    tallies, files = {}, {}
    for stage, record in records.items():
        entry = case["outputs"][stage]
        tallies[stage] = Tally(entry["records"] * record.size, entry["crc32"])
        if entry["file"] is not None:
            load(entry, record, f"the output of stage {stage}")
            files[stage] = folder / entry["file"]
    return Case(case["name"], samples, tallies, files, case["input"]["file"].rpartition("/")[0])
