"""The C of the vector runner: its fixed code, and the pipelines that it holds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...common.files import read_text
from ..library import c_text
from ..library.gathering import Files
from ..library.sources import model_digests
from ..models.model_file import Models
from ..pipelines import pipeline_c
from ..pipelines.pipeline import Pipeline
from ..pipelines.registry import select, with_inputs
from ..pipelines.stage import Stage

KIT = Path(__file__).parent / "kit"
"""The files of an export that are not in the library. Those that end in `.jinja` are templates."""

RUNNER = "runner/runner.c"
PIPELINES = "runner/pipelines.c"

Suite = dict[str, tuple[Stage, ...]]
"""The results of each of some pipelines, by the name under which it is checked."""


def suite(stages: Iterable[Stage], exported: tuple[Stage, ...] = ()) -> Suite:
    """Pipelines that cover `stages`: the main one, each job's methods, and then what is left."""
    held, heart = with_inputs(stages), select()
    pipelines: Suite = {}
    if exported:
        pipelines["heart" if exported == heart else "exported"] = exported
    elif set(heart) <= set(held):
        pipelines["heart"] = heart
    jobs: Suite = defaultdict(tuple)
    for stage in held:
        if stage.job:
            jobs[stage.job + f"_{stage.method}" * (stage.method != "default")] += (stage,)
    pipelines |= {name: each for name, each in jobs.items() if each not in pipelines.values()}
    feeding = {feed for stage in held for feed in stage.inputs.values()}
    covered = with_inputs(stage for results in pipelines.values() for stage in results)
    return pipelines | {s.name: (s,) for s in held if s not in feeding and s not in covered}


def runner_files(
    stages: Iterable[Stage], models: Models, library: str, exported: tuple[Stage, ...] = ()
) -> Files:
    """A runner for `stages`. With `exported`, it also runs that folder's pipeline and self-test."""
    everything = Pipeline(stages, models)
    word = everything.own_names.unused_word("held")  # Each private name of the file contains it.
    pipelines = {
        label: Pipeline(results, models, "pipeline" if results is exported else f"{word}{number}")
        for number, (label, results) in enumerate(suite(everything.stages, exported).items())
    }
    notes = [f"library {library}"]
    notes += [f"model {name} {digest}" for name, digest in model_digests(everything).items()]
    fixed = (RUNNER, "runner/runner.h", "runner/pipelines.h", "src/checksum.c", "src/checksum.h")
    headers = ["pipelines.h", *pipeline_c.needs(everything), *pipeline_c.model_headers(everything)]
    if exported:
        headers.append("stethos.h")
    files = {path: read_text(KIT / path) for path in fixed}
    sections = _sections(pipelines, word, notes, bool(exported))
    return files | {PIPELINES: c_text.source(headers, sections)}


def _sections(
    pipelines: Mapping[str, Pipeline], word: str, notes: list[str], is_export: bool
) -> list[str]:
    sections, rows = [], []
    for label, pipeline in pipelines.items():
        name, own = pipeline.name, f"{word}_{pipeline.name.removeprefix(word)}"
        sections.append(f"/* ---- {label} ---- */")
        if name != "pipeline":  # The exported pipeline is in the library.
            sections += [*pipeline_c.declarations(pipeline), *pipeline_c.definitions(pipeline)]
        table = c_text.block(
            f"static const stethos_layout {own}_layouts[] =", pipeline_c.layouts(pipeline)
        )
        sections.append(f"{table};\nSTETHOS_RUNNER_ADAPTERS({name}, {own})")
        words = " ".join([label, *(stage.name for stage in pipeline.stages)])
        rows.append(f'STETHOS_RUNNER_PIPELINE({name}, {own}, "{words}"),')
    self_test = "NULL, 0"
    if is_export:
        call = "return stethos_self_test(memory, STETHOS_INPUT_16125_HZ);"
        sections.append(c_text.block(f"static int {word}_test(void *memory)", [call]))
        self_test = f"{word}_test, sizeof(stethos_state)"
    contents = [f"{word}_notes, {len(notes)},", f"{word}_table, {len(rows)},", f"{self_test},"]
    return [
        *sections,
        c_text.block(f"static const char *const {word}_notes[] =", (f'"{n}",' for n in notes))
        + ";",
        c_text.block(f"static const stethos_runner_pipeline {word}_table[] =", rows) + ";",
        c_text.block("const stethos_runner_contents stethos_runner_holds =", contents) + ";",
    ]
